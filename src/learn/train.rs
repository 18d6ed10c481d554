//! Training, with checkpoints.

use std::path::Path;
use std::time::Instant;

use burn::optim::{AdamConfig, GradientsAccumulator, GradientsParams};
use burn::tensor::Tensor;
use glam::DVec2;
use mixlabel_core::geometry::Bounds;
use mixlabel_core::stats::{median, spread_seed};

use super::evaluate::median_offsets;
use super::network::{Network, values};
use super::parcels::Parcel;
use super::patch::Patch;
use super::style::Weights;
use super::verdict::Verdict;
use super::{Design, ParcelIndex, Processor, Style, peaks};
use crate::error::{Error, Result};

const MIN_EXAMPLES: usize = 50;
/// One example in this many is kept for validation, up to a number.
const EXAMPLES_PER_HELD_OUT: usize = 8;
const MAX_HELD_OUT: usize = 400;
/// No parcel's error counts for more than a patch over this.
const ERRORS_PER_PATCH: f64 = 10.0;
/// The weights are validated and saved this many times in a training, and saved at least this often.
const VALIDATIONS: f64 = 10.0;
const MAX_SECONDS_UNSAVED: f64 = 60.0;
const MAX_THREADS: usize = 8;
const MIN_PATCHES_PER_THREAD: usize = 2;
/// The learning rate rises over this many steps.
const WARM_UP_STEPS: f64 = 40.0;
/// The rate's factor falls linearly from this value to zero, and is capped at 1.
const DECAY_START: f64 = 1.5;
/// In a patch's seed, the lowest bits number the patch and the rest the step.
const PATCH_BITS: u32 = 8;
/// The usual polygon is this share of a patch across, unless the resolution is given.
const USUAL_SHARE: f64 = 0.42;

/// The whole length of a training, with what was done before it was resumed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Budget {
    Seconds(f64),
    Steps(u64),
}

impl Budget {
    fn share_spent(self, style: &Style) -> f64 {
        match self {
            Self::Seconds(total) if style.seconds < total => style.seconds / total,
            Self::Steps(total) if style.steps < total => style.steps as f64 / total as f64,
            _ => 1.0,
        }
    }
}

pub(crate) struct Run<'a> {
    /// Where the style is written at each checkpoint.
    pub path: &'a Path,
    pub budget: Budget,
    pub processor: Processor,
    pub seed: u64,
}

pub(crate) struct Training<'a> {
    index: &'a ParcelIndex,
    pub taught: Vec<&'a Parcel>,
    /// For each parcel of the index, whether it is among `taught`.
    is_taught: Vec<bool>,
    pub held_out: Vec<&'a Parcel>,
    /// Examples whose label lies outside their polygon, which a peak cannot stand for.
    pub outside: usize,
}

struct Loss {
    value: f32,
    gradients: GradientsParams,
}

fn has_label_inside(parcel: &Parcel) -> bool {
    parcel.label.is_some_and(|label| parcel.polygon.contains(label))
}

impl<'a> Training<'a> {
    /// The validation parcels are one end of the whole area, so that no patch teaches them.
    pub fn new(index: &'a ParcelIndex) -> Result<Self, String> {
        let (mut taught, outside): (Vec<&Parcel>, Vec<&Parcel>) =
            index.examples().into_iter().partition(|parcel| has_label_inside(parcel));
        let count = taught.len();
        if count < MIN_EXAMPLES {
            let hint = if outside.len() > count {
                "; are the two fields swapped, or in another coordinate system?"
            } else {
                ""
            };
            return Err(format!(
                "only {count} polygons have a label inside them, and training needs at least {MIN_EXAMPLES}{hint}"
            ));
        }
        let long_axis =
            Bounds::of(taught.iter().map(|parcel| parcel.polygon.bounds.min)).size().max_position();
        taught.sort_by(|a, b| a.polygon.bounds.min[long_axis].total_cmp(&b.polygon.bounds.min[long_axis]));
        let held_out = taught.split_off(count - (count / EXAMPLES_PER_HELD_OUT).min(MAX_HELD_OUT));
        let mut is_taught = vec![false; index.parcels.len()];
        for parcel in &taught {
            is_taught[parcel.number] = true;
        }
        Ok(Self { index, taught, is_taught, held_out, outside: outside.len() })
    }

    /// The resolution at which the usual polygon suits a patch.
    pub fn resolution(&self, patch: usize) -> f64 {
        median(self.taught.iter().map(|parcel| parcel.polygon.across())) / (USUAL_SHARE * patch as f64)
    }

    /// The mean error of some weights on the validation parcels, and their peaks there.
    fn validate(&self, design: Design, weights: &Weights, processor: Processor) -> (f64, Vec<Option<DVec2>>) {
        let network = Network::new(design, &weights.0, &processor.device());
        let max_error = design.resolution * design.patch as f64 / ERRORS_PER_PATCH;
        let peaks = peaks::find(&network, self.index, &self.held_out);
        let errors = peaks.iter().zip(&self.held_out).map(|(peak, parcel)| match peak.zip(parcel.label) {
            Some((peak, label)) => peak.distance(label).min(max_error),
            None => max_error,
        });
        (errors.sum::<f64>() / self.held_out.len() as f64, peaks)
    }

