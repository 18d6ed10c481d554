//! From longitude and latitude to the plane, and back.

use glam::DVec2;

use crate::options::Projection;

/// Mercator ends at 85 degrees of latitude. This is in radians.
const MERCATOR_LIMIT: f64 = 1.484;
const ROOT_3_HALVES: f64 = 0.866_025_403_784_438_6;
/// The coefficients and the powers in Šavrič, Patterson and Jenny's Equal Earth.
const EQUAL_EARTH_TERMS: [(f64, i32); 4] = [(1.340_264, 1), (-0.081_106, 3), (0.000_893, 7), (0.003_796, 9)];
/// Steps of Newton's method that invert it to full precision.
const NEWTON_STEPS: u32 = 12;

/// How a map's plane relates to the coordinates of its files.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Projector {
    /// They are output pixels, y down.
    Pixels,
    /// They are used as they are, with the EPSG code if that is known.
    Planar { epsg: Option<u16> },
    /// They are degrees, or were turned into degrees. `meridian` is the central one.
    Sphere { projection: Projection, meridian: f64 },
}

fn equal_earth_y(theta: f64) -> f64 {
    EQUAL_EARTH_TERMS.iter().fold(0.0, |sum, &(factor, power)| sum + factor * theta.powi(power))
}

/// The derivative of [`equal_earth_y`].
fn equal_earth_slope(theta: f64) -> f64 {
    EQUAL_EARTH_TERMS
        .iter()
        .fold(0.0, |sum, &(factor, power)| sum + factor * f64::from(power) * theta.powi(power - 1))
}

impl Projector {
    /// Turns the y of its plane upwards, and back.
    pub fn upward(&self) -> DVec2 {
        DVec2::new(1.0, if *self == Self::Pixels { -1.0 } else { 1.0 })
    }

    pub fn is_sphere(&self) -> bool {
        matches!(self, Self::Sphere { .. })
    }

    pub fn forward(&self, point: DVec2) -> DVec2 {
        let &Self::Sphere { projection, meridian } = self else { return point };
        let longitude = (point.x - meridian).to_radians();
        let latitude = point.y.clamp(-90.0, 90.0).to_radians();
        match projection {
            Projection::Auto | Projection::PlateCarree => DVec2::new(longitude, latitude),
            Projection::Mercator => {
                DVec2::new(longitude, latitude.clamp(-MERCATOR_LIMIT, MERCATOR_LIMIT).tan().asinh())
            }
            Projection::EqualEarth => {
                let theta = (ROOT_3_HALVES * latitude.sin()).asin();
                let x = longitude * theta.cos() / (ROOT_3_HALVES * equal_earth_slope(theta));
                DVec2::new(x, equal_earth_y(theta))
            }
        }
    }

    pub fn inverse(&self, point: DVec2) -> DVec2 {
        let &Self::Sphere { projection, meridian } = self else { return point };
        let radians = match projection {
            Projection::Auto | Projection::PlateCarree => point,
            Projection::Mercator => point.with_y(point.y.sinh().atan()),
            Projection::EqualEarth => {
                let mut theta = point.y;
                for _ in 0..NEWTON_STEPS {
                    theta -= (equal_earth_y(theta) - point.y) / equal_earth_slope(theta);
                }
                let longitude = point.x * ROOT_3_HALVES * equal_earth_slope(theta) / theta.cos();
                DVec2::new(longitude, (theta.sin() / ROOT_3_HALVES).clamp(-1.0, 1.0).asin())
            }
        };
        let longitude = (radians.x.to_degrees() + meridian + 180.0).rem_euclid(360.0) - 180.0;
        DVec2::new(longitude, radians.y.to_degrees())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_projection_inverts_and_equal_earth_keeps_areas() {
        for point in [DVec2::new(16.4, 48.2), DVec2::new(-150.0, -70.0)] {
            for projection in [Projection::PlateCarree, Projection::Mercator, Projection::EqualEarth] {
                let projector = Projector::Sphere { projection, meridian: 10.0 };
                assert!(projector.inverse(projector.forward(point)).distance(point) < 1e-9);
            }
            let equal_earth = Projector::Sphere { projection: Projection::EqualEarth, meridian: 0.0 };
            let step = |by: DVec2| equal_earth.forward(point + by * 1e-4);
            let area = (step(DVec2::X) - step(DVec2::ZERO)).perp_dot(step(DVec2::Y) - step(DVec2::ZERO));
            assert!((area / (1e-4_f64.to_radians().powi(2) * point.y.to_radians().cos()) - 1.0).abs() < 1e-4);
        }
    }
}
