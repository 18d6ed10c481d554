//! Finds the creases and the steps inside a part, from the depths of neighbouring pixels.

use super::{Pen, Surfaces};

/// On a part without creases, a surface must drop by this many pixels of the layout to make an edge.
const MIN_STEP: f32 = 3.0;
/// A change of slope under this is no bend worth measuring.
const FLAT: f32 = 0.15;

impl Surfaces<'_> {
    /// The angle, in radians, by which the surface bends at a pixel, between the two that lie `stride` before
    /// and after it. 0 where another part is there, since the outline then shows that.
    #[inline]
    pub(super) fn bend(&self, index: usize, stride: usize, pen: Pen) -> f32 {
        let Some(pose) = self.pose else { return 0.0 };
        let depth = self.depths[index];
        // Depth values are linear across a plane, in perspective too.
        let to_slope = pose.depth_scale.at(depth) * pen.scale;
        let before = (depth - self.depths[index - stride]) * to_slope;
        let after = (self.depths[index + stride] - depth) * to_slope;
        let change = (after - before).abs();
        if change < FLAT {
            return 0.0;
        }
        let id = self.solid_id(index);
        if id == 0 || self.solid_id(index - stride) != id || self.solid_id(index + stride) != id {
            return 0.0;
        }
        if !pose.model.parts[usize::from(id) - 1].has_creases && change < MIN_STEP * pen.scale {
            return 0.0;
        }
        change.atan2(1.0 + before * after)
    }

    /// The whole angle of an edge that passes nearer to this pixel than to its neighbours along `stride`, and
    /// how far towards the next one it lies.
    #[inline]
    pub(super) fn edge(&self, index: usize, stride: usize, pen: Pen) -> Option<Edge> {
        let own = self.bend(index, stride, pen);
        if own == 0.0 {
            return None;
        }
        let before = self.bend(index - stride, stride, pen);
        let after = self.bend(index + stride, stride, pen);
        if own < before || own <= after {
            return None;
        }
        // An edge between two pixels shares its angle out between them.
        let angle = own + before.max(after);
        Some(Edge { angle, shift: (after - before) / angle })
    }
}

pub(super) struct Edge {
    pub angle: f32,
    /// In pixels.
    pub shift: f32,
}
