//! Candidates at and around a label's place in the last frame.

use std::f32::consts::TAU;

use glam::Vec2;

use super::anchors::Anchor;
use super::{Part, Site, costs};
use crate::geometry::Rect;
use crate::layout::{Kind, Previous};
use crate::select::Candidate;
use crate::settings::{Arrangement, Leaders, Mode};

/// Rings of places around the last one: the radius in label heights, and how many lie on it.
const RINGS: [(f32, u32); 5] = [(0.09, 8), (0.22, 8), (0.45, 8), (0.78, 12), (1.14, 16)];
/// The first boxes around a label: where it was, and where its part has carried it.
const RESTING: usize = 2;
/// The anchors that a label in a tight spot may switch to.
const SPARE_ANCHORS: usize = 14;

impl Site<'_> {
    fn boxes_around(&self, part: &Part, previous: &Previous) -> Vec<Rect> {
        let Some(&size) = part.spec.shapes.get(usize::from(previous.shape)) else { return Vec::new() };
        let was = Rect::around(previous.rect.centre(), size);
        // After a large step of the camera, the old place on the screen means nothing.
        let centre = if previous.drift.length() > self.em / 2.0 { was.moved(previous.drift) } else { was };
        let rings = RINGS.into_iter().flat_map(|(radius, count)| {
            (0..count).map(move |turn| {
                centre.moved(Vec2::from_angle(turn as f32 * TAU / count as f32) * radius * self.em)
            })
        });
        [was, was.moved(previous.drift)].into_iter().chain(rings).map(Rect::snapped).collect()
    }

    /// The anchor that it held, better ones close to that, then `others`.
    fn anchors_around(&self, id: u16, previous: &Previous, others: &[Anchor]) -> Vec<Anchor> {
        let held = self.anchor(id, previous.hold.floor().as_ivec2());
        let nearby = [self.em / 5.0, self.em * 0.7]
            .map(|radius| self.anchor_near(id, previous.hold, radius.max(3.0) as i32));
        let mut anchors: Vec<Anchor> = Vec::new();
        for anchor in held.into_iter().chain(nearby.into_iter().flatten()).chain(others.iter().copied()) {
            if anchors.iter().all(|known| known.at != anchor.at) {
                anchors.push(anchor);
            }
        }
        anchors
    }

    /// The kinds of label that one box can be. `starts` are the anchors to try.
    fn near<'a>(
        &self,
        part: &Part,
        previous: &Previous,
        rect: Rect,
        starts: impl Iterator<Item = &'a Anchor>,
        batch: &mut Vec<Candidate>,
    ) {
        let (settings, shape) = (self.settings, previous.shape);
        if previous.kind == Kind::Internal && settings.mode != Mode::External {
            let criteria = self.criteria(part.id(), rect);
            if criteria.c2a > 0.0 {
                batch.extend(self.internal(part, rect, shape, self.scoring().internal(criteria), true));
            }
        }
        if settings.mode == Mode::Internal {
            return;
        }
        if previous.kind == Kind::Adjacent {
            batch.extend(self.adjacent(part, rect, shape, true));
        }
        if settings.leaders != Leaders::Never
            && settings.layout != Arrangement::Columns
            && self.has_room(rect, true)
        {
            batch.extend(starts.filter_map(|anchor| self.external(part, anchor, rect, shape)));
        }
    }

    pub(super) fn carried_candidates(
        &self,
        part: &Part,
        previous: &Previous,
        anchors: &[Anchor],
        batch: &mut Vec<Candidate>,
    ) {
        let starts = self.anchors_around(part.id(), previous, anchors);
        for (index, rect) in self.boxes_around(part, previous).into_iter().enumerate() {
            let first = batch.len();
            // Every box gets the likeliest anchor, and shares the rest with its neighbours.
            let some = starts
                .iter()
                .enumerate()
                .filter(|(rank, _)| *rank == 0 || index < RESTING || (rank + index) % 3 == 0);
            self.near(part, previous, rect, some.map(|(_, anchor)| anchor), batch);
            for candidate in &mut batch[first..] {
                let holds = |leader: crate::geometry::Leader| {
                    starts.first().is_some_and(|anchor| anchor.at == leader.anchor)
                };
                candidate.footprint.snug = index < RESTING && candidate.footprint.leader.is_none_or(holds);
            }
        }
        let settings = self.settings;
        if settings.layout == Arrangement::Columns
            && settings.mode != Mode::Internal
            && settings.leaders != Leaders::Never
        {
            let first = batch.len();
            self.column_candidates(part, &starts[..starts.len().min(2)], batch);
            for candidate in &mut batch[first..] {
                candidate.footprint.snug = candidate.footprint.rect.min.y == previous.rect.min.y;
            }
        }
    }

    /// The same boxes with many more anchors and less clearance: the last resort before a jump.
    pub(super) fn squeezed_candidates(&self, part: &Part, previous: &Previous, batch: &mut Vec<Candidate>) {
        let starts = self.anchors_around(part.id(), previous, &self.anchors(part, SPARE_ANCHORS));
        for rect in self.boxes_around(part, previous) {
            self.near(part, previous, rect, starts.iter(), batch);
        }
        for candidate in batch {
            candidate.footprint.snug = true;
            candidate.cost += costs::SQUEEZE;
        }
    }
}
