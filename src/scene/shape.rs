//! Tells whether two surfaces are copies of each other, wherever they lie and however they are stored.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3, Vec3};

use super::Model;
use super::model::Part;

/// Two lengths are equal within this share of themselves, plus this share of the shape's size. That
/// allows for coordinates that a text file has rounded.
const TOLERANCE: f64 = 0.003;
const NOISE: f64 = 0.000_5;
/// A shape is compared with at most this many kinds of nearly its size, which keeps the work linear.
const MAX_RIVALS: usize = 64;
/// A shape is round where one variance is more than this share of the next.
const ROUND: f64 = 0.85;

/// The integrals of 1, of the position and of its square over a surface. Those of several surfaces add up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments {
    pub area: f64,
    first: DVec3,
    second: DMat3,
}

/// What stays the same when a surface is moved, turned or mirrored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    /// The root of its area.
    size: f64,
    /// How far it spreads along each of its principal axes.
    spreads: [f64; 3],
}

fn squared(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// Of a symmetric matrix, by the trigonometric solution of its cubic.
fn eigenvalues(matrix: DMat3) -> [f64; 3] {
    let mean = (matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z) / 3.0;
    let deviation = matrix - DMat3::IDENTITY * mean;
    let scale = (deviation.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>() / 6.0).sqrt();
    if scale == 0.0 {
        return [mean; 3];
    }
    let angle = ((deviation / scale).determinant() / 2.0).clamp(-1.0, 1.0).acos();
    [0.0, 1.0, 2.0].map(|turns| mean + 2.0 * scale * ((angle + turns * TAU) / 3.0).cos())
}

impl Moments {
    pub(super) const ZERO: Self = Self { area: 0.0, first: DVec3::ZERO, second: DMat3::ZERO };

    fn of_triangle(corners: [Vec3; 3]) -> Self {
        let [a, b, c] = corners.map(|corner| corner.as_dvec3());
        let area = (b - a).cross(c - a).length() / 2.0;
        let sum = a + b + c;
        let squares = squared(a) + squared(b) + squared(c) + squared(sum);
        Self { area, first: sum * (area / 3.0), second: squares * (area / 12.0) }
    }

    pub(super) fn total(all: impl Iterator<Item = Self>) -> Self {
        all.fold(Self::ZERO, |sum, one| Self {
            area: sum.area + one.area,
            first: sum.first + one.first,
            second: sum.second + one.second,
        })
    }

    pub(super) fn centroid(self) -> Vec3 {
        (self.first / self.area.max(f64::MIN_POSITIVE)).as_vec3()
    }

    fn covariance(self) -> DMat3 {
        let area = self.area.max(f64::MIN_POSITIVE);
        self.second / area - squared(self.first / area)
    }

    /// The axis about which it spreads alike in all directions, as a shaft or a wheel does.
    pub(super) fn round_axis(self) -> Option<Vec3> {
        let covariance = self.covariance();
        let mut variances = eigenvalues(covariance);
        variances.sort_by(f64::total_cmp);
        let [least, middle, most] = variances;
        let along = match [least > ROUND * middle, middle > ROUND * most] {
            [true, false] => most,
            [false, true] => least,
            _ => return None,
        };
        // The columns of this matrix span the plane across the axis.
        let DMat3 { x_axis, y_axis, z_axis } = (covariance - DMat3::IDENTITY * along) / most;
        let normals = [x_axis.cross(y_axis), y_axis.cross(z_axis), z_axis.cross(x_axis)];
        let longest = normals.into_iter().max_by(|a, b| a.length().total_cmp(&b.length()))?;
        longest.try_normalize().map(|axis| axis.as_vec3())
    }

    pub(super) fn shape(self) -> Shape {
        Shape {
            size: self.area.sqrt(),
            spreads: eigenvalues(self.covariance()).map(|variance| variance.max(0.0).sqrt()),
        }
    }
}

impl Shape {
    fn agrees(self, ours: f64, theirs: f64) -> bool {
        (ours - theirs).abs() <= TOLERANCE * ours + NOISE * self.size
    }

    fn is_like(self, other: Self) -> bool {
        self.agrees(self.size, other.size)
            && self.spreads.into_iter().zip(other.spreads).all(|(ours, theirs)| self.agrees(ours, theirs))
    }
}

/// Sorts shapes into kinds, each a rising list of their positions.
pub(super) fn kinds(shapes: &[Shape]) -> Vec<Vec<usize>> {
    let mut by_size: Vec<usize> = (0..shapes.len()).collect();
    by_size.sort_by(|&a, &b| shapes[a].size.total_cmp(&shapes[b].size));
    let mut kinds: Vec<Vec<usize>> = Vec::new();
    for index in by_size {
        let shape = shapes[index];
        let mut rivals = kinds
            .iter_mut()
            .rev()
            .take(MAX_RIVALS)
            .take_while(|kind| shape.agrees(shape.size, shapes[kind[0]].size));
        match rivals.find(|kind| shape.is_like(shapes[kind[0]])) {
            Some(kind) => kind.push(index),
            None => kinds.push(vec![index]),
        }
    }
    for kind in &mut kinds {
        kind.sort_unstable();
    }
    kinds.sort();
    kinds
}

/// How many copies of one shape a part holds, with the moments of one.
pub(super) struct Contents {
    pub quantity: u32,
    pub moments: Moments,
}

impl Model {
    /// Of one of `count` equal shares of each of the part's batches.
    fn moments_of_share(&self, part: &Part, share: usize, count: usize) -> Moments {
        let faces = self.batches[part.batches.clone()].iter().flat_map(|batch| {
            let length = batch.triangles.len() / count;
            let start = batch.triangles.start + share * length;
            self.faces(start..start + length)
        });
        Moments::total(faces.map(Moments::of_triangle))
    }

    /// `claimed` is the number of copies that the file's structure suggests.
    pub(super) fn contents(&self, part: &Part, claimed: usize) -> Contents {
        let divides =
            self.batches[part.batches.clone()].iter().all(|batch| batch.triangles.len() % claimed == 0);
        if claimed > 1 && divides {
            let moments = self.moments_of_share(part, 0, claimed);
            let shape = moments.shape();
            if (1..claimed).all(|share| shape.is_like(self.moments_of_share(part, share, claimed).shape())) {
                return Contents { quantity: claimed as u32, moments };
            }
        }
        Contents { quantity: 1, moments: self.moments_of_share(part, 0, 1) }
    }

    /// Sorts some parts into sets of copies. The bodies of one component are compared as a whole.
    pub(super) fn copies_among(&self, parts: Vec<usize>) -> Vec<Vec<usize>> {
        if parts.len() == 1 {
            return vec![parts];
        }
        let components = mixlabel_core::grouping::grouped(
            parts.into_iter().map(|part| (self.parts[part].component, part)),
        );
        let shapes: Vec<Shape> = components
            .iter()
            .map(|(_, bodies)| Moments::total(bodies.iter().map(|&body| self.parts[body].moments)).shape())
            .collect();
        let sets = kinds(&shapes).into_iter().map(|kind| {
            let mut set: Vec<usize> =
                kind.into_iter().flat_map(|index| &components[index].1).copied().collect();
            set.sort_unstable();
            set
        });
        sets.collect()
    }
}

#[cfg(test)]
mod tests {
    use glam::Quat;

    use super::*;

    fn random_point(rng: &mut fastrand::Rng) -> Vec3 {
        Vec3::from_array(std::array::from_fn(|_| rng.f32() - 0.5))
    }

    fn shape_of(faces: impl Iterator<Item = [Vec3; 3]>) -> Shape {
        Moments::total(faces.map(Moments::of_triangle)).shape()
    }

    #[test]
    fn a_rectangle_spreads_by_its_sides_over_the_root_of_twelve() {
        let [a, b, c, d] = [Vec3::ZERO, Vec3::X * 6.0, Vec3::new(6.0, 2.0, 0.0), Vec3::Y * 2.0];
        let mut spreads = shape_of([[a, b, c], [a, c, d]].into_iter()).spreads;
        spreads.sort_by(f64::total_cmp);
        for (spread, side) in spreads.into_iter().zip([0.0, 2.0, 6.0]) {
            assert!((spread - side / 12.0_f64.sqrt()).abs() < 1e-6, "{spreads:?}");
        }
    }

    #[test]
    fn copies_are_found_however_they_are_turned_mirrored_or_cut_into_triangles() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let faces: Vec<[Vec3; 3]> =
                (0..9).map(|_| std::array::from_fn(|_| random_point(&mut rng))).collect();
            let turn = Quat::from_scaled_axis(random_point(&mut rng) * 6.0);
            let shift = random_point(&mut rng) * 20.0;
            let halved =
                faces.iter().rev().flat_map(|&[a, b, c]| [[a, b, b.midpoint(c)], [c, a, b.midpoint(c)]]);
            let shapes = [
                shape_of(faces.iter().copied()),
                shape_of(faces.iter().map(|face| face.map(|point| point * Vec3::new(1.05, 1.0, 1.0)))),
                shape_of(halved.map(|face| face.map(|point| turn * -point + shift))),
            ];
            assert_eq!(kinds(&shapes), [vec![0, 2], vec![1]]);
        }
    }
}
