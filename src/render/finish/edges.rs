//! Finds the creases and the steps inside a part, from the depths of neighbouring pixels.

use std::ops::Range;

use mixlabel_core::simd::vectorized;
use rayon::prelude::*;

use super::{DepthRun, Pen, PixelBox, Surfaces};
use crate::render::pose::Pose;

/// On a part without creases, a surface must drop by this many pixels of the layout to make an edge.
pub(in crate::render) const MIN_STEP: f32 = 3.0;
/// A change of slope under this is no bend worth measuring.
const FLAT: f32 = 0.15;
/// Rows of pixels in one parallel task.
const STRIP: usize = 32;

/// A pixel at which the surface bends.
pub(in crate::render) struct Bend {
    pub index: usize,
    /// In radians.
    pub angle: f32,
}

/// Whether a surface with these two slopes may bend by more than the angle whose tangent is given.
#[inline(always)]
#[expect(clippy::needless_bitwise_bool, reason = "without branches, the loop is vectorised")]
fn may_bend(before: f32, after: f32, min_change: f32, tangent: f32) -> bool {
    let change = (after - before).abs();
    (change >= min_change) & (change > tangent * (1.0 + before * after))
}

impl Surfaces<'_> {
    /// The pixels at which the surface bends by more than `angle`, row by row.
    pub(in crate::render) fn bends(&self, pen: Pen, angle: f32) -> Vec<Bend> {
        let PixelBox { columns, rows } = self.covered(1);
        let limits = self.bend_limits(pen, angle);
        let strips = rows.clone().into_par_iter().step_by(STRIP).flat_map_iter(|top| {
            let mut marks = vec![0; columns.len()];
            let mut bends = Vec::new();
            for y in top..rows.end.min(top + STRIP) {
                vectorized(
                    #[inline(always)]
                    || self.mark_bends(y, &columns, limits, &mut marks),
                );
                for index in
                    memchr::memchr_iter(1, &marks).map(|mark| y * self.width() + columns.start + mark)
                {
                    bends.push(Bend { index, angle: self.greatest_bend(index, pen) });
                }
            }
            bends.retain(|bend| bend.angle > angle);
            bends
        });
        strips.collect()
    }

    fn bend_limits(&self, pen: Pen, angle: f32) -> BendLimits {
        let has_creases = |pose: &Pose| self.ids.extents().ids().any(|id| pose.model.has_creases(id.into()));
        // Behind a ghost there may be parts that the ids do not tell of.
        let is_organic = self.covers.is_empty() && !self.pose.is_some_and(has_creases);
        let min_change = if is_organic { FLAT.max(MIN_STEP * pen.scale) } else { FLAT };
        BendLimits { pen_scale: pen.scale, min_change, tangent: angle.tan() }
    }

    /// Marks the pixels of a run at which [`Self::bend`] may be over the limits. It is far quicker, and most are not.
    #[inline(always)]
    #[expect(clippy::needless_bitwise_bool, reason = "without branches, the loop is vectorised")]
    fn mark_bends(&self, y: usize, columns: &Range<usize>, limits: BendLimits, marks: &mut [u8]) {
        let Some(pose) = self.pose else { return };
        let scale = pose.depth_scale;
        let DepthRun { own, left, right, above, below } = DepthRun::new(self, y, columns);
        let marks = &mut marks[..own.len()];
        let BendLimits { pen_scale, min_change, tangent } = limits;
        for x in 0..own.len() {
            let depth = own[x];
            let to_slope = scale.at(depth) * pen_scale;
            let across =
                may_bend((depth - left[x]) * to_slope, (right[x] - depth) * to_slope, min_change, tangent);
            let down =
                may_bend((depth - above[x]) * to_slope, (below[x] - depth) * to_slope, min_change, tangent);
            marks[x] = u8::from((depth > 0.0) & (across | down));
        }
    }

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
        if id.is_background() || self.solid_id(index - stride) != id || self.solid_id(index + stride) != id {
            return 0.0;
        }
        if change < MIN_STEP * pen.scale && !pose.model.has_creases(id.into()) {
            return 0.0;
        }
        change.atan2(1.0 + before * after)
    }

    /// The greater of the bends across and down.
    #[inline]
    fn greatest_bend(&self, index: usize, pen: Pen) -> f32 {
        self.bend(index, 1, pen).max(self.bend(index, self.width(), pen))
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

/// What a bend must exceed on any part.
#[derive(Clone, Copy)]
struct BendLimits {
    pen_scale: f32,
    /// The least change of slope.
    min_change: f32,
    /// The tangent of the angle.
    tangent: f32,
}
