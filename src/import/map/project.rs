//! Brings all layers into one plane.

use std::sync::Arc;

use glam::{DVec2, IVec2};
use mixlabel_core::geometry::{Bounds, Shape, cells_between};

use super::antimeridian::{Edges, Span, centred, divided, unwrapped, without_polar_seam};
use super::crs::Crs;
use super::layer::{RawLayer, tidied};
use super::mapping::{MAX_REGION_WIDTH, MapArea, mapping};
use super::systems::{conversion_of, rough_place, systems_of};
use crate::error::{Error, Result, Warnings};
use crate::options::{MapOptions, Projection};
use crate::scene::{Conversion, Mapping, Projector};

/// A window is followed through a projection at this many steps across and down.
const WINDOW_STEPS: i32 = 64;
/// A map of a pole ends this many degrees past the equator.
const POLAR_REACH: f64 = 30.0;
/// A coordinate system may fail far from its own region, so shapes are cut this many degrees around what is shown.
const SYSTEM_REACH: DVec2 = DVec2::new(45.0, 25.0);

pub(super) struct Plane {
    pub projector: Projector,
    /// What is shown of it.
    pub extent: Bounds,
}

/// A first layer of polygons is the base map; roads that run on beyond it should not shrink it.
fn framing_shapes(layers: &[RawLayer]) -> impl Iterator<Item = &Shape<DVec2>> {
    let has_base = layers[0].shapes.iter().flatten().next().is_some_and(Shape::is_area);
    let framing = if has_base { &layers[..1] } else { layers };
    framing.iter().flat_map(|layer| layer.shapes.iter().flatten())
}

fn default_extent(layers: &[RawLayer]) -> Bounds {
    Bounds::of(framing_shapes(layers).flat_map(Shape::points))
}

/// The plane that the layers are in already, if they share one and may stay in it.
fn shared_plane(layers: &[RawLayer], systems: &[Crs], projection: Projection) -> Result<Option<Projector>> {
    let first_known = systems.iter().position(|crs| *crs != Crs::Unknown).unwrap_or(0);
    let known = &systems[first_known];
    if known.is_geographic() || systems.iter().any(|crs| crs != known && *crs != Crs::Unknown) {
        return Ok(None);
    }
    let is_auto = projection == Projection::default();
    Ok(match known {
        Crs::Pixels => Some(Projector::Pixels),
        Crs::Defined(definition) if is_auto || definition.epsg.map(Projection::Epsg) == Some(projection) => {
            let shift = definition.shift_at(rough_place(&layers[first_known], definition)?);
            Some(Projector::Planar {
                epsg: definition.epsg,
                conversion: definition.conversion(shift).ok().map(Arc::new),
            })
        }
        Crs::Unknown if is_auto => Some(Projector::Planar { epsg: None, conversion: None }),
        _ => None,
    })
}

/// Points all over a window, since a projection may take any of them outermost.
fn lattice(window: Bounds) -> impl Iterator<Item = DVec2> {
    let steps = cells_between(IVec2::ZERO, IVec2::splat(WINDOW_STEPS));
    steps.map(move |step| window.min + window.size() * step.as_dvec2() / f64::from(WINDOW_STEPS))
}

/// A window whose east is less than its west lies across the antimeridian.
fn window_in_degrees(corners: [DVec2; 2], conversion: Option<&Conversion>) -> Bounds {
    let [min, mut max] = corners.map(|corner| conversion.map_or(corner, |system| system.to_degrees(corner)));
    if max.x < min.x {
        max.x += 360.0;
    }
    Bounds { min, max }
}

/// Applies a change that may fail for far places, and warns of the features that are lost to it.
fn convert(
    layer: &mut RawLayer,
    change: impl Fn(Shape<DVec2>) -> Option<Shape<DVec2>>,
    warnings: &mut Warnings,
) {
    let before = layer.shapes.iter().flatten().count();
    layer.change_shapes(change);
    let lost = before - layer.shapes.iter().flatten().count();
    if lost > 0 {
        let message = format!("{lost} of its features lie outside the coordinate system, and are left out");
        warnings.about(&layer.path, message);
    }
}

fn to_degrees(layer: &mut RawLayer, conversion: Option<&Conversion>, warnings: &mut Warnings) {
    let Some(conversion) = conversion else {
        return layer.change_shapes(|shape| Some(unwrapped(shape, Edges::AsWritten)));
    };
    let in_degrees = |shape: Shape<DVec2>| {
        // Once it is shifted, an edge that spans the world could no longer be told from a short one.
        let shape =
            if conversion.is_geographic() { divided(unwrapped(shape, Edges::AsWritten)) } else { shape };
        Some(unwrapped(tidied(shape.map(|point| conversion.to_degrees(point)))?, Edges::Short))
    };
    convert(layer, in_degrees, warnings);
}

