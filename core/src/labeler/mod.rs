//! From an id buffer and label sizes to a layout. The same labeler runs every other method too.

mod discs;
mod marks;
mod planning;
mod points;
mod sighting;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec2;

pub use self::discs::{Disc, disc_ids};
pub use self::points::Point;
pub use self::sighting::{Footing, ON_SURFACE, SightedPoint, Sighting};
use crate::detail::{Detail, Scene};
use crate::error::{Error, Result};
use crate::fields::{CpuFields, Engine};
use crate::geometry::{Footprint, Rect};
use crate::ids::IdImage;
use crate::layout::{Flat, History, Hold, Kind, Label, LabelSpec, Layout, Surface};
use crate::method::{Leeway, Method, Pin, Request, Timer, Untimed, lay_out};
use crate::mixed::{CAN_PLAN, IdFrame, Inspector, MixedMethod, Workspace, follows};
use crate::pool::in_pool;
use crate::settings::{Settings, Weights};

/// When labels grow or shrink by more pixels than this, the last frame is no guide.
const MAX_HEIGHT_CHANGE: f32 = 0.5;

/// Places labels on id buffers. It remembers the last frame, so that labels stay steady.
pub struct Labeler {
    workspace: Workspace,
    /// What the caller has asked to keep for all frames.
    pins: BTreeMap<u32, Vec2>,
    obstacles: Vec<Footprint>,
    request: Arc<Request>,
    history: History,
    detail: Detail,
    /// What the last frame has chosen to name, if it had a choice of detail; or what a plan has.
    chosen_specs: Vec<LabelSpec>,
    /// The layout of the last id buffer, while it still answers the request.
    last_layout: Option<Layout>,
    /// The layout of the last id buffer under other weights or sides. The next one keeps as much of it as it can.
    to_revise: Option<Layout>,
}

impl std::fmt::Debug for Labeler {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Labeler").field("backend", &self.workspace.backend()).finish_non_exhaustive()
    }
}

impl Labeler {
    /// A labeler that runs on the CPU.
    #[must_use]
    pub fn cpu() -> Self {
        Self::with_engine(Box::new(CpuFields::default()))
    }

    #[doc(hidden)]
    pub fn with_engine(engine: Box<dyn Engine>) -> Self {
        Self {
            workspace: Workspace::new(engine),

            pins: BTreeMap::new(),
            obstacles: Vec::new(),
            request: Arc::default(),
            history: History::default(),
            detail: Detail::default(),
            chosen_specs: Vec::new(),
            last_layout: None,
            to_revise: None,
        }
    }

    /// Labels one frame. Each call starts from the last one's layout, unless the settings differ.
    ///
    /// # Errors
    /// If a setting is out of range, two labels share an id, a size is not positive, a pin or an
    /// obstacle is not finite, or the GPU fails.
    pub fn label(&mut self, ids: &IdImage, labels: &[LabelSpec], settings: &Settings) -> Result<Layout> {
        self.label_on(&Flat, ids, labels, settings)
    }

    /// Like [`Labeler::label`], for a camera or parts that move. `surface` tells where each label's anchor has gone
    /// since the last frame, so the label follows its part.
    ///
    /// # Errors
    /// As [`Labeler::label`].
    pub fn label_on(
        &mut self,
        surface: &dyn Surface,
        ids: &IdImage,
        labels: &[LabelSpec],
        settings: &Settings,
    ) -> Result<Layout> {
        self.answer(self.request_for(labels, settings)?, ids, surface)
    }

    /// With the caller's pins and obstacles.
    fn request_for(&self, labels: &[LabelSpec], settings: &Settings) -> Result<Request> {
        let mut request = Request {
            specs: labels.to_vec(),
            settings: settings.clone(),
            obstacles: self.obstacles.clone(),
            ..Request::default()
        };
        request.check()?;
        request.pins = labels.iter().filter_map(|spec| self.pin_of(spec)).collect::<Result<_>>()?;
        Ok(request)
    }

