//! Two threads behind the window: one draws and one labels. Each takes only the newest job, so
//! neither input nor drawing ever waits for labels.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use eframe::egui::{ColorImage, Context};
use mixlabel_core::layout::History;
use mixlabel_core::mixed::Criterion;
use tiny_skia::Pixmap;

use super::field_view::FieldView;
use super::screen::color_image;
use crate::compose::FigureRequest;
use crate::error::{Result, Warnings};
use crate::figure::Fineness;
use crate::figure::{Document, Figure, Frame, FrameLabeler, FrameRenderer};
use crate::gpu::Gpu;
use crate::options::Options;
use crate::scene::Moment;

use crate::picture::{Item, rasterize_to};

/// Everything that the window wants shown.
#[derive(Clone)]
pub(super) struct ViewerJob {
    pub serial: u64,
    pub document: Arc<Document>,
    pub options: Options,
    /// While the model's movement plays, the time in that.
    pub time: Option<f64>,
    /// Screen pixels for each pixel of the figure.
    pub scale: f32,
    pub field: FieldView,
    pub selected: Option<u32>,
    /// Counts the requests to forget the last layout.
    pub restarts: u32,
}

pub(super) struct Labelled {
    pub serial: u64,
    pub figure: Figure,
    /// Where each label holds on, so that it can ride along on newer frames.
    pub history: History,
    pub criteria: Vec<Criterion>,
}

pub(super) enum Event {
    Drawn {
        serial: u64,
        frame: Arc<Frame>,
    },
    Image(ColorImage),
    Labelled {
        labelled: Box<Labelled>,
        field: Option<ColorImage>,
    },
    Warnings(Vec<String>),
    /// The job with this serial will give nothing.
    Failed {
        serial: u64,
        cause: String,
    },
}

/// A model is sharpened for the screen once no new job has come for this long.
const REST: Duration = Duration::from_millis(150);

#[derive(Clone)]
struct Outbox {
    events: Sender<Event>,
    window: Context,
}

impl Outbox {
    fn send(&self, event: Event) {
        if self.events.send(event).is_ok() {
            self.window.request_repaint();
        }
    }
}

/// What the first thread hands to the second.
struct DrawnJob {
    job: ViewerJob,
    frame: Arc<Frame>,
}

pub(super) struct Workers {
    pub jobs: Sender<ViewerJob>,
    pub events: Receiver<Event>,
}

impl Workers {
    /// The threads end when this is dropped.
    pub fn start(context: &Context, gpu: Option<Gpu>) -> Self {
        let (jobs, to_draw) = channel();
        let (drawn, to_label) = channel();
        let (sender, events) = channel();
        let outbox = Outbox { events: sender, window: context.clone() };
        let drawing = DrawingThread::new(gpu.as_ref(), outbox.clone());
        let labeling = LabelingThread { gpu, labeler: None, restarts: 0, outbox };
        spawn_with_own_pool(move || drawing.run(&to_draw, &drawn));
        spawn_with_own_pool(move || labeling.run(&to_label));
        Self { jobs, events }
    }
}

/// In a shared pool, a thread that is in the middle of drawing could pick up a long piece of labeling.
fn spawn_with_own_pool(work: impl FnOnce() + Send + 'static) {
    std::thread::spawn(move || match rayon::ThreadPoolBuilder::new().build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    });
}

/// Waits for a message, unless one is `waiting`, and skips to the last that has come.
fn newest<T>(inbox: &Receiver<T>, waiting: Option<T>) -> Option<T> {
    let first = waiting.or_else(|| inbox.recv().ok())?;
    Some(inbox.try_iter().last().unwrap_or(first))
}

struct DrawingThread {
    renderer: FrameRenderer,
    /// The rendering of a model that the window shows, and the scale that it has there.
    shown: Option<Arc<Pixmap>>,
    shown_scale: f32,
    outbox: Outbox,
}

impl DrawingThread {
    fn new(gpu: Option<&Gpu>, outbox: Outbox) -> Self {
        Self { renderer: FrameRenderer::for_window(gpu), shown: None, shown_scale: 1.0, outbox }
    }

    fn draw(&mut self, job: &ViewerJob) -> Result<Arc<Frame>> {
        let mut warnings = Warnings::default();
        let frame = self.renderer.frame(
            &job.document,
            &FigureRequest::new(job.options.clone()),
            Moment { turn: None, time: job.time },
            &mut warnings,
        );
        self.outbox.send(Event::Warnings(warnings.take()));
        frame
    }

