//! Coordinate systems: brings all layers into one plane.

use glam::DVec2;
use proj4rs::Proj;

use super::Source;
use crate::error::{Error, Result, Warnings};
use crate::geometry::{Shape, corners_of};
use crate::scene::map::MapOptions;
use crate::scene::{Projection, Projector};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Crs {
    Pixels,
    Degrees,
    Epsg(u16),
    Wkt(String),
    /// Planar, and nothing more is known.
    Unknown,
}

impl Crs {
    pub fn named(name: &str) -> Result<Self, String> {
        let lower = name.trim().to_lowercase();
        let code = lower.rsplit([':', '/']).next().unwrap_or("");
        match (code, code.parse().ok().and_then(|code| Some((code, Proj::from_epsg_code(code).ok()?)))) {
            ("pixel" | "pixels", _) => Ok(Self::Pixels),
            ("crs84" | "wgs84", _) => Ok(Self::Degrees),
            (_, Some((_, known))) if known.is_latlong() => Ok(Self::Degrees),
            (_, Some((code, _))) => Ok(Self::Epsg(code)),
            _ => Err(format!(
                "the coordinate system '{name}' is not known; give an EPSG code such as EPSG:2154, or pixel"
            )),
        }
    }

    pub fn from_wkt(wkt: &str) -> Self {
        if wkt.trim_start().to_uppercase().starts_with("GEO") {
            Self::Degrees
        } else {
            Self::Wkt(wkt.trim().to_owned())
        }
    }

    /// A function from its coordinates to degrees. A point that has none becomes NaN.
    fn to_degrees(&self) -> Result<impl Fn(DVec2) -> DVec2 + use<>, String> {
        let from = match self {
            Self::Degrees => None,
            Self::Epsg(code) => Some(Proj::from_epsg_code(*code).map_err(|error| error.to_string())?),
            Self::Wkt(wkt) => {
                let known = (wkt.matches('[').count() < 200)
                    .then(|| Proj::from_proj_string(&proj4wkt::wkt_to_projstring(wkt).ok()?).ok());
                Some(known.flatten().ok_or(
                    "its .prj file is not understood, so it cannot be projected; name its system with --crs",
                )?)
            }
            Self::Pixels | Self::Unknown => {
                return Err(
                    "its coordinate system is not known, so it cannot be projected; name it with --crs"
                        .into(),
                );
            }
        };
        let to = Proj::from_proj_string("+proj=longlat +datum=WGS84").map_err(|error| error.to_string())?;
        Ok(move |point: DVec2| {
            let Some(from) = &from else { return point };
            let mut place = (point.x, point.y, 0.0);
            proj4rs::transform::transform(from, &to, &mut place)
                .map_or(DVec2::NAN, |()| DVec2::new(place.0.to_degrees(), place.1.to_degrees()))
        })
    }
}

fn all_points(sources: &[Source]) -> impl Iterator<Item = DVec2> {
    sources.iter().flat_map(|source| source.shapes.iter().flatten()).flat_map(Shape::points)
}

/// A first layer of polygons is the base map; roads that run on beyond it should not shrink it.
fn default_extent(sources: &[Source]) -> (DVec2, DVec2) {
    let is_base = matches!(sources[0].shapes.iter().flatten().next(), Some(Shape::Area(_)));
    corners_of(all_points(if is_base { &sources[..1] } else { sources }))
}

/// 180 if the features lie close together across the antimeridian, else 0.
fn meridian(sources: &[Source]) -> f64 {
    let width = |shift: f64| {
        let (low, high) =
            corners_of(all_points(sources).map(|point| point.with_x((point.x + shift).rem_euclid(360.0))));
        high.x - low.x
    };
    if width(0.0) < 200.0 && width(0.0) + 1e-6 < width(180.0) { 180.0 } else { 0.0 }
}

/// Brings a shape within half a turn of the meridian, and cuts it where it crosses the seam.
fn wrapped(mut shape: Shape<DVec2>, meridian: f64) -> Shape<DVec2> {
    let is_points = matches!(shape, Shape::Points(_));
    for part in shape.parts_mut() {
        let mut last = DVec2::X * meridian;
        for point in part {
            let jump = point.x - last.x;
            // An edge from one side of the world right to the other runs along a pole.
            let along_pole = (jump.abs() - 360.0).abs() < 1e-3
                && point.y.abs().min(last.y.abs()) > 60.0
                && (point.y - last.y).abs() < 1e-6;
            if jump.abs() > 180.001 && !along_pole {
                point.x -= 360.0 * (jump / 360.0).round();
            }
            last = if is_points { last } else { *point };
        }
    }
    let (low, high) = (DVec2::new(meridian - 180.001, -90.1), DVec2::new(meridian + 180.001, 90.1));
    if shape.points().all(|point| (low.x..=high.x).contains(&point.x)) {
        return shape;
    }
    let mut all = shape.clone().clipped(low, high);
    for shift in [-360.0, 360.0] {
        all.absorb(shape.map(|point| point + DVec2::X * shift).clipped(low, high));
    }
    all
}

