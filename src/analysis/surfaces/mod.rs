//! A closed mesh for each part of a label volume.
//!
//! Each layer becomes one surface net, after Frisken. Neighbours therefore share their surface, and one sweep serves
//! all labels.
//!
//! 1. Each piece of surface between eight voxels gets a vertex. Parts that meet only along an edge get one each.
//! 2. Smoothing lowers the curvature, and keeps each vertex in its cell. Seams are smoothed as curves. A trial run finds
//!    thin places, which are then smoothed more slowly. Volume that a part still loses is pushed back out.
//! 3. Coarsening joins nearby vertices of a large net where it is nearly flat.
//! 4. Where two parts touch, each is inset by a hundredth of a voxel, so that their surfaces do not flicker.

mod cell;
mod coarsening;
mod net;
mod smoothing;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3, Vec3};
use hashbrown::HashMap;
use rayon::prelude::*;

use self::coarsening::coarsen;
use self::net::{Net, Quad};
use self::smoothing::smoothed;
use crate::scene::Mesh;
use crate::scene::volume::{LabelVolume, Layer};

/// The most faces between voxels of different labels. Each takes about 130 bytes while the surfaces are made.
const MAX_FACES: usize = 30_000_000;
/// A net is coarsened towards this many quads, which is finer than a page can show.
const WANTED_QUADS: f64 = 250_000.0;
/// Where two parts meet, each stays this share of a voxel inside itself, so that the nearer always wins the depth test.
const INSET: f64 = 0.01;
/// Each round averages the normals over one more ring of vertices. The eye sees steps in the shading long after the outline is smooth.
const NORMAL_ROUNDS: usize = 3;

/// The surface of one part, while it is put together.
#[derive(Default)]
struct Shell {
    mesh: Mesh,
    /// For each vertex, whether it touches another part.
    touches: Vec<bool>,
    /// By their numbers in the net.
    vertices: HashMap<u32, u32>,
}

impl Shell {
    /// In the indices of voxels.
    fn of(id: u16, quads: &[&Quad], positions: &[Vec3]) -> Self {
        let mut shell = Self::default();
        for quad in quads {
            let touches = quad.behind != 0 && quad.ahead != 0;
            for [a, b, c] in quad.triangles(positions) {
                let outwards = if quad.behind == id { [a, b, c] } else { [c, b, a] };
                let triangle = outwards.map(|corner| shell.vertex(corner, positions, touches));
                shell.mesh.triangles.push(triangle);
            }
        }
        shell
    }

    fn vertex(&mut self, in_net: u32, positions: &[Vec3], touches: bool) -> u32 {
        let own = *self.vertices.entry(in_net).or_insert_with(|| {
            self.mesh.positions.push(positions[in_net as usize].as_dvec3());
            self.touches.push(false);
            self.touches.len() as u32 - 1
        });
        self.touches[own as usize] |= touches;
        own
    }

    fn finish(self, to_model: DAffine3, inset: f64) -> Mesh {
        let mut mesh = self.mesh.transformed(to_model);
        let mut normals = summed_at_corners(&mesh, |corners| {
            let [a, b, c] = corners.map(|corner| mesh.positions[corner]);
            // In voxels, lest a fine volume's areas vanish in single precision.
            ((b - a) / inset).cross((c - a) / inset).as_vec3()
        });
        for ((position, normal), touches) in mesh.positions.iter_mut().zip(&normals).zip(self.touches) {
            if touches {
                *position -= normal.as_dvec3() * inset;
            }
        }
        for _ in 0..NORMAL_ROUNDS {
            normals = summed_at_corners(&mesh, |corners| corners.iter().map(|&corner| normals[corner]).sum());
        }
        Mesh { normals, ..mesh }
    }
}

/// For each vertex, the direction of the sum of a vector over its triangles.
fn summed_at_corners(mesh: &Mesh, of_triangle: impl Fn([usize; 3]) -> Vec3) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; mesh.positions.len()];
    for triangle in &mesh.triangles {
        let corners = triangle.map(|corner| corner as usize);
        let vector = of_triangle(corners);
        corners.iter().for_each(|&corner| sums[corner] += vector);
    }
    sums.into_iter().map(|sum| sum.normalize_or(Vec3::Z)).collect()
}

/// The area of a net's quads before they are smoothed, if they face all ways alike.
fn rough_area(net: &Net, layer: &Layer) -> f64 {
    let spacing = layer.grid.spacing();
    net.quads.len() as f64 * 3.0 / (spacing / spacing.element_product()).element_sum()
}

/// `side` is the length of the edges that are aimed at.
fn meshes_of(layer: &Layer, mut net: Net, side: f64, signs: DVec3) -> Vec<(u16, Mesh)> {
    let last_id = net.quads.iter().map(|quad| quad.behind.max(quad.ahead)).max().unwrap_or(0);
    let mut voxel_counts = vec![0; usize::from(last_id) + 1];
    layer.count_voxels(&mut voxel_counts);
    let mut positions = smoothed(&net, &voxel_counts);
    net.links = Vec::new();
    coarsen(&mut net, &mut positions, side, layer.grid.spacing());

    let mut by_id: Vec<Vec<&Quad>> = vec![Vec::new(); voxel_counts.len()];
    for quad in &net.quads {
        for id in [quad.behind, quad.ahead].into_iter().filter(|&id| id != 0) {
            by_id[usize::from(id)].push(quad);
        }
    }
    let to_model = DAffine3::from_scale(signs) * layer.grid.to_patient;
    let inset = INSET * layer.grid.spacing().min_element();
    let present = by_id.par_iter().enumerate().filter(|(_, quads)| !quads.is_empty());
    present
        .map(|(id, quads)| (id as u16, Shell::of(id as u16, quads, &positions).finish(to_model, inset)))
        .collect()
}

impl LabelVolume {
    /// By id, in the axes of its file.
    pub fn surfaces(&self) -> Result<BTreeMap<u16, Mesh>, String> {
        let mut nets = Vec::new();
        let mut room = MAX_FACES;
        for layer in &self.layers {
            let net = Net::of(layer, room).ok_or_else(|| {
                format!(
                    "its labels have more than {} million faces between voxels, the limit; resample it more coarsely",
                    MAX_FACES / 1_000_000
                )
            })?;
            room -= net.quads.len();
            nets.push(net);
        }
        let area: f64 = nets.iter().zip(&self.layers).map(|(net, layer)| rough_area(net, layer)).sum();
        let side = (area / WANTED_QUADS).sqrt();
        let layers = self.layers.iter().zip(nets);
        Ok(layers.flat_map(|(layer, net)| meshes_of(layer, net, side, self.axes.signs_in_lps())).collect())
    }
}
