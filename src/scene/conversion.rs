//! Between a coordinate system and longitude and latitude in WGS 84.

use glam::DVec2;
use proj4rs::Proj;

use crate::error::cause_of;

/// Where either side names no datum, no shift is made.
const UNSHIFTED_DEGREES: &str = "+proj=longlat +ellps=WGS84";
const WGS_84: &str = "+proj=longlat +datum=WGS84";

/// From a datum to WGS 84, after Helmert: three distances in metres, three angles in seconds, and a scale in millionths.
pub(crate) type DatumShift = [f64; 7];

#[derive(Debug)]
pub(crate) struct Conversion {
    own: Proj,
    degrees: Proj,
    /// For longitude and latitude, the radians in one of their units. Else 1.
    unit: f64,
}

fn transformed(point: DVec2, from: &Proj, to: &Proj) -> DVec2 {
    let mut place = (point.x, point.y, 0.0);
    if proj4rs::transform::transform(from, to, &mut place).is_err() {
        return DVec2::NAN;
    }
    let (x, y, _) = place;
    DVec2::new(x, y)
}

impl Conversion {
    /// `definition` is a PROJ string. `shift` replaces any datum shift in it.
    pub fn new(definition: &str, angular_unit: f64, shift: Option<DatumShift>) -> Result<Self, String> {
        let is_shift = |word: &str| word.starts_with("+towgs84") || word.starts_with("+nadgrids");
        let words: Vec<&str> = definition.split_whitespace().filter(|word| !is_shift(word)).collect();
        let numbers = shift.unwrap_or_default().map(|number| number.to_string());
        let shifted = format!("{} +towgs84={}", words.join(" "), numbers.join(","));
        let own = Proj::from_proj_string(&shifted).map_err(cause_of)?;
        // A shift of nothing would still change the ellipsoid, which web Mercator's sphere must not.
        let is_shifted = shift.is_some_and(|shift| shift != DatumShift::default());
        let degrees =
            Proj::from_proj_string(if is_shifted { WGS_84 } else { UNSHIFTED_DEGREES }).map_err(cause_of)?;
        Ok(Self { unit: if own.is_latlong() { angular_unit } else { 1.0 }, own, degrees })
    }

    /// Whether its coordinates are longitude and latitude too.
    pub fn is_geographic(&self) -> bool {
        self.own.is_latlong()
    }

    /// Whether it has a pole for its middle.
    pub fn is_polar(&self) -> bool {
        matches!(self.own.projname(), "stere" | "laea" | "aeqd") && self.own.latitude_of_origin().cos() < 1e-6
    }

    /// In degrees east of Greenwich.
    pub fn central_meridian(&self) -> f64 {
        (self.own.longitude_of_origin() + self.own.from_greenwich()).to_degrees()
    }

    /// The length of one of its units, as an angle on the equator in radians.
    pub fn unit_angle(&self) -> f64 {
        let (radius, _) = self.own.ellipse_parameters();
        if self.is_geographic() { self.unit } else { self.own.to_meter() / radius }
    }

    /// NaN for a point that has no place on the Earth.
    pub fn to_degrees(&self, point: DVec2) -> DVec2 {
        transformed(point * self.unit, &self.own, &self.degrees).map(f64::to_degrees)
    }

    /// NaN for a place that the system cannot show.
    pub fn to_own(&self, degrees: DVec2) -> DVec2 {
        transformed(degrees.map(f64::to_radians), &self.degrees, &self.own) / self.unit
    }
}