/// Projects the layers in place. Gives the projector, and the corners of the extent.
pub(super) fn project(
    sources: &mut [Source],
    options: &MapOptions,
    warnings: &mut Warnings,
) -> Result<(Projector, (DVec2, DVec2))> {
    let given = options.crs.as_deref().map(Crs::named).transpose().map_err(Error::Invalid)?;
    let mut systems = Vec::new();
    for source in &*sources {
        let (low, high) = corners_of(all_points(std::slice::from_ref(source)));
        let are_degrees =
            low.cmpge(DVec2::new(-360.1, -90.1)).all() && high.cmple(DVec2::new(360.1, 90.1)).all();
        systems.push(match given.as_ref().or(source.crs.as_ref()) {
            None | Some(Crs::Degrees) if are_degrees => Crs::Degrees,
            None | Some(Crs::Degrees) => {
                warnings.about(&source.path, "its coordinates cannot be longitude and latitude, so they are taken as planar; --crs names their system");
                Crs::Unknown
            }
            Some(crs) => crs.clone(),
        });
    }
    let known = systems.iter().find(|crs| **crs != Crs::Unknown).unwrap_or(&Crs::Unknown);
    let one_plane = *known != Crs::Degrees && systems.iter().all(|crs| crs == known || *crs == Crs::Unknown);
    let window =
        options.extent.map(|[west, south, east, north]| [DVec2::new(west, south), DVec2::new(east, north)]);
    if one_plane && (options.projection == Projection::Auto || *known == Crs::Pixels) {
        let projector = match known {
            Crs::Pixels => Projector::Pixels,
            Crs::Epsg(code) => Projector::Planar(Some(*code)),
            _ => Projector::Planar(None),
        };
        return Ok((
            projector,
            window.map_or_else(|| default_extent(sources), |corners| corners_of(corners.into_iter())),
        ));
    }

    for (source, crs) in sources.iter_mut().zip(&systems) {
        let to_degrees = crs.to_degrees().map_err(|cause| Error::file(&source.path, cause))?;
        source
            .shapes
            .iter_mut()
            .for_each(|shape| *shape = shape.take().and_then(|shape| super::tidied(shape.map(&to_degrees))));
    }
    let to_degrees = systems[0].to_degrees().map_err(Error::Invalid)?;
    let window = window
        .map(|corners| corners.map(&to_degrees))
        .map(|[low, high]| (low, high + DVec2::X * if high.x < low.x { 360.0 } else { 0.0 }));
    let meridian = window.map_or_else(|| meridian(sources), |(low, high)| low.x.midpoint(high.x));
    for shape in sources.iter_mut().flat_map(|source| &mut source.shapes) {
        *shape = shape.take().map(|shape| wrapped(shape, meridian));
    }
    let (low, high) = window.unwrap_or_else(|| default_extent(sources));
    if !(low.is_finite() && high.is_finite() && low.cmple(high).all()) {
        return Err(Error::Invalid(
            "the features or the extent lie outside their coordinate system; check --crs and --extent".into(),
        ));
    }
    let projector = Projector::Sphere(
        match options.projection {
            Projection::Auto if high.x - low.x > 100.0 || low.y.abs().max(high.y.abs()) > 80.0 => {
                Projection::EqualEarth
            }
            Projection::Auto => Projection::Mercator,
            chosen => chosen,
        },
        meridian,
    );
    for point in sources
        .iter_mut()
        .flat_map(|source| source.shapes.iter_mut().flatten())
        .flat_map(Shape::parts_mut)
        .flatten()
    {
        *point = projector.forward(*point);
    }
    let frame = [low.x, high.x].into_iter().flat_map(|x| {
        [low.y, 0.0_f64.clamp(low.y, high.y), high.y].map(|y| projector.forward(DVec2::new(x, y)))
    });
    let extent = if window.is_some() { corners_of(frame) } else { default_extent(sources) };
    Ok((projector, extent))
}
