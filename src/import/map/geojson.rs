//! GeoJSON. One broken geometry costs its feature, not the file.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::Path;

use glam::DVec2;
use mixlabel_core::geometry::Shape;
use serde_json::Value;

use super::RawLayer;
use super::crs::Crs;
use crate::error::{Error, Result};
use crate::import::table::{Table, number};
use crate::io::{Reader, standard_json};
use crate::options::MapOptions;

const MAX_FIELDS: usize = 2000;

fn list<T>(value: &Value, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(item).collect()
}

/// A script that has read its numbers from text often leaves them in quotes.
fn coordinate(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

fn point(value: &Value) -> Option<DVec2> {
    Some(DVec2::new(coordinate(&value[0])?, coordinate(&value[1])?))
}

fn lines(value: &Value) -> Option<Vec<Vec<DVec2>>> {
    list(value, |line| list(line, point))
}

fn dimension(shape: &Shape<DVec2>) -> u32 {
    match shape {
        Shape::Points(_) => 0,
        Shape::Lines(_) => 1,
        Shape::Area(_) => 2,
    }
}

/// Its polygons, or else its lines, or else its points.
fn collection(geometry: &Value) -> Option<Shape<DVec2>> {
    let mut members: Vec<_> = geometry["geometries"].as_array()?.iter().filter_map(shape).collect();
    members.sort_by_key(|member| Reverse(dimension(member)));
    members.into_iter().reduce(|mut all, member| {
        all.absorb(member);
        all
    })
}

fn shape(geometry: &Value) -> Option<Shape<DVec2>> {
    let coordinates = &geometry["coordinates"];
    Some(match geometry["type"].as_str()?.to_lowercase().as_str() {
        "point" => Shape::Points(vec![point(coordinates)?]),
        "multipoint" => Shape::Points(list(coordinates, point)?),
        "linestring" => Shape::Lines(vec![list(coordinates, point)?]),
        "multilinestring" => Shape::Lines(lines(coordinates)?),
        "polygon" => Shape::Area(lines(coordinates)?),
        "multipolygon" => Shape::Area(list(coordinates, lines)?.concat()),
        "geometrycollection" => collection(geometry)?,
        _ => return None,
    })
}

/// A file may be a collection, a bare list of features, or one feature or geometry.
fn features(root: &Value) -> Result<&[Value], String> {
    if let Some(features) = root["features"].as_array().or(root.as_array()) {
        return Ok(features);
    }
    match root["type"].as_str() {
        Some("Topology") => Err("this is TopoJSON; convert it to GeoJSON with ogr2ogr or mapshaper".into()),
        Some(_) => Ok(std::slice::from_ref(root)),
        None => Err("this JSON is not GeoJSON: it has no features".into()),
    }
}

fn property_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Number(number) => number::tidy_text(&number.to_string()),
        other => other.to_string(),
    }
}

/// Files from before RFC 7946 name their system, and the oldest give a bare code.
fn crs_name(properties: &Value) -> Option<String> {
    let code = properties["code"].as_u64().map(|code| format!("EPSG:{code}"));
    properties["name"].as_str().map(str::to_owned).or(code)
}

/// Whether it has anything of GeoJSON. Records of a table may well have a column `type`.
fn is_geojson(root: &Value) -> bool {
    let has_geometry = |value: &Value| {
        ["features", "geometry", "geometries", "coordinates", "arcs"]
            .iter()
            .any(|key| value.get(key).is_some())
    };
    has_geometry(root) || root.as_array().is_some_and(|members| members.iter().any(has_geometry))
}

fn layer_of(root: &Value) -> Result<RawLayer, String> {
    let features = features(root)?;
    let crs = crs_name(&root["crs"]["properties"]).as_deref().map(Crs::named).transpose()?;
    let mut layer = RawLayer { crs, ..RawLayer::default() };
    let mut field_positions = HashMap::new();
    for feature in features {
        let mut row = Vec::new();
        for (name, value) in feature["properties"].as_object().into_iter().flatten() {
            let position = *field_positions.entry(name).or_insert_with(|| {
                layer.fields.push(name.clone());
                layer.fields.len() - 1
            });
            row.resize(row.len().max(position + 1), String::new());
            row[position] = property_text(value);
        }
        if layer.fields.len() > MAX_FIELDS {
            return Err(format!("it has more than {MAX_FIELDS} fields, the limit"));
        }
        layer.rows.push(row);
        layer.shapes.push(shape(feature.get("geometry").unwrap_or(feature)));
    }
    Ok(layer)
}

/// Other JSON is read as a table of points.
pub(in crate::import) fn read(reader: &mut Reader, path: &Path, options: &MapOptions) -> Result<RawLayer> {
    let text = reader.text(path)?;
    let root: Value = serde_json::from_str(&standard_json(&text)).map_err(|error| {
        Error::file(path, format_args!("the file is truncated, damaged or not GeoJSON: {error}"))
    })?;
    if !is_geojson(&root) && Table::parse(path, &text, &[]).is_ok() {
        return super::points::read(reader, path, options);
    }
    layer_of(&root).map_err(|cause| Error::file(path, cause))
}
