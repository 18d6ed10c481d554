//! A mesh's triangles in small groups that lie close together. A test of one box then spares a whole group.
//!
//! Triangles are sorted along a Morton curve, and the list is cut where the curve leaves a cell of space.

use std::ops::Range;

use glam::{UVec3, Vec3, Vec3A};
use rayon::prelude::*;

use super::{BoundingBox, Vertex};

/// A cluster numbers its vertices with one byte, even if no two triangles share one.
pub(crate) const MAX_CLUSTER_VERTICES: usize = 256;
const MAX_CLUSTER_TRIANGLES: usize = MAX_CLUSTER_VERTICES / 3;
/// The curve has this many cells along each axis.
const CELLS: f32 = 1024.0;
/// Slots in the table that finds a vertex again. Two vertices that share a slot may be stored twice, which is harmless.
const SLOTS: usize = 1024;
/// Vertices that are projected at once.
const BLOCK: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    pub bounds: BoundingBox,
    vertices: Range<u32>,
    triangles: Range<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Clusters {
    pub list: Vec<Cluster>,
    /// For one cluster after another, indices into the mesh's vertices.
    vertices: Vec<u32>,
    /// Their x, y and z again, since fetching those from all over the mesh would take most of a small triangle's time.
    /// Each list is padded, so that every cluster can be read in whole blocks.
    coordinates: [Vec<f32>; 3],
    /// For one cluster after another, indices into the cluster's vertices.
    triangles: Vec<[u8; 3]>,
}

/// Interleaves the bits of a cell's coordinates.
fn morton_code(cell: UVec3) -> u32 {
    let mut spread = cell;
    for (shift, mask) in [(16_u32, 0x0300_00ff_u32), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)] {
        spread = (spread | spread << shift) & mask;
    }
    spread.x | spread.y << 1 | spread.z << 2
}

/// Each triangle's place on the curve in the high half, and its index in the low half. They are sorted.
fn along_curve(vertices: &[Vertex], triangles: &[[u32; 3]], bounds: BoundingBox) -> Vec<u64> {
    let scale = CELLS / bounds.size().max_element().max(f32::MIN_POSITIVE);
    let keys = triangles.par_iter().enumerate().map(|(index, triangle)| {
        let [a, b, c] = triangle.map(|corner| Vec3A::from(vertices[corner as usize].position));
        let middle = (a + b + c) / 3.0 - Vec3A::from(bounds.low);
        let cell = (middle * scale).min(Vec3A::splat(CELLS - 1.0)).as_uvec3();
        u64::from(morton_code(cell)) << u32::BITS | index as u64
    });
    let mut keys: Vec<u64> = keys.collect();
    keys.par_sort_unstable();
    keys
}

/// Where to cut a run of sorted keys: at the border of the largest cell that it crosses.
fn cut(keys: &[u64]) -> usize {
    let highest_change = (keys[0] ^ keys[keys.len() - 1]).ilog2();
    keys.partition_point(|key| key >> highest_change & 1 == 0)
}

impl Clusters {
    /// `bounds` hold all the vertices.
    pub fn new(vertices: &[Vertex], triangles: &[[u32; 3]], bounds: BoundingBox) -> Self {
        let keys = along_curve(vertices, triangles, bounds);
        let mut clusters = Self { triangles: Vec::with_capacity(triangles.len()), ..Self::default() };
        let mut runs = vec![&keys[..]];
        while let Some(run) = runs.pop() {
            if run.len() > MAX_CLUSTER_TRIANGLES {
                let (first, second) = run.split_at(cut(run));
                runs.extend([second, first]);
            } else if !run.is_empty() {
                clusters.add(vertices, run.iter().map(|&key| triangles[key as u32 as usize]));
            }
        }
        clusters.padded()
    }

    fn add(&mut self, vertices: &[Vertex], triangles: impl Iterator<Item = [u32; 3]>) {
        let first_vertex = self.vertices.len();
        let first_triangle = self.triangles.len();
        let mut slots = [0_u8; SLOTS];
        for triangle in triangles {
            let mut own = [0; 3];
            for (own, vertex) in own.iter_mut().zip(triangle) {
                let slot = &mut slots[vertex as usize % SLOTS];
                if self.vertices.get(first_vertex + usize::from(*slot)) != Some(&vertex) {
                    *slot = (self.vertices.len() - first_vertex) as u8;
                    self.vertices.push(vertex);
                }
                *own = *slot;
            }
            self.triangles.push(own);
        }
        let positions = self.vertices[first_vertex..].iter().map(|&index| vertices[index as usize].position);
        for (axis, list) in self.coordinates.iter_mut().enumerate() {
            list.extend(positions.clone().map(|position| position[axis]));
        }
        self.list.push(Cluster {
            bounds: BoundingBox::of(positions),
            vertices: first_vertex as u32..self.vertices.len() as u32,
            triangles: first_triangle as u32..self.triangles.len() as u32,
        });
    }

