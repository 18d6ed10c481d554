//! Slices of a label volume, turned as radiologists see them.
//!
//! They follow the planes of the first layer's voxels, so no label is resampled unless it has a grid of its own.
//!
//! A slice is cut when the figure is prepared, and is then an ordinary mask. All slices of a plane have one frame, so
//! labels stay steady from one slice to the next.

use std::cmp::Reverse;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DMat3, DVec3, IVec3, UVec2};
use mixlabel_core::geometry::Rect;
use mixlabel_core::ids::{ID_COUNT, MAX_PIXELS_A_SIDE, check_size};
use rayon::prelude::*;

use super::{Grid, LabelVolume, Scan, VoxelBox};
use crate::error::cause_of;
use crate::options::{Plane, Slice};
use crate::scene::{Orientation, PartEntry, PartTable, Segmentation};

const PLANES: [Plane; 3] = [Plane::Axial, Plane::Coronal, Plane::Sagittal];
/// A plane whose pixels are more than this many times as long as wide is taken only if it is asked for.
const MAX_STRETCH: f64 = 2.5;
/// Two axes with a lesser cosine count as square to each other.
const MIN_SHEAR: f64 = 0.002;
/// A sheared slice has at most this many pixels along a voxel.
const MAX_SUBDIVISION: f64 = 8.0;

impl Plane {
    /// In LPS space: the directions to the right of its picture and down it, and the one across its slices.
    fn directions(self) -> [DVec3; 3] {
        match self {
            Self::Axial => [DVec3::X, DVec3::Y, DVec3::Z],
            Self::Coronal => [DVec3::X, DVec3::NEG_Z, DVec3::Y],
            Self::Sagittal => [DVec3::Y, DVec3::NEG_Z, DVec3::X],
        }
    }
}

/// A grid with the same slices, whose axes run right, down and across them. The last keeps the file's numbers.
fn turned(grid: &Grid, plane: Plane) -> Grid {
    let to_indices = grid.axes().directions.transpose();
    let [right, down, across] = plane.directions().map(|direction| to_indices * direction);
    let to_own = DMat3::from_cols(right, down, across.abs());
    let size = (to_own.transpose() * grid.size.as_dvec3()).abs().as_uvec3();
    let mut to_patient = grid.to_patient * DAffine3::from_mat3(to_own);
    remove_shear(&mut to_patient.matrix3, plane);
    Grid { size, to_patient }
}

/// Makes the pixels of a slice rectangles, which they are not under a tilted gantry. Of the first two axes, the one
/// that is nearer to its direction in the patient stays.
fn remove_shear(steps: &mut DMat3, plane: Plane) {
    let [right, down] = [steps.x_axis, steps.y_axis].map(DVec3::normalize);
    if right.dot(down).abs() < MIN_SHEAR {
        return;
    }
    let [true_right, true_down, _] = plane.directions();
    let kept = usize::from(right.dot(true_right) <= down.dot(true_down));
    let along = steps.col(kept);
    let across = steps.col(1 - kept).reject_from(along);
    *steps.col_mut(1 - kept) = across;
    // Each row of voxels is shifted along the axis that stays, by less than a thick voxel.
    *steps.col_mut(kept) /= (along.length() / across.length()).round().clamp(1.0, MAX_SUBDIVISION);
}

/// The pixels that a part has in a slice.
#[derive(Clone, Copy)]
struct Presence {
    id: u16,
    pixels: u32,
}

/// All the slices in one plane.
struct Stack {
    /// Only its place counts; what is shown of it is `shown`.
    grid: Grid,
    shown: VoxelBox,
    /// For each layer, the box around its labels.
    labelled: Vec<VoxelBox>,
    /// What each slice has, from the first on.
    census: OnceLock<Vec<Vec<Presence>>>,
}

impl Stack {
    fn new(
        volume: &LabelVolume,
        boxes: &[VoxelBox],
        scan: Option<&Scan>,
        plane: Plane,
    ) -> Result<Self, String> {
        let grid = turned(&volume.layers[0].grid, plane);
        let layers = volume.layers.iter().zip(boxes);
        let labelled =
            layers.map(|(layer, &own)| if own.is_empty() { own } else { own.seen_in(&layer.grid, &grid) });
        let labelled: Vec<VoxelBox> = labelled.collect();
        let mut shown = labelled.iter().copied().fold(VoxelBox::EMPTY, VoxelBox::union);
        if let Some(scan) = scan {
            let scanned = VoxelBox::all_of(&scan.grid).seen_in(&scan.grid, &grid);
            if shown.is_empty() {
                shown = scanned;
            }
            if scanned.intersection(shown).is_empty() {
                return Err(
                    "none of its labels lies within the scan, so the two are not in the same space".into()
                );
            }
            shown = shown.union(VoxelBox {
                low: scanned.low.with_z(shown.low.z),
                high: scanned.high.with_z(shown.high.z),
            });
        }
        shown.low.z = shown.low.z.min(0);
        shown.high.z = shown.high.z.max(grid.size.z as i32 - 1);
        if shown.size().z > MAX_PIXELS_A_SIDE {
            return Err("its masks lie too far apart to be in the same space".into());
        }
        check_size(shown.size().truncate()).map_err(cause_of)?;
        Ok(Self { grid, shown, labelled, census: OnceLock::new() })
    }

