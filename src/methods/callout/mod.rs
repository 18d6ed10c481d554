//! Callouts on a technical drawing, after Lehtinen: labels with leaders, placed freely off the ink.
//!
//! The drawing is rasterised by weight, and a box's cost is read from summed-area tables. Conflicts are costs too, so a
//! move needs only a look at its neighbours. Conflicts that remain at the end are removed. After the first annealing:
//!
//! 1. Further passes keep the clean labels, and search farther out for the rest.
//! 2. A leader may cross others on its way out of a crowd. Crossing labels then swap places.
//! 3. A knot of tags that is still enclosed gets a column on each side, matched so that leaders cannot cross.
//! 4. Each label is offered its neighbours' rows and columns, and a pair that shares one is rewarded.

mod columns;
mod costs;
mod importance;
mod proposals;
mod solver;

use glam::{UVec2, Vec2};
use mixlabel_core::geometry::{Clearance, Footprint, Leader, Rect};
use mixlabel_core::layout::Label;
use mixlabel_core::method::{EligiblePart, Method, Past, PinnedBox, Placement, Task, Timer, Visibility};
use mixlabel_core::select::{Candidate, Feature, Problem, choices_by_priority};
use mixlabel_core::settings::Effort;
use rayon::prelude::*;

use self::importance::Importance;
pub(crate) use self::importance::PROTECTED_WEIGHT;
use self::solver::{CONFLICT, FIRST_REACH, FreeSearch, FreeSource, PenaltyState, place_freely};
use crate::options::{DrawingOptions, Options};
use crate::picture::Picture;

/// Leaving a tag out costs more than two conflicts, so a solver goes through those to a better layout.
const OMISSION: f32 = 2.5 * CONFLICT;
/// How much more that costs for the tags of the highest priority than for those of the lowest.
const TOP_PRIORITY_GAIN: f32 = 0.15;
/// What a callout of the last frame must gain to move.
const MOVE: f32 = 1.5;
/// The least that keeps two things apart in print, in label heights. Margins are a cost.
const LABEL_GAP: Vec2 = Vec2::new(0.2, 0.06);
const LEADER_TO_LABEL_GAP: f32 = 0.06;
/// Leaders to nearby tags must be able to run side by side, so this is in pixels and next to nothing.
const LEADER_GAP: f32 = 0.015;

/// What a frame of a drawing has to label.
pub(crate) struct Tags {
    /// For each tag its place, if that is in the frame.
    pub anchors: Vec<Option<Vec2>>,
    /// For each item of the frame's picture, what it costs to cover: 1 for an ordinary line.
    pub weights: Vec<f32>,
}

pub(crate) struct CalloutMethod<'a> {
    pub picture: &'a Picture,
    pub tags: &'a Tags,
    pub options: &'a Options,
}

/// A tag that needs a place.
struct Tag<'a> {
    part: &'a EligiblePart<'a>,
    at: Vec2,
}

/// The drawing and its tags, from which candidates are made. A tag's index is its feature.
struct CalloutContext<'a> {
    tags: &'a [Tag<'a>],
    importance: &'a Importance,
    frame: Rect,
    obstacles: &'a [Footprint],
    line_height: f32,
    options: &'a DrawingOptions,
    seed: u64,
}

impl CalloutMethod<'_> {
    fn anchor(&self, part: &EligiblePart) -> Vec2 {
        self.tags.anchors[part.index].unwrap_or_default()
    }
}

