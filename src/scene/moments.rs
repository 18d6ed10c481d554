//! The area, centroid and spread of a surface.

use std::f64::consts::TAU;

use glam::{Affine3A, DMat3, DVec3, Vec3};

/// A shape is round where one variance is more than this share of the next.
const ROUND: f64 = 0.85;

/// The integrals of 1, of the position and of its square over a surface. Those of several surfaces add up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments {
    pub area: f64,
    first: DVec3,
    second: DMat3,
}

fn squared(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// The eigenvalues of a symmetric matrix, by the trigonometric solution of its cubic.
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
    pub const ZERO: Self = Self { area: 0.0, first: DVec3::ZERO, second: DMat3::ZERO };

    #[inline]
    pub fn of_triangle([a, b, c]: [Vec3; 3]) -> Self {
        let (a, b, c) = (a.as_dvec3(), b.as_dvec3(), c.as_dvec3());
        let area = (b - a).cross(c - a).length() / 2.0;
        let sum = a + b + c;
        let squares = squared(a) + squared(b) + squared(c) + squared(sum);
        Self { area, first: sum * (area / 3.0), second: squares * (area / 12.0) }
    }

    pub fn total(all: impl Iterator<Item = Self>) -> Self {
        all.fold(Self::ZERO, |sum, one| Self {
            area: sum.area + one.area,
            first: sum.first + one.first,
            second: sum.second + one.second,
        })
    }

    /// Those of the same surface after a turn, a move and an even scaling.
    pub fn transformed(self, matrix: Affine3A) -> Self {
        let linear = matrix.matrix3.as_dmat3();
        let shift = matrix.translation.as_dvec3();
        let growth = linear.determinant().abs().cbrt().powi(2);
        let turned = linear * self.first;
        let mixed = DMat3::from_cols(turned * shift.x, turned * shift.y, turned * shift.z);
        let second = linear * self.second * linear.transpose()
            + mixed
            + mixed.transpose()
            + squared(shift) * self.area;
        Self {
            area: self.area * growth,
            first: (turned + shift * self.area) * growth,
            second: second * growth,
        }
    }

    pub fn centroid(self) -> Vec3 {
        (self.first / self.area.max(f64::MIN_POSITIVE)).as_vec3()
    }

    fn covariance(self) -> DMat3 {
        let area = self.area.max(f64::MIN_POSITIVE);
        self.second / area - squared(self.first / area)
    }

    /// The axis about which it spreads alike in all directions, as a shaft or a wheel does.
    pub fn round_axis(self) -> Option<Vec3> {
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

    /// The standard deviation along each principal axis.
    pub fn spreads(self) -> [f64; 3] {
        eigenvalues(self.covariance()).map(|variance| variance.max(0.0).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use glam::Quat;

    use super::*;

    #[test]
    fn transformed_moments_are_those_of_the_transformed_triangle() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut point = || Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0;
        for _ in 0..50 {
            let face = [point(), point(), point()];
            let scale = Vec3::splat(1.2 + point().x);
            let matrix =
                Affine3A::from_scale_rotation_translation(scale, Quat::from_scaled_axis(point()), point());
            let found = Moments::of_triangle(face).transformed(matrix);
            let expected = Moments::of_triangle(face.map(|corner| matrix.transform_point3(corner)));
            assert!((found.area - expected.area).abs() < 1e-4);
            assert!(found.first.abs_diff_eq(expected.first, 1e-4));
            assert!(found.second.abs_diff_eq(expected.second, 1e-4));
        }
    }
}
