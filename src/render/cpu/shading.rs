//! The twin of the vertex stage of `raster.wgsl`, and of the colours of its fragment stages.

use glam::{Affine3A, IVec2, Mat3A, Mat4, UVec2, Vec2, Vec3, Vec3A, Vec4};
use mixlabel_core::simd::ROUNDER;
use rayon::prelude::*;

use super::CHUNK;
use crate::render::pose::{Draw, Pose};
use crate::render::{sample_size, to_samples};
use crate::scene::{Texture, Vertex, Wrap};

/// Lights move with the camera: a key from the upper left, and a soft one from the eye.
const KEY: Vec3A = Vec3A::new(-0.42, 0.57, 0.706);
/// Between the key and the eye.
const HALFWAY: Vec3A = Vec3A::new(-0.227, 0.309, 0.924);
const AMBIENT_LIGHT: f32 = 0.5;
const KEY_LIGHT: f32 = 0.38;
const EYE_LIGHT: f32 = 0.19;
const HIGHLIGHT: f32 = 0.13;
const SHININESS: i32 = 32;
/// Glass that faces the eye keeps this share of its opacity, and gains the rest towards its rim by this power.
const FACING_GLASS: f32 = 0.08;
const RIM_POWER: f32 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Corner {
    /// In samples, with depth and 1/w. NaN for a corner before the near plane.
    pub position: Vec4,
    pub color: Vec4,
    pub surface: Surface,
}

impl Corner {
    pub fn is_before_near_plane(&self) -> bool {
        self.position.w.is_nan()
    }
}

/// What else varies over a triangle. It is one vector so that it is interpolated at once.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Surface(pub Vec4);

impl Surface {
    fn new(uv: Vec2, highlight: f32, beyond_clip_plane: f32) -> Self {
        Self(Vec4::new(uv.x, uv.y, highlight, beyond_clip_plane))
    }

    fn uv(self) -> Vec2 {
        Vec2::new(self.0.x, self.0.y)
    }

    #[inline(always)]
    pub fn highlight(self) -> f32 {
        self.0.z
    }

    /// Whether it is on the side of the clipping plane that is shown.
    #[inline(always)]
    pub fn is_kept(self) -> bool {
        self.0.w <= 0.0
    }
}

/// To a 256th of a sample, as GPUs do.
#[inline(always)]
fn snapped(coordinate: f32) -> f32 {
    /// Floats between 2^15 and 2^16 are a 256th apart. This is in their middle.
    const SHIFT: f32 = 49_152.0;
    const REACH: f32 = 16_000.0;
    if coordinate.abs() < REACH { (coordinate + SHIFT) - SHIFT } else { coordinate }
}

#[inline(always)]
pub(super) fn on_screen(clip: Vec4, pose: &Pose) -> Vec4 {
    let half = sample_size(pose.size).as_vec2() / 2.0;
    let scale = clip.w.recip();
    Vec4::new(
        snapped((1.0 + clip.x * scale) * half.x),
        snapped((1.0 - clip.y * scale) * half.y),
        clip.z * scale,
        scale,
    )
}

/// The matrices of one draw.
struct Transforms {
    to_model: Affine3A,
    normals_to_view: Mat3A,
    to_clip: Mat4,
}

impl Transforms {
    fn new(pose: &Pose, draw: &Draw) -> Self {
        let to_model = draw.matrix();
        let turn = to_model.matrix3 / to_model.matrix3.x_axis.length();
        Self { to_model, normals_to_view: Mat3A::from_mat4(pose.view) * turn, to_clip: to_samples(pose) }
    }
}

#[inline(always)]
fn corner(pose: &Pose, transforms: &Transforms, draw: &Draw, vertex: &Vertex) -> Corner {
    let point = transforms.to_model.transform_point3a(vertex.position.into()).extend(1.0);
    let towards_eye = if pose.ortho { Vec3A::Z } else { -Vec3A::from_vec4(pose.view * point) };
    let normal = transforms.normals_to_view * Vec3A::from(vertex.normal);
    // Both sides are lit, since real files have open shells and mixed windings.
    let facing = if normal.dot(towards_eye) >= 0.0 { normal } else { -normal };
    let light = AMBIENT_LIGHT + KEY_LIGHT * facing.dot(KEY).max(0.0) + EYE_LIGHT * facing.z.max(0.0);
    // The floor keeps the power from underflowing, which is slow.
    let highlight = HIGHLIGHT * facing.dot(HALFWAY).max(0.5).powi(SHININESS);
    let paint = Vec4::from_array(vertex.color.map(f32::from)) / 255.0;
    let tint = if draw.painted == 0 { Vec3::ONE } else { paint.truncate() };
    let mut alpha = paint.w;
    if draw.is_glass != 0 {
        let slant = (1.0 - facing.dot(towards_eye.normalize_or_zero())).max(0.0);
        alpha = FACING_GLASS + (1.0 - FACING_GLASS) * slant.powf(RIM_POWER);
    }
    let clip = draw.biased(transforms.to_clip * point);
    Corner {
        position: if clip.z <= clip.w && clip.w > 0.0 { on_screen(clip, pose) } else { Vec4::NAN },
        color: (Vec4::from(draw.color).truncate() * tint * light).extend(alpha),
        surface: Surface::new(vertex.uv, highlight, pose.clip.dot(point)),
    }
}

