//! How near a style comes to the examples, beside two rules.

use std::sync::Arc;

use glam::{DVec2, UVec2, Vec2};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::estate::Patch;
use super::{Estate, Style, peaks};
use crate::color::Color;
use crate::geometry::{Lot, Rect, Shape};
use crate::scene::{Item, Picture, Stroke, polyline};
use crate::stats::median;

const RULES: [fn(&Lot) -> DVec2; 2] = [Lot::centroid, Lot::pole];
/// The patches across and down a picture of heatmaps, and the pixels of each.
const SHEET: UVec2 = UVec2::new(3, 2);
const TILE: u32 = 384;

fn offsets(estate: &Estate, examples: &[usize], rule: fn(&Lot) -> DVec2) -> Vec<DVec2> {
    examples
        .par_iter()
        .filter_map(|&index| Some(estate.parcels[index].label? - rule(&estate.parcels[index].lot)))
        .collect()
}

pub(super) fn median_offsets(estate: &Estate, examples: &[usize]) -> [[f64; 2]; 2] {
    RULES
        .map(|rule| offsets(estate, examples, rule))
        .map(|all| [0, 1].map(|axis| median(all.iter().map(|offset| offset[axis]))))
}

fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

/// Each error comes with whether it may count as within the tolerance.
fn measures(errors: &[(f64, bool)], tolerance: f64) -> Value {
    let count = errors.len() as f64;
    json!({
        "within": rounded(errors.iter().filter(|error| error.1 && error.0 <= tolerance).count() as f64 / count),
        "mean_error": rounded(errors.iter().map(|error| error.0).sum::<f64>() / count),
        "median_error": rounded(median(errors.iter().map(|error| error.0))),
    })
}

/// A polygon with no peak has failed: it is never within, and its error is that of the rule's place.
pub(crate) fn evaluate(style: &Style, estate: &Estate, examples: &[usize], tolerance: f64) -> Value {
    let found = peaks::find(&style.network(), estate, examples);
    let error = |(peak, &index): (&Option<DVec2>, &usize)| {
        let parcel = &estate.parcels[index];
        Some((peak.unwrap_or_else(|| style.fallback(&parcel.lot)).distance(parcel.label?), peak.is_some()))
    };
    let mut report = measures(&found.iter().zip(examples).filter_map(error).collect::<Vec<_>>(), tolerance);
    report["failed"] =
        rounded(found.iter().filter(|peak| peak.is_none()).count() as f64 / found.len() as f64).into();
    report["polygons"] = examples.len().into();
    report["tolerance"] = tolerance.into();
    for ((name, rule), shift) in ["centroid", "pole"].into_iter().zip(RULES).zip(style.offsets) {
        let errors: Vec<_> = offsets(estate, examples, rule)
            .iter()
            .map(|offset| (offset.distance(shift.into()), true))
            .collect();
        report[name] = measures(&errors, tolerance);
    }
    report
}

/// The heatmaps around a few examples, with the borders in white and the given places as red rings.
pub(crate) fn heatmaps(style: &Style, estate: &Estate, examples: &[usize]) -> Picture {
    let (network, cells, mut picture) =
        (style.network(), style.design.cells(), Picture::new(SHEET * (TILE + 4) - 4));
    for slot in 0..SHEET.element_product() {
        let patch = Patch::around(
            &estate.parcels[examples[examples.len() * slot as usize / SHEET.element_product() as usize]].lot,
            &style.design,
        );
        let tile = Rect::at(
            (UVec2::new(slot % SHEET.x, slot / SHEET.x) * (TILE + 4)).as_vec2(),
            Vec2::splat(TILE as f32),
        );
        let heat = network.heat(estate.image(&patch, &style.design));
        let bytes = heat
            .chunks(cells)
            .rev()
            .flatten()
            .flat_map(|value| Color::ramp(value.clamp(0.0, 1.0)).0)
            .collect();
        let pixels = tiny_skia::IntSize::from_wh(cells as u32, cells as u32)
            .and_then(|size| tiny_skia::Pixmap::from_vec(bytes, size));
        picture.items.extend(pixels.map(|pixels| Item::Image { pixels: Arc::new(pixels), rect: tile }));
        let place = |point: DVec2| {
            tile.min.with_y(tile.max.y) + patch.inward(point, TILE as usize) * Vec2::new(1.0, -1.0)
        };
        for parcel in estate.within(&patch).map(|index| &estate.parcels[index]) {
            let lines = Shape::Lines(parcel.rings.iter().map(|ring| [ring, &ring[..1]].concat()).collect());
            let shown = lines.clipped(patch.low, patch.low + patch.side).map(place);
            picture.shape(
                polyline(shown.parts().iter().cloned(), false),
                None,
                Some(Stroke { color: Color::WHITE, width: 1.0 }),
            );
            if let Some(at) = parcel.label.map(place).filter(|&at| tile.grown(-4.0).contains(at)) {
                picture.circle(at, 3.5, None, Some(Stroke { color: Color::rgb(0xe8_28_28), width: 1.6 }));
            }
        }
    }
    picture
}
