//! A model as the options have posed, exploded and cut it. It does not depend on the camera.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec3, Vec4};
use mixlabel_core::layout::MoveRecord;
use mixlabel_core::pool::in_pool;

use super::exploder::{Exploded, ExplosionRecipe};
use super::explosion::Explosion;
use super::movement::{Movement, Span, Sweep};
use crate::error::Result;
use crate::options::{Clip, Look, Options};
use crate::scene::{BoundingBox, Model, NodePose, PartTable};

/// About how many points stand for a model when a camera is fitted to it.
const SAMPLE_POINTS: usize = 20_000;
/// A coarse part's few corners all matter, so a batch gives at least this many.
const MIN_SAMPLES_A_BATCH: usize = 64;
/// Among thousands of batches each is small, and they share this many; but each gives as many as a box has corners.
const MAX_SAMPLE_POINTS: usize = 200_000;
const BOX_CORNERS: usize = 8;
/// What is shown is much smaller than the model if it reaches less far than this.
const MUCH_SMALLER: f32 = 0.1;
/// The brightness of a hatch's lines on a coloured cap, of 255.
const HATCH_BRIGHTNESS: u8 = 120;

/// All that a setup depends on besides its model.
#[derive(Clone, Debug, PartialEq)]
struct Recipe {
    shown: Vec<usize>,
    joint_positions: Vec<f64>,
    /// What would move it, and how far that has come. With no time it is at rest, or wholly exploded.
    movement: Option<Movement>,
    time: Option<f64>,
    explosion: ExplosionRecipe,
    clip: Option<Clip>,
    caps: bool,
    look: Look,
}

#[derive(Debug)]
pub(crate) struct Setup {
    recipe: Recipe,
    original: Arc<Model>,
    /// Posed, exploded, and with its caps.
    pub model: Arc<Model>,
    pub exploded: Arc<Exploded>,
    /// As far as it has come.
    pub explosion: Explosion,
    /// Everything but the stray parts lies within this distance of the model's centre.
    pub reach: f32,
    /// What has a positive distance from this plane is cut away.
    pub clip: Vec4,
    /// Whether it is one frame of a moving picture of the movement.
    pub is_playing: bool,
    /// The moments of one movement share it.
    sweep: Arc<OnceLock<Sweep>>,
}

impl Recipe {
    /// The clips that give the pose, and the time in them.
    fn pose_in_clips(&self) -> Option<(&[usize], f64)> {
        let Some(Movement::Clips(clips)) = &self.movement else { return None };
        Some((clips, self.time?))
    }

    fn has_pose_of(&self, other: &Self) -> bool {
        self.joint_positions == other.joint_positions && self.pose_in_clips() == other.pose_in_clips()
    }

    /// The model in its pose, before it is exploded or cut.
    fn posed(&self, at_rest: &Arc<Model>) -> Result<Arc<Model>> {
        let mut model = at_rest.clone();
        if let Some((clips, time)) = self.pose_in_clips() {
            model = Arc::new(in_pool(|| model.animated(clips, time))?);
        }
        if self.joint_positions.iter().any(|&position| position != 0.0) {
            model = Arc::new(model.posed(&self.joint_positions));
        }
        Ok(model)
    }
}

/// The plane of a cut across a box.
fn clipping_plane(clip: Clip, BoundingBox { low, high }: BoundingBox) -> Vec4 {
    let plane = Vec3::AXES[clip.axis].extend(-low.lerp(high, clip.at)[clip.axis]);
    if clip.flipped { -plane } else { plane }
}

impl Model {
    /// How far some parts reach from its centre. The middle of each one's box is within that too.
    fn extent(&self, parts: &[usize]) -> f32 {
        let reaches = parts.iter().map(|&part| self.parts[part].bounds.reach());
        reaches.reduce(f32::max).filter(|&reach| reach > 0.0).unwrap_or(1.0)
    }
}

