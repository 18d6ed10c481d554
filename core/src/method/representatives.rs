//! Of the parts that share a label, picks the one that it points at.

use super::{Eligible, EligiblePart, Method, Visibility};
use crate::grouping::grouped;
use crate::layout::Layout;
use crate::stats::ordered;

/// A label moves to another part only when that shows this many times as well.
pub(crate) const LOYALTY: f32 = 4.0;

fn merit(part: &EligiblePart, method: &dyn Method) -> f32 {
    let is_held = part.had_label() && part.visibility == Visibility::Visible;
    method.prominence(part.index) * if is_held { LOYALTY } else { 1.0 }
}

impl Eligible<'_> {
    /// Keeps one part of each group: one that is pinned, or else the one that shows best. The others lack
    /// room unless that one is placed.
    pub(super) fn keep_representatives(&mut self, method: &dyn Method, layout: &mut Layout) {
        if self.free.iter().chain(&self.pinned).all(|part| part.spec.members.is_empty()) {
            return;
        }
        let parts = self.pinned.drain(..).chain(self.free.drain(..));
        for (_, mut rivals) in grouped(parts.map(|part| (part.spec.key(), part))) {
            rivals.sort_by_cached_key(|part| (part.pin.is_none(), ordered(-merit(part, method))));
            for other in &rivals[1..] {
                layout.leave_out(other.spec, other.reason_if_unplaced());
            }
            let list = if rivals[0].pin.is_some() { &mut self.pinned } else { &mut self.free };
            list.push(rivals[0]);
        }
    }
}
