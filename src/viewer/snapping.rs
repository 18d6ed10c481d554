//! Lines a dragged label up with its neighbours' rows and columns.

use glam::Vec2;
use mixlabel_core::geometry::{Rect, Segment};

/// Only the nearest labels count, or on a full page every place would snap.
const NEIGHBOURS: usize = 6;

/// The lines of a box that can meet another's, in shares of it: its sides and its middle across, and its middle down.
const LINES: [&[f32]; 2] = [&[0.0, 1.0, 0.5], &[0.5]];

pub(super) struct Snapped {
    pub rect: Rect,
    /// Along each line that it has snapped to.
    pub guides: Vec<Segment>,
}

/// A way to line a box up with another along one axis.
struct Alignment {
    shift: f32,
    line: f32,
    other: Rect,
}

fn nearest_alignment(rect: Rect, others: &[Rect], axis: usize) -> Option<Alignment> {
    let alignments = others.iter().flat_map(|&other| {
        LINES[axis].iter().map(move |&share| {
            let line = other.min.lerp(other.max, share)[axis];
            Alignment { shift: line - rect.min.lerp(rect.max, share)[axis], line, other }
        })
    });
    alignments.min_by(|a, b| a.shift.abs().total_cmp(&b.shift.abs()))
}

/// Moves a box by at most `reach` pixels on each axis.
pub(super) fn snap(rect: Rect, mut others: Vec<Rect>, reach: f32) -> Snapped {
    others.retain(|other| !other.overlaps(rect));
    others.sort_by(|a, b| a.distance(rect.centre()).total_cmp(&b.distance(rect.centre())));
    others.truncate(NEIGHBOURS);
    let mut shift = Vec2::ZERO;
    let mut guides = Vec::new();
    for axis in [0, 1] {
        let Some(alignment) = nearest_alignment(rect, &others, axis) else { continue };
        if alignment.shift.abs() <= reach {
            shift[axis] = alignment.shift;
            let Rect { mut min, mut max } = rect.union(alignment.other);
            min[axis] = alignment.line;
            max[axis] = alignment.line;
            guides.push(Segment::new(min, max));
        }
    }
    Snapped { rect: rect.moved(shift).snapped(), guides }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_snaps_to_a_column_and_a_row_within_reach_only() {
        let above = Rect::from_xywh([100.0, 20.0, 80.0, 16.0]);
        let beside = Rect::from_xywh([300.0, 50.0, 40.0, 32.0]);
        let snapped = |x, y| snap(Rect::from_xywh([x, y, 30.0, 16.0]), vec![above, beside], 4.0);
        assert_eq!(snapped(103.0, 55.0).rect.min, Vec2::new(100.0, 58.0));
        assert_eq!(snapped(103.0, 55.0).guides.len(), 2);
        assert_eq!(snapped(147.0, 90.0).rect.min, Vec2::new(150.0, 90.0));
        assert_eq!(snapped(110.0, 90.0).rect.min, Vec2::new(110.0, 90.0));
    }
}
