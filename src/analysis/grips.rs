//! Places on a part that are the same in every pose, also where the part bends or its pieces move apart.

use glam::{Affine3A, Mat3, Quat, Vec2, Vec3};

use super::seats::nearest_on;
use crate::scene::{BoundingBox, Model, Part};

/// A shape spreads alike in all directions if its least spread is this share of its greatest.
const BALL: f64 = 0.92;

/// A place on one triangle of a part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grip {
    /// Counted through all the part's instances.
    pub triangle: usize,
    /// How far it lies along the two sides that leave the first corner.
    pub shares: Vec2,
}

impl Model {
    /// Whether a part keeps its shape in every clip.
    pub fn is_rigid(&self, part: &Part) -> bool {
        let mut movers = self
            .instances_of(part)
            .map(|instance| (instance.pliable, self.rig.mover(&self.nodes, instance.node)));
        self.rig.clips.is_empty()
            || movers.next().is_none_or(|first| first.0.is_none() && movers.all(|mover| mover == first))
    }

    /// The frame of one of a part's triangles: two of its sides, and a normal that grows with it.
    fn triangle_frame(&self, part: &Part, mut triangle: usize) -> Option<Affine3A> {
        for instance in self.instances_of(part) {
            let triangles = &self.mesh(instance).triangles;
            if let Some(&corners) = triangles.get(triangle) {
                let [a, b, c] = self.face(instance, corners);
                let normal = (b - a).cross(c - a);
                let axes = Mat3::from_cols(b - a, c - a, normal.normalize_or_zero() * normal.length().sqrt());
                return Some(Affine3A::from_mat3_translation(axes, a));
            }
            triangle -= triangles.len();
        }
        None
    }

    /// The place on a part that is nearest to a point.
    pub fn grip(&self, part: &Part, point: Vec3) -> Option<Grip> {
        let mut nearest = None;
        let mut least_distance = f32::INFINITY;
        for (triangle, face @ [a, b, c]) in self.faces(self.instances_of(part)).enumerate() {
            if BoundingBox::of(face).distance(point) < least_distance && (b - a).cross(c - a) != Vec3::ZERO {
                let foot = nearest_on(face, point);
                if foot.distance(point) < least_distance {
                    least_distance = foot.distance(point);
                    nearest = Some((triangle, foot));
                }
            }
        }
        let (triangle, foot) = nearest?;
        let shares =
            self.triangle_frame(part, triangle)?.as_daffine3().inverse().transform_point3(foot.as_dvec3());
        shares.is_finite().then(|| Grip { triangle, shares: shares.truncate().as_vec2() })
    }

    /// Where a grip lies in this pose.
    pub fn gripped(&self, part: &Part, grip: Grip) -> Option<Vec3> {
        Some(self.triangle_frame(part, grip.triangle)?.transform_point3(grip.shares.extend(0.0)))
    }

    /// How the surroundings of a grip have moved since another pose.
    pub fn movement_at(&self, before: &Self, part: usize, grip: Grip) -> Option<Affine3A> {
        let [from, to] = [before, self].map(|model| model.triangle_frame(&model.parts[part], grip.triangle));
        Some((to?.as_daffine3() * from?.as_daffine3().inverse()).as_affine3a()).filter(Affine3A::is_finite)
    }

    /// A rigid part's `movement` from this pose, less its spin if it is round. A wheel looks the same however it has
    /// turned, and a leader that went round with it would whirl.
    pub fn without_spin(&self, part: &Part, movement: Affine3A) -> Affine3A {
        let moments = self.moments_of_shares(part, 1)[0];
        let spreads = glam::DVec3::from(moments.spreads());
        let tilt = match moments.round_axis() {
            Some(axis) => Quat::from_rotation_arc(axis, movement.transform_vector3(axis).normalize_or(axis)),
            None if spreads.min_element() >= BALL * spreads.max_element() => Quat::IDENTITY,
            None => return movement,
        };
        let middle = moments.centroid();
        let scale = Vec3::splat(movement.x_axis.length());
        Affine3A::from_scale_rotation_translation(scale, tilt, movement.transform_point3(middle))
            * Affine3A::from_translation(-middle)
    }
}
