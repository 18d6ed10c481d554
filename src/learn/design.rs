//! The size of a network, and how it is trained.

use mixlabel_core::settings::within;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The side of a heatmap's cell, in pixels of the patch.
pub(super) const CELL_SIDE: usize = 4;
/// The cells that a convolution reads for each that it writes.
pub(super) const KERNEL_CELLS: usize = 9;
const MAX_GIGABYTES: usize = 16;

/// What the hourglasses are built of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Blocks {
    /// One convolution, added to its input. It is quick to train.
    #[default]
    Plain,
    /// Newell et al.'s residual block, which Li et al. use.
    Bottleneck,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    /// Map units in a pixel, for the polygons that fit a patch.
    pub resolution: f64,
    /// The side of a patch in pixels, and the width of borders in it.
    pub patch: usize,
    pub line: f32,
    /// The channels of each layer, the halvings in an hourglass, and the hourglasses.
    pub width: usize,
    pub depth: usize,
    pub stacks: usize,
    #[serde(default)]
    pub blocks: Blocks,
    /// The width of a target's Gaussian, in cells of the heatmap.
    pub sigma: f32,
    pub batch: usize,
    pub learning_rate: f64,
}

impl Design {
    /// Trains in minutes on two cores. Its resolution comes from the examples.
    pub const QUICK: Self = Self {
        resolution: 1.0,
        patch: 128,
        line: 1.5,
        width: 24,
        depth: 3,
        stacks: 2,
        blocks: Blocks::Plain,
        sigma: 1.3,
        batch: 4,
        learning_rate: 2.5e-3,
    };
    pub const PAPER: Self = Self {
        resolution: 0.125,
        patch: 512,
        line: 2.0,
        width: 256,
        depth: 4,
        stacks: 2,
        blocks: Blocks::Bottleneck,
        sigma: 1.0,
        batch: 12,
        learning_rate: 2e-4,
    };

    /// The side of the heatmap.
    pub fn cells(&self) -> usize {
        self.patch / CELL_SIDE
    }

    /// An estimate. Each convolution keeps its gathered input for the way back.
    fn bytes_per_step(&self) -> usize {
        /// All the convolutions of a stack together are about as large as this many on the finest level.
        const FULL_LAYERS_PER_STACK: usize = 3;
        let values_per_layer = self.batch * self.cells().pow(2) * self.width * KERNEL_CELLS;
        values_per_layer * FULL_LAYERS_PER_STACK * self.stacks * size_of::<f32>()
    }

    pub fn check(&self) -> Result<()> {
        within("resolution", self.resolution, 1e-6, 1e6)?;
        within("patch", self.patch, 32, 1024)?;
        within("line", self.line, 0.5, 8.0)?;
        within("width", self.width, 4, 512)?;
        within("depth", self.depth, 1, 6)?;
        within("stacks", self.stacks, 1, 8)?;
        within("sigma", self.sigma, 0.5, 4.0)?;
        within("batch", self.batch, 1, 64)?;
        within("learning-rate", self.learning_rate, 1e-6, 0.1)?;
        let gigabytes = self.bytes_per_step() >> 30;
        if gigabytes > MAX_GIGABYTES {
            let cause = format!(
                "a step would need about {gigabytes} GB, past the limit of {MAX_GIGABYTES}; lower batch, patch or width"
            );
            return Err(Error::Invalid(cause));
        }
        let Self { patch, depth, .. } = self;
        let coarsest_cell = CELL_SIDE << depth;
        if !patch.is_multiple_of(coarsest_cell) {
            return Err(Error::Invalid(format!(
                "patch is {patch}, but at depth {depth} must be a multiple of {coarsest_cell}"
            )));
        }
        Ok(())
    }
}
