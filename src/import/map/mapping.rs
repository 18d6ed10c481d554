//! Which projection suits a part of the Earth.

use std::sync::Arc;

use mixlabel_core::geometry::Bounds;

use super::crs::Crs;
use super::systems::conversion_at;
use crate::error::{Error, Result, Warnings};
use crate::options::{NamedProjection, Projection};
use crate::scene::{Cone, Mapping};

/// A map that is wider or taller than this, in degrees, is one of the world.
pub(super) const MAX_REGION_WIDTH: f64 = 200.0;
const MAX_REGION_HEIGHT: f64 = 100.0;
/// A wide map that stays this far from the equator goes round a pole.
const MIN_POLAR_LATITUDE: f64 = 40.0;
/// Mercator serves where its scale varies by less than this factor, up to a width and a latitude.
const MAX_MERCATOR_GROWTH: f64 = 1.3;
const MAX_MERCATOR_WIDTH: f64 = 100.0;
const MAX_MERCATOR_LATITUDE: f64 = 80.0;
/// Mercator shows a window of longitudes and latitudes and no more, so for one its scale may vary further.
const MAX_WINDOW_GROWTH: f64 = 2.0;
/// A cone serves where the map's middle is this far from the equator.
const MIN_CONIC_LATITUDE: f64 = 15.0;
/// A cone is true to scale this share of the map's height from its top and its bottom.
const PARALLEL_INSET: f64 = 1.0 / 6.0;

/// A part of the Earth, in degrees.
#[derive(Clone, Copy)]
pub(super) struct MapArea {
    pub bounds: Bounds,
    /// Whether the user has chosen it.
    pub is_window: bool,
}

fn suitable(MapArea { bounds: shown, is_window }: MapArea) -> NamedProjection {
    let size = shown.size();
    let nearest = 0.0_f64.clamp(shown.min.y, shown.max.y).abs();
    let farthest = shown.min.y.abs().max(shown.max.y.abs());
    let max_growth = if is_window { MAX_WINDOW_GROWTH } else { MAX_MERCATOR_GROWTH };
    let growth = nearest.to_radians().cos() / farthest.to_radians().cos();
    if size.x > MAX_REGION_WIDTH && nearest >= MIN_POLAR_LATITUDE {
        NamedProjection::Polar
    } else if size.x > MAX_REGION_WIDTH || size.y > MAX_REGION_HEIGHT {
        NamedProjection::EqualEarth
    } else if farthest < MAX_MERCATOR_LATITUDE && growth < max_growth && size.x < MAX_MERCATOR_WIDTH {
        NamedProjection::Mercator
    } else if shown.centre().y.abs() >= MIN_CONIC_LATITUDE {
        NamedProjection::Conic
    } else {
        NamedProjection::EqualEarth
    }
}

fn named(projection: NamedProjection, shown: MapArea) -> Mapping {
    let Bounds { min, max } = shown.bounds;
    let inset = PARALLEL_INSET * (max.y - min.y);
    match projection {
        NamedProjection::Auto => named(suitable(shown), shown),
        NamedProjection::PlateCarree => Mapping::PlateCarree,
        NamedProjection::Mercator => Mapping::Mercator,
        NamedProjection::EqualEarth => Mapping::EqualEarth,
        NamedProjection::Conic => Mapping::Conic(Cone::through([min.y + inset, max.y - inset])),
        NamedProjection::Polar => Mapping::Conic(Cone::around_pole(min.y + max.y)),
    }
}

pub(super) fn mapping(projection: Projection, shown: MapArea, warnings: &mut Warnings) -> Result<Mapping> {
    let code = match projection {
        Projection::Named(name) => return Ok(named(name, shown)),
        Projection::Epsg(code) => code,
    };
    match Crs::from_epsg(code) {
        Some(Crs::Defined(definition)) if !definition.is_geographic() => {
            Ok(Mapping::System(Arc::new(conversion_at(&definition, shown.bounds.centre(), warnings)?)))
        }
        Some(_) => Ok(Mapping::PlateCarree),
        None => {
            Err(Error::Invalid(format!("the setting `map.projection` is EPSG:{code}, which is not known")))
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;

    #[test]
    fn each_part_of_the_earth_gets_its_usual_projection() {
        for ([west, south, east, north], usual) in [
            ([-180.0, -90.0, 180.0, 84.0], NamedProjection::EqualEarth),
            ([-180.0, -90.0, 180.0, -60.0], NamedProjection::Polar),
            ([-141.0, 42.0, -52.0, 83.0], NamedProjection::Conic),
            ([113.0, -44.0, 154.0, -10.0], NamedProjection::Conic),
            ([9.5, 46.4, 17.2, 49.0], NamedProjection::Mercator),
            ([95.0, -11.0, 141.0, 6.0], NamedProjection::Mercator),
        ] {
            let bounds = Bounds { min: DVec2::new(west, south), max: DVec2::new(east, north) };
            assert_eq!(suitable(MapArea { bounds, is_window: false }), usual);
        }
    }
}
