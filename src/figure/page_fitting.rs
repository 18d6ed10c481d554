//! Fits a page and its figure to each other, by laying the figure out on trial.

use std::sync::Arc;

use mixlabel_core::layout::{Layout, Reason};
use mixlabel_core::method::Request;
use mixlabel_core::{Labeler, Settings};

use super::{Frame, FrameRenderer, PreparedFigure, Viewing};
use crate::compose::{ModelOnPage, Placing, Trial, usable_area};
use crate::error::Result;
use crate::options::CameraSettings;
use crate::paint::legend;
use crate::scene::{Camera, View};
use crate::text::Block;
use crate::timing::Stopwatch;

/// The most trials after the first.
const MAX_TRIALS: usize = 4;
/// A view whose direction has this cosine with the last one's keeps its placing, so that small steps stay steady.
const NEAR_VIEW: f64 = 0.95;
/// A page whose height follows is at least this many label heights high.
const MIN_LINES: f32 = 4.0;

/// The placing that was found last, with all that it depends on.
pub(super) struct KeptPlacing {
    prepared: Arc<PreparedFigure>,
    request: Request,
    /// The camera with the cautious placing.
    camera: Camera,
    placing: Placing,
}

/// Pins, weights and the search do not count, so that the model stays in place while the user changes those.
fn trial_request(prepared: &PreparedFigure) -> Request {
    let usual = Settings::default();
    let mut request = Request { pins: Vec::new(), ..Request::clone(&prepared.request) };
    request.settings.weights = usual.weights;
    request.settings.effort = usual.effort;
    request.settings.seed = usual.seed;
    request
}

/// On the CPU, so that both back ends agree.
fn trial_layout(frame: &Frame) -> Result<Layout> {
    let mut labeler = Labeler::cpu();
    labeler.set_request(&Arc::new(trial_request(&frame.prepared)));
    frame.label_ids(&mut labeler, None, &mut Stopwatch::start())
}

impl KeptPlacing {
    fn serves(&self, prepared: &PreparedFigure, request: &Request, camera: &Camera) -> bool {
        let setup =
            |prepared: &PreparedFigure| prepared.staging.as_ref().map(|staging| Arc::as_ptr(&staging.setup));
        setup(&self.prepared) == setup(prepared)
            && self.prepared.viewport() == prepared.viewport()
            && self.prepared.part_table == prepared.part_table
            && self.request == *request
            && (self.camera.up, self.camera.ortho) == (camera.up, camera.ortho)
            && self.camera.axes().back.dot(camera.axes().back) >= NEAR_VIEW
    }
}

impl FrameRenderer {
    fn try_placing(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        model: &ModelOnPage,
        view: &View,
        placing: Placing,
    ) -> Result<Trial> {
        let camera = model.placed_camera(placing, view)?;
        let frame = self.draw(prepared, &View::still(&camera.settings()))?;
        Ok(Trial {
            placing,
            subject: model.subject_box(view, &model.pose(&camera)),
            layout: trial_layout(&frame)?,
        })
    }

    fn find_placing(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        model: &ModelOnPage,
        view: &View,
    ) -> Result<Placing> {
        let page = prepared.page();
        let mut best = self.try_placing(prepared, model, view, model.cautious_placing())?;
        let mut next = best.grown(page);
        for _ in 0..MAX_TRIALS {
            if best.fills(page) || !next.room.is_finite() {
                break;
            }
            let trial = self.try_placing(prepared, model, view, next)?;
            if trial.is_tighter_than(&best) {
                next = best.placing.halfway_to(next);
            } else {
                next = trial.grown(page);
                best = trial;
            }
        }
        Ok(best.placing)
    }

    /// A camera for `view`. That of a composed still fills the page, unless the user has aimed it.
    pub(super) fn fitted_camera(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        model: &ModelOnPage,
        view: &View,
    ) -> Result<Camera> {
        let is_aimed = view.camera.eye.is_some() || view.camera.target.is_some();
        let last = self.placing.take();
        if !prepared.options.composes() || is_aimed || view.turn.is_some() {
            return model.fit_camera(view);
        }
        let unzoomed = View::still(&CameraSettings { zoom: 1.0, ..view.camera.clone() });
        let camera = model.fit_camera(&unzoomed)?;
        let request = trial_request(prepared);
        let placing = match last {
            Some(kept) if kept.serves(prepared, &request, &camera) => kept.placing,
            _ => self.find_placing(prepared, model, &unzoomed)?,
        };
        self.placing = Some(KeptPlacing { prepared: prepared.clone(), request, camera, placing });
        model.placed_camera(placing, view)
    }
}

impl Frame {
    /// The names that the legend will have, or may come to have in an orbit.
    pub(super) fn legend_names(&self, is_orbit: bool) -> Result<Vec<&Arc<Block>>> {
        let prepared = &self.prepared;
        if is_orbit || prepared.request.groups.is_empty() {
            return Ok(legend::names_in_sight(prepared.page(), self.ids().map(Arc::as_ref)));
        }
        let layout = trial_layout(self)?;
        let lettering = &prepared.lettering;
        let lacking = layout.unplaced.iter().filter(|part| part.reason == Reason::NoRoom);
        let names = layout.labels.iter().map(|label| lettering.blocks(label));
        Ok(names.chain(lacking.map(|part| lettering.part_blocks(part.id))).filter_map(<[_]>::first).collect())
    }

    /// The height of a page that just holds this frame's subject with its labels, its legend and its captions.
    pub(super) fn needed_height(&self, view: &View) -> Result<f32> {
        let prepared = &self.prepared;
        let page = prepared.page();
        let free = page.viewport.free().y;
        let mut needed = match &self.viewing {
            Viewing::Flat(_) => self.flat_height,
            Viewing::Model(shown) => {
                let model = prepared.model_on_page()?;
                let subject = model.subject_box(view, &shown.pose);
                if view.turn.is_some() {
                    subject.size().y + free - model.room.y as f32
                } else {
                    let trial =
                        Trial { placing: model.cautious_placing(), subject, layout: trial_layout(self)? };
                    trial.content(page, 1.0).size().y + free - usable_area(page).size().y
                }
            }
        };
        if prepared.options.numbers {
            needed = needed.max(legend::height_for(page, &self.legend_names(view.turn.is_some())?));
        }
        let captions = page.viewport.top + page.viewport.bottom;
        let least = (MIN_LINES * prepared.options.line_height()).max(captions);
        Ok(needed.max(least).min(free).ceil() + captions)
    }
}