    fn answer(&mut self, request: Request, ids: &IdImage, surface: &dyn Surface) -> Result<Layout> {
        self.set_request(&Arc::new(request));
        self.label_ids(
            IdFrame {
                ids,
                surface,
                guides: &[],
                creases: &[],
                recessed: &[],
                extra_candidates: None,
                rehearsal: None,
            },
            &mut Untimed,
        )
    }

    /// From now on, keeps the label of part `id` with its top left corner at this pixel, or as near as
    /// the frame allows. It has its first size, and a leader unless it lies on its part. The other labels
    /// keep off it. A pin that collides with another, or with an obstacle, finds no room.
    pub fn pin(&mut self, id: u16, corner: [f32; 2]) {
        self.pins.insert(id.into(), corner.into());
    }

    /// Lets the label of part `id` move again.
    pub fn unpin(&mut self, id: u16) {
        self.pins.remove(&id.into());
    }

    /// From now on, keeps labels and leaders off these boxes, such as a legend or a toolbar. Each is x, y,
    /// width and height in pixels. They replace those of any earlier call.
    pub fn set_obstacles(&mut self, boxes: &[[f32; 4]]) {
        self.obstacles = boxes.iter().map(|&rect| Footprint::new(Rect::from_xywh(rect), None)).collect();
    }

    /// Forgets the last frame, as after a cut to another view. Pins and obstacles stay.
    pub fn reset(&mut self) {
        self.history = History::default();
        self.last_layout = None;
        self.to_revise = None;
    }

    fn pin_of(&self, spec: &LabelSpec) -> Option<Result<Pin>> {
        let corner = *self.pins.get(&spec.id)?;
        if !corner.is_finite() {
            return Some(Err(Error::Invalid(format!(
                "the label '{}' is pinned to a place that is not finite",
                spec.text
            ))));
        }
        let footprint = Footprint::new(Rect::at(corner, spec.shapes[0]), None);
        Some(Ok(Pin { label: Label::new(spec, &footprint, Kind::External), leeway: Leeway::Rigid }))
    }

    /// Sets what the next frames are to show.
    #[doc(hidden)]
    pub fn set_request(&mut self, request: &Arc<Request>) {
        if Arc::ptr_eq(request, &self.request) {
            return;
        }
        let last = std::mem::replace(&mut self.request, request.clone());
        if last == *request {
            return;
        }
        let last_layout = self.last_layout.take().or(self.to_revise.take());
        if request.groups != last.groups {
            self.detail = Detail::default();
        }
        if (request.line_height() - last.line_height()).abs() > MAX_HEIGHT_CHANGE {
            self.reset();
        } else if request.settings != last.settings || request.sides().ne(last.sides()) {
            self.reset();
            if request.settings.untuned() == last.settings.untuned() {
                self.to_revise = last_layout;
            }
        }
    }

    /// Labels an id buffer by the mixed method. An unchanged picture gives the last layout.
    #[doc(hidden)]
    pub fn label_ids(&mut self, frame: IdFrame, clock: &mut dyn Timer) -> Result<Layout> {
        let has_points = self.request.specs.iter().any(|spec| spec.mark().is_some());
        if has_points && !follows(&self.request, &self.history, frame.surface) {
            self.history = History::default();
        }
        let marked = marks::ids_with_marks(frame.ids, &self.request, &self.history);
        let frame = IdFrame { ids: marked.as_ref().unwrap_or(frame.ids), ..frame };
        if self.workspace.count_parts(frame.ids) {
            self.last_layout = None;
            self.to_revise = None;
        }
        clock.lap("census");
        if let Some(layout) = &self.last_layout {
            return Ok(layout.clone());
        }
        let layout = in_pool(|| self.lay_out_or_revise(frame, clock))?;
        // A plan's labels need not all fit at once in the picture that it was made on.
        self.last_layout = frame.rehearsal.is_none().then(|| layout.clone());
        Ok(layout)
    }

