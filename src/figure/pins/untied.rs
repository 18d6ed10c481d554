//! Finds the ties of pins that have only pixels, by drawing the page on which they were made.
//!
//! A layout file gives that page's size and camera. Its title and its font are guessed, and the guess under which the
//! most leaders start on their parts is taken.

use std::sync::Arc;

use glam::{DVec3, Vec2};
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::{CameraRecord, Label, Layout, ROUNDING};

use super::present_ids;
use crate::compose::FigureRequest;
use crate::error::Warnings;
use crate::figure::{Document, Frame, FrameRenderer, PreparedFigure};
use crate::options::{CameraSettings, Options, PinnedPage, SavedPin, StyleOptions, Tie, Up};
use crate::scene::{Moment, PartTable};

/// Two cameras are the same if their eyes lie within this share of their distance from the target.
const SAME_CAMERA: f64 = 1e-6;

fn camera_of(record: CameraRecord) -> CameraSettings {
    let up = if record.up[2] > record.up[1] { Up::Z } else { Up::Y };
    let standing = CameraSettings::standing(record.eye.into(), record.target.into(), record.up.into(), up);
    CameraSettings { fov: record.fov, ortho: record.ortho, ..standing }
}

/// How many leaders start on their parts in a frame.
fn anchors_on_parts(labels: &[Label], frame: &Frame) -> usize {
    let is_on_part = |label: &&Label| {
        label.leader_line().is_none_or(|leader| match frame.mark_on_page(label.id) {
            Some(mark) => mark.distance(leader.anchor) < 1.0,
            None => frame.ids().is_none_or(|ids| ids.shows(leader.anchor.as_ivec2(), label.part_id())),
        })
    };
    labels.iter().filter(is_on_part).count()
}

/// If the labels were set in another font: how many times as high they were.
fn font_change(labels: &[Label], prepared: &PreparedFigure) -> Option<f32> {
    // Labels that were typed have no fitness, and any size.
    let written = labels.iter().filter(|label| label.fitness > 0.0 && label.outline.is_none());
    let scales = written.filter_map(|label| {
        let spec = prepared.spec_like(label).filter(|spec| spec.text == label.text)?;
        Some(label.bounds().size() / *spec.shapes.get(usize::from(label.shape))?)
    });
    let mut scales: Vec<Vec2> = scales.collect();
    if scales.len() < 2 || scales.contains(&Vec2::ONE) {
        return None;
    }
    scales.sort_by(|a, b| a.y.total_cmp(&b.y));
    Some(scales[scales.len() / 2].y)
}

struct Redrawer<'a> {
    document: &'a Arc<Document>,
    part_table: PartTable,
    /// With no pins.
    options: Options,
    renderer: FrameRenderer,
}

