//! Turns fitness into additive costs. One unit is a factor of e in fitness.

use glam::Vec2;

use super::context::MixedContext;

use crate::fields::raised;
use crate::geometry::Segment;
use crate::layout::{Kind, Previous};
use crate::method::EligiblePart;
use crate::portable::{exp, ln, power};
use crate::select::Candidate;

/// An internal label that passes the threshold costs less than this, and a perfect one nothing.
const INTERNAL: f32 = 1.35;
/// The least cost of a label beside its part. Any internal label that passes is cheaper.
const ADJACENT: f32 = 1.6;
/// The least cost of a label with a leader.
const EXTERNAL: f32 = 1.9;
/// An internal label under the threshold: more than any other, less than none. Its unfitness adds
/// only a share, so that the sum stays under [`OMISSION`].
const FALLBACK: f32 = 18.0;
const FALLBACK_SHARE: f32 = 0.125;
/// Leaving out the smallest part.
const OMISSION: f32 = 22.0;
/// Leaving it out of a later frame, over its lowest cost: enough to take a free place, not to make others jump.
const NEWCOMER: f32 = 3.0;
/// Under this load a page has room for all, and a label that is missing would be noticed more than one that jumps.
const EMPTY_LOAD: f32 = 0.25;
/// Added to that for each frame that it has waited, up to a number of them.
const IMPATIENCE: f32 = 0.5;
const PATIENCE: u32 = 18;
/// Added for each factor of e by which a part's area is above that of the smallest, in pixels.
const OMISSION_BY_AREA: f32 = 1.2;
const SMALLEST_AREA: f32 = 16.0;
/// Added for each level of priority; more than area can make up.
const OMISSION_BY_PRIORITY: f32 = 50.0;
/// The costs of labels outside grow with this power of the heaviest weight, so that it still wins over a small gain.
const HEAVY_POWER: f32 = 0.3;
/// A label on two lines is a little harder to read.
const WRAPPED: f32 = 0.2;

/// The cost of a move rises smoothly towards that of a jump. At this many label heights it is about two thirds of it.
const JUMP_DISTANCE: f32 = 1.1;
/// From this many times as far, nothing is left to rise. Most candidates lie farther, and `exp` is slow there.
const FULL_JUMP: f32 = 2.1;
/// Following its part counts as at most this many label heights towards a jump.
const FOLLOWING: f32 = 0.5;
/// A move of this many pixels comes from rounding to whole ones, and is free.
const ROUNDING: f32 = 0.75;
/// What a label must gain to jump.
pub(super) const JUMP: f32 = 5.2;
/// What it must gain to move closer to its neighbours than a new label may be.
pub(super) const SQUEEZE: f32 = 0.8;
/// What it must gain to take a leader, and to give its leader up. One that lost its place on its part
/// would often lose it again.
const FLIP_OUT: f32 = 3.0;
const FLIP_IN: f32 = 4.8;
/// What it must gain to change between one line and two.
const RESHAPE: f32 = 0.5;
/// What it must gain to stir at all.
const STIR: f32 = 0.02;
/// And so much more among moving parts, where what is gained in one frame is lost again a few frames later.
const STIR_AMONG_MOVING: f32 = 1.2;
/// The most that standing still costs the label of a moving part. That is less than any jump, since the part comes back.
const STANDING_STILL: f32 = EXTERNAL + JUMP;
/// What its anchor must gain to let go of the surface, and to move by one label height.
const LET_GO: f32 = 0.15;
const ANCHOR_MOVE: f32 = 0.1;
/// Past this many label heights, one new anchor is as foreign as another.
const MAX_ANCHOR_MOVE: f32 = 4.0;
/// What another part must gain to take a label's room.
const EVICTION: f32 = 5.5;

/// `-ln(fitness)`, levelling off so that with heavy weights a label is still better than none.
fn unfitness(fitness: f32) -> f32 {
    const KNEE: f32 = 8.0;
    let cost = -ln(fitness.max(f32::MIN_POSITIVE));
    if cost > KNEE { KNEE + (cost - KNEE).ln_1p() } else { cost }
}

/// What a label outside pays for its shape. One inside pays half. In a composed figure, each shape has more lines
/// than the one before it.
pub(super) fn shape(context: &MixedContext, shape: u8) -> f32 {
    WRAPPED * f32::from(if context.composition.is_some() { shape } else { shape.min(1) })
}

/// `threshold` is the fitness that this label must reach to count as a good one.
pub fn internal(fitness: f32, threshold: f32) -> f32 {
    if fitness >= threshold {
        INTERNAL * unfitness(fitness) / (unfitness(fitness) + 1.0)
    } else {
        FALLBACK + unfitness(fitness) * FALLBACK_SHARE
    }
}

/// The unfitness of a label outside, measured against the heaviest weight.
fn outer_unfitness(context: &MixedContext, fitness: f32) -> f32 {
    let heaviest = context.usual_tuning.heaviest;
    power(heaviest, HEAVY_POWER) * unfitness(raised(fitness.max(f32::MIN_POSITIVE), heaviest.recip()))
}

