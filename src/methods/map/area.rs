//! Labels inside polygons: level, turned, curved, along the border, or where a style wants them.

use glam::{IVec2, Vec2};
use mixlabel_core::geometry::{
    EdgeIndex, Footprint, Pole, Rect, Shape, cells_between, fill, largest_ring, main_directions, spokes,
};
use mixlabel_core::select::Candidate;

use super::candidates::{
    MAX_CANDIDATES, MapCandidates, add_cost, best, candidate, level_box, shape_cost, upright,
};
use super::depths::Depths;
use super::line::BESIDE;
use super::obstacles::NO_FEATURE;
use crate::methods::arc::{BendableText, Curve, Region};
use crate::options::{Areas, StyleAnchor};
use crate::scene::map::StyledPlace;

/// The most places that are tried in a polygon, and how many of them make a label's height where it is small.
const MAX_PLACES: f32 = 1500.0;
const PLACES_A_LINE: f32 = 6.0;
/// With this many places inside, none outside is needed.
const ENOUGH_INSIDE: usize = 6;
/// The cost of having no room to spare, and of lying the polygon's whole diagonal from its pole.
const CRAMPED: f32 = 0.4;
const OFF_POLE: f32 = 0.2;
/// The cost of a turned label, of a straight one where curves are wanted, and of ignoring a style.
const TURNED: f32 = 0.45;
const UNBENT: f32 = 0.45;
const UNSTYLED: f32 = 0.5;
/// The cost of an upright curve, which is harder to read, and of one that does not suit the shape at all.
const STEEP: f32 = 0.3;
const UNSUITED: f32 = 1.5;
/// Inside its own polygon a label pays for obstacles divided by this.
const OBSTACLE_DISCOUNT: f32 = 3.0;
/// The share of a label along the border that must lie on its polygon.
const OUTLINE_SHARE: f32 = 0.85;
/// A ring is thinned to about this many points, and cut this many levels deep, to find its directions.
const DIRECTION_POINTS: usize = 200;
const DIRECTION_CUTS: u32 = 3;
/// Directions with more than this cosine between them are one.
const SAME_DIRECTION: f32 = 0.995;
/// Around a style's place: the radii of rings in label heights, the places on each, and the steps
/// towards the pole.
const STYLE_RINGS: [f32; 7] = [0.1, 0.2, 0.35, 0.55, 0.8, 1.2, 1.8];
const STYLE_SPOKES: u32 = 12;
const STYLE_STEPS: u8 = 16;
/// A label this many of its heights from the style's place pays half of [`UNSTYLED`].
const STYLE_DISTANCE: f32 = 1.5;
const STYLED_CANDIDATES: usize = 6;
/// The cells a side in which a ring's area is counted.
const AREA_CELLS: i32 = 64;

/// The largest ring of a polygon, with the holes in it.
pub(crate) struct MainPiece {
    pub border: EdgeIndex,
    pub area: f32,
}

impl MainPiece {
    pub fn of(rings: &[Vec<Vec2>]) -> Option<Self> {
        let main = largest_ring(rings)?;
        let mut border = EdgeIndex::of_rings([main]);
        let others = rings.iter().filter(|&ring| !std::ptr::eq(ring, main));
        let holes: Vec<_> = others.filter(|ring| ring.iter().any(|&point| border.contains(point))).collect();
        if !holes.is_empty() {
            border = EdgeIndex::of_rings(holes.into_iter().chain([main]));
        }
        // Counted in cells, since the formula for a ring's area fails on a tangled one.
        let bounds = border.bounds;
        let to_grid = |point: Vec2| (point - bounds.min) / bounds.size() * AREA_CELLS as f32;
        let mut cells = 0;
        fill(std::slice::from_ref(main), to_grid, IVec2::splat(AREA_CELLS), |span| cells += span.len());
        Some(Self { border, area: bounds.area() * cells as f32 / AREA_CELLS.pow(2) as f32 })
    }
}