impl Setup {
    /// `last` serves again if nothing that matters has changed.
    pub fn new(
        model: &Arc<Model>,
        part_table: &PartTable,
        options: &Options,
        last: Option<&Arc<Self>>,
    ) -> Result<Arc<Self>> {
        let shown: Vec<usize> =
            (0..model.parts.len()).filter(|&part| !part_table.entries[part].hidden).collect();
        let recipe = Recipe {
            explosion: ExplosionRecipe::new(model, part_table, &shown, options),
            shown,
            joint_positions: model.joint_positions(&options.joints),
            movement: model.movement(options)?,
            time: options.time.or((!options.animation.is_empty()).then_some(0.0)),
            clip: options.clip,
            caps: options.caps,
            look: options.look,
        };
        let last = last.filter(|last| last.is_of(model) && last.recipe.has_pose_of(&recipe));
        if let Some(last) = last.filter(|last| last.recipe == recipe) {
            return Ok(last.clone());
        }
        let posed = recipe.posed(model)?;
        let exploded =
            in_pool(|| Exploded::new(&posed, &recipe.explosion, last.map(|last| &*last.exploded)))?;
        // The cut lies at the same place in every pose of a clip.
        let measured = if recipe.pose_in_clips().is_some() { model } else { &posed };
        let boxes = (measured.parts.iter().zip(&exploded.explosion.offsets))
            .filter(|(part, _)| !part.is_stray)
            .map(|(part, &offset)| part.bounds.moved(offset));
        let clip = recipe.clip.map_or(Vec4::NEG_W, |clip| clipping_plane(clip, BoundingBox::around(boxes)));
        Ok(Arc::new(Self::of_posed(recipe, model, posed, Arc::new(exploded), clip)))
    }

    /// The same at another time of its movement. The parts are exploded and cut as they are here.
    pub fn at(&self, time: f64) -> Result<Self> {
        self.in_movement(self.recipe.movement.clone(), time)
    }

    /// As [`Setup::at`], in any movement.
    pub fn in_movement(&self, movement: Option<Movement>, time: f64) -> Result<Self> {
        let recipe = Recipe { movement, time: Some(time), ..self.recipe.clone() };
        let posed = recipe.posed(&self.original)?;
        let moved = Self::of_posed(recipe, &self.original, posed, self.exploded.clone(), self.clip);
        let sweep =
            if moved.recipe.movement == self.recipe.movement { self.sweep.clone() } else { Arc::default() };
        Ok(Self { is_playing: true, sweep, ..moved })
    }

    fn of_posed(
        recipe: Recipe,
        original: &Arc<Model>,
        mut model: Arc<Model>,
        exploded: Arc<Exploded>,
        clip: Vec4,
    ) -> Self {
        let is_posed = !Arc::ptr_eq(&model, original);
        let near = model.without_strays(recipe.shown.clone());
        let extent = match model.extent(&near) {
            // Hiding a huge part, such as a sky, gives back the depths that it took.
            extent if extent < MUCH_SMALLER => extent,
            extent if is_posed || near.iter().any(|&part| model.parts[part].is_invisible) => extent.max(1.0),
            _ => 1.0,
        };
        let explosion = match (&recipe.movement, recipe.time) {
            (Some(Movement::ComingApart), Some(time)) => exploded.at(time),
            _ => exploded.explosion.clone(),
        };
        let offsets = &explosion.offsets;
        let spread = near.iter().map(|&part| offsets[part].length()).fold(0.0, f32::max);
        let setback = model.parts.iter().map(|part| part.setback).fold(0.0, f32::max);
        if recipe.clip.is_some() && recipe.caps {
            let brightness = if recipe.look == Look::Lines { 0 } else { HATCH_BRIGHTNESS };
            Arc::make_mut(&mut model).add_caps(&recipe.shown, offsets, clip, brightness);
        }
        if recipe.explosion.amount > 0.0 {
            Arc::make_mut(&mut model).shift_parts(offsets);
        }
        let reach = extent + spread + setback;
        Self {
            recipe,
            original: original.clone(),
            model,
            exploded,
            explosion,
            reach,
            clip,
            is_playing: false,
            sweep: Arc::default(),
        }
    }

    /// The model as its file has it.
    pub fn at_rest(&self) -> &Model {
        &self.original
    }

    pub fn movement(&self) -> Option<&Movement> {
        self.recipe.movement.as_ref()
    }

