//! The clips of a file. Its nodes are not those that the clips were made for, so each that moves is sampled anew.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine3, DQuat, DVec3, Vec3};
use serde_json::{Value, json};

use super::document::{Document, FLOAT, Stream, short};
use crate::analysis::{Movement, Setup, StagedPoints};
use crate::error::cause_of;
use crate::figure::{PreparedFigure, Staging};
use crate::scene::{NodePose, NodeTree};

/// A clip is sampled at its keys, at least this often, and at no more times than this.
const SAMPLES_A_SECOND: f64 = 30.0;
const MAX_SAMPLES: usize = 1200;
/// A property whose numbers stay within this share of their size needs no channel.
const ROUNDING: f32 = 1e-5;

/// What a node of the file follows.
#[derive(Clone, Debug)]
pub(super) enum Source {
    /// A node of the model, or else the model itself, as a part has it when that is exploded. `inner` leads from the
    /// coordinates of the file's node to those of the model's.
    Frame { node: Option<usize>, part: usize, inner: DAffine3 },
    /// A node of the model, in the frame of its parent.
    Local(usize),
    /// The weights that a node of the model gives a mesh, less those that the mesh has at rest.
    Weights { owner: usize, at_rest: Vec<f64> },
    /// The named point at this position.
    Point(usize),
}

/// One clip of the file.
struct Take {
    name: String,
    movement: Movement,
}

/// The model at one time, without its meshes.
struct Sample {
    poses: BTreeMap<usize, NodePose>,
    nodes: NodeTree,
    offsets: Vec<Vec3>,
    /// Empty unless a track needs them.
    points: Vec<Vec3>,
}

pub(super) struct Tracks<'a> {
    prepared: &'a PreparedFigure,
    staging: &'a Staging,
    takes: Vec<Take>,
    /// The pose that the file has while no clip plays.
    base: Sample,
    /// Each with its node of the file.
    sources: Vec<(usize, Source)>,
}

/// What is chosen, or else all the model's clips. A cut does not move with the parts, so a model that is cut has none.
fn takes(prepared: &PreparedFigure, setup: &Setup) -> Vec<Take> {
    let rig = &setup.at_rest().rig;
    let together = |clips: Vec<usize>| Take {
        name: clips.iter().map(|&clip| rig.clip_key(clip)).collect::<Vec<_>>().join(" + "),
        movement: Movement::Clips(clips),
    };
    let usual = rig.usual_clips();
    match setup.movement() {
        _ if prepared.options.clip.is_some() => Vec::new(),
        Some(Movement::ComingApart) if setup.is_under_way() => {
            vec![Take { name: "Coming apart".into(), movement: Movement::ComingApart }]
        }
        Some(Movement::Clips(clips)) if !prepared.options.animation.is_empty() => {
            vec![together(clips.clone())]
        }
        _ if usual.len() > 1 => vec![together(usual)],
        _ => (0..rig.clips.len())
            .filter(|&clip| rig.clips[clip].fault.is_none())
            .map(|clip| together(vec![clip]))
            .collect(),
    }
}

impl Sample {
    fn of_setup(setup: &Setup) -> Self {
        Self {
            poses: setup.node_poses(),
            nodes: NodeTree::clone(&setup.model.nodes),
            offsets: setup.explosion.offsets.clone(),
            points: Vec::new(),
        }
    }
}

/// A node's properties, by their names in a file. What is scaled to nothing has no rotation.
fn properties((scale, rotation, translation): (DVec3, DQuat, DVec3)) -> Vec<(&'static str, Vec<f32>)> {
    let rotation = if rotation.is_finite() { rotation.normalize() } else { DQuat::IDENTITY };
    vec![
        ("translation", translation.as_vec3().to_array().into()),
        ("rotation", rotation.as_quat().to_array().into()),
        ("scale", scale.as_vec3().to_array().into()),
    ]
}

fn is_constant(numbers: &[f32], base: &[f32]) -> bool {
    let size = base.iter().map(|number| number.abs()).fold(0.0, f32::max);
    numbers.iter().zip(base.iter().cycle()).all(|(number, base)| (number - base).abs() <= ROUNDING * size)
}