impl Method for CalloutMethod<'_> {
    fn size(&self) -> UVec2 {
        self.picture.size
    }

    fn visibility(&self, index: usize, _past: Past) -> Visibility {
        if self.tags.anchors[index].is_some() { Visibility::Visible } else { Visibility::Hidden }
    }

    /// The leaders of the style, and then a straight one. A box on its own tag gets none.
    fn pin_candidates(&self, part: &EligiblePart, pin: &Label) -> Vec<Candidate> {
        let anchor = self.anchor(part);
        let PinnedBox { rect, shape } = PinnedBox::new(part, pin, self.picture.frame());
        let styled = self.options.drawing.leader_style.leaders(anchor, rect, self.options.line_height());
        let leaders = styled.map(Some).chain([Leader::to_box(anchor, rect)]);
        (0_u8..)
            .zip(leaders)
            .map(|(rank, leader)| {
                Candidate::new(Footprint::new(rect, leader), rank.into(), 0.0).with_shape(shape).inside()
            })
            .collect()
    }

    fn place(&self, task: Task, clock: &mut dyn Timer) -> Placement {
        let options = self.options;
        let line_height = options.line_height();
        let tags: Vec<Tag> = task.parts.iter().map(|part| Tag { part, at: self.anchor(part) }).collect();
        let anchors = tags.iter().map(|tag| tag.at);
        let importance =
            Importance::new(self.picture, &self.tags.weights, anchors, options.page_color, line_height);
        clock.lap("importance");

        let context = CalloutContext {
            tags: &tags,
            importance: &importance,
            frame: self.picture.frame(),
            obstacles: &task.obstacles,
            line_height,
            options: &options.drawing,
            seed: options.labels.seed,
        };
        let pair_cost = |a: &Footprint, b: &Footprint| context.pair_cost(a, b);
        let reach = costs::NEIGHBOURLY.max_element() * line_height;
        let mut state = PenaltyState::new(context.problem(options.labels.effort), &pair_cost, reach);
        // With nine labels in ten known from the last frame, that layout is nearly right.
        let known = task.parts.iter().filter(|part| part.previous.is_some()).count();
        let search = FreeSearch {
            solver: options.drawing.method,
            effort: options.labels.effort,
            seed: options.labels.seed,
            is_continuation: known * 10 > tags.len() * 9,
        };
        place_freely(&mut state, &context, search);
        let cost = state.total();
        let chosen = state.choices().to_vec();
        let choices = choices_by_priority(state.problem, chosen.into_iter());
        clock.lap("solve");
        Placement { choices, cost: Some(cost) }
    }
}

impl CalloutContext<'_> {
    fn clearance(&self) -> Clearance {
        Clearance {
            between_labels: LABEL_GAP * self.line_height,
            leader_to_label: LEADER_TO_LABEL_GAP * self.line_height,
            between_leaders: LEADER_GAP,
            ..Clearance::TIGHT
        }
    }

    /// The label where the tag's motion has carried it, at a discount.
    fn carried(&self, tag: &Tag) -> Option<Candidate> {
        let previous = tag.part.previous?;
        let rect =
            Rect::around(previous.rect.centre() + previous.drift, tag.part.size(previous.shape)?).snapped();
        let candidate = self.rate(tag, rect, previous.shape, f32::INFINITY)?;
        Some(Candidate { cost: candidate.cost - MOVE, ..candidate })
    }

    /// Each tag with a few candidates that take no account of the other labels.
    fn problem(&self, effort: Effort) -> Problem {
        let count = match effort {
            Effort::Fast => 6,
            Effort::Best => 20,
            _ => 10,
        };
        let proposals = self.tags.par_iter().enumerate().map(|(feature, tag)| {
            let mut candidates =
                self.search(feature, count, FIRST_REACH, |_, _| 0.0, &mut self.rng(feature, 0));
            candidates.extend(self.carried(tag));
            candidates
        });
        let mut problem = Problem::new(self.frame, self.clearance());
        for (tag, candidates) in self.tags.iter().zip(proposals.collect::<Vec<_>>()) {
            // Under any ink a label is still better than none.
            let cheapest = candidates.iter().map(|candidate| candidate.cost).reduce(f32::min).unwrap_or(0.0);
            let omission = OMISSION * (1.0 + TOP_PRIORITY_GAIN * tag.part.priority_share);
            problem.add(
                Feature { priority: tag.part.spec.priority, ..Feature::plain(cheapest + omission) },
                candidates,
            );
        }
        problem
    }
}
