//! Finds the natural, upright view that shows the most parts and points legibly.

use std::collections::BTreeMap;

use mixlabel_core::fields::DepthGauge;
use mixlabel_core::mixed::DOT_DEPTH;

use super::framing::{ModelOnPage, TrialView};
use crate::error::Result;
use crate::options::CameraSettings;
use crate::render::Renderer;
use crate::scene::{PartTable, View};

/// In degrees, the most usual first. Three-quarter views show depth, which those along an axis lack.
const AZIMUTHS: [f64; 12] = [30.0, -30.0, 60.0, -60.0, 150.0, -150.0, 120.0, -120.0, 0.0, 180.0, 90.0, -90.0];
const ELEVATIONS: [f64; 2] = [15.0, 35.0];
/// Points also lie underneath and on top, where nothing but a view from there shows them.
const ELEVATIONS_FOR_POINTS: [f64; 4] = [0.0, -20.0, -50.0, 60.0];
/// A legible part counts 1, and up to this much more if it shows well.
const AMPLE_BONUS: f32 = 0.3;
/// The area at which a part gets half of that bonus, in square label heights.
const AMPLE_AREA: f32 = 4.0;
/// What a view must gain over a more usual one.
const MIN_GAIN: f32 = 0.2;
/// Views are tried at no more than this many pixels a side.
const MAX_SIDE: f32 = 1280.0;

fn merit(part_table: &PartTable, trial: &TrialView) -> f32 {
    let TrialView { ids, shown_points, line_height } = trial;
    let extents = ids.extents();
    let gauge = DepthGauge::new(DOT_DEPTH * line_height);
    let mut by_label: BTreeMap<u32, f32> = BTreeMap::new();
    for entry in part_table.entries.iter().filter(|entry| entry.wants_label()) {
        let id = entry.part_id();
        let extent = extents.part(id);
        if extent.count > 0 && gauge.deepest(ids, id, extent).depth >= gauge.limit {
            let area = extent.count as f32 / line_height.powi(2);
            let best = by_label.entry(entry.label_key).or_default();
            *best = best.max(1.0 + AMPLE_BONUS * area / (area + AMPLE_AREA));
        }
    }
    let points = part_table.points().iter().zip(shown_points);
    by_label.values().sum::<f32>()
        + points.filter(|&(entry, &shows)| shows && entry.wants_label()).count() as f32
}

/// Each azimuth with each of these elevations, the most usual first.
fn all_around(elevations: &[f64]) -> Vec<(f64, f64)> {
    let at_azimuth = |azimuth: f64| elevations.iter().map(move |&elevation| (azimuth, elevation));
    AZIMUTHS.into_iter().flat_map(at_azimuth).collect()
}

/// `view` with the best angles. They are tried on the CPU, so that both back ends agree.
pub(crate) fn best_view(model: &ModelOnPage, view: &View) -> Result<View> {
    let mut renderer = Renderer::on(None)?;
    let mut best = view.clone();
    let mut best_merit = f32::NEG_INFINITY;
    let mut angles = all_around(&ELEVATIONS);
    if !model.part_table.points().is_empty() {
        angles.extend(all_around(&ELEVATIONS_FOR_POINTS));
    }
    for (azimuth, elevation) in angles {
        let camera = CameraSettings { azimuth, elevation, view: None, ..view.camera.clone() };
        let trial = View { camera, moment: view.moment };
        let merit = merit(&model.part_table, &model.try_view(&trial, MAX_SIDE, &mut renderer)?);
        if merit > best_merit + MIN_GAIN {
            best = trial;
            best_merit = merit;
        }
    }
    Ok(best)
}
