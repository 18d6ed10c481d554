//! What a file says about motion: its clips, the meshes that those bend, and its cameras.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};
use wildmatch::WildMatch;

use super::{FileCamera, Keyframes, NodeTree, Pliable};
use crate::error::{Error, Result};

/// A channel ends as it began if the two differ by less than this share of its range.
const LOOP_SLACK: f64 = 0.02;
/// A range that is less than this share of the values comes from rounding.
const ROUNDING: f64 = 1e-4;
const MAX_LISTED: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    /// The weights of a mesh's morph targets.
    Weights,
}

/// How one property of one node changes.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub keys: Keyframes,
}

#[derive(Clone, Debug)]
pub(crate) struct AnimationClip {
    pub name: String,
    pub channels: Vec<Channel>,
    /// Why it cannot be played. That does not keep the model from being shown.
    pub fault: Option<String>,
}

/// The properties of a node that a clip can change.
#[derive(Clone, Debug)]
pub(crate) struct NodePose {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    /// `None` leaves them as they are at rest.
    pub weights: Option<Vec<f64>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rig {
    pub clips: Vec<AnimationClip>,
    /// For each node that has a channel.
    pub rest_poses: BTreeMap<usize, NodePose>,
    pub pliables: Vec<Arc<Pliable>>,
    pub cameras: Vec<FileCamera>,
}

impl NodePose {
    pub fn local(&self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}

impl Channel {
    fn distance(&self, first: &[f64], second: &[f64]) -> f64 {
        let apart =
            |sign: f64| first.iter().zip(second).map(|(a, b)| (a - sign * b).abs()).fold(0.0, f64::max);
        // A quaternion and its negative are the same rotation.
        if self.property == Property::Rotation { apart(1.0).min(apart(-1.0)) } else { apart(1.0) }
    }

    fn ends_as_it_began(&self) -> bool {
        let first = self.keys.at(0.0);
        let range = self.keys.values().map(|value| self.distance(&first, &value)).fold(0.0, f64::max);
        let size = first.iter().map(|number| number.abs()).fold(0.0, f64::max);
        self.distance(&first, &self.keys.at(self.keys.end())) <= LOOP_SLACK * range + ROUNDING * size
    }
}

/// Each name after the number by which it can be chosen too.
pub(super) fn numbered_list<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let unlisted = names.len().saturating_sub(MAX_LISTED);
    let listed = names.take(MAX_LISTED).enumerate().map(|(number, name)| {
        if name.is_empty() { format!("{number} (no name)") } else { format!("{number} '{name}'") }
    });
    let list = listed.collect::<Vec<_>>().join(", ");
    if unlisted > 0 { format!("{list} and {unlisted} more") } else { list }
}

/// The position of a name; else that of the same in another letter case; else the number that it is.
pub(super) fn position_of(wanted: &str, names: &[&str]) -> Option<usize> {
    let lower_case = wanted.trim().to_lowercase();
    (names.iter().position(|&name| name == wanted))
        .or_else(|| names.iter().position(|name| name.trim().to_lowercase() == lower_case))
        .or_else(|| lower_case.parse().ok().filter(|&number| number < names.len()))
}

/// The name at a position, unless it is blank or an earlier one has it too; then the position itself.
pub(super) fn key_of(position: usize, names: &[&str]) -> String {
    let name = names[position];
    if name.trim().is_empty() || names[..position].contains(&name) {
        position.to_string()
    } else {
        name.to_owned()
    }
}

impl Rig {
    pub fn clip_list(&self) -> String {
        numbered_list(self.clips.iter().map(|clip| clip.name.as_str()))
    }

    /// What the settings call a clip: its name, or its number where that would not tell it.
    pub fn clip_key(&self, clip: usize) -> String {
        key_of(clip, &self.clips.iter().map(|clip| clip.name.as_str()).collect::<Vec<_>>())
    }

    /// The clips that some names, numbers or globs stand for.
    pub fn clips_called(&self, wanted: &[String]) -> Result<Vec<usize>> {
        let names: Vec<&str> = self.clips.iter().map(|clip| clip.name.as_str()).collect();
        let mut chosen = Vec::new();
        for wanted in wanted {
            let glob = WildMatch::new_case_insensitive(wanted);
            let matching = match position_of(wanted, &names) {
                Some(clip) => vec![clip],
                None => (0..names.len()).filter(|&clip| glob.matches(names[clip])).collect(),
            };
            if matching.is_empty() {
                let known = if names.is_empty() {
                    "it has none".into()
                } else {
                    format!("it has {}", self.clip_list())
                };
                return Err(Error::Invalid(format!("the model has no animation '{wanted}'; {known}")));
            }
            chosen.extend(matching);
        }
        for &clip in &chosen {
            if let Some(fault) = &self.clips[clip].fault {
                return Err(Error::Invalid(format!(
                    "the animation {clip} '{}' cannot be played: {fault}",
                    names[clip]
                )));
            }
        }
        Ok(chosen)
    }

    /// The clips that play if none is named. Where no two move the same thing, as when each part of a machine has its
    /// own, those are all. Otherwise it is the first.
    pub fn usual_clips(&self) -> Vec<usize> {
        let mut sound: Vec<usize> =
            (0..self.clips.len()).filter(|&clip| self.clips[clip].fault.is_none()).collect();
        let mut targets = hashbrown::HashSet::new();
        if !self.channels(&sound).all(|channel| targets.insert((channel.node, channel.property))) {
            sound.truncate(1);
        }
        sound
    }

    pub fn channels(&self, clips: &[usize]) -> impl Iterator<Item = &Channel> {
        clips.iter().flat_map(|&clip| &self.clips[clip].channels)
    }

    pub fn changes_weights_of(&self, node: usize) -> bool {
        let mut channels = self.clips.iter().flat_map(|clip| &clip.channels);
        channels.any(|channel| channel.node == node && channel.property == Property::Weights)
    }

    /// The nearest node at or above `node` that a clip changes.
    pub fn mover(&self, nodes: &NodeTree, node: Option<usize>) -> Option<usize> {
        nodes.lineage(node?).find(|node| self.rest_poses.contains_key(node))
    }

    /// The time of the last key of these clips.
    pub fn seconds(&self, clips: &[usize]) -> f64 {
        self.channels(clips).map(|channel| channel.keys.end()).fold(0.0, f64::max)
    }

    /// Whether these clips end in the pose that they began in.
    pub fn is_loop(&self, clips: &[usize]) -> bool {
        self.channels(clips).all(Channel::ends_as_it_began)
    }

    /// The nodes that these clips change, as they are at a time. Where two change the same thing, the later one counts.
    pub fn poses(&self, clips: &[usize], time: f64) -> BTreeMap<usize, NodePose> {
        let mut poses = BTreeMap::new();
        for Channel { node, property, keys } in self.channels(clips) {
            let pose = poses.entry(*node).or_insert_with(|| self.rest_poses[node].clone());
            match property {
                Property::Translation => pose.translation = DVec3::from_slice(&keys.at(time)),
                Property::Rotation => pose.rotation = keys.rotation_at(time),
                Property::Scale => pose.scale = DVec3::from_slice(&keys.at(time)),
                Property::Weights => pose.weights = Some(keys.at(time)),
            }
        }
        poses
    }
}
