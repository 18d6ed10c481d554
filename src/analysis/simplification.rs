//! Makes a mesh's levels of detail, with meshoptimizer's edge collapses.
//!
//! Open borders stay as they are, so parts that meet there still do. The simplifier's own error is a mean, under which
//! a spike or a wire could vanish, so the distance of every vertex from the next level is measured too.

use glam::{Vec2, Vec3};
use optimesh::simplifier::{
    Attributes, SIMPLIFY_ERROR_ABSOLUTE, SIMPLIFY_LOCK_BORDER, SIMPLIFY_PERMISSIVE, SimplifyTarget,
    VertexData, simplify_with_attributes,
};

use super::seats::nearest_on;
use crate::color::Color;
use crate::scene::{BoundingBox, BoxTree, Clusters, Simplified, StoredMesh, Vertex};

/// Each level aims at this fraction of the last one's triangles, and is kept if it has under `MAX_KEPT` of them.
const REDUCTION: usize = 3;
const MAX_KEPT: f32 = 0.7;
const MIN_TRIANGLES: usize = 24;
/// No level strays by more than this share of the mesh's diagonal, or of its thickness. A wire then stays a tube.
const SHARE_OF_SIZE: f32 = 0.05;
const SHARE_OF_THICKNESS: f32 = 0.5;
/// A surface is a sheet, which has no thickness, if its faces do not cancel out to this share of its area.
const SHEET: f32 = 0.1;
/// What a change of 1 in each attribute counts, in sides of the triangle over which it happens.
const NORMAL_WEIGHT: f32 = 0.25;
const COLOR_WEIGHT: f32 = 1.0;
const UV_WEIGHT: f32 = 50.0;

/// Twice its volume over its area: the radius of a wire, or the thickness of a plate.
fn thickness(mesh: &StoredMesh) -> Option<f32> {
    let centre = mesh.moments.centroid();
    let mut net_area = glam::DVec3::ZERO;
    let mut volume = 0.0;
    for &triangle in &mesh.triangles {
        let [a, b, c] = mesh.face(triangle);
        let area = (b - a).cross(c - a) / 2.0;
        net_area += area.as_dvec3();
        volume += f64::from(area.dot(a - centre)) / 3.0;
    }
    let is_sheet = net_area.length() > f64::from(SHEET) * mesh.moments.area;
    (!is_sheet).then(|| (2.0 * volume.abs() / mesh.moments.area) as f32)
}

/// What a mesh's vertices have besides positions, as the simplifier takes it.
struct Looks {
    has_colors: bool,
    has_uvs: bool,
}

impl Looks {
    fn of(vertices: &[Vertex]) -> Self {
        Self {
            has_colors: vertices.windows(2).any(|pair| pair[0].color != pair[1].color),
            has_uvs: vertices.iter().any(|vertex| vertex.uv != Vec2::ZERO),
        }
    }

    fn add_values(&self, vertex: &Vertex, values: &mut Vec<f32>) {
        values.extend((vertex.normal * NORMAL_WEIGHT).to_array());
        if self.has_colors {
            values.extend((Color(vertex.color).unit() * COLOR_WEIGHT).to_array());
        }
        if self.has_uvs {
            values.extend((vertex.uv * UV_WEIGHT).to_array());
        }
    }
}

/// Fewer triangles than `finer` has, and the simplifier's own error.
fn collapsed(mesh: &StoredMesh, finer: &Clusters, looks: &Looks, max_error: f32) -> (Vec<[u32; 3]>, f32) {
    // Only the vertices that are left are handed over, in the order of the clusters, which keeps them in cache.
    let mut used: Vec<u32> = Vec::new();
    let mut renumbered = vec![u32::MAX; mesh.vertices.len()];
    let mut indices = Vec::with_capacity(3 * finer.triangle_count());
    for old in finer.all_triangles().flatten() {
        if renumbered[old as usize] == u32::MAX {
            renumbered[old as usize] = used.len() as u32;
            used.push(old);
        }
        indices.push(renumbered[old as usize]);
    }
    let mut positions = Vec::with_capacity(used.len());
    let mut values = Vec::new();
    for vertex in used.iter().map(|&index| &mesh.vertices[index as usize]) {
        positions.push(vertex.position);
        looks.add_values(vertex, &mut values);
    }
    let weights = vec![1.0; values.len() / used.len()];
    // Creases may be crossed where that shows little, but the seams of a texture may not.
    let across_seams = if looks.has_uvs { 0 } else { SIMPLIFY_PERMISSIVE };
    let mut kept = vec![0; indices.len()];
    let (count, error) = simplify_with_attributes(
        &mut kept,
        &indices,
        &VertexData {
            positions: bytemuck::cast_slice(&positions),
            count: used.len(),
            stride: size_of::<Vec3>(),
        },
        &Attributes {
            data: &values,
            stride: size_of_val(&weights[..]),
            weights: &weights,
            count: weights.len(),
        },
        None,
        &SimplifyTarget {
            target_index_count: 3 * (finer.triangle_count() / REDUCTION),
            target_error: max_error,
            options: SIMPLIFY_LOCK_BORDER | SIMPLIFY_ERROR_ABSOLUTE | across_seams,
        },
    );
    let triangles = kept[..count].as_chunks::<3>().0.iter();
    (triangles.map(|triangle| triangle.map(|index| used[index as usize])).collect(), error)
}

