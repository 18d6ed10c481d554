//! Where each link of a robot lies when all its joints are at 0.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::origin;
use crate::import::xml::Element;
use crate::scene::{Joint, Mimic, Motion, NodeTree};

/// The most joints that may follow each other in a row.
const MAX_FOLLOWERS: usize = 100;
/// The version of URDF from which on a joint may lack a limit.
const OPEN_LIMITS_SINCE: f64 = 1.2;

#[derive(Clone, Copy)]
pub(super) struct LinkFrame {
    pub node: usize,
    /// The link at the root of its tree.
    pub root: usize,
}

pub(super) struct Skeleton {
    /// For each link.
    pub frames: Vec<LinkFrame>,
    /// The joints that can move.
    pub joints: Vec<Joint>,
}

/// A joint, from its parent's side.
#[derive(Clone, Copy)]
struct Branch<'a> {
    joint: &'a Element<'a>,
    child: usize,
}

/// For each link, the joints that hang on it; and the links that hang on none.
fn branches<'a>(
    robot: &'a Element<'a>,
    links: &[&Element],
) -> Result<(Vec<Vec<Branch<'a>>>, Vec<usize>), String> {
    let mut indices = HashMap::new();
    for (index, link) in links.iter().enumerate() {
        let name = link.required("name")?;
        if indices.insert(name.clone(), index).is_some() {
            return Err(link.fault(format_args!("two links are called '{name}'")));
        }
    }
    let mut branches = vec![Vec::new(); links.len()];
    let mut has_parent = vec![false; links.len()];
    for joint in robot.all("joint") {
        let own = joint.required("name")?;
        let end = |which: &str| {
            let end = joint
                .child(which)
                .ok_or_else(|| joint.fault(format_args!("the joint '{own}' has no {which}")))?;
            let name = end.required("link")?;
            let found = indices.get(&name).copied();
            found.ok_or_else(|| {
                end.fault(format_args!(
                    "the {which} of the joint '{own}' is '{name}', and there is no such link"
                ))
            })
        };
        let child = end("child")?;
        if std::mem::replace(&mut has_parent[child], true) {
            let name = links[child].required("name")?;
            return Err(joint.fault(format_args!(
                "the joint '{own}' makes a loop of joints: the link '{name}' has a parent already"
            )));
        }
        branches[end("parent")?].push(Branch { joint, child });
    }
    Ok((branches, (0..links.len()).filter(|&link| !has_parent[link]).collect()))
}

/// Degrees for each radian, or metres for each metre.
fn scale_of(motion: Motion) -> f64 {
    if motion == Motion::Turning { 1_f64.to_degrees() } else { 1.0 }
}

/// `None` for one that is fixed, or that moves in more ways than one number can tell.
/// `has_open_limits` says that a limit which is not given is none, as opposed to 0.
fn moving_joint(element: &Element, node: usize, has_open_limits: bool) -> Result<Option<Joint>, String> {
    let name = element.required("name")?.into_owned();
    let kind = element.required("type")?.to_lowercase();
    let motion = match kind.as_str() {
        "revolute" | "continuous" => Motion::Turning,
        "prismatic" => Motion::Sliding,
        "fixed" | "floating" | "planar" | "ball" | "spherical" => return Ok(None),
        _ => return Err(element.fault(format_args!("the joint '{name}' is of the unknown type '{kind}'"))),
    };
    let given = element.child("axis").map_or(Ok(None), |axis| axis.vector_in("xyz"))?;
    let axis = given.map_or(DVec3::X, DVec3::from).try_normalize();
    let axis =
        axis.ok_or_else(|| element.fault(format_args!("the axis of the joint '{name}' has no length")))?;
    let mut limits = None;
    let mut rest = 0.0;
    if kind != "continuous"
        && let Some(limit) = element.child("limit")
    {
        let missing = if has_open_limits { f64::INFINITY } else { 0.0 };
        let low = limit.number_in("lower")?.unwrap_or(-missing) * scale_of(motion);
        let high = limit.number_in("upper")?.unwrap_or(missing) * scale_of(motion);
        if low <= high {
            rest = Some(0_f64.clamp(low, high) as f32).filter(|nearest| nearest.is_finite()).unwrap_or(0.0);
        }
        limits = (low < high && (high - low).is_finite()).then_some([low, high]);
    }
    Ok(Some(Joint { name, node, motion, axis, limits, rest, mimic: None }))
}

impl Skeleton {
    /// `first_joint` is the index that its first joint will have in the model.
    pub fn new(
        robot: &Element,
        links: &[&Element],
        first_joint: usize,
        nodes: &mut NodeTree,
    ) -> Result<Self, String> {
        let (branches, roots) = branches(robot, links)?;
        let has_open_limits =
            robot.number_in("version").is_ok_and(|version: Option<f64>| version >= Some(OPEN_LIMITS_SINCE));
        let mut frames = vec![None; links.len()];
        let mut joints = Vec::new();
        let mut elements = Vec::new();
        let mut stack: Vec<(Branch, LinkFrame)> = Vec::new();
        for root in roots {
            let frame = LinkFrame { node: nodes.add(None, DAffine3::IDENTITY), root };
            frames[root] = Some(frame);
            stack.extend(branches[root].iter().rev().map(|&branch| (branch, frame)));
        }
        while let Some((Branch { joint: element, child }, parent)) = stack.pop() {
            let frame = LinkFrame { node: nodes.add(Some(parent.node), origin(element)?), ..parent };
            if let Some(joint) = moving_joint(element, frame.node, has_open_limits)? {
                joints.push(joint);
                elements.push(element);
            }
            frames[child] = Some(frame);
            stack.extend(branches[child].iter().rev().map(|&branch| (branch, frame)));
        }
        if let Some(lost) = frames.iter().position(Option::is_none) {
            let name = links[lost].required("name")?;
            return Err(
                links[lost].fault(format_args!("the link '{name}' lies on or behind a loop of joints"))
            );
        }
        let mut skeleton = Self { frames: frames.into_iter().flatten().collect(), joints };
        skeleton.add_mimics(&elements, first_joint)?;
        Ok(skeleton)
    }

    /// `elements` are those of the joints.
    fn add_mimics(&mut self, elements: &[&Element], first_joint: usize) -> Result<(), String> {
        let indices: HashMap<String, usize> =
            self.joints.iter().map(|joint| joint.name.clone()).zip(0..).collect();
        for follower in 0..self.joints.len() {
            // In radians and metres, as in the file.
            let mut chain = Mimic { leader: follower, factor: 1.0, offset: 0.0 };
            let mut steps = 0;
            while let Some(mimic) = elements[chain.leader].child("mimic") {
                // A joint that follows one that does not move stays where it is.
                let Some(&leader) = indices.get(&*mimic.required("joint")?) else { break };
                let [factor] = mimic.vector_in("multiplier")?.unwrap_or([1.0]);
                let [offset] = mimic.vector_in("offset")?.unwrap_or([0.0]);
                chain = Mimic {
                    leader,
                    factor: chain.factor * factor,
                    offset: chain.offset + chain.factor * offset,
                };
                steps += 1;
                if steps > MAX_FOLLOWERS {
                    return Err(mimic.fault("joints mimic each other in a loop"));
                }
            }
            if steps > 0 {
                let scale = scale_of(self.joints[follower].motion);
                let factor = chain.factor * scale / scale_of(self.joints[chain.leader].motion);
                let mimic =
                    Mimic { leader: first_joint + chain.leader, factor, offset: chain.offset * scale };
                self.joints[follower].mimic = Some(mimic);
            }
        }
        Ok(())
    }
}