    fn numbers(&self) -> RangeInclusive<i32> {
        self.shown.low.z..=self.shown.high.z
    }

    /// The grid of one slice.
    fn plane(&self, number: i32) -> Grid {
        let corner = DAffine3::from_translation(self.shown.low.with_z(number).as_dvec3());
        Grid { size: self.shown.size().with_z(1), to_patient: self.grid.to_patient * corner }
    }

    /// Whether its slices are worth looking at unasked: their pixels are about square, and they are no mere strips.
    fn is_fine(&self) -> bool {
        let pixel = self.grid.spacing().truncate();
        pixel.max_element() <= MAX_STRETCH * pixel.min_element()
            && self.grid.size.truncate().min_element() > 1
    }
}

/// One slice, ready to be drawn.
#[derive(Clone)]
pub(crate) struct CutSlice {
    pub plane: Plane,
    pub number: i32,
    /// The slice numbers that the volume has in this plane.
    pub numbers: RangeInclusive<i32>,
    pub mask: Arc<Segmentation>,
    /// `None` if the file does not tell it.
    pub orientation: Option<Orientation>,
    /// From the file's coordinates to the mask's pixels, and to slices from this one.
    pub from_file: DAffine3,
    /// The width of a pixel, in the file's unit.
    pub pixel_width: f64,
}

pub(crate) struct SliceStacks {
    pub volume: LabelVolume,
    /// The length of the file's unit, if it states one.
    pub metres_a_unit: Option<f64>,
    scan: Option<Scan>,
    /// In the order of [`PLANES`].
    stacks: Vec<Stack>,
    /// By id. Where parts overlap, the smaller is shown.
    part_sizes: Vec<f64>,
}

impl SliceStacks {
    pub fn new(volume: LabelVolume, scan: Option<Scan>, metres_a_unit: Option<f64>) -> Result<Self, String> {
        let boxes: Vec<VoxelBox> = volume.layers.iter().map(super::Layer::labelled_box).collect();
        let stacks = PLANES.iter().map(|&plane| Stack::new(&volume, &boxes, scan.as_ref(), plane));
        let stacks = stacks.collect::<Result<_, _>>()?;
        let mut part_sizes = vec![0.0; ID_COUNT];
        for layer in &volume.layers {
            let voxel = layer.grid.spacing().element_product();
            for run in layer.ids.chunk_by(|a, b| a == b) {
                part_sizes[usize::from(run[0])] += run.len() as f64 * voxel;
            }
        }
        part_sizes[0] = f64::INFINITY;
        Ok(Self { volume, metres_a_unit, scan, stacks, part_sizes })
    }

    /// Whether its file says how the patient lies.
    pub fn is_patient(&self) -> bool {
        self.volume.axes.is_anatomical()
    }

    fn file_to_voxels(&self, grid: &Grid) -> DAffine3 {
        grid.to_patient.inverse() * DAffine3::from_scale(self.volume.axes.signs_in_lps())
    }

    /// Half the diagonal of what is shown, in the file's unit.
    pub fn radius(&self) -> f64 {
        let stack = &self.stacks[0];
        (stack.grid.spacing() * stack.shown.size().as_dvec3()).length() / 2.0
    }

    /// How far a point of the file lies outside what is shown.
    pub fn distance(&self, position: DVec3) -> f64 {
        let Stack { grid, shown, .. } = &self.stacks[0];
        let voxel = self.file_to_voxels(grid).transform_point3(position);
        let nearest = voxel.max(shown.low.as_dvec3() - 0.5).min(shown.high.as_dvec3() + 0.5);
        ((voxel - nearest) * grid.spacing()).length()
    }

    fn stack(&self, plane: Plane) -> &Stack {
        &self.stacks[PLANES.iter().position(|&own| own == plane).unwrap_or(0)]
    }

    /// The ids of a slice, row after row, without the parts that `is_hidden`.
    fn pixels(&self, stack: &Stack, number: i32, is_hidden: impl Fn(u16) -> bool) -> Vec<u16> {
        let size = stack.shown.size().truncate();
        let mut pixels = vec![0; size.element_product() as usize];
        for (layer, labelled) in self.volume.layers.iter().zip(&stack.labelled) {
            if !(labelled.low.z..=labelled.high.z).contains(&number) {
                continue;
            }
            let to_layer = layer.grid.to_patient.inverse() * stack.grid.to_patient;
            for y in labelled.low.y..=labelled.high.y {
                let row = &mut pixels[(y - stack.shown.low.y) as usize * size.x as usize..];
                for x in labelled.low.x..=labelled.high.x {
                    let point = to_layer.transform_point3(IVec3::new(x, y, number).as_dvec3());
                    let id = layer.grid.nearest(point).map_or(0, |index| layer.ids[index]);
                    let pixel = &mut row[(x - stack.shown.low.x) as usize];
                    if self.part_sizes[usize::from(id)] < self.part_sizes[usize::from(*pixel)]
                        && !is_hidden(id)
                    {
                        *pixel = id;
                    }
                }
            }
        }
        pixels
    }

