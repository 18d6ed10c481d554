//! Turns the user's priorities, which are any numbers, into small whole levels.
//!
//! Only their order counts. The levels steer a method's solver, and `select::enforce_priority` has the last word.

use super::EligiblePart;
use crate::stats::ordered;

/// More levels than this are merged, to keep costs within the precision of an `f32`.
const MAX_LEVELS: usize = 32;

pub(super) fn assign_levels(parts: &mut [EligiblePart]) {
    let mut distinct: Vec<f32> = parts.iter().map(|part| part.spec.priority).collect();
    distinct.sort_by_cached_key(|&priority| ordered(priority));
    distinct.dedup();
    for part in parts {
        let rank = distinct.partition_point(|&lower| lower < part.spec.priority);
        part.priority_level = (rank * distinct.len().min(MAX_LEVELS) / distinct.len()) as u32;
        part.priority_share = rank as f32 / (distinct.len() - 1).max(1) as f32;
    }
}
