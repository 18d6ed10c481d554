//! A 3D model as the renderers want it.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3, Vec4};

use super::PartTable;
use crate::options::Up;

pub(crate) type Texture = Arc<image::RgbaImage>;

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub color: [u8; 4],
}

/// The triangles of one part that share a material.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub part: usize,
    pub vertices: Range<usize>,
    pub triangles: Range<usize>,
    pub color: Vec4,
    pub texture: Option<usize>,
    pub cutoff: f32,
    pub blends: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub name: String,
    pub batches: Range<usize>,
    /// The corners of its box.
    pub low: Vec3,
    pub high: Vec3,
}

/// Vertices are moved and scaled into the unit sphere, so that a model far from the origin, tiny
/// or huge keeps its precision. Part `i` has id `i + 1`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub parts: Vec<Part>,
    pub batches: Vec<Batch>,
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
    pub textures: Vec<Texture>,
    /// The centre and the radius of that sphere in the file's coordinates.
    pub centre: DVec3,
    pub radius: f64,
    /// Which way is up by the convention of its format.
    pub up: Up,
}

impl Part {
    pub fn centre(&self) -> Vec3 {
        self.low.midpoint(self.high)
    }
}

impl Model {
    pub fn part_table(&self) -> PartTable {
        PartTable::of_names(self.parts.iter().map(|part| part.name.as_str()))
    }

    /// From the file's coordinates into the unit sphere.
    pub fn local(&self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.radius
    }

    /// From the unit sphere back to the file's coordinates.
    pub fn in_file(&self, point: DVec3) -> DVec3 {
        point * self.radius + self.centre
    }
}

/// The least and the greatest corner of the box around some points.
pub(super) fn corners<V: Copy>(
    points: impl Iterator<Item = V>,
    min: impl Fn(V, V) -> V,
    max: impl Fn(V, V) -> V,
) -> Option<[V; 2]> {
    points.map(|point| [point; 2]).reduce(|[low, high], [point, _]| [min(low, point), max(high, point)])
}
