//! Label volumes, and the surfaces and slices that are made of them.

mod scan;
mod slices;

use std::collections::BTreeMap;

use glam::{DAffine3, DMat3, DVec3, DVec4, IVec3, UVec3};

pub(crate) use self::scan::Scan;
pub(crate) use self::slices::{CutSlice, SliceStacks};
use super::posture::AxesClaim;
use crate::options::Axes;

/// Where voxels lie. Their first index runs fastest in memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    pub size: UVec3,
    /// From a voxel's indices to its centre, in LPS space.
    pub to_patient: DAffine3,
}

/// Labels that do not overlap.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub grid: Grid,
    /// 0 is the background.
    pub ids: Vec<u16>,
}

#[derive(Debug)]
pub(crate) struct LabelVolume {
    /// At least one. A part lies in only one of them.
    pub layers: Vec<Layer>,
    /// The axes of its file.
    pub axes: AxesClaim,
}

impl Grid {
    pub fn voxel_count(&self) -> usize {
        self.size.as_usizevec3().element_product()
    }

    /// The distance between voxels along each of its axes.
    pub fn spacing(&self) -> DVec3 {
        DVec3::from_array([0, 1, 2].map(|axis| self.to_patient.matrix3.col(axis).length()))
    }

    pub fn axes(&self) -> Axes {
        Axes::nearest(self.to_patient.matrix3)
    }

    /// The grid with its axes along these, unless they are so already.
    pub fn pointing(self, axes: Axes) -> Self {
        if self.axes() == axes {
            return self;
        }
        Self {
            to_patient: DAffine3::from_mat3(axes.directions * DMat3::from_diagonal(self.spacing())),
            ..self
        }
    }

    /// Whether the two fill the same box, in whichever order they store their voxels.
    pub fn covers_same_box(&self, other: &Self) -> bool {
        VoxelBox::all_of(self).seen_in(self, other) == VoxelBox::all_of(other)
    }

    /// `None` outside.
    #[inline]
    pub fn index(&self, voxel: IVec3) -> Option<usize> {
        let voxel = voxel.as_uvec3();
        voxel.cmplt(self.size).all().then(|| {
            (voxel.z as usize * self.size.y as usize + voxel.y as usize) * self.size.x as usize
                + voxel.x as usize
        })
    }

    /// The voxel that a point lies in, which is given in indices.
    #[inline]
    fn nearest(&self, point: DVec3) -> Option<usize> {
        // A cast rounds towards zero, and is faster than `floor`.
        self.index((point + 1.5).as_ivec3().saturating_sub(IVec3::ONE))
    }

    /// Whether the two have the same voxels, but for rounding.
    pub fn matches(&self, other: &Self) -> bool {
        const TOLERANCE: f64 = 0.01;
        let to_other = other.to_patient.inverse() * self.to_patient;
        let corners = VoxelBox::all_of(self).corners();
        self.size == other.size
            && corners.iter().all(|&corner| to_other.transform_point3(corner).abs_diff_eq(corner, TOLERANCE))
    }
}

/// Voxels from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
struct VoxelBox {
    low: IVec3,
    high: IVec3,
}

impl VoxelBox {
    const EMPTY: Self = Self { low: IVec3::MAX, high: IVec3::MIN };
    /// No box reaches farther from its grid than this many voxels.
    const REACH: f64 = 1e6;

    fn all_of(grid: &Grid) -> Self {
        Self { low: IVec3::ZERO, high: grid.size.as_ivec3() - 1 }
    }

    fn is_empty(self) -> bool {
        self.low.cmpgt(self.high).any()
    }

    fn size(self) -> UVec3 {
        (self.high - self.low + 1).as_uvec3()
    }

    fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn intersection(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// The outer corners of its voxels.
    fn corners(self) -> [DVec3; 8] {
        let low = self.low.as_dvec3() - 0.5;
        let high = self.high.as_dvec3() + 0.5;
        std::array::from_fn(|bits| DVec3::select([1, 2, 4].map(|bit| bits & bit != 0).into(), high, low))
    }

    /// The voxels of another grid that it reaches into.
    fn seen_in(self, own: &Grid, other: &Grid) -> Self {
        const SLIVER: f64 = 0.01;
        let to_other = other.to_patient.inverse() * own.to_patient;
        let voxel = |point: DVec3| {
            point.round().max(DVec3::splat(-Self::REACH)).min(DVec3::splat(Self::REACH)).as_ivec3()
        };
        let corners = self.corners().map(|corner| to_other.transform_point3(corner));
        let boxes = corners.map(|corner| Self { low: voxel(corner + SLIVER), high: voxel(corner - SLIVER) });
        let reached = boxes.into_iter().fold(Self::EMPTY, Self::union);
        Self { high: reached.high.max(reached.low), ..reached }
    }
}

impl Layer {
    /// Each row of voxels, with its first voxel.
    fn rows(&self) -> impl Iterator<Item = (IVec3, &[u16])> {
        let size = self.grid.size.as_ivec3();
        (0..).map(move |row| IVec3::new(0, row % size.y, row / size.y)).zip(self.ids.chunks(size.x as usize))
    }

    /// The box around all but the background.
    fn labelled_box(&self) -> VoxelBox {
        let boxes = self.rows().filter_map(|(start, row)| {
            let first = row.iter().position(|&id| id != 0)?;
            let last = row.iter().rposition(|&id| id != 0)?;
            Some(VoxelBox { low: start.with_x(first as i32), high: start.with_x(last as i32) })
        });
        boxes.fold(VoxelBox::EMPTY, VoxelBox::union)
    }

    /// Adds the voxels of each id to `counts`.
    pub fn count_voxels(&self, counts: &mut [u32]) {
        for run in self.ids.chunk_by(|a, b| a == b) {
            counts[usize::from(run[0])] += run.len() as u32;
        }
    }

    /// With only one voxel of background around its labels, of which it must have some.
    fn cropped(&self) -> Self {
        let labelled = self.labelled_box();
        let kept = VoxelBox { low: labelled.low - 1, high: labelled.high + 1 }
            .intersection(VoxelBox::all_of(&self.grid));
        let is_kept =
            |start: IVec3| start.with_x(kept.low.x).clamp(kept.low, kept.high) == start.with_x(kept.low.x);
        let rows = self.rows().filter(|(start, _)| is_kept(*start));
        let ids =
            rows.flat_map(|(_, row)| &row[kept.low.x as usize..=kept.high.x as usize]).copied().collect();
        let to_patient = self.grid.to_patient * DAffine3::from_translation(kept.low.as_dvec3());
        Self { grid: Grid { size: kept.size(), to_patient }, ids }
    }

    fn has_room_for(&self, other: &Self) -> bool {
        self.grid.matches(&other.grid)
            && self.ids.iter().zip(&other.ids).all(|(&own, &new)| own == 0 || new == 0)
    }
}

impl LabelVolume {
    /// Parts that fit into the first layer go there, so that they share their surfaces with their neighbours.
    /// The layer must have a label.
    pub fn add(&mut self, layer: Layer) {
        match self.layers.first_mut() {
            None => self.layers.push(layer),
            Some(first) if first.has_room_for(&layer) => {
                first.ids.iter_mut().zip(layer.ids).for_each(|(own, new)| *own |= new);
            }
            Some(_) => self.layers.push(layer.cropped()),
        }
    }

    /// Moves all layers so that the first lies on `grid`, and returns that move.
    pub fn lay_on(&mut self, grid: Grid) -> DAffine3 {
        let change = grid.to_patient * self.layers[0].grid.to_patient.inverse();
        for layer in &mut self.layers {
            layer.grid.to_patient = change * layer.grid.to_patient;
        }
        change
    }

    /// The middle of each part in LPS space, by id.
    pub fn centres(&self) -> BTreeMap<u16, DVec3> {
        // The fourth number counts voxels.
        let mut sums = BTreeMap::<u16, DVec4>::new();
        for layer in &self.layers {
            for (start, row) in layer.rows() {
                let mut x = 0.0;
                for run in row.chunk_by(|a, b| a == b) {
                    let length = run.len() as f64;
                    let middle = start.as_dvec3().with_x(x + (length - 1.0) / 2.0);
                    *sums.entry(run[0]).or_default() +=
                        layer.grid.to_patient.transform_point3(middle).extend(1.0) * length;
                    x += length;
                }
            }
        }
        sums.into_iter().map(|(id, sum)| (id, sum.truncate() / sum.w)).collect()
    }

    pub fn voxel_count(&self) -> usize {
        self.layers.iter().map(|layer| layer.ids.len()).sum()
    }
}
