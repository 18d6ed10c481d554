//! Where a box of a mesh comes to lie in the frame, if anywhere.

use glam::{Mat4, Vec2, Vec3A, Vec4, Vec4Swizzles};

use super::pose::{Draw, Pose};
use super::to_samples;
use crate::scene::BoundingBox;

/// What a box may cover, in device coordinates.
#[derive(Clone, Copy)]
pub(super) struct Cover {
    pub low: Vec2,
    pub high: Vec2,
    /// The greatest depth in it.
    pub nearest: f32,
}

/// What is shown of space, in the coordinates of one draw's mesh.
#[derive(Clone, Copy)]
pub(super) struct Frustum {
    /// To the clip space of the samples, with the draw's depth bias.
    pub to_clip: Mat4,
    /// What has a positive distance from this plane is cut away.
    pub clip_plane: Vec4,
}

impl Frustum {
    pub fn of_model(pose: &Pose) -> Self {
        Self { to_clip: to_samples(pose), clip_plane: pose.clip }
    }

    /// The same, from the coordinates of the model to those of a draw's mesh.
    pub fn of_draw(&self, draw: &Draw) -> Self {
        let matrix = Mat4::from(draw.matrix());
        let mut to_clip = self.to_clip * matrix;
        to_clip.w_axis.z += draw.depth_bias;
        Self { to_clip, clip_plane: matrix.transpose() * self.clip_plane }
    }

    /// `None` if nothing in the box can show.
    #[inline]
    pub fn cover(&self, bounds: BoundingBox) -> Option<Cover> {
        /// Rounding may move a corner this far out of its box.
        const ROUNDING: f32 = 1e-6;
        let centre = Vec3A::from(bounds.centre()).extend(1.0);
        let half = Vec3A::from(bounds.size()) / 2.0 + ROUNDING;
        let is_beyond = |plane: Vec4| plane.dot(centre) > Vec3A::from_vec4(plane).abs().dot(half);
        if is_beyond(self.clip_plane) {
            return None;
        }
        let is_outside = || {
            let [x, y, z, w] = self.to_clip.transpose().to_cols_array_2d().map(Vec4::from);
            [x - w, -x - w, y - w, -y - w, z - w].into_iter().any(is_beyond)
        };
        let Mat4 { x_axis, y_axis, z_axis, .. } = self.to_clip;
        let middle = self.to_clip * centre;
        let least_w = middle.w - Vec3A::new(x_axis.w, y_axis.w, z_axis.w).abs().dot(half);
        if least_w <= 0.0 {
            // Part of it lies behind the eye, so the rest may reach anywhere.
            return (!is_outside()).then_some(Cover {
                low: Vec2::NEG_ONE,
                high: Vec2::ONE,
                nearest: f32::MAX,
            });
        }
        // How far a step along each axis moves a point on the screen.
        let device = middle / middle.w;
        let step = |axis: Vec4| (axis - device * axis.w).abs();
        let reach = (step(x_axis) * half.x + step(y_axis) * half.y + step(z_axis) * half.z) / least_w;
        let low = (device - reach).xy();
        let high = (device + reach).xy();
        let is_inside = low.min_element() >= -1.0 && high.max_element() <= 1.0;
        (is_inside || !is_outside()).then_some(Cover { low, high, nearest: device.z + reach.z })
    }
}
