//! Where the borders between regions cross the edges of a surface.
//!
//! Through the middles of the edges a border would zigzag. So each crossing slides along its edge, towards the middle
//! between its neighbours. It stays off the ends, so that every vertex keeps its region.

use glam::DVec3;
use hashbrown::HashMap;

use crate::scene::Mesh;

const ROUNDS: u8 = 8;
/// The share of an edge, at each end, that no border enters.
const MARGIN: f64 = 0.08;
/// A border around an island is pulled inwards from all sides. This pull to the edge's middle holds against that.
const ISLAND_PULL: f64 = 0.04;

/// An edge is known by the bits of its ends, since files repeat vertices along seams.
type EdgeKey = [[u64; 3]; 2];

struct Crossing {
    ends: [DVec3; 2],
    /// From the first end to the second.
    share: f64,
}

pub(super) struct Borders {
    crossings: Vec<Crossing>,
    by_edge: HashMap<EdgeKey, usize>,
}

fn bits(position: DVec3) -> [u64; 3] {
    // Adding zero turns -0 into 0, which has other bits.
    (position + 0.0).to_array().map(f64::to_bits)
}

/// Both triangles at an edge get the same.
fn ordered(a: DVec3, b: DVec3) -> [DVec3; 2] {
    if bits(a) <= bits(b) { [a, b] } else { [b, a] }
}

impl Crossing {
    fn position(&self) -> DVec3 {
        self.ends[0].lerp(self.ends[1], self.share)
    }

    /// Goes half the way to the place of its edge that is nearest to `goal`.
    fn slide_towards(&mut self, goal: DVec3) {
        let along = self.ends[1] - self.ends[0];
        let nearest = (goal - self.ends[0]).dot(along) / along.length_squared().max(f64::MIN_POSITIVE);
        let wanted = nearest + (0.5 - nearest) * ISLAND_PULL;
        self.share = self.share.midpoint(wanted).clamp(MARGIN, 1.0 - MARGIN);
    }
}

impl Borders {
    /// `owners` has the region of each vertex.
    pub fn new(mesh: &Mesh, owners: &[usize]) -> Self {
        let mut borders = Self { crossings: Vec::new(), by_edge: HashMap::new() };
        let mut neighbours: Vec<Vec<usize>> = Vec::new();
        for &[a, b, c] in &mesh.triangles {
            let edges = [[a, b], [b, c], [c, a]].map(|edge| edge.map(|vertex| vertex as usize));
            let crossed = edges.into_iter().filter(|&[from, to]| owners[from] != owners[to]);
            let crossings: Vec<usize> =
                crossed.map(|[from, to]| borders.add(mesh.positions[from], mesh.positions[to])).collect();
            neighbours.resize(borders.crossings.len(), Vec::new());
            for &crossing in &crossings {
                neighbours[crossing].extend(crossings.iter().filter(|&&other| other != crossing));
            }
        }
        for _ in 0..ROUNDS {
            let positions: Vec<DVec3> = borders.crossings.iter().map(Crossing::position).collect();
            // The end of a border, at the rim of the surface, has one neighbour, and stays.
            for (crossing, around) in
                borders.crossings.iter_mut().zip(&neighbours).filter(|(_, around)| around.len() > 1)
            {
                crossing.slide_towards(
                    around.iter().map(|&other| positions[other]).sum::<DVec3>() / around.len() as f64,
                );
            }
        }
        borders
    }

    fn add(&mut self, from: DVec3, to: DVec3) -> usize {
        let ends = ordered(from, to);
        *self.by_edge.entry(ends.map(bits)).or_insert_with(|| {
            self.crossings.push(Crossing { ends, share: 0.5 });
            self.crossings.len() - 1
        })
    }

    /// The edge must join two regions.
    pub fn crossing(&self, from: DVec3, to: DVec3) -> DVec3 {
        self.crossings[self.by_edge[&ordered(from, to).map(bits)]].position()
    }
}
