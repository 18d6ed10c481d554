//! A model as one frame shows it: from a camera, with parts recoloured, ghosted, moved or cut.

use super::detail::Simplifying;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, DMat4, DVec3, IVec2, Mat4, UVec2, Vec2, Vec3, Vec4};
use mixlabel_core::ids::ID_COUNT;

use crate::analysis::Setup;
use crate::options::Look;
use crate::scene::{Batch, BoundingBox, Camera, Instance, Matrices, Model, PartTable, StoredMesh, Viewport};

/// In a line drawing, a colour that stays white under any light.
const GLARING: f32 = 2.0;
/// The opacity of glass at its rim.
const GLASS: f32 = 0.72;

/// How one instance is drawn. It is the instance data of `raster.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(crate) struct Draw {
    pub color: [f32; 4],
    /// The first three rows of the instance's matrix.
    pub rows: [[f32; 4]; 3],
    pub cutoff: f32,
    pub id: u32,
    /// 1 if the alpha of the texture and the vertices counts.
    pub blends: u32,
    /// 1 if their colours count; the user's colour replaces them.
    pub painted: u32,
    /// Added to the depth in clip space.
    pub depth_bias: f32,
    /// 1 if it fades where it faces the eye.
    pub is_glass: u32,
    /// 1 if faces are not drawn from behind.
    pub culls: u32,
    pub batch: u32,
    pub mesh: u32,
}

impl Draw {
    fn of_instance(self, instance: &Instance) -> Self {
        let matrix = Mat4::from(instance.matrix);
        Self { rows: [0, 1, 2].map(|row| matrix.row(row).into()), mesh: instance.mesh as u32, ..self }
    }

    pub fn matrix(&self) -> Affine3A {
        let [x, y, z] = self.rows;
        Affine3A::from_mat4(Mat4::from_cols_array_2d(&[x, y, z, Vec4::W.into()]).transpose())
    }

    #[inline]
    pub fn biased(&self, clip: Vec4) -> Vec4 {
        clip.with_z(clip.z + self.depth_bias)
    }

    /// By how much it enlarges its mesh.
    pub fn scale(&self) -> f32 {
        Vec3::from_slice(&self.rows[0]).length()
    }
}

/// Turns differences of the depth buffer's values into lengths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthScale {
    /// In pixels of the layout.
    pub(super) focal_length: f32,
    pub(super) offset: f32,
    /// 1 in perspective, else 0.
    pub(super) perspective: f32,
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
    pub(super) from_clip: DMat4,
    pub simplifying: Simplifying,
    /// See [`Pose::allowed_error`].
    pub(super) tolerance: Option<f32>,
    /// The picture's pixels in one of the layout.
    pub(super) magnification: f32,
}

