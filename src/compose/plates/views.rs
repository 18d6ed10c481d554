//! How well the parts of the remaining labels can be seen from each natural side.

use rayon::prelude::*;

use super::PlateRequest;
use super::wanted::WantedLabel;
use crate::analysis::SightLines;
use crate::compose::framing::{ModelOnPage, TrialView};
use crate::error::Result;
use crate::options::CameraSettings;
use crate::render::Renderer;
use crate::scene::{Angles, View};

struct Side {
    angles: Angles,
    /// How readily a reader knows a thing from there, up to 1.
    familiarity: f32,
}

const fn side(azimuth: f64, elevation: f64, familiarity: f32) -> Side {
    Side { angles: Angles::new(azimuth, elevation), familiarity }
}

/// The views that are tried. The straight front and back views show both parts of a left and right pair.
const SIDES: [Side; 12] = [
    side(30.0, 15.0, 1.0),
    side(0.0, 12.0, 0.97),
    side(-35.0, 20.0, 0.95),
    side(180.0, 12.0, 0.85),
    side(150.0, 20.0, 0.83),
    side(-145.0, 15.0, 0.81),
    side(80.0, 15.0, 0.87),
    side(-80.0, 15.0, 0.86),
    side(0.0, 50.0, 0.78),
    side(180.0, 50.0, 0.68),
    side(0.0, -30.0, 0.74),
    side(180.0, -30.0, 0.66),
];
/// Views are tried with at most this many pixels on a side.
const TRIAL_SIDE: f32 = 560.0;
/// Sight lines along a side of the model.
const LINES: f32 = 160.0;
/// In square label heights: the area from which a part may be legible, and the area at which it surely is.
const FAINTEST: f32 = 0.1;
const PLAIN: f32 = 0.6;
/// A part with a smaller share in sight is only glimpsed: a reader cannot tell its shape.
const EXPOSED: f32 = 0.2;
/// What a label counts for if its part is only glimpsed, and if its twin's part is.
const GLIMPSED: f32 = 0.05;
const WITHOUT_TWIN: f32 = 0.3;
/// The first plate tells the reader what the thing is, so there familiarity counts by this power.
const FIRST_PLATE_POWER: i32 = 3;

/// How well the most visible part of one label shows.
#[derive(Clone, Copy, Default)]
pub(super) struct PartVisibility {
    /// In square label heights.
    pub area: f32,
    /// The share of its outline's area that nothing covers.
    exposure: f32,
}

impl PartVisibility {
    pub fn shows(self) -> bool {
        self.area >= FAINTEST
    }

    pub fn is_plain(self) -> bool {
        self.area >= PLAIN
    }

    pub fn shows_well(self) -> bool {
        self.shows() && self.exposure >= EXPOSED
    }

    fn worth(self) -> f32 {
        let legibility = self.area / (self.area + PLAIN / 2.0);
        legibility * if self.shows_well() { self.exposure.midpoint(1.0) } else { GLIMPSED }
    }
}

pub(super) struct VisibleParts {
    pub view: View,
    /// By label.
    pub visibilities: Vec<PartVisibility>,
}

impl VisibleParts {
    /// Whether its twin shows well too, or it has none that remains.
    pub fn is_complete(&self, label: &WantedLabel, remaining: &[usize]) -> bool {
        let twin = label.twin.filter(|twin| remaining.binary_search(twin).is_ok());
        twin.is_none_or(|twin| self.visibilities[twin].shows_well())
    }

    /// About how many good labels it gives, up to `quota`.
    fn merit(&self, labels: &[WantedLabel], remaining: &[usize], quota: usize) -> f32 {
        let worths = remaining.iter().map(|&label| {
            let worth = self.visibilities[label].worth();
            if self.is_complete(&labels[label], remaining) { worth } else { worth * WITHOUT_TWIN }
        });
        let mut worths: Vec<f32> = worths.collect();
        worths.sort_by(|a, b| b.total_cmp(a));
        worths.iter().take(quota).sum()
    }
}

/// By part, the share of its sight lines that reach it when only the parts that `is_drawn` are in the way.
fn exposures(lines: &SightLines, is_drawn: &[bool]) -> Vec<f32> {
    // One line is taken to reach each, since a tiny part may lie between them all.
    let mut reached = vec![1.0; is_drawn.len()];
    let mut crossing = reached.clone();
    for line in lines.iter() {
        let drawn = line.iter().map(|&part| usize::from(part)).filter(|&part| is_drawn[part]);
        for (depth, part) in drawn.enumerate() {
            reached[part] += f32::from(depth == 0);
            crossing[part] += 1.0;
        }
    }
    reached.iter().zip(crossing).map(|(reached, crossing)| reached / crossing).collect()
}

/// Tries the sides. It draws on the CPU, so that both back ends agree.
pub(super) struct ViewFinder {
    renderer: Renderer,
    /// For each side, through the whole model.
    lines: Vec<SightLines>,
}

impl ViewFinder {
    pub fn new(whole: &ModelOnPage, camera: &CameraSettings) -> Result<Self> {
        let setup = &whole.setup;
        let parts = setup.parts(false, |_| true);
        let lines = SIDES.par_iter().map(|side| {
            let towards_eye = setup.model.direction(camera, side.angles).as_vec3();
            SightLines::cast(setup, &parts, towards_eye, setup.bounds(&parts), LINES)
        });
        Ok(Self { renderer: Renderer::on(None)?, lines: lines.collect() })
    }

    fn look(
        &mut self,
        side: usize,
        model: &ModelOnPage,
        camera: &CameraSettings,
        labels: &[WantedLabel],
    ) -> Result<VisibleParts> {
        let Angles { azimuth, elevation } = SIDES[side].angles;
        let view = View::still(&CameraSettings { azimuth, elevation, ..camera.clone() });
        let TrialView { ids, line_height } = model.try_view(&view, TRIAL_SIDE, &mut self.renderer)?;
        let extents = ids.extents();

        let is_drawn: Vec<bool> = model.part_table.entries.iter().map(|entry| !entry.is_context).collect();
        let exposures = exposures(&self.lines[side], &is_drawn);
        let unit = line_height.powi(2);
        let visibility = |&part: &usize| PartVisibility {
            area: extents.part(model.setup.model.parts[part].id).count as f32 / unit,
            exposure: exposures[part],
        };
        let visibilities = labels.iter().map(|label| {
            label
                .family
                .parts
                .iter()
                .map(visibility)
                .max_by(|a, b| a.area.total_cmp(&b.area))
                .unwrap_or_default()
        });
        Ok(VisibleParts { view, visibilities: visibilities.collect() })
    }

    /// The best side for a plate. `model` draws only the labels that the request has.
    pub fn best_view(
        &mut self,
        model: &ModelOnPage,
        camera: &CameraSettings,
        labels: &[WantedLabel],
        request: PlateRequest,
    ) -> Result<VisibleParts> {
        let power = if request.earlier.is_empty() { FIRST_PLATE_POWER } else { 1 };
        let mut best = self.look(0, model, camera, labels)?;
        let mut best_merit = best.merit(labels, request.drawn, request.quota);
        for (index, side) in SIDES.iter().enumerate().skip(1) {
            let weight = side.familiarity.powi(power);
            // No label is worth more than 1.
            if weight * request.quota.min(request.drawn.len()) as f32 <= best_merit {
                continue;
            }
            let visible = self.look(index, model, camera, labels)?;
            let merit = weight * visible.merit(labels, request.drawn, request.quota);
            if merit > best_merit {
                best = visible;
                best_merit = merit;
            }
        }
        Ok(best)
    }
}