impl Redrawer<'_> {
    /// `None` if the settings are wrong, as a file's may be.
    fn frame(&mut self, options: Options) -> Option<Arc<Frame>> {
        self.renderer
            .frame(self.document, &FigureRequest::new(options), Moment::STILL, &mut Warnings::default())
            .ok()
    }

    fn on_page(&self, page: &PinnedPage) -> Options {
        Options {
            size: page.size,
            height_follows: false,
            dpi: None,
            font_size: page.font_size,
            numbers: page.numbers,
            quiz: page.numbers && self.options.quiz,
            camera: page.camera.clone(),
            ..self.options.clone()
        }
    }

    /// Each label with the id that its part has now, or with 0.
    fn renumbered(&self, labels: &[Label]) -> Vec<Label> {
        let ids = present_ids(labels.iter(), &self.part_table);
        let mut labels = labels.to_vec();
        for (label, id) in labels.iter_mut().zip(ids) {
            label.id = id.unwrap_or(0);
        }
        labels
    }

    /// The frame in which the most of these labels' leaders start on their parts.
    fn likeliest_frame(&mut self, page: &PinnedPage, labels: &[Label]) -> Option<Arc<Frame>> {
        let as_now = self.on_page(page);
        let no_captions = StyleOptions { title: None, caption: None, credit: None, ..as_now.style.clone() };
        let untitled = Options { style: no_captions, ..as_now.clone() };
        // A new export may have another unit, so that the old camera misses it.
        let fitted_again = Options { camera: self.options.camera.clone(), ..as_now.clone() };
        let mut guesses = vec![as_now, untitled, fitted_again];
        guesses.dedup();

        let mut likeliest = None;
        let mut most = 0;
        for options in guesses {
            let Some(frame) = self.frame(options) else { continue };
            let count = anchors_on_parts(labels, &frame);
            if likeliest.is_none() || count > most {
                likeliest = Some(frame);
                most = count;
            }
            if most == labels.len() {
                break;
            }
        }
        likeliest
    }

    /// A tie for each of the labels that is pinned and lies on its page.
    fn ties(&mut self, page: &PinnedPage, labels: &[Label]) -> Vec<Option<Tie>> {
        let labels = self.renumbered(labels);
        let frame = self.likeliest_frame(page, &labels);
        let area = Rect::of_size(page.size.into()).grown(ROUNDING);
        let tie = |label: &Label| {
            if label.pinned && area.encloses(label.bounds()) { frame.as_ref()?.tie(label) } else { None }
        };
        labels.iter().map(tie).collect()
    }

    fn pins_of(&mut self, layout: &Layout) -> Vec<SavedPin> {
        let mut page = PinnedPage {
            size: layout.size,
            numbers: layout.labels.iter().any(|label| label.number.is_some()),
            camera: layout.camera.map_or_else(|| self.options.camera.clone(), camera_of),
            font_size: self.options.font_size,
        };
        let request = FigureRequest::new(self.on_page(&page));
        let prepared =
            self.renderer.prepare(self.document, &request, Moment::STILL, &mut Warnings::default());
        let font_change =
            prepared.ok().and_then(|prepared| font_change(&self.renumbered(&layout.labels), &prepared));
        page.font_size *= font_change.unwrap_or(1.0);

        let mut pins = Vec::new();
        for (label, mut tie) in layout.labels.iter().zip(self.ties(&page, &layout.labels)) {
            if let Some(tie) = &mut tie
                && font_change.is_some()
            {
                tie.text_size = label.bounds().size().into();
            }
            if label.pinned {
                pins.push(SavedPin { label: label.clone(), tie });
            }
        }
        pins
    }

    /// Whether these very settings gave a layout's camera in a release that did not compose figures.
    fn is_uncomposed(&mut self, layout: &Layout) -> bool {
        let Some(record) = layout.camera else { return false };
        if layout.size != self.options.size || self.options.camera.has_eye() || !self.options.composes() {
            return false;
        }
        let frame = self.frame(Options { compose: false, ..self.options.clone() });
        frame.as_ref().and_then(|frame| frame.model_view()).is_some_and(|view| {
            let camera = view.camera;
            camera.eye.distance(DVec3::from(record.eye)) < SAME_CAMERA * camera.eye.distance(camera.target)
        })
    }
}

/// The same settings with all pins in `pinned`, under their parts' present ids, and tied where their page is known.
pub(crate) fn with_pins_tied(document: &Arc<Document>, options: &Options) -> Options {
    let mut tied = options.clone();
    // The document keeps its layout file, also for a figure whose settings do not name that.
    let layout = tied.pins.take().and(document.pinned_layout.as_ref());
    let page = tied.pinned_on.take();

    let options = Options { pinned: Vec::new(), shown: None, ..tied.clone() };
    // Where the points cannot be added, preparing the figure says so.
    let part_table = document.parts_under(&options).unwrap_or_default();
    let mut redrawer = Redrawer { document, part_table, options, renderer: FrameRenderer::new(None) };
    if let Some(page) = page {
        let labels: Vec<Label> = tied.pinned.iter().map(|pin| pin.label.clone()).collect();
        for (pin, tie) in tied.pinned.iter_mut().zip(redrawer.ties(&page, &labels)) {
            pin.tie = pin.tie.or(tie);
        }
    }
    if let Some(layout) = layout {
        // Nothing has changed for the user, so the pins keep their boxes, and the figure its framing.
        if redrawer.is_uncomposed(layout) {
            tied.compose = false;
            redrawer.options.compose = false;
        }
        tied.pinned.splice(..0, redrawer.pins_of(layout));
    }
    let ids = present_ids(tied.pinned.iter().map(|pin| &pin.label), &redrawer.part_table);
    for (pin, id) in tied.pinned.iter_mut().zip(ids) {
        pin.label.id = id.unwrap_or(pin.label.id);
    }
    tied
}
