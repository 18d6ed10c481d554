//! Closes the hairline cracks of a scan. They open where it was simplified patch by patch, and would print as specks.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use crate::analysis::topology::{Sets, edge, sides, welded_at};
use crate::scene::{Mesh, corners};

/// A smaller mesh, or one with fewer cracks, is taken as it was made.
const MIN_TRIANGLES: usize = 20_000;
const MIN_CRACKS: usize = 100;
/// A crack is no wider on average than this share of the mesh's diagonal, and has no more corners than this.
const MAX_WIDTH: f64 = 0.002;
const MAX_CORNERS: usize = 200;
/// The surface around a crack has this many triangles. A thin rim on a smaller one is the outline of a leaf or a hair.
const MIN_SURROUNDINGS: usize = 2000;

/// The sides that no other triangle shares, turned round: from each place, the places that they lead to.
fn open_sides(triangles: &[[u32; 3]]) -> BTreeMap<u32, Vec<u32>> {
    let mut all: Vec<[u32; 2]> = triangles.iter().copied().flat_map(sides).filter(|[a, b]| a != b).collect();
    all.sort_unstable_by_key(|&side| edge(side));
    let mut open = BTreeMap::<u32, Vec<u32>>::new();
    for uses in all.chunk_by(|&a, &b| edge(a) == edge(b)) {
        if let &[[from, to]] = uses {
            open.entry(to).or_default().push(from);
        }
    }
    open
}

/// The loops that open sides make. One that touches itself is cut in two there.
fn rims(mut open: BTreeMap<u32, Vec<u32>>) -> Vec<Vec<u32>> {
    let mut rims = Vec::new();
    for start in open.keys().copied().collect::<Vec<_>>() {
        let mut path = vec![start];
        let mut index_in_path = HashMap::from([(start, 0)]);
        while let Some(next) = path.last().and_then(|last| open.get_mut(last)?.pop()) {
            if let Some(&index) = index_in_path.get(&next) {
                rims.push(path[index..].to_vec());
                for place in path.drain(index..) {
                    index_in_path.remove(&place);
                }
            }
            index_in_path.insert(next, path.len());
            path.push(next);
        }
    }
    rims
}

/// Triangles that fill a rim, if it is no wider than `max_width`. The nearest corners are joined first, as in a zip.
fn filling(mut rim: Vec<u32>, positions: &[DVec3], max_width: f64) -> Option<Vec<[u32; 3]>> {
    let at = |vertex: u32| positions[vertex as usize];
    let length: f64 = rim.iter().zip(rim.iter().cycle().skip(1)).map(|(&a, &b)| at(a).distance(at(b))).sum();
    let mut triangles = Vec::new();
    while rim.len() >= 3 {
        let ear = |first: usize| [0, 1, 2].map(|step| rim[(first + step) % rim.len()]);
        let gap = |first: usize| at(ear(first)[0]).distance_squared(at(ear(first)[2]));
        let first = (0..rim.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
        triangles.push(ear(first));
        rim.remove((first + 1) % rim.len());
    }
    let area: f64 =
        triangles.iter().map(|&[a, b, c]| (at(b) - at(a)).cross(at(c) - at(a)).length() / 2.0).sum();
    (2.0 * area <= max_width * length).then_some(triangles)
}

fn cracks(mesh: &Mesh) -> Vec<Vec<[u32; 3]>> {
    let triangles = welded_at(mesh.positions.iter().map(DVec3::as_vec3), &mesh.triangles);
    let mut shells = Sets::joined_by(mesh.positions.len(), triangles.iter().copied().flat_map(sides));
    let mut shell_sizes = vec![0; mesh.positions.len()];
    for triangle in &triangles {
        shell_sizes[shells.of(triangle[0])] += 1;
    }
    let [low, high] = corners(mesh.positions.iter().copied()).unwrap_or_default();
    rims(open_sides(&triangles))
        .into_iter()
        .filter(|rim| rim.len() <= MAX_CORNERS && shell_sizes[shells.of(rim[0])] >= MIN_SURROUNDINGS)
        .filter_map(|rim| filling(rim, &mesh.positions, MAX_WIDTH * low.distance(high)))
        .collect()
}

pub(super) fn close(mesh: &mut Mesh) {
    // A whole surface has half as many vertices as triangles, and STL three times as many. Patches lie between.
    let is_in_patches =
        (mesh.triangles.len() * 2 / 3..mesh.triangles.len() * 2).contains(&mesh.positions.len());
    // A filling between two islands of a texture would show whatever lies between them.
    if mesh.triangles.len() < MIN_TRIANGLES || !is_in_patches || mesh.material.texture.is_some() {
        return;
    }
    let cracks = cracks(mesh);
    if cracks.len() >= MIN_CRACKS {
        mesh.triangles.extend(cracks.into_iter().flatten());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIDE: u32 = 120;

    /// A sheet of strips that share no vertices. At every third cell of every third strip, one edge falls short by `gap`.
    fn sheet(gap: f64) -> Mesh {
        let mut mesh = Mesh::default();
        for row in 0..SIDE {
            for column in 0..=SIDE {
                let shortfall = if row % 3 == 1 && column % 3 == 1 { gap } else { 0.0 };
                let corner = DVec3::new(column.into(), row.into(), 0.0);
                mesh.positions.extend([corner, corner + DVec3::Y * (1.0 - shortfall)]);
            }
            let first = row * 2 * (SIDE + 1);
            for low in (0..SIDE).map(|column| first + 2 * column) {
                mesh.triangles.extend([[low, low + 2, low + 3], [low, low + 3, low + 1]]);
            }
        }
        mesh
    }

    fn area_facing_up(mesh: &Mesh) -> f64 {
        let faces =
            mesh.triangles.iter().map(|triangle| triangle.map(|index| mesh.positions[index as usize]));
        faces.map(|[a, b, c]| (b - a).cross(c - a).z / 2.0).sum()
    }

    #[test]
    fn cracks_are_filled_exactly_and_the_outline_is_left_open() {
        let mut mesh = sheet(0.2);
        let whole = f64::from(SIDE * SIDE);
        assert!(area_facing_up(&mesh) < whole - 100.0);
        close(&mut mesh);
        assert!((area_facing_up(&mesh) - whole).abs() < 1e-6);
    }

    #[test]
    fn the_holes_of_a_sieve_stay_open() {
        let mut mesh = sheet(0.95);
        let count = mesh.triangles.len();
        close(&mut mesh);
        assert_eq!(mesh.triangles.len(), count);
    }
}
