//! The twin of the vertex stage of `raster.wgsl`, and of the colours of its fragment stages.

use glam::{Affine3A, IVec2, Mat3A, UVec2, Vec2, Vec3, Vec3A, Vec4};
use mixlabel_core::simd::ROUNDER;

use crate::render::culling::Frustum;
use crate::render::detail::LevelledDraw;
use crate::render::pose::{Draw, Pose};
use crate::render::sample_size;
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
/// Glass that faces the eye keeps this share of its opacity, and gains the rest towards its rim.
const FACING_GLASS: f32 = 0.08;
/// Floats between 2^15 and 2^16 are a 256th apart. This is in their middle.
pub(super) const SNAPPING: f32 = 49_152.0;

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

/// The vertex and fragment stages of one draw.
pub(super) struct Shader<'a> {
    pub draw: &'a Draw,
    pub vertices: &'a [Vertex],
    texture: Option<&'a Texture>,
    pub frustum: Frustum,
    to_view: Affine3A,
    normals_to_view: Mat3A,
    is_ortho: bool,
    /// Half the frame, in samples.
    pub half_size: Vec2,
}

impl<'a> Shader<'a> {
    pub fn new(pose: &'a Pose, &LevelledDraw { draw, frustum, .. }: &LevelledDraw<'a>) -> Self {
        let to_view = Affine3A::from_mat4(pose.view) * draw.matrix();
        Self {
            draw,
            vertices: &pose.mesh(draw).vertices,
            texture: pose.batch(draw).texture.map(|index| &pose.model.textures[index]),
            frustum,
            to_view,
            normals_to_view: to_view.matrix3 / draw.scale(),
            is_ortho: pose.ortho,
            half_size: sample_size(pose.size).as_vec2() / 2.0,
        }
    }

    /// Whether a triangle has no texture and no holes.
    #[inline(always)]
    pub fn is_plain(&self, corners: [&Corner; 3]) -> bool {
        self.texture.is_none()
            && self.draw.blends == 0
            && self.draw.cutoff == 0.0
            && corners.iter().all(|corner| corner.surface.is_kept())
    }

    #[inline(always)]
    pub fn in_clip_space(&self, Vec3 { x, y, z }: Vec3) -> Vec4 {
        let matrix = &self.frustum.to_clip;
        (matrix.x_axis * x + matrix.y_axis * y) + (matrix.z_axis * z + matrix.w_axis)
    }

    /// In samples, snapped to a 256th as GPUs do, with the depth and 1/w.
    #[inline(always)]
    pub fn on_screen(&self, clip: Vec4) -> Vec4 {
        let scale = clip.w.recip();
        let half = self.half_size;
        let exact = Vec2::new(clip.x, -clip.y) * scale * half + half;
        ((exact + SNAPPING) - SNAPPING).extend(clip.z * scale).extend(scale)
    }

    /// A [`Corner::position`].
    #[inline(always)]
    pub fn project(&self, position: Vec3) -> Vec4 {
        let clip = self.in_clip_space(position);
        if clip.z <= clip.w && clip.w > 0.0 { self.on_screen(clip) } else { Vec4::NAN }
    }

    /// The corner for a vertex that has been projected to `position`.
    #[inline(always)]
    pub fn light(&self, vertex: u32, position: Vec4) -> Corner {
        let draw = self.draw;
        let vertex = &self.vertices[vertex as usize];
        let point = Vec3A::from(vertex.position);
        let towards_eye = if self.is_ortho { Vec3A::Z } else { -self.to_view.transform_point3a(point) };
        let normal = self.normals_to_view * Vec3A::from(vertex.normal);
        // Both sides are lit, since real files have open shells and mixed windings.
        let facing = normal * 1.0_f32.copysign(normal.dot(towards_eye));
        let light = AMBIENT_LIGHT + KEY_LIGHT * facing.dot(KEY).max(0.0) + EYE_LIGHT * facing.z.max(0.0);
        // The floor keeps the power from underflowing, which is slow.
        let highlight = HIGHLIGHT * facing.dot(HALFWAY).max(0.5).powi(SHININESS);
        let paint = unpack(u32::from_le_bytes(vertex.color));
        let tint = if draw.painted == 0 { Vec4::ONE } else { paint };
        let mut alpha = paint.w;
        if draw.is_glass != 0 {
            let slant = (1.0 - facing.dot(towards_eye.normalize_or_zero())).max(0.0);
            alpha = FACING_GLASS + (1.0 - FACING_GLASS) * slant * slant.sqrt();
        }
        Corner {
            position,
            color: (Vec4::from(draw.color) * tint * light).with_w(alpha),
            surface: Surface::new(vertex.uv, highlight, self.frustum.clip_plane.dot(point.extend(1.0))),
        }
    }

