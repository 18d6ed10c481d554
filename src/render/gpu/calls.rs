//! Turns draws into few calls: one for all instances of a mesh at one level of detail.

use std::ops::Range;

use mixlabel_core::grouping::grouped;

use super::upload::UploadedModel;
use crate::render::detail::LevelledDraw;
use crate::render::pose::{Draw, Pose};

/// A lone instance leaves out runs of this many clusters that lie outside the frame. Shorter ones are not worth a call.
const RUN: usize = 64;

#[derive(Debug)]
pub(super) struct Call {
    pub indices: Range<u32>,
    pub instances: Range<u32>,
    /// The index of its texture; one past the last for none.
    pub texture: usize,
    pub culls: bool,
}

/// The stretches of a draw's triangles that may show.
fn shown_triangles(levelled: &LevelledDraw) -> Vec<Range<u32>> {
    let mut stretches: Vec<Range<u32>> = Vec::new();
    for run in levelled.clusters.list.chunks(RUN) {
        if run.iter().all(|cluster| levelled.frustum.cover(cluster.bounds).is_none()) {
            continue;
        }
        let start = run[0].triangle_range().start;
        let end = run[run.len() - 1].triangle_range().end;
        match stretches.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => stretches.push(start..end),
        }
    }
    stretches
}

/// The calls for some draws, whose instance data is added to `instances`.
pub(super) fn calls(
    pose: &Pose,
    model: &UploadedModel,
    draws: &[LevelledDraw],
    instances: &mut Vec<Draw>,
) -> Vec<Call> {
    // Near parts first, so that most of what is hidden fails the depth test early.
    let mut near_first: Vec<&LevelledDraw> = draws.iter().collect();
    near_first.sort_by(|a, b| b.nearest.total_cmp(&a.nearest));
    let keyed = near_first.into_iter().map(|levelled| {
        let draw = levelled.draw;
        let texture = pose.batch(draw).texture.unwrap_or(pose.model.textures.len());
        ((model.first_index(levelled), texture, draw.culls != 0), levelled)
    });
    let mut calls = Vec::new();
    for ((first_index, texture, culls), alike) in grouped(keyed) {
        let first_instance = instances.len() as u32;
        instances.extend(alike.iter().map(|levelled| levelled.draw));
        let whole = 0..alike[0].clusters.triangle_count() as u32;
        let stretches = if let [only] = alike[..] { shown_triangles(only) } else { Vec::from([whole]) };
        calls.extend(stretches.into_iter().map(|triangles| Call {
            indices: first_index + 3 * triangles.start..first_index + 3 * triangles.end,
            instances: first_instance..instances.len() as u32,
            texture,
            culls,
        }));
    }
    calls
}
