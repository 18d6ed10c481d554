//! How the weights, the threshold and a part's own side bend the method's rules.
//!
//! A weight is the exponent of its criterion, but that alone does little. Fitness saturates, and fixed limits refuse most
//! candidates before it counts. So each limit and each cost that serves a criterion follows its weight. At the usual
//! weights every factor here is 1, and the preset `thesis` has only the exponents.

use crate::layout::Side;
use crate::portable::power;
use crate::settings::{Mode, Settings, Weights};

/// The rules follow a weight only this far down, so that none is divided by zero.
const LEAST_WEIGHT: f32 = 0.1;
/// The powers of a light `leader-length` and a light `foreign-salience` that the threshold follows.
const LIGHT_LENGTH_POWER: f32 = 0.3;
const LIGHT_FOREIGN_POWER: f32 = 0.5;
/// The weights alone never raise the threshold past this, so that a label which fits well stays inside.
const MAX_THRESHOLD: f32 = 0.8;

/// What the weights multiply the threshold by. Under 1, more labels lie inside.
fn threshold_factor(weights: Weights) -> f32 {
    // The shortest leader is none, so the more that length counts, the more labels lie inside.
    let length = weights.leader_length.max(power(weights.leader_length, LIGHT_LENGTH_POWER));
    weights.own_salience * power(weights.foreign_salience.min(1.0), LIGHT_FOREIGN_POWER) / length
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    /// The kinds of label that are allowed.
    pub mode: Mode,
    /// Whether the user wants this label on its part.
    pub is_forced_inside: bool,
    /// The fitness that an internal label must reach.
    pub threshold: f32,
    /// From 0 to 1. A threshold under the preset's also accepts labels that spill over, or lie near an edge.
    pub strictness: f32,
    /// The weights, as far as the rules follow them.
    pub weights: Weights,
    /// The heaviest weight of a label outside, or 1. Costs are measured against it, so that they keep their range.
    pub heaviest: f32,
}

impl Tuning {
    pub fn new(settings: &Settings, side: Option<Side>) -> Self {
        let preset = settings.parameters();
        let mut weights = if preset.rules_follow_weights { settings.weights } else { Weights::default() };
        for weight in weights.each() {
            *weight.value = weight.value.max(LEAST_WEIGHT);
        }
        let is_forced_inside = side == Some(Side::Inside);
        let mode = match side {
            Some(Side::Outside) => Mode::External,
            Some(Side::Inside) if settings.mode == Mode::External => Mode::Mixed,
            _ => settings.mode,
        };
        let usual = settings.threshold();
        let threshold = if is_forced_inside {
            0.0
        } else {
            (usual * threshold_factor(weights)).min(usual.max(MAX_THRESHOLD))
        };
        Self {
            mode,
            is_forced_inside,
            threshold,
            strictness: (threshold / preset.threshold).min(1.0),
            weights,
            heaviest: weights.anchor_salience.max(weights.leader_length).max(1.0),
        }
    }

    /// Above 1, a deep anchor counts for more than a short leader.
    pub fn depth_bias(&self) -> f32 {
        self.weights.anchor_salience / self.weights.leader_length
    }
}
