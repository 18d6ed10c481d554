//! Two threads behind the window: one draws and one labels. Each takes only the newest job, so
//! neither input nor drawing ever waits for labels.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use eframe::egui::{ColorImage, Context};
use tiny_skia::Pixmap;

use crate::config::Config;
use crate::error::{Error, Result, Warnings};
use crate::figure::{Annotator, Brief, Document, Figure, Frame, Painter, View};
use crate::gpu::Gpu;
use crate::labeler::inspect::FieldView;
use crate::layout::History;
use crate::scene::{CameraSettings, Item};

/// Everything that the window wants shown.
#[derive(Clone)]
pub(super) struct Job {
    pub serial: u64,
    pub document: Arc<Document>,
    pub config: Config,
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
    pub criteria: Vec<(&'static str, f32)>,
}

pub(super) enum Event {
    Drawn(Arc<Frame>),
    Image(ColorImage),
    Labelled(Box<Labelled>, Option<ColorImage>),
    Warnings(Vec<String>),
    /// The job with this serial will give nothing.
    Failed(u64, String),
    /// The GPU failed, and the CPU has taken over.
    FellBack(String),
}

#[derive(Clone)]
struct Outbox(Sender<Event>, Context);

impl Outbox {
    fn send(&self, event: Event) {
        if self.0.send(event).is_ok() {
            self.1.request_repaint();
        }
    }
}

pub(super) struct Workers {
    pub jobs: Sender<Job>,
    pub events: Receiver<Event>,
}

impl Workers {
    /// The threads end when this is dropped.
    pub fn start(context: &Context, gpu: Option<Gpu>) -> Self {
        let ((jobs, to_draw), (drawn, to_label), (sender, events)) = (channel(), channel(), channel());
        let outbox = Outbox(sender, context.clone());
        let (second, shared) = (outbox.clone(), gpu.clone());
        std::thread::spawn(move || draw_loop(&to_draw, &drawn, shared.as_ref(), &second));
        std::thread::spawn(move || label_loop(&to_label, gpu, &outbox));
        Self { jobs, events }
    }
}

pub(super) fn image(pixels: &Pixmap) -> ColorImage {
    ColorImage::from_rgba_premultiplied([pixels.width() as usize, pixels.height() as usize], pixels.data())
}

fn newest<T>(inbox: &Receiver<T>, waiting: Option<T>) -> Option<T> {
    let first = waiting.or_else(|| inbox.recv().ok())?;
    Some(inbox.try_iter().last().unwrap_or(first))
}

struct Drawer {
    painter: Painter,
    /// For the screen's own resolution; apart, so that neither keeps resizing its buffers.
    sharp: Painter,
    /// With the settings that it was made for, less the camera.
    brief: Option<(Config, Arc<Brief>)>,
}

impl Drawer {
    fn new(gpu: Option<&Gpu>) -> Self {
        Self { painter: Painter::new(gpu), sharp: Painter::new(gpu), brief: None }
    }

    fn draw(&mut self, job: &Job, warnings: &mut Warnings) -> Result<Arc<Frame>> {
        let view = View { camera: job.config.camera.clone(), turn: None };
        let key = Config { camera: CameraSettings::default(), ..job.config.clone() };
        let known = self
            .brief
            .take()
            .filter(|(same, brief)| *same == key && Arc::ptr_eq(&brief.document, &job.document));
        let brief = if let Some((_, brief)) = known {
            brief
        } else {
            Brief::new(&job.document, &job.config, &mut self.painter, &view, warnings)?
        };
        self.painter.draw(&self.brief.insert((key, brief)).1, &view).map(Arc::new)
    }
}

fn draw_loop(inbox: &Receiver<Job>, drawn: &Sender<(Job, Arc<Frame>)>, gpu: Option<&Gpu>, outbox: &Outbox) {
    let (mut drawer, mut waiting) = (Drawer::new(gpu), None);
    // What the window shows: which rendering, and at what scale.
    let mut shown: Option<(Arc<Pixmap>, f32)> = None;
    while let Some(job) = newest(inbox, waiting.take()) {
        let mut warnings = Warnings::default();
        let frame = drawer.draw(&job, &mut warnings).or_else(|error| {
            let Error::Graphics(cause) = error else { return Err(error) };
            outbox.send(Event::FellBack(cause));
            drawer = Drawer::new(None);
            drawer.draw(&job, &mut warnings)
        });
        let frame = match frame {
            Ok(frame) => frame,
            Err(error) => {
                outbox.send(Event::Failed(job.serial, error.to_string()));
                continue;
            }
        };
        let _ = drawn.send((job.clone(), frame.clone()));
        outbox.send(Event::Warnings(warnings.take()));
        if let (Some(_), [Item::Image { pixels, .. }]) = (&frame.camera, &frame.picture.items[..]) {
            // A model is shown as it was rendered at once, and sharpened when the camera rests.
            if !shown.as_ref().is_some_and(|(last, _)| Arc::ptr_eq(last, pixels)) {
                outbox.send(Event::Image(image(pixels)));
                shown = Some((pixels.clone(), 1.0));
            }
            outbox.send(Event::Drawn(frame.clone()));
            waiting = inbox.recv_timeout(std::time::Duration::from_millis(150)).ok();
            if let Some((_, scale)) =
                shown.as_mut().filter(|(_, scale)| waiting.is_none() && *scale != job.scale)
            {
                *scale = job.scale;
                drawer
                    .sharp
                    .rasterize(&frame, job.scale)
                    .into_iter()
                    .flatten()
                    .for_each(|pixels| outbox.send(Event::Image(image(&pixels))));
            }
        } else {
            shown = None;
            drawer
                .sharp
                .rasterize(&frame, job.scale)
                .into_iter()
                .flatten()
                .for_each(|pixels| outbox.send(Event::Image(image(&pixels))));
            outbox.send(Event::Drawn(frame));
        }
    }
}

fn label_loop(inbox: &Receiver<(Job, Arc<Frame>)>, mut gpu: Option<Gpu>, outbox: &Outbox) {
    let (mut annotator, mut restarts) = (None::<Annotator>, 0);
    while let Some((job, frame)) = newest(inbox, None) {
        let mut attempt = |gpu: Option<&Gpu>| -> Result<Event> {
            let mut current = annotator.take().map_or_else(|| Annotator::new(gpu), Ok)?;
            if std::mem::replace(&mut restarts, job.restarts) != job.restarts {
                current.reset();
            }
            let figure = current.annotate(&frame)?;
            let labeler = &annotator.insert(current).labeler;
            let label = job.selected.and_then(|id| figure.layout.label(id));
            let criteria = label.map(|label| labeler.criteria_of(&frame.ids, label)).unwrap_or_default();
            let field =
                labeler.field_picture(job.field, &frame.ids, job.selected).map(|pixels| image(&pixels));
            Ok(Event::Labelled(
                Box::new(Labelled { serial: job.serial, figure, history: labeler.history.clone(), criteria }),
                field,
            ))
        };
        let event = attempt(gpu.as_ref()).or_else(|error| {
            let Error::Graphics(cause) = error else { return Err(error) };
            outbox.send(Event::FellBack(cause));
            gpu = None;
            attempt(None)
        });
        outbox.send(event.unwrap_or_else(|error| Event::Failed(job.serial, error.to_string())));
    }
}
