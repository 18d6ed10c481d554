//! The second stage of the pipeline: labels one frame after another.

use std::collections::HashSet;
use std::sync::Arc;

use mixlabel_core::geometry::cells_within;
use mixlabel_core::layout::{Label, Layout, ROUNDING, Reason};
use mixlabel_core::method::Request;
use mixlabel_core::mixed::{ExtraCandidates, Inspector, Rehearsal};

use super::rehearsing::Rehearsals;
use super::swept_room::SweptRoom;
use super::{Figure, Frame, PreparedFigure, Viewing, pins};
use crate::analysis::lower_case_words;
use crate::error::{Result, Warnings};
use crate::gpu::Gpu;
use crate::labeler::Labeler;
use crate::methods::Target;
use crate::methods::arc::CurvedCandidates;
use crate::methods::callout::CalloutMethod;
use crate::methods::map::MapMethod;
use crate::options::Options;
use crate::paint::legend::{self, Legend, Numbers};
use crate::scene::Subject;
use crate::timing::Stopwatch;

/// Text under this scale has shrunk by more than the rounding of its box.
const NOTICEABLY_SMALLER: f32 = 0.99;

pub(crate) struct FrameLabeler {
    labeler: Labeler,
    is_on_cpu: bool,
    /// The previous frame's prepared figure and saved labels.
    prepared: Option<Arc<PreparedFigure>>,
    saved_labels: Option<Arc<[Label]>>,
    /// The number of each label, by its key. A label keeps its number from frame to frame.
    numbers: Numbers,
    swept_room: SweptRoom,
    inset_labelers: Vec<Self>,
}

impl FrameLabeler {
    pub fn new(gpu: Option<&Gpu>) -> Result<Self> {
        Ok(Self {
            labeler: Labeler::on(gpu)?,
            is_on_cpu: gpu.is_none(),
            prepared: None,
            saved_labels: None,
            numbers: Numbers::new(),
            swept_room: SweptRoom::default(),
            inset_labelers: Vec::new(),
        })
    }

    /// The next frame is labelled as if it were the first.
    pub fn reset(&mut self) {
        self.prepared = None;
    }

    /// The next frame is laid out anew, even if it comes with saved labels that have been shown already.
    pub fn forget_layout(&mut self) {
        self.labeler.reset();
        self.numbers.clear();
        self.inset_labelers.clear();
    }

    /// Gives the labels of a frame and of its insets the places that they keep through the movement that was rehearsed.
    pub(super) fn plan(&mut self, rehearsals: &Rehearsals) -> Result<()> {
        let Some(frame) = &rehearsals.fullest_frame else { return Ok(()) };
        self.forget_layout();
        self.labeler.core.set_request(&frame.request());
        let mut layout = self.lay_out(frame, Some(&rehearsals.own), &mut Stopwatch::start())?;
        self.number(&mut layout, &frame.prepared);
        self.prepared = Some(frame.prepared.clone());
        for of_inset in &rehearsals.of_insets {
            let mut labeler = Self::new(None)?;
            labeler.plan(of_inset)?;
            self.inset_labelers.push(labeler);
        }
        Ok(())
    }

    /// Gives the labels numbers, if that is asked for. A label keeps the one that it has had.
    fn number(&mut self, layout: &mut Layout, prepared: &PreparedFigure) {
        if prepared.options.numbers {
            self.numbers.extend(prepared.part_table.fixed_numbers());
            legend::number(layout, &mut self.numbers);
        }
    }