    /// A first frame under other weights than the usual is a revision of the usual layout. So two runs with nearly the
    /// same weights give nearly the same figure.
    fn lay_out_or_revise(&mut self, frame: IdFrame, clock: &mut dyn Timer) -> Result<Layout> {
        if CAN_PLAN && let Some(rehearsal) = frame.rehearsal {
            return self.plan(frame, rehearsal, clock);
        }
        let request = self.request.clone();
        let settings = &request.settings;
        self.workspace.examine(frame, &request);
        if CAN_PLAN && self.history.is_planned {
            return self.place(frame, &self.planned_request(), clock);
        }
        let is_first_frame = !follows(&request, &self.history, frame.surface);
        if is_first_frame
            && self.to_revise.is_none()
            && settings.parameters().repairs
            && settings.weights != Weights::default()
        {
            let usual = Request {
                settings: Settings { weights: Weights::default(), ..settings.clone() },
                ..Request::clone(&request)
            };
            self.to_revise = Some(self.lay_out_ids(frame, &usual, clock)?);
            self.history = History::default();
        }
        let layout = self.lay_out_ids(frame, &request, clock);
        self.to_revise = None;
        layout
    }

    fn lay_out_ids(&mut self, frame: IdFrame, whole: &Request, clock: &mut dyn Timer) -> Result<Layout> {
        if !whole.chooses_detail {
            return self.place(frame, whole, clock);
        }
        if !follows(whole, &self.history, frame.surface) {
            self.history = History::default();
            self.detail = Detail::default();
        }
        let sights = self.workspace.sights(frame, whole);
        let scene = self.detail.follow(Scene {
            request: whole,
            sights: &sights,
            subject: self.workspace.extents.model,
            frame: frame.ids.size,
            line_height: whole.line_height(),
            is_crowded: false,
        });
        let is_first_frame = self.history.frames == 0;
        let request = self.detail.request(scene, &self.history);
        clock.lap("detail");
        let layout = self.place(frame, &request, clock)?;
        self.chosen_specs = request.specs;
        // In a later frame, a part that lacks room waits for it.
        if !is_first_frame || !self.detail.make_room(scene, &layout) {
            return Ok(layout);
        }
        self.history = History::default();
        let request = self.detail.request(scene, &self.history);
        self.chosen_specs.clone_from(&request.specs);
        self.place(frame, &request, clock)
    }

    fn place(&mut self, frame: IdFrame, request: &Request, clock: &mut dyn Timer) -> Result<Layout> {
        let method = &mut MixedMethod::new(&mut self.workspace, frame, request, self.to_revise.as_ref());
        lay_out(method, request, &mut self.history, frame.surface, clock)
    }

    /// Labels a frame by a method that needs no id buffer.
    #[doc(hidden)]
    pub fn label_with(
        &mut self,
        method: &mut dyn Method,
        surface: &dyn Surface,
        clock: &mut dyn Timer,
    ) -> Result<Layout> {
        self.last_layout = None;
        lay_out(method, &self.request, &mut self.history, surface, clock)
    }

    #[doc(hidden)]
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Reads the fields of the last frame, whose id buffer is `ids`.
    #[doc(hidden)]
    pub fn inspector<'a>(&'a self, ids: &'a IdImage) -> Option<Inspector<'a>> {
        Inspector::new(&self.workspace, ids)
    }

    /// Takes `layout` for the last frame's, in place of the one that was found.
    #[doc(hidden)]
    pub fn adopt(&mut self, layout: &Layout, surface: &dyn Surface) {
        let holds = layout.labels.iter().map(|label| Hold { label, pixel: label.attachment() });
        self.history = History::default().next(holds, &self.request.specs, &layout.unplaced, surface);
        self.last_layout = Some(layout.clone());
    }
}
