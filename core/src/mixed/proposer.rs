//! Makes each part's candidates in batches: a few likely ones at once, the fan only when asked.

use super::anchors::{Anchor, MAX_ANCHORS};
use super::context::MixedContext;
use super::costs;
use crate::geometry::Footprint;
use crate::method::EligiblePart;
use crate::pool::prelude::*;
use crate::select::{Batch, Candidate, Feature, Problem, Source};
use crate::settings::{ExternalCandidates, Mode};
use crate::stats::ordered;

/// Past this many parts, the less important ones get candidates only if steps are left.
const EAGER_PARTS: usize = 1024;
/// A feature's tier has three bit fields, which count in this order: whether the part is new in this
/// frame, how far its priority lies under the highest, and its tier by importance.
const NEWCOMER_SHIFT: u32 = 24;
const PRIORITY_SHIFT: u32 = 16;
/// In pixels. A column, or a curved label, may come out a little differently in each frame.
const SAME_PLACE: f32 = 4.0;

pub(super) struct Proposer<'a> {
    pub context: &'a MixedContext<'a>,
    pub parts: &'a [EligiblePart<'a>],
    anchors: Vec<Vec<Anchor>>,
}

/// How a part stands among all those of the frame.
#[derive(Clone, Copy, Default)]
struct Standing {
    importance: f32,
    /// 0 for the most important.
    rank: usize,
    levels_below_top: u32,
}

/// What a part enters the problem with.
struct Proposal {
    anchors: Vec<Anchor>,
    feature: Feature,
    candidates: Vec<Candidate>,
}

fn standings(context: &MixedContext, parts: &[EligiblePart]) -> Vec<Standing> {
    let top_level = parts.iter().map(|part| part.priority_level).max().unwrap_or(0);
    let mut standings: Vec<Standing> = parts
        .iter()
        .map(|part| Standing {
            importance: costs::importance(context, part),
            rank: 0,
            levels_below_top: top_level - part.priority_level,
        })
        .collect();
    let mut order: Vec<&mut Standing> = standings.iter_mut().collect();
    order.sort_by_cached_key(|entry| ordered(-entry.importance));
    for (rank, standing) in order.into_iter().enumerate() {
        standing.rank = rank;
    }
    standings
}

/// Leaves a label that has been planned only the candidates at its place.
fn keep_fixed(part: &EligiblePart, candidates: &mut Vec<Candidate>) {
    let Some(previous) = part.previous.filter(|previous| previous.is_fixed) else { return };
    candidates.retain(|candidate| candidate.centre().distance(previous.rect.centre()) < SAME_PLACE);
    candidates.iter_mut().for_each(|candidate| candidate.footprint.snug = true);
}

impl<'a> Proposer<'a> {
    pub fn new(
        context: &'a MixedContext<'a>,
        parts: &'a [EligiblePart<'a>],
        obstacles: Vec<Footprint>,
    ) -> (Self, Problem) {
        let standings = standings(context, parts);
        let proposals: Vec<Proposal> =
            parts.par_iter().zip(standings).map(|(part, standing)| context.propose(part, standing)).collect();
        let mut problem = Problem::new(context.frame(), context.clearance());
        problem.obstacles = obstacles;
        problem.candidates.reserve(proposals.iter().map(|proposal| proposal.candidates.len()).sum());
        let mut anchors = Vec::with_capacity(parts.len());
        for proposal in proposals {
            problem.add(proposal.feature, proposal.candidates);
            anchors.push(proposal.anchors);
        }
        (Self { context, parts, anchors }, problem)
    }
}

impl MixedContext<'_> {
    fn propose(&self, part: &EligiblePart, standing: Standing) -> Proposal {
        let anchors = if self.tuning(part).mode == Mode::Internal {
            Vec::new()
        } else {
            self.anchors(part, MAX_ANCHORS)
        };
        let mut candidates = self.first_batch(part, &anchors, standing.rank < EAGER_PARTS);
        let fan_bound = self.fan_bound(&anchors);
        // In a first frame, a part with no place inside is sure to ask for its fan. Here it is made in parallel.
        let needs_fan = part.waited.is_none()
            && self.part_count <= self.preset.tier_size
            && !candidates.iter().any(|candidate| candidate.inside);
        let bound = if self.preset.external_candidates != ExternalCandidates::Fan {
            f32::INFINITY
        } else if needs_fan {
            let first = candidates.len();
            self.fan_candidates(part, &anchors, &mut candidates);
            costs::charge_for_change(self, part, &mut candidates[first..]);
            f32::INFINITY
        } else if part.previous.is_some() {
            fan_bound + costs::SQUEEZE
        } else {
            fan_bound
        };
        let omit_cost = standing.importance + costs::omission(self, part, fan_bound);
        // Labels of the last frame go first, so that newcomers fit in around them.
        let tier = u32::from(!part.had_label()) << NEWCOMER_SHIFT
            | standing.levels_below_top << PRIORITY_SHIFT
            | (standing.rank / self.preset.tier_size) as u32;
        let feature = Feature {
            priority: part.spec.priority,
            omit_cost,
            tier,
            greedy_limit: costs::greedy_limit(part, omit_cost, &candidates),
            capacity: self.sums.plan.capacity(self.scores, part.id()),
            bound,
        };
        // Sorting them here, in parallel, spares the problem that.
        candidates.sort_by_cached_key(|candidate| ordered(candidate.cost));
        Proposal { anchors, feature, candidates }
    }

    fn first_batch(&self, part: &EligiblePart, anchors: &[Anchor], is_eager: bool) -> Vec<Candidate> {
        let mut batch = Vec::new();
        self.old_candidates(part, anchors, &mut batch);
        if !part.is_fixed() {
            self.internal_candidates(part, &mut batch);
        }
        if self.tuning(part).mode != Mode::External
            && let Some(extra) = self.extra_candidates
        {
            extra.add(part.spec, self.page, &mut batch);
        }
        if self.preset.external_candidates == ExternalCandidates::Nearest {
            self.nearest_exit_candidates(part, &mut batch);
        } else if let Some(previous) = &part.previous {
            self.carried_candidates(part, previous, anchors, &mut batch);
        } else if is_eager {
            self.adjacent_candidates(part, anchors, &mut batch);
            self.direct_candidates(part, anchors, &mut batch);
        }
        keep_fixed(part, &mut batch);
        costs::charge_for_change(self, part, &mut batch);
        batch
    }
}

impl Source for Proposer<'_> {
    fn more(&self, feature: usize, batches_before: u32) -> Batch {
        let context = self.context;
        let part = &self.parts[feature];
        let anchors = &self.anchors[feature];
        let mut batch = Batch { candidates: Vec::new(), bound: f32::INFINITY };
        // A label of the last frame tries to squeeze in nearby before it jumps.
        if let Some(previous) = &part.previous
            && batches_before == 0
        {
            context.squeezed_candidates(part, previous, &mut batch.candidates);
            if !previous.is_fixed {
                batch.bound = context.fan_bound(anchors) + costs::JUMP;
            }
        } else {
            if part.previous.is_some() {
                context.adjacent_candidates(part, anchors, &mut batch.candidates);
            }
            context.fan_candidates(part, anchors, &mut batch.candidates);
        }
        costs::charge_for_change(context, part, &mut batch.candidates);
        batch
    }

    fn confirm(&self, feature: usize, candidate: &Candidate) -> bool {
        self.context.confirm(&self.parts[feature], candidate)
    }
}
