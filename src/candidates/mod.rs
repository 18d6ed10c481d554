//! Proposes places for labels. Each method is a module here; `select` chooses among the results.

pub(crate) mod arc;
pub(crate) mod callout;
pub(crate) mod map;
pub(crate) mod mixed;

use crate::layout::LabelSpec;

/// For each spec, its priority as a small whole number: equal priorities share one.
pub(crate) fn priority_levels<'a>(specs: impl Iterator<Item = &'a LabelSpec> + Clone) -> Vec<u32> {
    /// More levels than this are merged, to keep costs within the precision of an `f32`.
    const MOST_LEVELS: usize = 32;
    let mut distinct: Vec<f32> = specs.clone().map(|spec| spec.priority).collect();
    distinct.sort_by(f32::total_cmp);
    distinct.dedup();
    let level = |spec: &LabelSpec| {
        let rank = distinct.partition_point(|&lower| lower < spec.priority);
        (rank * distinct.len().min(MOST_LEVELS) / distinct.len()) as u32
    };
    specs.map(level).collect()
}