    fn presences(&self, stack: &Stack, number: i32) -> Vec<Presence> {
        let mut counts = std::collections::BTreeMap::new();
        for run in self.pixels(stack, number, |_| false).chunk_by(|a, b| a == b).filter(|run| run[0] != 0) {
            *counts.entry(run[0]).or_insert(0) += run.len() as u32;
        }
        counts.into_iter().map(|(id, pixels)| Presence { id, pixels }).collect()
    }

    /// The slice of a plane with the most points and then the most parts that want a label, and those two counts. Of
    /// equals, it is the one where the parts are largest, and then the middle one.
    fn fullest(&self, plane: Plane, part_table: &PartTable) -> (i32, [usize; 2]) {
        let stack = self.stack(plane);
        let census = stack
            .census
            .get_or_init(|| stack.numbers().map(|number| self.presences(stack, number)).collect());
        let is_wanted = |part: &&Presence| part_table.get(part.id.into()).is_some_and(PartEntry::wants_label);
        let to_voxels = self.file_to_voxels(&stack.grid);
        let points = part_table.points().iter().filter(|entry| entry.wants_label());
        let numbers_of_points: Vec<i32> = points
            .filter_map(|entry| Some((to_voxels.transform_point3(entry.position?).z + 0.5).floor() as i32))
            .collect();
        let scores: Vec<([usize; 2], u32)> = stack
            .numbers()
            .zip(census)
            .map(|(number, parts)| {
                let point_count = numbers_of_points.iter().filter(|&&own| own == number).count();
                let wanted = parts.iter().filter(is_wanted);
                ([point_count, wanted.clone().count()], wanted.map(|part| part.pixels).sum())
            })
            .collect();
        let best = scores.iter().copied().max().unwrap_or_default();
        let mut equals: Vec<i32> = stack
            .numbers()
            .zip(scores)
            .filter(|(_, score)| *score == best)
            .map(|(number, _)| number)
            .collect();
        // The same slice must win in whichever order the file stores them.
        if stack.grid.to_patient.matrix3.z_axis.dot(plane.directions()[2]) < 0.0 {
            equals.reverse();
        }
        (equals[equals.len() / 2], best.0)
    }

    fn fullest_plane(&self, part_table: &PartTable) -> Plane {
        let mut planes = PLANES.to_vec();
        if planes.iter().any(|&plane| self.stack(plane).is_fine()) {
            planes.retain(|&plane| self.stack(plane).is_fine());
        }
        let counts: Vec<[usize; 2]> =
            planes.par_iter().map(|&plane| self.fullest(plane, part_table).1).collect();
        let first_fullest = planes.into_iter().zip(counts).min_by_key(|(_, count)| Reverse(*count));
        first_fullest.map_or(Plane::Axial, |(plane, _)| plane)
    }

    pub fn cut(&self, slice: Slice, part_table: &PartTable) -> Result<CutSlice, String> {
        let plane = slice.plane.unwrap_or_else(|| self.fullest_plane(part_table));
        let stack = self.stack(plane);
        let number = slice.number.unwrap_or_else(|| self.fullest(plane, part_table).0);
        let numbers = stack.numbers();
        if !numbers.contains(&number) {
            let name = plane.name();
            return Err(format!(
                "there is no {name} slice {number}; they run from {} to {}",
                numbers.start(),
                numbers.end()
            ));
        }
        let grid = stack.plane(number);
        let size: UVec2 = grid.size.truncate();
        let is_hidden = |id: u16| part_table.get(id.into()).is_some_and(|entry| entry.hidden);
        let background = self.scan.as_ref().and_then(|scan| scan.picture(&grid));
        let mut mask = Segmentation::new(size, self.pixels(stack, number, is_hidden), background);
        // All slices of a plane have one frame, so that nothing moves as one goes through them.
        mask.extent = Rect::of_size(size);
        let pixel = grid.spacing().truncate();
        mask.pixel_shape = pixel / pixel.min_element();
        let axes = grid.to_patient.matrix3;
        let orientation = Orientation { right: axes.x_axis.normalize(), up: -axes.y_axis.normalize() };
        let orientation = self.is_patient().then_some(orientation);
        let from_file = DAffine3::from_translation(DVec3::new(0.5, 0.5, 0.0)) * self.file_to_voxels(&grid);
        Ok(CutSlice {
            plane,
            number,
            numbers,
            mask: Arc::new(mask),
            orientation,
            from_file,
            pixel_width: pixel.x,
        })
    }
}
