//! From an id buffer to Voronoi regions, salience, summed-area tables and scored candidates.
//!
//! The work has two halves, each with a CPU version here and a GPU version in the crate `mixlabel`.
//! [`Engine::fields`] depends on the
//! picture alone. [`Engine::score`] also depends on the weights.

mod comparison;
mod cpu;
mod criteria;
mod gauge;
mod grid;
mod plan;
mod scores;
mod summed;
mod sums;
mod tables;

pub use self::cpu::{CpuFields, distances};
pub use self::criteria::{BoxCriteria, Scoring, anchor_depth, raised};
pub use self::gauge::DepthGauge;
pub(crate) use self::gauge::Spot;
pub use self::grid::{Cell, CellBox, Fields, Grid, pack, unpack};
pub use self::plan::{Plan, Wanted};
pub(crate) use self::scores::Rating;
pub use self::scores::{BinAnchors, CANDIDATES_PER_TILE, Scores, candidate_offset};
pub use self::summed::SummedAreaTable;
pub(crate) use self::sums::Company;
pub use self::sums::Sums;
use crate::error::Result;
use crate::ids::IdImage;

pub trait Engine: Send {
    /// "gpu" or "cpu".
    fn name(&self) -> &'static str;

    /// Fills `fields` on its grid.
    fn fields(&mut self, ids: &IdImage, fields: &mut Fields) -> Result<()>;

    /// Scores the candidates of `plan`. `ids` and `fields` are those of the last call above.
    fn score(&mut self, ids: &IdImage, fields: &Fields, plan: &Plan, scores: &mut Scores) -> Result<()>;
}