    pub fn label(&mut self, frame: &Arc<Frame>) -> Result<Figure> {
        let prepared = &frame.prepared;
        let last = self.prepared.take().filter(|last| Arc::ptr_eq(&last.document, &prepared.document));
        if !last.as_ref().is_some_and(|last| is_labelled_alike(last, prepared)) {
            self.forget_layout();
        }
        let request = frame.request();
        self.labeler.core.set_request(&request);
        let mut clock = self.take_over_trial(frame, &request).unwrap_or_else(Stopwatch::start);
        let mut layout = self.lay_out(frame, None, &mut clock)?;
        clock.traffic = self.labeler.traffic.take();
        frame.describe_points(&mut layout);
        count_buried_points(&mut layout, frame);
        count_specks(&mut layout, frame);
        if (last.is_none() || self.saved_labels != frame.saved_labels)
            && let Some(labels) = &frame.saved_labels
            && labels.iter().all(|label| still_fits(label, frame))
        {
            self.numbers = labels.iter().filter_map(|label| Some((label.key(), label.number?))).collect();
            replace_labels(&mut layout, labels, prepared);
            self.labeler.core.adopt(&layout, frame.surface());
        }
        self.label_insets(frame, &mut layout)?;
        self.prepared = Some(prepared.clone());
        self.saved_labels.clone_from(&frame.saved_labels);
        layout.camera = frame.model_view().map(|view| view.camera.record());
        layout.moves = frame.model_view().map(|view| view.pose.setup.moves()).unwrap_or_default();
        self.number(&mut layout, prepared);
        if prepared.lists_every_item() {
            legend::number_absent(&prepared.part_table, &layout, &mut self.numbers);
        }
        let mut warnings = shrunk_labels(&layout, frame);
        warn_of_telling_captions(&layout, &prepared.options, &mut warnings);
        pins::warn_of_lost(&prepared.pins, &layout, &mut warnings);
        let mut legend = Legend::new(prepared.page(), &layout, &self.numbers);
        if let Some((letters, orientation)) = prepared.orientation_letters.as_ref().zip(frame.orientation()) {
            for picture in [&mut legend.picture].into_iter().chain(legend.pages.first_mut()) {
                letters.draw(orientation, prepared.page(), picture);
            }
        }
        Ok(Figure { frame: frame.clone(), layout, legend, numbers: self.numbers.clone(), warnings, clock })
    }

    fn label_insets(&mut self, frame: &Frame, layout: &mut Layout) -> Result<()> {
        while self.inset_labelers.len() < frame.insets.len() {
            self.inset_labelers.push(Self::new(None)?);
        }
        for ((inset, drawn), labeler) in
            frame.prepared.insets.iter().zip(&frame.insets).zip(&mut self.inset_labelers)
        {
            inset.merge(&labeler.label(&drawn.frame)?.layout, layout);
        }
        Ok(())
    }

    /// Goes on from the frame's trial if that has done the very same work, and gives the time that it took.
    fn take_over_trial(&mut self, frame: &Frame, request: &Request) -> Option<Stopwatch> {
        let run = frame.trial_run.lock().ok()?.take()?;
        let prepared = &frame.prepared;
        let is_first_frame = self.labeler.core.history().frames == 0;
        if !self.is_on_cpu || !is_first_frame || *run.request != *request || prepared.options.curves.parts {
            return None;
        }
        self.labeler.core = run.labeler;
        Some(run.clock.resumed())
    }

    /// Reads the fields of `frame`, which must be the last one that was labelled.
    pub fn inspector<'a>(&'a self, frame: &'a Frame) -> Option<Inspector<'a>> {
        self.labeler.core.inspector(frame.ids()?)
    }

    /// The point that each label of the last frame holds on to.
    #[cfg(feature = "viewer")]
    pub fn history(&self) -> &mixlabel_core::layout::History {
        self.labeler.core.history()
    }

    /// Runs the method that the frame's target calls for.
    fn lay_out(
        &mut self,
        frame: &Frame,
        rehearsal: Option<&Rehearsal>,
        clock: &mut Stopwatch,
    ) -> Result<Layout> {
        let prepared = &frame.prepared;
        let options = &prepared.options;
        let surface = frame.surface();
        let labeler = &mut self.labeler.core;
        match &frame.target {
            Target::Ids(ids) => {
                let may_curve = options.curves.parts
                    && options.labels.parameters().reshapes_text
                    && prepared.document.subject.kind().has_regions();
                let curved = CurvedCandidates { ids, options: &options.curves };
                let extra_candidates: Option<&dyn ExtraCandidates> =
                    if may_curve { Some(&curved) } else { None };
                frame.label_ids(labeler, extra_candidates, rehearsal, &mut self.swept_room, clock)
            }
            Target::Features(features) => {
                let symbol_radius = prepared.style.dot;
                let mut method = MapMethod { map: &features.map, features, options, symbol_radius };
                labeler.label_with(&mut method, surface, clock)
            }
            Target::Tags(tags) => labeler.label_with(
                &mut CalloutMethod { picture: &frame.picture, tags, options },
                surface,
                clock,
            ),
        }
    }
}

