//! Cuts triangles at the near plane, and sorts them into the bands that they touch.

use std::ops::RangeInclusive;

use glam::Vec4;
use mixlabel_core::simd::ROUNDER;
use rayon::prelude::*;

use super::shading::{Corner, Placed, Surface, on_screen};
use super::{BAND, CHUNK};
use crate::render::pose::{Draw, Pose};
use crate::render::{BORDER_SAMPLES, SAMPLES, sample_size, to_samples};

/// Some of the triangles of one draw.
struct Piece<'a> {
    draw: &'a Draw,
    /// Its place in the list of draws.
    draw_index: u32,
    /// The index of the draw's first vertex among all that are placed.
    start: u32,
    triangles: &'a [[u32; 3]],
}

/// A triangle, with what it takes to see that it is hidden without fetching its corners.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binned {
    pub corners: [u32; 3],
    pub draw_index: u32,
    /// The first and the last sample that it may touch.
    pub columns: [u16; 2],
    pub rows: [u16; 2],
    pub nearest: f32,
}

#[derive(Clone, Debug, Default)]
struct BandBin {
    /// The triangles that face the eye, then the triangles that face away.
    sides: [Vec<Binned>; 2],
    /// How far they reach, in samples.
    left: u16,
    right: u16,
}

/// The triangles of one task. Its lists serve frame after frame.
#[derive(Debug, Default)]
pub(super) struct Bins {
    bands: Vec<BandBin>,
    /// Corners made by the near plane. They are numbered after the model's.
    cut_corners: Vec<Corner>,
    /// The right edge of the frame, in samples.
    right_edge: f32,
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
fn tasks<'a>(pose: &'a Pose, draws: &'a [Draw], starts: &[u32]) -> Vec<Vec<Piece<'a>>> {
    let mut tasks: Vec<Vec<Piece>> = Vec::new();
    let mut filled = 0;
    for (draw_index, draw) in (0..).zip(draws) {
        for triangles in pose.mesh(draw).triangles.chunks(CHUNK) {
            let piece = Piece { draw, draw_index, start: starts[draw_index as usize], triangles };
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

/// Fills `all` afresh. The corners that the near plane makes are added to those that are `placed`.
/// `first_draw` is the place of `draws` among all that are placed.
pub(super) fn bin_triangles(
    pose: &Pose,
    draws: &[Draw],
    first_draw: usize,
    placed: &mut Placed,
    all: &mut Vec<Bins>,
) {
    let tasks = tasks(pose, draws, &placed.starts[first_draw..]);
    all.resize_with(tasks.len(), Bins::default);
    all.par_iter_mut().zip(tasks).for_each(|(bins, pieces)| bins.fill(pose, &pieces, placed));
    let corners = &mut placed.corners;
    let first_cut = corners.len() as u32;
    for bins in all.iter_mut().filter(|bins| !bins.cut_corners.is_empty()) {
        let shift = corners.len() as u32 - first_cut;
        let triangles = bins.bands.iter_mut().flat_map(|band| &mut band.sides).flatten();
        for index in triangles.flat_map(|binned| &mut binned.corners).filter(|index| **index >= first_cut) {
            *index += shift;
        }
        corners.append(&mut bins.cut_corners);
    }
}

/// Each coordinate rounded down, and held within 0 and 65,535.
#[inline]
fn whole_samples(coordinates: Vec4) -> [u16; 4] {
    /// With this taken off, rounding to the nearest rounds a snapped coordinate down.
    const JUST_UNDER_HALF: f32 = 0.499;
    let rounded = (coordinates - JUST_UNDER_HALF).max(Vec4::ZERO).min(Vec4::splat(u16::MAX.into())) + ROUNDER;
    rounded.to_array().map(|coordinate| coordinate.to_bits() as u16)
}

impl Bins {
    fn fill(&mut self, pose: &Pose, pieces: &[Piece], placed: &Placed) {
        self.right_edge = sample_size(pose.size).x as f32;
        self.bands.resize_with((pose.size.y as usize).div_ceil(BAND), BandBin::default);
        for band in &mut self.bands {
            band.sides.iter_mut().for_each(Vec::clear);
            band.left = u16::MAX;
            band.right = 0;
        }
        for piece in pieces {
            for triangle in piece.triangles {
                let triangle = triangle.map(|index| index + piece.start);
                let [a, b, c] = triangle.map(|index| placed.positions[index as usize]);
                // A corner before the near plane has no position.
                if (a + b + c).w.is_nan() {
                    self.add_cut(pose, piece, triangle, &placed.corners);
                } else {
                    self.add(piece, triangle, [a, b, c]);
                }
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, piece: &Piece, triangle: [u32; 3], [a, b, c]: [Vec4; 3]) {
        const BAND_ROWS: usize = BAND * SAMPLES;
        let faces_away = (b.x - a.x) * (c.y - a.y) > (c.x - a.x) * (b.y - a.y);
        if piece.draw.culls != 0 && faces_away {
            return;
        }
        let low = a.min(b).min(c);
        let high = a.max(b).max(c);
        // The rows are those whose centres it spans; many small triangles span none.
        let [left, top, right, bottom] =
            whole_samples(Vec4::new(low.x, low.y, high.x, high.y) + Vec4::new(0.0, 0.498, 0.0, 0.5));
        if top == bottom || high.x < 0.0 || low.x > self.right_edge {
            return;
        }
        let binned = Binned {
            corners: triangle,
            draw_index: piece.draw_index,
            columns: [left, right],
            rows: [top, bottom - 1],
            nearest: high.z,
        };
        let first_band = usize::from(top).saturating_sub(BORDER_SAMPLES) / BAND_ROWS;
        let last_band = usize::from(bottom - 1) / BAND_ROWS;
        for index in first_band..self.bands.len().min(last_band + 1) {
            let band = &mut self.bands[index];
            band.sides[usize::from(faces_away)].push(binned);
            band.left = band.left.min(left);
            band.right = band.right.max(right);
        }
    }

    /// Adds what lies beyond the near plane of a triangle that crosses it.
    fn add_cut(&mut self, pose: &Pose, piece: &Piece, triangle: [u32; 3], corners: &[Corner]) {
        let draw = piece.draw;
        let to_clip = to_samples(pose);
        let ends = triangle.map(|index| {
            let point = draw
                .matrix()
                .transform_point3(pose.mesh(draw).vertices[(index - piece.start) as usize].position);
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
            self.add(piece, fan.map(|index| (corners.len() + index) as u32), positions);
        }
    }

    /// The columns of samples that are touched in a band.
    pub fn columns(&self, band: usize) -> RangeInclusive<usize> {
        let BandBin { left, right, .. } = self.bands[band];
        left.into()..=right.into()
    }

    pub fn facing_eye(&self, band: usize) -> &[Binned] {
        &self.bands[band].sides[0]
    }

    pub fn facing_away(&self, band: usize) -> &[Binned] {
        &self.bands[band].sides[1]
    }
}
