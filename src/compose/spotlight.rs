//! Finds how to see one part plainly: from which side, and through what.

use super::framing::ModelOnPage;
use crate::analysis::SightLines;
use crate::error::{Error, Result};
use crate::options::CameraSettings;
use crate::render::Renderer;
use crate::scene::{Angles, BoundingBox, View};

const AZIMUTHS: [f64; 6] = [30.0, -30.0, 90.0, -90.0, 150.0, -150.0];
const ELEVATIONS: [f64; 3] = [15.0, 50.0, -30.0];
/// Sight lines along a side of the part.
const LINES: f32 = 96.0;
/// A part is in plain sight once this share of it shows.
const PLAIN: f32 = 0.7;
/// Each part in the way makes a side worse by this factor, and so does each step down the list of elevations.
const WORSE: f32 = 0.8;
/// More layers of glass would dim the part, so the other parts in the way become context.
const MAX_GLASS: usize = 3;
/// A small part is magnified to this share of the model's size.
const MIN_SHARE: f32 = 0.2;
const MAX_ZOOM: f64 = 1000.0;
/// Views of a point are tried at no more than this many pixels a side.
const TRIAL_SIDE: f32 = 640.0;

/// Positions of parts.
pub(crate) struct Spotlight {
    pub part: usize,
    pub camera: CameraSettings,
    pub glass: Vec<usize>,
    pub context: Vec<usize>,
}

/// What lies before the part on each line that meets it.
fn covers(lines: &SightLines, part: usize) -> Vec<&[u16]> {
    lines
        .iter()
        .filter_map(|line| Some(&line[..line.iter().position(|&other| usize::from(other) == part)?]))
        .collect()
}

/// The parts to take out of the way, the one that covers most first.
fn blockers(covers: &[&[u16]], part_count: usize) -> Vec<usize> {
    let mut is_gone = vec![false; part_count];
    let mut gone = Vec::new();
    loop {
        let mut blame = vec![0.0_f32; part_count];
        let mut clear = 0;
        for line in covers {
            let left: Vec<usize> =
                line.iter().map(|&part| usize::from(part)).filter(|&part| !is_gone[part]).collect();
            clear += usize::from(left.is_empty());
            for &part in &left {
                blame[part] += 1.0 / left.len() as f32;
            }
        }
        if clear as f32 >= PLAIN * covers.len() as f32 {
            return gone;
        }
        let worst = (0..part_count).max_by(|&a, &b| blame[a].total_cmp(&blame[b]));
        let Some(worst) = worst else { return gone };
        is_gone[worst] = true;
        gone.push(worst);
    }
}

impl ModelOnPage {
    /// The most usual side from which a named point shows.
    fn side_of_point(&self, part: usize, fitted: &CameraSettings) -> Result<Spotlight> {
        let mut renderer = Renderer::on(None)?;
        for elevation in ELEVATIONS {
            for azimuth in AZIMUTHS {
                let camera = CameraSettings { azimuth, elevation, zoom: 1.0, target: None, ..fitted.clone() };
                let trial = self.try_view(&View::still(&camera), TRIAL_SIDE, &mut renderer)?;
                if trial.shown_points[part - self.setup.model.parts.len()] {
                    return Ok(Spotlight { part, camera, glass: Vec::new(), context: Vec::new() });
                }
            }
        }
        Err(Error::Invalid("this point shows from no side; hide or ghost the parts around it".into()))
    }

    /// For the part at this position. Those in `returning` are context now, and will be solid again.
    pub fn spotlight(&self, part: usize, returning: &[usize], camera: &CameraSettings) -> Result<Spotlight> {
        let setup = &self.setup;
        let model = &setup.model;
        // An exact camera has fixed the up axis, which a fitted one must keep.
        let fitted = CameraSettings {
            up: Some(model.posture.up(camera)),
            view: None,
            eye: None,
            name: None,
            ..camera.clone()
        };
        if self.point(part).is_some() {
            return self.side_of_point(part, &fitted);
        }
        let is_solid =
            |other: usize| !self.part_table.entries[other].is_context || returning.contains(&other);
        let mut parts = setup.parts(true, |other| other != part && is_solid(other));
        parts.push(part);
        let own = setup.bounds(&[part]);
        // Lines are as dense from every side.
        let around = BoundingBox::of([own.centre()]).grown(own.size().max_element() / 2.0);

        let mut best: Option<(f32, Angles, Vec<usize>)> = None;
        for (rank, elevation) in (0..).zip(ELEVATIONS) {
            for angles in AZIMUTHS.map(|azimuth| Angles::new(azimuth, elevation)) {
                let lines = SightLines::cast(
                    setup,
                    &parts,
                    model.direction(&fitted, angles).as_vec3(),
                    around,
                    LINES,
                );
                let covers = covers(&lines, part);
                let blockers = blockers(&covers, model.parts.len());
                let merit = covers.len() as f32 * WORSE.powi(rank + blockers.len() as i32);
                if merit > best.as_ref().map_or(0.0, |(known, ..)| *known) {
                    best = Some((merit, angles, blockers));
                }
            }
        }
        let (_, Angles { azimuth, elevation }, mut glass) = best.ok_or_else(|| {
            Error::Invalid("this part shows from no side: it has no area, or is cut away".into())
        })?;
        let context = glass.split_off(glass.len().min(MAX_GLASS));
        let zoom =
            f64::from(MIN_SHARE * setup.bounds(&parts).diagonal() / own.diagonal()).clamp(1.0, MAX_ZOOM);
        let target = (zoom > 1.0).then(|| model.in_file(own.centre().as_dvec3()).into());
        Ok(Spotlight {
            part,
            camera: CameraSettings { azimuth, elevation, zoom, target, zoom_moves_eye: false, ..fitted },
            glass,
            context,
        })
    }
}