    fn show_sharp(&mut self, frame: &Frame, scale: f32) {
        self.shown_scale = scale;
        let size = (frame.picture.size.as_vec2() * scale).round().as_uvec2();
        if let Some(pixels) = frame
            .picture_at(Fineness { size, has_paths: true })
            .ok()
            .and_then(|picture| rasterize_to(&picture, size))
        {
            self.outbox.send(Event::Image(color_image(&pixels)));
        }
    }

    /// `pixels` are the first item of the picture. Guide lines and insets may follow.
    fn show_as_rendered(&mut self, frame: &Frame, pixels: &Arc<Pixmap>) {
        let picture = &frame.picture;
        if !self.shown.as_ref().is_some_and(|shown| Arc::ptr_eq(shown, pixels))
            || !frame.prepared.insets.is_empty()
        {
            let with_guides =
                if picture.items.len() > 1 { rasterize_to(picture, picture.size) } else { None };
            self.outbox.send(Event::Image(color_image(with_guides.as_ref().unwrap_or(pixels))));
            self.shown = frame.prepared.insets.is_empty().then(|| pixels.clone());
            self.shown_scale = 1.0;
        }
    }

    fn run(mut self, inbox: &Receiver<ViewerJob>, drawn: &Sender<DrawnJob>) {
        let mut waiting = None;
        while let Some(job) = newest(inbox, waiting.take()) {
            let frame = match self.draw(&job) {
                Ok(frame) => frame,
                Err(error) => {
                    self.outbox.send(Event::Failed { serial: job.serial, cause: error.to_string() });
                    continue;
                }
            };
            let ViewerJob { scale, serial, .. } = job;
            let _ = drawn.send(DrawnJob { job, frame: frame.clone() });
            if frame.model_view().is_some()
                && let [Item::Image { pixels, .. }, ..] = &frame.picture.items[..]
            {
                // A model is shown at once, and sharpened when the camera rests.
                self.show_as_rendered(&frame, pixels);
                self.outbox.send(Event::Drawn { serial, frame: frame.clone() });
                self.renderer.begin_levels(&frame.prepared.document);
                waiting = inbox.recv_timeout(REST).ok();
                if waiting.is_none() && self.shown_scale != scale {
                    self.show_sharp(&frame, scale);
                }
            } else {
                self.shown = None;
                self.show_sharp(&frame, scale);
                self.outbox.send(Event::Drawn { serial, frame });
            }
        }
    }
}

struct LabelingThread {
    gpu: Option<Gpu>,
    /// Made for the first job, and again after a failure.
    labeler: Option<FrameLabeler>,
    /// The restart count of the previous job.
    restarts: u32,
    outbox: Outbox,
}

impl LabelingThread {
    fn label(&mut self, DrawnJob { job, frame }: &DrawnJob) -> Result<Event> {
        let mut frame_labeler = match self.labeler.take() {
            Some(labeler) => labeler,
            None => FrameLabeler::new(self.gpu.as_ref())?,
        };
        if self.restarts != job.restarts {
            self.restarts = job.restarts;
            frame_labeler.forget_layout();
        }
        let figure = frame_labeler.label(frame)?;
        let labeler = self.labeler.insert(frame_labeler);
        let mut criteria = Vec::new();
        let mut field = None;
        if let Some(inspector) = labeler.inspector(frame) {
            if let Some(label) = job.selected.and_then(|id| figure.layout.label(id)) {
                criteria = inspector.criteria(label);
            }
            field = job.field.picture(inspector, job.selected.and_then(|id| frame.prepared.spec(id)));
        }
        let labelled = Labelled { serial: job.serial, figure, history: labeler.history().clone(), criteria };
        Ok(Event::Labelled { labelled: Box::new(labelled), field: field.as_ref().map(color_image) })
    }

    fn run(mut self, inbox: &Receiver<DrawnJob>) {
        while let Some(drawn) = newest(inbox, None) {
            let outcome = self.label(&drawn);
            let serial = drawn.job.serial;
            self.outbox
                .send(outcome.unwrap_or_else(|error| Event::Failed { serial, cause: error.to_string() }));
        }
    }
}
