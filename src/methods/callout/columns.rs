//! For a knot of tags whose first labels have walled the others in: all go into two columns beside
//! it. Matched to their rows so that the leaders are shortest together, no two of those cross.

use glam::Vec2;
use mixlabel_core::geometry::Rect;

use super::CalloutContext;
use super::solver::Assignment;

/// The most tags in a knot; the matching takes the square of this.
const MAX_TAGS: usize = 400;
const MAX_MATCHING_ROUNDS: usize = 40;
/// In label heights: the gap from the knot to a column, what each tag adds to it, and the gap between rows.
const COLUMN_GAP: f32 = 2.5;
const COLUMN_GAP_A_TAG: f32 = 0.11;
const ROW_GAP: f32 = 0.15;
/// Pixels between a column and the edge of the frame.
const MARGIN: f32 = 2.0;
/// The outer share of a fan of leaders, from which a tag can still find its own way out.
const FAN_RIM: f32 = 0.6;

/// A row of a column.
#[derive(Clone, Copy)]
struct Slot {
    /// The middle of the label's side that faces the knot.
    inner_edge: Vec2,
    /// -1 in the left column, and 1 in the right.
    side: f32,
}

impl Slot {
    fn rect(self, size: Vec2) -> Rect {
        Rect::around(self.inner_edge + Vec2::X * self.side * size.x / 2.0, size).snapped()
    }
}

impl CalloutContext<'_> {
    fn tags_within(&self, rect: Rect) -> Vec<usize> {
        (0..self.tags.len()).filter(|&feature| rect.contains(self.tags[feature].at)).collect()
    }

    /// The cheapest rows for `count` labels of `size` beside the tags in `bounds`.
    fn slots(&self, bounds: Rect, count: usize, size: Vec2, stretch: f32) -> Vec<Slot> {
        let gap = (COLUMN_GAP + COLUMN_GAP_A_TAG * count as f32) * self.line_height * stretch;
        let pitch = (size.y + ROW_GAP * self.line_height).ceil();
        let room = self.frame.grown(-MARGIN);
        let left = (bounds.min.x - gap).max(room.min.x + size.x);
        let right = (bounds.max.x + gap).min(room.max.x - size.x);
        let mut rated = Vec::new();
        for (side, x) in [(-1.0, left), (1.0, right)] {
            // At the edge of the frame a column may have been pushed into the knot.
            if (bounds.min.x - self.line_height..bounds.max.x + self.line_height).contains(&x) {
                continue;
            }
            for row in 0..(room.size().y / pitch) as u32 {
                let slot =
                    Slot { inner_edge: Vec2::new(x.round(), room.min.y + (row as f32 + 0.5) * pitch), side };
                let distance = slot.inner_edge.distance(bounds.centre()) / self.line_height;
                rated.extend(self.box_cost(slot.rect(size)).map(|cost| (cost + distance, slot)));
            }
        }
        rated.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        rated.into_iter().take(count).map(|(_, slot)| slot).collect()
    }

    /// Swaps the slots of two tags for as long as that makes their leaders shorter together.
    fn match_slots(&self, knot: &[usize], slots: &mut [Slot]) {
        let length = |member: usize, slot: Slot| {
            let knee = slot.inner_edge - Vec2::X * slot.side * self.shoulder();
            f64::from(self.tags[knot[member]].at.distance(knee))
        };
        for _ in 0..MAX_MATCHING_ROUNDS {
            let mut swapped = false;
            for b in 0..slots.len() {
                for a in 0..b {
                    if length(a, slots[b]) + length(b, slots[a]) < length(a, slots[a]) + length(b, slots[b]) {
                        slots.swap(a, b);
                        swapped = true;
                    }
                }
            }
            if !swapped {
                break;
            }
        }
    }

    /// Places for the tags within `radius` pixels of `seed`, and for those that their leaders would shut in.
    pub(super) fn in_columns(&self, seed: usize, radius: f32, stretch: f32) -> Vec<Assignment> {
        let mut area = Rect::around(self.tags[seed].at, Vec2::splat(2.0 * radius));
        let mut knot = Vec::new();
        let mut slots = Vec::new();
        loop {
            let within = self.tags_within(area);
            if within.len() <= knot.len() || within.len() > MAX_TAGS {
                break;
            }
            knot = within;
            let bounds = Rect::bounding(knot.iter().map(|&feature| self.tags[feature].at));
            let size = knot
                .iter()
                .map(|&feature| self.tags[feature].part.spec.shapes[0])
                .fold(Vec2::ZERO, Vec2::max);
            slots = self.slots(bounds, knot.len(), size, stretch);
            let fan = slots.iter().fold(bounds, |all, slot| all.union(slot.rect(size)));
            let thick_of_fan =
                Rect { min: fan.min.lerp(bounds.min, FAN_RIM), max: fan.max.lerp(bounds.max, FAN_RIM) };
            area = area.union(bounds.grown(radius)).union(thick_of_fan);
        }
        self.match_slots(&knot, &mut slots);
        let members = knot.into_iter().enumerate();
        members
            .map(|(member, feature)| {
                let tag = &self.tags[feature];
                let rect = slots.get(member).map(|slot| slot.rect(tag.part.spec.shapes[0]));
                Assignment {
                    feature,
                    candidate: rect.and_then(|rect| self.rate(tag, rect, 0, f32::INFINITY)),
                }
            })
            .collect()
    }
}
