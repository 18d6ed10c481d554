//! Labels one frame after another.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Brief, Figure, Frame, Subject, cartographer, draughtsman, legend};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::labeler::Labeler;
use crate::layout::{Label, Layout, Reason};
use crate::timing::Stopwatch;

pub(crate) struct Annotator {
    pub labeler: Labeler,
    /// The brief that the labeler was last asked for.
    brief: Option<Arc<Brief>>,
    /// A part keeps its number for as long as the frames follow each other.
    numbers: BTreeMap<u32, u32>,
}

impl Annotator {
    pub fn new(gpu: Option<&Gpu>) -> Result<Self> {
        Ok(Self { labeler: Labeler::on(gpu)?, brief: None, numbers: BTreeMap::new() })
    }

    /// The next frame starts afresh.
    pub fn reset(&mut self) {
        self.labeler.reset();
        self.numbers.clear();
    }

    pub fn annotate(&mut self, frame: &Arc<Frame>) -> Result<Figure> {
        let brief = &frame.brief;
        let last = self.brief.take();
        let is_new = !last.as_ref().is_some_and(|last| Arc::ptr_eq(last, brief));
        let is_first = !last.as_ref().is_some_and(|last| Arc::ptr_eq(&last.document, &brief.document));
        if is_first
            || last.is_some_and(|last| {
                last.numerals.len() != brief.numerals.len()
                    || last.config.map != brief.config.map
                    || last.config.drawing != brief.config.drawing
                    || last.config.curves != brief.config.curves
            })
        {
            self.reset();
        }
        let mut layout = if let Some((_, shapes)) = &frame.map {
            let Labeler { history, clock, .. } = &mut self.labeler;
            *clock = Stopwatch::start();
            let layout = match &brief.document.subject {
                Subject::Map(map) => cartographer::label(frame, map, shapes, history, clock),
                _ => draughtsman::label(frame, shapes, history, clock),
            };
            cartographer::remember(&mut self.labeler.history, &layout, frame);
            layout
        } else {
            if is_new {
                self.labeler.ask(&brief.request)?;
            }
            self.labeler.frame(&frame.ids, &*frame.surface)?
        };
        if let Some(labels) = is_first.then(|| saved_labels(frame)).flatten() {
            self.numbers = labels.iter().filter_map(|label| Some((label.id, label.number?))).collect();
            layout = self.labeler.adopt(with_labels(layout, labels, brief), &*frame.surface);
        }
        self.brief = Some(brief.clone());
        layout.camera = frame.camera.as_ref().map(|(camera, _)| camera.record());
        if brief.config.numbers {
            legend::number(&mut layout, &mut self.numbers);
        }
        let legend = legend::draw(brief, &layout);
        Ok(Figure { frame: frame.clone(), layout, legend, clock: self.labeler.clock.clone() })
    }
}

/// The labels that the viewer saved, if neither the settings nor the model have changed since.
fn saved_labels(frame: &Frame) -> Option<&[Label]> {
    let (brief, config) = (&frame.brief, &frame.brief.config);
    let shown = config.shown.as_ref().filter(|shown| shown.settings == config.fingerprint())?;
    let still_fits = |label: &Label| {
        let Some(spec) = brief.roster.position(label.id).map(|index| &brief.request.specs[index]) else {
            return false;
        };
        let size = spec.shapes.get(usize::from(label.shape));
        // Another back end may differ by a pixel at a part's edge.
        let on_part = |point: glam::Vec2| {
            (0..9).any(|i| {
                frame.ids.shows(point.as_ivec2() + glam::IVec2::new(i % 3, i / 3) - 1, label.id as u16)
            })
        };
        spec.text == label.text
            && size
                .is_some_and(|size| label.outline.is_some() || size.cmple(label.bounds().size() + 0.01).all())
            && label.footprint().leader.is_none_or(|leader| frame.map.is_some() || on_part(leader.anchor))
    };
    shown.labels.iter().all(still_fits).then_some(&shown.labels)
}

fn with_labels(mut layout: Layout, labels: &[Label], brief: &Brief) -> Layout {
    let replaced = std::mem::replace(&mut layout.labels, labels.to_vec());
    layout.sort();
    let mut unplaced = std::mem::take(&mut layout.unplaced);
    unplaced.retain(|part| layout.label(part.id).is_none());
    layout.unplaced = unplaced;
    for label in replaced {
        if let Some(index) = brief.roster.position(label.id).filter(|_| layout.label(label.id).is_none()) {
            layout.leave_out(&brief.request.specs[index], Reason::NoRoom);
        }
    }
    layout.sort();
    layout
}
