//! A map's labels as points in map coordinates, for a GIS.

use serde_json::json;

use crate::figure::{Figure, Subject};
use crate::geometry::Track;
use crate::layout::Label;
use crate::scene::Projector;

pub(super) fn geojson(figure: &Figure) -> Result<Vec<u8>, String> {
    let (Subject::Map(map), Some((sheet, _))) = (&figure.frame.brief.document.subject, &figure.frame.map)
    else {
        return Err("only a map has map coordinates".into());
    };
    let place = |pixel: glam::Vec2| map.projector.inverse(sheet.point(pixel)).to_array();
    let feature = |label: &Label| {
        let leader: Option<Vec<_>> =
            label.leader.as_ref().map(|points| points.iter().map(|&point| place(point.into())).collect());
        let middle = label.band().map(|band| Track::new(band.line(0.5)));
        let centre = middle.as_ref().map_or(label.bounds().centre(), |line| line.at(line.length() / 2.0));
        let curve: Option<Vec<_>> = middle.map(|line| line.points.into_iter().map(place).collect());
        json!({
            "type": "Feature",
            "geometry": { "type": "Point", "coordinates": place(centre) },
            "properties": { "id": label.id, "name": label.name, "text": label.text, "kind": label.kind, "angle": 0.0 - label.angle, "leader": leader, "curve": curve },
        })
    };
    let features: Vec<_> = figure.layout.labels.iter().map(feature).collect();
    let mut collection = json!({ "type": "FeatureCollection", "features": features });
    if let Projector::Planar(Some(code)) = map.projector {
        collection["crs"] =
            json!({ "type": "name", "properties": { "name": format!("urn:ogc:def:crs:EPSG::{code}") } });
    }
    Ok(format!("{collection}\n").into_bytes())
}
