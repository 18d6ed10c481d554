//! Tidies a first frame after the search. Labels that stand above one another outside the model become flush
//! at their near ends, and evenly spaced.

use glam::Vec2;

use super::carried::Origin;
use super::context::MixedContext;
use crate::geometry::{Clearance, Footprint, Rect};
use crate::method::EligiblePart;
use crate::select::Candidate;
use crate::stats::ordered;

/// Two labels are in one stack if they are within these many label heights, across and down.
const NEIGHBOURLY: Vec2 = Vec2::new(2.5, 1.2);
/// No label moves out by more than this share of its leader's length, or by more label heights than this.
/// A stack that would need it follows the silhouette.
const MAX_SHIFT_SHARE: f32 = 0.2;
const MAX_SHIFT: f32 = 2.5;

/// A label whose leader comes to its side.
#[derive(Clone, Copy)]
struct Member {
    feature: usize,
    rect: Rect,
    /// 1 if it lies to the right of its leader, and -1 if to the left.
    side: f32,
    leader_length: f32,
}

impl Member {
    fn of(feature: usize, candidate: &Candidate) -> Option<Self> {
        let rect = candidate.footprint.rect;
        let leader = candidate.footprint.leader?;
        let offset = rect.centre().x - leader.end.x;
        let is_at_an_end = offset.abs() >= (rect.size().x - rect.size().y) / 2.0;
        is_at_an_end.then(|| Self { feature, rect, side: offset.signum(), leader_length: leader.length() })
    }

    /// How far out its near end is.
    fn reach(self) -> f32 {
        if self.side > 0.0 { self.rect.min.x } else { -self.rect.max.x }
    }
}

pub(super) struct Tidier<'a> {
    pub context: &'a MixedContext<'a>,
    pub parts: &'a [EligiblePart<'a>],
    pub obstacles: &'a [Footprint],
    pub clearance: Clearance,
    pub choices: &'a mut [Option<Candidate>],
}

impl Tidier<'_> {
    pub fn tidy_stacks(&mut self) {
        if !self.context.has_columns() {
            for stack in self.stacks() {
                if !stack.iter().all(|member| self.is_unchanged(member.feature)) {
                    self.tidy_stack(&stack);
                }
            }
        }
    }

    pub fn settle_all(&mut self) {
        for feature in 0..self.choices.len() {
            if !self.is_unchanged(feature) {
                self.settle(feature);
            }
        }
    }

    /// A label that a revision has left alone was tidied before.
    pub(super) fn is_unchanged(&self, feature: usize) -> bool {
        self.choices[feature]
            .as_ref()
            .is_some_and(|choice| self.context.is_unchanged(&self.parts[feature], choice))
    }

    /// Each from the top down.
    fn stacks(&self) -> Vec<Vec<Member>> {
        let placed = self
            .choices
            .iter()
            .enumerate()
            .filter_map(|(feature, choice)| Member::of(feature, choice.as_ref()?));
        let mut members: Vec<Member> =
            placed.filter(|member| self.context.is_clear(member.rect, 0.0)).collect();
        members.sort_by_cached_key(|member| ordered(member.rect.min.y));
        let limit = NEIGHBOURLY * self.context.line_height;
        let mut stacks: Vec<Vec<Member>> = Vec::new();
        for member in members {
            let above = stacks.iter_mut().find(|stack| {
                let last = stack[stack.len() - 1];
                let gap = member.rect.min.y - last.rect.max.y;
                last.side == member.side
                    && (0.0..limit.y).contains(&gap)
                    && (last.reach() - member.reach()).abs() < limit.x
            });
            match above {
                Some(stack) => stack.push(member),
                None => stacks.push(vec![member]),
            }
        }
        stacks
    }

    /// What cannot be done for a whole stack is tried for its two parts, split at its largest step.
    fn tidy_stack(&mut self, stack: &[Member]) {
        if stack.len() < 2 || self.try_move(stack, true) || self.try_move(stack, false) {
            return;
        }
        let step = |index: &usize| (stack[*index].reach() - stack[index - 1].reach()).abs();
        let split = (1..stack.len()).max_by(|a, b| step(a).total_cmp(&step(b))).unwrap_or(1);
        self.tidy_stack(&stack[..split]);
        self.tidy_stack(&stack[split..]);
    }

    /// The boxes flush with the outermost. With `spaces_evenly`, the first and the last keep their rows.
    fn tidy_boxes(&self, stack: &[Member], spaces_evenly: bool) -> Option<Vec<Rect>> {
        let reach = stack.iter().map(|member| member.reach()).fold(f32::MIN, f32::max);
        let filled: f32 = stack.iter().map(|member| member.rect.size().y).sum();
        let mut top = stack[0].rect.min.y;
        let gap = (stack[stack.len() - 1].rect.max.y - top - filled) / (stack.len() - 1) as f32;
        let mut boxes = Vec::new();
        for member in stack {
            let outwards = reach - member.reach();
            let limit = (MAX_SHIFT * self.context.line_height).min(MAX_SHIFT_SHARE * member.leader_length);
            if outwards > limit / self.context.usual_tuning.weights.leader_length {
                return None;
            }
            let down = if spaces_evenly { top - member.rect.min.y } else { 0.0 };
            boxes.push(member.rect.moved(Vec2::new(outwards * member.side, down)).snapped());
            top += member.rect.size().y + gap;
        }
        Some(boxes)
    }

    /// A label with its box elsewhere, if it is no worse there.
    pub(super) fn moved(&self, feature: usize, rect: Rect) -> Option<Candidate> {
        let part = &self.parts[feature];
        let old = self.choices[feature].as_ref()?;
        let anchor = self.context.anchor(part, old.footprint.leader?.anchor.floor().as_ivec2())?;
        let is_no_worse = self.context.guide_cost(rect) <= self.context.guide_cost(old.footprint.rect);
        (is_no_worse && self.context.has_room(rect, Origin::New))
            .then(|| self.context.external(part, &anchor, rect, old.shape))?
    }

    pub(super) fn is_free(&self, feature: usize) -> bool {
        let Some(own) = &self.choices[feature] else { return false };
        let others = self.choices.iter().enumerate().filter(|(other, _)| *other != feature);
        let others = others.filter_map(|(_, choice)| Some(&choice.as_ref()?.footprint));
        others.chain(self.obstacles).all(|other| !own.footprint.conflicts(other, self.clearance))
    }

    /// Moves the whole stack, or nothing.
    fn try_move(&mut self, stack: &[Member], spaces_evenly: bool) -> bool {
        let Some(boxes) = self.tidy_boxes(stack, spaces_evenly) else { return false };
        let mut swapped: Vec<Option<Candidate>> =
            stack.iter().zip(boxes).map(|(member, rect)| self.moved(member.feature, rect)).collect();
        self.swap(stack, &mut swapped);
        let fits = stack.iter().all(|member| self.is_free(member.feature));
        if !fits {
            self.swap(stack, &mut swapped);
        }
        fits
    }

    fn swap(&mut self, stack: &[Member], others: &mut [Option<Candidate>]) {
        for (member, other) in stack.iter().zip(others) {
            std::mem::swap(&mut self.choices[member.feature], other);
        }
    }
}
