//! From an id buffer to Voronoi regions, salience, summed-area tables and scored candidates.
//!
//! The work has two halves, each with a GPU and a CPU version. [`Engine::fields`] depends on the
//! picture alone. [`Engine::score`] also depends on the weights.

mod census;
mod cpu;
mod criteria;
mod gpu;
mod grid;
mod plan;
mod summed;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use census::{Census, Extent};
pub(crate) use cpu::{CpuFields, distances};
pub(crate) use criteria::{BoxCriteria, Scoring, Sums, anchor_depth};
pub(crate) use gpu::{GpuFields, time_flood_pass};
pub(crate) use grid::{Cell, Fields, Grid};
pub(crate) use plan::{Plan, Wanted};
pub(crate) use summed::Summed;

use crate::error::Result;
use crate::ids::IdImage;

/// What the scoring passes leave for the host. [`Plan`] says where each part's entries are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scores {
    /// The summed-area tables.
    pub sums: Vec<u32>,
    /// For each tile of internal candidates, the best one and the sum of their fitness.
    pub tiles: Vec<[u32; 2]>,
    /// For each window, the sum over its tiles.
    pub capacities: Vec<u32>,
    /// For each bin of anchors, the deepest and the fittest.
    pub bins: Vec<[u32; 2]>,
}

impl Scores {
    fn resize(&mut self, plan: &Plan) {
        self.sums.resize(plan.entries, 0);
        self.tiles.resize(plan.counts.tiles as usize, [0; 2]);
        self.capacities.resize(plan.windows.len(), 0);
        self.bins.resize(plan.bins, [0; 2]);
    }
}

pub(crate) trait Engine: Send {
    /// "gpu" or "cpu".
    fn name(&self) -> &'static str;

    /// Fills `fields` on its grid.
    fn fields(&mut self, ids: &IdImage, fields: &mut Fields) -> Result<()>;

    /// Scores the candidates of `plan`. `ids` and `fields` are those of the last call above.
    fn score(&mut self, ids: &IdImage, fields: &Fields, plan: &Plan, scores: &mut Scores) -> Result<()>;
}
