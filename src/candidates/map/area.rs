//! Labels for polygons: inside where the name fits, else overhanging, beside, or with a leader.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2};

use super::{Surveyor, best, candidate, line, upright};
use crate::candidates::arc::{Curve, Region};
use crate::fields::distances;
use crate::geometry::{Border, Footprint, Leader, Rect, fill, main_directions, ring_area};
use crate::scene::map::{Anchor, Areas};
use crate::select::Candidate;

/// The most cells a side of a polygon's own grid, and the most places that are tried on it.
const MOST_CELLS: f32 = 192.0;
const MOST_PLACES: f32 = 1500.0;
/// The least cost of each way of labeling. Text that fits inside costs under 1.
const TURNED: f32 = 0.45;
const UNBENT: f32 = 0.45;
const UNSTYLED: f32 = 0.5;
const WRAPPED: f32 = 0.12;
const OVERHANGING: f32 = 1.0;
const BESIDE: f32 = 1.5;
const LED: f32 = 2.0;
/// The lengths of leaders, in label heights.
const LEADS: [f32; 4] = [0.8, 1.5, 2.4, 3.6];

/// How far each cell of a polygon is from its border and from obstacles.
struct Depths {
    origin: Vec2,
    cell: f32,
    size: IVec2,
    values: Vec<f32>,
}

impl Depths {
    fn new(rings: &[Vec<Vec2>], bounds: Rect, blocked: impl Fn(Vec2) -> bool) -> Self {
        let cell = (bounds.size().max_element() / MOST_CELLS)
            .max(bounds.size().max_element().min(24.0) / 24.0)
            .max(0.01);
        let (origin, size) = (bounds.min - cell, (bounds.size() / cell).as_ivec2() + 3);
        let mut field = Self { origin, cell, size, values: Vec::new() };
        let mut inside = vec![false; size.element_product() as usize];
        fill(
            rings,
            |point| (point - origin) / cell,
            size,
            |span| span.for_each(|index| inside[index] = !blocked(field.centre(index))),
        );
        field.values =
            distances(&inside, size).into_iter().map(|cells| (cells - 0.5).max(0.0) * cell).collect();
        field
    }

    fn centre(&self, index: usize) -> Vec2 {
        self.origin
            + (IVec2::new(index as i32 % self.size.x, index as i32 / self.size.x).as_vec2() + 0.5) * self.cell
    }

    fn at(&self, point: Vec2) -> f32 {
        let cell = ((point - self.origin) / self.cell).as_ivec2().clamp(IVec2::ZERO, self.size - 1);
        self.values[(cell.y * self.size.x + cell.x) as usize]
    }

    /// The deepest point and its depth. Of equally deep ones, the nearest to the middle.
    fn pole(&self) -> Option<(Vec2, f32)> {
        let middle = self.origin + self.size.as_vec2() * self.cell / 2.0;
        let merit = |index: usize| self.values[index] - 0.02 * self.centre(index).distance(middle);
        let inside = (0..self.values.len()).filter(|&index| self.values[index] > 0.0);
        inside
            .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
            .map(|index| (self.centre(index), self.values[index]))
    }

    /// The room around a box that is centred on `centre` and runs along `way`; under 0 if it does not fit.
    fn room(&self, centre: Vec2, size: Vec2, way: Vec2) -> f32 {
        // Discs along its middle cover all but the very corners, which hold no ink.
        let (radius, reach) =
            (size.min_element() / 2.0, (size - size.min_element() * 0.7).max(Vec2::ZERO) / 2.0);
        let spine = if size.x >= size.y { way * reach.x } else { way.perp() * reach.y };
        let steps = (spine.length() / radius * 2.0).ceil().clamp(1.0, 40.0) as i32;
        (-steps..=steps)
            .map(|step| self.at(centre + spine * step as f32 / steps as f32))
            .fold(f32::MAX, f32::min)
            - radius
    }
}

fn largest_ring(rings: &[Vec<Vec2>]) -> Option<&Vec<Vec2>> {
    rings.iter().max_by(|a, b| ring_area(a).total_cmp(&ring_area(b)))
}

/// The border and the area of the largest ring, with the holes in it.
pub(crate) fn main_piece(rings: &[Vec<Vec2>]) -> Option<(Border, f32)> {
    let main = largest_ring(rings)?;
    let outer = Border::of_rings([main]);
    let is_hole =
        |ring: &&Vec<Vec2>| !std::ptr::eq(*ring, main) && ring.iter().any(|&point| outer.contains(point));
    let holes: Vec<_> = rings.iter().filter(is_hole).collect();
    let border = if holes.is_empty() { outer } else { Border::of_rings(holes.into_iter().chain([main])) };
    // Counted in cells, since the formula for a ring's area fails on a tangled one.
    let (bounds, mut cells) = (border.bounds, 0);
    fill(
        std::slice::from_ref(main),
        |point| (point - bounds.min) / bounds.size() * 64.0,
        IVec2::splat(64),
        |span| cells += span.len(),
    );
    Some((border, bounds.size().element_product() * cells as f32 / 4096.0))
}

