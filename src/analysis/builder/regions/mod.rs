//! Splits a surface into regions, by a label for each vertex or face.
//!
//! Normals are found on the whole surface first, so shading runs smoothly across the borders.

mod borders;

use std::collections::BTreeSet;

use glam::{DVec3, Vec3};
use hashbrown::HashMap;

use self::borders::Borders;
use super::normals::ShadedMesh;
use super::{ModelBuilder, check_triangle_count, normals};
use crate::scene::{Mesh, corners};

/// What has a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    Vertex,
    Face,
}

/// A number for each vertex or face, in the order of the file.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    pub values: Vec<f64>,
    /// `None` if only their number tells it.
    pub site: Option<Site>,
}

/// What a reader notes of a surface that is to be split. It then keeps vertices and faces in the order of the file.
#[derive(Debug, Default)]
pub(crate) struct Labelling {
    /// How many triangles each face has become. It is empty if all are triangles.
    pub triangle_counts: Vec<u32>,
    /// The properties that could hold labels, and the values of the one that was asked for.
    pub properties: BTreeSet<String>,
    pub labels: Option<Labels>,
}

impl Labelling {
    pub fn add_vertex_values(&mut self, values: &[f64]) {
        if !values.is_empty() {
            self.labels
                .get_or_insert(Labels { values: Vec::new(), site: Some(Site::Vertex) })
                .values
                .extend(values);
        }
    }
}

/// A corner of a region's triangle. Vertices are those of the shaded surface, which has several at a crease.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Corner {
    Vertex(u32),
    /// On the edge between two vertices, the lower first.
    Crossing(u32, u32),
    /// In the triangle with this number, where three regions meet.
    Junction(usize),
}

#[derive(Clone, Copy)]
struct Spot {
    corner: Corner,
    position: DVec3,
    normal: Vec3,
}

#[derive(Default)]
struct Region {
    mesh: Mesh,
    indices: HashMap<Corner, u32>,
}

impl Region {
    /// Adds a fan of triangles from the first corner, so the polygon must have a clear line from there to all others.
    fn add_polygon(&mut self, spots: &[Spot]) {
        let mesh = &mut self.mesh;
        let mut index = |spot: &Spot| {
            *self.indices.entry(spot.corner).or_insert_with(|| {
                mesh.positions.push(spot.position);
                mesh.normals.push(spot.normal);
                mesh.positions.len() as u32 - 1
            })
        };
        let first = index(&spots[0]);
        let mut last = index(&spots[1]);
        for spot in &spots[2..] {
            let next = index(spot);
            mesh.triangles.push([first, last, next]);
            last = next;
        }
    }
}

/// A surface with its normals.
struct Shaded<'a> {
    mesh: &'a Mesh,
    stored: ShadedMesh,
}

impl Shaded<'_> {
    fn spots(&self, triangle: usize) -> [Spot; 3] {
        [0, 1, 2].map(|corner| {
            let vertex = self.stored.triangles[triangle][corner];
            Spot {
                corner: Corner::Vertex(vertex),
                position: self.mesh.positions[self.mesh.triangles[triangle][corner] as usize],
                normal: self.stored.vertices[vertex as usize].normal,
            }
        })
    }

    /// Where a border crosses the edge from this corner of a triangle to the next.
    fn crossing(&self, triangle: usize, from: usize, borders: &Borders) -> Spot {
        let to = (from + 1) % 3;
        let spots = self.spots(triangle);
        let [start, end] = [from, to].map(|corner| self.stored.triangles[triangle][corner]);
        let position = borders.crossing(spots[from].position, spots[to].position);
        let share = position.distance(spots[from].position)
            / spots[from].position.distance(spots[to].position).max(f64::MIN_POSITIVE);
        Spot {
            corner: Corner::Crossing(start.min(end), start.max(end)),
            position,
            normal: spots[from].normal.lerp(spots[to].normal, share as f32).normalize_or(spots[from].normal),
        }
    }

    /// Divides a triangle among the regions of its corners.
    fn divide(&self, triangle: usize, owners: [usize; 3], borders: &Borders, regions: &mut [Region]) {
        let spots = self.spots(triangle);
        let crossing = |from: usize| self.crossing(triangle, from, borders);
        let [a, b, c] = owners;
        if a == b && b == c {
            regions[a].add_polygon(&spots);
        } else if let Some(lone) = (0..3).find(|&corner| owners[(corner + 1) % 3] == owners[(corner + 2) % 3])
        {
            let [next, last] = [(lone + 1) % 3, (lone + 2) % 3];
            regions[owners[lone]].add_polygon(&[spots[lone], crossing(lone), crossing(last)]);
            regions[owners[next]].add_polygon(&[crossing(lone), spots[next], spots[last], crossing(last)]);
        } else {
            let crossings = [0, 1, 2].map(crossing);
            let junction = Spot {
                corner: Corner::Junction(triangle),
                position: crossings.iter().map(|spot| spot.position).sum::<DVec3>() / 3.0,
                normal: crossings.iter().map(|spot| spot.normal).sum::<Vec3>().normalize_or(spots[0].normal),
            };
            for corner in 0..3 {
                regions[owners[corner]].add_polygon(&[
                    spots[corner],
                    crossings[corner],
                    junction,
                    crossings[(corner + 2) % 3],
                ]);
            }
        }
    }
}

impl Mesh {
    /// A mesh for each of `count` regions. `owners` has the region of each vertex, or of each triangle.
    pub fn split(&self, owners: &[usize], site: Site, count: usize) -> Vec<Self> {
        let [low, high] = corners(self.positions.iter().copied()).unwrap_or_default();
        let radius = (low.distance(high) / 2.0).max(f64::MIN_POSITIVE);
        let (stored, borders) = rayon::join(
            || normals::shaded(self, low.midpoint(high), radius),
            || (site == Site::Vertex).then(|| Borders::new(self, owners)),
        );
        let shaded = Shaded { mesh: self, stored };
        let mut regions: Vec<Region> = (0..count).map(|_| Region::default()).collect();
        for (triangle, vertices) in self.triangles.iter().enumerate() {
            match &borders {
                Some(borders) => shaded.divide(
                    triangle,
                    vertices.map(|vertex| owners[vertex as usize]),
                    borders,
                    &mut regions,
                ),
                None => regions[owners[triangle]].add_polygon(&shaded.spots(triangle)),
            }
        }
        regions.into_iter().map(|region| region.mesh).collect()
    }
}

impl ModelBuilder {
    /// All its meshes as one, with no colours. Its parts are used up.
    pub fn take_surface(&mut self) -> Result<Mesh, String> {
        check_triangle_count(self.budget.placed)?;
        let mut whole = Mesh::default();
        for placement in std::mem::take(&mut self.parts)
            .into_iter()
            .flat_map(|part| part.meshes)
            .flat_map(|mesh| mesh.placements)
        {
            let mut mesh = std::sync::Arc::unwrap_or_clone(placement.mesh);
            if placement.node.is_some() {
                mesh = mesh.transformed(self.nodes.world(placement.node));
            }
            let first = whole.positions.len() as u32;
            whole.positions.append(&mut mesh.positions);
            whole.normals.append(&mut mesh.normals);
            whole
                .triangles
                .extend(mesh.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + first)));
        }
        Ok(whole)
    }
}