pub(super) fn adjacent(context: &MixedContext, fitness: f32) -> f32 {
    ADJACENT + outer_unfitness(context, fitness)
}

pub(super) fn external(context: &MixedContext, fitness: f32) -> f32 {
    EXTERNAL + outer_unfitness(context, fitness)
}

/// Ranks parts: by priority, then by having had a label, then by area.
pub(super) fn importance(context: &MixedContext, part: &EligiblePart) -> f32 {
    let area = (context.extents.part(part.id()).count as f32 / SMALLEST_AREA).max(1.0);
    let held = if part.had_label() { EVICTION } else { 0.0 };
    OMISSION_BY_AREA * ln(area) + OMISSION_BY_PRIORITY * part.priority_level as f32 + held
}

/// What leaving a part out costs besides its importance. `least_cost` is its lowest possible cost.
pub(super) fn omission(context: &MixedContext, part: &EligiblePart, least_cost: f32) -> f32 {
    match part.waited {
        _ if part.is_fixed() => OMISSION,
        Some(_) if part.previous.is_some() && context.load() < EMPTY_LOAD => OMISSION,
        Some(frames) if !context.settings.keeps_poor_internal() && least_cost.is_finite() => {
            (least_cost + NEWCOMER + IMPATIENCE * frames.min(PATIENCE) as f32).min(OMISSION)
        }
        _ => OMISSION,
    }
}

/// A label of the last frame that would have to jump waits until all others have their places.
pub(super) fn greedy_limit(part: &EligiblePart, omit_cost: f32, candidates: &[Candidate]) -> f32 {
    let cheapest = candidates.iter().map(|candidate| candidate.cost).fold(f32::INFINITY, f32::min);
    let near = candidates.iter().any(|candidate| candidate.footprint.snug);
    match part.waited {
        None => omit_cost,
        Some(_) if near => (cheapest + SQUEEZE).min(omit_cost),
        Some(_) => 0.0,
    }
}

/// Adds what each candidate costs for differing from the label of the last frame, or from one that is being revised.
pub(super) fn charge_for_change(context: &MixedContext, part: &EligiblePart, candidates: &mut [Candidate]) {
    if context.to_revise.is_some() {
        for candidate in &mut *candidates {
            candidate.cost += context.revision_cost(part, candidate);
        }
    }
    let Some(previous) = &part.previous else { return };
    let lets_its_part_travel = context.is_moving(part) && !previous.is_fixed;
    for candidate in candidates {
        let moving = movement(previous, candidate.centre(), context.line_height);
        if lets_its_part_travel && moving == 0.0 {
            candidate.cost = candidate.cost.min(STANDING_STILL);
        }
        candidate.cost += moving;
        if context.has_moving_parts && moving > 0.0 {
            candidate.cost += STIR_AMONG_MOVING;
        }

        if candidate.kind() != previous.kind {
            candidate.cost += if candidate.kind() == Kind::External { FLIP_OUT } else { FLIP_IN };
        } else if candidate.shape != previous.shape {
            candidate.cost += RESHAPE;
        }
        if let Some(leader) = candidate.footprint.leader
            && previous.kind == Kind::External
            && leader.anchor.floor() != previous.hold.floor()
        {
            let slipped = leader.anchor.distance(previous.hold) / context.line_height;
            candidate.cost += LET_GO + ANCHOR_MOVE * slipped.min(MAX_ANCHOR_MOVE);
        }
    }
}

/// The cost of moving a label's middle to `centre`.
fn movement(previous: &Previous, centre: Vec2, line_height: f32) -> f32 {
    let was = previous.rect.centre();
    let carried = was + previous.drift;
    // A label with a leader may stand still or follow its anchor; one without must follow its part.
    let rest = Segment::new(if previous.kind == Kind::External { was } else { carried }, carried);
    let stray = (rest.distance(centre) - ROUNDING).max(0.0) / line_height;
    if stray == 0.0 {
        return 0.0;
    }
    // A step that adds to the part's own motion is seen as one longer move.
    let seen = (centre.distance(was) / line_height).clamp(stray, stray + FOLLOWING);
    let distance = stray.midpoint(seen) / JUMP_DISTANCE;
    let unfinished = if distance < FULL_JUMP { exp(-distance.powi(4)) } else { 0.0 };
    STIR + (JUMP - STIR) * (1.0 - unfinished)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Rect;

    #[test]
    fn the_cost_of_a_move_has_no_step() {
        let previous = Previous::at_rest(Rect::from_xywh([0.0, 0.0, 40.0, 16.0]));
        let costs: Vec<f32> = (0..600_u16)
            .map(|tenths| movement(&previous, Vec2::new(20.0 + f32::from(tenths) / 10.0, 8.0), 16.0))
            .collect();
        assert_eq!(costs[0], 0.0);
        assert!((costs[599] - JUMP).abs() < 0.01);
        assert!(costs.windows(2).all(|pair| (0.0..JUMP / 100.0).contains(&(pair[1] - pair[0]))));
    }
}
