//! A model as one frame shows it: from a camera, with parts recoloured, ghosted, moved or cut.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, IVec2, Mat4, UVec2, Vec2, Vec3, Vec4};
use mixlabel_core::ids::ID_COUNT;
use mixlabel_core::layout::Surface;

use super::camera::Matrices;
use super::{Batch, BoundingBox, Camera, Model, PartTable, Setup, Viewport};
use crate::options::Look;

/// In a line drawing, a colour that stays white under any light.
const GLARING: f32 = 2.0;
/// The opacity of glass at its rim.
const GLASS: f32 = 0.72;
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
    /// 1 if it fades where it faces the eye.
    pub is_glass: u32,
    pub batch: u32,
}

impl Draw {
    #[inline]
    pub fn biased(&self, clip: Vec4) -> Vec4 {
        clip.with_z(clip.z + self.depth_bias)
    }
}

/// Turns differences of the depth buffer's values into lengths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthScale {
    /// In pixels of the layout.
    focal_length: f32,
    offset: f32,
    /// 1 in perspective, else 0.
    perspective: f32,
}

impl DepthScale {
    /// How many pixels of the layout a difference of 1 is deep, at this depth.
    #[inline]
    pub fn at(self, depth: f32) -> f32 {
        self.focal_length / (self.offset + self.perspective * depth)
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
    /// Drawn on their own, and laid faintly under the rest.
    pub context: Vec<Draw>,
    pub setup: Arc<Setup>,
    pub depth_scale: DepthScale,
    from_clip: DMat4,
}

/// Whether neither the near plane nor the clipping plane cuts into a box.
fn is_seen_whole(bounds: BoundingBox, setup: &Setup, matrices: &Matrices) -> bool {
    let to_clip = matrices.projection * matrices.view;
    let near_plane = (to_clip.row(2) - to_clip.row(3)).as_vec4();
    [near_plane, setup.clip].iter().all(|plane| {
        let farthest_out = Vec3::select(plane.truncate().cmpgt(Vec3::ZERO), bounds.high, bounds.low);
        plane.dot(farthest_out.extend(1.0)) < 0.0
    })
}

impl Pose {
    pub fn new(setup: &Arc<Setup>, camera: &Camera, viewport: Viewport, part_table: &PartTable) -> Self {
        let model = &setup.model;
        let matrices = camera.matrices(model, setup.reach.into(), viewport);
        let Matrices { view, projection, .. } = matrices;
        let mut solid = Vec::new();
        let mut ghosts = Vec::new();
        let mut context = Vec::new();
        for (index, batch) in (0..).zip(&model.batches) {
            let entry = &part_table.entries[batch.part];
            let mut color =
                entry.color.map_or(batch.color, |color| color.unit().with_w(batch.color.w * color.unit().w));
            let is_glass = entry.is_glass && entry.opacity.is_none() && !entry.is_context;
            color.w = entry.opacity.unwrap_or(if is_glass { GLASS } else { color.w });
            let is_line_art = setup.look() == Look::Lines;
            if is_line_art {
                color = Vec3::splat(GLARING).extend(color.w);
            }
            let part = &model.parts[batch.part];
            let is_cap = part.cap == Some(index as usize);
            let setback = if is_cap { 0.0 } else { part.setback };
            let draw = Draw {
                color: color.into(),
                offset: setup.offsets[batch.part],
                cutoff: batch.cutoff,
                id: entry.id,
                blends: batch.blends.into(),
                painted: (is_cap || (entry.color.is_none() && !is_line_art)).into(),
                depth_bias: setback * matrices.depth_slope as f32,
                culls: batch.is_wall.into(),
                is_glass: is_glass.into(),
                batch: index,
            };
            if entry.hidden || color.w <= 0.0 {
                continue;
            }
            if entry.is_context {
                context.push(Draw { color: color.with_w(1.0).into(), blends: 0, ..draw });
            } else if color.w < 1.0 || batch.blends {
                ghosts.push(draw);
            } else {
                let shows_no_inside = batch.is_closed
                    && batch.cutoff == 0.0
                    && is_seen_whole(part.bounds.moved(draw.offset), setup, &matrices);
                solid.push(Draw { culls: (batch.is_wall || shows_no_inside).into(), ..draw });
            }
        }
        // Near parts first, so that most of what is hidden fails the depth test early.
        let distance = |draw: &Draw| {
            let part = &model.parts[model.batches[draw.batch as usize].part];
            -view.transform_point3((part.bounds.centre() + draw.offset).as_dvec3()).z
        };
        solid.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let depth_scale = DepthScale {
            focal_length: projection.y_axis.y as f32 * viewport.size.y as f32 / 2.0,
            offset: projection.z_axis.z as f32,
            perspective: if camera.ortho { 0.0 } else { 1.0 },
        };
        Self {
            model: model.clone(),
            size: viewport.size,
            view: view.as_mat4(),
            to_clip: (projection * view).as_mat4(),
            from_clip: (projection * view).inverse(),
            ortho: camera.ortho,
            clip: setup.clip,
            solid,
            ghosts,
            context,
            setup: setup.clone(),
            depth_scale,
        }
    }

