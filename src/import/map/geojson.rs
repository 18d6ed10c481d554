//! GeoJSON. One broken geometry costs its feature, not the file.

use std::collections::HashMap;

use glam::DVec2;
use serde_json::Value;

use super::{Crs, Source};
use crate::geometry::Shape;

fn list<T>(value: &Value, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(item).collect()
}

fn point(value: &Value) -> Option<DVec2> {
    Some(DVec2::new(value[0].as_f64()?, value[1].as_f64()?))
}

fn lines(value: &Value) -> Option<Vec<Vec<DVec2>>> {
    list(value, |line| list(line, point))
}

fn shape(geometry: &Value) -> Option<Shape<DVec2>> {
    let at = &geometry["coordinates"];
    Some(match geometry["type"].as_str()?.to_lowercase().as_str() {
        "point" => Shape::Points(vec![point(at)?]),
        "multipoint" => Shape::Points(list(at, point)?),
        "linestring" => Shape::Lines(vec![list(at, point)?]),
        "multilinestring" => Shape::Lines(lines(at)?),
        "polygon" => Shape::Area(lines(at)?),
        "multipolygon" => Shape::Area(list(at, lines)?.concat()),
        // Its polygons, or else its lines, or else its points.
        "geometrycollection" => {
            let mut members: Vec<_> = geometry["geometries"].as_array()?.iter().filter_map(shape).collect();
            members.sort_by_key(|member| {
                (!matches!(member, Shape::Area(_)), !matches!(member, Shape::Lines(_)))
            });
            members.into_iter().reduce(|mut all, member| {
                all.absorb(member);
                all
            })?
        }
        _ => return None,
    })
}

pub(super) fn read(text: &str) -> Result<Source, String> {
    let root: Value = serde_json::from_str(text)
        .map_err(|error| format!("the file is truncated, damaged or not GeoJSON: {error}"))?;
    let features = match (root["features"].as_array().or(root.as_array()), root["type"].as_str()) {
        (Some(features), _) => features.as_slice(),
        (_, Some("Topology")) => {
            return Err("this is TopoJSON; convert it to GeoJSON with ogr2ogr or mapshaper".into());
        }
        (_, Some(_)) => std::slice::from_ref(&root),
        (_, None) => return Err("this JSON is not GeoJSON: it has no features".into()),
    };
    let mut source = Source {
        crs: root["crs"]["properties"]["name"].as_str().map(Crs::named).transpose()?,
        ..Source::default()
    };
    let mut places = HashMap::new();
    for feature in features {
        let mut row = Vec::new();
        for (name, value) in feature["properties"].as_object().into_iter().flatten() {
            let place = *places.entry(name).or_insert(source.fields.len());
            source.fields.extend((place == source.fields.len()).then(|| name.clone()));
            row.resize(row.len().max(place + 1), String::new());
            row[place] = match value {
                Value::Null => String::new(),
                Value::String(text) => text.clone(),
                other => other.to_string().trim_end_matches(".0").to_owned(),
            };
        }
        if source.fields.len() > 2000 {
            return Err("it has more than 2000 fields, the limit".into());
        }
        source.rows.push(row);
        source.shapes.push(shape(feature.get("geometry").unwrap_or(feature)));
    }
    Ok(source)
}
