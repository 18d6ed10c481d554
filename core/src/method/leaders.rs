//! The leaders that each style allows.

use glam::Vec2;

use crate::geometry::{Leader, Rect};
use crate::settings::LeaderStyle;

impl LeaderStyle {
    /// The leaders of this style that reach from an anchor to a box, the preferred one first.
    #[inline]
    #[doc(hidden)]
    pub fn leaders(self, anchor: Vec2, rect: Rect, line_height: f32) -> impl Iterator<Item = Leader> {
        let leaders = match self {
            Self::Straight => [Leader::to_box(anchor, rect), None],
            Self::Elbow => [Leader::to_side(anchor, rect, Leader::SHOULDER * line_height), None],
            Self::Orthogonal => [0, 1].map(|axis| Leader::orthogonal(anchor, rect, axis)),
        };
        leaders.into_iter().flatten()
    }
}
