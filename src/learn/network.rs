//! The stacked hourglass network.

use burn::module::{Module, Param};
use burn::tensor::activation::relu;
use burn::tensor::module::conv2d;
use burn::tensor::ops::ConvOptions;
use burn::tensor::{Device, Tensor, TensorData};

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

/// The channels out and in and the side of each convolution, in the order in which they run.
fn shapes(design: &Design) -> Vec<[usize; 4]> {
    let (width, mut shapes) = (design.width, vec![[design.width, CHANNELS, 3, 3]]);
    for _ in 0..design.stacks {
        shapes.extend(std::iter::repeat_n([width, width, 3, 3], 2 * LAYERS * design.depth + 1));
        shapes.push([1, width, 1, 1]);
    }
    shapes
}

/// Each convolution has its kernel, then a bias for each channel out.
pub(super) fn weight_count(design: &Design) -> usize {
    shapes(design).iter().map(|shape| shape.iter().product::<usize>() + shape[0]).sum()
}

/// Residual layers start small, so that the deep stack trains with no normalisation.
pub(super) fn random_weights(design: &Design, seed: u64) -> Vec<f32> {
    let (mut rng, mut weights) = (fastrand::Rng::with_seed(seed), Vec::new());
    for (index, [outputs, inputs, rows, columns]) in shapes(design).into_iter().enumerate() {
        let gain = if index == 0 {
            1.0
        } else if outputs == 1 {
            0.02
        } else {
            0.25
        };
        let reach = gain * (6.0 / (inputs * rows * columns) as f32).sqrt();
        weights.extend((0..outputs * inputs * rows * columns).map(|_| (2.0 * rng.f32() - 1.0) * reach));
        weights.extend(std::iter::repeat_n(0.0, outputs));
    }
    weights
}

#[derive(Module, Debug)]
pub(super) struct Layers {
    kernels: Vec<Param<Tensor<4>>>,
    biases: Vec<Param<Tensor<1>>>,
}

pub(super) struct Network {
    pub design: Design,
    pub layers: Layers,
    device: Device,
}

pub(super) fn values<const D: usize>(tensor: Tensor<D>) -> Vec<f32> {
    tensor.into_data().iter::<f32>().collect()
}

/// One run through the layers.
struct Pass<'a> {
    layers: &'a Layers,
    next: usize,
}

impl Pass<'_> {
    fn convolve(&mut self, input: Tensor<4>) -> Tensor<4> {
        let (kernel, bias) = (self.layers.kernels[self.next].val(), self.layers.biases[self.next].val());
        let padding = kernel.dims()[2] / 2;
        self.next += 1;
        conv2d(input, kernel, Some(bias), ConvOptions::new([1, 1], [padding; 2], [1, 1], 1))
    }

    fn residual(&mut self, input: Tensor<4>, count: usize) -> Tensor<4> {
        (0..count).fold(input, |input, _| input.clone() + self.convolve(relu(input)))
    }

    fn hourglass(&mut self, input: Tensor<4>, depth: usize) -> Tensor<4> {
        if depth == 0 {
            return input;
        }
        let [batch, width, side, _] = input.dims();
        let blocks = input.reshape([batch * width * side / 2, 2, side / 2, 2]);
        let pooled = blocks.clone().sum_dim(1).sum_dim(3).reshape([batch, width, side / 2, side / 2]) / 4.0;
        let down = self.residual(pooled.clone(), LAYERS);
        let inner = self.hourglass(down, depth - 1);
        // What the coarser levels have added goes back to each of the four cells.
        let news =
            (self.residual(inner, LAYERS) - pooled).reshape([batch * width * side / 2, 1, side / 2, 1]);
        (blocks + news).reshape([batch, width, side, side])
    }
}

impl Network {
    pub fn new(design: Design, mut weights: &[f32], device: &Device) -> Self {
        let mut take = |shape: &[usize]| {
            let (first, rest) = weights.split_at(shape.iter().product());
            weights = rest;
            TensorData::new(first.to_vec(), shape.to_vec())
        };
        let mut layers = Layers { kernels: Vec::new(), biases: Vec::new() };
        for shape in shapes(&design) {
            layers.kernels.push(Param::from_tensor(Tensor::from_data(take(&shape), device)));
            layers.biases.push(Param::from_tensor(Tensor::from_data(take(&shape[..1]), device)));
        }
        Self { design, layers, device: device.clone() }
    }

    pub fn weights(&self) -> Vec<f32> {
        let pairs = self.layers.kernels.iter().zip(&self.layers.biases);
        pairs.flat_map(|(kernel, bias)| [values(kernel.val()), values(bias.val())]).flatten().collect()
    }

    /// Images of the heatmap's size, one after another.
    pub fn tensor(&self, images: Vec<f32>, channels: usize) -> Tensor<4> {
        let cells = self.design.cells();
        let shape = [images.len() / (channels * cells * cells), channels, cells, cells];
        Tensor::from_data(TensorData::new(images, shape), &self.device)
    }

    /// The heatmaps of each stack.
    pub fn forward(&self, images: Vec<f32>) -> Vec<Tensor<4>> {
        let mut pass = Pass { layers: &self.layers, next: 0 };
        let mut features = pass.convolve(self.tensor(images, CHANNELS));
        let stack = |_| {
            let merged = pass.hourglass(features.clone(), self.design.depth);
            features = pass.residual(merged, 1);
            pass.convolve(relu(features.clone()))
        };
        (0..self.design.stacks).map(stack).collect()
    }

    /// The last stack's heatmaps, one after another.
    pub fn heat(&self, images: Vec<f32>) -> Vec<f32> {
        self.forward(images).pop().map(values).unwrap_or_default()
    }
}
