//! What moves as one: a body, or a sub-assembly of the file. And the axes along which each would rather leave.

use hashbrown::{HashMap, HashSet};
use mixlabel_core::grouping::grouped;

use super::blocking::Blocking;
use super::form::{Axes, Direction};

/// Sub-assemblies that lie deeper than this in the file's tree do not move as one.
const MAX_DEPTH: usize = 16;
/// A unit tries the axes of at most this many of its fasteners.
const MAX_FASTENER_AXES: usize = 6;

#[derive(Clone, Debug)]
pub(super) struct Unit {
    /// Rising, so that the largest is first.
    pub bodies: Vec<usize>,
    /// What it opens into. A single body has none.
    pub children: Vec<Unit>,
    pub area: f32,
}

impl Unit {
    pub fn of_body(blocking: &Blocking, body: usize) -> Self {
        Self { bodies: vec![body], children: Vec::new(), area: blocking.solids.bodies[body].area }
    }

    /// There must be at least one child.
    pub fn of_children(mut children: Vec<Self>) -> Self {
        if children.len() == 1 {
            return children.remove(0);
        }
        let mut bodies: Vec<usize> = children.iter().flat_map(|child| &child.bodies).copied().collect();
        bodies.sort_unstable();
        Self { bodies, area: children.iter().map(|child| child.area).sum(), children }
    }

    pub fn holds(&self, body: usize) -> bool {
        self.bodies.binary_search(&body).is_ok()
    }

    /// Each of its bodies with each body outside that touches it.
    pub fn joints(&self, blocking: &Blocking) -> impl Iterator<Item = [usize; 2]> {
        let all = self
            .bodies
            .iter()
            .flat_map(|&own| blocking.neighbours[own].iter().map(move |&other| [own, other]));
        all.filter(|&[_, other]| !self.holds(other))
    }
}

/// Joins the units that touch each other. A file's folder of loose screws is no sub-assembly.
fn connected(blocking: &Blocking, units: Vec<Unit>) -> Vec<Unit> {
    let owners: HashMap<usize, usize> = units
        .iter()
        .enumerate()
        .flat_map(|(index, unit)| unit.bodies.iter().map(move |&body| (body, index)))
        .collect();
    let mut sets = vec![None; units.len()];
    for first in 0..units.len() {
        let mut open = vec![first];
        while let Some(index) = open.pop() {
            if sets[index].is_none() {
                sets[index] = Some(first);
                open.extend(units[index].joints(blocking).filter_map(|[_, other]| owners.get(&other)));
            }
        }
    }
    grouped(sets.into_iter().zip(units)).into_iter().map(|(_, set)| Unit::of_children(set)).collect()
}

/// The outermost units of the file's tree.
pub(super) fn outermost(blocking: &Blocking) -> Vec<Unit> {
    let model = &blocking.solids.model;
    let assemblies = model.groups.assemblies();
    // The contents of the whole model come after those of each assembly.
    let whole = assemblies.len();
    let mut depths = vec![0; whole + 1];
    let mut innermost = vec![whole; model.parts.len()];
    for (index, assembly) in assemblies.iter().enumerate() {
        depths[index] = depths[assembly.parent.unwrap_or(whole)] + 1;
        if depths[index] <= MAX_DEPTH {
            innermost[assembly.span()].fill(index);
        }
    }
    let mut contents = vec![Vec::new(); whole + 1];
    for (index, body) in blocking.solids.bodies.iter().enumerate() {
        contents[innermost[body.parts[0]]].push(Unit::of_body(blocking, index));
    }
    for (index, assembly) in assemblies.iter().enumerate().rev() {
        let units = connected(blocking, std::mem::take(&mut contents[index]));
        contents[assembly.parent.unwrap_or(whole)].extend(units);
    }
    contents.swap_remove(whole)
}

/// The axes along which a unit may leave.
pub(super) struct Choices {
    /// Those that a mechanic would expect.
    pub natural: Vec<usize>,
    /// The natural ones too.
    pub all: Vec<usize>,
}

/// The axes of the round bodies that join a unit to the rest, the most frequent first.
fn fastener_axes(blocking: &Blocking, unit: &Unit) -> Vec<usize> {
    let joined = unit.joints(blocking).flatten();
    let mut votes = grouped(joined.filter_map(|body| Some((blocking.solids.bodies[body].round_axis?, ()))));
    votes.sort_by_key(|(_, voters)| std::cmp::Reverse(voters.len()));
    votes.into_iter().map(|(axis, _)| axis).take(MAX_FASTENER_AXES).collect()
}

/// Of these axes, the one across which a unit bears most on the rest.
fn bearing_axis(blocking: &Blocking, unit: &Unit, axes: &[usize]) -> Option<usize> {
    let bearings = Direction::along(axes).map(|direction| {
        let each = unit.joints(blocking).map(|[own, other]| blocking.contact(own, other, direction).bearing);
        (direction.axis, each.sum::<f32>())
    });
    let (axis, _) = bearings.filter(|&(_, bearing)| bearing > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(axis)
}

impl Choices {
    /// A round part leaves along its own axis, any other along its fasteners, or else off its contacts.
    pub fn of(blocking: &Blocking, unit: &Unit) -> Self {
        let bodies = &blocking.solids.bodies;
        let main = &bodies[unit.bodies[0]];
        let fasteners = fastener_axes(blocking, unit);
        let own_frame = main.frame.unwrap_or(Axes::OF_MODEL);
        let natural = main.round_axis.or(fasteners.first().copied());
        let base_frame = bodies[0].frame.unwrap_or(Axes::OF_MODEL);
        let natural = natural.or_else(|| bearing_axis(blocking, unit, &[own_frame, base_frame].concat()));

        let mut all = Vec::from_iter(natural);
        if !blocking.solids.is_organic {
            all.extend(fasteners.into_iter().chain(own_frame).chain(base_frame));
        }
        all.extend(Axes::OF_MODEL);
        let mut seen = HashSet::new();
        all.retain(|&axis| seen.insert(axis));

        Self { natural: natural.map_or(base_frame.into(), |axis| vec![axis]), all }
    }
}
