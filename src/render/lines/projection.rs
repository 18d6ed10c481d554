//! From a draw's vertices to the page, less what the clipping plane and the near plane cut away.

use glam::{Affine3A, Vec2, Vec3, Vec4};

use crate::render::pose::{Draw, Pose};

/// A ghost that is this opaque hides lines as a solid part does.
const NEARLY_SOLID: f32 = 0.8;
/// Context lies under all else, so its depths are lowered by their whole range.
const CONTEXT_DEPTH: f32 = -1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    Solid,
    /// It hides nothing.
    Ghost,
    Context,
}

/// A point of the model, and the same in clip space.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub point: Vec3,
    pub clip: Vec4,
}

impl Corner {
    fn lerp(self, other: Self, share: f32) -> Self {
        Self { point: self.point.lerp(other.point, share), clip: self.clip.lerp(other.clip, share) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Projection<'a> {
    pub pose: &'a Pose,
    pub draw: &'a Draw,
    pub layer: Layer,
    matrix: Affine3A,
}

/// The convex polygon on the side of a plane where `beyond` is not positive.
fn cut(polygon: &[Corner], beyond: impl Fn(Corner) -> f32) -> Vec<Corner> {
    let mut kept = Vec::new();
    for (from, to) in mixlabel_core::geometry::edges(polygon) {
        if beyond(from) <= 0.0 {
            kept.push(from);
        }
        kept.extend(crossing([from, to], &beyond));
    }
    kept
}

/// Where an edge passes through a plane. Both its directions give the very same point.
fn crossing([from, to]: [Corner; 2], beyond: impl Fn(Corner) -> f32) -> Option<Corner> {
    let [inner, outer] = if beyond(from) <= 0.0 { [from, to] } else { [to, from] };
    let is_crossing = beyond(inner) <= 0.0 && beyond(outer) > 0.0;
    is_crossing.then(|| inner.lerp(outer, beyond(inner) / (beyond(inner) - beyond(outer))))
}

impl<'a> Projection<'a> {
    pub fn of_all_draws(pose: &'a Pose) -> Vec<Self> {
        let solid = pose.solid.iter().map(|draw| (draw, Layer::Solid));
        let ghosts = pose
            .ghosts
            .iter()
            .map(|draw| (draw, if draw.color[3] >= NEARLY_SOLID { Layer::Solid } else { Layer::Ghost }));
        let context = pose.context.iter().map(|draw| (draw, Layer::Context));
        let all = solid.chain(ghosts).chain(context);
        all.map(|(draw, layer)| Self { pose, draw, layer, matrix: draw.matrix() }).collect()
    }

    /// `position` is in the coordinates of the mesh.
    pub fn corner(&self, position: Vec3) -> Corner {
        let point = self.matrix.transform_point3(position);
        Corner { point, clip: self.draw.biased(self.pose.to_clip * point.extend(1.0)) }
    }

    fn beyond_cut(&self, corner: Corner) -> f32 {
        self.pose.clip.dot(corner.point.extend(1.0))
    }

    fn before_near_plane(corner: Corner) -> f32 {
        corner.clip.z - corner.clip.w
    }

    fn is_kept(&self, corner: Corner) -> bool {
        self.beyond_cut(corner) <= 0.0 && Self::before_near_plane(corner) <= 0.0
    }

    /// The pixel and the depth, which is greater nearer the eye, and linear across a triangle.
    fn on_page(&self, corner: Corner) -> Vec3 {
        let device = corner.clip.truncate() / corner.clip.w;
        let pixel = (Vec2::new(device.x, -device.y) + 1.0) / 2.0 * self.pose.size.as_vec2();
        pixel.extend(device.z + self.depth_offset())
    }

    fn depth_offset(&self) -> f32 {
        if self.layer == Layer::Context { CONTEXT_DEPTH } else { 0.0 }
    }

    /// How many pixels a difference of 1 is deep, at a depth on the page.
    pub fn depth_unit(&self, depth: f32) -> f32 {
        self.pose.depth_scale.at(depth - self.depth_offset())
    }

    /// Gives what is left of a triangle, as triangles on the page.
    pub fn triangles(&self, corners: [Corner; 3], mut take: impl FnMut([Vec3; 3])) {
        if corners.iter().all(|&corner| self.is_kept(corner)) {
            return take(corners.map(|corner| self.on_page(corner)));
        }
        let polygon = cut(&cut(&corners, |corner| self.beyond_cut(corner)), Self::before_near_plane);
        for &[second, third] in polygon.array_windows().skip(1) {
            take([polygon[0], second, third].map(|corner| self.on_page(corner)));
        }
    }

    /// What is left of an edge, on the page.
    pub fn segment(&self, mut ends: [Corner; 2]) -> Option<[Vec3; 2]> {
        let planes: [&dyn Fn(Corner) -> f32; 2] =
            [&|corner| self.beyond_cut(corner), &Self::before_near_plane];
        for beyond in planes {
            if let Some(lost) = ends.iter().position(|&end| beyond(end) > 0.0) {
                ends[lost] = crossing(ends, beyond)?;
            }
        }
        Some(ends.map(|end| self.on_page(end)))
    }

    /// Where the clipping plane cuts a triangle.
    pub fn cut_edge(&self, [a, b, c]: [Corner; 3]) -> Option<[Vec3; 2]> {
        let sides = [[a, b], [b, c], [c, a]].into_iter();
        let mut crossings = sides.filter_map(|side| crossing(side, |corner| self.beyond_cut(corner)));
        let ends = [crossings.next()?, crossings.next()?];
        ends.iter().all(|&end| Self::before_near_plane(end) <= 0.0).then(|| ends.map(|end| self.on_page(end)))
    }
}
