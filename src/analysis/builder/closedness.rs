//! Whether a surface is closed and wound outwards. From outside, its back faces can then never be seen.

use mixlabel_core::stats::spread_seed;

use crate::analysis::topology::{Sets, welded};
use crate::scene::Vertex;

/// A larger mesh is not examined, since that would take longer than it saves.
const MAX_TRIANGLES: usize = 300_000;
/// Shells that are wound inwards do not count while they hold under this share of the volume. Scans have such specks.
const SPECK: f64 = 1e-4;

/// Whether each edge is run through as often one way as the other. Their hashes then cancel out.
fn has_no_border(triangles: &[[u32; 3]]) -> bool {
    let hash = |from: u32, to: u32| {
        let once = spread_seed(u64::from(from) << u32::BITS | u64::from(to));
        let twice = spread_seed(once ^ once >> u32::BITS);
        twice ^ twice >> u32::BITS
    };
    let edges = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    edges.fold(0_u64, |sum, [from, to]| sum.wrapping_add(hash(from, to)).wrapping_sub(hash(to, from))) == 0
}

pub(super) fn is_closed(vertices: &[Vertex], triangles: &[[u32; 3]]) -> bool {
    if triangles.len() > MAX_TRIANGLES {
        return false;
    }
    let triangles = welded(vertices, triangles);
    if !has_no_border(&triangles) {
        return false;
    }
    let mut shells =
        Sets::joined_by(vertices.len(), triangles.iter().flat_map(|&[a, b, c]| [[b, a], [c, a]]));
    // Six times the volume of each shell, at the vertex that stands for it.
    let mut volumes = vec![0.0; vertices.len()];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|index| vertices[index as usize].position.as_dvec3());
        volumes[shells.of(triangle[0])] += a.dot(b.cross(c));
    }
    let inwards: f64 = volumes.iter().map(|volume| (-volume).max(0.0)).sum();
    inwards < SPECK * volumes.iter().sum::<f64>()
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::super::ModelBuilder;
    use crate::scene::Mesh;

    const OUTWARDS: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

    /// One mesh of two tetrahedra, of which the second has these faces.
    fn is_closed(second: &[[u32; 3]]) -> bool {
        let corners = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
        let mesh = Mesh {
            positions: corners.into_iter().chain(corners.map(|corner| corner * 0.5 + 3.0)).collect(),
            triangles: OUTWARDS
                .into_iter()
                .chain(second.iter().map(|face| face.map(|index| index + 4)))
                .collect(),
            ..Mesh::default()
        };
        let mut builder = ModelBuilder::default();
        builder.add("pair", vec![mesh]).unwrap();
        builder.build().unwrap().meshes[0].is_closed
    }

    #[test]
    fn every_shell_must_be_whole_and_wound_outwards() {
        assert!(is_closed(&OUTWARDS));
        assert!(!is_closed(&OUTWARDS[..3]));
        assert!(!is_closed(&OUTWARDS.map(|[a, b, c]| [a, c, b])));
        assert!(!is_closed(&[OUTWARDS[0], OUTWARDS[1], OUTWARDS[2], [1, 3, 2]]));
    }
}
