//! Closes the parts that a clipping plane cuts, with hatched faces. A cap is one more batch of its part, so the
//! renderers and the labeler need to know nothing of it.
//!
//! Drawing caps with a stencil instead would need special cases for ids, anchors and lines.

mod fill;
mod section;
mod shells;

use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3, Vec4};
use mixlabel_core::geometry::Rect;
use rayon::prelude::*;

use self::fill::{Filling, fill};
use self::section::{Plane, loops};
use crate::color::Color;
use crate::scene::{Batch, Instance, Model, Part, StoredMesh, Texture, Vertex};

/// The angle of each hatch in degrees, and its lines in a radius of the model.
const HATCHES: [(f32, f32); 6] =
    [(45.0, 42.0), (135.0, 42.0), (15.0, 60.0), (105.0, 60.0), (70.0, 30.0), (160.0, 30.0)];
/// The texels in one period of a hatch, and those of its line.
const PERIOD: u32 = 32;
const LINE: u32 = 4;
/// Where parts lie inside one another, the smaller cap is in front by this much; all of them by at most that.
const LAYER: f32 = 2e-5;
const ALL_LAYERS: f32 = 1e-3;
/// Caps are neighbours if their boxes are this near. Each is compared with this many of the largest, and of those
/// next to it in size.
const NEAR: f32 = 0.01;
const COMPARED: usize = 500;
/// A texture's mean is taken from this many texels.
const MEAN_TEXELS: usize = 1024;

struct Cap {
    part: usize,
    plane: Plane,
    filling: Filling,
    /// How far its part is moved in the plane.
    shift: Vec2,
}

fn hatch_texture(line_brightness: u8) -> Texture {
    let line = Color::rgb(0x01_01_01 * u32::from(line_brightness));
    Texture::new(image::RgbaImage::from_fn(PERIOD, 1, |x, _| {
        image::Rgba(if x < LINE { line } else { Color::WHITE }.0)
    }))
}

/// The average colour of the part's largest batch.
fn cut_color(model: &Model, part: &Part) -> Vec4 {
    let Some(main) = model.main_batch(part) else {
        return Vec4::ONE;
    };
    let mut tint = Color(model.mesh(&main.instances[0]).vertices[0].color).unit();
    if let Some(index) = main.texture {
        let texels = model.textures[index].image.pixels();
        let stride = texels.len().div_ceil(MEAN_TEXELS);
        let sample = texels.step_by(stride);
        let count = sample.len() as f32;
        tint *= sample.map(|texel| Color(texel.0).unit()).sum::<Vec4>() / count;
    }
    main.color * tint.with_w(1.0)
}

/// For each cap, the hatch that the fewest of its larger neighbours have.
fn hatches(caps: &[Cap]) -> Vec<usize> {
    let boxes: Vec<Rect> = caps
        .iter()
        .map(|cap| Rect::bounding(cap.filling.points.iter().copied()).moved(cap.shift).grown(NEAR))
        .collect();
    let mut chosen: Vec<usize> = Vec::new();
    for (index, own) in boxes.iter().enumerate() {
        let mut uses = [0; HATCHES.len()];
        let rivals = (0..index.min(COMPARED)).chain(index.saturating_sub(COMPARED).max(COMPARED)..index);
        for other in rivals.filter(|&other| boxes[other].overlaps(*own)) {
            uses[chosen[other]] += 1;
        }
        chosen.push((0..HATCHES.len()).min_by_key(|&hatch| uses[hatch]).unwrap_or(0));
    }
    chosen
}

impl Model {
    /// Adds caps where the plane `clip` cuts the `shown` parts, once each is moved by its offset. The hatch has
    /// `line_brightness`, of 255.
    pub(super) fn add_caps(&mut self, shown: &[usize], offsets: &[Vec3], clip: Vec4, line_brightness: u8) {
        let outwards = clip.truncate();
        let axis = outwards.abs().max_position();
        let cut = shown.par_iter().filter_map(|&index| {
            let part = &self.parts[index];
            let plane = Plane { axis, at: -clip.w * outwards[axis] - offsets[index][axis] };
            let is_cut = (part.bounds.low[axis]..part.bounds.high[axis]).contains(&plane.at);
            is_cut.then(|| Cap {
                part: index,
                plane,
                filling: fill(loops(self, part, plane)),
                shift: plane.flatten(offsets[index]),
            })
        });
        let mut caps: Vec<Cap> = cut.filter(|cap| !cap.filling.triangles.is_empty()).collect();
        caps.sort_by(|a, b| b.filling.area.total_cmp(&a.filling.area));

        self.textures.push(hatch_texture(line_brightness));
        let layer = LAYER.min(ALL_LAYERS / caps.len() as f32);
        for (rank, (cap, hatch)) in caps.iter().zip(hatches(&caps)).enumerate() {
            self.add_cap(cap, outwards, layer * (caps.len() - rank) as f32, hatch);
        }
    }

    /// Adds a cap that lies `depth` behind the plane. The hatch must be the model's last texture.
    fn add_cap(&mut self, cap: &Cap, normal: Vec3, depth: f32, hatch: usize) {
        let Filling { points, triangles, .. } = &cap.filling;
        let (degrees, density) = HATCHES[hatch];
        let across = Vec2::from_angle(degrees.to_radians()) * density;

        self.parts[cap.part].cap = Some(self.batches.len());
        self.batches.push(Batch {
            part: cap.part,
            instances: vec![Instance { mesh: self.meshes.len(), node: None, matrix: Affine3A::IDENTITY }],
            color: cut_color(self, &self.parts[cap.part]),
            texture: Some(self.textures.len() - 1),
            cutoff: 0.0,
            blends: false,
            is_single_sided: false,
            is_wall: false,
        });
        let vertices = points.iter().map(|&point| Vertex {
            position: cap.plane.lift(point) - normal * depth,
            normal,
            uv: Vec2::new(point.dot(across), 0.5),
            color: Color::WHITE.0,
        });
        self.meshes.push(Arc::new(StoredMesh {
            vertices: vertices.collect(),
            triangles: triangles.clone(),
            is_closed: false,
        }));
    }
}
