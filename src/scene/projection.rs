//! From longitude and latitude to the plane, and back.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use glam::DVec2;

use super::Conversion;

/// Mercator ends at 85 degrees of latitude. This is in radians.
const MERCATOR_LIMIT: f64 = 1.484;
const ROOT_3_HALVES: f64 = 0.866_025_403_784_438_6;
/// The coefficients and the powers in Šavrič, Patterson and Jenny's Equal Earth.
const EQUAL_EARTH_TERMS: [(f64, i32); 4] = [(1.340_264, 1), (-0.081_106, 3), (0.000_893, 7), (0.003_796, 9)];
/// Steps of Newton's method that invert it to full precision.
const NEWTON_STEPS: u32 = 12;
/// A cone about the equator would be a cylinder, for which its formulas fail.
const MIN_CONE_OPENING: f64 = 0.01;

/// How a map's plane relates to the coordinates of its files.
#[derive(Clone, Debug)]
pub(crate) enum Projector {
    /// Coordinates are output pixels, with y down.
    Pixels,
    /// Coordinates are used as they are. Their system may be known by its EPSG code, by its definition, or not at all.
    Planar { epsg: Option<u16>, conversion: Option<Arc<Conversion>> },
    /// Coordinates are degrees, or were converted to degrees. `meridian` is the central meridian.
    Sphere { mapping: Mapping, meridian: f64 },
}

/// A projection of the Earth, with its radius for the unit.
#[derive(Clone, Debug)]
pub(crate) enum Mapping {
    PlateCarree,
    Mercator,
    EqualEarth,
    Conic(Cone),
    /// A coordinate system that the user has named.
    System(Arc<Conversion>),
}

/// Albers' equal-area cone. One that is opened flat is Lambert's equal-area map of a pole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cone {
    /// The share of a full turn that all longitudes take. It is negative in the south.
    opening: f64,
    /// The squared distance from the apex to the equator, times the squared opening.
    equator: f64,
}

impl Cone {
    /// True to scale along these two latitudes, in degrees.
    pub fn through(parallels: [f64; 2]) -> Self {
        let [first, second] = parallels.map(f64::to_radians);
        let mean = first.sin().midpoint(second.sin());
        let opening = mean.abs().max(MIN_CONE_OPENING).copysign(mean);
        Self { opening, equator: first.cos().powi(2) + 2.0 * opening * first.sin() }
    }

    /// The north pole for a positive `side`, else the south pole.
    pub fn around_pole(side: f64) -> Self {
        Self { opening: side.signum(), equator: 2.0 }
    }

    pub fn is_polar(self) -> bool {
        self.opening.abs() == 1.0
    }

    /// 1 in the north and -1 in the south.
    pub fn side(self) -> f64 {
        self.opening.signum()
    }

    fn forward(self, longitude: f64, latitude: f64) -> DVec2 {
        let radius = (self.equator - 2.0 * self.opening * latitude.sin()).max(0.0).sqrt() / self.opening;
        radius * DVec2::from_angle(self.opening * longitude - FRAC_PI_2)
    }

    fn inverse(self, point: DVec2) -> DVec2 {
        let scaled = point * self.opening;
        let sine = (self.equator - scaled.length_squared()) / (2.0 * self.opening);
        DVec2::new(scaled.x.atan2(-scaled.y) / self.opening, sine.clamp(-1.0, 1.0).asin())
    }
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

fn equal_earth_inverse(point: DVec2) -> DVec2 {
    let mut theta = point.y;
    for _ in 0..NEWTON_STEPS {
        theta -= (equal_earth_y(theta) - point.y) / equal_earth_slope(theta);
    }
    let longitude = point.x * ROOT_3_HALVES * equal_earth_slope(theta) / theta.cos();
    DVec2::new(longitude, (theta.sin() / ROOT_3_HALVES).clamp(-1.0, 1.0).asin())
}

impl Projector {
    /// Turns the y of its plane upwards, and back.
    pub fn upward(&self) -> DVec2 {
        DVec2::new(1.0, if self.is_pixels() { -1.0 } else { 1.0 })
    }

