//! How much bodies hide each other from one side, on a coarse screen.

use glam::{IVec2, Mat3, Vec3, Vec3Swizzles};
use hashbrown::HashMap;
use rayon::prelude::*;

use super::solids::Solids;
use crate::analysis::rays::Lattice;

/// Cells of the screen in a radius of the model.
const CELLS: f32 = 56.0;
/// The rays along a side of a body. It gets enough to meet each of its cells.
const LEAST_SIDE: f32 = 4.0;
const MOST_SIDE: f32 = 256.0;
/// A body is seen well enough if this share of it shows.
const WELL_SEEN: f32 = 0.8;

/// For each cell that a body covers at rest, how near it comes to the eye there.
type Sprite = Vec<(IVec2, f32)>;

pub(super) struct Sight {
    /// Its z points at the eye.
    to_view: Mat3,
    /// By body.
    sprites: Vec<Sprite>,
}

impl Sight {
    pub fn new(solids: &Solids, towards_eye: Vec3) -> Self {
        let (right, up) = towards_eye.any_orthonormal_pair();
        let to_view = Mat3::from_cols(right, up, towards_eye).transpose();
        let sprites = (0..solids.bodies.len()).into_par_iter().map(|body| {
            let bounds = solids.turned_bounds(body, to_view);
            let side = (bounds.size().xy().max_element() * CELLS).ceil().clamp(LEAST_SIDE, MOST_SIDE);
            let mut hits = Vec::new();
            solids.add_hits(body, to_view, Lattice { axis: 2, bounds, side }, &mut hits);
            let mut sprite: Sprite =
                hits.iter().map(|hit| ((hit.point.xy() * CELLS).floor().as_ivec2(), hit.point.z)).collect();
            sprite.sort_by(|a, b| a.0.to_array().cmp(&b.0.to_array()).then(b.1.total_cmp(&a.1)));
            sprite.dedup_by_key(|(cell, _)| *cell);
            sprite
        });
        Self { to_view, sprites: sprites.collect() }
    }

    fn cells(&self, body: usize, offset: Vec3) -> impl Iterator<Item = (IVec2, f32)> {
        let offset = self.to_view * offset;
        let shift = (offset.xy() * CELLS).round().as_ivec2();
        self.sprites[body].iter().map(move |&(cell, nearness)| (cell + shift, nearness + offset.z))
    }

    /// From 0 for a body that is seen well, up to nearly 1 for one that is hidden.
    fn shortfall(&self, body: usize, hidden_cells: usize) -> f32 {
        let hidden = hidden_cells as f32 / self.sprites[body].len().max(1) as f32;
        (hidden - (1.0 - WELL_SEEN)).max(0.0)
    }
}

#[derive(Clone, Copy)]
struct Front {
    body: usize,
    nearness: f32,
}

/// What shows of the bodies that have their places.
#[derive(Default)]
pub(super) struct Screen {
    fronts: HashMap<IVec2, Front>,
    /// By body.
    hidden_cells: HashMap<usize, usize>,
}

impl Screen {
    pub fn add(&mut self, sight: &Sight, body: usize, offset: Vec3) {
        for (cell, nearness) in sight.cells(body, offset) {
            let own = Front { body, nearness };
            let front = self.fronts.entry(cell).or_insert(own);
            if front.body != body {
                let hidden = if nearness > front.nearness { std::mem::replace(front, own) } else { own };
                *self.hidden_cells.entry(hidden.body).or_default() += 1;
            }
        }
    }

    /// How much less well all bodies would be seen if these were added, each with its offset.
    pub fn loss(&self, sight: &Sight, added: impl Iterator<Item = (usize, Vec3)>) -> f32 {
        let mut hidden = Vec::new();
        for (body, offset) in added {
            for (cell, nearness) in sight.cells(body, offset) {
                let front = self.fronts.get(&cell);
                hidden.extend(front.map(|front| if nearness > front.nearness { front.body } else { body }));
            }
        }
        hidden.sort_unstable();
        let losses = hidden.chunk_by(usize::eq).map(|cells| {
            let body = cells[0];
            let before = self.hidden_cells.get(&body).copied().unwrap_or(0);
            sight.shortfall(body, before + cells.len()) - sight.shortfall(body, before)
        });
        losses.sum()
    }
}
