//! Draws one cluster into a band. Its vertices are projected there and then, so a frame stores none of them, and only
//! those of triangles that may show are lit.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use glam::Vec4;
use mixlabel_core::simd::level;

use super::binning::{Patch, PreparedDraw};
use super::hiding::FarthestDepths;
use super::large::{draw_plain, draw_shaded};
use super::layer::{BandArea, Target};
use super::near_plane::beyond_near_plane;
use super::shading::{Corner, Shader};
use super::small::{RowValues, SmallTriangle};
use super::triangle::Triangle;
use crate::scene::MAX_CLUSTER_VERTICES;

/// A triangle that covers some samples of the band.
#[derive(Clone, Copy, Default)]
struct Candidate {
    corners: [u8; 3],
    patch: Patch,
}

/// The room in which one cluster after another is worked on.
pub(super) struct ClusterPainter {
    corners: [Corner; MAX_CLUSTER_VERTICES],
    candidates: [Candidate; MAX_CLUSTER_VERTICES],
    by_row: RowValues,
}

/// The samples that a triangle may cover in the band, and whether there are any and it faces the right way.
#[inline(always)]
#[expect(clippy::needless_bitwise_bool, reason = "a branch would often be mispredicted")]
fn reach([a, b, c]: [Vec4; 3], band: Patch, culls: bool) -> (Patch, bool) {
    let faces_away = (b.x - a.x) * (c.y - a.y) > (c.x - a.x) * (b.y - a.y);
    let low = a.min(b).min(c);
    let high = a.max(b).max(c);
    let patch = Patch::of_box(Vec4::new(low.x, low.y, high.x, high.y), high.z).within(band);
    (patch, !(patch.is_empty() | (culls & faces_away)))
}

impl ClusterPainter {
    pub fn new() -> Self {
        Self {
            corners: [Corner::default(); MAX_CLUSTER_VERTICES],
            candidates: [Candidate::default(); MAX_CLUSTER_VERTICES],
            by_row: RowValues::NONE,
        }
    }

    /// Returns the samples that it may have changed.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        target: &mut impl Target,
        farthest: &FarthestDepths,
        PreparedDraw { shader, clusters }: &PreparedDraw,
        cluster: u32,
    ) -> Patch {
        let area = farthest.area;
        let cluster = &clusters.list[cluster as usize];
        let vertices = clusters.vertices(cluster);
        let triangles = clusters.local_triangles(cluster);
        let mut is_cut = false;
        for (corner, &vertex) in self.corners.iter_mut().zip(vertices) {
            corner.position = shader.project(vertex);
            is_cut |= corner.is_before_near_plane();
        }
        if is_cut {
            return draw_cut(target, area, shader, clusters.triangles(cluster));
        }

        let count = self.find_candidates(simd, triangles, farthest, shader.draw.culls != 0);
        let candidates = &self.candidates[..count];
        let mut are_used = [0_u64; MAX_CLUSTER_VERTICES / 64];
        for corner in candidates.iter().flat_map(|candidate| candidate.corners) {
            are_used[usize::from(corner / 64)] |= 1 << (corner % 64);
        }
        for (word, mut bits) in are_used.into_iter().enumerate() {
            while bits != 0 {
                let corner = word * 64 + bits.trailing_zeros() as usize;
                shader.light(vertices[corner], &mut self.corners[corner]);
                bits &= bits - 1;
            }
        }

        let mut changed = Patch::NONE;
        for &Candidate { corners: [a, b, c], patch } in candidates {
            let corners =
                [&self.corners[usize::from(a)], &self.corners[usize::from(b)], &self.corners[usize::from(c)]];
            let Some(triangle) = Triangle::new(corners) else { continue };
            let columns = usize::from(patch.columns[0])..usize::from(patch.columns[1]);
            if !shader.is_plain(corners) {
                draw_shaded(simd, target, area, &triangle, shader);
            } else if let Some(small) = SmallTriangle::new(&triangle, columns, shader.draw) {
                small.draw(simd, target, area, &mut self.by_row);
            } else {
                draw_plain(simd, target, area, &triangle, shader.draw);
            }
            changed = changed.joined(patch);
        }
        changed
    }

    /// Lists the triangles that may show, without a branch for each, and returns their number.
    #[inline(always)]
    fn find_candidates<S: Simd>(
        &mut self,
        simd: S,
        triangles: &[[u8; 3]],
        farthest: &FarthestDepths,
        culls: bool,
    ) -> usize {
        let band = farthest.area.patch();
        let position = |corner: u8| self.corners[usize::from(corner)].position;
        let mut in_band = 0;
        for &[a, b, c] in triangles {
            let (patch, may_show) = reach([position(a), position(b), position(c)], band, culls);
            self.candidates[in_band] = Candidate { corners: [a, b, c], patch };
            in_band += usize::from(may_show);
        }
        let mut count = 0;
        for index in 0..in_band {
            let candidate = self.candidates[index];
            self.candidates[count] = candidate;
            count += usize::from(!farthest.hide(simd, candidate.patch));
        }
        count
    }
}

/// Draws the few triangles of a cluster that reaches before the near plane. Returns the samples that it may have changed.
#[inline(never)]
fn draw_cut(
    target: &mut impl Target,
    area: &BandArea,
    shader: &Shader,
    triangles: impl Iterator<Item = [u32; 3]>,
) -> Patch {
    let mut changed = Patch::NONE;
    for triangle in triangles {
        let outline = beyond_near_plane(shader, triangle);
        for last in 2..outline.len() {
            let corners = [&outline[0], &outline[last - 1], &outline[last]];
            let (patch, may_show) =
                reach(corners.map(|corner| corner.position), area.patch(), shader.draw.culls != 0);
            if may_show && let Some(triangle) = Triangle::new(corners) {
                dispatch!(level(), simd => {
                    if shader.is_plain(corners) {
                        draw_plain(simd, target, area, &triangle, shader.draw);
                    } else {
                        draw_shaded(simd, target, area, &triangle, shader);
                    }
                });
                changed = changed.joined(patch);
            }
        }
    }
    changed
}
