//! Clips, and which meshes they bend.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::DVec3;

use super::Gltf;
use super::nodes::{Tree, rest_pose};
use super::schema::{self, item};
use crate::scene::{
    AnimationClip, Channel, Interpolation, Keyframes, NodeTree, Pliable, Property, Rig, even_scale,
};

/// The most numbers in the keys of one file.
const MAX_NUMBERS: usize = 100_000_000;
/// A stored mesh is precise enough to grow by this factor.
const MAX_GROWTH: f64 = 20.0;

/// The accessors that have been read, since channels often share them.
#[derive(Default)]
struct KnownNumbers {
    by_accessor: HashMap<usize, Arc<[f64]>>,
    count: usize,
}

impl KnownNumbers {
    fn get(&mut self, accessor: usize, document: &Gltf) -> Result<Arc<[f64]>, String> {
        if let Some(known) = self.by_accessor.get(&accessor) {
            return Ok(known.clone());
        }
        let numbers = document.with_accessor(accessor, |data| {
            self.count = self.count.saturating_add(data.len() * data.width);
            if self.count > MAX_NUMBERS {
                return Err(format!("the file's keys have more than {MAX_NUMBERS} numbers, the limit"));
            }
            Ok(data.numbers().collect::<Arc<[f64]>>())
        })?;
        self.by_accessor.insert(accessor, numbers.clone());
        Ok(numbers)
    }
}

fn interpolation(name: Option<&str>) -> Result<Interpolation, String> {
    match name {
        Some("STEP") => Ok(Interpolation::Step),
        Some("LINEAR") | None => Ok(Interpolation::Linear),
        Some("CUBICSPLINE") => Ok(Interpolation::CubicSpline),
        Some(other) => Err(format!("the interpolation '{other}' is unknown")),
    }
}

impl Gltf<'_> {
    /// Enters the rest pose of each node that it moves in `rig`.
    fn clip_channels(
        &self,
        animation: &schema::Animation,
        tree: &Tree,
        known: &mut KnownNumbers,
        rig: &mut Rig,
    ) -> Result<Vec<Channel>, String> {
        let mut channels = Vec::new();
        for schema::Channel { sampler, target } in &animation.channels {
            let (property, width) = match target.path.as_str() {
                "translation" => (Property::Translation, Some(3)),
                "rotation" => (Property::Rotation, Some(4)),
                "scale" => (Property::Scale, Some(3)),
                "weights" => (Property::Weights, None),
                _ => continue,
            };
            let Some(index) = target.node else { continue };
            let node = *item(&tree.frames, index, "node")?;
            let sampler = item(&animation.samplers, *sampler, "sampler")?;
            let keys = Keyframes::new(
                interpolation(sampler.interpolation.as_deref())?,
                known.get(sampler.input, self)?,
                known.get(sampler.output, self)?,
                width,
            )?;
            rig.rest_poses.entry(node).or_insert_with(|| rest_pose(&self.root.nodes[index]));
            channels.push(Channel { node, property, keys });
        }
        if channels.is_empty() {
            return Err("it moves no node, and changes of colours or textures are not supported".into());
        }
        Ok(channels)
    }

    pub(super) fn add_clips(&self, tree: &Tree, rig: &mut Rig) {
        let mut known = KnownNumbers::default();
        for animation in &self.root.animations {
            let channels = self.clip_channels(animation, tree, &mut known, rig);
            rig.clips.push(AnimationClip {
                name: animation.name.clone().unwrap_or_default(),
                fault: channels.as_ref().err().cloned(),
                channels: channels.unwrap_or_default(),
            });
        }
    }

    pub(super) fn animates_weights(&self) -> bool {
        let mut channels = self.root.animations.iter().flat_map(|animation| &animation.channels);
        channels.any(|channel| channel.target.path == "weights")
    }
}

/// The nodes that have channels, by what those do to a mesh under them.
#[derive(Default)]
pub(super) struct AnimatedNodes {
    moving: HashSet<usize>,
    /// A matrix that only turns, moves and scales evenly does not lead from their rest to their poses.
    stretching: HashSet<usize>,
    morphing: HashSet<usize>,
}

/// Whether one scale is another times a single positive factor, and not by far larger.
fn is_multiple(scale: DVec3, of: DVec3) -> bool {
    let factors = scale / of;
    let is_even = even_scale(glam::DMat3::from_diagonal(factors)).is_some();
    is_even && factors.min_element() > 0.0 && factors.max_element() <= MAX_GROWTH
}

impl AnimatedNodes {
    pub fn new(rig: &Rig, nodes: &NodeTree) -> Self {
        let mut animated = Self::default();
        for Channel { node, property, keys } in rig.clips.iter().flat_map(|clip| &clip.channels) {
            let stretches = match property {
                Property::Weights => {
                    animated.morphing.insert(*node);
                    continue;
                }
                Property::Translation => false,
                Property::Rotation => even_scale(nodes.world(nodes.parent(*node)).matrix3).is_none(),
                Property::Scale => !keys
                    .values()
                    .all(|scale| is_multiple(DVec3::from_slice(&scale), rig.rest_poses[node].scale)),
            };
            animated.moving.insert(*node);
            if stretches {
                animated.stretching.insert(*node);
            }
        }
        animated
    }

    /// Whether a clip can change the shape of a placed mesh.
    pub fn bend(&self, pliable: &Pliable, nodes: &NodeTree) -> bool {
        if self.morphing.contains(&pliable.owner) {
            return true;
        }
        // The way from its rest to a pose cannot be found for a mesh that is pressed flat.
        let is_flattened = !nodes.world(Some(pliable.frame)).inverse().is_finite();
        let causes = if pliable.skin.is_some() || is_flattened { &self.moving } else { &self.stretching };
        !causes.is_empty()
            && pliable.nodes().flat_map(|node| nodes.lineage(node)).any(|node| causes.contains(&node))
    }
}
