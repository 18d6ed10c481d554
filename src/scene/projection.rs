//! From longitude and latitude to the plane, and back.

use glam::DVec2;

use crate::settings::choice;

choice! {
    /// A map projection.
    pub(crate) Projection {
        /// Equal Earth for the world, Mercator for a region; projected layers stay as they are
        #[default]
        Auto,
        /// Degrees as they are
        PlateCarree,
        /// True shapes, up to 85 degrees of latitude
        Mercator,
        /// True areas
        EqualEarth,
    }
}

/// How a map's plane relates to the coordinates of its files.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Projector {
    /// They are output pixels, y down.
    Pixels,
    /// They are used as they are, with the EPSG code if that is known.
    Planar(Option<u16>),
    /// They are degrees, or were turned into degrees. With the central meridian.
    Sphere(Projection, f64),
}

/// The polynomial of Šavrič, Patterson and Jenny's Equal Earth, and its derivative.
fn equal_earth(theta: f64) -> (f64, f64) {
    let terms = [(1.340_264, 1), (-0.081_106, 3), (0.000_893, 7), (0.003_796, 9)];
    terms.iter().fold((0.0, 0.0), |(y, slope), &(a, power)| {
        (y + a * theta.powi(power), slope + a * f64::from(power) * theta.powi(power - 1))
    })
}

const ROOT_3_HALVES: f64 = 0.866_025_403_784_438_6;

impl Projector {
    pub fn forward(&self, point: DVec2) -> DVec2 {
        let &Self::Sphere(projection, meridian) = self else { return point };
        let (longitude, latitude) =
            ((point.x - meridian).to_radians(), point.y.clamp(-90.0, 90.0).to_radians());
        match projection {
            Projection::Auto | Projection::PlateCarree => DVec2::new(longitude, latitude),
            Projection::Mercator => DVec2::new(longitude, latitude.clamp(-1.484, 1.484).tan().asinh()),
            Projection::EqualEarth => {
                let theta = (ROOT_3_HALVES * latitude.sin()).asin();
                let (y, slope) = equal_earth(theta);
                DVec2::new(longitude * theta.cos() / (ROOT_3_HALVES * slope), y)
            }
        }
    }

    pub fn inverse(&self, point: DVec2) -> DVec2 {
        let &Self::Sphere(projection, meridian) = self else { return point };
        let (longitude, latitude) = match projection {
            Projection::Auto | Projection::PlateCarree => point.into(),
            Projection::Mercator => (point.x, point.y.sinh().atan()),
            Projection::EqualEarth => {
                let theta = (0..12).fold(point.y, |theta, _| {
                    theta - (equal_earth(theta).0 - point.y) / equal_earth(theta).1
                });
                (
                    point.x * ROOT_3_HALVES * equal_earth(theta).1 / theta.cos(),
                    (theta.sin() / ROOT_3_HALVES).clamp(-1.0, 1.0).asin(),
                )
            }
        };
        DVec2::new(
            (longitude.to_degrees() + meridian + 180.0).rem_euclid(360.0) - 180.0,
            latitude.to_degrees(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_projection_inverts_and_equal_earth_keeps_areas() {
        for point in [DVec2::new(16.4, 48.2), DVec2::new(-150.0, -70.0)] {
            for projection in [Projection::PlateCarree, Projection::Mercator, Projection::EqualEarth] {
                let projector = Projector::Sphere(projection, 10.0);
                assert!(projector.inverse(projector.forward(point)).distance(point) < 1e-9);
            }
            let step = |by: DVec2| Projector::Sphere(Projection::EqualEarth, 0.0).forward(point + by * 1e-4);
            let area = (step(DVec2::X) - step(DVec2::ZERO)).perp_dot(step(DVec2::Y) - step(DVec2::ZERO));
            assert!((area / (1e-4_f64.to_radians().powi(2) * point.y.to_radians().cos()) - 1.0).abs() < 1e-4);
        }
    }
}
