//! Where in each polygon a style wants its label.

use std::path::Path;

use glam::DVec2;
use mixlabel_core::geometry::{NormalizedPolygon, Shape};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::io::Reader;
use crate::options::{RuleStyle, StyleAnchor};
use crate::scene::PartTable;
use crate::scene::map::{Map, StyledPlace};

/// A place for each polygon, and the point of a label that goes there.
struct Places {
    points: Vec<DVec2>,
    anchor: StyleAnchor,
}

fn by_rule(rule: RuleStyle, polygons: &[&[Vec<DVec2>]]) -> Places {
    let points = polygons.par_iter().map(|rings| {
        let polygon = NormalizedPolygon::new(rings);
        match rule {
            RuleStyle::Centre => polygon.centre(),
            RuleStyle::UpperLeft => polygon.upper_left(),
        }
    });
    Places { points: points.collect(), anchor: StyleAnchor::Centre }
}

#[cfg(feature = "learn")]
fn learned(path: &Path, polygons: &[&[Vec<DVec2>]], reader: &mut Reader) -> Result<Places> {
    let style = crate::learn::Style::read(path, reader)?;
    let (points, failed) = crate::learn::places(&style, polygons);
    if failed > 0 {
        let count = polygons.len();
        reader.warnings.about(
            path,
            format_args!(
                "it gives no place for {failed} of {count} polygons, whose labels go near the centre"
            ),
        );
    }
    Ok(Places { points, anchor: style.anchor })
}

#[cfg(not(feature = "learn"))]
fn learned(path: &Path, _: &[&[Vec<DVec2>]], _: &mut Reader) -> Result<Places> {
    Err(Error::file(path, crate::error::NO_LEARNING))
}

fn check_style_file(path: &Path, map: &Map) -> Result<()> {
    if !path.exists() {
        return Err(Error::file(
            path,
            "there is no such style file; the built-in styles are centre and upper-left",
        ));
    }
    if map.projector.is_sphere() {
        let cause =
            "a learned style needs layers in one projected system, in the units that it was trained on";
        return Err(Error::Invalid(cause.into()));
    }
    Ok(())
}

/// `style` is the name of a rule, or a file.
pub(super) fn apply(style: &str, map: &mut Map, part_table: &PartTable, reader: &mut Reader) -> Result<()> {
    let rule = RuleStyle::named(style);
    if rule.is_none() {
        check_style_file(Path::new(style), map)?;
    }
    let upward = map.projector.upward();
    for layer in &map.layers {
        if part_table.entries[layer.features.clone()].iter().all(|entry| entry.text.is_empty()) {
            continue;
        }
        let features: Vec<_> = map.features[layer.features.clone()]
            .iter_mut()
            .filter(|feature| feature.shape.is_area())
            .collect();
        let shapes: Vec<_> =
            features.iter().map(|feature| feature.shape.map(|point| point * upward)).collect();
        let polygons: Vec<_> = shapes.iter().map(Shape::parts).collect();
        let places = match rule {
            Some(rule) => by_rule(rule, &polygons),
            None => learned(Path::new(style), &polygons, reader)?,
        };
        for (feature, point) in features.into_iter().zip(places.points) {
            feature.styled_place = Some(StyledPlace { at: point * upward, anchor: places.anchor });
        }
    }
    Ok(())
}
