//! Candidates at and around a label's place in the last frame.

use std::f32::consts::TAU;

use glam::Vec2;

use super::anchors::Anchor;
use super::{Part, Site};
use crate::geometry::Rect;
use crate::layout::{Kind, Previous};
use crate::select::Candidate;
use crate::settings::{Arrangement, Leaders, Mode};

/// Rings of places around the last one: the radius in label heights, and how many lie on it.
const RINGS: [(f32, u32); 5] = [(0.09, 8), (0.2, 8), (0.4, 8), (0.68, 10), (1.02, 12)];

impl Site<'_> {
    pub(super) fn carried_candidates(&self, part: &Part, previous: &Previous, anchors: &[Anchor], batch: &mut Vec<Candidate>) {
        let Some(&size) = part.spec.shapes.get(usize::from(previous.shape)) else { return };
        let (id, shape) = (part.id(), previous.shape);
        let was = Rect::around(previous.rect.centre(), size);
        // After a large step of the camera, the old place on the screen means nothing.
        let centre = if previous.drift.length() > self.em / 2.0 || previous.kind != Kind::External { was.moved(previous.drift) } else { was };
        let rings = RINGS.into_iter().flat_map(|(radius, count)| {
            (0..count).map(move |turn| centre.moved(Vec2::from_angle(turn as f32 * TAU / count as f32) * radius * self.em))
        });
        let boxes = [was, was.moved(previous.drift)].into_iter().chain(rings).map(Rect::snapped);

        let held = self.anchor(id, previous.hold.floor().as_ivec2());
        let nearby = [self.em / 5.0, self.em * 0.7].map(|radius| self.anchor_near(id, previous.hold, radius.max(3.0) as i32));
        let mut starts: Vec<Anchor> = Vec::new();
        for anchor in held.into_iter().chain(nearby.into_iter().flatten()).chain(anchors.iter().copied()) {
            if starts.iter().all(|start| start.at != anchor.at) {
                starts.push(anchor);
            }
        }
        let outside = self.settings.mode != Mode::Internal;
        let leads = outside && self.settings.leaders != Leaders::Never;
        let columns = self.settings.layout == Arrangement::Columns;
        if leads && columns {
            self.column_candidates(part, &starts[..starts.len().min(2)], batch);
        }
        for (index, rect) in boxes.enumerate() {
            if previous.kind == Kind::Internal && self.settings.mode != Mode::External {
                let criteria = self.criteria(id, rect);
                if criteria.c2a > 0.0 {
                    batch.extend(self.internal(part, rect, shape, self.scoring().internal(criteria), true));
                }
            }
            if outside && (previous.kind == Kind::Adjacent || index < 2) {
                batch.extend(self.adjacent(part, rect, shape, previous.kind == Kind::Adjacent));
            }
            if leads && !columns && self.has_room(rect, true) {
                // Every box gets the likeliest anchor, and shares the rest with its neighbours.
                let some = starts.iter().enumerate().filter(|(rank, _)| *rank == 0 || index < 2 || (rank + index) % 2 == 0);
                batch.extend(some.filter_map(|(_, anchor)| self.external(part, anchor, rect, shape)));
            }
        }
    }
}
