//! Where the options move each part of a model. What takes long to work out serves again while it can.

use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec3};
use mixlabel_core::pool::in_pool;

use super::explosion::{Disassembly, Explosion, rigid_sets};
use crate::error::Result;
use crate::options::{ExplodeMode, Options};
use crate::scene::{Model, PartTable};

/// The camera's direction is rounded to this many steps a unit, so that the same view gives the same explosion however
/// it is given.
const VIEW_STEPS: f64 = 12.0;
/// In radii of the model. A part that went farther would take all the precision of the depths.
const MAX_MOVE: f32 = 1000.0;
/// The seconds that one step of coming apart takes, and all of them at most.
const STEP_SECONDS: f64 = 0.8;
const MAX_SECONDS: f64 = 24.0;

impl Model {
    /// The direction from which the parts must be seen, if they are exploded along axes.
    pub fn explosion_view(&self, options: &Options) -> Option<[f64; 3]> {
        let of_camera = || (self.towards_eye(&options.camera) * VIEW_STEPS).round().into();
        (options.explode_mode == ExplodeMode::Axes && options.explode > 0.0)
            .then(|| options.explode_view.unwrap_or_else(of_camera))
    }
}

/// All that an explosion depends on besides its posed model.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ExplosionRecipe {
    pub amount: f32,
    /// `None` for an explosion from the middle.
    pub view: Option<[f64; 3]>,
    rigid_sets: Vec<Vec<usize>>,
    /// By part, what the user has given.
    moves: Vec<Option<Vec3>>,
}

impl ExplosionRecipe {
    pub fn new(model: &Model, part_table: &PartTable, shown: &[usize], options: &Options) -> Self {
        let view = model.explosion_view(options);
        let moves = part_table.entries.iter().map(|entry| match entry.own_move {
            Some(by) if options.explode > 0.0 => {
                Some((DVec3::from(by) / model.radius).as_vec3().clamp_length_max(MAX_MOVE))
            }
            _ => None,
        });
        Self {
            amount: options.explode,
            rigid_sets: if options.explode > 0.0 {
                rigid_sets(model, part_table, shown.to_vec())
            } else {
                Vec::new()
            },
            view,
            moves: moves.collect(),
        }
    }
}

/// An explosion, with the work that led to it.
#[derive(Debug)]
pub(crate) struct Exploded {
    assembled: Arc<Model>,
    recipe: ExplosionRecipe,
    pub(crate) explosion: Explosion,
    disassembly: Option<Arc<Disassembly>>,
    /// How far each of its bodies goes.
    distances: Vec<f32>,
    /// The parts that leave in each step. They are found when the model is first shown coming apart.
    steps: OnceLock<Vec<Vec<usize>>>,
}

impl Exploded {
    /// `last` must be of the same model in the same pose.
    pub(super) fn new(model: &Arc<Model>, recipe: &ExplosionRecipe, last: Option<&Self>) -> Result<Self> {
        let parts = model.parts.iter().zip(&recipe.moves);
        let offsets = parts.map(|(part, given)| given.unwrap_or(part.bounds.centre() * recipe.amount));
        let radial = Self {
            assembled: model.clone(),
            recipe: recipe.clone(),
            explosion: Explosion { offsets: offsets.collect(), guides: Vec::new() },
            disassembly: None,
            distances: Vec::new(),
            steps: OnceLock::new(),
        };
        let (Some(view), [_, ..]) = (recipe.view, &recipe.rigid_sets[..]) else { return Ok(radial) };
        let last = last.filter(|last| last.recipe.rigid_sets == recipe.rigid_sets);
        let disassembly = match last.and_then(|last| last.disassembly.clone()) {
            Some(known) => known,
            None => Arc::new(Disassembly::new(model.clone(), recipe.rigid_sets.clone())?),
        };
        let distances = match last {
            Some(last) if (last.recipe.amount, last.recipe.view) == (recipe.amount, recipe.view) => {
                last.distances.clone()
            }
            _ => disassembly.distances(recipe.amount, DVec3::from(view).normalize_or(DVec3::Z).as_vec3()),
        };
        Ok(Self {
            explosion: disassembly.explode(&distances, &recipe.moves, &vec![1.0; model.parts.len()]),
            disassembly: Some(disassembly),
            distances,
            ..radial
        })
    }

    /// An explosion from the middle has no order of its own, and takes the one along axes. Where the parts are too many
    /// for that, all leave at once.
    fn steps(&self) -> &[Vec<usize>] {
        self.steps.get_or_init(|| match &self.disassembly {
            Some(disassembly) => disassembly.steps(),
            None if self.recipe.rigid_sets.is_empty() => Vec::new(),
            None => in_pool(|| Disassembly::new(self.assembled.clone(), self.recipe.rigid_sets.clone()))
                .map_or_else(|_| Vec::new(), |disassembly| disassembly.steps()),
        })
    }

    /// The time that it takes to come apart.
    pub fn seconds(&self) -> f64 {
        (self.steps().len().max(1) as f64 * STEP_SECONDS).min(MAX_SECONDS)
    }

    /// How far the parts have come after some seconds. Those that have no step move in the last one.
    pub fn at(&self, time: f64) -> Explosion {
        let count = self.steps().len().max(1);
        let progress_of = |step: usize| {
            let share = (time / self.seconds() * count as f64 - step as f64).clamp(0.0, 1.0) as f32;
            share * share * (3.0 - 2.0 * share)
        };
        let mut progress = vec![progress_of(count - 1); self.assembled.parts.len()];
        for (step, parts) in self.steps().iter().enumerate() {
            parts.iter().for_each(|&part| progress[part] = progress_of(step));
        }
        if let Some(disassembly) = &self.disassembly {
            return disassembly.explode(&self.distances, &self.recipe.moves, &progress);
        }
        let offsets = self.explosion.offsets.iter().zip(progress).map(|(&offset, share)| offset * share);
        Explosion { offsets: offsets.collect(), guides: Vec::new() }
    }

    /// The parts that had to be moved through others.
    pub fn locked_parts(&self) -> Vec<usize> {
        self.disassembly.as_ref().map(|disassembly| disassembly.locked_parts()).unwrap_or_default()
    }

    /// The direction in which a part has left its seat, if it has.
    #[cfg(feature = "viewer")]
    pub fn direction(&self, part: usize) -> Option<Vec3> {
        match &self.disassembly {
            Some(disassembly) => disassembly.direction(part),
            None => self.explosion.offsets[part].try_normalize(),
        }
    }
}
