//! Takes the steps of the voxels out of a net, and leaves each part its volume.
//!
//! Pulling each vertex towards its neighbours would shrink thin parts. So it is the bending that is lowered, and less
//! so where a part is thin. Each vertex stays in its cell, and what a part still loses is pushed back out.

use glam::Vec3;
use rayon::prelude::*;

use super::net::{Net, Quad, Vertex};

/// With these, steps of up to about ten voxels go. A rate over 0.9 would not settle.
const ROUNDS: usize = 4;
const STEPS_A_ROUND: usize = 6;
const RATE: f32 = 0.6;
/// The share of its last move that a vertex repeats. It does the work of five times the steps.
const MOMENTUM: f32 = 0.8;
/// Thin places are those that shrink in this many steps of plain smoothing. Elsewhere links stay at least so long.
const TRIAL_STEPS: usize = 8;
const WHOLE_LINK: f32 = 0.7;
/// This share of the rate still rounds the corners of a single voxel.
const MIN_RATE_SHARE: f32 = 0.025;
/// Volumes are restored after each round. At the end, a part that is still off by this share gets up to this
/// many more corrections.
const TOLERANCE: f64 = 0.005;
const LAST_PUSHES: usize = 24;
/// Two neighbours may both push their common surface, so each asks for only this share of what it lacks.
const PUSH_SHARE: f64 = 0.85;
/// In voxels.
const MAX_PUSH: f64 = 0.25;
/// The vertices in one parallel task.
const CHUNK: usize = 4096;

/// How far the mean of a vertex's neighbours lies from its own value.
#[inline]
fn pull(vertex: usize, links: &[u32; 6], values: &[Vec3]) -> Vec3 {
    let own = values[vertex];
    let count = links.iter().filter(|&&other| other as usize != vertex).count();
    links.iter().map(|&other| values[other as usize] - own).sum::<Vec3>() / count as f32
}

/// Each value moves most of the way to the mean of its neighbours. All the way, a grid would flicker.
fn blurred(net: &Net, values: &[Vec3]) -> Vec<Vec3> {
    const SHARE: f32 = 0.8;
    let vertices = net.links.par_iter().with_min_len(CHUNK).enumerate();
    vertices.map(|(vertex, links)| values[vertex] + SHARE * pull(vertex, links, values)).collect()
}

/// For each vertex, how fast it is smoothed.
fn rates(net: &Net, homes: &[Vec3]) -> Vec<f32> {
    let mut trial = blurred(net, homes);
    for _ in 1..TRIAL_STEPS {
        trial = blurred(net, &trial);
    }
    let rate = |(vertex, links): (usize, &[u32; 6])| {
        let others = links.iter().filter(|&&other| other as usize != vertex);
        let shortest =
            others.map(|&other| trial[other as usize].distance(trial[vertex])).fold(WHOLE_LINK, f32::min);
        RATE * (shortest / WHOLE_LINK).powi(2).max(MIN_RATE_SHARE)
    };
    net.links.par_iter().with_min_len(CHUNK).enumerate().map(rate).collect()
}

/// What a net encloses of one part.
#[derive(Clone, Copy, Default)]
struct Measure {
    volume: f64,
    area: f64,
}

struct Smoother<'a> {
    net: &'a Net,
    /// By id.
    voxel_counts: &'a [u32],
    rates: Vec<f32>,
    positions: Vec<Vec3>,
    moves: Vec<Vec3>,
    pulls: Vec<Vec3>,
}

impl Smoother<'_> {
    fn unbend(&mut self) {
        let Self { net, rates, positions, moves, pulls, .. } = self;
        pulls.par_iter_mut().with_min_len(CHUNK).enumerate().for_each(|(vertex, own)| {
            *own = pull(vertex, &net.links[vertex], positions);
        });
        let vertices = positions.par_iter_mut().zip(moves).with_min_len(CHUNK).enumerate();
        vertices.for_each(|(vertex, (position, last_move))| {
            let bending = pull(vertex, &net.links[vertex], pulls);
            let next =
                net.vertices[vertex].confine(*position - rates[vertex] * bending + MOMENTUM * *last_move);
            *last_move = next - *position;
            *position = next;
        });
    }

    /// By id. Only those are right of which `quads` are the whole surface.
    fn measures(&self, quads: &[Quad]) -> Vec<Measure> {
        let mut measures = vec![Measure::default(); self.voxel_counts.len()];
        for quad in quads {
            let [a, b, c, d] = quad.corners.map(|corner| self.positions[corner as usize].as_dvec3());
            let area = (c - a).cross(d - b) / 2.0;
            // The cone from the origin to the quad.
            let cone = area.dot(a + b + c + d) / 12.0;
            for (id, volume) in [(quad.behind, cone), (quad.ahead, -cone)] {
                measures[usize::from(id)].volume += volume;
                measures[usize::from(id)].area += area.length();
            }
        }
        measures
    }

    /// Pushes the surfaces of the parts that `are_off`, by id, and clears that for those which are right.
    /// `quads` must hold all of those surfaces.
    fn restore_volumes(&mut self, quads: &[Quad], are_off: &mut [bool]) {
        let mut pushes = vec![0.0; are_off.len()];
        for (id, Measure { volume, area }) in self.measures(quads).into_iter().enumerate() {
            let wanted = f64::from(self.voxel_counts[id]);
            are_off[id] &= id != 0 && (wanted - volume).abs() > TOLERANCE * wanted;
            if are_off[id] {
                pushes[id] = (PUSH_SHARE * (wanted - volume) / area.max(f64::EPSILON))
                    .clamp(-MAX_PUSH, MAX_PUSH) as f32;
            }
        }
        let share_of = |quad: &Quad| {
            let push = pushes[usize::from(quad.behind)] - pushes[usize::from(quad.ahead)];
            // Most vertices have four quads.
            (push != 0.0).then(|| (quad.corners, quad.area(&self.positions).normalize_or_zero() * push / 4.0))
        };
        let shares: Vec<([u32; 4], Vec3)> = quads.iter().filter_map(share_of).collect();
        for (corners, share) in shares {
            for corner in corners.map(|corner| corner as usize) {
                self.positions[corner] = self.net.vertices[corner].confine(self.positions[corner] + share);
            }
        }
    }
}

/// The place of each vertex, in the indices of voxels. `voxel_counts` are by id.
pub(super) fn smoothed(net: &Net, voxel_counts: &[u32]) -> Vec<Vec3> {
    let positions: Vec<Vec3> = net.vertices.iter().map(Vertex::home).collect();
    let rates = rates(net, &positions);
    let zeros = vec![Vec3::ZERO; positions.len()];
    let mut smoother = Smoother { net, voxel_counts, rates, positions, moves: zeros.clone(), pulls: zeros };
    let mut are_off = Vec::new();
    for _ in 0..ROUNDS {
        for _ in 0..STEPS_A_ROUND {
            smoother.unbend();
        }
        are_off = vec![true; voxel_counts.len()];
        smoother.restore_volumes(&net.quads, &mut are_off);
    }
    let mut quads = net.quads.clone();
    for _ in 0..LAST_PUSHES {
        quads.retain(|quad| are_off[usize::from(quad.behind)] || are_off[usize::from(quad.ahead)]);
        smoother.restore_volumes(&quads, &mut are_off);
    }
    smoother.positions
}