    /// Lets the better of the style's network, which has these peaks, and the shifted centroid give its places.
    fn judge(&self, style: &mut Style, peaks: &[Option<DVec2>]) -> Verdict {
        let verdict = Verdict::of(style, &self.held_out, peaks);
        style.predictor = verdict.better;
        verdict
    }

    /// A patch that holds a random example, anywhere in it.
    fn random_patch(&self, design: &Design, seed: u64) -> Patch {
        let mut rng = fastrand::Rng::with_seed(seed);
        let polygon = &self.taught[rng.u32(..self.taught.len() as u32) as usize].polygon;
        let mut patch = Patch::around(polygon, design);
        patch.min += (DVec2::new(rng.f64(), rng.f64()) - 0.5) * (patch.side - polygon.bounds.size());
        patch
    }

    /// Over one random patch for each seed.
    fn loss(&self, network: &Network, seeds: &[u64]) -> Loss {
        let design = &network.design;
        let mut images = Vec::new();
        let mut wanted = Vec::new();
        let mut mask = Vec::new();
        for &seed in seeds {
            let patch = self.random_patch(design, seed);
            let target = patch.target(self.index, design, &self.is_taught);
            images.extend(patch.image(self.index, design));
            wanted.extend(target.heat);
            mask.extend(target.mask);
        }
        let wanted = network.matrix(wanted, 1);
        let mask = network.matrix(mask, 1);
        let errors =
            network.forward(images).into_iter().map(|heat| (heat - wanted.clone()).square() * mask.clone());
        let loss = Tensor::cat(errors.collect(), 0).mean();
        let gradients = GradientsParams::from_grads(loss.backward(), &network.layers);
        Loss { value: values(loss)[0], gradients }
    }

    /// The gradients of one step. Its patches are shared among threads in the same way on any machine.
    fn gradients(&self, network: &Network, step: u64, run: &Run) -> Result<GradientsParams> {
        let step_seed = spread_seed(run.seed) ^ (step << PATCH_BITS);
        let seeds: Vec<u64> = (0..network.design.batch as u64).map(|patch| step_seed ^ patch).collect();
        let per_thread = if run.processor == Processor::Cpu {
            seeds.len().div_ceil(MAX_THREADS).max(MIN_PATCHES_PER_THREAD)
        } else {
            seeds.len()
        };
        let losses: Vec<_> = std::thread::scope(|scope| {
            let mut threads = Vec::new();
            for seeds in seeds.chunks(per_thread) {
                let own_network = network.fork();
                threads.push(scope.spawn(move || self.loss(&own_network, seeds)));
            }
            threads.into_iter().map(std::thread::ScopedJoinHandle::join).collect()
        });
        let mut sum = GradientsAccumulator::new();
        for loss in losses {
            match loss {
                Ok(loss) if loss.value.is_finite() => sum.accumulate(&network.layers, loss.gradients),
                _ => {
                    return Err(Error::Invalid(
                        "the training broke down; try a lower learning rate or a smaller batch".into(),
                    ));
                }
            }
        }
        Ok(sum.grads())
    }

    /// Trains `style` further. `progress` is told the share that is done and the least validation error so far.
    pub fn run(&self, style: &mut Style, run: &Run, progress: &dyn Fn(f64, f64)) -> Result<Verdict> {
        let start = Instant::now();
        let seconds_before = style.seconds;
        let steps_before = style.steps;
        style.offsets = median_offsets(&self.taught);
        let latest = style.checkpoint.as_ref().unwrap_or(&style.weights);
        let mut network = Network::new(style.design, &latest.0, &run.processor.device().autodiff());
        let mut optimizer = AdamConfig::new().with_beta_2(0.99).with_epsilon(1e-8).init();
        let (mut least_error, peaks) = self.validate(style.design, &style.weights, run.processor);
        let mut verdict = self.judge(style, &peaks);
        let mut spent = run.budget.share_spent(style);
        let mut validated_at_share = spent;
        let mut saved_at_seconds = seconds_before;
        while spent < 1.0 {
            let gradients = self.gradients(&network, style.steps, run)?;
            let warm_up = ((style.steps - steps_before + 1) as f64 / WARM_UP_STEPS).min(1.0);
            let decay = (DECAY_START * (1.0 - spent)).min(1.0);
            network.layers =
                optimizer.step(style.design.learning_rate * warm_up * decay, network.layers, gradients);
            style.steps += 1;
            style.seconds = seconds_before + start.elapsed().as_secs_f64();
            spent = run.budget.share_spent(style);

            let is_validation_due = spent >= 1.0 || spent - validated_at_share >= 1.0 / VALIDATIONS;
            // By the clock it is only saved, so that a count of steps gives the same style on any machine.
            if is_validation_due || style.seconds - saved_at_seconds > MAX_SECONDS_UNSAVED {
                let weights = Weights(network.weights());
                if is_validation_due {
                    validated_at_share = spent;
                    let (error, peaks) = self.validate(style.design, &weights, run.processor);
                    if error <= least_error {
                        least_error = error;
                        style.weights = weights.clone();
                        verdict = self.judge(style, &peaks);
                    }
                }
                style.checkpoint = (spent < 1.0 && weights != style.weights).then_some(weights);
                style.write(run.path)?;
                saved_at_seconds = style.seconds;
            }
            progress(spent, least_error);
        }
        style.write(run.path)?;
        Ok(verdict)
    }
}
