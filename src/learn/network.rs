//! The stacked hourglass network.
//!
//! A feature map is a matrix with a row for each cell. A convolution gathers each cell's neighbours
//! into one row and multiplies, which trains several times faster on burn's CPU back end than its own.

use burn::module::{Module, Param};
use burn::tensor::activation::relu;
use burn::tensor::{Device, Int, Tensor, TensorData};

use super::Design;
use super::estate::CHANNELS;
use crate::error::{Error, Result};
use crate::settings::Backend;

/// Residual layers on the way down to each coarser level, and on the way back.
const LAYERS: usize = 2;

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
            _ if backend != Backend::Cpu && crate::figure::open_backend(backend)?.is_some() => Ok(Self::Gpu),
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

/// The values in and out of each convolution, in the order in which they run.
fn shapes(design: &Design) -> Vec<[usize; 2]> {
    let (width, mut shapes) = (design.width, vec![[9 * CHANNELS, design.width]]);
    for _ in 0..design.stacks {
        shapes.extend(std::iter::repeat_n([9 * width, width], 2 * LAYERS * design.depth + 1));
        shapes.push([width, 1]);
    }
    shapes
}

/// Each convolution has its kernel, then a bias for each channel out.
pub(super) fn weight_count(design: &Design) -> usize {
    shapes(design).iter().map(|[inputs, outputs]| (inputs + 1) * outputs).sum()
}

/// Residual layers start small, so that the deep stack trains with no normalisation.
pub(super) fn random_weights(design: &Design, seed: u64) -> Vec<f32> {
    let (mut rng, mut weights) = (fastrand::Rng::with_seed(seed), Vec::new());
    for (index, [inputs, outputs]) in shapes(design).into_iter().enumerate() {
        let gain = if index == 0 {
            1.0
        } else if outputs == 1 {
            0.02
        } else {
            0.25
        };
        let reach = gain * (6.0 / inputs as f32).sqrt();
        weights.extend((0..inputs * outputs).map(|_| (2.0 * rng.f32() - 1.0) * reach));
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
struct Level {
    /// Its nine neighbours. At the edge it is its own.
    around: Tensor<1, Int>,
    /// The four that it covers on the finer level, and the one that covers it on the coarser.
    finer: Tensor<1, Int>,
    coarser: Tensor<1, Int>,
}

impl Level {
    fn new(images: usize, side: usize, device: &Device) -> Self {
        // The cells of a square that begins at `place`, on a level with `other` cells a side.
        let rows = |other: usize, span: usize, place: fn(i64) -> i64| {
            let mut rows = Vec::with_capacity(images * side * side * span * span);
            let reach = |at: usize| {
                (0..span as i64).map(move |step| (place(at as i64) + step).clamp(0, other as i64 - 1))
            };
            for (image, y, x) in
                (0..images * side * side).map(|cell| (cell / side / side, cell / side % side, cell % side))
            {
                for row in reach(y) {
                    rows.extend(
                        reach(x).map(|column| ((image * other) as i64 + row) * other as i64 + column),
                    );
                }
            }
            let count = rows.len();
            Tensor::from_data(TensorData::new(rows, [count]), device)
        };
        Self {
            around: rows(side, 3, |at| at - 1),
            finer: rows(2 * side, 2, |at| 2 * at),
            coarser: rows((side / 2).max(1), 1, |at| at / 2),
        }
    }
}

/// One run through the layers.
struct Pass<'a> {
    layers: &'a Layers,
    next: usize,
    levels: Vec<Level>,
    /// Takes four cells in a row to their mean.
    pooling: Tensor<2>,
}

impl Pass<'_> {
    fn multiply(&mut self, rows: Tensor<2>) -> Tensor<2> {
        self.next += 1;
        rows.matmul(self.layers.kernels[self.next - 1].val()) + self.layers.biases[self.next - 1].val()
    }

    fn convolve(&mut self, input: Tensor<2>, level: usize) -> Tensor<2> {
        let [cells, channels] = input.dims();
        self.multiply(input.select(0, self.levels[level].around.clone()).reshape([cells, 9 * channels]))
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
            .reshape([cells / 4, 4 * channels])
            .matmul(self.pooling.clone());
        let down = self.residual(pooled.clone(), level + 1, LAYERS);
        let inner = self.hourglass(down, level + 1);
        // What the coarser levels have added goes back to each of the four cells.
        let news = self.residual(inner, level + 1, LAYERS) - pooled;
        input + news.select(0, self.levels[level].coarser.clone())
    }
}

impl Network {
    pub fn new(design: Design, mut weights: &[f32], device: &Device) -> Self {
        let mut take = |shape: [usize; 2]| {
            let (first, rest) = weights.split_at(shape[0] * shape[1]);
            weights = rest;
            Param::from_tensor(Tensor::from_data(TensorData::new(first.to_vec(), shape), device))
        };
        let (kernels, biases) =
            shapes(&design).into_iter().map(|shape| (take(shape), take([1, shape[1]]))).unzip();
        Self { design, layers: Layers { kernels, biases }, device: device.clone() }
    }

    /// A copy with gradients of its own, for another thread.
    pub fn twin(&self) -> Self {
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

    /// The heatmaps of each stack, for images that follow each other.
    pub fn forward(&self, images: Vec<f32>) -> Vec<Tensor<2>> {
        let Design { width, depth, stacks, .. } = self.design;
        let (cells, share) =
            (self.design.cells(), |entry: usize| f32::from(entry / width % width == entry % width) / 4.0);
        let levels = (0..=depth)
            .map(|level| Level::new(images.len() / (CHANNELS * cells * cells), cells >> level, &self.device));
        let pooling = self.matrix((0..4 * width * width).map(share).collect(), width);
        let mut pass = Pass { layers: &self.layers, next: 0, levels: levels.collect(), pooling };
        let mut features = pass.convolve(self.matrix(images, CHANNELS), 0);
        let stack = |_| {
            let merged = pass.hourglass(features.clone(), 0);
            features = pass.residual(merged, 0, 1);
            pass.multiply(relu(features.clone()))
        };
        (0..stacks).map(stack).collect()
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
    fn gathering_and_multiplying_is_burn_s_convolution_away_from_the_edge() {
        let (design, device) = (Design { patch: 32, width: 5, depth: 1, ..Design::QUICK }, Device::flex());
        let (network, rng) =
            (Network::new(design, &random_weights(&design, 1), &device), &mut fastrand::Rng::with_seed(1));
        let input = network.matrix((0..2 * 64 * CHANNELS).map(|_| rng.f32()).collect(), CHANNELS);
        let mut pass = Pass {
            layers: &network.layers,
            next: 0,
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
