//! Gets a leader out of a thicket of others. No one move of a label can do that, but where two
//! leaders cross, their labels can change places, and together the leaders get shorter.

use std::ops::ControlFlow;

use glam::Vec2;

use super::{Site, Tag};
use crate::geometry::{Footprint, Rect};
use crate::select::{CONFLICT, Candidate, Ledger};

/// The places that are tried for a tag in one pass, and the most changes of place that may follow from one.
const ATTEMPTS: u32 = 4;
const MOST_SWAPS: usize = 60;
/// For each leader that a new one crosses.
const CROSSING: f32 = 0.5;

impl Site<'_> {
    /// Whether two labels would conflict even if leaders could cross.
    fn collide(&self, a: &Footprint, b: &Footprint) -> bool {
        let bare = |label: &Footprint| Footprint::new(label.rect, None);
        a.conflicts(&bare(b), self.clearance()) || bare(a).conflicts(b, self.clearance())
    }

    /// A tag's label in the place of another, with its leader coming to the same point.
    fn in_place_of(&self, tag: &Tag, shape: u8, other: &Footprint) -> Option<Candidate> {
        let (size, side) =
            (tag.shapes[usize::from(shape)], (other.leader?.end - other.rect.centre()) / other.rect.size());
        let shift = (other.rect.size() - size) * (side * 2.0).round().clamp(-Vec2::ONE, Vec2::ONE) / 2.0;
        self.rate(tag, Rect::around(other.rect.centre() + shift, size).snapped(), shape, f32::INFINITY)
    }

    /// Swaps labels until those that have moved conflict with none. Gives what that added to their costs.
    fn uncross(
        &self,
        ledger: &mut Ledger,
        tags: &[Tag],
        first: usize,
        undo: &mut Vec<(usize, Option<u32>)>,
    ) -> Option<f32> {
        let (mut open, mut added) = (vec![first], 0.0);
        while let Some(feature) = open.pop() {
            let ours = ledger.placed(feature)?.clone();
            let blockers = ledger.blockers(feature, &ours.footprint);
            let swap = |&other: &usize| {
                let theirs = ledger.placed(other)?;
                let pair = [
                    self.in_place_of(&tags[feature], ours.shape, &theirs.footprint)?,
                    self.in_place_of(&tags[other], theirs.shape, &ours.footprint)?,
                ];
                let length = |a: &Candidate, b: &Candidate| {
                    [a, b].iter().filter_map(|it| Some(it.footprint.leader?.length())).sum::<f32>()
                };
                (length(&pair[0], &pair[1]) < length(&ours, theirs))
                    .then(|| (other, pair[0].cost + pair[1].cost - ours.cost - theirs.cost, pair))
            };
            if !blockers.is_empty() {
                let (other, change, pair) =
                    blockers.iter().find_map(swap).filter(|_| undo.len() < 2 * MOST_SWAPS)?;
                for (feature, candidate) in [feature, other].into_iter().zip(pair) {
                    undo.push((feature, ledger.choices()[feature]));
                    ledger.put(feature, candidate);
                    open.push(feature);
                }
                added += change;
            }
        }
        Some(added)
    }

    /// Whether a tag has got a better place.
    pub(super) fn squeeze_in(
        &self,
        ledger: &mut Ledger,
        tags: &[Tag],
        feature: usize,
        pass: u32,
        reach: f32,
    ) -> bool {
        let (tag, before) = (&tags[feature], ledger.choices()[feature]);
        let (worth, rng) = (ledger.energy(feature, before, f32::INFINITY), &mut self.rng(tag, pass << 20));
        for _ in 0..ATTEMPTS {
            let toll = |candidate: &Candidate, limit: f32| {
                let (ours, mut sum) = (&candidate.footprint, 0.0);
                ledger.near(feature, ours, |_, theirs| {
                    if ours.conflicts(theirs, self.clearance()) {
                        sum += if self.collide(ours, theirs) { 2.0 * CONFLICT } else { CROSSING };
                    }
                    if sum > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                });
                sum
            };
            let Some(candidate) = self.search(tag, 1, reach * self.em, toll, rng).pop() else { continue };
            let (cost, mut undo) = (candidate.cost, vec![(feature, before)]);
            ledger.put(feature, candidate);
            if self
                .uncross(ledger, tags, feature, &mut undo)
                .is_some_and(|added| before.is_none() || cost + added < worth - CONFLICT / 4.0)
            {
                return true;
            }
            undo.into_iter().rev().for_each(|(feature, choice)| ledger.set(feature, choice));
        }
        false
    }
}