impl Surveyor<'_> {
    /// The place that a style wants, and for a name that does not fit there, rings around it and
    /// the ways towards the pole.
    fn styled(
        &self,
        depths: &Depths,
        (place, anchor): (Vec2, Anchor),
        pole: Vec2,
        size: Vec2,
    ) -> Vec<Candidate> {
        let middle =
            place + if anchor == Anchor::LowerLeft { size * Vec2::new(0.5, -0.5) } else { Vec2::ZERO };
        let rings = [0.1, 0.2, 0.35, 0.55, 0.8, 1.2, 1.8].into_iter().flat_map(|radius| {
            (0..12_u8).map(move |turn| Vec2::from_angle(f32::from(turn) * TAU / 12.0) * radius)
        });
        let fitting = |step: Vec2| {
            let footprint = Footprint::new(Rect::around(middle + step * size.y, size).snapped(), None);
            (depths.room(footprint.rect.centre(), size, Vec2::X) >= 0.0 && self.is_off_obstacles(&footprint))
                .then(|| candidate(footprint, UNSTYLED * step.length() / (step.length() + 1.5), 0, true))
        };
        let inward = [Vec2::X, Vec2::Y, Vec2::ONE].into_iter().flat_map(|axes| {
            (0..=16_u8).map(move |step| axes * (pole - middle) / size.y * f32::from(step) / 16.0)
        });
        best(inward.chain(rings).filter_map(fitting).collect(), 6, size.y / 2.0)
    }

    fn curved(&self, id: u32, rings: &[Vec<Vec2>]) -> Vec<Candidate> {
        let Some(wording) = self.wording else { return Vec::new() };
        let Some((border, area)) = main_piece(rings) else { return Vec::new() };
        let (curves, found) =
            Region { border: &border, area, wording, core: 1.0, options: self.curves }.curves();
        let rate = |Curve { band, quality }| {
            // Of curves that suit the shape about as well, a steep one is harder to read.
            let (steepness, footprint) =
                (band.chord().normalize_or_zero().y.powi(2), Footprint::of_band(band));
            let cost = 0.3 * steepness
                + 1.5 * (1.0 - quality / found.quality.max(1e-6))
                + self.ground.cost(&footprint, id) / 3.0;
            self.is_off_obstacles(&footprint)
                .then(|| Candidate { fitness: quality, ..candidate(footprint, cost, 0, true) })
        };
        curves.into_iter().filter_map(rate).collect()
    }

    pub(super) fn area(&self, id: u32, rings: &[Vec<Vec2>], sizes: &[Vec2], how: Areas) -> Vec<Candidate> {
        // The largest piece carries the name; holes and islets in its box come along.
        let Some(main) = largest_ring(rings) else {
            return Vec::new();
        };
        let bounds = Rect::bounding(main.iter().copied());
        let depths = Depths::new(rings, bounds, |point| self.ground.solid.at(point) != 0);
        // Wholly under an obstacle, it can still be pointed at.
        let (pole, deepest) = depths
            .pole()
            .or_else(|| Depths::new(rings, bounds, |_| false).pole())
            .unwrap_or((bounds.centre(), 0.0));
        let mut all = Vec::new();
        match how {
            Areas::Point => return self.around(pole, sizes[0], false).collect(),
            Areas::Outline => {
                all = self.along(id, &[[main, &main[..1]].concat()], sizes[0], line::BESIDE);
                all.retain_mut(|candidate| {
                    candidate.inside = true;
                    self.ground.areas.shares(&candidate.footprint, id).0 > 0.85
                });
            }
            _ => {}
        }
        if all.is_empty() {
            all =
                self.inside(id, &depths, (pole, deepest), sizes, if how == Areas::Free { main } else { &[] });
        }
        if how == Areas::Curved {
            all.iter_mut().for_each(|straight| straight.cost += UNBENT);
            all.extend(self.curved(id, rings));
        }
        if let Some(wanted) = self.wanted {
            all.iter_mut().for_each(|other| other.cost += UNSTYLED);
            all.extend(self.styled(&depths, wanted, pole, sizes[0]));
        }
        // With room to spare inside, nothing else is needed.
        if all.len() < 6 {
            all.extend(self.overhanging(id, &depths, pole, sizes));
            all.extend(self.outside(id, pole, bounds, sizes));
        }
        all
    }

    /// Level boxes, and boxes along the directions of `ring`.
    fn inside(
        &self,
        id: u32,
        depths: &Depths,
        (pole, deepest): (Vec2, f32),
        sizes: &[Vec2],
        ring: &[Vec2],
    ) -> Vec<Candidate> {
        let em = sizes[0].y;
        let coarse: Vec<Vec2> = ring.iter().step_by(ring.len() / 200 + 1).copied().collect();
        let mut ways = vec![Vec2::X];
        for way in main_directions(&coarse, em, 3).into_iter().map(upright) {
            if ways.iter().all(|known| known.dot(way).abs() < 0.995) {
                ways.push(way);
            }
        }
        let extent = depths.size.as_vec2() * depths.cell;
        let mesh = (em / 6.0).max((extent.element_product() / MOST_PLACES).sqrt());
        // The grid hangs on the pole, so it moves with the polygon as the map is panned.
        let (low, high) =
            (((depths.origin - pole) / mesh).as_ivec2(), ((depths.origin + extent - pole) / mesh).as_ivec2());
        let places = (low.y..=high.y)
            .flat_map(|y| (low.x..=high.x).map(move |x| pole + IVec2::new(x, y).as_vec2() * mesh));
        let mut all = Vec::new();
        for centre in places.filter(|&centre| depths.at(centre) >= em / 2.0) {
            for ((shape, &size), &way) in
                sizes.iter().enumerate().flat_map(|shape| ways.iter().map(move |way| (shape, way)))
            {
                let room = depths.room(centre, size, way);
                if room >= 0.0 {
                    let footprint = if way == Vec2::X {
                        Footprint::new(Rect::around(centre, size).snapped(), None)
                    } else {
                        Footprint::turned(centre, size, way)
                    };
                    let cost = 0.4 * (1.0 - room / deepest.max(em))
                        + 0.2 * centre.distance(pole) / extent.length()
                        + WRAPPED * shape as f32;
                    all.push(candidate(
                        footprint,
                        cost + if way == Vec2::X { 0.0 } else { TURNED },
                        shape,
                        true,
                    ));
                }
            }
        }
        let mut kept = best(all, 2 * super::MOST_CANDIDATES, em / 2.0);
        kept.retain_mut(|candidate| {
            candidate.cost += self.ground.cost(&candidate.footprint, id) / 3.0;
            self.is_off_obstacles(&candidate.footprint)
        });
        kept
    }

    fn is_off_obstacles(&self, footprint: &Footprint) -> bool {
        self.ground.solid.shares(footprint, 0).1 == 0.0
    }

    /// Level boxes that stick out, but lie clearly more on this polygon than on its neighbours.
    fn overhanging(&self, id: u32, depths: &Depths, pole: Vec2, sizes: &[Vec2]) -> Vec<Candidate> {
        let mut all = Vec::new();
        for (shape, &size) in sizes.iter().enumerate() {
            for step in (0..35).map(|index| IVec2::new(index % 7 - 3, index / 7 - 2).as_vec2()) {
                let centre = pole + step * Vec2::new(size.x / 10.0, sizes[0].y / 3.0);
                let footprint = Footprint::new(Rect::around(centre, size).snapped(), None);
                let (own, others) =
                    if depths.at(centre) > 0.0 { self.ground.areas.shares(&footprint, id) } else { continue };
                if own > 0.25 && own > 1.5 * others && self.is_off_obstacles(&footprint) {
                    all.push(candidate(
                        footprint,
                        OVERHANGING + 0.4 * (1.0 - own) + others + WRAPPED * shape as f32,
                        shape,
                        true,
                    ));
                }
            }
        }
        best(all, 6, sizes[0].y / 3.0)
    }

    /// Beside a speck of an island; else with a leader, best on open ground.
    fn outside(&self, id: u32, pole: Vec2, bounds: Rect, sizes: &[Vec2]) -> Vec<Candidate> {
        let (em, mut all) = (sizes[0].y, Vec::new());
        for (shape, &size) in sizes.iter().enumerate() {
            for (rect, cost) in self
                .boxes_around(bounds.centre(), size, bounds.size().max_element() / 2.0 + 1.5)
                .filter(|_| bounds.size().max_element() < em)
            {
                let footprint = Footprint::new(rect.snapped(), None);
                if self.ground.areas.shares(&Footprint::new(rect.grown(em / 4.0), None), id).1 == 0.0
                    && self.is_off_obstacles(&footprint)
                {
                    all.push(candidate(footprint, BESIDE + cost + WRAPPED * shape as f32, shape, false));
                }
            }
            for (turn, length) in
                (0..16).flat_map(|turn| LEADS.map(|length| (turn, length))).filter(|_| self.leaders)
            {
                let way = Vec2::from_angle(turn as f32 * TAU / 16.0);
                let centre = pole
                    + way * (length * em + size.y / 2.0)
                    + Vec2::X * (way.x * 3.0).clamp(-1.0, 1.0) * (size.x - size.y).max(0.0) / 2.0;
                let rect = Rect::around(centre, size).snapped();
                let footprint = Footprint::new(rect, Leader::to_box(pole, rect));
                if footprint.leader.is_some()
                    && self.frame.encloses(rect)
                    && self.is_off_obstacles(&footprint)
                {
                    let cost = LED
                        + 0.25 * length
                        + 0.9 * self.ground.areas.shares(&footprint, id).1
                        + WRAPPED * shape as f32;
                    all.push(candidate(footprint, cost, shape, false));
                }
            }
        }
        best(all, 16, em * 0.8)
    }
}
