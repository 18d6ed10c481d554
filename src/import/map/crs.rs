//! Coordinate systems, and the way from each to longitude and latitude.

use glam::DVec2;
use proj4rs::Proj;

use crate::error::cause_of;

/// A real `.prj` file has far fewer brackets, and the parser recurses at each.
const MAX_WKT_BRACKETS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Crs {
    Pixels,
    Degrees,
    Epsg(u16),
    Wkt(String),
    /// Planar, and nothing more is known.
    Unknown,
}

fn parse_wkt(wkt: &str) -> Option<Proj> {
    if wkt.matches('[').count() >= MAX_WKT_BRACKETS {
        return None;
    }
    Proj::from_proj_string(&proj4wkt::wkt_to_projstring(wkt).ok()?).ok()
}

impl Crs {
    /// `name` ends in an EPSG code, as in `EPSG:2154` or a URN, or in a word.
    pub fn named(name: &str) -> Result<Self, String> {
        let lower = name.trim().to_lowercase();
        let known = match lower.rsplit([':', '/']).next().unwrap_or("") {
            "pixel" | "pixels" => Some(Self::Pixels),
            "crs84" | "wgs84" => Some(Self::Degrees),
            code => code.parse().ok().and_then(Self::from_epsg),
        };
        known.ok_or_else(|| {
            format!(
                "the coordinate system '{name}' is not known; give an EPSG code such as EPSG:2154, or pixel"
            )
        })
    }

    fn from_epsg(code: u16) -> Option<Self> {
        let system = Proj::from_epsg_code(code).ok()?;
        Some(if system.is_latlong() { Self::Degrees } else { Self::Epsg(code) })
    }

    pub fn from_wkt(wkt: &str) -> Self {
        if wkt.trim_start().to_uppercase().starts_with("GEO") {
            Self::Degrees
        } else {
            Self::Wkt(wkt.trim().to_owned())
        }
    }

    /// `None` for degrees.
    fn projection(&self) -> Result<Option<Proj>, String> {
        let unprojectable = |cause: &str| {
            format!("{cause}, so it cannot be projected; name its system with the setting `map.crs`")
        };
        match self {
            Self::Degrees => Ok(None),
            Self::Epsg(code) => Proj::from_epsg_code(*code).map(Some).map_err(cause_of),
            Self::Wkt(wkt) => {
                parse_wkt(wkt).map(Some).ok_or_else(|| unprojectable("its .prj file is not understood"))
            }
            Self::Pixels | Self::Unknown => Err(unprojectable("its coordinate system is not known")),
        }
    }

    /// A function from its coordinates to degrees. A point that has none becomes NaN.
    pub fn to_degrees(&self) -> Result<impl Fn(DVec2) -> DVec2 + use<>, String> {
        let from = self.projection()?;
        let to = Proj::from_proj_string("+proj=longlat +datum=WGS84").map_err(cause_of)?;
        Ok(move |point: DVec2| {
            let Some(from) = &from else { return point };
            let mut place = (point.x, point.y, 0.0);
            if proj4rs::transform::transform(from, &to, &mut place).is_err() {
                return DVec2::NAN;
            }
            let (longitude, latitude, _) = place;
            DVec2::new(longitude.to_degrees(), latitude.to_degrees())
        })
    }
}