/// The vertices of a frame. Binning reads only their positions, and is quicker with those on their own.
#[derive(Debug, Default)]
pub(super) struct Placed {
    pub corners: Vec<Corner>,
    pub positions: Vec<Vec4>,
    /// The index of each draw's first vertex: the solid draws, then the see-through ones.
    pub starts: Vec<u32>,
}

impl Placed {
    /// Lights and projects the vertices of everything that is drawn.
    pub fn update(&mut self, pose: &Pose) {
        let draws = pose.solid.iter().chain(&pose.ghosts);
        let mut count = 0;
        self.starts.clear();
        for draw in draws.clone() {
            self.starts.push(count as u32);
            count += pose.mesh(draw).vertices.len();
        }
        self.corners.resize(count, Corner::default());
        self.positions.resize(count, Vec4::ZERO);
        let mut corners = self.corners.as_mut_slice();
        let mut positions = self.positions.as_mut_slice();
        let by_draw = draws.filter_map(|draw| {
            let length = pose.mesh(draw).vertices.len();
            Some((draw, corners.split_off_mut(..length)?, positions.split_off_mut(..length)?))
        });
        by_draw.collect::<Vec<_>>().into_par_iter().for_each(|(draw, corners, positions)| {
            let transforms = Transforms::new(pose, draw);
            let vertices = pose.mesh(draw).vertices.par_chunks(CHUNK);
            let targets = corners.par_chunks_mut(CHUNK).zip(positions.par_chunks_mut(CHUNK));
            targets.zip(vertices).for_each(|((corners, positions), vertices)| {
                for ((placed, position), vertex) in corners.iter_mut().zip(positions).zip(vertices) {
                    *placed = corner(pose, &transforms, draw, vertex);
                    *position = placed.position;
                }
            });
        });
    }
}

#[inline(always)]
pub(super) fn pack(color: Vec4) -> u32 {
    let rounded = color.max(Vec4::ZERO).min(Vec4::ONE) * 255.0 + ROUNDER;
    u32::from_le_bytes(rounded.to_array().map(|channel| channel.to_bits() as u8))
}

#[inline(always)]
pub(super) fn unpack(color: u32) -> Vec4 {
    Vec4::from_array(color.to_le_bytes().map(f32::from)) * (1.0 / 255.0)
}

/// The alpha is zero where there is no surface.
pub(super) fn shade(mut color: Vec4, surface: Surface, draw: &Draw, texture: Option<&Texture>) -> Vec4 {
    let [.., mut opacity] = draw.color;
    if draw.is_glass != 0 {
        opacity *= std::mem::replace(&mut color.w, 1.0);
    }
    if let Some(texture) = texture {
        let texel = sample(texture, surface.uv());
        color *= if draw.painted == 0 { Vec4::ONE.with_w(texel.w) } else { texel };
    }
    let is_there = surface.is_kept() && (draw.cutoff == 0.0 || color.w >= draw.cutoff);
    if draw.blends != 0 {
        opacity *= color.w;
    }
    (color + surface.highlight()).with_w(if is_there { opacity } else { 0.0 })
}

/// The texel that stands for one which may lie beyond the edge.
fn wrapped(texel: i32, size: i32, wrap: Wrap) -> u32 {
    let inside = match wrap {
        _ if (0..size).contains(&texel) => texel,
        Wrap::Repeat => texel.rem_euclid(size),
        Wrap::Clamp => texel.clamp(0, size - 1),
        Wrap::Mirror => {
            let in_pair = texel.rem_euclid(2 * size);
            in_pair.min(2 * size - 1 - in_pair)
        }
    };
    inside as u32
}

fn sample(texture: &Texture, uv: Vec2) -> Vec4 {
    let size = UVec2::from(texture.image.dimensions()).as_ivec2();
    let [across, down] = texture.sampling.wrap;
    let texel = |at: IVec2| {
        let pixel = texture.image.get_pixel(wrapped(at.x, size.x, across), wrapped(at.y, size.y, down));
        unpack(u32::from_le_bytes(pixel.0))
    };
    let point = uv * size.as_vec2();
    if texture.sampling.is_nearest {
        return texel(point.floor().as_ivec2());
    }
    let corner = (point - 0.5).floor().as_ivec2();
    let share = (point - 0.5).fract_gl();
    let upper = texel(corner).lerp(texel(corner.saturating_add(IVec2::X)), share.x);
    let lower =
        texel(corner.saturating_add(IVec2::Y)).lerp(texel(corner.saturating_add(IVec2::ONE)), share.x);
    upper.lerp(lower, share.y)
}
