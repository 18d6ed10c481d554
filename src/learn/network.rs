//! The stacked hourglass network.
//!
//! A feature map is a matrix with a row for each cell. A convolution gathers each cell's neighbours
//! into one row and multiplies, which trains several times faster on burn's CPU back end than its own.

use burn::module::{Module, Param};
use burn::tensor::activation::relu;
use burn::tensor::{Device, Int, Tensor, TensorData};

use super::Design;
use super::design::{Blocks, KERNEL_CELLS};
use super::patch::CHANNELS;
use crate::error::{Error, Result};
use crate::options::Backend;

/// Residual layers on the way down to each coarser level, and on the way back.
const LAYERS: usize = 2;
/// The cells of a finer level that one cell covers.
pub(super) const POOLED_CELLS: usize = 4;
/// Factors on the usual random start of a kernel. Small ones let the deep stack train with no normalisation.
pub(super) const RESIDUAL_GAIN: f32 = 0.25;
pub(super) const OUTPUT_GAIN: f32 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Processor {
    Cpu,
    #[cfg(feature = "learn-gpu")]
    Gpu,
}

impl Processor {
    pub fn of(backend: Backend) -> Result<Self> {
        match backend {
            #[cfg(feature = "learn-gpu")]
            _ if backend != Backend::Cpu && crate::gpu::Choice::of(backend)?.gpu.is_some() => Ok(Self::Gpu),
            Backend::Gpu => Err(Error::Invalid(
                "this build trains on the CPU only; build it with --features learn-gpu".into(),
            )),
            _ => Ok(Self::Cpu),
        }
    }

    pub(super) fn device(self) -> Device {
        match self {
            Self::Cpu => Device::flex(),
            #[cfg(feature = "learn-gpu")]
            Self::Gpu => Device::wgpu(burn::tensor::DeviceKind::DefaultDevice),
        }
    }
}

/// The values in and out of a layer, for each cell.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    inputs: usize,
    outputs: usize,
    /// A factor on its random start. Without one it starts at 1.
    gain: Option<f32>,
}

impl Layer {
    pub fn convolution(inputs: usize, outputs: usize, gain: f32) -> Self {
        Self { inputs, outputs, gain: Some(gain) }
    }

    /// Its kernel is a scale for each channel.
    pub fn normalization(channels: usize) -> Self {
        Self { inputs: 1, outputs: channels, gain: None }
    }
}

/// In the order in which they run.
fn layers_of(design: &Design) -> Vec<Layer> {
    if design.blocks == Blocks::Bottleneck {
        return super::bottleneck::layers(design);
    }
    let width = design.width;
    let residual = Layer::convolution(KERNEL_CELLS * width, width, RESIDUAL_GAIN);
    let mut all = vec![Layer::convolution(KERNEL_CELLS * CHANNELS, width, 1.0)];
    for _ in 0..design.stacks {
        all.extend(std::iter::repeat_n(residual, 2 * LAYERS * design.depth + 1));
        all.push(Layer::convolution(width, 1, OUTPUT_GAIN));
    }
    all
}

/// Each layer has its kernel, then a bias for each channel out.
pub(super) fn weight_count(design: &Design) -> usize {
    layers_of(design).iter().map(|layer| (layer.inputs + 1) * layer.outputs).sum()
}

pub(super) fn random_weights(design: &Design, seed: u64) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut weights = Vec::new();
    for Layer { inputs, outputs, gain } in layers_of(design) {
        // He et al.'s uniform start.
        let reach = gain.map(|gain| gain * (6.0 / inputs as f32).sqrt());
        weights.extend(
            (0..inputs * outputs).map(|_| reach.map_or(1.0, |reach| (2.0 * rng.f32() - 1.0) * reach)),
        );
        weights.extend(std::iter::repeat_n(0.0, outputs));
    }
    weights
}

#[derive(Module, Debug)]
pub(super) struct Layers {
    kernels: Vec<Param<Tensor<2>>>,
    biases: Vec<Param<Tensor<2>>>,
}

pub(super) struct Network {
    pub design: Design,
    pub layers: Layers,
    device: Device,
}

pub(super) fn values<const D: usize>(tensor: Tensor<D>) -> Vec<f32> {
    tensor.into_data().iter::<f32>().collect()
}

/// For each cell of one level, the rows of other cells.
pub(super) struct Level {
    /// Its nine neighbours. At the edge it is its own.
    around: Tensor<1, Int>,
    /// The four that it covers on the finer level, and the one that covers it on the coarser.
    pub finer: Tensor<1, Int>,
    pub coarser: Tensor<1, Int>,
}

