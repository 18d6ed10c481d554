//! Candidates at and around a label's place in the last frame.
//!
//! A label holds on to a point of its part. In the next frame its candidates lie around its old place. They are
//! penalised for moving, for changing kind or shape, and for changing the anchor; the penalty for moving rises smoothly
//! with the distance. Becoming internal is penalised more than becoming external.
//!
//! A label that is already shown may come closer to its neighbours, and fall further below the threshold, than a new one.
//! A part that comes into view must show more than one that has a label. It may take free room at once, but must wait
//! some frames before it may displace other labels.
//!
//! A label that has been planned for a whole movement has only its one box. Where no leader can reach that, it is left out.

use super::anchors::Anchor;
use super::context::MixedContext;
use super::costs;
use super::external::LabelBox;
use crate::fields::Rating;
use crate::geometry::{Rect, spokes};
use crate::layout::{Kind, Previous, Side};
use crate::method::EligiblePart;
use crate::pool::join;
use crate::select::Candidate;
use crate::settings::Mode;

/// Rings of places around the last one: the radius in label heights, and how many lie on it.
const RINGS: [(f32, u32); 5] = [(0.09, 8), (0.22, 8), (0.45, 8), (0.78, 12), (1.14, 16)];
/// The first boxes around a label: where it was, and where its part has carried it.
const RESTING: usize = 2;
/// The anchors that a label in a tight spot may switch to.
const SPARE_ANCHORS: usize = 14;
/// Each of the other boxes gets one anchor in this many, so that neighbours share them out.
const ANCHOR_STRIDE: usize = 3;
/// The anchors from which a label in a column is offered every row.
const COLUMN_ANCHORS: usize = 2;
/// A better anchor is sought within a fifth of a label's height of the held one, and within this
/// share of it, but at least this many pixels.
const WIDE_SEARCH: f32 = 0.7;
const MIN_SEARCH_RADIUS: f32 = 3.0;

#[derive(Clone, Copy)]
struct RatedBox {
    rect: Rect,
    rating: Rating,
}

/// Where a box comes from. One near the last frame's gets some slack, so that labels do not flicker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    New,
    Carried,
}

impl Origin {
    /// The share of the usual margins that it needs.
    pub fn margin_share(self) -> f32 {
        match self {
            Self::New => 1.0,
            Self::Carried => 0.5,
        }
    }
}

/// The places of a label of the last frame that are rated along with the fields. A pinned label has none.
pub(super) fn boxes_around(part: &EligiblePart, line_height: f32) -> Vec<Rect> {
    if part.pin.is_some() {
        return Vec::new();
    }
    let Some(previous) = part.previous else { return Vec::new() };
    let Some(size) = part.size(previous.shape) else { return Vec::new() };
    let was = Rect::around(previous.rect.centre(), size);
    if previous.is_fixed {
        return vec![was.snapped()];
    }
    // After a large step of the camera, the old place on the screen means nothing.
    let centre = if previous.drift.length() > line_height / 2.0 { was.moved(previous.drift) } else { was };
    let rings = RINGS.into_iter().flat_map(|(radius, count)| {
        spokes(count).map(move |direction| centre.moved(direction * radius * line_height))
    });
    [was, was.moved(previous.drift)].into_iter().chain(rings).map(Rect::snapped).collect()
}

