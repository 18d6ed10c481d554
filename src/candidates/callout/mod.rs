//! Callouts on a technical drawing, after Lehtinen: free places by random search, chosen in passes.

mod columns;
mod costs;
mod crowd;
mod importance;
mod search;

use glam::Vec2;
use rayon::prelude::*;

pub(crate) use self::importance::{Importance, PRECIOUS};
use crate::geometry::{Clearance, Footprint, Rect};
use crate::select::{CONFLICT, Candidate, Feature, Ledger, Method, Problem};
use crate::settings::{Effort, LeaderStyle};

/// Leaving a tag out costs more than two conflicts, so a solver goes through those to a better layout.
const OMISSION: f32 = 2.5 * CONFLICT;
/// How far the first search looks, in label heights, and how much farther each later pass does.
const REACH: f32 = 12.0;
const WIDENING: f32 = 1.35;
/// The most tags that one pass tries to mend, as a count and as a share of all.
const MOST_MENDED: (usize, usize) = (120, 8);
/// Past this many pairs of neighbours, solving again takes long and gains nothing on squeezing in.
const MOST_PAIRS: f32 = 1500.0;
/// Mending stops after this much work for each of its passes, so that a sheet with no room is given up in seconds.
const WORK_A_PASS: u64 = 25_000_000;
/// The most knots of tags that one pass tries to untie.
const MOST_KNOTS: usize = 12;
/// What a callout of the last frame must gain to move.
const MOVE: f32 = 1.5;
/// The temperature at which a clean layout is tidied.
const WARM: f32 = 0.5;

pub(crate) struct Tag<'a> {
    pub id: u32,
    pub at: Vec2,
    pub shapes: &'a [Vec2],
    pub priority: f32,
    /// The middle and the shape of its label in the last frame.
    pub previous: Option<(Vec2, u8)>,
}

pub(crate) struct Site<'a> {
    pub importance: &'a Importance,
    pub frame: Rect,
    pub obstacles: &'a [Footprint],
    pub em: f32,
    pub leader_style: LeaderStyle,
    pub align: bool,
    pub method: Method,
    pub effort: Effort,
    pub seed: u64,
}

