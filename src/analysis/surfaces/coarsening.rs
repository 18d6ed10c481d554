//! Fewer triangles for a large net: vertices that lie close together on a nearly flat surface become one.
//!
//! It is done on the net, so neighbours still share their surface. Joining vertices never opens a closed one.

use glam::{DVec3, U16Vec3, Vec3};
use rayon::prelude::*;

use super::net::Net;

/// The normals of vertices that are joined have at least this cosine with their mean.
const MIN_COSINE: f32 = 0.85;
/// On a curve of radius R, points with a variance v have their mean v / 2R inside it, and the longer edges cut off
/// another v / R. Their offsets along their normals are v / R on average, so this many of those keep the volume.
const BULGE_FACTOR: f32 = 1.5;
/// The side of a block, in cells, is at most this.
const MAX_BLOCK: f64 = 8.0;

/// The surface that a vertex lies on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sheet {
    Unknown,
    /// The lower id first.
    Between([u16; 2]),
    /// Three labels or more meet there.
    Seam,
}

/// Sorting brings those together that may be joined.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    block: [u16; 3],
    sheet: Sheet,
    /// The side of a box that its normal is nearest to, which parts the two faces of a thin plate.
    side: u8,
    vertex: u32,
}

/// For each vertex, its sheet and its normal, which points to the lower id.
fn sheets_and_normals(net: &Net, positions: &[Vec3]) -> (Vec<Sheet>, Vec<Vec3>) {
    let mut sheets = vec![Sheet::Unknown; positions.len()];
    let mut normals = vec![Vec3::ZERO; positions.len()];
    for quad in &net.quads {
        let sheet = Sheet::Between([quad.behind.min(quad.ahead), quad.behind.max(quad.ahead)]);
        let area = quad.area(positions) * if quad.behind > quad.ahead { 1.0 } else { -1.0 };
        for corner in quad.corners.map(|corner| corner as usize) {
            let is_alone = sheets[corner] == Sheet::Unknown || sheets[corner] == sheet;
            sheets[corner] = if is_alone { sheet } else { Sheet::Seam };
            normals[corner] += area;
        }
    }
    normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
    (sheets, normals)
}

/// Joins the vertices within blocks that are about `side` long. The net's quads may then repeat a corner.
pub(super) fn coarsen(net: &mut Net, positions: &mut [Vec3], side: f64, spacing: DVec3) {
    let block_size: U16Vec3 =
        (side / spacing).round().clamp(DVec3::ONE, DVec3::splat(MAX_BLOCK)).as_u16vec3();
    if block_size == U16Vec3::ONE {
        return;
    }
    let (sheets, normals) = sheets_and_normals(net, positions);
    let mut members: Vec<Member> = (0..positions.len())
        .filter(|&vertex| sheets[vertex] != Sheet::Seam)
        .map(|vertex| {
            let axis = normals[vertex].abs().max_position();
            let side = 2 * axis as u8 + u8::from(normals[vertex][axis] > 0.0);
            let block = (net.vertices[vertex].cell / block_size).into();
            Member { block, sheet: sheets[vertex], side, vertex: vertex as u32 }
        })
        .collect();
    members.par_sort_unstable();

    let mut joined_to: Vec<u32> = (0..positions.len() as u32).collect();
    for group in members.chunk_by(|a, b| Member { vertex: b.vertex, ..*a } == *b) {
        let vertices = group.iter().map(|member| member.vertex as usize);
        let normal = vertices.clone().map(|vertex| normals[vertex]).sum::<Vec3>().normalize_or_zero();
        if vertices.clone().all(|vertex| normals[vertex].dot(normal) >= MIN_COSINE) {
            let first = group[0].vertex;
            let mean = vertices.clone().map(|vertex| positions[vertex]).sum::<Vec3>() / group.len() as f32;
            let bulge: f32 =
                vertices.clone().map(|vertex| (positions[vertex] - mean).dot(normals[vertex])).sum();
            positions[first as usize] = mean + normal * BULGE_FACTOR * bulge / group.len() as f32;
            vertices.for_each(|vertex| joined_to[vertex] = first);
        }
    }
    net.quads.retain_mut(|quad| {
        quad.corners = quad.corners.map(|corner| joined_to[corner as usize]);
        quad.triangles(positions).next().is_some()
    });
}