/// Finds how far points are from a level's surface.
struct DistanceGauge<'a> {
    level: &'a Clusters,
    tree: BoxTree,
    /// The triangles of the cluster that was last found, with their boxes. The next point is likely near one of them.
    recent: Vec<([Vec3; 3], BoundingBox)>,
}

impl DistanceGauge<'_> {
    /// The distance of a point, held between `least` and `most`.
    fn distance(&mut self, point: Vec3, least: f32, most: f32) -> f32 {
        let from_face = |face: [Vec3; 3]| nearest_on(face, point).distance(point);
        let is_close = |&(face, bounds): &([Vec3; 3], BoundingBox)| {
            bounds.distance(point) <= least && from_face(face) <= least
        };
        if self.recent.iter().any(is_close) {
            return least;
        }
        for reach in [least, most] {
            let mut nearest = reach.next_up();
            for cluster in
                self.tree.find(|bounds| bounds.distance(point) <= reach).map(|index| &self.level.list[index])
            {
                if cluster.bounds.distance(point) > nearest {
                    continue;
                }

                self.recent.clear();
                self.recent.extend(self.level.faces(cluster).map(|face| (face, BoundingBox::of(face))));
                for &(face, bounds) in &self.recent {
                    if bounds.distance(point) < nearest {
                        nearest = nearest.min(from_face(face));
                    }
                }
                if nearest <= least {
                    return least;
                }
            }
            if nearest <= reach {
                return nearest;
            }
        }
        most
    }
}

/// The greatest distance of a vertex of `finer` from `coarser`, held between `least` and `most`.
fn greatest_distance(mesh: &StoredMesh, finer: &Clusters, coarser: &Clusters, least: f32, most: f32) -> f32 {
    let tree = BoxTree::new(coarser.list.iter().map(|cluster| cluster.bounds));
    let mut gauge = DistanceGauge { level: coarser, tree, recent: Vec::new() };
    let mut is_done = vec![false; mesh.vertices.len()];
    for &kept in coarser.list.iter().flat_map(|cluster| coarser.vertices(cluster)) {
        is_done[kept as usize] = true;
    }
    let mut greatest = least;
    for &vertex in finer.list.iter().flat_map(|cluster| finer.vertices(cluster)) {
        if greatest < most && !std::mem::replace(&mut is_done[vertex as usize], true) {
            greatest = gauge.distance(mesh.vertices[vertex as usize].position, greatest, most);
        }
    }
    greatest
}

fn levels(mesh: &StoredMesh) -> Vec<Simplified> {
    let by_thickness = thickness(mesh).map_or(f32::INFINITY, |thickness| SHARE_OF_THICKNESS * thickness);
    let max_error = by_thickness.min(SHARE_OF_SIZE * mesh.bounds.diagonal());
    let looks = Looks::of(&mesh.vertices);
    let mut levels: Vec<Simplified> = Vec::new();
    loop {
        let (finer, error_so_far) =
            levels.last().map_or((&mesh.clusters, 0.0), |last| (&last.clusters, last.error));
        if finer.triangle_count() < MIN_TRIANGLES {
            return levels;
        }
        let allowed = max_error - error_so_far;
        let (triangles, own_error) = collapsed(mesh, finer, &looks, allowed);
        if triangles.len() as f32 > MAX_KEPT * finer.triangle_count() as f32 {
            return levels;
        }
        let clusters = Clusters::new(&mesh.vertices, &triangles, mesh.bounds);
        let error = greatest_distance(mesh, finer, &clusters, own_error, allowed);
        if error >= allowed {
            return levels;
        }
        levels.push(Simplified { clusters, error: error_so_far + error });
    }
}

/// Gives a mesh its levels of detail, unless it has them.
pub(crate) fn simplify(mesh: &StoredMesh) {
    // Waiting in `get_or_init` could deadlock a pool, since making the levels runs parallel loops.
    if mesh.simplified.get().is_none() {
        let _ = mesh.simplified.set(levels(mesh));
    }
}