/// Accessors of keys. Nodes that move alike share them.
#[derive(Default)]
struct KeyAccessors(HashMap<(usize, Vec<u8>), usize>);

impl KeyAccessors {
    fn get(&mut self, numbers: &[f32], width: usize, document: &mut Document) -> usize {
        let bytes: &[u8] = bytemuck::cast_slice(numbers);
        *self.0.entry((width, bytes.to_vec())).or_insert_with(|| {
            let mut format = json!({"componentType": FLOAT, "type": format!("VEC{width}")});
            if width == 1 {
                let [min, max] = [f32::min, f32::max].map(|pick| numbers.iter().copied().reduce(pick));
                format = json!({"componentType": FLOAT, "type": "SCALAR", "min": [min], "max": [max]});
            }
            let stream =
                Stream { bytes, stride: width * size_of::<f32>(), filter: None, is_attribute: false };
            document.add_stream(&stream, format)
        })
    }
}

impl<'a> Tracks<'a> {
    pub fn new(prepared: &'a PreparedFigure, staging: &'a Staging) -> Self {
        let points = staging.points.all.iter().map(|point| point.seat.at).collect();
        let base = Sample { points, ..Sample::of_setup(&staging.setup) };
        Self { prepared, staging, takes: takes(prepared, &staging.setup), base, sources: Vec::new() }
    }

    /// Whether the file gets any of the model's clips.
    pub fn has_clips(&self) -> bool {
        self.takes.iter().any(|take| take.movement != Movement::ComingApart)
    }

    pub fn comes_apart(&self) -> bool {
        self.takes.iter().any(|take| take.movement == Movement::ComingApart)
    }

    /// From a node of the model to the unit sphere, in a part that is exploded.
    fn frame(&self, node: Option<usize>, part: usize, sample: &Sample) -> DAffine3 {
        let model = &self.staging.setup.model;
        let origin = model.local(DVec3::ZERO) + sample.offsets[part].as_dvec3();
        DAffine3::from_translation(origin)
            * DAffine3::from_scale(DVec3::splat(model.radius.recip()))
            * sample.nodes.world(node)
    }

    /// What a node must follow to carry the rigid meshes that lie under `mover`, and where it lies while no clip plays. It
    /// has its origin at that of `mover`, so that a turn needs no translation.
    pub fn carrier(&self, mover: Option<usize>, part: usize) -> (Source, Vec3) {
        let frame = self.frame(mover, part, &self.base);
        let origin = if mover.is_some() { frame.translation } else { self.base.offsets[part].as_dvec3() };
        (
            Source::Frame { node: mover, part, inner: frame.inverse() * DAffine3::from_translation(origin) },
            origin.as_vec3(),
        )
    }

    fn values(&self, source: &Source, sample: &Sample) -> Vec<(&'static str, Vec<f32>)> {
        match source {
            Source::Frame { node, part, inner } => {
                properties((self.frame(*node, *part, sample) * *inner).to_scale_rotation_translation())
            }
            Source::Local(node) => {
                let rest_poses = &self.staging.setup.at_rest().rig.rest_poses;
                properties(match sample.poses.get(node).or(rest_poses.get(node)) {
                    Some(pose) => (pose.scale, pose.rotation, pose.translation),
                    None => sample.nodes.local(*node).to_scale_rotation_translation(),
                })
            }
            Source::Weights { owner, at_rest } => {
                let given =
                    sample.poses.get(owner).and_then(|pose| pose.weights.as_deref()).unwrap_or_default();
                let weights = at_rest
                    .iter()
                    .enumerate()
                    .map(|(target, rest)| (given.get(target).unwrap_or(rest) - rest) as f32);
                vec![("weights", weights.collect())]
            }
            Source::Point(position) => vec![("translation", sample.points[*position].to_array().into())],
        }
    }

    /// Adds a node that follows a source, and gives its index.
    pub fn add(&mut self, mut node: Value, source: Source, document: &mut Document) -> usize {
        for (path, numbers) in self.values(&source, &self.base) {
            node[path] = numbers.into_iter().map(short).collect();
        }
        let index = document.add("nodes", node);
        self.sources.push((index, source));
        index
    }