/// For each cell of a level, a square of cells on the same or another level.
struct Window {
    /// The cells a side of that other level.
    level_side: usize,
    side: i64,
    /// Where the square begins, from the cell's own row or column.
    start: fn(i64) -> i64,
}

impl Window {
    fn positions(&self, at: usize) -> impl Iterator<Item = i64> {
        (0..self.side).map(move |step| ((self.start)(at as i64) + step).clamp(0, self.level_side as i64 - 1))
    }

    fn rows(&self, images: usize, side: usize, device: &Device) -> Tensor<1, Int> {
        let level_side = self.level_side as i64;
        let mut rows = Vec::with_capacity(images * side * side * self.side.pow(2) as usize);
        for image in 0..images as i64 {
            for cell in 0..side * side {
                for y in self.positions(cell / side) {
                    rows.extend(
                        self.positions(cell % side).map(|x| (image * level_side + y) * level_side + x),
                    );
                }
            }
        }
        let count = rows.len();
        Tensor::from_data(TensorData::new(rows, [count]), device)
    }
}

impl Level {
    fn new(images: usize, side: usize, device: &Device) -> Self {
        let around = Window { level_side: side, side: 3, start: |at| at - 1 };
        let finer = Window { level_side: 2 * side, side: 2, start: |at| 2 * at };
        let coarser = Window { level_side: (side / 2).max(1), side: 1, start: |at| at / 2 };
        Self {
            around: around.rows(images, side, device),
            finer: finer.rows(images, side, device),
            coarser: coarser.rows(images, side, device),
        }
    }
}

/// One run through the layers.
pub(super) struct Pass<'a> {
    layers: &'a Layers,
    next: usize,
    pub image_count: usize,
    pub levels: Vec<Level>,
    /// Takes four cells in a row to their mean.
    pooling: Tensor<2>,
}

impl Pass<'_> {
    /// Its kernel and its bias.
    pub fn next_layer(&mut self) -> (Tensor<2>, Tensor<2>) {
        let layer = self.next;
        self.next += 1;
        (self.layers.kernels[layer].val(), self.layers.biases[layer].val())
    }

    pub fn multiply(&mut self, rows: Tensor<2>) -> Tensor<2> {
        let (kernel, bias) = self.next_layer();
        rows.matmul(kernel) + bias
    }

    pub fn convolve(&mut self, input: Tensor<2>, level: usize) -> Tensor<2> {
        let [cells, channels] = input.dims();
        self.multiply(
            input.select(0, self.levels[level].around.clone()).reshape([cells, KERNEL_CELLS * channels]),
        )
    }

    fn residual(&mut self, input: Tensor<2>, level: usize, count: usize) -> Tensor<2> {
        (0..count).fold(input, |input, _| input.clone() + self.convolve(relu(input), level))
    }

    fn hourglass(&mut self, input: Tensor<2>, level: usize) -> Tensor<2> {
        let Some(coarse) = self.levels.get(level + 1) else { return input };
        let [cells, channels] = input.dims();
        let pooled = input
            .clone()
            .select(0, coarse.finer.clone())
            .reshape([cells / POOLED_CELLS, POOLED_CELLS * channels])
            .matmul(self.pooling.clone());
        let down = self.residual(pooled.clone(), level + 1, LAYERS);
        let inner = self.hourglass(down, level + 1);
        // What the coarser levels have added goes back to each of the four cells.
        let added = self.residual(inner, level + 1, LAYERS) - pooled;
        input + added.select(0, self.levels[level].coarser.clone())
    }
}

impl Network {
    pub fn new(design: Design, mut weights: &[f32], device: &Device) -> Self {
        let mut take = |shape: [usize; 2]| {
            let (first, rest) = weights.split_at(shape[0] * shape[1]);
            weights = rest;
            Param::from_tensor(Tensor::from_data(TensorData::new(first.to_vec(), shape), device))
        };
        let mut layers = Layers { kernels: Vec::new(), biases: Vec::new() };
        for Layer { inputs, outputs, .. } in layers_of(&design) {
            layers.kernels.push(take([inputs, outputs]));
            layers.biases.push(take([1, outputs]));
        }
        Self { design, layers, device: device.clone() }
    }

    /// A copy with gradients of its own, for another thread.
    pub fn fork(&self) -> Self {
        Self {
            design: self.design,
            layers: self.layers.clone().fork(&self.device),
            device: self.device.clone(),
        }
    }