    pub fn is_pixels(&self) -> bool {
        matches!(self, Self::Pixels)
    }

    pub fn is_sphere(&self) -> bool {
        matches!(self, Self::Sphere { .. })
    }

    pub fn forward(&self, point: DVec2) -> DVec2 {
        let Self::Sphere { mapping, meridian } = self else { return point };
        let longitude = (point.x - meridian).to_radians();
        let latitude = point.y.clamp(-90.0, 90.0).to_radians();
        match mapping {
            Mapping::PlateCarree => DVec2::new(longitude, latitude),
            Mapping::Mercator => {
                DVec2::new(longitude, latitude.clamp(-MERCATOR_LIMIT, MERCATOR_LIMIT).tan().asinh())
            }
            Mapping::EqualEarth => {
                let theta = (ROOT_3_HALVES * latitude.sin()).asin();
                let x = longitude * theta.cos() / (ROOT_3_HALVES * equal_earth_slope(theta));
                DVec2::new(x, equal_earth_y(theta))
            }
            Mapping::Conic(cone) => cone.forward(longitude, latitude),
            Mapping::System(system) => {
                system.to_own(point.with_y(latitude.to_degrees())) * system.unit_angle()
            }
        }
    }

    /// To degrees, unless the plane is one that the files are in and that has an EPSG code or no known place.
    pub fn inverse(&self, point: DVec2) -> DVec2 {
        let (mapping, meridian) = match self {
            Self::Sphere { mapping, meridian } => (mapping, meridian),
            Self::Planar { epsg: None, conversion: Some(system) } => return system.to_degrees(point),
            Self::Pixels | Self::Planar { .. } => return point,
        };
        let radians = match mapping {
            Mapping::PlateCarree => point,
            Mapping::Mercator => point.with_y(point.y.sinh().atan()),
            Mapping::EqualEarth => equal_earth_inverse(point),
            Mapping::Conic(cone) => cone.inverse(point),
            Mapping::System(system) => return system.to_degrees(point / system.unit_angle()),
        };
        let longitude = (radians.x + (meridian + 180.0).to_radians()).rem_euclid(TAU).to_degrees() - 180.0;
        DVec2::new(longitude, radians.y.to_degrees())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn equal_area_mappings() -> Vec<Mapping> {
        let cones = [
            Cone::through([29.5, 45.5]),
            Cone::through([-18.0, -36.0]),
            Cone::through([-10.0, 10.0]),
            Cone::around_pole(1.0),
            Cone::around_pole(-1.0),
        ];
        cones.map(Mapping::Conic).into_iter().chain([Mapping::EqualEarth]).collect()
    }

    const PLACES: [DVec2; 2] = [DVec2::new(16.4, 48.2), DVec2::new(-150.0, -70.0)];

    #[test]
    fn each_projection_inverts() {
        for mapping in equal_area_mappings().into_iter().chain([Mapping::PlateCarree, Mapping::Mercator]) {
            let projector = Projector::Sphere { mapping, meridian: 10.0 };
            for point in PLACES {
                assert!(projector.inverse(projector.forward(point)).distance(point) < 1e-8, "{projector:?}");
            }
        }
    }

    #[test]
    fn equal_area_projections_keep_areas_and_do_not_mirror() {
        for mapping in equal_area_mappings() {
            let projector = Projector::Sphere { mapping, meridian: 0.0 };
            for point in PLACES {
                let step = |by: DVec2| projector.forward(point + by * 1e-4) - projector.forward(point);
                let area = step(DVec2::X).perp_dot(step(DVec2::Y));
                let on_sphere = 1e-4_f64.to_radians().powi(2) * point.y.to_radians().cos();
                assert!((area / on_sphere - 1.0).abs() < 1e-4, "{projector:?}");
            }
        }
    }
}
