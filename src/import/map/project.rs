//! Brings all layers into one plane.

use glam::DVec2;

use super::crs::Crs;
use super::layer::{RawLayer, tidied};
use crate::error::{Error, Result, Warnings};
use crate::geometry::{Bounds, Shape};
use crate::options::{MapOptions, Projection};
use crate::scene::Projector;

/// Degrees, with leeway for rounding. Some files count longitude up to 360.
const DEGREES: Bounds = Bounds { min: DVec2::new(-360.1, -90.1), max: DVec2::new(360.1, 90.1) };
/// Half a turn, with leeway for rounding.
const HALF_TURN: f64 = 180.001;
/// Features that span fewer degrees than this across the antimeridian are centred on it.
const MAX_PACIFIC_SPAN: f64 = 200.0;
/// A map that is wider than this, or reaches beyond this latitude, is a map of the world.
const MAX_REGION_SPAN: f64 = 100.0;
const MAX_REGION_LATITUDE: f64 = 80.0;

pub(super) struct Plane {
    pub projector: Projector,
    /// What is shown of it.
    pub extent: Bounds,
}

fn all_points(layers: &[RawLayer]) -> impl Iterator<Item = DVec2> {
    layers.iter().flat_map(RawLayer::points)
}

/// A first layer of polygons is the base map; roads that run on beyond it should not shrink it.
fn default_extent(layers: &[RawLayer]) -> Bounds {
    let has_base = layers[0].shapes.iter().flatten().next().is_some_and(Shape::is_area);
    Bounds::of(all_points(if has_base { &layers[..1] } else { layers }))
}

/// 180 if the features lie close together across the antimeridian, else 0.
fn central_meridian(layers: &[RawLayer]) -> f64 {
    let [about_pacific, about_greenwich] = [0.0, 180.0].map(|shift: f64| {
        let shifted = all_points(layers).map(|point| point.with_x((point.x + shift).rem_euclid(360.0)));
        Bounds::of(shifted).size().x
    });
    if about_pacific < MAX_PACIFIC_SPAN && about_pacific + 1e-6 < about_greenwich { 180.0 } else { 0.0 }
}

/// Whether an edge goes from one side of the world right to the other, as Antarctica's does.
fn runs_along_pole(from: DVec2, to: DVec2) -> bool {
    const POLAR_LATITUDE: f64 = 60.0;
    let step = (to - from).abs();
    (step.x - 360.0).abs() < 1e-3 && step.y < 1e-6 && from.y.abs().min(to.y.abs()) > POLAR_LATITUDE
}

/// Brings a shape within half a turn of the meridian, and cuts it where it crosses the seam.
fn wrapped(mut shape: Shape<DVec2>, meridian: f64) -> Shape<DVec2> {
    let is_points = shape.is_points();
    for part in shape.parts_mut() {
        let mut last = DVec2::X * meridian;
        for point in part {
            let jump = point.x - last.x;
            if jump.abs() > HALF_TURN && !runs_along_pole(last, *point) {
                point.x -= 360.0 * (jump / 360.0).round();
            }
            if !is_points {
                last = *point;
            }
        }
    }
    let world = Bounds {
        min: DEGREES.min.with_x(meridian - HALF_TURN),
        max: DEGREES.max.with_x(meridian + HALF_TURN),
    };
    if shape.points().all(|point| (world.min.x..=world.max.x).contains(&point.x)) {
        return shape;
    }
    let mut pieces = shape.clone().clipped(world);
    for shift in [-360.0, 360.0] {
        pieces.absorb(shape.map(|point| point + DVec2::X * shift).clipped(world));
    }
    pieces
}

/// The system that is given, or else the file's own. Degrees are believed only where the numbers fit.
fn system_of(layer: &RawLayer, given: Option<&Crs>, warnings: &mut Warnings) -> Crs {
    let claimed = given.or(layer.crs.as_ref()).unwrap_or(&Crs::Degrees);
    if *claimed == Crs::Degrees && !DEGREES.encloses(Bounds::of(layer.points())) {
        warnings.about(
            &layer.path,
            "its coordinates cannot be longitude and latitude, so they are taken as planar; the setting `map.crs` names their system",
        );
        return Crs::Unknown;
    }
    claimed.clone()
}

