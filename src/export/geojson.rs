//! A map's labels as points in map coordinates, for a GIS.

use glam::Vec2;
use mixlabel_core::geometry::Polyline;
use mixlabel_core::layout::Label;
use serde_json::{Value, json};

use super::Rendition;
use crate::methods::Target;
use crate::methods::map::Features;
use crate::scene::Projector;
use crate::scene::map::Map;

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

fn has_no_system(projector: &Projector) -> bool {
    matches!(projector, Projector::Pixels | Projector::Planar { epsg: None, conversion: None })
}

/// What to tell someone who will open the labels of this map in a GIS.
pub(super) fn note(map: &Map) -> Option<&'static str> {
    has_no_system(&map.projector).then_some(
        "the map has no coordinate system, so a GIS will take these numbers for degrees; name one with the setting `map.crs`",
    )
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
        // Null says that no system can be assumed, though GDAL assumes degrees all the same.
        ref projector if has_no_system(projector) => collection["crs"] = Value::Null,
        _ => {}
    }
    Ok(format!("{collection}\n").into_bytes())
}
