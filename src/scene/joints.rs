//! The joints of a robot.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};
use wildmatch::WildMatch;

use super::Model;
use super::nodes::NodeChange;
use crate::error::Warnings;

/// A position may pass a limit by this share of the joint's range, since limits are stored in radians.
const LIMIT_SLACK: f64 = 0.002;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Motion {
    /// Its position is in degrees.
    Turning,
    /// Its position is in metres.
    Sliding,
}

/// A joint that follows another, which follows none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mimic {
    pub leader: usize,
    pub factor: f64,
    pub offset: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Joint {
    pub name: String,
    /// The node that it moves.
    pub node: usize,
    pub motion: Motion,
    /// A unit vector in the node's frame.
    pub axis: DVec3,
    pub limits: Option<[f64; 2]>,
    /// Where it stands unless it is moved: at 0, or at the limit that is nearest to that.
    pub rest: f32,
    pub mimic: Option<Mimic>,
}

impl Joint {
    /// What the joint does to its node at this position.
    pub fn change(&self, position: f64, metres_a_unit: f64) -> NodeChange {
        let transform = match self.motion {
            Motion::Sliding => DAffine3::from_translation(self.axis * position / metres_a_unit),
            Motion::Turning => DAffine3::from_axis_angle(self.axis, position.to_radians()),
        };
        NodeChange { node: self.node, transform }
    }

    fn is_matched_by(&self, glob: &str) -> bool {
        self.mimic.is_none() && WildMatch::new_case_insensitive(glob).matches(&self.name)
    }

    /// Its own name counts before any glob, and a long glob before a short one.
    pub fn position(&self, given: &BTreeMap<String, f32>) -> f32 {
        let matching = given.iter().filter(|(glob, _)| self.is_matched_by(glob));
        let best = matching.max_by_key(|(glob, _)| (**glob == self.name, glob.len()));
        best.map_or(self.rest, |(_, &position)| position)
    }
}

impl Model {
    /// The position of each joint, given those that the user has set.
    pub fn joint_positions(&self, given: &BTreeMap<String, f32>) -> Vec<f64> {
        let position = |joint: &Joint| match joint.mimic {
            Some(Mimic { leader, factor, offset }) => {
                f64::from(self.joints[leader].position(given)) * factor + offset
            }
            None => joint.position(given).into(),
        };
        self.joints.iter().map(position).collect()
    }

    /// Warns of the positions that move nothing, and of those that the robot could not take.
    pub fn check_joint_positions(&self, given: &BTreeMap<String, f32>, warnings: &mut Warnings) {
        let free = self.joints.iter().filter(|joint| joint.mimic.is_none());
        let names: Vec<&str> = free.clone().map(|joint| joint.name.as_str()).collect();
        for glob in given.keys() {
            if !names.is_empty() && !free.clone().any(|joint| joint.is_matched_by(glob)) {
                warnings.add(format_args!(
                    "the setting `joints` '{glob}' matches no joint that can be moved; those are {}",
                    names.join(", ")
                ));
            }
        }
        for joint in free {
            let position = f64::from(joint.position(given));
            let Some([low, high]) = joint.limits else { continue };
            let slack = LIMIT_SLACK * (high - low);
            if position != f64::from(joint.rest) && !(low - slack..=high + slack).contains(&position) {
                let unit = if joint.motion == Motion::Turning { "degrees" } else { "metres" };
                warnings.add(format_args!(
                    "the joint '{}' is set past its limits, which are {low:.3} and {high:.3} {unit}",
                    joint.name
                ));
            }
        }
    }
}
