//! Labels for polygons that are too small for their names: overhanging, beside, or with a leader.

use glam::{IVec2, Vec2};
use mixlabel_core::geometry::{Footprint, Rect, cells_between, spokes};
use mixlabel_core::select::Candidate;
use mixlabel_core::settings::Leaders;

use super::area::Interior;
use super::candidates::{MapCandidates, best, candidate, level_box, shape_cost};
use super::obstacles::{NO_FEATURE, Shares};

/// The least cost of each way of labeling. Text that fits inside costs under 1.
const OVERHANGING: f32 = 1.0;
const BESIDE: f32 = 1.5;
const WITH_LEADER: f32 = 2.0;
/// An overhanging label has at least this share on its polygon, and this many times what it has on others.
const MIN_OWN_SHARE: f32 = 0.25;
const MIN_OWN_RATIO: f32 = 1.5;
/// The cost of lying wholly off its polygon.
const OFF_POLYGON: f32 = 0.4;
/// The steps from the pole to each side, across and down, and how many steps make a label's size.
const OVERHANG_STEPS: IVec2 = IVec2::new(3, 2);
const STEPS_A_LABEL: Vec2 = Vec2::new(10.0, 3.0);
const OVERHANGING_CANDIDATES: usize = 6;
/// Pixels between a speck of an island and its label.
const SPECK_GAP: f32 = 1.5;
/// The lengths of leaders, in label heights, and the directions that they take.
const LEADER_LENGTHS: [f32; 4] = [0.8, 1.5, 2.4, 3.6];
const LEADER_DIRECTIONS: u32 = 16;
/// The lengths of leaders that end on open ground, such as the sea, where they cannot be misread.
const OPEN_LEADER_LENGTHS: [f32; 4] = [3.6, 5.0, 7.0, 9.5];
const OPEN_LEADER_DIRECTIONS: u32 = 32;
/// The cost of each label height of leader, and of a label that lies wholly on other polygons.
const LEADER_LENGTH: f32 = 0.25;
const ON_NEIGHBOURS: f32 = 0.9;
/// A leader meets the end of its label once this many times its run across is a whole unit.
const SIDEWAYS_GAIN: f32 = 3.0;
/// How many candidates outside are kept, and how many label heights apart.
const OUTSIDE_CANDIDATES: usize = 16;
const OUTSIDE_SPACING: f32 = 0.8;

impl MapCandidates<'_> {
    /// Level boxes that stick out, but lie clearly more on this polygon than on its neighbours.
    pub(super) fn overhanging(&self, interior: &Interior) -> Vec<Candidate> {
        let mut all = Vec::new();
        for (shape, size) in self.part.shapes() {
            let stride = Vec2::new(size.x, self.size.y) / STEPS_A_LABEL;
            for step in cells_between(-OVERHANG_STEPS, OVERHANG_STEPS) {
                let centre = interior.pole.at + step.as_vec2() * stride;
                if interior.depths.at(centre) <= 0.0 {
                    continue;
                }
                let footprint = level_box(centre, size);
                let Shares { own, others } = self.rasters.areas.shares(&footprint, self.id);
                if own > MIN_OWN_SHARE
                    && own > MIN_OWN_RATIO * others
                    && self.rasters.is_off_solids(&footprint)
                {
                    let cost = OVERHANGING + OFF_POLYGON * (1.0 - own) + others + shape_cost(shape);
                    all.push(candidate(footprint, cost).with_shape(shape).inside());
                }
            }
        }
        best(all, OVERHANGING_CANDIDATES, self.size.y / 3.0)
    }

    pub(super) fn outside(&self, interior: &Interior) -> Vec<Candidate> {
        let is_speck = interior.bounds.size().max_element() < self.size.y;
        let mut all = Vec::new();
        for (shape, size) in self.part.shapes() {
            if is_speck && self.method.options.labels.leaders != Leaders::Always {
                all.extend(self.beside(interior.bounds, size, shape));
            }
            if self.method.options.labels.leaders == Leaders::Never {
                continue;
            }
            for direction in spokes(LEADER_DIRECTIONS) {
                let led = LEADER_LENGTHS
                    .map(|length| self.with_leader(interior.pole.at, direction, length, size, shape));
                all.extend(led.into_iter().flatten());
            }
        }
        best(all, OUTSIDE_CANDIDATES, self.size.y * OUTSIDE_SPACING)
    }

    /// Far out on open ground, for the small polygons of a crowded coast.
    pub(super) fn on_open_ground(&self, interior: &Interior) -> Vec<Candidate> {
        if self.method.options.labels.leaders == Leaders::Never {
            return Vec::new();
        }
        let anchor = interior.pole.at;
        let mut all = Vec::new();
        for direction in spokes(OPEN_LEADER_DIRECTIONS) {
            for length in OPEN_LEADER_LENGTHS {
                if self.rasters.areas.at(anchor + direction * length * self.size.y) == NO_FEATURE {
                    all.extend(self.with_leader(anchor, direction, length, self.size, 0));
                }
            }
        }
        all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        all
    }

    /// Around a speck of an island, as around a point, where no other polygon is near.
    fn beside(&self, bounds: Rect, size: Vec2, shape: u8) -> impl Iterator<Item = Candidate> {
        let gap = bounds.size().max_element() / 2.0 + SPECK_GAP;
        self.boxes_around(bounds.centre(), size, gap).filter_map(move |(rect, cost)| {
            let surroundings = Footprint::new(rect.grown(self.size.y / 4.0), None);
            let footprint = Footprint::new(rect.snapped(), None);
            let is_alone = self.rasters.areas.shares(&surroundings, self.id).others == 0.0;
            (is_alone && self.rasters.is_off_solids(&footprint))
                .then(|| candidate(footprint, BESIDE + cost + shape_cost(shape)).with_shape(shape))
        })
    }

    /// At the end of a leader of `length` label heights. It is best on open ground.
    fn with_leader(
        &self,
        anchor: Vec2,
        direction: Vec2,
        length: f32,
        size: Vec2,
        shape: u8,
    ) -> Option<Candidate> {
        let sideways = (direction.x * SIDEWAYS_GAIN).clamp(-1.0, 1.0) * (size.x - size.y).max(0.0) / 2.0;
        let centre = anchor + direction * (length * self.size.y + size.y / 2.0) + Vec2::X * sideways;
        let rect = Rect::around(centre, size).snapped();
        let leader = self.method.options.labels.leader_style.leaders(anchor, rect, self.size.y).next()?;
        let footprint = Footprint::new(rect, Some(leader));
        if !self.method.frame().encloses(rect) || !self.rasters.is_off_solids(&footprint) {
            return None;
        }
        let on_others = self.rasters.areas.shares(&footprint, self.id).others;
        let cost = WITH_LEADER + LEADER_LENGTH * length + ON_NEIGHBOURS * on_others + shape_cost(shape);
        Some(candidate(footprint, cost).with_shape(shape))
    }
}
