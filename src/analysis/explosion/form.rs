//! The axes that a part's own shape gives it, however it is tilted in its file.

use glam::{IVec3, Mat3, Vec3};
use hashbrown::HashMap;

use crate::scene::Moments;

/// Normals are rounded to this many steps a unit, to find those that many faces share.
const NORMAL_STEPS: f32 = 64.0;
/// Opposite normals count as one. Each is turned towards this direction, which no usual face is square to.
const FACING: Vec3 = Vec3::new(0.31, 0.54, 0.78);
/// A part has a frame if its largest flat has this share of its area. The second needs less.
const MAIN_FLAT: f32 = 0.015;
const SECOND_FLAT: f32 = 0.001;
/// Directions are square to each other under this cosine, and parallel above that.
const SQUARE: f32 = 0.01;
const PARALLEL: f32 = 0.996;
/// A part is round if this share of its area wraps around an axis.
const MOSTLY_WRAPPED: f32 = 0.35;
/// A part that spreads evenly about an axis is round if this share of its sides does. A square bar is not.
const SIDES_WRAPPED: f32 = 0.3;
/// With a flat of this share of its area, a part's axis must be one of its frame.
const TELLING_FLAT: f32 = 0.1;

/// All the faces that have one normal.
#[derive(Clone, Copy)]
struct Flat {
    normal: Vec3,
    /// Their share of the part's area.
    share: f32,
}

/// The largest first.
fn flats(faces: impl Iterator<Item = [Vec3; 3]>) -> Vec<Flat> {
    let mut sums: HashMap<IVec3, Vec3> = HashMap::new();
    for [a, b, c] in faces {
        let across = (b - a).cross(c - a);
        let across = across * across.dot(FACING).signum();
        if let Some(normal) = across.try_normalize() {
            *sums.entry((normal * NORMAL_STEPS).round().as_ivec3()).or_default() += across;
        }
    }
    let mut sums: Vec<(IVec3, Vec3)> = sums.into_iter().collect();
    sums.sort_by(|a, b| b.1.length().total_cmp(&a.1.length()).then(a.0.to_array().cmp(&b.0.to_array())));
    let total: f32 = sums.iter().map(|(_, sum)| sum.length()).sum();
    sums.iter()
        .map(|(_, sum)| Flat { normal: sum.normalize_or(Vec3::Z), share: sum.length() / total })
        .collect()
}

fn frame(flats: &[Flat]) -> Option<[Vec3; 3]> {
    let first = flats.first().filter(|flat| flat.share >= MAIN_FLAT)?.normal;
    let square = flats.iter().find(|flat| flat.share >= SECOND_FLAT && flat.normal.dot(first).abs() < SQUARE);
    let second =
        square.map_or(first.any_orthonormal_vector(), |flat| flat.normal.reject_from(first).normalize());
    Some([first, second, first.cross(second)])
}

/// The shares of a part's area that run along an axis.
struct Sides {
    all: f32,
    /// Without the flats that face along the frame.
    wrapped: f32,
}

fn sides(flats: &[Flat], frame: [Vec3; 3], axis: Vec3) -> Sides {
    let along = flats.iter().filter(|flat| flat.normal.dot(axis).abs() < SQUARE);
    let is_wrapped = |flat: &&Flat| frame.iter().all(|&other| flat.normal.dot(other).abs() < PARALLEL);
    Sides {
        all: along.clone().map(|flat| flat.share).sum(),
        wrapped: along.filter(is_wrapped).map(|flat| flat.share).sum(),
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    /// Three directions square to each other, if it has flat faces.
    pub frame: Option<[Vec3; 3]>,
    /// The axis of a bolt, a nut, a shaft or a wheel.
    pub round_axis: Option<Vec3>,
}

impl Form {
    pub fn of(faces: impl Iterator<Item = [Vec3; 3]>, moments: Moments) -> Self {
        let flats = flats(faces);
        let even_axis = moments.round_axis();
        let Some(frame) = frame(&flats) else { return Self { frame: None, round_axis: even_axis } };
        // Faces give an axis far more exactly than moments do.
        let exact = even_axis.and_then(|even| frame.into_iter().find(|axis| axis.dot(even).abs() > PARALLEL));
        let round_axis = match exact {
            Some(axis) => {
                let sides = sides(&flats, frame, axis);
                (sides.wrapped >= SIDES_WRAPPED * sides.all).then_some(axis)
            }
            None if even_axis.is_some() && flats[0].share < TELLING_FLAT => even_axis,
            None => frame.into_iter().find(|&axis| sides(&flats, frame, axis).wrapped >= MOSTLY_WRAPPED),
        };
        Self { frame: Some(frame), round_axis }
    }
}

/// An axis from faces is a known one above this cosine.
const SAME_AXIS: f32 = 0.999_995;

/// The lines along which parts may move. Parts that agree on one share it, and the model's own come first.
#[derive(Debug)]
pub(super) struct Axes {
    /// Each turns its axis into z.
    rotations: Vec<Mat3>,
}

impl Axes {
    pub const OF_MODEL: [usize; 3] = [0, 1, 2];

    pub fn new() -> Self {
        let mut axes = Self { rotations: Vec::new() };
        axes.add_frame(Vec3::AXES);
        axes
    }

    fn add(&mut self, along: Vec3, across: Vec3, same_above: f32) -> usize {
        let known = self.rotations.iter().position(|known| known.row(2).dot(along).abs() > same_above);
        known.unwrap_or_else(|| {
            let along = along * along[along.abs().max_position()].signum();
            self.rotations.push(Mat3::from_cols(across, along.cross(across), along).transpose());
            self.rotations.len() - 1
        })
    }

    pub fn add_frame(&mut self, frame: [Vec3; 3]) -> [usize; 3] {
        [0, 1, 2].map(|index| self.add(frame[index], frame[(index + 1) % 3], SAME_AXIS))
    }

    /// The axis of a round part. If only its moments tell that, a known axis nearby is more exact.
    pub fn add_round(&mut self, form: Form) -> Option<usize> {
        let along = form.round_axis?;
        let is_exact = form.frame.is_some_and(|frame| frame.contains(&along));
        Some(self.add(along, along.any_orthonormal_vector(), if is_exact { SAME_AXIS } else { PARALLEL }))
    }

    /// Turns the axis into z.
    pub fn rotation(&self, axis: usize) -> Mat3 {
        self.rotations[axis]
    }

    pub fn vector(&self, direction: Direction) -> Vec3 {
        self.rotations[direction.axis].row(2) * direction.sign()
    }
}

/// One way along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Direction {
    pub axis: usize,
    pub is_backwards: bool,
}

impl Direction {
    pub fn along(axes: &[usize]) -> impl Iterator<Item = Self> {
        axes.iter().flat_map(|&axis| [false, true].map(|is_backwards| Self { axis, is_backwards }))
    }

    pub fn reversed(self) -> Self {
        Self { is_backwards: !self.is_backwards, ..self }
    }

    pub fn sign(self) -> f32 {
        if self.is_backwards { -1.0 } else { 1.0 }
    }
}
