//! What can be seen of the remaining subjects from each natural side.

use rayon::prelude::*;

use super::Brief;
use super::subjects::Subject;
use crate::analysis::SightLines;
use crate::error::Result;
use crate::figure::{PreparedFigure, View, draw};
use crate::options::CameraSettings;
use crate::render::{Pose, Renderer};
use crate::scene::Angles;

struct Side {
    angles: Angles,
    /// How readily a reader knows a thing from there, up to 1.
    familiarity: f32,
}

const fn side(azimuth: f64, elevation: f64, familiarity: f32) -> Side {
    Side { angles: Angles::new(azimuth, elevation), familiarity }
}

/// Those straight from the front and the back show both of a pair.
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
/// In square label heights: the area from which a subject may be legible, and that at which it surely is.
const FAINTEST: f32 = 0.1;
const PLAIN: f32 = 0.6;
/// With a smaller share of it in sight, a subject is only glimpsed: a reader cannot tell its shape.
const EXPOSED: f32 = 0.2;
/// What a subject counts for if it is only glimpsed, and if its twin is.
const GLIMPSED: f32 = 0.05;
const WITHOUT_TWIN: f32 = 0.3;
/// The first plate tells the reader what the thing is, so there familiarity counts by this power.
const FIRST_PLATE_POWER: i32 = 3;

/// How one subject shows, by the best of its parts.
#[derive(Clone, Copy, Default)]
pub(super) struct Sighting {
    /// In square label heights.
    pub area: f32,
    /// The share of its outline's area that nothing covers.
    exposure: f32,
}

impl Sighting {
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

pub(super) struct Outlook {
    pub view: View,
    /// By subject.
    pub sightings: Vec<Sighting>,
}

impl Outlook {
    /// Whether its twin shows well too, or it has none that remains.
    pub fn is_complete(&self, subject: &Subject, remaining: &[usize]) -> bool {
        let twin = subject.twin.filter(|twin| remaining.binary_search(twin).is_ok());
        twin.is_none_or(|twin| self.sightings[twin].shows_well())
    }

    /// About how many good labels it gives, up to `quota`.
    fn merit(&self, subjects: &[Subject], remaining: &[usize], quota: usize) -> f32 {
        let worths = remaining.iter().map(|&subject| {
            let worth = self.sightings[subject].worth();
            if self.is_complete(&subjects[subject], remaining) { worth } else { worth * WITHOUT_TWIN }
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
pub(super) struct Scout {
    renderer: Renderer,
    /// For each side, through the whole model.
    lines: Vec<SightLines>,
}

impl Scout {
    pub fn new(whole: &PreparedFigure) -> Result<Self> {
        let setup = whole.setup()?;
        let parts = setup.parts(false, |_| true);
        let lines = SIDES.par_iter().map(|side| {
            let towards_eye = setup.model.direction(&whole.options.camera, side.angles).as_vec3();
            SightLines::cast(setup, &parts, towards_eye, setup.bounds(&parts), LINES)
        });
        Ok(Self { renderer: Renderer::on(None)?, lines: lines.collect() })
    }

    fn look(&mut self, side: usize, prepared: &PreparedFigure, subjects: &[Subject]) -> Result<Outlook> {
        let Angles { azimuth, elevation } = SIDES[side].angles;
        let view = View::still(&CameraSettings { azimuth, elevation, ..prepared.options.camera.clone() });
        let setup = prepared.setup()?;
        let size = prepared.viewport().size.as_vec2();
        let scale = (TRIAL_SIDE / size.max_element()).min(1.0);
        let camera = draw::fit_camera(prepared, setup, &view)?;
        let mut pose = Pose::new(setup, &camera, prepared.viewport(), &prepared.part_table);
        pose.size = (size * scale).ceil().as_uvec2();
        let (_, ids) = self.renderer.render(&pose)?;
        let extents = ids.extents();

        let is_drawn: Vec<bool> = prepared.part_table.entries.iter().map(|entry| !entry.is_context).collect();
        let exposures = exposures(&self.lines[side], &is_drawn);
        let unit = (prepared.options.line_height() * scale).powi(2);
        let sighting = |&part: &usize| Sighting {
            area: extents.part(setup.model.parts[part].id).count as f32 / unit,
            exposure: exposures[part],
        };
        let sightings = subjects.iter().map(|subject| {
            subject
                .family
                .parts
                .iter()
                .map(sighting)
                .max_by(|a, b| a.area.total_cmp(&b.area))
                .unwrap_or_default()
        });
        Ok(Outlook { view, sightings: sightings.collect() })
    }

    /// The best side for a plate. `prepared` draws only the subjects that the brief has.
    pub fn best_outlook(
        &mut self,
        prepared: &PreparedFigure,
        subjects: &[Subject],
        brief: Brief,
    ) -> Result<Outlook> {
        let power = if brief.earlier.is_empty() { FIRST_PLATE_POWER } else { 1 };
        let mut best = self.look(0, prepared, subjects)?;
        let mut best_merit = best.merit(subjects, brief.drawn, brief.quota);
        for (index, side) in SIDES.iter().enumerate().skip(1) {
            let weight = side.familiarity.powi(power);
            // No label is worth more than 1.
            if weight * brief.quota.min(brief.drawn.len()) as f32 <= best_merit {
                continue;
            }
            let outlook = self.look(index, prepared, subjects)?;
            let merit = weight * outlook.merit(subjects, brief.drawn, brief.quota);
            if merit > best_merit {
                best = outlook;
                best_merit = merit;
            }
        }
        Ok(best)
    }
}
