//! A model as one frame shows it: from a camera, with parts recoloured, ghosted, moved or cut.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::camera::Matrices;
use super::{Batch, BoundingBox, Camera, Model, PartTable, Viewport};
use crate::layout::Surface;
use crate::options::Clip;

/// About how many points stand for a model when a camera is fitted to it.
const SAMPLE_POINTS: usize = 20_000;
/// A coarse part's few corners all matter, so a batch gives at least this many.
const MIN_SAMPLES_A_BATCH: usize = 64;
/// A ray may miss a triangle by this share of its sides, since pixels at an edge are rounded.
const RAY_SLACK: f32 = 0.01;

/// How one batch is drawn. It is the instance data of `raster.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(crate) struct Draw {
    pub color: [f32; 4],
    pub offset: Vec3,
    pub cutoff: f32,
    pub id: u32,
    /// 1 if the alpha of the texture and the vertices counts.
    pub blends: u32,
    /// 1 if their colours count; the user's colour replaces them.
    pub painted: u32,
    /// Added to the depth in clip space.
    pub depth_bias: f32,
    /// 1 if faces are not drawn from behind.
    pub culls: u32,
    pub batch: u32,
}

impl Draw {
    #[inline]
    pub fn biased(&self, clip: Vec4) -> Vec4 {
        clip.with_z(clip.z + self.depth_bias)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pose {
    pub model: Arc<Model>,
    pub size: UVec2,
    pub view: Mat4,
    /// From the model to clip space.
    pub to_clip: Mat4,
    pub ortho: bool,
    /// What has a positive distance from this plane is cut away.
    pub clip: Vec4,
    pub solid: Vec<Draw>,
    pub ghosts: Vec<Draw>,
    offsets: Vec<Vec3>,
    from_clip: DMat4,
}

impl Model {
    /// How far each part moves from the middle of the model when it is exploded.
    fn offsets(&self, explode: f32) -> Vec<Vec3> {
        self.parts.iter().map(|part| part.bounds.centre() * explode).collect()
    }

    /// The plane of a cut across the box of the parts, each moved by its offset.
    fn clipping_plane(&self, clip: Clip, offsets: &[Vec3]) -> Vec4 {
        let boxes = self.parts.iter().zip(offsets).map(|(part, &offset)| part.bounds.moved(offset));
        let BoundingBox { low, high } = BoundingBox::around(boxes);
        let plane = Vec3::AXES[clip.axis].extend(-low.lerp(high, clip.at)[clip.axis]);
        if clip.flipped { -plane } else { plane }
    }

    /// A sample of the points of the parts that are shown, for fitting a camera.
    pub fn sample(&self, part_table: &PartTable, explode: f32, with_backdrops: bool) -> Vec<DVec3> {
        let offsets = self.offsets(explode);
        let mut shown: Vec<usize> =
            (0..self.parts.len()).filter(|&part| !part_table.entries[part].hidden).collect();
        if !with_backdrops {
            shown = self.without_backdrops(shown);
        }
        let batches = shown.into_iter().flat_map(|part| &self.batches[self.parts[part].batches.clone()]);
        let points = batches.flat_map(|batch| {
            let stride =
                (self.vertices.len() / SAMPLE_POINTS).min(batch.vertices.len() / MIN_SAMPLES_A_BATCH).max(1);
            let offset = offsets[batch.part];
            self.vertices[batch.vertices.clone()]
                .iter()
                .step_by(stride)
                .map(move |vertex| (vertex.position + offset).as_dvec3())
        });
        let points: Vec<DVec3> = points.collect();
        if points.is_empty() { vec![DVec3::NEG_ONE, DVec3::ONE] } else { points }
    }
}

impl Pose {
    pub fn new(
        model: &Arc<Model>,
        camera: &Camera,
        viewport: Viewport,
        part_table: &PartTable,
        explode: f32,
        clip: Option<Clip>,
    ) -> Self {
        let offsets = model.offsets(explode);
        let setback = model.parts.iter().map(|part| part.setback).fold(0.0, f32::max);
        let matrices = camera.matrices(model, f64::from(1.0 + explode + setback), viewport);
        let Matrices { view, projection, .. } = matrices;
        let mut solid = Vec::new();
        let mut ghosts = Vec::new();
        for (index, batch) in (0..).zip(&model.batches) {
            let entry = &part_table.entries[batch.part];
            let mut color =
                entry.color.map_or(batch.color, |color| color.unit().with_w(batch.color.w * color.unit().w));
            color.w = entry.opacity.unwrap_or(color.w);
            let draw = Draw {
                color: color.into(),
                offset: offsets[batch.part],
                cutoff: batch.cutoff,
                id: entry.id,
                blends: batch.blends.into(),
                painted: entry.color.is_none().into(),
                depth_bias: model.parts[batch.part].setback * matrices.depth_slope as f32,
                culls: batch.is_wall.into(),
                batch: index,
            };
            if entry.hidden || color.w <= 0.0 {
                continue;
            }
            if color.w < 1.0 || batch.blends {
                ghosts.push(draw);
            } else {
                solid.push(draw);
            }
        }
        // Near parts first, so that most of what is hidden fails the depth test early.
        let distance = |draw: &Draw| {
            let part = &model.parts[model.batches[draw.batch as usize].part];
            -view.transform_point3((part.bounds.centre() + draw.offset).as_dvec3()).z
        };
        solid.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let clip = clip.map_or(Vec4::NEG_W, |clip| model.clipping_plane(clip, &offsets));
        Self {
            model: model.clone(),
            size: viewport.size,
            view: view.as_mat4(),
            to_clip: (projection * view).as_mat4(),
            from_clip: (projection * view).inverse(),
            ortho: camera.ortho,
            clip,
            solid,
            ghosts,
            offsets,
        }
    }

    pub fn looks_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.model, &other.model)
            && self.size == other.size
            && self.to_clip == other.to_clip
            && self.clip == other.clip
            && self.solid == other.solid
            && self.ghosts == other.ghosts
    }

