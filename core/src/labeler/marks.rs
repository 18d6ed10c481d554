//! Gives each marked point a small disc in the id buffer. Labels then keep off it as they do off any part.

use std::collections::HashSet;

use super::discs::{Disc, with_discs};
use crate::geometry::Rect;
use crate::ids::IdImage;
use crate::layout::{History, LabelSpec, Mark};
use crate::method::Request;
use crate::stats::ordered;
use crate::stats::spread_seed;

/// The radius of a disc, in label heights, and in pixels at least.
const RADIUS: f32 = 0.22;
const MIN_RADIUS: f32 = 1.5;
/// A frame tries at most as many points as would stack up to this share of its half perimeter. More find no room.
const MAX_LOAD: f32 = 1.2;
/// Where there are more, a later frame tries this many besides those that have a label.
const NEWCOMERS: usize = 4;

struct Contender<'a> {
    spec: &'a LabelSpec,
    mark: Mark,
    /// Whether it is pinned, or has had a label in the last frame.
    is_settled: bool,
}

/// Keeps the points that have a chance of a label. Those of one priority take turns from frame to frame.
fn thin_out(contenders: &mut Vec<Contender>, limit: usize, history: &History) {
    let mut waiting: Vec<Contender> = contenders.extract_if(.., |point| !point.is_settled).collect();
    // A disc that appeared under a label would drive it away.
    let boxes: Vec<Rect> = history.boxes().collect();
    let lowest = contenders.iter().map(|point| point.spec.priority).fold(f32::INFINITY, f32::min);
    waiting.retain(|point| {
        point.spec.priority > lowest || !boxes.iter().any(|rect| rect.contains(point.mark.at))
    });
    let turn = |point: &Contender| spread_seed(history.frames << u32::BITS | u64::from(point.spec.id));
    waiting.sort_by_cached_key(turn);
    waiting.sort_by_cached_key(|point| ordered(-point.spec.priority));
    waiting.truncate(if history.frames == 0 { limit } else { NEWCOMERS });
    contenders.append(&mut waiting);
}

/// `None` if no point shows.
pub(super) fn ids_with_marks(ids: &IdImage, request: &Request, history: &History) -> Option<IdImage> {
    let frame = Rect::of_size(ids.size);
    let pinned: HashSet<u32> = request.pins.iter().map(|pin| pin.label.id).collect();
    let contenders = request.specs.iter().filter(|spec| !spec.shapes.is_empty()).filter_map(|spec| {
        let mark = spec.mark().filter(|mark| frame.contains(mark.at))?;
        let had_label = history.has_label(spec.id);
        (had_label || mark.has_arrived(history.has_long_shown(spec.id))).then(|| Contender {
            spec,
            mark,
            is_settled: had_label || pinned.contains(&spec.id),
        })
    });
    let mut contenders: Vec<Contender> = contenders.collect();
    if contenders.is_empty() {
        return None;
    }
    let line_height = request.line_height();
    let limit = (MAX_LOAD * frame.size().element_sum() / line_height) as usize;
    if contenders.len() > limit {
        thin_out(&mut contenders, limit, history);
    }
    let radius = (RADIUS * line_height).max(MIN_RADIUS);
    let discs = contenders.iter().map(|point| Disc {
        id: point.spec.id,
        centre: point.mark.at,
        radius,
        is_named: true,
    });
    Some(with_discs(ids, &discs.collect::<Vec<_>>(), frame))
}