/// Where more points of a chart lie on one place than that has pixels, the last are not hidden: they lack room.
fn count_buried_points(layout: &mut Layout, frame: &Frame) {
    let prepared = &frame.prepared;
    let (Subject::Chart(chart), Viewing::Flat(page)) = (&prepared.document.subject, &frame.viewing) else {
        return;
    };
    for part in layout.unplaced.iter_mut().filter(|part| part.reason == Reason::Hidden) {
        let point = chart.points[part.id as usize - 1];
        if point.is_some_and(|point| prepared.plot.shows(page.pixel(point.at))) {
            part.reason = Reason::NoRoom;
        }
    }
}

/// A part that falls between the pixels is not hidden if nothing lies before it: it is too small.
fn count_specks(layout: &mut Layout, frame: &Frame) {
    let Some(view) = frame.model_view() else { return };
    for part in layout.unplaced.iter_mut().filter(|part| part.reason == Reason::Hidden) {
        if view.pose.model.part(part.id).is_some_and(|part| view.rendering.is_open_speck(part.bounds)) {
            part.reason = Reason::TooSmall;
        }
    }
}

fn shrunk_labels(layout: &Layout, frame: &Frame) -> Warnings {
    let mut warnings = Warnings::default();
    let painter = frame.label_painter();
    if let Some(label) = layout.labels.iter().find(|label| painter.text_scale(label) < NOTICEABLY_SMALLER) {
        warnings.add(format_args!(
            "texts such as '{}' are set smaller, to fit the boxes that their input gives them",
            label.text
        ));
    }
    warnings
}

fn warn_of_telling_captions(layout: &Layout, options: &Options, warnings: &mut Warnings) {
    if !options.quiz {
        return;
    }
    for caption in options.style.title.iter().chain(&options.style.caption) {
        let words = lower_case_words(caption);
        let is_told = |label: &&Label| {
            let name = lower_case_words(&label.text);
            !name.is_empty() && words.windows(name.len()).any(|run| run == name)
        };
        if let Some(label) = layout.labels.iter().find(is_told) {
            warnings.add(format_args!("'{caption}' gives the answer '{}' away", label.text));
        }
    }
}

/// Whether the labels under one preparation are a guide to those under another.
fn is_labelled_alike(last: &PreparedFigure, now: &PreparedFigure) -> bool {
    last.lettering.numerals.keys().eq(now.lettering.numerals.keys())
        && last.part_table.fixed_numbers() == now.part_table.fixed_numbers()
        && last.slice.as_ref().map(|slice| slice.plane) == now.slice.as_ref().map(|slice| slice.plane)
        && last.options.map == now.options.map
        && last.options.drawing == now.options.drawing
        && last.options.curves == now.options.curves
}

fn still_fits(label: &Label, frame: &Frame) -> bool {
    let prepared = &frame.prepared;
    let Some(spec) = prepared.spec_like(label) else { return false };
    let Some(size) = spec.shapes.get(usize::from(label.shape)) else { return false };
    let holds_text = label.outline.is_some() || size.cmple(label.bounds().size() + ROUNDING).all();
    let points_at_part = match (label.leader_line(), frame.ids()) {
        _ if !label.position.is_empty() => {
            frame.mark_on_page(label.id).is_some_and(|at| at.distance(label.attachment()) < 1.0)
        }
        // Another back end may differ by a pixel at a part's edge.
        (Some(leader), Some(ids)) => {
            cells_within(1).any(|step| ids.shows(leader.anchor.as_ivec2() + step, label.part_id()))
        }
        _ => true,
    };
    spec.text == label.text && holds_text && points_at_part
}

/// Puts `labels` in the place of those that the layout has, and keeps every part in exactly one list.
fn replace_labels(layout: &mut Layout, labels: &[Label], prepared: &PreparedFigure) {
    let ids: HashSet<u32> = labels.iter().map(|label| label.id).collect();
    let replaced = std::mem::replace(&mut layout.labels, labels.to_vec());
    layout.unplaced.retain(|part| !ids.contains(&part.id));
    let lost = replaced.iter().filter(|label| !ids.contains(&label.id));
    for spec in lost.filter_map(|label| prepared.spec(label.id)) {
        layout.leave_out(spec, Reason::NoRoom);
    }
    layout.finish();
}
