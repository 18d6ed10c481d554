//! Marks that lie far from all the rest, and would shrink the drawing to a dot.

use glam::DVec2;
use mixlabel_core::geometry::Bounds;
use mixlabel_core::stats::median;

use crate::scene::drawing::Mark;

/// A stray mark is this many times as far from the middle as any other reaches.
const DISTANCE: f64 = 8.0;
/// Under half of the marks may be strays, and no more than a few or one in a hundred.
const FEW: usize = 3;
const MARKS_A_STRAY: usize = 100;

pub(super) struct Strays {
    pub count: usize,
    /// Around all other marks.
    pub rest: Bounds,
}

pub(super) fn find(marks: &[Mark]) -> Option<Strays> {
    let mut boxes: Vec<Bounds> = marks.iter().map(|mark| Bounds::of(mark.body.points())).collect();
    boxes.retain(|bounds| bounds.min.cmple(bounds.max).all());
    let middle = DVec2::from([0, 1].map(|axis| median(boxes.iter().map(|bounds| bounds.centre()[axis]))));
    let reach = |bounds: &Bounds| (bounds.min - middle).abs().max((bounds.max - middle).abs()).max_element();
    boxes.sort_unstable_by(|a, b| reach(b).total_cmp(&reach(a)));
    let most = (boxes.len() / MARKS_A_STRAY).max(FEW).min(boxes.len().saturating_sub(1) / 2);
    // A frame or a long line reaches far too, but comes near the middle.
    let count = (1..=most).rev().find(|&count| {
        let rest = reach(&boxes[count]);
        rest > 0.0 && boxes[..count].iter().all(|stray| stray.distance(middle) > DISTANCE * rest)
    })?;
    Some(Strays {
        count,
        rest: Bounds::of(boxes[count..].iter().flat_map(|bounds| [bounds.min, bounds.max])),
    })
}
