//! Draws one cluster into a band. Its vertices are projected there and then, so a frame stores none of them, and only
//! those of triangles that may show are lit.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use mixlabel_core::simd::{level, members};

use super::binning::{BinnedCluster, Patch, PreparedDraw};
use super::hiding::FarthestDepths;
use super::large::{draw_plain, draw_shaded};
use super::layer::{BandArea, Target};
use super::near_plane::beyond_near_plane;
use super::projecting::{Candidate, Projected, faces_away};
use super::shading::{Corner, Shader};
use super::small::{RowValues, SmallTriangle};
use super::triangle::Triangle;
use crate::scene::MAX_CLUSTER_VERTICES;

/// The room in which one cluster after another is worked on.
pub(super) struct ClusterPainter {
    projected: Projected,
    corners: [Corner; MAX_CLUSTER_VERTICES],
    candidates: [Candidate; MAX_CLUSTER_VERTICES],
    by_row: RowValues,
}

impl ClusterPainter {
    pub fn new() -> Self {
        Self {
            projected: Projected::NONE,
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
        binned: &BinnedCluster,
    ) -> Patch {
        let area = farthest.area;
        let cluster = &clusters.list[binned.cluster as usize];
        let vertices = clusters.vertices(cluster);
        let triangles = clusters.local_triangles(cluster);
        if binned.may_cross_near_plane()
            && clusters.positions(cluster).any(|position| shader.project(position).w.is_nan())
        {
            draw_cut(target, area, shader, clusters.triangles(cluster));
            return binned.patch.within(area.patch());
        }
        self.projected.fill(simd, shader, clusters.coordinate_blocks(cluster), area.patch());
        let candidates = self.projected.candidates(
            simd,
            triangles,
            farthest,
            shader.draw.culls != 0,
            &mut self.candidates,
        );

        let mut are_used = [0_u64; MAX_CLUSTER_VERTICES / 64];
        for corner in candidates.iter().flat_map(|candidate| candidate.corners) {
            are_used[usize::from(corner / 64)] |= 1 << (corner % 64);
        }
        for (word, bits) in are_used.into_iter().enumerate() {
            for corner in members(bits).map(|bit| word * 64 + bit) {
                self.corners[corner] = shader.light(vertices[corner], self.projected.position(corner as u8));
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
}

/// Draws a cluster that reaches before the near plane, as few do.
#[inline(never)]
fn draw_cut(
    target: &mut impl Target,
    area: &BandArea,
    shader: &Shader,
    triangles: impl Iterator<Item = [u32; 3]>,
) {
    for triangle in triangles {
        let outline = beyond_near_plane(shader, triangle);
        for last in 2..outline.len() {
            let corners = [&outline[0], &outline[last - 1], &outline[last]];
            let is_culled = shader.draw.culls != 0 && faces_away(corners.map(|corner| corner.position));
            if !is_culled && let Some(triangle) = Triangle::new(corners) {
                dispatch!(level(), simd => {
                    if shader.is_plain(corners) {
                        draw_plain(simd, target, area, &triangle, shader.draw);
                    } else {
                        draw_shaded(simd, target, area, &triangle, shader);
                    }
                });
            }
        }
    }
}