    pub fn weights(&self) -> Vec<f32> {
        let pairs = self.layers.kernels.iter().zip(&self.layers.biases);
        pairs.flat_map(|(kernel, bias)| [values(kernel.val()), values(bias.val())]).flatten().collect()
    }

    pub fn matrix(&self, values: Vec<f32>, columns: usize) -> Tensor<2> {
        let shape = [values.len() / columns, columns];
        Tensor::from_data(TensorData::new(values, shape), &self.device)
    }

    /// Takes four cells that stand in one row to their mean, channel by channel.
    fn pooling_matrix(&self) -> Tensor<2> {
        let width = self.design.width;
        let mut entries = vec![0.0; POOLED_CELLS * width * width];
        for (input, row) in entries.chunks_mut(width).enumerate() {
            row[input % width] = 1.0 / POOLED_CELLS as f32;
        }
        self.matrix(entries, width)
    }

    /// The heatmaps of each stack, for images that follow each other.
    pub fn forward(&self, images: Vec<f32>) -> Vec<Tensor<2>> {
        let cells = self.design.cells();
        let image_count = images.len() / (CHANNELS * cells * cells);
        let levels = (0..=self.design.depth)
            .map(|level| Level::new(image_count, cells >> level, &self.device))
            .collect();
        let mut pass =
            Pass { layers: &self.layers, next: 0, image_count, levels, pooling: self.pooling_matrix() };
        if self.design.blocks == Blocks::Bottleneck {
            return pass.through_bottlenecks(self.matrix(images, CHANNELS), self.design.stacks);
        }
        let mut features = pass.convolve(self.matrix(images, CHANNELS), 0);
        let mut heatmaps = Vec::new();
        for _ in 0..self.design.stacks {
            let merged = pass.hourglass(features, 0);
            features = pass.residual(merged, 0, 1);
            heatmaps.push(pass.multiply(relu(features.clone())));
        }
        heatmaps
    }

    /// The last stack's heatmaps.
    pub fn heat(&self, images: Vec<f32>) -> Vec<f32> {
        self.forward(images).pop().map(values).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use burn::tensor::module::conv2d;
    use burn::tensor::ops::ConvOptions;

    use super::*;

    #[test]
    fn bottlenecks_use_every_layer_once_and_keep_images_apart() {
        let design = Design { patch: 32, width: 6, depth: 2, ..Design::PAPER };
        let device = Device::flex();
        let network = Network::new(design, &random_weights(&design, 1), &device);
        let rng = &mut fastrand::Rng::with_seed(1);
        let images: Vec<f32> = (0..2 * 64 * CHANNELS).map(|_| rng.f32()).collect();
        let levels = (0..=2).map(|level| Level::new(2, 8 >> level, &device)).collect();
        let mut pass = Pass {
            layers: &network.layers,
            next: 0,
            image_count: 2,
            levels,
            pooling: network.pooling_matrix(),
        };
        pass.through_bottlenecks(network.matrix(images.clone(), CHANNELS), design.stacks);
        assert_eq!(pass.next, network.layers.kernels.len());
        let alone = network.heat(images[..64 * CHANNELS].to_vec());
        assert!(
            alone.iter().zip(network.heat(images)).all(|(alone, together)| (alone - together).abs() < 1e-4)
        );
    }

    #[test]
    fn gathering_and_multiplying_is_burn_s_convolution_away_from_the_edge() {
        let design = Design { patch: 32, width: 5, depth: 1, ..Design::QUICK };
        let device = Device::flex();
        let network = Network::new(design, &random_weights(&design, 1), &device);
        let rng = &mut fastrand::Rng::with_seed(1);
        let input = network.matrix((0..2 * 64 * CHANNELS).map(|_| rng.f32()).collect(), CHANNELS);
        let mut pass = Pass {
            layers: &network.layers,
            next: 0,
            image_count: 2,
            levels: vec![Level::new(2, 8, &device)],
            pooling: input.clone(),
        };
        let ours = pass.convolve(input.clone(), 0).reshape([2, 8, 8, 5]).narrow(1, 1, 6).narrow(2, 1, 6);
        let kernel = network.layers.kernels[0].val().reshape([3, 3, CHANNELS, 5]).permute([3, 2, 0, 1]);
        let images = input.reshape([2, 8, 8, CHANNELS]).permute([0, 3, 1, 2]);
        let theirs =
            conv2d(images, kernel, None, ConvOptions::new([1, 1], [0, 0], [1, 1], 1)).permute([0, 2, 3, 1]);
        assert!(values(ours - theirs).iter().all(|difference| difference.abs() < 1e-4));
    }
}
