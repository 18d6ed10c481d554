//! Which coordinate system each layer is in, and its way to longitude and latitude.

use glam::DVec2;
use mixlabel_core::geometry::Bounds;

use super::crs::{Crs, Definition};
use super::layer::RawLayer;
use crate::error::{Error, Result, Warnings};
use crate::options::MapOptions;
use crate::scene::Conversion;

/// Degrees, with leeway for rounding. Some files count longitude up to 360.
const DEGREES: Bounds = Bounds { min: DVec2::new(-360.1, -90.1), max: DVec2::new(360.1, 90.1) };
/// Any longitude and latitude, also in grads.
const ANGLES: Bounds = Bounds { min: DVec2::new(-400.1, -100.1), max: DVec2::new(400.1, 100.1) };

fn named(name: Option<&str>) -> Result<Option<Crs>> {
    name.map(Crs::named).transpose().map_err(Error::Invalid)
}

/// Longitude and latitude are believed only where the numbers fit.
fn fits(crs: &Crs, bounds: Bounds) -> bool {
    match crs {
        Crs::Degrees => DEGREES.encloses(bounds),
        _ => !crs.is_geographic() || ANGLES.encloses(bounds),
    }
}

/// For a layer whose file names no system that can be right.
fn assumed_system(layer: &RawLayer, given: Option<&Crs>, bounds: Bounds, warnings: &mut Warnings) -> Crs {
    let may_be_degrees = DEGREES.encloses(bounds);
    match given {
        Some(crs) if may_be_degrees && !crs.is_geographic() => {
            let message = "its coordinates are longitude and latitude, so the setting `map.crs` is not applied to it; \
                to draw the map in that system, give it to the setting `map.projection`";
            warnings.about(&layer.path, message);
            Crs::Degrees
        }
        Some(crs) if fits(crs, bounds) => crs.clone(),
        None if may_be_degrees => Crs::Degrees,
        _ => {
            let message = "its coordinates cannot be longitude and latitude, so they are taken as planar; \
                the setting `map.crs` names their system";
            warnings.about(&layer.path, message);
            Crs::Unknown
        }
    }
}

/// For each layer: the system that is set for it alone, or else its file's, or else the one that is set for the map.
pub(super) fn systems_of(
    layers: &[RawLayer],
    options: &MapOptions,
    warnings: &mut Warnings,
) -> Result<Vec<Crs>> {
    let given = named(options.crs.as_deref())?;
    if given == Some(Crs::Pixels) {
        return Ok(vec![Crs::Pixels; layers.len()]);
    }
    let mut systems = Vec::new();
    let mut is_given_needed = false;
    for layer in layers {
        let bounds = Bounds::of(layer.points());
        let own = named(options.of_layer(&layer.path).and_then(|own| own.crs.as_deref()))?;
        let known = own.or_else(|| layer.crs.clone()).filter(|crs| fits(crs, bounds));
        is_given_needed |= known.is_none() || known == given;
        systems.push(known.unwrap_or_else(|| assumed_system(layer, given.as_ref(), bounds, warnings)));
    }
    if given.is_some() && !is_given_needed {
        warnings.add(
            "the setting `map.crs` has no effect: every layer names its own system; the setting `map.layer.crs` \
             overrides that, and the setting `map.projection` is the system that the map is drawn in",
        );
    }
    Ok(systems)
}

/// With the shift of its datum that suits a place in degrees. Where none is known, there is a warning.
pub(super) fn conversion_at(
    definition: &Definition,
    place: DVec2,
    warnings: &mut Warnings,
) -> Result<Conversion> {
    let shift = definition.shift_at(place);
    if shift.is_none() {
        warnings.add(format_args!(
            "no shift from the datum {} to WGS 84 is known, so its places may be some hundred metres from those in other systems",
            definition.datum_name()
        ));
    }
    definition.conversion(shift).map_err(Error::Invalid)
}

/// Where on the Earth a layer is, near enough to choose the shift of its datum.
pub(super) fn rough_place(layer: &RawLayer, definition: &Definition) -> Result<DVec2> {
    let unshifted = definition.unshifted().map_err(|cause| Error::file(&layer.path, cause))?;
    Ok(unshifted.to_degrees(Bounds::of(layer.points()).centre()))
}

/// `None` for a layer that is in degrees already.
pub(super) fn conversion_of(
    layer: &RawLayer,
    crs: &Crs,
    warnings: &mut Warnings,
) -> Result<Option<Conversion>> {
    match crs {
        Crs::Degrees => Ok(None),
        Crs::Defined(definition) => {
            conversion_at(definition, rough_place(layer, definition)?, warnings).map(Some)
        }
        Crs::Pixels | Crs::Unknown => Err(Error::file(
            &layer.path,
            "its coordinate system is not known, so it cannot be projected; name its system with the setting `map.crs`",
        )),
    }
}
