//! Which bodies touch, and which are in each other's way. Pairs are examined only when they are asked about.

use std::sync::Arc;

use glam::Affine3A;
use rayon::prelude::*;

use super::form::{Axes, Direction};
use super::meeting::{Contact, Meeting};
use super::solids::{Memo, Solids};
use crate::scene::BoundingBox;

#[derive(Clone, Copy, Debug)]
pub(super) struct Blocker {
    pub body: usize,
    /// See [`Contact::blockage`].
    pub blockage: f32,
}

pub(super) struct Blocking<'a> {
    pub solids: &'a Solids,
    /// For each body, those that it touches, rising.
    pub neighbours: Vec<Vec<usize>>,
    meetings: Memo<([usize; 2], usize), Meeting>,
    /// What last blocked a body. Mostly it still does, which saves a search.
    last_blockers: Memo<(usize, Direction), Blocker>,
    all_blockers: Memo<(usize, Direction), Arc<[Blocker]>>,
}

impl<'a> Blocking<'a> {
    pub fn new(solids: &'a Solids) -> Self {
        let count = solids.bodies.len();
        let mut blocking = Self {
            solids,
            neighbours: vec![Vec::new(); count],
            meetings: Memo::new(),
            last_blockers: Memo::new(),
            all_blockers: Memo::new(),
        };
        let touched: Vec<_> =
            (0..count).into_par_iter().map(|body| blocking.larger_neighbours(body)).collect();
        for (body, larger) in touched.into_iter().enumerate() {
            for other in larger {
                blocking.neighbours[body].push(other);
                blocking.neighbours[other].push(body);
            }
        }
        blocking
    }

    /// Rising.
    fn larger_neighbours(&self, body: usize) -> Vec<usize> {
        let own = &self.solids.bodies[body];
        let around = own.bounds.grown(Meeting::reach(own.area));
        let axes = own.frame.unwrap_or(Axes::OF_MODEL);
        let mut near: Vec<usize> = self.solids.tree.find(|bounds| bounds.meets(around)).collect();
        near.retain(|&other| {
            other < body && axes.iter().any(|&axis| self.meeting([other, body], axis).touches)
        });
        near.sort_unstable();
        near
    }

    /// The lower index comes first.
    fn meeting(&self, pair: [usize; 2], axis: usize) -> Meeting {
        self.meetings.get_or((pair, axis), || Meeting::of(self.solids, pair, axis))
    }

    pub fn contact(&self, body: usize, other: usize, direction: Direction) -> Contact {
        let meeting = self.meeting([body.min(other), body.max(other)], direction.axis);
        if (body < other) == direction.is_backwards { meeting.backwards } else { meeting.forwards }
    }

    /// The bodies whose boxes lie in a body's way.
    fn in_line(&self, body: usize, direction: Direction) -> impl Iterator<Item = usize> {
        let way = way_of(self.solids.outline(body, direction.axis).bounds, direction);
        let rotation = Affine3A::from_mat3(self.solids.axes.rotation(direction.axis));
        let found = self.solids.tree.find(move |bounds| bounds.transformed(rotation).meets(way));
        found.filter(move |&other| other != body)
    }

    fn blocker(&self, body: usize, other: usize, direction: Direction) -> Blocker {
        Blocker { body: other, blockage: self.contact(body, other, direction).blockage }
    }

    /// Whether any obstacle blocks a body by more than `limit`.
    pub fn is_blocked(
        &self,
        body: usize,
        direction: Direction,
        limit: f32,
        is_obstacle: impl Fn(usize) -> bool,
    ) -> bool {
        let last = self.last_blockers.get(&(body, direction));
        if last.is_some_and(|last| last.blockage > limit && is_obstacle(last.body)) {
            return true;
        }
        // The nearest is the likeliest to block, and the last to leave.
        let along = self.solids.axes.vector(direction);
        let place = |body: usize| self.solids.bodies[body].bounds.centre().dot(along);
        let mut others: Vec<usize> =
            self.in_line(body, direction).filter(|&other| is_obstacle(other)).collect();
        others.sort_by(|&a, &b| (place(a) - place(body)).abs().total_cmp(&(place(b) - place(body)).abs()));
        let mut blockers = others.into_iter().map(|other| self.blocker(body, other, direction));
        let Some(found) = blockers.find(|blocker| blocker.blockage > limit) else { return false };
        self.last_blockers.set((body, direction), found);
        true
    }

    /// Every body that is at all in a body's way. Among organs, only those that touch it are looked at.
    pub fn blockers(&self, body: usize, direction: Direction) -> Arc<[Blocker]> {
        self.all_blockers.get_or((body, direction), || {
            let mut others: Vec<usize> = self.in_line(body, direction).collect();
            if self.solids.is_organic {
                others.retain(|other| self.neighbours[body].contains(other));
            }
            let all = others.into_iter().map(|other| self.blocker(body, other, direction));
            all.filter(|blocker| blocker.blockage > 0.0).collect()
        })
    }
}

/// The space that a box sweeps through on an endless way. Its z is the direction's axis.
fn way_of(mut bounds: BoundingBox, direction: Direction) -> BoundingBox {
    if direction.is_backwards {
        bounds.low.z = f32::MIN;
    } else {
        bounds.high.z = f32::MAX;
    }
    bounds
}