/// What is known of the piece of a polygon that carries its name.
pub(super) struct Interior {
    pub bounds: Rect,
    pub depths: Depths,
    pub pole: Pole,
}

impl MapCandidates<'_> {
    /// The largest piece carries the name; holes and islets in its box come along.
    fn interior(&self, rings: &[Vec<Vec2>], main: &[Vec2]) -> Interior {
        let bounds = Rect::bounding(main.iter().copied());
        let depths = Depths::new(rings, bounds, |point| self.rasters.solid.at(point) != NO_FEATURE);
        // Wholly under an obstacle, it can still be pointed at.
        let pole = depths.pole().or_else(|| Depths::new(rings, bounds, |_| false).pole());
        Interior { bounds, depths, pole: pole.unwrap_or(Pole { at: bounds.centre(), depth: 0.0 }) }
    }

    pub(super) fn for_area(&self, rings: &[Vec<Vec2>]) -> Vec<Candidate> {
        let Some(main) = largest_ring(rings) else { return Vec::new() };
        let interior = self.interior(rings, main);
        let mut all = match self.areas() {
            Areas::Point => return self.around(interior.pole.at, false).collect(),
            Areas::Outline => {
                let along = self.along_border(main);
                if along.is_empty() { self.straight_inside(&interior, &[Vec2::X]) } else { along }
            }
            Areas::Free => self.straight_inside(&interior, &self.directions(main)),
            Areas::Horizontal | Areas::Curved => self.straight_inside(&interior, &[Vec2::X]),
        };
        if self.areas() == Areas::Curved {
            add_cost(&mut all, UNBENT);
            all.extend(self.curved_inside(rings));
        }
        if let Some(place) = self.feature.styled_place {
            add_cost(&mut all, UNSTYLED);
            all.extend(self.styled(&interior, place));
        }
        if all.len() < ENOUGH_INSIDE {
            all.extend(self.overhanging(&interior));
            all.extend(self.outside(&interior));
        }
        all
    }

    /// Further places, for a polygon that found no room.
    pub(super) fn last_resorts(&self) -> Vec<Candidate> {
        let Shape::Area(rings) = self.method.shape(self.part) else { return Vec::new() };
        match largest_ring(rings) {
            Some(main) if !matches!(self.areas(), Areas::Point | Areas::Outline) => {
                self.on_open_ground(&self.interior(rings, main))
            }
            _ => Vec::new(),
        }
    }

    fn along_border(&self, ring: &[Vec2]) -> Vec<Candidate> {
        let closed = [ring, &ring[..1]].concat();
        let both_sides = self.straight_along(&[closed], BESIDE).into_iter();
        both_sides
            .filter(|candidate| self.rasters.areas.shares(&candidate.footprint, self.id).own > OUTLINE_SHARE)
            .map(Candidate::inside)
            .collect()
    }

    /// Level, and each other direction in which a ring runs.
    fn directions(&self, ring: &[Vec2]) -> Vec<Vec2> {
        let coarse: Vec<Vec2> = ring.iter().step_by(ring.len() / DIRECTION_POINTS + 1).copied().collect();
        let mut directions = vec![Vec2::X];
        for direction in main_directions(&coarse, self.size.y, DIRECTION_CUTS).into_iter().map(upright) {
            if directions.iter().all(|known| known.dot(direction).abs() < SAME_DIRECTION) {
                directions.push(direction);
            }
        }
        directions
    }

    /// A label that lies wholly inside. It costs under 1, turned and wrapped apart.
    fn fitting(
        &self,
        interior: &Interior,
        centre: Vec2,
        size: Vec2,
        direction: Vec2,
        shape: u8,
    ) -> Option<Candidate> {
        let room = interior.depths.room(centre, size, direction);
        if room < 0.0 {
            return None;
        }
        let cost = CRAMPED * (1.0 - room / interior.pole.depth.max(self.size.y))
            + OFF_POLE * centre.distance(interior.pole.at) / interior.depths.lattice.extent().length()
            + shape_cost(shape);
        let candidate = if direction == Vec2::X {
            candidate(level_box(centre, size), cost)
        } else {
            candidate(Footprint::turned(centre, size, direction), cost + TURNED)
        };
        Some(candidate.with_shape(shape).inside())
    }

    fn straight_inside(&self, interior: &Interior, directions: &[Vec2]) -> Vec<Candidate> {
        let line_height = self.size.y;
        let lattice = interior.depths.lattice;
        let spacing =
            (line_height / PLACES_A_LINE).max((lattice.extent().element_product() / MAX_PLACES).sqrt());
        // The places hang on the pole, so they move with the polygon as the map is panned.
        let pole = interior.pole.at;
        let low = ((lattice.origin - pole) / spacing).as_ivec2();
        let high = ((lattice.origin + lattice.extent() - pole) / spacing).as_ivec2();
        let mut all = Vec::new();
        for centre in cells_between(low, high).map(|step| pole + step.as_vec2() * spacing) {
            if interior.depths.at(centre) < line_height / 2.0 {
                continue;
            }
            for (shape, size) in self.part.shapes() {
                all.extend(
                    directions
                        .iter()
                        .filter_map(|&direction| self.fitting(interior, centre, size, direction, shape)),
                );
            }
        }
        // Looking at obstacles is slow, so only the best do.
        let mut kept = best(all, 2 * MAX_CANDIDATES, line_height / 2.0);
        kept.retain(|candidate| self.rasters.is_off_solids(&candidate.footprint));
        for candidate in &mut kept {
            candidate.cost += self.rasters.cost(&candidate.footprint, self.id) / OBSTACLE_DISCOUNT;
        }
        kept
    }

    fn curved_inside(&self, rings: &[Vec<Vec2>]) -> Vec<Candidate> {
        let Some(text) = BendableText::of(self.part.spec) else { return Vec::new() };
        let Some(MainPiece { border, area }) = MainPiece::of(rings) else { return Vec::new() };
        let found =
            Region { border: &border, area, text, core: 1.0, options: &self.method.options.curves }.search();
        let mut all = Vec::new();
        for Curve { band, quality } in found.curves {
            let steepness = band.chord().normalize_or_zero().y.powi(2);
            let footprint = Footprint::of_band(band);
            if self.rasters.is_off_solids(&footprint) {
                let cost = STEEP * steepness
                    + UNSUITED * (1.0 - quality / found.quality.max(1e-6))
                    + self.rasters.cost(&footprint, self.id) / OBSTACLE_DISCOUNT;
                all.push(Candidate::new(footprint, cost, quality).inside());
            }
        }
        all
    }

    /// The place that a style wants, and for a name that does not fit there, places towards the pole
    /// and on rings around it.
    fn styled(&self, interior: &Interior, place: StyledPlace) -> Vec<Candidate> {
        let size = self.size;
        let mut middle = self.method.features.page.pixel(place.at);
        if place.anchor == StyleAnchor::LowerLeft {
            middle += size * Vec2::new(0.5, -0.5);
        }
        // Steps are in label heights.
        let to_pole = (interior.pole.at - middle) / size.y;
        let inward = [Vec2::X, Vec2::Y, Vec2::ONE].into_iter().flat_map(|axes| {
            (0..=STYLE_STEPS).map(move |step| axes * to_pole * f32::from(step) / f32::from(STYLE_STEPS))
        });
        let rings =
            STYLE_RINGS.into_iter().flat_map(|radius| spokes(STYLE_SPOKES).map(move |spoke| spoke * radius));
        let mut all = Vec::new();
        for step in inward.chain(rings) {
            let footprint = level_box(middle + step * size.y, size);
            let fits = interior.depths.room(footprint.rect.centre(), size, Vec2::X) >= 0.0;
            if fits && self.rasters.is_off_solids(&footprint) {
                all.push(
                    candidate(footprint, UNSTYLED * step.length() / (step.length() + STYLE_DISTANCE))
                        .inside(),
                );
            }
        }
        best(all, STYLED_CANDIDATES, size.y / 2.0)
    }
}
