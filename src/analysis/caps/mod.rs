//! Closes the parts that a clipping plane cuts, with hatched faces. A cap is one more batch of its part, so the
//! renderers and the labeler need to know nothing of it.
//!
//! Where parts lie inside one another, the smaller cap is cut out of the larger. So no two caps overlap, and no depth
//! buffer has to tell them apart. Drawing caps with a stencil instead would need special cases for ids, anchors and lines.

mod fill;
mod section;
mod shells;

use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3, Vec4};

use rayon::prelude::*;

use self::fill::{Filling, Region};
use self::section::{Plane, loops};
use crate::color::Color;
use crate::scene::{Batch, BoundingBox, BoxTree, Instance, Model, Part, StoredMesh, Texture, Vertex};

/// The angle of each hatch in degrees, and its lines in a radius of the model.
const HATCHES: [(f32, f32); 6] =
    [(45.0, 42.0), (135.0, 42.0), (15.0, 60.0), (105.0, 60.0), (70.0, 30.0), (160.0, 30.0)];
/// The texels in one period of a hatch, and those of its line.
const PERIOD: u32 = 32;
const LINE: u32 = 4;
/// The share of a period that the line takes. It begins the period.
pub(crate) const HATCH_LINE: f32 = LINE as f32 / PERIOD as f32;
/// Caps lie this far behind the plane, lest it cut them away.
const BEHIND: f32 = 2e-5;
/// Caps are neighbours if their boxes are this near.
const NEAR: f32 = 0.02;
/// A texture's mean is taken from this many texels.
const MEAN_TEXELS: usize = 1024;

struct Cap {
    part: usize,
    plane: Plane,
    region: Region,
    /// How far its part is moved in the plane.
    shift: Vec2,
}

impl Cap {
    /// Where it is shown, with the plane as x and y.
    fn bounds(&self) -> BoundingBox {
        let bounds = self.region.bounds.moved(self.shift);
        BoundingBox::of([bounds.min, bounds.max].map(|corner| corner.extend(0.0)))
    }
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
fn hatches(caps: &[Cap], tree: &BoxTree) -> Vec<usize> {
    let mut chosen: Vec<usize> = Vec::new();
    for (index, cap) in caps.iter().enumerate() {
        let mut uses = [0; HATCHES.len()];
        let around = cap.bounds().grown(NEAR);
        for other in tree.find(|bounds| bounds.meets(around)).filter(|&other| other < index) {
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
                region: Region::new(loops(self, part, plane)),
                shift: plane.flatten(offsets[index]),
            })
        });
        let mut caps: Vec<Cap> = cut.filter(|cap| cap.region.area > 0.0).collect();
        caps.sort_by(|a, b| b.region.area.total_cmp(&a.region.area));
        let tree = BoxTree::new(caps.iter().map(Cap::bounds));
        let fillings = caps.par_iter().enumerate().map(|(index, cap)| {
            let own = cap.bounds();
            let smaller = tree.find(|bounds| bounds.meets(own)).filter(|&other| other > index);
            cap.region
                .filling_without(smaller.map(|other| (&caps[other].region, caps[other].shift - cap.shift)))
        });
        let fillings: Vec<Filling> = fillings.collect();

        self.textures.push(hatch_texture(line_brightness));
        for ((cap, filling), hatch) in caps.iter().zip(fillings).zip(hatches(&caps, &tree)) {
            if !filling.triangles.is_empty() {
                self.add_cap(cap, filling, outwards, hatch);
            }
        }
    }

    /// The hatch must be the model's last texture.
    fn add_cap(&mut self, cap: &Cap, Filling { points, triangles }: Filling, normal: Vec3, hatch: usize) {
        let (degrees, density) = HATCHES[hatch];
        let across = Vec2::from_angle(degrees.to_radians()) * density;

        self.parts[cap.part].cap = Some(self.batches.len());
        self.batches.push(Batch {
            part: cap.part,
            instances: vec![Instance {
                mesh: self.meshes.len(),
                node: None,
                matrix: Affine3A::IDENTITY,
                pliable: None,
            }],
            color: cut_color(self, &self.parts[cap.part]),
            texture: Some(self.textures.len() - 1),
            cutoff: 0.0,
            blends: false,
            is_single_sided: false,
            is_wall: false,
        });
        let vertices = points.iter().map(|&point| Vertex {
            position: cap.plane.lift(point) - normal * BEHIND,
            normal,
            uv: Vec2::new(point.dot(across), 0.5),
            color: Color::WHITE.0,
        });
        self.meshes.push(Arc::new(StoredMesh::new(vertices.collect(), triangles, false)));
    }
}
