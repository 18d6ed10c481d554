//! What moves a model as time passes, and the room that its parts take meanwhile.

use glam::{IVec3, Vec3};
use mixlabel_core::pool::in_pool;
use rayon::prelude::*;

use super::Setup;
use crate::error::Result;
use crate::options::Options;
use crate::scene::Model;

/// A movement is looked at this many times a second, and this often at least and at most.
const LOOKS_A_SECOND: f64 = 50.0;
const MIN_LOOKS: u32 = 24;
const MAX_LOOKS: u32 = 120;
/// About this many triangles stand for a part at each look.
const TRIANGLES_A_PART: usize = 150;
/// The directions in which a part's farthest places are kept have whole coordinates up to this.
const DIRECTION_STEPS: i32 = 2;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Movement {
    /// These of the file's clips, together.
    Clips(Vec<usize>),
    /// From the assembled model to the exploded one.
    ComingApart,
}

/// How long a movement takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub seconds: f64,
    /// Whether it ends as it began.
    pub is_loop: bool,
}

impl Span {
    /// The time in the movement after some seconds. A loop begins again, and any other movement stays at its end.
    pub fn wrapped(self, time: f64) -> f64 {
        if self.is_loop && self.seconds > 0.0 { time % self.seconds } else { time.min(self.seconds) }
    }
}

impl Model {
    /// What plays under some options, if anything can.
    pub fn movement(&self, options: &Options) -> Result<Option<Movement>> {
        if options.animation.is_empty() && options.explode > 0.0 {
            return Ok(Some(Movement::ComingApart));
        }
        let clips = if options.animation.is_empty() {
            self.rig.usual_clips()
        } else {
            self.rig.clips_called(&options.animation)?
        };
        Ok((!clips.is_empty()).then_some(Movement::Clips(clips)))
    }
}

/// Where the parts come in the course of a movement.
#[derive(Debug, Default)]
pub(crate) struct Sweep {
    /// By part, the outermost of its places. One that stands still has none.
    pub corners: Vec<Vec<Vec3>>,
    /// By part, the farthest that one of its vertices gets from where it began.
    pub travels: Vec<f32>,
}

fn directions() -> Vec<Vec3> {
    let steps = || -DIRECTION_STEPS..=DIRECTION_STEPS;
    let all = steps().flat_map(|x| steps().flat_map(move |y| steps().map(move |z| IVec3::new(x, y, z))));
    // Where all coordinates are even, half as long a vector has the same direction.
    all.filter(|step| step % 2 != IVec3::ZERO).map(|step| step.as_vec3()).collect()
}

/// The corners of some of a part's triangles, which are the same ones in every pose.
fn some_vertices(model: &Model, part: usize) -> Vec<Vec3> {
    let instances = || model.instances_of(&model.parts[part]);
    // An odd stride is less likely to meet only a few columns of a regular mesh.
    let stride = (model.triangle_count(instances()) / TRIANGLES_A_PART) | 1;
    model.some_faces(instances(), stride).flatten().collect()
}

/// Keeps for each direction the point that lies farthest in it. There must be points.
fn push_out(corners: &mut Vec<Vec3>, points: &[Vec3], directions: &[Vec3]) {
    corners.resize(directions.len(), points[0]);
    for (corner, direction) in corners.iter_mut().zip(directions) {
        let mut farthest = corner.dot(*direction);
        for &point in points {
            if point.dot(*direction) > farthest {
                farthest = point.dot(*direction);
                *corner = point;
            }
        }
    }
}

impl Sweep {
    pub(super) fn new(setup: &Setup, span: Span) -> Self {
        let directions = directions();
        let looks = ((span.seconds * LOOKS_A_SECOND) as u32).clamp(MIN_LOOKS, MAX_LOOKS);
        let count = setup.model.parts.len();
        let mut sweep = Self { corners: vec![Vec::new(); count], travels: vec![0.0; count] };
        // A pose that cannot be made is reported when its frame is drawn.
        for posed in (0..=looks).flat_map(|look| setup.at(span.seconds * f64::from(look) / f64::from(looks)))
        {
            let parts = sweep.corners.par_iter_mut().zip(&mut sweep.travels).enumerate();
            let moved = parts.filter(|&(part, _)| posed.model.differs_from(&setup.model, part));
            in_pool(|| {
                moved.for_each(|(part, (corners, travel))| {
                    let [before, now] = [setup, &posed].map(|setup| some_vertices(&setup.model, part));
                    if corners.is_empty() {
                        push_out(corners, &before, &directions);
                    }
                    push_out(corners, &now, &directions);
                    *travel = before.iter().zip(&now).map(|(a, &b)| a.distance(b)).fold(*travel, f32::max);
                });
            });
        }
        sweep
    }
}