    /// For drawing only: the `size` pixels from `corner` on, of the same view with `whole` pixels.
    pub fn tile(&self, whole: UVec2, corner: IVec2, size: UVec2) -> Self {
        let scale = whole.as_dvec2() / size.as_dvec2();
        let shift = scale - 1.0 - 2.0 * corner.as_dvec2() / size.as_dvec2();
        let crop = DMat4::from_translation(DVec3::new(shift.x, -shift.y, 0.0))
            * DMat4::from_scale(scale.extend(1.0));
        Self { size, to_clip: (crop * self.to_clip.as_dmat4()).as_mat4(), ..self.clone() }
    }

    /// The pixel and the depth of a point, unless it is behind the eye.
    pub fn on_screen(&self, point: Vec3) -> Option<Vec3> {
        let clip = self.to_clip * point.extend(1.0);
        let pixel = (Vec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * self.size.as_vec2();
        (clip.w > 1e-6).then(|| pixel.extend(clip.z / clip.w))
    }

    pub fn looks_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.setup, &other.setup)
            && self.size == other.size
            && self.to_clip == other.to_clip
            && self.solid == other.solid
            && self.ghosts == other.ghosts
            && self.context == other.context
    }

    /// The context alone, as solid parts.
    pub fn of_context(&self) -> Option<Self> {
        let solid = Some(self.context.clone()).filter(|context| !context.is_empty())?;
        Some(Self { solid, ghosts: Vec::new(), context: Vec::new(), ..self.clone() })
    }

    /// A bit for each id, set for glass with flat faces. That may have no rim to carry its label, so it can be
    /// labelled however faint it is. With no see-through parts the list is empty.
    pub fn flat_glass(&self) -> Vec<u32> {
        if self.ghosts.is_empty() {
            return Vec::new();
        }
        let mut bits = vec![0; ID_COUNT / u32::BITS as usize];
        for draw in self.ghosts.iter().filter(|draw| draw.is_glass != 0 && self.model.has_creases(draw.id)) {
            bits[(draw.id / u32::BITS) as usize] |= 1 << (draw.id % u32::BITS);
        }
        bits
    }

    pub fn batch(&self, draw: &Draw) -> &Batch {
        &self.model.batches[draw.batch as usize]
    }
}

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

impl Surface for Pose {
    /// Casts one ray at the part's own triangles, so it works on any layer and needs no depth buffer.
    fn lift(&self, id: u32, pixel: [f32; 2]) -> Option<[f32; 3]> {
        let model = &self.model;
        let index = model.position(id)?;
        let part = &model.parts[index];
        let offset = self.setup.offsets[index];
        let device = (Vec2::from(pixel) / self.size.as_vec2() * 2.0 - 1.0).as_dvec2();
        let [near, far] = [1.0, 0.0].map(|depth| {
            self.from_clip.project_point3(DVec3::new(device.x, -device.y, depth)).as_vec3() - offset
        });
        let along = far - near;
        let batches = part.batches.clone().chain(part.cap).map(|index| &model.batches[index]);
        let hits = batches.flat_map(|batch| {
            model.faces(batch.triangles.clone()).filter_map(move |[a, b, c]| {
                let share = intersect(near, along, [a, b, c])?;
                let is_culled = batch.is_wall && (b - a).cross(c - a).dot(along) > 0.0;
                let is_kept = self.clip.dot((near + along * share + offset).extend(1.0)) <= 0.0;
                (is_kept && !is_culled).then_some(share)
            })
        });
        hits.reduce(f32::min).map(|share| (near + along * share).into())
    }

    fn project(&self, id: u32, point: [f32; 3]) -> Option<[f32; 2]> {
        let offset = self.setup.offsets[self.model.position(id)?];
        Some(self.on_screen(Vec3::from(point) + offset)?.truncate().into())
    }
}
