//! The markups of 3D Slicer, as `.fcsv` and as `.mrk.json`.

use std::path::Path;

use glam::DVec3;
use serde::Deserialize;

use super::{FilePoint, PointFile, not_finite};
use crate::error::cause_of;
use crate::io::extension;
use crate::scene::AxesClaim;

/// Those of a file that does not list its own.
const USUAL_COLUMNS: &str = "id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label";

#[derive(Deserialize)]
struct Markups {
    markups: Vec<Markup>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Markup {
    coordinate_system: Option<String>,
    control_points: Vec<ControlPoint>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct ControlPoint {
    label: String,
    /// A point that is not placed may have an empty text here.
    position: serde_json::Value,
    position_status: Option<String>,
    visibility: Option<bool>,
}

/// Older files give a number for the name.
fn axes_named(name: &str) -> Result<AxesClaim, String> {
    match name.trim().to_uppercase().as_str() {
        "RAS" | "0" => Ok(AxesClaim::Ras),
        "LPS" | "1" => Ok(AxesClaim::Lps),
        _ => Err(format!("its coordinate system is '{name}'; save the points in LPS or RAS")),
    }
}

pub(super) fn read_json(path: &Path, text: &str) -> Result<PointFile, String> {
    let Markups { markups } = serde_json::from_str(text)
        .map_err(|error| format!("this JSON holds no markups of 3D Slicer: {error}"))?;
    let mut file_axes = None;
    let mut points = Vec::new();
    for markup in markups {
        let axes = markup.coordinate_system.as_deref().map_or(Ok(AxesClaim::Lps), axes_named)?;
        let signs = axes.signs_in_lps() * file_axes.get_or_insert(axes).signs_in_lps();
        for point in markup.control_points {
            if point.position_status.is_some_and(|status| status != "defined") {
                continue;
            }
            let position = <[f64; 3]>::deserialize(point.position).map_err(|_| not_finite(&point.label))?;
            points.push(FilePoint::new(
                &point.label,
                DVec3::from(position) * signs,
                point.visibility != Some(false),
            ));
        }
    }
    Ok(PointFile::new(path, points, file_axes.unwrap_or(AxesClaim::Lps)))
}

/// The value in a line such as `# columns = id,x,y,z`.
fn header_value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let comments = text.trim_start().lines().map_while(|line| line.trim_start_matches('"').strip_prefix('#'));
    let mut fields = comments.filter_map(|comment| comment.split_once('='));
    fields.find(|(own, _)| own.trim().eq_ignore_ascii_case(key)).map(|(_, value)| value.trim())
}

pub(super) fn is_fcsv(path: &Path, text: &str) -> bool {
    extension(path) == "fcsv" || header_value(text, "CoordinateSystem").is_some()
}

pub(super) fn read_fcsv(path: &Path, text: &str) -> Result<PointFile, String> {
    // A spreadsheet that has saved the file pads each line with separators.
    let system = header_value(text, "CoordinateSystem").map(|name| name.trim_end_matches([',', ';', '"']));
    let axes = system.map_or(Ok(AxesClaim::Ras), axes_named)?;
    let listed = header_value(text, "columns").unwrap_or(USUAL_COLUMNS);
    let separator = [b';', b'\t'].into_iter().find(|&sign| listed.contains(char::from(sign))).unwrap_or(b',');
    let column = |name: &str| {
        listed.split(char::from(separator)).position(|own| own.trim().eq_ignore_ascii_case(name))
    };
    let mut rows = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .comment(Some(b'#'))
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let mut points = Vec::new();
    for row in rows.records() {
        let row = row.map_err(cause_of)?;
        let cell = |name: &str| column(name).and_then(|column| row.get(column)).unwrap_or_default();
        let coordinates = ["x", "y", "z"].map(cell);
        // A point that is not placed has empty cells.
        if coordinates == [""; 3] && (row.len() > 1 || row[0].is_empty()) {
            continue;
        }
        let [Ok(x), Ok(y), Ok(z)] = coordinates.map(|text| text.replace(',', ".").parse()) else {
            let line = row.position().map_or(0, csv::Position::line);
            return Err(format!("line {line}: {}", not_finite(cell("label"))));
        };
        points.push(FilePoint::new(cell("label"), DVec3::new(x, y, z), cell("vis") != "0"));
    }
    Ok(PointFile::new(path, points, axes))
}