    fn times(&self, movement: &Movement) -> Vec<f32> {
        let setup = &self.staging.setup;
        let rig = &setup.at_rest().rig;
        let (seconds, mut times) = match movement {
            Movement::Clips(clips) => {
                (rig.seconds(clips), rig.channels(clips).flat_map(|channel| channel.keys.corners()).collect())
            }
            Movement::ComingApart => (setup.exploded.seconds(), Vec::new()),
        };
        times.extend([0.0, seconds as f32]);
        times.sort_by(f32::total_cmp);
        times.dedup();
        let mut filled = vec![0.0];
        for &[from, to] in times.array_windows() {
            let steps =
                (f64::from(to - from) * SAMPLES_A_SECOND).round().clamp(1.0, MAX_SAMPLES as f64) as u16;
            filled.extend(
                (1..steps).map(|step| from + (to - from) * f32::from(step) / f32::from(steps)).chain([to]),
            );
        }
        let last = filled.len() - 1;
        let mut kept: Vec<f32> =
            (0..MAX_SAMPLES).map(|sample| filled[sample * last / (MAX_SAMPLES - 1)]).collect();
        kept.dedup();
        kept
    }

    fn sample(&self, movement: &Movement, time: f64) -> Result<Sample, String> {
        let Staging { setup, points, .. } = self.staging;
        let at_rest = setup.at_rest();
        // Only points need the meshes to be bent.
        if self.sources.iter().any(|(_, source)| matches!(source, Source::Point(_))) {
            let posed = setup.in_movement(Some(movement.clone()), time).map_err(cause_of)?;
            let points = StagedPoints::new(at_rest, &posed, &self.prepared.part_table, points.known());
            return Ok(Sample {
                points: points.all.iter().map(|point| point.seat.at).collect(),
                ..Sample::of_setup(&posed)
            });
        }
        Ok(match movement {
            Movement::Clips(clips) => {
                let poses = at_rest.rig.poses(clips, time);
                let nodes = at_rest.nodes.posed(|node| poses.get(&node).map(NodePose::local));
                Sample { poses, nodes, offsets: self.base.offsets.clone(), points: Vec::new() }
            }
            Movement::ComingApart => {
                Sample { offsets: setup.exploded.at(time).offsets, ..Sample::of_setup(setup) }
            }
        })
    }

    fn write_take(
        &self,
        take: &Take,
        accessors: &mut KeyAccessors,
        document: &mut Document,
    ) -> Result<(), String> {
        let times = self.times(&take.movement);
        let mut keys: BTreeMap<(usize, &str), Vec<f32>> = BTreeMap::new();
        for &time in &times {
            let sample = self.sample(&take.movement, time.into())?;
            for (node, source) in &self.sources {
                for (path, numbers) in self.values(source, &sample) {
                    keys.entry((*node, path)).or_default().extend(numbers);
                }
            }
        }
        let mut samplers = Vec::new();
        let mut channels = Vec::new();
        for (node, source) in &self.sources {
            for (path, base) in self.values(source, &self.base) {
                let numbers = &keys[&(*node, path)];
                if !numbers.iter().all(|number| number.is_finite()) {
                    return Err(format!("the animation '{}' takes a part out of all range", take.name));
                }
                if !is_constant(numbers, &base) {
                    let input = accessors.get(&times, 1, document);
                    let output =
                        accessors.get(numbers, if path == "weights" { 1 } else { base.len() }, document);
                    channels.push(json!({"sampler": samplers.len(), "target": {"node": node, "path": path}}));
                    samplers.push(json!({"input": input, "output": output}));
                }
            }
        }
        if !channels.is_empty() {
            document
                .add("animations", json!({"name": take.name, "samplers": samplers, "channels": channels}));
        }
        Ok(())
    }

    pub fn write(&self, document: &mut Document) -> Result<(), String> {
        let mut accessors = KeyAccessors::default();
        self.takes.iter().try_for_each(|take| self.write_take(take, &mut accessors, document))
    }
}
