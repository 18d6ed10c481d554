//! Joins segments into long strokes, with no more points than print can show.

use glam::{IVec2, Vec2};
use hashbrown::HashMap;
use mixlabel_core::geometry::{Segment, cells_within};

/// In pixels: ends this near each other are joined, and a stroke strays from its segments by at most this. At 2,400 dpi,
/// a dot is 0.03 points wide.
const JOINED: f32 = 0.04;
const TOLERANCE: f32 = 0.015;
/// A stroke does not go on along a segment that turns back by more than this cosine.
const REVERSAL: f32 = -0.98;

/// Leaves out the points that make no difference, after Douglas and Peucker.
fn simplified(points: &[Vec2]) -> Vec<Vec2> {
    let mut kept = vec![points[0]];
    let mut start = 0;
    let mut ends = vec![points.len() - 1];
    while let Some(&end) = ends.last() {
        let chord = Segment::new(points[start], points[end]);
        let strays = (start + 1..end).map(|index| (index, chord.distance(points[index])));
        let too_far = strays.filter(|&(_, distance)| distance > TOLERANCE);
        if let Some((farthest, _)) = too_far.max_by(|a, b| a.1.total_cmp(&b.1)) {
            ends.push(farthest);
        } else {
            kept.push(points[end]);
            start = end;
            ends.pop();
        }
    }
    kept
}

fn cell(point: Vec2) -> IVec2 {
    (point / JOINED).floor().as_ivec2()
}

struct Unused<'a> {
    segments: &'a [Segment],
    is_used: Vec<bool>,
    /// The segments that have an end in each cell.
    by_cell: HashMap<IVec2, Vec<usize>>,
}

impl Unused<'_> {
    /// Takes the segment that goes on most straightly from the end of `last`, turned to start there.
    fn take_next(&mut self, last: Segment) -> Option<Segment> {
        let heading = last.vector().normalize_or_zero();
        let near = cells_within(1).filter_map(|step| self.by_cell.get(&(cell(last.end) + step))).flatten();
        let turned = near.filter(|&&index| !self.is_used[index]).filter_map(|&index| {
            let Segment { start, end } = self.segments[index];
            let is_forwards = start.distance(last.end) <= end.distance(last.end);
            let next = if is_forwards { Segment::new(start, end) } else { Segment::new(end, start) };
            let straightness = heading.dot(next.vector().normalize_or_zero());
            let gap = next.start.distance(last.end);
            // A segment that starts at the very point comes first, or a tiny one would be stepped over.
            (gap <= JOINED && straightness > REVERSAL).then_some((
                index,
                next,
                straightness - gap / TOLERANCE,
            ))
        });
        let (index, next, _) = turned.max_by(|a, b| a.2.total_cmp(&b.2))?;
        self.is_used[index] = true;
        Some(next)
    }

    fn extend(&mut self, mut last: Segment, points: &mut Vec<Vec2>) {
        while let Some(next) = self.take_next(last) {
            points.push(next.end);
            last = next;
        }
    }
}

/// Strokes that cover the segments, whichever way those run.
pub(super) fn strokes(segments: &[Segment]) -> Vec<Vec<Vec2>> {
    let mut unused = Unused { segments, is_used: vec![false; segments.len()], by_cell: HashMap::new() };
    for (index, segment) in segments.iter().enumerate() {
        for end in [segment.start, segment.end] {
            unused.by_cell.entry(cell(end)).or_default().push(index);
        }
    }
    let mut strokes = Vec::new();
    for (index, &first) in segments.iter().enumerate() {
        if !std::mem::replace(&mut unused.is_used[index], true) {
            let mut points = vec![first.end, first.start];
            unused.extend(Segment::new(first.end, first.start), &mut points);
            points.reverse();
            unused.extend(first, &mut points);
            strokes.push(simplified(&points));
        }
    }
    strokes
}

/// The loops of segments of which as many start at each point as end there.
pub(super) fn loops(segments: &[Segment]) -> Vec<Vec<Vec2>> {
    let key = |point: Vec2| point.to_array().map(f32::to_bits);
    let mut ends_by_start: HashMap<[u32; 2], Vec<Vec2>> = HashMap::new();
    for segment in segments {
        ends_by_start.entry(key(segment.start)).or_default().push(segment.end);
    }
    let mut loops = Vec::new();
    for segment in segments {
        let mut points = vec![segment.start];
        while let Some(next) = ends_by_start.get_mut(&key(points[points.len() - 1])).and_then(Vec::pop) {
            points.push(next);
        }
        if points.len() > 1 {
            loops.push(simplified(&points));
        }
    }
    loops
}
