//! How a pinned label is tied to its part in an id buffer.

use glam::Vec2;

use super::anchors::Anchor;
use super::carried::Origin;
use super::context::MixedContext;
use crate::geometry::{Footprint, Leader, Rect, cells_within};
use crate::layout::{Kind, Label, rounded};
use crate::method::{EligiblePart, PinnedBox};
use crate::select::Candidate;

/// A pinned label needs no leader if its part has this share of the model's pixels under it.
const MAJORITY: f32 = 0.5;
/// What a new anchor costs, less its fitness. The pin's own costs nothing, and so does the one that it had last.
const NEW_ANCHOR: f32 = 7.0;

/// A pin's anchor may have slipped off its part by this many pixels, as at an edge on a smaller page.
const ANCHOR_SLIP: i32 = 2;

impl MixedContext<'_> {
    pub(super) fn pin_candidates(&self, part: &EligiblePart, pin: &Label) -> Vec<Candidate> {
        let id = part.id();
        let PinnedBox { rect, shape } = PinnedBox::new(part, pin, self.frame());
        if let Some(footprint) = pin.band().map(Footprint::of_band)
            && self.has_majority(id, &footprint, MAJORITY)
        {
            return vec![Candidate::new(footprint, 0.0, pin.fitness).with_shape(shape).inside()];
        }
        if !self.frame().encloses(rect) {
            return Vec::new();
        }
        let criteria = self.criteria(id, rect);
        let without_leader = Candidate::new(Footprint::new(rect, None), 0.0, criteria.c1).with_shape(shape);
        if part.spec.mark().is_none() && self.has_majority(id, &without_leader.footprint, MAJORITY) {
            return vec![Candidate { fitness: self.scoring().internal(criteria), ..without_leader.inside() }];
        }
        let wants_no_leader = pin.kind == Kind::Adjacent || !self.has_leaders();
        if wants_no_leader && self.is_clear(rect, 0.0) && self.is_nearest(id, rect) {
            return vec![without_leader];
        }

        let own = pin.leader_line().and_then(|leader| self.anchor_at(part, leader.anchor));
        let held = own.or_else(|| self.anchor_at(part, part.previous?.hold));
        let pixels = self.deepest_pixels(id).chain(self.widest_pixel(id));
        let others = pixels.filter_map(|pixel| self.deep_anchor(part, pixel, Origin::New));
        let mut candidates = Vec::new();
        for (rank, anchor) in held.into_iter().chain(others).enumerate() {
            let Some(leader) = self.pin_leader(pin, &anchor, rect) else { continue };
            let fitness = self.scoring().external(criteria.c1, anchor.depth, leader.length());
            let cost = if rank == 0 && held.is_some() { 0.0 } else { NEW_ANCHOR - fitness };
            let footprint =
                Footprint { has_fixed_anchor: anchor.is_fixed, ..Footprint::new(rect, Some(leader)) };
            candidates.push(Candidate::new(footprint, cost, fitness).with_shape(shape));
        }
        candidates
    }

    /// The anchor at a point, or the nearest within the slip.
    fn anchor_at(&self, part: &EligiblePart, point: Vec2) -> Option<Anchor> {
        let pixel = point.floor().as_ivec2();
        let anchors = cells_within(ANCHOR_SLIP).filter_map(|step| self.anchor(part, pixel + step));
        anchors.min_by_key(|anchor| anchor.at.as_ivec2().distance_squared(pixel))
    }

    /// The pin's own leader if that still joins the anchor to the box, else a new one.
    fn pin_leader(&self, pin: &Label, start: &Anchor, rect: Rect) -> Option<Leader> {
        let anchor = start.at;
        let unchanged = pin.leader_line().filter(|leader| {
            let is_there = if start.is_fixed {
                leader.anchor == rounded(anchor)
            } else {
                leader.anchor.floor() == anchor.floor()
            };
            is_there && rect.grown(1.0).contains(leader.end) && !leader.any(|segment| segment.cuts(rect))
        });
        unchanged.or_else(|| self.leader(anchor, rect)).or_else(|| Leader::to_box(anchor, rect))
    }
}
