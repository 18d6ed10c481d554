//! The mixed method: internal and external candidates from the fields of an id buffer.

mod anchors;
mod carried;
mod confirm;
mod costs;
mod curved;
mod inside;
mod outside;
mod pinned;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use glam::{IVec2, Vec2};

use self::anchors::Anchor;
use crate::fields::{BoxCriteria, Census, Fields, Scores, Scoring, Sums};
use crate::geometry::{Clearance, Footprint, Rect};
use crate::ids::IdImage;
use crate::layout::{LabelSpec, Previous};
use crate::scene::curves::CurveOptions;
use crate::select::{Candidate, Feature, Problem, Source};
use crate::settings::{Mode, Settings};

/// How labels on thin parts are bent, and by id the gaps between the letters of each that can be.
pub(crate) type Curves = (CurveOptions, BTreeMap<u32, u32>);

/// One frame's fields and scores, from which candidates are made.
pub(crate) struct Site<'a> {
    pub ids: &'a IdImage,
    pub census: &'a Census,
    pub fields: &'a Fields,
    pub scores: &'a Scores,
    pub sums: Sums<'a>,
    pub settings: &'a Settings,
    /// The height of a label on one line, in pixels: the unit of most distances here.
    pub em: f32,
    /// The pixels on the model's edge, found when first needed.
    pub rim: OnceLock<Vec<(IVec2, u16)>>,
    pub curves: Option<&'a Curves>,
}

/// A visible part that wants a label.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part<'a> {
    pub spec: &'a LabelSpec,
    pub previous: Option<Previous>,
    /// How many frames it has waited for room. `None` in a first frame.
    pub waited: Option<u32>,
}

impl Part<'_> {
    fn id(&self) -> u16 {
        self.spec.id as u16
    }

    fn shapes(&self) -> impl Iterator<Item = (u8, Vec2)> {
        (0..=u8::MAX).zip(self.spec.shapes.iter().copied())
    }
}

impl Site<'_> {
    fn scoring(&self) -> &Scoring {
        &self.sums.plan.scoring
    }

    fn frame(&self) -> Rect {
        Rect::at(Vec2::ZERO, self.ids.size.as_vec2())
    }

    /// The frame less a margin, so that no text touches the edge of the picture.
    fn page(&self) -> Rect {
        self.frame().grown(if self.settings.is_thesis() { 0.0 } else { -(self.em / 8.0).round() })
    }

    pub fn criteria(&self, id: u16, rect: Rect) -> BoxCriteria {
        let grid = &self.fields.grid;
        let size = grid.cells_for(rect.size());
        let low = grid.cell_at(rect.centre() - ((size - 1) * grid.cell).as_vec2() / 2.0);
        self.sums.criteria(id, low, low + size)
    }

    /// Whether a box keeps `margin` pixels from the model.
    fn is_clear(&self, rect: Rect, margin: f32) -> bool {
        let (low, high) = self.fields.grid.cells_under(rect.grown(margin));
        self.sums.is_clear(low, high)
    }

    /// Generous while there is room, and tighter on a crowded page.
    fn clearance(&self, parts: usize) -> Clearance {
        if self.settings.is_thesis() {
            return Clearance::TIGHT;
        }
        // The share of the frame's half perimeter that the labels would take in one stack.
        let load = parts as f32 * self.em / self.frame().size().element_sum();
        let crowding = ((load - 0.4) / 0.3).clamp(0.0, 1.0);
        let gap = |roomy: f32, crowded: f32| (roomy + (crowded - roomy) * crowding) * self.em;
        Clearance {
            between_labels: Vec2::new(gap(0.5, 0.35), gap(0.08, 0.0)),
            leader_to_label: gap(0.13, 0.04),
            between_leaders: gap(0.25, 0.18),
        }
    }
}

/// Makes each part's candidates in batches: a few likely ones at once, the fan only when asked.
pub(crate) struct Proposer<'a> {
    site: &'a Site<'a>,
    parts: &'a [Part<'a>],
    anchors: Vec<Vec<Anchor>>,
    /// Whether each part's squeezed candidates were made.
    squeezed: Vec<bool>,
}

impl<'a> Proposer<'a> {
    /// Parts are served in tiers of this many, the most important first, so that on a crowded
    /// page slivers do not take all the room.
    const TIER: usize = 128;
    /// Past this many parts, the less important ones get candidates only if steps are left.
    const EAGER: usize = 1024;

