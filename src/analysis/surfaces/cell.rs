//! The pieces of surface in a *cell*, the cube between eight voxel centres.
//!
//! Parts that meet only along an edge or at a corner get a piece each. One vertex for both would pin them together.

use glam::BVec3;

/// Corner `x + 2y + 4z` of a cell is the voxel that many past its first.
pub(super) type CornerIds = [u16; 8];

/// Each piece cuts at least three of the twelve edges.
const MAX_PIECES: usize = 4;

/// A set of a cell's edges.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Edges(u32);

impl Edges {
    const NONE: Self = Self(0);

    /// The one from `corner` along `axis`.
    pub fn one(corner: usize, axis: usize) -> Self {
        Self(1 << (8 * axis + (corner & !(1 << axis))))
    }

    fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    /// The edges of the cell that the piece cuts.
    pub edges: Edges,
    /// A bit for each side of the cell on which it has a seam, where three labels meet: down x, up x, down y, and so on.
    pub seams: u8,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Pieces {
    list: [Piece; MAX_PIECES],
    count: usize,
}

/// The cut edges that are joined on a side. `ids` go round it, and edge `i` leads from corner `i` to the next.
fn joined_on_side(ids: [u16; 4], edges: [Edges; 4]) -> [Edges; 2] {
    let cut = [0, 1, 2, 3].map(|i| if ids[i] == ids[(i + 1) % 4] { Edges::NONE } else { edges[i] });
    let is_chequered = !cut.contains(&Edges::NONE);
    // A label on both ends of a diagonal runs through. Of two such, the higher does, so a part wins over the background.
    let [even, odd] = [0, 1].map(|first| (ids[first] == ids[first + 2]).then_some(ids[first]));
    if is_chequered && even > odd {
        [cut[0].with(cut[1]), cut[2].with(cut[3])]
    } else if is_chequered && odd > even {
        [cut[3].with(cut[0]), cut[1].with(cut[2])]
    } else {
        [cut.into_iter().fold(Edges::NONE, Edges::with), Edges::NONE]
    }
}

impl Pieces {
    /// `is_at_end` tells the axes along which half of the cell lies outside the volume.
    pub fn of(ids: CornerIds, is_at_end: BVec3) -> Self {
        let mut lines = [Piece::default(); 12];
        for side in 0..6 {
            let [across, u, v] = [0, 1, 2].map(|turn| (side / 2 + turn) % 3);
            let corners = [0, 1 << u, 1 << u | 1 << v, 1 << v].map(|corner| corner | (side % 2) << across);
            let edges = [0, 1, 2, 3].map(|i| Edges::one(corners[i], if i % 2 == 0 { u } else { v }));
            let own = corners.map(|corner| ids[corner]);
            // What lies outside counts as a label of its own, so the rim of a cut is a seam too.
            let is_rim =
                (is_at_end.test(u) || is_at_end.test(v)) && own.iter().filter(|&&id| id == 0).count() == 3;
            for (index, edges) in joined_on_side(own, edges).into_iter().enumerate() {
                let is_seam = is_rim || edges.0.count_ones() > 2;
                lines[2 * side + index] = Piece { edges, seams: u8::from(is_seam) << side };
            }
        }
        Self::joining(lines)
    }

    /// Lines across the sides that share an edge are one piece.
    fn joining(mut lines: [Piece; 12]) -> Self {
        let mut pieces = Self::default();
        while let Some(first) = lines.iter_mut().find(|line| line.edges != Edges::NONE) {
            let mut piece = std::mem::take(first);
            while let Some(next) = lines.iter_mut().find(|line| line.edges.meets(piece.edges)) {
                let next = std::mem::take(next);
                piece = Piece { edges: piece.edges.with(next.edges), seams: piece.seams | next.seams };
            }
            pieces.list[pieces.count] = piece;
            pieces.count += 1;
        }
        pieces
    }

    pub fn all(&self) -> &[Piece] {
        &self.list[..self.count]
    }
}
