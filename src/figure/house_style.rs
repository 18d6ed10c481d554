//! `--style`: where in each polygon its label is wanted.

use std::path::Path;

use glam::DVec2;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::geometry::{Lot, Shape};
use crate::import::Reader;
use crate::scene::map::{Anchor, Map, RULE_STYLES};
use crate::scene::{Projector, Roster};

/// The places that a style file gives, and what part of a label goes there.
#[cfg(feature = "learn")]
fn learned(path: &Path, polygons: &[&[Vec<DVec2>]], reader: &mut Reader) -> Result<(Vec<DVec2>, Anchor)> {
    let style = crate::learn::Style::read(path, reader)?;
    let (places, failed) = crate::learn::places(&style, polygons);
    if failed > 0 {
        reader.warnings.about(
            path,
            format_args!(
                "it gives no place for {failed} of {} polygons, whose labels go near the centre",
                polygons.len()
            ),
        );
    }
    Ok((places, style.anchor))
}

#[cfg(not(feature = "learn"))]
fn learned(path: &Path, _: &[&[Vec<DVec2>]], _: &mut Reader) -> Result<(Vec<DVec2>, Anchor)> {
    Err(Error::file(path, crate::error::NO_LEARNING))
}

pub(super) fn apply(style: &str, map: &mut Map, roster: &Roster, reader: &mut Reader) -> Result<()> {
    let rule = RULE_STYLES.iter().position(|name| name.eq_ignore_ascii_case(style));
    if rule.is_none() && !Path::new(style).exists() {
        return Err(Error::file(
            Path::new(style),
            "there is no such style file; the built-in styles are centre and upper-left",
        ));
    } else if rule.is_none() && matches!(map.projector, Projector::Sphere(..)) {
        return Err(Error::Invalid(
            "a learned style needs layers in one projected system, in the units that it was trained on"
                .into(),
        ));
    }
    let upward = DVec2::new(1.0, if map.projector == Projector::Pixels { -1.0 } else { 1.0 });
    for layer in &map.layers {
        if roster.entries[layer.features.clone()].iter().all(|entry| entry.text.is_empty()) {
            continue;
        }
        let mut features: Vec<_> = map.features[layer.features.clone()]
            .iter_mut()
            .filter(|feature| matches!(feature.shape, Shape::Area(_)))
            .collect();
        let shapes: Vec<_> =
            features.iter().map(|feature| feature.shape.map(|point| point * upward)).collect();
        let polygons: Vec<_> = shapes.iter().map(Shape::parts).collect();
        let (places, anchor) = match rule {
            Some(index) => {
                let rule = if index == 0 { Lot::upper_left } else { Lot::centre };
                (polygons.par_iter().map(|rings| rule(&Lot::new(rings))).collect(), Anchor::Centre)
            }
            None => learned(Path::new(style), &polygons, reader)?,
        };
        features
            .iter_mut()
            .zip(places)
            .for_each(|(feature, place)| feature.wanted = Some((place * upward, anchor)));
    }
    Ok(())
}
