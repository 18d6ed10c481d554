//! A surface net of all the labels of a layer at once, after Frisken. Two labels that meet share one surface.
//!
//! Each piece of surface in a cell has a vertex, and each face between two voxels that differ is a quad through the
//! four cells around it.

use glam::{BVec3, IVec3, U16Vec3, Vec3};

use super::cell::{CornerIds, Edges, Pieces};
use crate::scene::volume::Layer;

/// How far a vertex may move from the middle of its cell. It stays inside, so that no voxel's centre leaves its part.
const LEEWAY: f32 = 0.47;

pub(super) struct Vertex {
    /// The last of the cell's eight voxels.
    pub cell: U16Vec3,
    /// Along these axes the volume ends, and a part is cut off flat.
    is_at_end: BVec3,
    /// A bit for each of its links that runs along a seam, where three labels meet.
    seams: u8,
}

#[derive(Clone, Copy)]
pub(super) struct Quad {
    /// Anticlockwise as seen from `ahead`.
    pub corners: [u32; 4],
    /// The ids on its two sides.
    pub behind: u16,
    pub ahead: u16,
}

#[derive(Default)]
pub(super) struct Net {
    pub vertices: Vec<Vertex>,
    /// For each vertex, the next one down and up each axis. Where there is none, it is the vertex itself.
    /// One on a seam is linked only along it, so that the seam becomes a smooth curve.
    pub links: Vec<[u32; 6]>,
    pub quads: Vec<Quad>,
}

impl Vertex {
    /// In the indices of voxels.
    pub fn home(&self) -> Vec3 {
        self.cell.as_vec3() - 0.5
    }

    /// The place nearest to `position` that it may take.
    #[inline]
    pub fn confine(&self, position: Vec3) -> Vec3 {
        let home = self.home();
        Vec3::select(self.is_at_end, home, position.max(home - LEEWAY).min(home + LEEWAY))
    }
}

impl Quad {
    /// The quad's normal towards `ahead`, with the quad's area as its length.
    #[inline]
    pub fn area(self, positions: &[Vec3]) -> Vec3 {
        let [a, b, c, d] = self.corners.map(|corner| positions[corner as usize]);
        (c - a).cross(d - b) / 2.0
    }

    /// Cut along its shorter diagonal. Triangles that repeat a corner are left out.
    pub fn triangles(self, positions: &[Vec3]) -> impl Iterator<Item = [u32; 3]> + use<> {
        let [a, b, c, d] = self.corners;
        let length = |from: u32, to: u32| positions[from as usize].distance_squared(positions[to as usize]);
        let halves =
            if length(a, c) <= length(b, d) { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
        halves.into_iter().filter(|&[a, b, c]| a != b && b != c && c != a)
    }
}

/// What the quads need to know of a cell.
#[derive(Clone, Copy, Default)]
struct Slot {
    first_vertex: u32,
    /// The edges that the cell's second, third and fourth vertex each cut.
    later: [Edges; 3],
}

impl Slot {
    fn vertex_on(self, edge: Edges) -> u32 {
        let later = self.later.iter().position(|edges| edges.meets(edge));
        self.first_vertex + later.map_or(0, |index| index as u32 + 1)
    }
}

/// Goes through the cells in the order of the voxels.
struct Sweep<'a> {
    layer: &'a Layer,
    net: Net,
    /// The cells of two planes, which take turns. Those without a vertex are stale.
    planes: [Vec<Slot>; 2],
}

impl Sweep<'_> {
    fn slot(&mut self, cell: IVec3) -> &mut Slot {
        let width = self.layer.grid.size.x as usize + 1;
        &mut self.planes[cell.z as usize % 2][cell.y as usize * width + cell.x as usize]
    }

    fn add_cell(&mut self, cell: IVec3, ids: CornerIds) {
        let is_at_end = cell.cmpeq(IVec3::ZERO) | cell.cmpeq(self.layer.grid.size.as_ivec3());
        let pieces = Pieces::of(ids, is_at_end);
        let later = [1, 2, 3].map(|index| pieces.all().get(index).copied().unwrap_or_default().edges);
        *self.slot(cell) = Slot { first_vertex: self.net.vertices.len() as u32, later };
        for piece in pieces.all() {
            self.net.links.push([self.net.vertices.len() as u32; 6]);
            self.net.vertices.push(Vertex { cell: cell.as_u16vec3(), is_at_end, seams: piece.seams });
        }
        for axis in (0..3).filter(|axis| ids[0] != ids[1 << axis]) {
            self.add_quad(cell, axis, ids[0], ids[1 << axis]);
        }
    }

    /// Between the first voxel of a cell and the next one along `axis`.
    fn add_quad(&mut self, cell: IVec3, axis: usize, behind: u16, ahead: u16) {
        let [u, v] = [1, 2].map(|turn| (axis + turn) % 3);
        // Which corner that voxel is of each of the four cells.
        let corners = [0, 1 << u, 1 << u | 1 << v, 1 << v].map(|corner: usize| {
            let back = IVec3::from_array([0, 1, 2].map(|along| (corner >> along & 1) as i32));
            self.slot(cell - back).vertex_on(Edges::one(corner, axis))
        });
        self.net.quads.push(Quad { corners, behind, ahead });
        let [a, b, c, d] = corners;
        for (high, low, along) in [(a, b, u), (d, c, u), (a, d, v), (b, c, v)] {
            self.net.links[high as usize][2 * along] = low;
            self.net.links[low as usize][2 * along + 1] = high;
        }
    }

    /// `blank` is a row of background.
    fn add_row(&mut self, y: i32, z: i32, blank: &[u16]) {
        let layer = self.layer;
        let rows = [[y - 1, z - 1], [y, z - 1], [y - 1, z], [y, z]].map(|[y, z]| {
            layer
                .grid
                .index(IVec3::new(0, y, z))
                .map_or(blank, |start| &layer.ids[start..start + blank.len()])
        });
        if rows.iter().all(|&row| row == blank) {
            return;
        }
        let mut before = [0; 4];
        for x in 0..=blank.len() {
            let here = rows.map(|row| row.get(x).copied().unwrap_or(0));
            if here != before || here != [here[0]; 4] {
                let ids =
                    std::array::from_fn(|corner| if corner % 2 == 0 { before } else { here }[corner / 2]);
                self.add_cell(IVec3::new(x as i32, y, z), ids);
            }
            before = here;
        }
    }
}

impl Net {
    /// `None` if it would have more than `max_quads`.
    pub fn of(layer: &Layer, max_quads: usize) -> Option<Self> {
        let size = layer.grid.size.as_ivec3();
        let plane = vec![Slot::default(); (size.x as usize + 1) * (size.y as usize + 1)];
        let blank = vec![0; size.x as usize];
        let mut sweep = Sweep { layer, net: Self::default(), planes: [plane.clone(), plane] };
        for z in 0..=size.z {
            for y in 0..=size.y {
                sweep.add_row(y, z, &blank);
                if sweep.net.quads.len() > max_quads {
                    return None;
                }
            }
        }
        sweep.net.keep_to_seams();
        Some(sweep.net)
    }

    fn keep_to_seams(&mut self) {
        for (own, (vertex, links)) in (0..).zip(self.vertices.iter().zip(&mut self.links)) {
            // A vertex at which a seam only ends would be pulled along it.
            if vertex.seams.count_ones() > 1 {
                (0..6)
                    .filter(|direction| vertex.seams >> direction & 1 == 0)
                    .for_each(|direction| links[direction] = own);
            }
        }
    }
}
