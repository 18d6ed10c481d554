//! Where the options move each part of a model. What takes long to work out serves again while it can.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::explosion::{Disassembly, Explosion, rigid_sets};
use crate::error::Result;
use crate::options::{ExplodeMode, Options};
use crate::scene::{Model, PartTable};

/// The camera's direction is rounded to this many steps a unit, so that the same view gives the same explosion however
/// it is given.
const VIEW_STEPS: f64 = 12.0;
/// In radii of the model. A part that went farther would take all the precision of the depths.
const MAX_MOVE: f32 = 1000.0;

impl Model {
    /// The direction from which the parts must be seen, if they are exploded along axes.
    pub fn explosion_view(&self, options: &Options) -> Option<[f64; 3]> {
        let of_camera = || (self.towards_eye(&options.camera) * VIEW_STEPS).round().into();
        (options.explode_mode == ExplodeMode::Axes && options.explode > 0.0)
            .then(|| options.explode_view.unwrap_or_else(of_camera))
    }
}

/// All that an explosion depends on besides its posed model.
#[derive(Debug, PartialEq)]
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
            rigid_sets: if view.is_some() {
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
#[derive(Debug, Default)]
pub(crate) struct Exploded {
    pub(crate) explosion: Explosion,
    disassembly: Option<Arc<Disassembly>>,
    /// How far each of its bodies goes.
    distances: Vec<f32>,
}

impl Exploded {
    /// `last` must be of the same model in the same pose.
    pub(super) fn new(
        model: &Arc<Model>,
        recipe: &ExplosionRecipe,
        last: Option<(&ExplosionRecipe, &Self)>,
    ) -> Result<Self> {
        let (Some(view), [_, ..]) = (recipe.view, &recipe.rigid_sets[..]) else {
            let parts = model.parts.iter().zip(&recipe.moves);
            let offsets = parts.map(|(part, given)| given.unwrap_or(part.bounds.centre() * recipe.amount));
            return Ok(Self {
                explosion: Explosion { offsets: offsets.collect(), guides: Vec::new() },
                ..Self::default()
            });
        };
        let last = last.filter(|(old, _)| old.rigid_sets == recipe.rigid_sets);
        let disassembly = match last.and_then(|(_, last)| last.disassembly.clone()) {
            Some(known) => known,
            None => Arc::new(Disassembly::new(model.clone(), recipe.rigid_sets.clone())?),
        };
        let distances = match last {
            Some((old, last)) if (old.amount, old.view) == (recipe.amount, recipe.view) => {
                last.distances.clone()
            }
            _ => disassembly.distances(recipe.amount, DVec3::from(view).normalize_or(DVec3::Z).as_vec3()),
        };
        Ok(Self {
            explosion: disassembly.explode(&distances, &recipe.moves),
            disassembly: Some(disassembly),
            distances,
        })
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