/// The plane that the layers are in already, if they share one and may stay in it.
fn shared_plane(systems: &[Crs], projection: Projection) -> Option<Projector> {
    let known = systems.iter().find(|crs| **crs != Crs::Unknown).unwrap_or(&Crs::Unknown);
    if systems.iter().any(|crs| crs != known && *crs != Crs::Unknown) {
        return None;
    }
    match known {
        Crs::Degrees => None,
        Crs::Pixels => Some(Projector::Pixels),
        _ if projection != Projection::Auto => None,
        Crs::Epsg(code) => Some(Projector::Planar { epsg: Some(*code) }),
        Crs::Wkt(_) | Crs::Unknown => Some(Projector::Planar { epsg: None }),
    }
}

/// A window whose east is less than its west lies across the antimeridian.
fn window_in_degrees(corners: [DVec2; 2], system: &Crs) -> Result<Bounds> {
    let [min, mut max] = corners.map(system.to_degrees().map_err(Error::Invalid)?);
    if max.x < min.x {
        max.x += 360.0;
    }
    Ok(Bounds { min, max })
}

fn projection_for(degrees: Bounds, wanted: Projection) -> Projection {
    let is_world = degrees.size().x > MAX_REGION_SPAN
        || degrees.min.y.abs().max(degrees.max.y.abs()) > MAX_REGION_LATITUDE;
    match wanted {
        Projection::Auto if is_world => Projection::EqualEarth,
        Projection::Auto => Projection::Mercator,
        chosen => chosen,
    }
}

/// The box around a projected window, which is widest where it is nearest to the equator.
fn projected_window(Bounds { min, max }: Bounds, projector: &Projector) -> Bounds {
    let latitudes = [min.y, 0.0_f64.clamp(min.y, max.y), max.y];
    Bounds::of(
        [min.x, max.x].into_iter().flat_map(|x| latitudes.map(|y| projector.forward(DVec2::new(x, y)))),
    )
}

/// `layers` are in degrees, and so is `window`.
fn project_degrees(layers: &mut [RawLayer], window: Option<Bounds>, projection: Projection) -> Result<Plane> {
    let meridian =
        window.map_or_else(|| central_meridian(layers), |window| window.min.x.midpoint(window.max.x));
    for layer in &mut *layers {
        layer.change_shapes(|shape| Some(wrapped(shape, meridian)));
    }
    let shown = window.unwrap_or_else(|| default_extent(layers));
    if !(shown.min.is_finite() && shown.max.is_finite() && shown.min.cmple(shown.max).all()) {
        let cause = "the features or the extent lie outside their coordinate system; \
            check the setting `map.crs` and the setting `map.extent`";
        return Err(Error::Invalid(cause.into()));
    }
    let projector = Projector::Sphere { projection: projection_for(shown, projection), meridian };
    for shape in layers.iter_mut().flat_map(|layer| layer.shapes.iter_mut().flatten()) {
        for point in shape.parts_mut().iter_mut().flatten() {
            *point = projector.forward(*point);
        }
    }
    let extent = window.map_or_else(|| default_extent(layers), |window| projected_window(window, &projector));
    Ok(Plane { projector, extent })
}

/// Projects the layers in place.
pub(super) fn project(
    layers: &mut [RawLayer],
    options: &MapOptions,
    warnings: &mut Warnings,
) -> Result<Plane> {
    let given = options.crs.as_deref().map(Crs::named).transpose().map_err(Error::Invalid)?;
    let systems: Vec<Crs> = layers.iter().map(|layer| system_of(layer, given.as_ref(), warnings)).collect();
    let corners =
        options.extent.map(|[west, south, east, north]| [DVec2::new(west, south), DVec2::new(east, north)]);
    if let Some(projector) = shared_plane(&systems, options.projection) {
        return Ok(Plane { projector, extent: corners.map_or_else(|| default_extent(layers), Bounds::of) });
    }
    for (layer, crs) in layers.iter_mut().zip(&systems) {
        let to_degrees = crs.to_degrees().map_err(|cause| Error::file(&layer.path, cause))?;
        layer.change_shapes(|shape| tidied(shape.map(&to_degrees)));
    }
    let window = corners.map(|corners| window_in_degrees(corners, &systems[0])).transpose()?;
    project_degrees(layers, window, options.projection)
}
