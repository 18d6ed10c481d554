//! Training, with checkpoints.

use std::path::Path;
use std::time::Instant;

use burn::optim::{AdamConfig, GradientsAccumulator, GradientsParams};
use burn::tensor::Tensor;
use glam::DVec2;

use super::estate::Patch;
use super::evaluate::median_offsets;
use super::network::{Network, values};
use super::style::Weights;
use super::{Estate, Processor, Style, peaks};
use crate::error::{Error, Result};
use crate::geometry::corners_of;
use crate::stats::median;

const LEAST_EXAMPLES: usize = 50;
/// One example in this many is kept for validation, up to a number.
const VALIDATION: (usize, usize) = (8, 400);
/// A checkpoint is written this many times in a training, and at least this often, in seconds.
const CHECKPOINTS: (f64, f64) = (10.0, 60.0);
const MOST_THREADS: usize = 8;
const WARM_UP: f64 = 40.0;
/// The usual polygon is this share of a patch across, unless the resolution is given.
const USUAL_SHARE: f64 = 0.42;

/// The whole length of a training, with what was done before it was resumed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Budget {
    Seconds(f64),
    Steps(u64),
}

impl Budget {
    fn spent(self, style: &Style) -> f64 {
        match self {
            Self::Seconds(most) if style.seconds < most => style.seconds / most,
            Self::Steps(most) if style.steps < most => style.steps as f64 / most as f64,
            _ => 1.0,
        }
    }
}

pub(crate) struct Training<'a> {
    estate: &'a Estate,
    pub taught: Vec<usize>,
    pub held_out: Vec<usize>,
    /// Examples whose label lies outside their polygon, which a peak cannot stand for.
    pub outside: usize,
}

impl<'a> Training<'a> {
    /// The validation parcels are one end of the whole area, so that no patch teaches them.
    pub fn new(estate: &'a Estate) -> Result<Self, String> {
        let (lot, examples) = (|index: usize| &estate.parcels[index].lot, estate.examples());
        let is_inside =
            |&index: &usize| estate.parcels[index].label.is_some_and(|label| lot(index).contains(label));
        let (mut taught, outside): (Vec<usize>, Vec<usize>) = examples.into_iter().partition(is_inside);
        if taught.len() < LEAST_EXAMPLES {
            let hint = if outside.len() > taught.len() {
                "; are the two fields swapped, or in another coordinate system?"
            } else {
                ""
            };
            return Err(format!(
                "only {} polygons have a label inside them, and training needs at least {LEAST_EXAMPLES}{hint}",
                taught.len()
            ));
        }
        let (low, high) = corners_of(taught.iter().map(|&index| lot(index).low));
        let axis = (high - low).max_position();
        taught.sort_by(|&a, &b| lot(a).low[axis].total_cmp(&lot(b).low[axis]));
        let held_out = taught.split_off(taught.len() - (taught.len() / VALIDATION.0).min(VALIDATION.1));
        Ok(Self { estate, taught, held_out, outside: outside.len() })
    }

    /// The resolution at which the usual polygon suits a patch.
    pub fn resolution(&self, patch: usize) -> f64 {
        median(self.taught.iter().map(|&index| self.estate.parcels[index].lot.across()))
            / (USUAL_SHARE * patch as f64)
    }

    /// The mean error on the validation parcels. No one counts for more than a tenth of a patch.
    fn error(&self, style: &Style, weights: &[f32], processor: Processor) -> f64 {
        let network = Network::new(style.design, weights, &processor.device());
        let most = style.design.resolution * style.design.patch as f64 / 10.0;
        let error = |(peak, &index): (Option<DVec2>, &usize)| {
            peak.zip(self.estate.parcels[index].label).map_or(most, |(a, b)| a.distance(b).min(most))
        };
        peaks::find(&network, self.estate, &self.held_out)
            .into_iter()
            .zip(&self.held_out)
            .map(error)
            .sum::<f64>()
            / self.held_out.len() as f64
    }

