//! From an id buffer to Voronoi regions, salience, summed-area tables and scored candidates.
//!
//! The work has two halves, each with a CPU version here and a GPU version in the crate `mixlabel`. [`Engine::fields`]
//! depends on the picture alone. [`Engine::score`] also depends on the weights.
//!
//! A cell is an eighth of a label's height, which tells where text fits at a quarter of the cost of pixels. Anchors are
//! chosen among pixels, and a label without a leader is confirmed on the pixels before it is placed. If the tables would
//! pass 64 MB, the cells double in size.
//!
//! Sums are wrapping integers, with a cell count and a salience in one word. They are exact, and the same in any order.
//! Ties go to the lower index.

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

pub trait Engine: Send + Sync {
    /// "gpu" or "cpu".
    fn name(&self) -> &'static str;

    /// Fills `fields` on its grid.
    fn fields(&mut self, ids: &IdImage, fields: &mut Fields) -> Result<()>;

    /// Scores the candidates of `plan`. `ids` and `fields` are those of the last call above.
    fn score(&mut self, ids: &IdImage, fields: &Fields, plan: &Plan, scores: &mut Scores) -> Result<()>;
}
