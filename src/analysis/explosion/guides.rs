//! The lines that show where each part came from.
//!
//! That of a round part runs along its axis, through every part that it was in. A part that such a line runs through
//! needs none of its own.

use glam::{Vec3, Vec3Swizzles};

use super::Disassembly;
use super::order::Departure;

/// In radii of the model: lines nearer to each other than this are one, and so are offsets.
const SAME: f32 = 4e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Guide {
    pub from: Vec3,
    pub to: Vec3,
}

/// A guide along an axis, which is its z.
#[derive(Clone, Copy)]
struct Line {
    axis: usize,
    start: Vec3,
    end: f32,
}

/// Joins lines that run over each other, whose dashes would fill each other's gaps.
fn merged(mut lines: Vec<Line>) -> Vec<Line> {
    lines.sort_by(|a, b| a.axis.cmp(&b.axis).then(a.start.x.total_cmp(&b.start.x)));
    let mut merged: Vec<Line> = Vec::new();
    for mut line in lines {
        let near =
            merged.partition_point(|other| other.axis < line.axis || other.start.x < line.start.x - SAME);
        for other in merged.split_off(near) {
            let is_in_line = other.start.xy().distance(line.start.xy()) < SAME;
            if is_in_line && other.start.z <= line.end && line.start.z <= other.end {
                line.start.z = line.start.z.min(other.start.z);
                line.end = line.end.max(other.end);
            } else {
                merged.push(other);
            }
        }
        merged.push(line);
    }
    merged
}

impl Disassembly {
    /// The middle of each piece of a body, at rest. One part may hold a whole set of screws.
    fn middles(&self, body: usize) -> Vec<Vec3> {
        let model = &self.solids.model;
        let part = &model.parts[self.solids.bodies[body].parts[0]];
        let pieces = model.moments_of_shares(part, part.quantity.max(1) as usize);
        pieces.into_iter().map(crate::scene::Moments::centroid).collect()
    }

    fn is_round_along(&self, body: usize, axis: usize) -> bool {
        self.solids.bodies[body].round_axis == Some(axis)
    }

    /// Whether two bodies have only slid past each other along an axis.
    fn are_in_line(&self, pair: [usize; 2], axis: usize, offsets: &[Vec3]) -> bool {
        (self.solids.axes.rotation(axis) * (offsets[pair[0]] - offsets[pair[1]])).xy().length() < SAME
    }

    /// Whether the line of a fastener runs through both a body and its host.
    fn is_guided_by_fastener(&self, departure: &Departure, offsets: &[Vec3]) -> bool {
        let body = departure.plan.base;
        let axis = departure.direction.axis;
        let along = self.solids.axes.vector(departure.direction);
        self.neighbours[body].iter().any(|&other| {
            let reached =
                self.neighbours[other].iter().filter(|&&seat| self.are_in_line([seat, body], axis, offsets));
            let mut depths = reached.map(|&seat| (offsets[seat] - offsets[departure.host]).dot(along));
            other > body
                && self.is_round_along(other, axis)
                && self.are_in_line([body, other], axis, offsets)
                && depths.any(|depth| depth < SAME)
        })
    }

    /// `offsets` are by body.
    pub(super) fn guides(&self, offsets: &[Vec3]) -> Vec<Guide> {
        let mut guides = Vec::new();
        let mut lines = Vec::new();
        for departure in self.plan.assembly_order() {
            let body = departure.plan.base;
            let axis = departure.direction.axis;
            let middles = self.middles(body).into_iter();
            if !self.are_in_line([body, departure.host], axis, offsets) {
                let [from, to] = [offsets[departure.host], offsets[body]];
                guides.extend(middles.map(|middle| Guide { from: middle + from, to: middle + to }));
                continue;
            }
            let mut passed = vec![body, departure.host];
            if self.is_round_along(body, axis) {
                let larger = self.neighbours[body].iter().filter(|&&other| other < body);
                passed.extend(larger.filter(|&&other| self.are_in_line([body, other], axis, offsets)));
            } else if self.is_guided_by_fastener(departure, offsets) {
                continue;
            }
            let rotation = self.solids.axes.rotation(axis);
            let shifts = passed.iter().map(|&other| (rotation * (offsets[other] - offsets[body])).z);
            let low = shifts.clone().fold(0.0, f32::min);
            let high = shifts.fold(0.0, f32::max);
            for middle in middles.map(|middle| rotation * (middle + offsets[body])) {
                lines.push(Line { axis, start: middle + Vec3::Z * low, end: middle.z + high });
            }
        }
        guides.extend(merged(lines).into_iter().map(|Line { axis, start, end }| {
            let back = self.solids.axes.rotation(axis).transpose();
            Guide { from: back * start, to: back * start.with_z(end) }
        }));
        // A part that has not left yet needs none.
        guides.retain(|guide| guide.from != guide.to);
        guides
    }
}