impl Site<'_> {
    /// The least that keeps two things apart in print. Margins are a cost.
    fn clearance(&self) -> Clearance {
        Clearance {
            between_labels: Vec2::new(0.2, 0.06) * self.em,
            leader_to_label: 0.06 * self.em,
            between_leaders: 0.015,
        }
    }

    /// Each tag has its own numbers in each pass, so threads change nothing.
    fn rng(&self, tag: &Tag, pass: u32) -> fastrand::Rng {
        fastrand::Rng::with_seed(
            self.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (u64::from(pass) << 32 | u64::from(tag.id)),
        )
    }

    /// New candidates for some features that take the labels already placed into account.
    fn search_again(
        &self,
        ledger: &Ledger,
        tags: &[Tag],
        features: &[usize],
        count: usize,
        pass: u32,
        reach: f32,
    ) -> Vec<Vec<Candidate>> {
        let search = |&feature: &usize| {
            let toll =
                |candidate: &Candidate, limit: f32| ledger.burden(feature, &candidate.footprint, limit);
            self.search(&tags[feature], count, reach * self.em, toll, &mut self.rng(&tags[feature], pass))
        };
        features.par_iter().map(search).collect()
    }

    /// Tries columns around tags that still have no label, and keeps them if that seats more.
    fn untie(
        &self,
        ledger: &mut Ledger,
        tags: &[Tag],
        troubled: &[usize],
        (pass, limit): (u32, u64),
        reach: f32,
    ) {
        let (mut tried, mut knots) = (Vec::new(), 0);
        for &seed in troubled {
            if ledger.placed(seed).is_some()
                || tried.contains(&seed)
                || knots == MOST_KNOTS
                || ledger.work() > limit
            {
                continue;
            }
            let before = ledger.choices().to_vec();
            let touched = self.in_columns(
                ledger,
                tags,
                seed,
                self.em * pass as f32 / 2.0,
                0.8 + 0.4 * self.rng(&tags[seed], pass).f32(),
            );
            for round in 0..3 {
                for &feature in &touched {
                    if ledger.placed(feature).is_none() {
                        self.squeeze_in(ledger, tags, feature, pass + (round << 6), 2.0 * reach);
                    }
                }
            }
            if ledger.choices().iter().flatten().count() <= before.iter().flatten().count() {
                before.into_iter().enumerate().for_each(|(feature, choice)| ledger.set(feature, choice));
            }
            tried.extend(touched);
            knots += 1;
        }
    }

    /// Clean labels stay, while those without a good place and the ones in their way get new candidates.
    fn mend(&self, ledger: &mut Ledger, tags: &[Tag], passes: u32, rng: &mut fastrand::Rng) {
        let (mut idle, mut least) = (0, (usize::MAX, 0));
        let limit = ledger.work() + u64::from(passes) * WORK_A_PASS;
        for pass in 1..=passes {
            ledger.untangle();
            let is_troubled = |&feature: &usize| {
                ledger.placed(feature).is_none_or(|placed| placed.cost >= costs::ON_PRECIOUS)
            };
            let mut troubled: Vec<usize> = (0..tags.len()).filter(is_troubled).collect();
            let total = (ledger.choices().iter().filter(|choice| choice.is_none()).count(), troubled.len());
            (idle, least) = if total < least { (0, total) } else { (idle + 1, least) };
            if troubled.is_empty()
                || ledger.work() > limit
                || idle > if total.0 == 0 { 1 } else { passes / 3 }
            {
                return;
            }
            rng.shuffle(&mut troubled);
            troubled.sort_by_key(|&feature| ledger.placed(feature).is_some());
            troubled.truncate(MOST_MENDED.0.max(tags.len() / MOST_MENDED.1));
            let reach =
                (REACH * WIDENING.powi(pass as i32)).min(self.frame.size().max_element() / self.em / 2.0);
            troubled.retain(|&feature| {
                ledger.work() < limit && !self.squeeze_in(ledger, tags, feature, pass, reach)
            });
            if pass >= 2 && (pass % 2 == 0 || idle > 1) {
                self.untie(ledger, tags, &troubled, (pass, limit), reach);
            }
            let mut active = troubled.clone();
            for (&feature, candidates) in
                troubled.iter().zip(self.search_again(ledger, tags, &troubled, 3, pass, reach))
            {
                active.extend(
                    candidates.iter().flat_map(|candidate| ledger.blockers(feature, &candidate.footprint)),
                );
                ledger.offer(feature, candidates);
            }
            active.sort_unstable();
            active.dedup();
            if ledger.crowding(&active) * active.len() as f32 > MOST_PAIRS {
                continue;
            }
            for (&feature, candidates) in
                active.iter().zip(self.search_again(ledger, tags, &active, 3, pass << 8, reach))
            {
                ledger.offer(feature, candidates);
            }
            ledger.solve(&active, self.method, self.effort, CONFLICT / 3.0, rng);
        }
        ledger.untangle();
    }

    /// A place for each tag that can have one, and the cost of them all.
    pub fn place(&self, tags: &[Tag]) -> (Vec<Option<Candidate>>, f64) {
        let (count, passes, tidyings) = match self.effort {
            Effort::Fast => (6, 9, 1),
            Effort::Normal => (10, 15, 2),
            Effort::Best => (20, 30, 4),
        };
        let propose = |tag: &Tag| {
            let mut candidates = self.search(tag, count, REACH * self.em, |_, _| 0.0, &mut self.rng(tag, 0));
            let held = tag.previous.and_then(|(centre, shape)| {
                self.rate(
                    tag,
                    Rect::around(centre, *tag.shapes.get(usize::from(shape))?).snapped(),
                    shape,
                    f32::INFINITY,
                )
            });
            candidates.extend(held.map(|held| Candidate { cost: held.cost - MOVE, ..held }));
            candidates
        };
        let mut problem = Problem::new(self.frame, self.clearance());
        for (tag, candidates) in tags.iter().zip(tags.par_iter().map(propose).collect::<Vec<_>>()) {
            // Under any ink a label is still better than none.
            let least = candidates.iter().map(|candidate| candidate.cost).reduce(f32::min).unwrap_or(0.0);
            problem.add(
                Feature::plain(least + OMISSION * (1.0 + 0.05 * tag.priority.clamp(-3.0, 3.0)), 0),
                candidates,
            );
        }
        let rapport = |a: &Footprint, b: &Footprint| self.rapport(a, b);
        let mut ledger = Ledger::new(problem, &rapport, costs::NEIGHBOURLY.max_element() * self.em);
        let (all, rng): (Vec<usize>, _) =
            ((0..tags.len()).collect(), &mut fastrand::Rng::with_seed(self.seed));
        // After a small change, as in the viewer, the last layout is nearly right.
        let is_known = tags.iter().filter(|tag| tag.previous.is_some()).count() * 10 > tags.len() * 9;
        ledger.solve(&all, if is_known { Method::Grasp } else { self.method }, self.effort, CONFLICT, rng);
        self.mend(&mut ledger, tags, passes, rng);
        let placed: Vec<usize> =
            all.iter().copied().filter(|&feature| ledger.placed(feature).is_some()).collect();
        for round in (0..tidyings).filter(|_| !is_known) {
            let better =
                self.search_again(&ledger, tags, &placed, usize::from(round == 0) * 2, 1 << 16, REACH);
            for (&feature, mut candidates) in placed.iter().zip(better) {
                candidates.extend(self.lined_up(&ledger, feature, &tags[feature]));
                ledger.offer(feature, candidates);
            }
            ledger.solve(&placed, self.method, self.effort, WARM, rng);
        }
        ledger.untangle();
        (all.iter().map(|&feature| ledger.placed(feature).cloned()).collect(), ledger.total())
    }
}
