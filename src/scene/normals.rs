//! Turns a mesh into vertices, making normals where the file has none.

use glam::{DVec3, Vec2, Vec3};

use super::{Mesh, Vertex};

/// Faces that meet at a sharper angle than this cosine (50 degrees) keep a crease between them.
const CREASE: f32 = 0.64;
/// On an organic surface, only faces that nearly fold back on each other do.
const FOLD: f32 = -0.5;
const COPLANAR: f32 = 0.999_99;
/// Each face at a vertex is compared with every other; past this many, a sample of them will do.
const MOST_FACES: usize = 48;

/// The vertices that the triangles use, and the triangles again.
pub(super) fn vertices(mesh: &Mesh, place: impl Fn(DVec3) -> Vec3) -> (Vec<Vertex>, Vec<[u32; 3]>) {
    let positions: Vec<Vec3> = mesh.positions.iter().map(|&point| place(point)).collect();
    let vertex = |index: usize, normal: Vec3| Vertex {
        position: positions[index],
        normal: normal.normalize_or(Vec3::Z),
        uv: mesh.uvs.get(index).copied().filter(|uv| uv.is_finite()).unwrap_or(Vec2::ZERO),
        color: mesh.colors.get(index).map_or([255; 4], |color| color.0),
    };
    let usable =
        mesh.normals.len() == positions.len() && mesh.normals.iter().all(|n| n.try_normalize().is_some());
    let corners = mesh.triangles.as_flattened();
    let mut vertices = Vec::with_capacity(positions.len());
    let mut triangles = vec![[0; 3]; mesh.triangles.len()];
    if usable {
        let mut renumbered = vec![None; positions.len()];
        for (new, &old) in triangles.as_flattened_mut().iter_mut().zip(corners) {
            *new = *renumbered[old as usize].get_or_insert_with(|| {
                vertices.push(vertex(old as usize, mesh.normals[old as usize]));
                vertices.len() as u32 - 1
            });
        }
        return (vertices, triangles);
    }

    // Each face's direction and area. Weighting by area keeps large flat faces flat.
    let faces: Vec<(Vec3, f32)> = (mesh.triangles.iter())
        .map(|triangle| {
            let [a, b, c] = triangle.map(|index| positions[index as usize].as_dvec3());
            let normal = (b - a).cross(c - a);
            (normal.normalize_or_zero().as_vec3(), normal.length().max(1e-18) as f32)
        })
        .collect();
    // Corners are grouped by place, not by index, since STL repeats every vertex.
    let key = |(corner, &index): (usize, &u32)| {
        ((positions[index as usize] + 0.0).to_array().map(f32::to_bits), corner as u32)
    };
    let mut order: Vec<_> = corners.iter().enumerate().map(key).collect();
    order.sort_unstable();
    let groups = || order.chunk_by(|a, b| a.0 == b.0);
    // Machined parts have flat faces cut into triangles. A scanned or segmented surface has
    // none, and its sharp angles are noise.
    let direction = |&(_, corner): &(_, u32)| faces[corner as usize / 3].0;
    let has_flat = |group: &&[_]| {
        group.iter().skip(1).any(|other| direction(other).dot(direction(&group[0])) > COPLANAR)
    };
    let organic = faces.len() > 100 && groups().filter(has_flat).count() * 8 < groups().count();
    let crease = if organic { FOLD } else { CREASE };
    for group in groups() {
        let first = vertices.len();
        for &(_, corner) in group {
            let own = faces[corner as usize / 3].0;
            let around = group
                .iter()
                .step_by(group.len().div_ceil(MOST_FACES))
                .map(|&(_, other)| faces[other as usize / 3]);
            let smooth: Vec3 = around
                .filter(|(normal, _)| normal.dot(own) > crease)
                .map(|(normal, area)| normal * area)
                .sum();
            let new = vertex(corners[corner as usize] as usize, smooth.normalize_or(own));
            let recent = first.max(vertices.len().saturating_sub(MOST_FACES));
            let same =
                vertices[recent..].iter().position(|old| bytemuck::bytes_of(old) == bytemuck::bytes_of(&new));
            triangles.as_flattened_mut()[corner as usize] =
                same.map_or(vertices.len(), |offset| recent + offset) as u32;
            vertices.extend(same.is_none().then_some(new));
        }
    }
    (vertices, triangles)
}