    /// The gradients and the loss of some patches of a step, each around a random example.
    fn study(&self, network: &Network, slots: &[u64], is_taught: &[bool]) -> (GradientsParams, f32) {
        let (design, [mut images, mut targets, mut masks]) = (&network.design, [const { Vec::new() }; 3]);
        for mut rng in slots.iter().map(|&seed| fastrand::Rng::with_seed(seed)) {
            let lot = &self.estate.parcels[self.taught[rng.u32(..self.taught.len() as u32) as usize]].lot;
            let mut patch = Patch::around(lot, design);
            patch.low += (DVec2::new(rng.f64(), rng.f64()) - 0.5) * (patch.side - (lot.high - lot.low));
            let lesson = self.estate.lesson(&patch, design, is_taught);
            images.extend(self.estate.image(&patch, design));
            targets.extend(lesson.target);
            masks.extend(lesson.mask);
        }
        let [targets, masks] = [targets, masks].map(|values| network.matrix(values, 1));
        let errors =
            network.forward(images).into_iter().map(|heat| (heat - targets.clone()).square() * masks.clone());
        let loss = Tensor::cat(errors.collect(), 0).mean();
        (GradientsParams::from_grads(loss.backward(), &network.layers), values(loss)[0])
    }

    /// The gradients of one step. Its patches are shared among threads in the same way on any machine.
    fn gradients(
        &self,
        network: &Network,
        seed: u64,
        is_taught: &[bool],
        processor: Processor,
    ) -> Result<GradientsParams> {
        let slots: Vec<u64> = (0..network.design.batch as u64).map(|slot| seed ^ slot).collect();
        let share =
            if processor == Processor::Cpu { slots.len().div_ceil(MOST_THREADS).max(2) } else { slots.len() };
        let studied: Vec<_> = std::thread::scope(|scope| {
            let start =
                |(slots, twin): (_, Network)| scope.spawn(move || self.study(&twin, slots, is_taught));
            let threads: Vec<_> =
                slots.chunks(share).map(|slots| (slots, network.twin())).map(start).collect();
            threads.into_iter().map(std::thread::ScopedJoinHandle::join).collect()
        });
        let mut sum = GradientsAccumulator::new();
        for outcome in studied {
            let Some((gradients, _)) = outcome.ok().filter(|(_, loss)| loss.is_finite()) else {
                return Err(Error::Invalid(
                    "the training broke down; try a lower --learning-rate or a smaller --batch".into(),
                ));
            };
            sum.accumulate(&network.layers, gradients);
        }
        Ok(sum.grads())
    }

    /// Trains `style` on, and writes it to `path` at each checkpoint. `progress` hears the share
    /// that is done and the least validation error so far, which is also returned.
    pub fn run(
        &self,
        style: &mut Style,
        path: &Path,
        budget: Budget,
        (processor, seed): (Processor, u64),
        progress: &dyn Fn(f64, f64),
    ) -> Result<f64> {
        let (start, earlier) = (Instant::now(), style.seconds);
        let mut is_taught = vec![false; self.estate.parcels.len()];
        self.taught.iter().for_each(|&index| is_taught[index] = true);
        style.offsets = median_offsets(self.estate, &self.taught);
        let mut network = Network::new(
            style.design,
            &style.checkpoint.as_ref().unwrap_or(&style.weights).0,
            &processor.device().autodiff(),
        );
        let mut optimizer = AdamConfig::new().with_beta_2(0.99).with_epsilon(1e-8).init();
        let (mut least, first_step) = (self.error(style, &style.weights.0, processor), style.steps);
        let mut saved = (budget.spent(style), earlier);
        while budget.spent(style) < 1.0 {
            let gradients = self.gradients(
                &network,
                seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (style.steps << 8),
                &is_taught,
                processor,
            )?;
            let warmth = ((style.steps - first_step + 1) as f64 / WARM_UP).min(1.0);
            let rate = style.design.learning_rate * warmth * (1.5 * (1.0 - budget.spent(style))).min(1.0);
            network.layers = optimizer.step(rate, network.layers, gradients);
            (style.steps, style.seconds) = (style.steps + 1, earlier + start.elapsed().as_secs_f64());
            let spent = budget.spent(style);
            let is_due = spent >= 1.0 || spent - saved.0 >= 1.0 / CHECKPOINTS.0;
            // By the clock it is only saved, so that a count of steps gives the same style on any machine.
            if is_due || style.seconds - saved.1 > CHECKPOINTS.1 {
                let weights = Weights(network.weights());
                if let Some(error) =
                    is_due.then(|| self.error(style, &weights.0, processor)).filter(|&error| error <= least)
                {
                    (least, style.weights) = (error, weights.clone());
                }
                style.checkpoint = Some(weights).filter(|last| spent < 1.0 && *last != style.weights);
                style.write(path)?;
                saved = (if is_due { spent } else { saved.0 }, style.seconds);
            }
            progress(spent, least);
        }
        style.write(path)?;
        Ok(least)
    }
}
