//! Cuts triangles at the near plane, and sorts them into the bands that they touch.

use std::ops::RangeInclusive;

use glam::Vec4;
use rayon::prelude::*;

use super::shading::{Corner, Surface, on_screen};
use super::{BAND, CHUNK};
use crate::render::{BORDER_SAMPLES, SAMPLES, sample_size, to_samples};
use crate::scene::{Draw, Pose};

/// Beyond any frame, and small enough to add to.
const MAX_COLUMN: f32 = 1e6;

/// Some of the triangles of one draw.
struct Piece<'a> {
    draw: &'a Draw,
    triangles: &'a [[u32; 3]],
}

/// A triangle, with what it takes to see that it is hidden without fetching its corners.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binned<'a> {
    pub corners: [u32; 3],
    pub draw: &'a Draw,
    /// The first and the last sample that it may touch.
    pub columns: [u16; 2],
    pub rows: [u16; 2],
    pub nearest: f32,
}

#[derive(Clone, Debug)]
pub(super) struct BandBin<'a> {
    pub facing_eye: Vec<Binned<'a>>,
    pub facing_away: Vec<Binned<'a>>,
    /// How far they reach, in samples.
    left: f32,
    right: f32,
}

/// The triangles of one task.
#[derive(Debug)]
pub(super) struct Bins<'a> {
    pub bands: Vec<BandBin<'a>>,
    /// Corners made by the near plane. They are numbered after the model's.
    pub cut_corners: Vec<Corner>,
}

/// A corner with its place in clip space.
#[derive(Clone, Copy)]
struct Unprojected {
    corner: Corner,
    clip: Vec4,
}

impl Unprojected {
    fn beyond_near_plane(self) -> f32 {
        self.clip.w - self.clip.z
    }

    /// Always from the kept end, so that two triangles cut their shared edge alike.
    fn cut_towards(self, lost: Self, pose: &Pose) -> Corner {
        let share = self.beyond_near_plane() / (self.beyond_near_plane() - lost.beyond_near_plane());
        Corner {
            position: on_screen(self.clip.lerp(lost.clip, share), pose),
            color: self.corner.color.lerp(lost.corner.color, share),
            surface: Surface(self.corner.surface.0.lerp(lost.corner.surface.0, share)),
        }
    }
}

/// Large draws are split and small ones joined, to about [`CHUNK`] triangles a task.
fn tasks<'a>(pose: &'a Pose, draws: &'a [Draw]) -> Vec<Vec<Piece<'a>>> {
    let mut tasks: Vec<Vec<Piece>> = Vec::new();
    let mut filled = 0;
    for draw in draws {
        for triangles in pose.model.triangles[pose.batch(draw).triangles.clone()].chunks(CHUNK) {
            let piece = Piece { draw, triangles };
            match tasks.last_mut() {
                Some(task) if filled < CHUNK => task.push(piece),
                _ => {
                    tasks.push(vec![piece]);
                    filled = 0;
                }
            }
            filled += triangles.len();
        }
    }
    tasks
}

pub(super) fn bin_triangles<'a>(pose: &'a Pose, draws: &'a [Draw], corners: &[Corner]) -> Vec<Bins<'a>> {
    tasks(pose, draws).into_par_iter().map(|pieces| Bins::new(pose, &pieces, corners)).collect()
}

impl<'a> Bins<'a> {
    fn new(pose: &Pose, pieces: &[Piece<'a>], corners: &[Corner]) -> Self {
        let empty =
            BandBin { facing_eye: Vec::new(), facing_away: Vec::new(), left: f32::MAX, right: f32::MIN };
        let mut bins =
            Self { bands: vec![empty; (pose.size.y as usize).div_ceil(BAND)], cut_corners: Vec::new() };
        for piece in pieces {
            for &triangle in piece.triangles {
                let own = triangle.map(|index| &corners[index as usize]);
                if own.iter().any(|corner| corner.is_before_near_plane()) {
                    bins.add_cut(pose, piece.draw, triangle, corners);
                } else {
                    bins.add(pose, piece.draw, triangle, own.map(|corner| corner.position));
                }
            }
        }
        bins
    }

    #[inline]
    fn add(&mut self, pose: &Pose, draw: &'a Draw, triangle: [u32; 3], [a, b, c]: [Vec4; 3]) {
        const BAND_ROWS: usize = BAND * SAMPLES;
        let low = a.min(b).min(c);
        let high = a.max(b).max(c);
        // The rows of samples whose centres it spans; many small triangles span none.
        let top = (low.y + 0.499) as usize;
        let bottom = (high.y + 0.5) as usize;
        if top == bottom || high.x < 0.0 || low.x > sample_size(pose.size).x as f32 {
            return;
        }
        let faces_away = (b.x - a.x) * (c.y - a.y) > (c.x - a.x) * (b.y - a.y);
        if faces_away && draw.culls != 0 {
            return;
        }
        let binned = Binned {
            corners: triangle,
            draw,
            columns: [low.x as u16, high.x as u16],
            rows: [top as u16, high.y as u16],
            nearest: high.z,
        };
        let first_band = top.saturating_sub(BORDER_SAMPLES) / BAND_ROWS;
        let last_band = (bottom - 1) / BAND_ROWS;
        for band in self.bands.iter_mut().take(last_band + 1).skip(first_band) {
            let list = if faces_away { &mut band.facing_away } else { &mut band.facing_eye };
            list.push(binned);
            band.left = band.left.min(low.x);
            band.right = band.right.max(high.x);
        }
    }

    /// Adds what lies beyond the near plane of a triangle that crosses it.
    fn add_cut(&mut self, pose: &Pose, draw: &'a Draw, triangle: [u32; 3], corners: &[Corner]) {
        let to_clip = to_samples(pose);
        let ends = triangle.map(|index| {
            let point = pose.model.vertices[index as usize].position + draw.offset;
            Unprojected { corner: corners[index as usize], clip: draw.biased(to_clip * point.extend(1.0)) }
        });
        let first = self.cut_corners.len();
        for side in 0..3 {
            let from = ends[side];
            let to = ends[(side + 1) % 3];
            match [from, to].map(|end| end.corner.is_before_near_plane()) {
                [false, false] => self.cut_corners.push(from.corner),
                [false, true] => self.cut_corners.extend([from.corner, from.cut_towards(to, pose)]),
                [true, false] => self.cut_corners.push(to.cut_towards(from, pose)),
                [true, true] => {}
            }
        }
        for last in first + 2..self.cut_corners.len() {
            let fan = [first, last - 1, last];
            let positions = fan.map(|index| self.cut_corners[index].position);
            self.add(pose, draw, fan.map(|index| (corners.len() + index) as u32), positions);
        }
    }

    /// The columns of samples that are touched in a band.
    pub fn columns(&self, band: usize) -> RangeInclusive<usize> {
        let BandBin { left, right, .. } = self.bands[band];
        left as usize..=right.min(MAX_COLUMN) as usize
    }
}
