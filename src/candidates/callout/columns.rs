//! For a knot of tags whose first labels have walled the others in: all go into two columns beside
//! it. Matched to their rows so that the leaders are shortest together, no two of those cross.

use glam::Vec2;

use super::{Site, Tag};
use crate::geometry::Rect;
use crate::select::Ledger;

/// The most tags in a knot; the matching takes the square of this.
const MOST_TAGS: usize = 400;
/// The gap from the knot to a column, in label heights: at least, and more for each tag.
const GAP: (f32, f32) = (2.5, 0.11);
const MOST_ROUNDS: usize = 40;

/// Where a label's inner side is, and -1 if that is in the left column, else 1.
type Slot = (Vec2, f32);

fn in_slot((edge, side): Slot, size: Vec2) -> Rect {
    Rect::around(edge + Vec2::X * side * size.x / 2.0, size).snapped()
}

impl Site<'_> {
    /// The best rows for a knot, and the ground that its leaders would cover.
    fn slots(&self, tags: &[Tag], knot: &[usize], stretch: f32) -> (Vec<Slot>, Rect) {
        let bounds = Rect::bounding(knot.iter().map(|&feature| tags[feature].at));
        let size = knot.iter().fold(Vec2::ZERO, |size, &feature| size.max(tags[feature].shapes[0]));
        let (gap, pitch, room) = (
            (GAP.0 + GAP.1 * knot.len() as f32) * self.em * stretch,
            (size.y + 0.15 * self.em).ceil(),
            self.frame.grown(-2.0),
        );
        let mut rated = Vec::new();
        for (side, x) in [
            (-1.0, (bounds.min.x - gap).max(room.min.x + size.x)),
            (1.0, (bounds.max.x + gap).min(room.max.x - size.x)),
        ] {
            let rows = (0..(room.size().y / pitch) as u32)
                .map(|row| (Vec2::new(x.round(), room.min.y + (row as f32 + 0.5) * pitch), side));
            for slot in rows.filter(|_| !(bounds.min.x - self.em..bounds.max.x + self.em).contains(&x)) {
                let distance = slot.0.distance(bounds.centre()) / self.em;
                rated.extend(self.box_cost(in_slot(slot, size)).map(|cost| (cost + distance, slot)));
            }
        }
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        let slots: Vec<Slot> = rated.into_iter().take(knot.len()).map(|rated| rated.1).collect();
        let ground = slots.iter().fold(bounds, |all, &slot| all.union(in_slot(slot, size)));
        (slots, ground)
    }

    /// Lays out the tags within `radius` of one, and those that their leaders would shut in. The
    /// labels that were in the way are taken off. `stretch` scales the gap. Gives the features that it has touched.
    pub(super) fn in_columns(
        &self,
        ledger: &mut Ledger,
        tags: &[Tag],
        seed: usize,
        radius: f32,
        stretch: f32,
    ) -> Vec<usize> {
        let within = |ground: Rect| {
            (0..tags.len()).filter(|&feature| ground.contains(tags[feature].at)).collect::<Vec<_>>()
        };
        let mut ground = Rect::around(tags[seed].at, Vec2::splat(2.0 * radius));
        let (mut knot, mut slots) = (Vec::new(), Vec::new());
        // Only the thick of the fan shuts a tag in; at its rim, one finds a way out.
        while (knot.len() + 1..=MOST_TAGS).contains(&within(ground).len()) {
            knot = within(ground);
            let covered;
            (slots, covered) = self.slots(tags, &knot, stretch);
            let middle = Rect::bounding(knot.iter().map(|&feature| tags[feature].at));
            ground = ground.union(middle.grown(radius)).union(Rect {
                min: covered.min.lerp(middle.min, 0.6),
                max: covered.max.lerp(middle.max, 0.6),
            });
        }
        knot.iter().for_each(|&feature| ledger.set(feature, None));
        let mut touched = knot.clone();
        knot.truncate(slots.len());
        let knee = |(edge, side): Slot| edge - Vec2::X * side * self.shoulder();
        for _ in 0..MOST_ROUNDS {
            let mut swapped = false;
            for (a, b) in (0..knot.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let length = |feature: usize, slot: usize| {
                    f64::from(tags[knot[feature]].at.distance(knee(slots[slot])))
                };
                if length(a, b) + length(b, a) < length(a, a) + length(b, b) {
                    slots.swap(a, b);
                    swapped = true;
                }
            }
            if !swapped {
                break;
            }
        }
        for (&feature, &slot) in knot.iter().zip(&slots) {
            let Some(candidate) =
                self.rate(&tags[feature], in_slot(slot, tags[feature].shapes[0]), 0, f32::INFINITY)
            else {
                continue;
            };
            for other in ledger.blockers(feature, &candidate.footprint) {
                ledger.set(other, None);
                touched.push(other);
            }
            ledger.put(feature, candidate);
        }
        touched
    }
}