    pub fn new(site: &'a Site<'a>, parts: &'a [Part<'a>], obstacles: Vec<Footprint>) -> (Self, Problem) {
        use rayon::prelude::*;

        let thesis = site.settings.is_thesis();
        let levels = super::priority_levels(parts.iter().map(|part| part.spec));
        let importance: Vec<f32> =
            parts.iter().zip(&levels).map(|(part, &level)| costs::importance(site, part, level)).collect();
        let mut order: Vec<usize> = (0..parts.len()).collect();
        order.sort_by(|&a, &b| importance[b].total_cmp(&importance[a]));
        let mut ranks = vec![0; parts.len()];
        order.iter().enumerate().for_each(|(rank, &index)| ranks[index] = rank);

        let top = levels.iter().copied().max().unwrap_or(0);
        let propose = |(index, part): (usize, &Part)| {
            let anchors = if site.settings.mode == Mode::Internal {
                Vec::new()
            } else {
                site.anchors(part, anchors::MOST_ANCHORS)
            };
            let eager = thesis || ranks[index] < Self::EAGER;
            let mut candidates = site.first_batch(part, &anchors, eager);
            // In a first frame, a part with no place inside is sure to ask for its fan.
            let fanned = !thesis
                && part.waited.is_none()
                && parts.len() <= Self::TIER
                && !candidates.iter().any(|candidate| candidate.inside);
            if fanned {
                site.fan_candidates(part, &anchors, parts.len(), &mut candidates);
                candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            }
            let tier = if thesis { 0 } else { (ranks[index] / Self::TIER) as u32 };
            let bound = site.fan_bound(&anchors);
            let omit_cost = importance[index] + costs::omission(site, part, bound);
            let feature = Feature {
                omit_cost,
                // Labels of the last frame go first, so that newcomers fit in around them.
                tier: u32::from(part.previous.is_none()) << 24 | (top - levels[index]) << 16 | tier,
                greedy_limit: if thesis {
                    omit_cost
                } else {
                    costs::greedy_limit(part, omit_cost, &candidates)
                },
                capacity: site.sums.plan.capacity(site.scores, part.id()),
                bound: match part.previous {
                    _ if thesis || fanned => f32::INFINITY,
                    Some(_) => bound + costs::SQUEEZE,
                    None => bound,
                },
            };
            (anchors, (feature, candidates))
        };
        let (anchors, features): (Vec<_>, Vec<_>) = parts.par_iter().enumerate().map(propose).unzip();
        let mut problem = Problem::new(site.frame(), site.clearance(parts.len()));
        problem.obstacles = obstacles;
        for (feature, candidates) in features {
            problem.add(feature, candidates);
        }
        (Self { site, parts, anchors, squeezed: vec![false; parts.len()] }, problem)
    }
}

impl Site<'_> {
    fn first_batch(&self, part: &Part, anchors: &[Anchor], eager: bool) -> Vec<Candidate> {
        let mut batch = Vec::new();
        self.internal_candidates(part, &mut batch);
        if self.settings.mode != Mode::External {
            self.curved_candidates(part, &mut batch);
        }
        if self.settings.is_thesis() {
            self.thesis_candidates(part, &mut batch);
        } else if let Some(previous) = &part.previous {
            self.carried_candidates(part, previous, anchors, &mut batch);
        } else if eager {
            self.adjacent_candidates(part, anchors, &mut batch);
            self.direct_candidates(part, anchors, &mut batch);
        }
        costs::charge_for_change(self, part, &mut batch);
        batch
    }
}

impl Source for Proposer<'_> {
    fn more(&mut self, feature: usize) -> (Vec<Candidate>, f32) {
        let (site, part, anchors) = (self.site, &self.parts[feature], &self.anchors[feature]);
        let mut batch = Vec::new();
        if let Some(previous) =
            part.previous.as_ref().filter(|_| !std::mem::replace(&mut self.squeezed[feature], true))
        {
            site.squeezed_candidates(part, previous, &mut batch);
            costs::charge_for_change(site, part, &mut batch);
            return (batch, site.fan_bound(anchors) + costs::JUMP);
        } else if part.previous.is_some() {
            site.adjacent_candidates(part, anchors, &mut batch);
        }
        site.fan_candidates(part, anchors, self.parts.len(), &mut batch);
        costs::charge_for_change(site, part, &mut batch);
        (batch, f32::INFINITY)
    }

    fn confirm(&mut self, feature: usize, candidate: &Candidate) -> bool {
        self.site.confirm(&self.parts[feature], candidate)
    }
}
