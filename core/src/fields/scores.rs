//! What the scoring passes leave for the host, and how it is packed. `shaders/internal.wgsl` and
//! `shaders/external.wgsl` pack it alike.
//!
//! A winner is one word with its score above its place, so that taking a maximum picks it. Places are
//! stored counting down, so that the first of equals wins.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2, Vec2};

use super::tables::Tables;
use super::{BoxCriteria, CellBox, Grid, Plan};
use crate::ids::PartId;
use crate::simd::nearest_whole;

/// The candidates of a tile, across and down, and the cells from one to the next.
pub(super) const TILE_CANDIDATES: IVec2 = IVec2::new(8, 4);
pub(super) const CANDIDATE_STEP: IVec2 = IVec2::new(2, 1);
pub const CANDIDATES_PER_TILE: u32 = (TILE_CANDIDATES.x * TILE_CANDIDATES.y) as u32;
/// The cells that a tile spans.
pub(super) const TILE: IVec2 = TILE_CANDIDATES.wrapping_mul(CANDIDATE_STEP);
const CANDIDATE_MASK: u32 = CANDIDATES_PER_TILE - 1;
/// A fitness of 1 adds this much to a capacity, and every candidate adds 1 more.
const CAPACITY_SCALE: f32 = 255.0;

/// In pixels. An anchor's place in its bin must fit two bytes.
pub(super) const MAX_BIN_SIZE: u32 = 256;
const PLACE_MASK: u32 = 0xffff;
/// The two highest bits of a float are zero from 0 to 1.
const UNUSED_SCORE_BITS: u32 = 2;
/// A depth in pixels is divided by this to be a score.
pub(super) const MAX_DEPTH: f32 = 65_536.0;

/// From a tile's first candidate to another, in cells.
#[inline(always)]
pub fn candidate_offset(candidate: u32) -> IVec2 {
    IVec2::new(candidate as i32 % TILE_CANDIDATES.x, candidate as i32 / TILE_CANDIDATES.x) * CANDIDATE_STEP
}

/// The best and the summed fitness of some neighbouring internal candidates.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Tile {
    best: u32,
    /// The sum of their fitness.
    pub capacity: u32,
}

impl Tile {
    /// Adds a candidate if it `counts`. There is no branch, so that a loop over candidates vectorises.
    #[inline(always)]
    pub(super) fn add_if(&mut self, counts: bool, candidate: u32, fitness: f32) {
        // A positive float sorts as its bits do.
        let packed = fitness.to_bits() & !CANDIDATE_MASK | (CANDIDATE_MASK - candidate);
        self.best = self.best.max(if counts { packed } else { 0 });
        let capacity = nearest_whole((fitness * CAPACITY_SCALE).floor()).wrapping_add(1);
        self.capacity += if counts { capacity } else { 0 };
    }

    pub fn best_candidate(self) -> u32 {
        CANDIDATE_MASK - (self.best & CANDIDATE_MASK)
    }

    pub fn best_fitness(self) -> f32 {
        f32::from_bits(self.best & !CANDIDATE_MASK)
    }
}

/// The winners among the anchors of a square of pixels. 0 stands for none.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Bin {
    pub(super) deepest: u32,
    pub(super) fittest: u32,
}

/// `score` is from 0 to 1, and `place` is the anchor's within its bin.
#[inline]
pub(super) fn pack_anchor(score: f32, place: UVec2) -> u32 {
    if score > 0.0 {
        (score.to_bits() << UNUSED_SCORE_BITS) & !PLACE_MASK
            | (PLACE_MASK - (place.y * MAX_BIN_SIZE + place.x))
    } else {
        0
    }
}

fn anchor_pixel(packed: u32, bin_corner: IVec2) -> Option<IVec2> {
    let place = PLACE_MASK - (packed & PLACE_MASK);
    (packed != 0).then(|| bin_corner + UVec2::new(place % MAX_BIN_SIZE, place / MAX_BIN_SIZE).as_ivec2())
}

/// How well a box suits its part.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Rating {
    pub criteria: BoxCriteria,
    /// 1 if it keeps its margin from the model.
    pub has_room: u32,
}

/// [`Plan`] says where each part's entries are.
#[derive(Clone, Debug, Default)]
pub struct Scores {
    pub(super) tables: Tables,
    pub tiles: Vec<Tile>,
    /// For each window, the sum over its tiles.
    pub capacities: Vec<u32>,
    pub bins: Vec<Bin>,
    /// One for each of the plan's boxes.
    pub ratings: Vec<Rating>,
}

impl Scores {
    pub fn resize(&mut self, plan: &Plan) {
        self.tables.reset(plan);
        self.ratings.resize(plan.boxes.len(), Rating::default());
        self.tiles.resize(plan.counts.tiles as usize, Tile::default());
        self.capacities.resize(plan.windows.len(), 0);
        self.bins.resize(plan.bins, Bin::default());
    }
}

/// The best internal candidate of a tile.
#[derive(Clone, Copy, Debug)]
pub struct TileBest {
    pub shape: u8,
    /// The middle of the box, in pixels.
    pub centre: Vec2,
    pub fitness: f32,
    pub capacity: u32,
}

/// The pixels of a bin's deepest anchor, and of the one with the fittest leader.
#[derive(Clone, Copy, Debug)]
pub struct BinAnchors {
    pub deepest: Option<IVec2>,
    pub fittest: Option<IVec2>,
}

/// Reading the scores of a part that the plan includes.
impl Plan {
    /// The summed fitness of all its internal candidates.
    pub fn capacity(&self, scores: &Scores, id: PartId) -> u32 {
        let capacities = self.results(id).windows.iter().map(|window| scores.capacities[window.index]);
        capacities.fold(0, u32::saturating_add)
    }

    /// In the order of its wanted boxes.
    pub fn ratings<'a>(&self, scores: &'a Scores, id: PartId) -> &'a [Rating] {
        &scores.ratings[self.results(id).boxes.clone()]
    }

    pub fn tile_bests<'a>(
        &'a self,
        grid: &'a Grid,
        scores: &'a Scores,
        id: PartId,
    ) -> impl Iterator<Item = TileBest> {
        self.results(id).windows.iter().flat_map(move |own| {
            let window = &self.windows[own.index];
            let tiles = (0..).zip(&scores.tiles[window.tiles()]).filter(|(_, tile)| tile.capacity > 0);
            tiles.map(move |(number, tile)| {
                let CellBox { low, high } =
                    window.label_at(window.tile_corner(number) + candidate_offset(tile.best_candidate()));
                let centre = (grid.corner(low) + grid.corner(high)).as_vec2() / 2.0;
                TileBest { shape: own.shape, centre, fitness: tile.best_fitness(), capacity: tile.capacity }
            })
        })
    }

    pub fn anchors<'a>(&'a self, scores: &'a Scores, id: PartId) -> impl Iterator<Item = BinAnchors> {
        let area = self.area(id);
        (0..).zip(&scores.bins[self.results(id).bins.clone()]).map(move |(number, bin)| {
            let corner = area.bin_corner(number);
            BinAnchors {
                deepest: anchor_pixel(bin.deepest, corner),
                fittest: anchor_pixel(bin.fittest, corner),
            }
        })
    }
}