    /// The alpha is zero where there is no surface.
    #[inline(always)]
    pub fn shade(&self, mut color: Vec4, surface: Surface) -> Vec4 {
        let draw = self.draw;
        let [.., mut opacity] = draw.color;
        if draw.is_glass != 0 {
            opacity *= std::mem::replace(&mut color.w, 1.0);
        }
        if let Some(texture) = self.texture {
            let texel = sample(texture, surface.uv());
            color *= if draw.painted == 0 { Vec4::ONE.with_w(texel.w) } else { texel };
        }
        let is_there = surface.is_kept() && (draw.cutoff == 0.0 || color.w >= draw.cutoff);
        if draw.blends != 0 {
            opacity *= color.w;
        }
        (color + surface.highlight()).with_w(if is_there { opacity } else { 0.0 })
    }
}

#[inline(always)]
pub(super) fn pack(color: Vec4) -> u32 {
    let rounded = color.max(Vec4::ZERO).min(Vec4::ONE) * 255.0 + ROUNDER;
    u32::from_le_bytes(rounded.to_array().map(|channel| channel.to_bits() as u8))
}

#[inline(always)]
pub(super) fn unpack(color: u32) -> Vec4 {
    let [red, green, blue, alpha] = color.to_le_bytes();
    Vec4::new(red.into(), green.into(), blue.into(), alpha.into()) * (1.0 / 255.0)
}

/// The texel that stands for one which may lie beyond the edge.
#[inline(always)]
fn wrapped(texel: i32, size: i32, wrap: Wrap) -> usize {
    let inside = match wrap {
        // Most sizes are powers of two, which need no division.
        Wrap::Repeat if size & (size - 1) == 0 => texel & (size - 1),
        _ if (0..size).contains(&texel) => texel,
        Wrap::Repeat => texel.rem_euclid(size),
        Wrap::Clamp => texel.clamp(0, size - 1),
        Wrap::Mirror => {
            let in_pair = texel.rem_euclid(2 * size);
            in_pair.min(2 * size - 1 - in_pair)
        }
    };
    inside as usize
}

/// `f32::floor` is a call into a library, unless the program is built for newer processors only.
#[inline(always)]
fn floor(point: Vec2) -> IVec2 {
    let whole = point.as_ivec2();
    whole.saturating_sub(whole.as_vec2().cmpgt(point).into())
}

#[inline(always)]
fn sample(texture: &Texture, uv: Vec2) -> Vec4 {
    let size = UVec2::from(texture.image.dimensions()).as_ivec2();
    let texels: &[[u8; 4]] = texture.image.as_chunks().0;
    let [across, down] = texture.sampling.wrap;
    let point = uv * size.as_vec2() - if texture.sampling.is_nearest { 0.0 } else { 0.5 };
    let corner = floor(point);
    let left = wrapped(corner.x, size.x, across);
    let top = wrapped(corner.y, size.y, down) * size.x as usize;
    let upper_left = unpack(u32::from_le_bytes(texels[top + left]));
    if texture.sampling.is_nearest {
        return upper_left;
    }
    let right = wrapped(corner.x.saturating_add(1), size.x, across);
    let bottom = wrapped(corner.y.saturating_add(1), size.y, down) * size.x as usize;
    let share = (point - corner.as_vec2()).clamp(Vec2::ZERO, Vec2::ONE);
    let upper = upper_left.lerp(unpack(u32::from_le_bytes(texels[top + right])), share.x);
    let lower_left = unpack(u32::from_le_bytes(texels[bottom + left]));
    upper.lerp(lower_left.lerp(unpack(u32::from_le_bytes(texels[bottom + right])), share.x), share.y)
}