    pub fn batch(&self, draw: &Draw) -> &Batch {
        &self.model.batches[draw.batch as usize]
    }
}

/// At what multiple of `along` a ray meets a triangle, by Möller and Trumbore's method.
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

impl Surface for Pose {
    /// Casts one ray at the part's own triangles, so it works on any layer and needs no depth buffer.
    fn lift(&self, id: u32, pixel: Vec2) -> Option<Vec3> {
        let model = &self.model;
        let index = (id as usize).checked_sub(1)?;
        let part = model.parts.get(index)?;
        let offset = self.offsets[index];
        let device = (pixel / self.size.as_vec2() * 2.0 - 1.0).as_dvec2();
        let [near, far] = [1.0, 0.0].map(|depth| {
            self.from_clip.project_point3(DVec3::new(device.x, -device.y, depth)).as_vec3() - offset
        });
        let along = far - near;
        let hits = model.batches[part.batches.clone()].iter().flat_map(|batch| {
            model.faces(batch.triangles.clone()).filter_map(move |[a, b, c]| {
                let share = intersect(near, along, [a, b, c])?;
                let is_culled = batch.is_wall && (b - a).cross(c - a).dot(along) > 0.0;
                let is_kept = self.clip.dot((near + along * share + offset).extend(1.0)) <= 0.0;
                (is_kept && !is_culled).then_some(share)
            })
        });
        hits.reduce(f32::min).map(|share| near + along * share)
    }

    fn project(&self, id: u32, point: Vec3) -> Option<Vec2> {
        let clip = self.to_clip * (point + *self.offsets.get((id as usize).checked_sub(1)?)?).extend(1.0);
        (clip.w > 1e-6).then(|| (Vec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * self.size.as_vec2())
    }
}
