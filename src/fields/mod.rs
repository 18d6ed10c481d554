//! From an id buffer to Voronoi regions, salience, summed-area tables and scored candidates.
//!
//! The work has two halves, each with a GPU and a CPU version. [`Engine::fields`] depends on the
//! picture alone. [`Engine::score`] also depends on the weights.

mod comparison;
mod cpu;
mod criteria;
mod fallback;
mod flood;
mod gauge;
mod gpu;
mod grid;
mod plan;
mod scores;
mod summed;
mod sums;
mod tables;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use self::cpu::{CpuFields, distances};
pub(crate) use self::criteria::{BoxCriteria, Scoring, anchor_depth, raised};
pub(crate) use self::fallback::FallingBack;
pub(crate) use self::flood::time_flood_pass;
pub(crate) use self::gauge::{DepthGauge, Spot};
use self::gpu::GpuFields;
pub(crate) use self::grid::{Cell, CellBox, Fields, Grid};
pub(crate) use self::plan::{Plan, Wanted};
pub(crate) use self::scores::{Rating, Scores};
pub(crate) use self::summed::SummedAreaTable;
pub(crate) use self::sums::{Company, Sums};
use crate::error::Result;
use crate::ids::IdImage;
use crate::timing::Traffic;

pub(crate) trait Engine: Send {
    /// "gpu" or "cpu".
    fn name(&self) -> &'static str;

    /// Fills `fields` on its grid.
    fn fields(&mut self, ids: &IdImage, fields: &mut Fields) -> Result<()>;

    /// Scores the candidates of `plan`. `ids` and `fields` are those of the last call above.
    fn score(&mut self, ids: &IdImage, fields: &Fields, plan: &Plan, scores: &mut Scores) -> Result<()>;

    /// What has come back from a GPU since the last call.
    fn take_traffic(&mut self) -> Traffic {
        Traffic::default()
    }
}