/// The part of the Earth that the layers cover. A map of the world has Greenwich in its middle.
fn covered(layers: &[RawLayer]) -> Bounds {
    let Bounds { min, max } = default_extent(layers);
    let span = Span::of(framing_shapes(layers));
    let middle = if span.width > MAX_REGION_WIDTH { 0.0 } else { span.middle() };
    Bounds { min: min.with_x(middle - span.width / 2.0), max: max.with_x(middle + span.width / 2.0) }
}

/// What is left of a shape in degrees where a projection cannot show all the Earth.
fn projectable(shape: Shape<DVec2>, mapping: &Mapping, meridian: f64, shown: Bounds) -> Shape<DVec2> {
    match mapping {
        Mapping::PlateCarree => centred(shape, meridian),
        Mapping::Conic(cone) if cone.is_polar() => {
            let corners = [DVec2::new(f64::MIN, -POLAR_REACH), DVec2::MAX].map(|corner| corner * cone.side());
            without_polar_seam(divided(shape.clipped(Bounds::of(corners))))
        }
        Mapping::System(system) => {
            // The same longitudes may be counted a turn away.
            let turns = ((meridian - shown.centre().x) / 360.0).round() * 360.0 * DVec2::X;
            let is_all_round = shown.size().x > MAX_REGION_WIDTH;
            let reach = if is_all_round { SYSTEM_REACH.with_x(360.0) } else { SYSTEM_REACH };
            let near = Bounds { min: shown.min + turns - reach, max: shown.max + turns + reach };
            let shape = divided(centred(shape, meridian).clipped(near));
            if system.is_polar() { without_polar_seam(shape) } else { shape }
        }
        _ => divided(centred(shape, meridian)),
    }
}

/// `layers` are in degrees, and so is `window`.
fn project_degrees(
    layers: &mut [RawLayer],
    window: Option<Bounds>,
    projection: Projection,
    warnings: &mut Warnings,
) -> Result<Projector> {
    let shown = window.unwrap_or_else(|| covered(layers));
    if !(shown.min.is_finite() && shown.max.is_finite() && shown.min.cmple(shown.max).all()) {
        let cause = "the features or the extent lie outside their coordinate system; \
            check the setting `map.crs` and the setting `map.extent`";
        return Err(Error::Invalid(cause.into()));
    }
    let mapping = mapping(projection, MapArea { bounds: shown, is_window: window.is_some() }, warnings)?;
    let meridian = match &mapping {
        Mapping::System(system) => system.central_meridian(),
        _ => shown.centre().x,
    };
    let projector = Projector::Sphere { mapping: mapping.clone(), meridian };
    for layer in layers {
        let projected = |shape: Shape<DVec2>| {
            let mut shape = projectable(shape, &mapping, meridian, shown);
            for point in shape.parts_mut().iter_mut().flatten() {
                *point = projector.forward(*point);
            }
            let is_finite = shape.points().all(DVec2::is_finite);
            is_finite.then_some(shape)
        };
        convert(layer, projected, warnings);
    }
    Ok(projector)
}

/// Projects the layers in place.
pub(super) fn project(
    layers: &mut [RawLayer],
    options: &MapOptions,
    warnings: &mut Warnings,
) -> Result<Plane> {
    let systems = systems_of(layers, options, warnings)?;
    let corners =
        options.extent.map(|[west, south, east, north]| [DVec2::new(west, south), DVec2::new(east, north)]);
    if let Some(projector) = shared_plane(layers, &systems, options.projection)? {
        return Ok(Plane { projector, extent: corners.map_or_else(|| default_extent(layers), Bounds::of) });
    }
    let conversions = layers.iter().zip(&systems).map(|(layer, crs)| conversion_of(layer, crs, warnings));
    let conversions = conversions.collect::<Result<Vec<_>>>()?;
    for (layer, conversion) in layers.iter_mut().zip(&conversions) {
        to_degrees(layer, conversion.as_ref(), warnings);
    }
    let window = corners.map(|corners| window_in_degrees(corners, conversions[0].as_ref()));
    let projector = project_degrees(layers, window, options.projection, warnings)?;
    let extent = match window {
        Some(window) => Bounds::of(
            lattice(window).map(|point| projector.forward(point)).filter(|point| point.is_finite()),
        ),
        None => default_extent(layers),
    };
    if extent.min.cmpgt(extent.max).any() {
        return Err(Error::Invalid("nothing of the map can be shown in the setting `map.projection`".into()));
    }
    Ok(Plane { projector, extent })
}
