//! The stacked hourglasses of Newell et al., on which Li et al. build: residual blocks of three convolutions, one on
//! each skip connection, pooling by the maximum, and each stack's heatmap fed into the next.

use burn::tensor::Tensor;
use burn::tensor::activation::relu;

use super::Design;
use super::design::KERNEL_CELLS;
use super::network::{Layer, OUTPUT_GAIN, POOLED_CELLS, Pass};
use super::patch::CHANNELS;

/// The blocks between the first convolution and the first hourglass.
const FIRST_BLOCKS: usize = 3;
/// Keeps a channel that is the same everywhere from being divided by 0.
const MIN_VARIANCE: f32 = 1e-5;

fn block_layers(width: usize) -> [Layer; 6] {
    let narrow = width / 2;
    [
        Layer::normalization(width),
        Layer::convolution(width, narrow, 1.0),
        Layer::normalization(narrow),
        Layer::convolution(KERNEL_CELLS * narrow, narrow, 1.0),
        Layer::normalization(narrow),
        Layer::convolution(narrow, width, super::network::RESIDUAL_GAIN),
    ]
}

/// In the order in which they run.
pub(super) fn layers(design: &Design) -> Vec<Layer> {
    let width = design.width;
    let blocks = |count: usize| block_layers(width).repeat(count);
    let mut all = vec![Layer::convolution(KERNEL_CELLS * CHANNELS, width, 1.0), Layer::normalization(width)];
    all.extend(blocks(FIRST_BLOCKS));
    for stack in 1..=design.stacks {
        // Each level has one on its skip connection, one on the way down and one on the way up. One more lies at the
        // bottom, and one follows the hourglass.
        all.extend(blocks(3 * design.depth + 2));
        all.extend([
            Layer::convolution(width, width, 1.0),
            Layer::normalization(width),
            Layer::convolution(width, 1, OUTPUT_GAIN),
        ]);
        if stack < design.stacks {
            all.extend([Layer::convolution(width, width, 1.0), Layer::convolution(1, width, 1.0)]);
        }
    }
    all
}

impl Pass<'_> {
    /// Normalises each channel within each image, and rectifies. Unlike a batch's statistics, an image's are the same
    /// in training and in use, and however a batch is shared among threads.
    fn activate(&mut self, input: Tensor<2>) -> Tensor<2> {
        let [cells, channels] = input.dims();
        let images = input.reshape([self.image_count, cells / self.image_count, channels]);
        let centred = images.clone() - images.mean_dim(1);
        let spread = (centred.clone().square().mean_dim(1) + MIN_VARIANCE).sqrt();
        let (scale, shift) = self.next_layer();
        relu((centred / spread).reshape([cells, channels]) * scale + shift)
    }

    fn block(&mut self, input: Tensor<2>, level: usize) -> Tensor<2> {
        let mut branch = self.activate(input.clone());
        branch = self.multiply(branch);
        branch = self.activate(branch);
        branch = self.convolve(branch, level);
        branch = self.activate(branch);
        input + self.multiply(branch)
    }

    fn block_hourglass(&mut self, input: Tensor<2>, level: usize) -> Tensor<2> {
        let Some(finer) = self.levels.get(level + 1).map(|coarse| coarse.finer.clone()) else {
            return self.block(input, level);
        };
        let [cells, channels] = input.dims();
        let skipped = self.block(input.clone(), level);
        let squares = input.select(0, finer).reshape([cells / POOLED_CELLS, POOLED_CELLS, channels]);
        let pooled = squares.max_dim(1).reshape([cells / POOLED_CELLS, channels]);
        let down = self.block(pooled, level + 1);
        let inner = self.block_hourglass(down, level + 1);
        let up = self.block(inner, level + 1);
        skipped + up.select(0, self.levels[level].coarser.clone())
    }

    /// The heatmap of each stack.
    pub(super) fn through_bottlenecks(&mut self, images: Tensor<2>, stacks: usize) -> Vec<Tensor<2>> {
        let first = self.convolve(images, 0);
        let mut input = self.activate(first);
        for _ in 0..FIRST_BLOCKS {
            input = self.block(input, 0);
        }
        let mut heatmaps = Vec::new();
        for stack in 1..=stacks {
            let mut features = self.block_hourglass(input.clone(), 0);
            features = self.block(features, 0);
            features = self.multiply(features);
            features = self.activate(features);
            let heat = self.multiply(features.clone());
            if stack < stacks {
                input = input + self.multiply(features) + self.multiply(heat.clone());
            }
            heatmaps.push(heat);
        }
        heatmaps
    }
}