/// A bit for each id, set for these.
pub(super) fn id_bits(ids: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut bits = vec![0; ID_COUNT / u32::BITS as usize];
    for id in ids {
        bits[(id / u32::BITS) as usize] |= 1 << (id % u32::BITS);
    }
    bits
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

/// How far the depths must reach from the model's centre. A stray part counts only while it is in view.
fn reach(setup: &Setup, camera: &Camera, viewport: Viewport) -> f32 {
    let model = &setup.model;
    let axes = camera.axes();
    let half_diagonal = camera.slope() * f64::from(viewport.size.as_vec2().length() / viewport.size.y as f32);
    let in_view = model.parts.iter().filter(|part| part.is_stray && part.moments.area > 0.0).filter(|part| {
        let offset = model.in_file(part.bounds.centre().as_dvec3()) - camera.eye;
        let depth = if camera.ortho { camera.eye.distance(camera.target) } else { -offset.dot(axes.back) };
        offset.reject_from(axes.back).length()
            < half_diagonal * depth + f64::from(part.bounds.diagonal()) * model.radius
    });
    in_view.map(|part| part.bounds.reach()).fold(setup.reach, f32::max)
}

impl Pose {
    pub fn new(setup: &Arc<Setup>, camera: &Camera, viewport: Viewport, part_table: &PartTable) -> Self {
        let model = &setup.model;
        let matrices = camera.matrices(model, reach(setup, camera, viewport).into(), viewport);
        let Matrices { view, projection, .. } = matrices;
        let mut solid = Vec::new();
        let mut ghosts = Vec::new();
        let mut context = Vec::new();
        for (index, batch) in (0..).zip(&model.batches) {
            let entry = &part_table.entries[batch.part];
            let mut color = entry.color_of(batch);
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

                cutoff: batch.cutoff,
                id: entry.id,
                blends: batch.blends.into(),
                painted: (is_cap || (entry.color.is_none() && !is_line_art)).into(),
                depth_bias: setback * matrices.depth_slope as f32,
                culls: batch.is_wall.into(),
                is_glass: is_glass.into(),
                batch: index,
                ..Draw::zeroed()
            };
            if entry.hidden || color.w <= 0.0 {
                continue;
            }
            let is_solid = color.w >= 1.0 && !batch.blends;
            let has_no_opening =
                batch.cutoff == 0.0 && !batch.blends && is_seen_whole(part.bounds, setup, &matrices);
            for instance in &batch.instances {
                let draw = draw.of_instance(instance);
                let shows_no_inside = has_no_opening && model.mesh(instance).is_closed;
                if entry.is_context {
                    context.push(Draw { color: color.with_w(1.0).into(), blends: 0, ..draw });
                    continue;
                }
                // A see-through part counts only with its nearest surface, so its far side is not needed either.
                let draw = Draw { culls: (batch.is_wall || shows_no_inside).into(), ..draw };
                if is_solid {
                    solid.push(draw);
                } else {
                    ghosts.push(draw);
                }
            }
        }

        let depth_scale = DepthScale {
            focal_length: projection.y_axis.y as f32 * viewport.size.y as f32 / 2.0,
            offset: projection.z_axis.z as f32,
            perspective: if camera.ortho { 0.0 } else { 1.0 },
        };
        let pose = Self {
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
            simplifying: Simplifying::default(),
            tolerance: None,
            magnification: 1.0,
        };
        Self { tolerance: pose.allowed_error(), ..pose }
    }

    /// For drawing only: the `size` pixels from `corner` on, of the same view with `whole` pixels.
    pub fn tile(&self, whole: UVec2, corner: IVec2, size: UVec2) -> Self {
        let scale = whole.as_dvec2() / size.as_dvec2();
        let shift = scale - 1.0 - 2.0 * corner.as_dvec2() / size.as_dvec2();
        let crop = DMat4::from_translation(DVec3::new(shift.x, -shift.y, 0.0))
            * DMat4::from_scale(scale.extend(1.0));
        Self {
            size,
            magnification: whole.y as f32 / self.size.y as f32,
            to_clip: (crop * self.to_clip.as_dmat4()).as_mat4(),
            ..self.clone()
        }
    }

    /// The pixel and the depth of a point, unless it is behind the eye.
    pub fn on_screen(&self, point: Vec3) -> Option<Vec3> {
        let clip = self.to_clip * point.extend(1.0);
        let pixel = (Vec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * self.size.as_vec2();
        (clip.w > 1e-6).then(|| pixel.extend(clip.z / clip.w))
    }

    /// How many pixels a length of 1 takes at a point, unless that is behind the eye.
    pub fn scale_at(&self, point: Vec3) -> Option<f32> {
        let clip = self.to_clip * point.extend(1.0);
        (clip.w > 0.0).then(|| self.depth_scale.focal_length / clip.w)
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
        let glass = self.ghosts.iter().filter(|draw| draw.is_glass != 0 && self.model.has_creases(draw.id));
        id_bits(glass.map(|draw| draw.id))
    }

    pub fn batch(&self, draw: &Draw) -> &Batch {
        &self.model.batches[draw.batch as usize]
    }

    pub fn is_cap(&self, draw: &Draw) -> bool {
        self.model.parts[self.batch(draw).part].cap == Some(draw.batch as usize)
    }

    pub fn mesh(&self, draw: &Draw) -> &StoredMesh {
        &self.model.meshes[draw.mesh as usize]
    }
}
