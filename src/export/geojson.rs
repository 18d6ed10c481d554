//! A map's labels as points in map coordinates, for a GIS.

use glam::Vec2;
use mixlabel_core::geometry::Polyline;
use mixlabel_core::layout::Label;
use serde_json::{Value, json};

use super::formats::Rendition;
use crate::methods::Target;
use crate::methods::map::Features;
use crate::scene::Projector;

fn position(features: &Features, pixel: Vec2) -> [f64; 2] {
    features.map.projector.inverse(features.page.point(pixel)).to_array()
}

fn feature(label: &Label, features: &Features) -> Value {
    let leader: Option<Vec<_>> = label
        .leader
        .as_ref()
        .map(|points| points.iter().map(|&point| position(features, point.into())).collect());
    let middle_line = label.band().map(|band| Polyline::new(band.line(0.5)));
    let centre = middle_line.as_ref().map_or(label.bounds().centre(), |line| line.at(line.length() / 2.0));
    let curve: Option<Vec<_>> =
        middle_line.map(|line| line.points.into_iter().map(|point| position(features, point)).collect());
    json!({
        "type": "Feature",
        "geometry": { "type": "Point", "coordinates": position(features, centre) },
        "properties": {
            "id": label.id,
            "name": label.name,
            "text": label.text,
            "kind": label.kind,
            // Anticlockwise, as in a GIS. A bare minus would write a level label as -0.
            "angle": 0.0 - label.angle,
            "leader": leader,
            "curve": curve,
        },
    })
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let figure = rendition.figure;
    let Target::Features(features) = &figure.frame.target else {
        return Err("only a map has map coordinates".into());
    };
    let labels: Vec<Value> = figure.layout.labels.iter().map(|label| feature(label, features)).collect();
    let mut collection = json!({ "type": "FeatureCollection", "features": labels });
    match features.map.projector {
        Projector::Planar { epsg: Some(code), .. } => {
            let name = format!("urn:ogc:def:crs:EPSG::{code}");
            collection["crs"] = json!({ "type": "name", "properties": { "name": name } });
        }
        // Null says that no system can be assumed. Without it, readers would take the numbers for degrees.
        Projector::Pixels | Projector::Planar { conversion: None, .. } => collection["crs"] = Value::Null,
        Projector::Planar { .. } | Projector::Sphere { .. } => {}
    }
    Ok(format!("{collection}\n").into_bytes())
}