    /// The nodes that a clip has changed for this pose.
    pub fn node_poses(&self) -> BTreeMap<usize, NodePose> {
        self.recipe
            .pose_in_clips()
            .map(|(clips, time)| self.original.rig.poses(clips, time))
            .unwrap_or_default()
    }

    /// Whether a clip gives its pose.
    pub fn is_animated(&self) -> bool {
        self.recipe.pose_in_clips().is_some()
    }

    /// Whether it is at some time of a movement.
    pub fn is_under_way(&self) -> bool {
        self.recipe.movement.is_some() && self.recipe.time.is_some()
    }

    /// How long its movement takes, if it has one.
    pub fn span(&self) -> Option<Span> {
        let rig = &self.original.rig;
        Some(match self.recipe.movement.as_ref()? {
            Movement::Clips(clips) => Span { seconds: rig.seconds(clips), is_loop: rig.is_loop(clips) },
            Movement::ComingApart => Span { seconds: self.exploded.seconds(), is_loop: false },
        })
    }

    fn sweep(&self) -> &Sweep {
        self.sweep.get_or_init(|| self.span().map(|span| Sweep::new(self, span)).unwrap_or_default())
    }

    /// The outermost places that a part comes to in the movement. One that stands still has none.
    pub fn swept(&self, part: usize) -> &[Vec3] {
        self.sweep().corners.get(part).map_or(&[], Vec::as_slice)
    }

    /// How far a part moves at most, in radii of the model.
    pub fn travel(&self, part: usize) -> f32 {
        self.sweep().travels.get(part).copied().unwrap_or(0.0)
    }

    pub fn is_of(&self, model: &Arc<Model>) -> bool {
        Arc::ptr_eq(&self.original, model)
    }

    /// The direction for which the parts were spaced, if they are exploded along axes.
    pub fn view(&self) -> Option<[f64; 3]> {
        self.recipe.explosion.view
    }

    pub fn look(&self) -> Look {
        self.recipe.look
    }

    /// How far each part that is drawn has been moved, in the file's coordinates.
    pub fn moves(&self) -> Vec<MoveRecord> {
        // Offsets have about seven digits of the model's radius.
        let steps = 10.0_f64.powi(6 - self.model.radius.log10().ceil() as i32);
        let moves = self.recipe.shown.iter().filter_map(|&part| {
            let by = (self.explosion.offsets[part].as_dvec3() * self.model.radius * steps).round() / steps;
            // Adding zero turns -0 into 0.
            (by != DVec3::ZERO)
                .then(|| MoveRecord { id: self.model.parts[part].id.into(), by: (by + 0.0).into() })
        });
        moves.collect()
    }

    /// The parts that are drawn and pass a test, less the strays, and perhaps less the floors and backdrops.
    pub fn parts(&self, with_backdrops: bool, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let parts = self.recipe.shown.iter().copied().filter(|&part| is_wanted(part)).collect();
        if with_backdrops {
            self.original.without_strays(parts)
        } else {
            self.original.without_backdrops(parts)
        }
    }

    /// The box around some parts, where they are now.
    pub fn bounds(&self, parts: &[usize]) -> BoundingBox {
        BoundingBox::around(parts.iter().map(|&part| self.model.parts[part].bounds))
    }

    /// A sample of the points of some parts, for fitting a camera.
    pub fn sample(&self, parts: &[usize]) -> Vec<DVec3> {
        let model = &self.model;
        let vertex_count = model.vertex_count(model.parts.iter().flat_map(|part| model.instances_of(part)));
        let batches = parts.iter().flat_map(|&part| model.batches_of(&model.parts[part]));
        let least = (MAX_SAMPLE_POINTS / model.batches.len()).clamp(BOX_CORNERS, MIN_SAMPLES_A_BATCH);
        let points = batches.flat_map(|batch| {
            let stride = (vertex_count / SAMPLE_POINTS).min(model.vertex_count(&batch.instances) / least);
            model.points(&batch.instances, stride.max(1)).map(|point| point.as_dvec3())
        });
        let points: Vec<DVec3> = points.collect();
        if points.is_empty() { vec![DVec3::NEG_ONE, DVec3::ONE] } else { points }
    }
}
