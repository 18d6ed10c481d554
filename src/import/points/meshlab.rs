//! The picked points of `MeshLab`.

use std::path::Path;

use glam::DVec3;

use super::{FilePoint, PointFile};
use crate::import::xml::parse;
use crate::scene::AxesClaim;

pub(super) fn read(path: &Path, text: &str) -> Result<PointFile, String> {
    let root = parse(text)?;
    if !root.name().eq_ignore_ascii_case("PickedPoints") {
        return Err(format!("this XML holds <{}>, and not the <PickedPoints> of MeshLab", root.name()));
    }
    let mut points = Vec::new();
    // A point of a template that has not been picked is not active.
    for point in root.all("point").filter(|point| point.attribute("active").as_deref() != Some("0")) {
        let [x, y, z] = ["x", "y", "z"].map(|axis| point.required_number(axis));
        points.push(FilePoint::new(
            &point.attribute("name").unwrap_or_default(),
            DVec3::new(x?, y?, z?),
            true,
        ));
    }
    Ok(PointFile::new(path, points, AxesClaim::Unstated))
}
