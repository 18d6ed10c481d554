//! From a pixel to a point of a part and back, so that labels can hold on to a model.

use glam::{Affine3A, DVec3, Vec2, Vec3};
use mixlabel_core::layout::{SCENE, Surface};

use super::Pose;
use crate::analysis::Grip;
use crate::scene::{BoundingBox, Instance, Model, Part};

/// A ray may miss a triangle by this share of its sides, since pixels at an edge are rounded.
const RAY_SLACK: f32 = 0.01;
/// Rounding may move a ray by this much.
const ROUNDING: f32 = 1e-5;

/// At what multiple of `along` a ray meets a triangle, by Möller and Trumbore's method.
#[inline]
fn intersect(from: Vec3, along: Vec3, [a, b, c]: [Vec3; 3]) -> Option<f32> {
    let across = along.cross(c - a);
    let start = from - a;
    let scale = (b - a).dot(across).recip();
    let u = start.dot(across) * scale;
    if !(-RAY_SLACK..=1.0 + RAY_SLACK).contains(&u) {
        return None;
    }
    let lifted = start.cross(b - a);
    let v = along.dot(lifted) * scale;
    let share = (c - a).dot(lifted) * scale;
    (v >= -RAY_SLACK && u + v <= 1.0 + RAY_SLACK && share >= 0.0).then_some(share)
}

/// Whether a line may meet a triangle in a box. It is tested against the ball around that.
#[inline]
fn passes_near(from: Vec3, along: Vec3, bounds: BoundingBox) -> bool {
    let radius = bounds.diagonal() * (0.5 + 2.0 * RAY_SLACK) + ROUNDING;
    (bounds.centre() - from).cross(along).length_squared() <= radius * radius * along.length_squared()
}

fn first_matrix(model: &Model, part: &Part) -> Option<Affine3A> {
    Some(model.instances_of(part).next()?.matrix)
}

impl Pose {
    /// Lifted points of a rigid part are given in the coordinates of its first instance, so they move with the part.
    fn part_matrix(&self, part: &Part) -> Option<Affine3A> {
        let matrix = first_matrix(&self.model, part)?;
        let at_rest = self.setup.at_rest();
        let rest_matrix = first_matrix(at_rest, part)?;
        if !self.setup.is_animated() || matrix == rest_matrix {
            return Some(matrix);
        }
        Some(at_rest.without_spin(part, matrix * rest_matrix.inverse()) * rest_matrix)
    }

    /// Where a lifted point is now, in the model's unit sphere.
    fn place_of(&self, part: &Part, [x, y, z]: [f32; 3]) -> Option<Vec3> {
        if self.model.is_rigid(part) {
            return Some(self.part_matrix(part)?.transform_point3(Vec3::new(x, y, z)));
        }
        self.model.gripped(part, Grip { shares: Vec2::new(x, y), triangle: z as usize })
    }

    /// The least multiple of `along` at which a ray meets what is shown of an instance. The ray is in the
    /// coordinates of the instance's mesh.
    fn first_hit(&self, instance: &Instance, is_wall: bool, from: Vec3, along: Vec3) -> Option<f32> {
        let mesh = self.model.mesh(instance);
        if !passes_near(from, along, mesh.bounds) {
            return None;
        }
        let near = mesh.clusters.list.iter().filter(|cluster| passes_near(from, along, cluster.bounds));
        let hits = near.flat_map(|cluster| mesh.clusters.faces(cluster)).filter_map(|[a, b, c]| {
            let share = intersect(from, along, [a, b, c])?;
            let is_culled = is_wall && (b - a).cross(c - a).dot(along) > 0.0;
            let point = instance.matrix.transform_point3(from + along * share);
            let is_kept = self.clip.dot(point.extend(1.0)) <= 0.0;
            (is_kept && !is_culled).then_some(share)
        });
        hits.reduce(f32::min)
    }

    /// Where a pixel's ray meets the near plane and the far one.
    fn ray_ends(&self, pixel: Vec2) -> [Vec3; 2] {
        let device = (pixel / self.size.as_vec2() * 2.0 - 1.0).as_dvec2();
        [1.0, 0.0]
            .map(|depth| self.from_clip.project_point3(DVec3::new(device.x, -device.y, depth)).as_vec3())
    }

    /// The share of its way at which a ray meets a part. It is cast at the part's own triangles, so this works on any
    /// layer and needs no depth buffer.
    fn hit_on(&self, part: &Part, ends: [Vec3; 2]) -> Option<f32> {
        let mut hits = Vec::new();
        for batch in part.batches_with_cap().map(|index| &self.model.batches[index]) {
            for instance in &batch.instances {
                let [near, far] = ends.map(|end| instance.matrix.inverse().transform_point3(end));
                hits.extend(self.first_hit(instance, batch.is_wall, near, far - near));
            }
        }
        hits.into_iter().reduce(f32::min)
    }

    /// The point of a part that shows at a pixel, as it lies in another pose of the model.
    #[cfg(feature = "viewer")]
    pub fn point_in(&self, other: &Model, id: u32, pixel: Vec2) -> Option<Vec3> {
        let point = self.point_at(id, pixel)?;
        let part = self.model.part(id)?;
        if !self.model.is_rigid(part) {
            return other.gripped(part, self.model.grip(part, point)?);
        }
        let back = first_matrix(other, part)? * first_matrix(&self.model, part)?.inverse();
        Some(back.transform_point3(point))
    }

    /// The point of a part that shows at a pixel, in the model's unit sphere.
    pub fn point_at(&self, id: u32, pixel: Vec2) -> Option<Vec3> {
        let [near, far] = self.ray_ends(pixel);
        Some(near.lerp(far, self.hit_on(self.model.part(id)?, [near, far])?))
    }
}

impl Surface for Pose {
    fn lift(&self, id: u32, pixel: [f32; 2]) -> Option<[f32; 3]> {
        let part = self.model.part(id)?;
        let ends = self.ray_ends(pixel.into());
        let share = self.hit_on(part, ends)?;
        if !self.model.is_rigid(part) {
            let grip = self.model.grip(part, ends[0].lerp(ends[1], share))?;
            return Some(grip.shares.extend(grip.triangle as f32).into());
        }
        let to_part = self.part_matrix(part)?.inverse();
        let [near, far] = ends.map(|end| to_part.transform_point3(end));
        Some((near + (far - near) * share).into())
    }

    fn project(&self, id: u32, point: [f32; 3]) -> Option<[f32; 2]> {
        let place = if id == SCENE { point.into() } else { self.place_of(self.model.part(id)?, point)? };
        Some(self.on_screen(place)?.truncate().into())
    }

    fn in_scene(&self, id: u32, point: [f32; 3]) -> Option<[f32; 3]> {
        if !self.setup.is_playing {
            return None;
        }
        self.place_of(self.model.part(id)?, point).map(Into::into)
    }
}
