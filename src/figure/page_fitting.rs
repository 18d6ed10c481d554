//! Fits a page and its figure to each other, by laying the figure out on trial.

use std::sync::Arc;

use mixlabel_core::layout::{Layout, Reason};
use mixlabel_core::method::Request;
use mixlabel_core::{Effort, Labeler, Settings};

use super::swept_room::SweptRoom;
use super::{Frame, FrameRenderer, PreparedFigure, Viewing};
use crate::compose::{ModelOnPage, Placing, Trial, usable_area};
use crate::error::Result;
use crate::options::CameraSettings;
use crate::paint::legend;
use crate::scene::{Camera, View};
use crate::timing::Stopwatch;

/// The first trial is a rough one: its labels are this many pixels high, unless that would enlarge them.
const ROUGH_LINE_HEIGHT: f32 = 8.0;
/// The most trials after that.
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

/// Pins, sides, priorities, weights, the threshold and the search do not count, so that the model stays in place while the
/// user changes those.
fn trial_request(prepared: &PreparedFigure) -> Request {
    let usual = Settings::default();
    let mut request = Request::clone(&prepared.request);
    if !prepared.part_table.has_focus() {
        request.specs.iter_mut().for_each(|spec| spec.priority = 0.0);
    }
    request.specs.iter_mut().for_each(|spec| spec.side = None);
    request.settings = request.settings.untuned();
    request.settings.effort = usual.effort;
    request.settings.seed = usual.seed;
    request
}

/// A labeler that has just laid out a frame on trial. If the figure asks for the same, that work serves again.
pub(super) struct TrialRun {
    pub labeler: Labeler,
    pub request: Arc<Request>,
    pub clock: Stopwatch,
    layout: Layout,
}

impl TrialRun {
    /// On the CPU, so that both back ends agree.
    fn new(frame: &Frame, mut request: Request) -> Result<Self> {
        frame.add_marks(&mut request);
        let request = Arc::new(request);
        let mut labeler = Labeler::cpu();
        let mut clock = Stopwatch::start();
        labeler.set_request(&request);
        let layout = frame.label_ids(&mut labeler, None, None, &mut SweptRoom::default(), &mut clock)?;
        Ok(Self { labeler, request, clock, layout })
    }
}

pub(super) fn trial_layout(frame: &Frame) -> Result<Layout> {
    Ok(TrialRun::new(frame, trial_request(&frame.prepared))?.layout)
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
    /// Tries the cautious placing quickly, at a smaller size.
    fn rough_trial(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        model: &ModelOnPage,
        view: &View,
    ) -> Result<Trial> {
        let camera = model.fit_camera(view)?;
        let mut request = trial_request(prepared);
        let scale = (ROUGH_LINE_HEIGHT / request.line_height()).min(1.0);
        request.settings.effort = Effort::Fast;
        let frame = self.draw_model_at(prepared, camera, scale)?;
        let run = TrialRun::new(&frame, request.scaled(scale))?;
        Ok(Trial::new(
            prepared.page(),
            model.cautious_placing(),
            model.subject_box(view, &model.pose(&camera)),
            &run.layout,
        ))
    }

    fn trial(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        model: &ModelOnPage,
        view: &View,
        placing: Placing,
    ) -> Result<(Trial, TrialRun)> {
        let camera = model.placed_camera(placing, view)?;
        let frame = self.draw_model_at(prepared, camera, 1.0)?;
        let run = TrialRun::new(&frame, trial_request(prepared))?;
        let subject = model.subject_box(view, &model.pose(&camera));
        Ok((Trial::new(prepared.page(), placing, subject, &run.layout), run))
    }

    /// Grows the model until the page is full. Where that costs labels, it goes half as far.
    fn find_placing(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        model: &ModelOnPage,
        view: &View,
    ) -> Result<Placing> {
        let page = prepared.page();
        let mut best = self.rough_trial(prepared, model, view)?;
        let mut best_run = None;
        let mut too_tight: Option<Placing> = None;
        for _ in 0..MAX_TRIALS {
            let next = too_tight.map_or_else(|| best.grown(page), |limit| best.placing.halfway_to(limit));
            if best_run.is_some() && (best.fills(page) || next.is_near(best.placing)) {
                break;
            }
            let (trial, run) = self.trial(prepared, model, view, next)?;
            if best_run.is_none() && trial.is_tighter_than(&best) {
                // The rough trial may have promised more than the cautious placing gives.
                let (exact, exact_run) = self.trial(prepared, model, view, best.placing)?;
                best = exact;
                best_run = Some(exact_run);
            }
            if trial.is_tighter_than(&best) {
                too_tight = Some(next);
            } else {
                best = trial;
                best_run = Some(run);
            }
        }
        self.trial_run = best_run;
        Ok(best.placing)
    }

    /// A camera for `view`. In a composed figure it fills the page, unless it turns or the user has aimed it.
    pub(super) fn fitted_camera(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        model: &ModelOnPage,
        view: &View,
    ) -> Result<Camera> {
        let last = self.placing.take();
        if !prepared.options.composes() || view.camera.is_aimed() || view.moment.turn.is_some() {
            return model.fit_camera(view);
        }
        let unzoomed = View { camera: CameraSettings { zoom: 1.0, ..view.camera.clone() }, ..view.clone() };
        let camera = model.fit_camera(&unzoomed)?;
        let request = trial_request(prepared);
        let placing = match last {
            Some(kept) if kept.serves(prepared, &request, &camera) => kept.placing,
            _ => self.find_placing(prepared, model, &unzoomed)?,
        };
        if *view != unzoomed || !view.moment.is_still() {
            self.trial_run = None;
        }
        self.placing = Some(KeptPlacing { prepared: prepared.clone(), request, camera, placing });
        model.placed_camera(placing, view)
    }
}

impl Frame {
    /// The names that the legend will have, or may come to have in a moving picture.
    pub(super) fn legend_names(&self, is_moving: bool) -> Result<Vec<legend::Shapes<'_>>> {
        let prepared = &self.prepared;
        if prepared.lists_every_item() {
            return Ok(legend::names_in_sight(prepared.page(), None));
        }
        if is_moving || prepared.request.groups.is_empty() {
            return Ok(legend::names_in_sight(prepared.page(), self.ids().map(Arc::as_ref)));
        }
        let layout = trial_layout(self)?;
        let lettering = &prepared.lettering;
        let lacking = layout.unplaced.iter().filter(|part| part.reason == Reason::NoRoom);
        let names = layout.labels.iter().map(|label| lettering.blocks(label));
        let others = lacking.map(|part| part.id).chain(prepared.part_table.insets().into_keys());
        Ok(names.chain(others.map(|id| lettering.part_blocks(id))).collect())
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
                if view.moment.is_still() {
                    let trial = Trial::new(page, model.cautious_placing(), subject, &trial_layout(self)?);
                    trial.content(1.0).size().y + free - usable_area(page).size().y
                } else {
                    subject.size().y + free - model.room.y as f32
                }
            }
        };
        if prepared.options.numbers {
            needed = needed.max(legend::height_for(page, &self.legend_names(!view.moment.is_still())?));
        }
        let captions = page.viewport.top + page.viewport.bottom;
        let least = (MIN_LINES * prepared.options.line_height()).max(captions);
        Ok(needed.max(least).min(free).ceil() + captions)
    }
}
