//! The twin of the vertex stage of `raster.wgsl`, then clipping and sorting into bands.

use glam::{Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::BAND;
use crate::render::{sample_size, to_samples};
use crate::scene::{Draw, Pose};

const KEY: Vec3A = Vec3A::new(-0.42, 0.57, 0.706);
const HALFWAY: Vec3A = Vec3A::new(-0.227, 0.309, 0.924);
/// Triangles in one parallel task.
const CHUNK: usize = 16_384;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Corner {
    /// In samples, with depth and 1/w. NaN for a corner before the near plane.
    pub position: Vec4,
    pub color: Vec4,
    /// The texture coordinates, the highlight, and the distance beyond the clipping plane.
    pub extra: Vec4,
}

fn on_screen(clip: Vec4, pose: &Pose) -> Vec4 {
    let (half, scale) = (sample_size(pose.size).as_vec2() / 2.0, clip.w.recip());
    // Snapped to a 256th of a sample, as GPUs do.
    let snap = |value: f32| if value.abs() < 16_000.0 { (value + 49_152.0) - 49_152.0 } else { value };
    Vec4::new(
        snap((1.0 + clip.x * scale) * half.x),
        snap((1.0 - clip.y * scale) * half.y),
        clip.z * scale,
        scale,
    )
}

/// Lights and projects the vertices of everything that is drawn.
pub(super) fn place(pose: &Pose, corners: &mut Vec<Corner>) {
    let model = &pose.model;
    corners.resize(model.vertices.len(), Corner::default());
    let mut draws = vec![None; model.batches.len()];
    pose.solid.iter().chain(&pose.ghosts).for_each(|draw| draws[draw.batch as usize] = Some(draw));
    let mut rest = corners.as_mut_slice();
    let pieces: Vec<_> =
        model.batches.iter().filter_map(|batch| rest.split_off_mut(..batch.vertices.len())).collect();
    let to_clip = to_samples(pose);
    pieces.into_par_iter().zip(draws).for_each(|(corners, draw)| {
        let Some(draw) = draw else { return };
        let vertices = &model.vertices[pose.batch(draw).vertices.clone()];
        corners.par_iter_mut().zip(vertices).with_min_len(CHUNK).for_each(|(corner, vertex)| {
            let point = (vertex.position + draw.offset).extend(1.0);
            let towards_eye = if pose.ortho { Vec3A::Z } else { -Vec3A::from_vec4(pose.view * point) };
            let facing = pose.view.transform_vector3a(vertex.normal.into());
            let facing = if facing.dot(towards_eye) >= 0.0 { facing } else { -facing };
            let light = 0.5 + 0.38 * facing.dot(KEY).max(0.0) + 0.19 * facing.z.max(0.0);
            // The floor keeps the power from underflowing, which is slow.
            let highlight = 0.13 * facing.dot(HALFWAY).max(0.5).powi(32);
            let paint = Vec4::from_array(vertex.color.map(f32::from)) / 255.0;
            let tint = if draw.painted == 0 { Vec3::ONE } else { paint.truncate() };
            let clip = to_clip * point;
            *corner = Corner {
                position: if clip.z <= clip.w && clip.w > 0.0 { on_screen(clip, pose) } else { Vec4::NAN },
                color: (Vec4::from(draw.color).truncate() * tint * light).extend(paint.w),
                extra: Vec4::new(vertex.uv.x, vertex.uv.y, highlight, pose.clip.dot(point)),
            };
        });
    });
}

/// Some of the triangles of one draw.
type Piece<'a, 'b> = (&'a Draw, &'b [[u32; 3]]);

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

/// Some triangles, sorted into the bands that they touch.
#[derive(Debug)]
pub(super) struct Work<'a> {
    /// For each band, the triangles that face the eye and those that face away.
    pub bands: Vec<[Vec<Binned<'a>>; 2]>,
    /// Corners made by the near plane. They are numbered after the model's.
    pub cut: Vec<Corner>,
    /// For each band, the first and the last column of samples that is touched.
    spans: Vec<(f32, f32)>,
}

impl<'a> Work<'a> {
    pub fn binned(pose: &Pose, draws: &'a [Draw], corners: &[Corner]) -> Vec<Self> {
        let mut tasks: Vec<Vec<Piece>> = Vec::new();
        let mut filled = CHUNK;
        for draw in draws {
            for triangles in pose.model.triangles[pose.batch(draw).triangles.clone()].chunks(CHUNK) {
                if filled >= CHUNK {
                    tasks.push(Vec::new());
                    filled = 0;
                }
                filled += triangles.len();
                tasks.last_mut().into_iter().for_each(|task| task.push((draw, triangles)));
            }
        }
        let bands = (pose.size.y as usize).div_ceil(BAND);
        let bin = |task: Vec<Piece<'a, '_>>| {
            let mut work = Self {
                bands: vec![Default::default(); bands],
                cut: Vec::new(),
                spans: vec![(f32::MAX, f32::MIN); bands],
            };
            for (draw, triangles) in task {
                for &triangle in triangles {
                    let points = triangle.map(|index| corners[index as usize].position);
                    if points.iter().any(|point| point.w.is_nan()) {
                        work.add_cut(pose, draw, triangle, corners);
                    } else {
                        work.add(pose, draw, triangle, points);
                    }
                }
            }
            work
        };
        tasks.into_par_iter().map(bin).collect()
    }

    #[inline]
    fn add(&mut self, pose: &Pose, draw: &'a Draw, triangle: [u32; 3], [a, b, c]: [Vec4; 3]) {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        // The rows of samples whose centres it spans; many small triangles span none.
        let (top, bottom) = ((low.y + 0.499) as usize, (high.y + 0.5) as usize);
        if top == bottom || high.x < 0.0 || low.x > sample_size(pose.size).x as f32 {
            return;
        }
        let faces_away = (b.x - a.x) * (c.y - a.y) > (c.x - a.x) * (b.y - a.y);
        let binned = Binned {
            corners: triangle,
            draw,
            columns: [low.x as u16, high.x as u16],
            rows: [top as u16, high.y as u16],
            nearest: high.z,
        };
        for band in top.saturating_sub(2) / (2 * BAND)..((bottom - 1) / (2 * BAND) + 1).min(self.bands.len())
        {
            self.bands[band][usize::from(faces_away)].push(binned);
            let span = &mut self.spans[band];
            *span = (span.0.min(low.x), span.1.max(high.x));
        }
    }

    /// Adds what lies beyond the near plane of a triangle that crosses it.
    fn add_cut(&mut self, pose: &Pose, draw: &'a Draw, triangle: [u32; 3], corners: &[Corner]) {
        let to_clip = to_samples(pose);
        let ends = triangle.map(|index| {
            let clip = to_clip * (pose.model.vertices[index as usize].position + draw.offset).extend(1.0);
            (corners[index as usize], clip, clip.w - clip.z)
        });
        let first = self.cut.len();
        for side in 0..3 {
            let (from, to) = (ends[side], ends[(side + 1) % 3]);
            if !from.0.position.w.is_nan() {
                self.cut.push(from.0);
            }
            if from.0.position.w.is_nan() != to.0.position.w.is_nan() {
                // Always from the kept end, so that two triangles cut their shared edge alike.
                let (kept, lost) = if from.0.position.w.is_nan() { (to, from) } else { (from, to) };
                let share = kept.2 / (kept.2 - lost.2);
                self.cut.push(Corner {
                    position: on_screen(kept.1.lerp(lost.1, share), pose),
                    color: kept.0.color.lerp(lost.0.color, share),
                    extra: kept.0.extra.lerp(lost.0.extra, share),
                });
            }
        }
        for last in first + 2..self.cut.len() {
            let fan = [first, last - 1, last];
            self.add(
                pose,
                draw,
                fan.map(|index| (corners.len() + index) as u32),
                fan.map(|index| self.cut[index].position),
            );
        }
    }

    pub fn columns(&self, band: usize) -> (usize, usize) {
        let (low, high) = self.spans[band];
        (low as usize, high.min(1e6) as usize)
    }
}