impl MixedContext<'_> {
    /// Whether a part is taken to move by itself. The labels of such parts are asked for outside.
    pub(super) fn is_moving(&self, part: &EligiblePart) -> bool {
        self.has_moving_parts && part.spec.side == Some(Side::Outside)
    }

    fn rated_boxes(&self, part: &EligiblePart) -> impl Iterator<Item = RatedBox> {
        let ratings = self.sums.plan.ratings(self.scores, part.id());
        boxes_around(part, self.line_height)
            .into_iter()
            .zip(ratings)
            .map(|(rect, &rating)| RatedBox { rect, rating })
    }

    /// The anchor that it held, better ones close to that, then `others`.
    fn anchors_around(&self, part: &EligiblePart, previous: &Previous, others: &[Anchor]) -> Vec<Anchor> {
        if let Some(fixed) = self.fixed_anchor(part) {
            return vec![fixed];
        }
        let held = self.deep_anchor(part, previous.hold.floor().as_ivec2(), Origin::Carried);
        let nearby = [self.line_height / 5.0, self.line_height * WIDE_SEARCH]
            .map(|radius| self.anchor_near(part, previous.hold, radius.max(MIN_SEARCH_RADIUS) as i32));
        let mut anchors: Vec<Anchor> = Vec::new();
        for anchor in held.into_iter().chain(nearby.into_iter().flatten()).chain(others.iter().copied()) {
            if anchors.iter().all(|known| known.at != anchor.at) {
                anchors.push(anchor);
            }
        }
        anchors
    }

    /// The kinds of label that one box can be. `starts` are the anchors to try.
    fn candidates_at<'a>(
        &self,
        part: &EligiblePart,
        previous: &Previous,
        RatedBox { rect, rating }: RatedBox,
        starts: impl Iterator<Item = &'a Anchor>,
        batch: &mut Vec<Candidate>,
    ) {
        let mode = self.tuning(part).mode;
        let shape = previous.shape;
        if previous.kind == Kind::Internal && mode != Mode::External && rating.criteria.c2a > 0.0 {
            let fitness = self.scoring().internal(rating.criteria);
            batch.extend(self.internal(part, rect, shape, fitness, Origin::Carried));
        }
        if mode == Mode::Internal {
            return;
        }
        if previous.kind == Kind::Adjacent {
            batch.extend(self.adjacent(part, rect, shape, Origin::Carried));
        }
        if !self.has_leaders() || self.has_columns() {
            return;
        }
        let label_box = LabelBox { rect, shape, c1: rating.criteria.c1 };
        if rating.has_room != 0 || previous.is_fixed {
            batch.extend(starts.filter_map(|anchor| self.with_leader(anchor, label_box, 0.0)));
        } else if self.overlaying.is_some_and(|overlaying| overlaying.is_cropped || previous.is_over) {
            batch.extend(starts.filter_map(|anchor| self.over(anchor, label_box)));
        }
    }

    pub(super) fn carried_candidates(
        &self,
        part: &EligiblePart,
        previous: &Previous,
        anchors: &[Anchor],
        batch: &mut Vec<Candidate>,
    ) {
        let starts = self.anchors_around(part, previous, anchors);
        let likeliest = starts.first().map(|anchor| anchor.at);
        for (index, rated) in self.rated_boxes(part).enumerate() {
            let first = batch.len();
            let is_resting = index < RESTING;
            // Every box gets the likeliest anchor.
            let its_starts = starts
                .iter()
                .enumerate()
                .filter(|(rank, _)| *rank == 0 || is_resting || (rank + index) % ANCHOR_STRIDE == 0);
            self.candidates_at(part, previous, rated, its_starts.map(|(_, anchor)| anchor), batch);
            for Candidate { footprint, .. } in &mut batch[first..] {
                let keeps_anchor = footprint.leader.is_none_or(|leader| Some(leader.anchor) == likeliest);
                footprint.snug = is_resting && keeps_anchor;
            }
        }
        if self.has_columns() && self.has_leaders() && self.tuning(part).mode != Mode::Internal {
            let first = batch.len();
            self.column_candidates(part, &starts[..starts.len().min(COLUMN_ANCHORS)], batch);
            for candidate in &mut batch[first..] {
                candidate.footprint.snug = candidate.footprint.rect.min.y == previous.rect.min.y;
            }
        }
    }

    /// The same boxes with many more anchors and less clearance: the last resort before a jump.
    pub(super) fn squeezed_candidates(
        &self,
        part: &EligiblePart,
        previous: &Previous,
        batch: &mut Vec<Candidate>,
    ) {
        let starts = self.anchors_around(part, previous, &self.anchors(part, SPARE_ANCHORS));
        let boxes: Vec<RatedBox> = self.rated_boxes(part).collect();
        let candidates_in = |boxes: &[RatedBox], batch: &mut Vec<Candidate>| {
            batch.reserve(boxes.len() * starts.len());
            for &rated in boxes {
                self.candidates_at(part, previous, rated, starts.iter(), batch);
            }
        };
        // A search mostly waits for one such batch at a time.
        let (inner, outer) = boxes.split_at(boxes.len() / 2);
        let mut of_outer = Vec::new();
        join(|| candidates_in(inner, batch), || candidates_in(outer, &mut of_outer));
        batch.append(&mut of_outer);
        for candidate in batch {
            candidate.footprint.snug = true;
            candidate.cost += costs::SQUEEZE;
        }
    }
}
