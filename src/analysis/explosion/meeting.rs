//! How two bodies stand to each other along an axis, found with a lattice of rays through both.
//!
//! Real CAD overlaps: a thread is drawn wider than its hole, and a press fit is too tight. A ray on which one body lies
//! mostly inside the other runs through such a fit, and does not block. Nor does one that runs through a modelled thread.

use std::ops::Range;

use super::solids::Solids;
use crate::analysis::rays::{Hit, Lattice, RayGrid};

/// The rays along a side of the lattice. It has more where the bodies fill little of it.
const LEAST_SIDE: f32 = 24.0;
const MOST_SIDE: f32 = 96.0;
/// Two stretches of a ray are a fit if they overlap by this share of the shorter.
const FIT: f32 = 0.5;
/// A ray along a round body runs through a thread if it passes this often from one body to the other.
const THREAD_CHANGES: usize = 4;
/// Surfaces touch within this share of the smaller body's size, which is the root of its area.
const CLEARANCE: f32 = 0.02;
/// A face is square to a ray above this cosine.
const SQUARELY: f32 = 0.9;

/// What a body meets of another when it moves one way.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Contact {
    /// The area over which the other is in its way, as a share of the smaller outline.
    pub blockage: f32,
    /// The area over which it bears squarely on the other already.
    pub bearing: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meeting {
    /// For the first body, as it moves forwards and backwards.
    pub forwards: Contact,
    pub backwards: Contact,
    pub touches: bool,
}

/// Where a ray runs inside a body.
struct Stretch {
    body: usize,
    depths: Range<f32>,
    /// Whether the face at its far end is square to the ray.
    ends_squarely: bool,
}

impl Stretch {
    fn length(&self) -> f32 {
        self.depths.end - self.depths.start
    }

    fn middle(&self) -> f32 {
        self.depths.start.midpoint(self.depths.end)
    }

    fn overlap(&self, other: &Self) -> f32 {
        self.depths.end.min(other.depths.end) - self.depths.start.max(other.depths.start)
    }

    fn is_fit_with(&self, other: &Self) -> bool {
        self.body != other.body && self.overlap(other) > FIT * self.length().min(other.length())
    }
}

/// Where a ray does not leave a body as often as it enters, the surface is open, and has no thickness.
fn add_stretches(ray: &[Hit], body: usize, stretches: &mut Vec<Stretch>) {
    let hits = ray.iter().filter(|hit| hit.part == body);
    let crossing = |hit: &Hit| if hit.normal.z < 0.0 { 1 } else { -1 };
    let is_closed = hits.clone().map(crossing).sum::<i32>() == 0;
    let mut winding = 0;
    let mut start = 0.0;
    for hit in hits {
        if winding == 0 {
            start = hit.point.z;
        }
        if is_closed {
            winding += crossing(hit);
        }
        if winding == 0 {
            stretches.push(Stretch {
                body,
                depths: start..hit.point.z,
                ends_squarely: hit.normal.z.abs() > SQUARELY,
            });
        }
    }
}

impl Meeting {
    pub fn of(solids: &Solids, [first, second]: [usize; 2], axis: usize) -> Self {
        let outlines = [first, second].map(|body| solids.outline(body, axis));
        let window = outlines[0].bounds.overlap(outlines[1].bounds);
        let window_area = window.size().x * window.size().y;
        let smaller_area = outlines[0].area.min(outlines[1].area);
        let mut meeting = Self::default();
        if window_area <= 0.0 || smaller_area <= 0.0 {
            return meeting;
        }
        let side = (LEAST_SIDE * (window_area / smaller_area).sqrt()).clamp(LEAST_SIDE, MOST_SIDE).floor();
        let lattice = Lattice { axis: 2, bounds: window, side };
        let mut hits = Vec::new();
        for body in [first, second] {
            solids.add_hits(body, solids.axes.rotation(axis), lattice, &mut hits);
        }

        let bodies = [first, second].map(|body| &solids.bodies[body]);
        let clearance = CLEARANCE * bodies[0].area.min(bodies[1].area).sqrt();
        let may_be_threaded = bodies.iter().any(|body| body.round_axis == Some(axis));
        let ray_area = window_area / side.powi(2);
        let mut stretches = Vec::new();
        for ray in RayGrid::of_hits(lattice, hits).rays() {
            stretches.clear();
            add_stretches(ray, first, &mut stretches);
            add_stretches(ray, second, &mut stretches);
            stretches.sort_by(|a, b| a.middle().total_cmp(&b.middle()));
            let changes = stretches.array_windows().filter(|[near, far]| near.body != far.body);
            if changes.clone().any(|[near, far]| near.is_fit_with(far))
                || (may_be_threaded && changes.clone().count() >= THREAD_CHANGES)
            {
                meeting.touches = true;
                continue;
            }
            for (contact, behind) in [(&mut meeting.forwards, first), (&mut meeting.backwards, second)] {
                let mut ahead = changes.clone().filter(|[near, _]| near.body == behind).peekable();
                if ahead.peek().is_some() {
                    contact.blockage += ray_area / smaller_area;
                }
                if let Some([near, _]) = ahead.find(|[near, far]| -near.overlap(far) < clearance) {
                    meeting.touches = true;
                    if near.ends_squarely {
                        contact.bearing += ray_area;
                    }
                }
            }
        }
        meeting
    }

    /// The distance within which a body may touch another.
    pub fn reach(area: f32) -> f32 {
        CLEARANCE * area.sqrt()
    }
}