    /// All these one after another.
    pub fn joined(parts: &[Self]) -> Self {
        let mut whole = Self::default();
        for part in parts {
            let after =
                |range: &Range<u32>, count: usize| range.start + count as u32..range.end + count as u32;
            whole.list.extend(part.list.iter().map(|cluster| Cluster {
                bounds: cluster.bounds,
                vertices: after(&cluster.vertices, whole.vertices.len()),
                triangles: after(&cluster.triangles, whole.triangles.len()),
            }));
            whole.vertices.extend(&part.vertices);
            whole.triangles.extend(&part.triangles);
            for (list, own) in whole.coordinates.iter_mut().zip(&part.coordinates) {
                list.extend(&own[..part.vertices.len()]);
            }
        }
        whole.padded()
    }

    fn padded(mut self) -> Self {
        self.vertices.shrink_to_fit();
        for list in &mut self.coordinates {
            list.extend([0.0; BLOCK]);
            list.shrink_to_fit();
        }
        self
    }

    pub fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    /// Indices into the mesh's vertices.
    #[inline]
    pub fn vertices(&self, cluster: &Cluster) -> &[u32] {
        &self.vertices[cluster.vertices.start as usize..cluster.vertices.end as usize]
    }

    /// The position of one of a cluster's [vertices](Self::vertices).
    #[inline(always)]
    fn position(&self, cluster: &Cluster, vertex: usize) -> Vec3 {
        let [x, y, z] = &self.coordinates;
        let index = cluster.vertices.start as usize + vertex;
        Vec3::new(x[index], y[index], z[index])
    }

    #[inline]
    pub fn positions(&self, cluster: &Cluster) -> impl Iterator<Item = Vec3> {
        (0..cluster.vertices.len()).map(|vertex| self.position(cluster, vertex))
    }

    /// The x, y and z of its vertices, in blocks. The last block is filled up with others.
    #[inline(always)]
    pub fn coordinate_blocks(&self, cluster: &Cluster) -> [&[[f32; BLOCK]]; 3] {
        let start = cluster.vertices.start as usize;
        let padded = start..start + cluster.vertices.len().next_multiple_of(BLOCK);
        let [x, y, z] = &self.coordinates;
        [x[padded.clone()].as_chunks().0, y[padded.clone()].as_chunks().0, z[padded].as_chunks().0]
    }

    /// The corners of each of a cluster's triangles.
    #[inline]
    pub fn faces(&self, cluster: &Cluster) -> impl Iterator<Item = [Vec3; 3]> {
        self.local_triangles(cluster).iter().map(|&[a, b, c]| {
            [
                self.position(cluster, a.into()),
                self.position(cluster, b.into()),
                self.position(cluster, c.into()),
            ]
        })
    }

    /// Indices into [`Self::vertices`].
    #[inline]
    pub fn local_triangles(&self, cluster: &Cluster) -> &[[u8; 3]] {
        &self.triangles[cluster.triangles.start as usize..cluster.triangles.end as usize]
    }

    /// Indices into the mesh's vertices.
    #[inline]
    pub fn triangles(&self, cluster: &Cluster) -> impl Iterator<Item = [u32; 3]> + use<'_> {
        let vertices = self.vertices(cluster);
        self.local_triangles(cluster)
            .iter()
            .map(|&[a, b, c]| [vertices[usize::from(a)], vertices[usize::from(b)], vertices[usize::from(c)]])
    }

    /// The triangles of all clusters.
    pub fn all_triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.list.iter().flat_map(|cluster| self.triangles(cluster))
    }
}

impl Cluster {
    /// The place of its triangles among those of all clusters.
    pub fn triangle_range(&self) -> Range<u32> {
        self.triangles.clone()
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;

    use super::*;

    #[test]
    fn each_triangle_is_in_one_cluster_and_inside_its_box() {
        let mut rng = fastrand::Rng::with_seed(2);
        // With a spread of 0, all vertices lie at one point.
        for (count, spread) in [(0, 1.0), (1, 1.0), (86, 1.0), (5000, 1.0), (700, 0.0)] {
            let positions = (0..3000).map(|_| Vec3::new(rng.f32(), rng.f32(), rng.f32()) * spread);
            let vertices: Vec<Vertex> =
                positions.map(|position| Vertex { position, ..Vertex::zeroed() }).collect();
            let mut triangles: Vec<[u32; 3]> =
                (0..count).map(|_| [(); 3].map(|()| rng.u32(..3000))).collect();
            let bounds = BoundingBox::of(vertices.iter().map(|vertex| vertex.position));
            let clusters = Clusters::new(&vertices, &triangles, bounds);
            for cluster in &clusters.list {
                let mut corners = clusters.triangles(cluster).flatten();
                assert!(
                    corners.all(|index| cluster.bounds.distance(vertices[index as usize].position) == 0.0)
                );
            }
            let mut found: Vec<[u32; 3]> = clusters.all_triangles().collect();
            found.sort_unstable();
            triangles.sort_unstable();
            assert_eq!(found, triangles);
        }
    }
}
