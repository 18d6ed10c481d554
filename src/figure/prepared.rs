//! A document under one set of options: its parts as edited, their texts, and the request to the labeler.

use std::sync::Arc;
use std::time::Instant;

use glam::{DVec2, UVec2, Vec2};
use mixlabel_core::geometry::{Footprint, Rect};
use mixlabel_core::layout::LabelSpec;
use mixlabel_core::method::Request;
use mixlabel_core::settings::{Leaders, Mode};

use super::insets::Inset;
use super::{Document, pins};
use crate::analysis::{
    KnownSeats, Setup, StagedPoints, add_levels, color_parts, find_families, share_labels,
};
use crate::compose::{
    Locator, ModelOnPage, PlateTitle, Revealed, Selection, label_capacity, room_for_subject,
};
use crate::error::{Error, Result, Warnings};
use crate::options::{Look, Options, SavedPin};
use crate::paint::flat::Plot;
use crate::paint::{Captions, LabelStyle, Lettering, OrientationLetters, Page, legend, plain_text};
use crate::picture::Picture;
use crate::scene::volume::CutSlice;
use crate::scene::{Model, PartTable, Segmentation, Subject, Viewport};
use crate::text::Typesetter;
use crate::timing::ms_since;

/// How a model is taken apart and seen into.
pub(crate) struct Staging {
    pub setup: Arc<Setup>,
    pub points: Arc<StagedPoints>,
    pub revealed: Option<Arc<Revealed>>,
}

impl Staging {
    /// Marks the parts that are to be glass.
    fn new(
        model: &Arc<Model>,
        seats: &KnownSeats,
        part_table: &mut PartTable,
        options: &Options,
        last: Option<&Self>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        if let Some(name) = &options.camera.name {
            model.rig.camera_called(name)?;
        }
        let setup = Setup::new(model, part_table, options, last.map(|last| &last.setup))?;
        if let Some(time) = options.time
            && let Some(span) = setup.span().filter(|span| time as f32 > span.seconds as f32)
        {
            let end = span.seconds as f32;
            warnings.add(format_args!(
                "the setting `time` is past the end, at {end} seconds, so the last pose is shown"
            ));
        }
        let known = last.and_then(|last| last.revealed.as_ref());
        let revealed = options.reveal.then(|| Revealed::new(&setup, part_table, options, known));
        for &part in revealed.iter().flat_map(|revealed| &revealed.ghosts) {
            part_table.entries[part].is_glass = true;
        }
        let seats = last.filter(|last| last.setup.is_of(model)).map_or(seats, |last| last.points.known());
        let points = StagedPoints::new(model, &setup, part_table, seats);
        Ok(Self { setup, points, revealed })
    }
}

/// Everything about a figure that does not depend on the camera. All frames of an orbit share one.
pub(crate) struct PreparedFigure {
    pub document: Arc<Document>,
    pub options: Options,
    pub part_table: Arc<PartTable>,
    pub lettering: Lettering,
    pub style: LabelStyle,
    pub captions: Captions,
    /// For a model.
    pub staging: Option<Staging>,
    /// For a volume that is shown in slices.
    pub slice: Option<CutSlice>,
    pub orientation_letters: Option<OrientationLetters>,
    pub locator: Option<Arc<Locator>>,
    pub insets: Vec<Inset>,
    /// The request to the labeler, with one spec for each entry of `part_table`. Each frame adds the pins.
    pub request: Arc<Request>,
    pub pins: Vec<SavedPin>,
    /// For a chart.
    pub(super) plot: Plot,
    /// The time that finding copies and choosing colours took.
    pub grouping_ms: f64,
}

impl PreparedFigure {
    /// What `last` has worked out of a model serves again where it can.
    pub(super) fn new(
        document: &Arc<Document>,
        options: &Options,
        selection: Option<&Selection>,
        last: Option<&Self>,
        typesetter: &mut Typesetter,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        options.check()?;
        options.check_page()?;
        let subject = &document.subject;
        let mut part_table = document.parts_under(options)?;
        for index in part_table.edit(&options.parts) {
            warnings.add(format_args!("{} matches no part", options.parts[index].subject()));
        }
        if let Some(selection) = selection {
            selection.apply(&mut part_table);
        }
        part_table.filter(&options.only, &options.except, warnings);
        let style = &options.style;
        let texts = part_table.entries.iter().flat_map(|entry| [&entry.text, &entry.note]);
        typesetter.expect(texts.chain(&style.title).chain(&style.caption).map(String::as_str));
        let captions = Captions::new(options, options.scale_bar && subject.kind().has_regions(), typesetter)?;
        let start = Instant::now();
        group_parts(subject, options, &mut part_table, warnings);
        let grouping_ms = ms_since(start);
        let staging = match subject {
            Subject::Model(model) => Some(Staging::new(
                model,
                &document.seats,
                &mut part_table,
                options,
                last.and_then(|last| last.staging.as_ref()),
                warnings,
            )?),
            _ => None,
        };
        let slice = subject.volume().map(|stacks| stacks.cut(options.slice.unwrap_or_default(), &part_table));
        let slice = slice.transpose().map_err(Error::Invalid)?;
        let lettering = Lettering::new(subject, &part_table, options, typesetter, warnings)?;

        let mut request = request(subject, &part_table, &lettering, options);
        let pins = pins::matched(options, &part_table, warnings);
        let viewport = viewport(options, &captions);
        let mut obstacles: Vec<Rect> = captions.bands(Rect::of_size(viewport.size)).collect();
        let mut plot = Plot::default();
        if let Subject::Chart(chart) = subject {
            plot = Plot::new(chart, &part_table, viewport, options.font_size, typesetter);
            obstacles.extend(plot.margins(Rect::of_size(viewport.size)));
            request = request.for_chart();
        }
        obstacles.extend(legend::strip(viewport));
        let has_letters = options.orientation_letters && subject.is_patient();
        let orientation_letters = has_letters.then(|| OrientationLetters::new(viewport, options, typesetter));
        obstacles.extend(orientation_letters.iter().flat_map(|letters| letters.places));
        let locator = match &staging {
            Some(staging) if options.locator == Some(true) => {
                Some(locator_for(viewport, staging, &part_table, last))
            }
            _ => None,
        };
        obstacles.extend(locator.iter().map(|locator| locator.rect));
        request.obstacles = obstacles.into_iter().map(|rect| Footprint::new(rect, None)).collect();
        warnings.absorb(&mut typesetter.warnings);
        let has_scan = mask(subject, slice.as_ref()).is_some_and(|mask| mask.background.is_some());
        let mut prepared = Self {
            document: document.clone(),
            options: options.clone(),
            style: LabelStyle::new(subject, &part_table, options, has_scan),
            part_table: Arc::new(part_table),
            lettering,
            captions,
            staging,
            slice,
            orientation_letters,
            locator,
            insets: Vec::new(),
            request: Arc::new(request),
            pins,
            plot,
            grouping_ms,
        };
        prepared.add_insets(typesetter)?;
        Ok(prepared)
    }

    pub fn page(&self) -> Page<'_> {
        Page {
            options: &self.options,
            part_table: &self.part_table,
            specs: &self.request.specs,
            lettering: &self.lettering,
            style: &self.style,
            orientation_letters: self.orientation_letters.as_ref(),
            viewport: self.viewport(),
        }
    }

    /// # Errors
    /// If the subject is no model.
    pub fn model_on_page(&self) -> Result<ModelOnPage> {
        let staging = self.staging.as_ref().ok_or_else(|| Error::Invalid("this needs a 3D model".into()))?;
        Ok(ModelOnPage {
            setup: staging.setup.clone(),
            points: staging.points.clone(),
            part_table: self.part_table.clone(),
            viewport: self.viewport(),
            room: room_for_subject(self.page()),
            label_capacity: label_capacity(self.page()),
            line_height: self.options.line_height(),

            is_composed: self.options.composes(),
        })
    }

    pub fn lists_every_item(&self) -> bool {
        self.lettering.legend.as_ref().is_some_and(|legend| legend.is_whole)
    }

    pub fn mask(&self) -> Option<&Segmentation> {
        mask(&self.document.subject, self.slice.as_ref())
    }

    /// The user's title, or else the name of the input.
    pub fn title(&self) -> String {
        let given = self.options.style.title.as_ref().filter(|title| !title.trim().is_empty());
        plain_text(given.unwrap_or(&self.document.title), &self.options)
    }

    pub fn title_has_plate_number(&self) -> bool {
        PlateTitle::parse(&self.title()).is_some()
    }

    /// What a list of plates calls it.
    pub fn title_as_plate(&self, number: usize) -> String {
        if self.title_has_plate_number() { self.title() } else { format!("Plate {number}: {}", self.title()) }
    }

    pub fn spec(&self, id: u32) -> Option<&LabelSpec> {
        self.part_table.position(id).map(|index| &self.request.specs[index])
    }

    pub fn viewport(&self) -> Viewport {
        viewport(&self.options, &self.captions)
    }

    /// The captions and the locator.
    pub(super) fn caption_picture(&self) -> Picture {
        let mut picture =
            self.captions.draw(self.options.size.into(), self.style.ink, self.options.page_color);
        if let (Some(locator), Ok(model)) = (&self.locator, self.model_on_page()) {
            picture.items.extend(locator.picture(&model, &self.options.camera).items.iter().cloned());
        }
        picture
    }
}

/// The last figure's locator serves again if it would show the same.
fn locator_for(
    viewport: Viewport,
    staging: &Staging,
    part_table: &PartTable,
    last: Option<&PreparedFigure>,
) -> Arc<Locator> {
    let is_alike = |last: &&PreparedFigure| {
        let has_same_setup =
            last.staging.as_ref().is_some_and(|known| Arc::ptr_eq(&known.setup, &staging.setup));
        has_same_setup && last.viewport() == viewport && *last.part_table == *part_table
    };
    last.filter(is_alike)
        .and_then(|last| last.locator.clone())
        .unwrap_or_else(|| Arc::new(Locator::new(viewport)))
}

/// A parts list has a balloon for each item, unless the user has put parts into groups.
fn chooses_detail(subject: &Subject, part_table: &PartTable, options: &Options) -> bool {
    let has_own_groups = part_table.entries.iter().any(|entry| !entry.within.is_empty());
    let names_items = legend::is_parts_list(subject, part_table, options) && !has_own_groups;
    options.chooses_detail() && subject.kind().has_regions() && !names_items
}

/// Finds which parts share a colour or a label, and which are framed.
fn group_parts(subject: &Subject, options: &Options, part_table: &mut PartTable, warnings: &mut Warnings) {
    if let Some(model) = subject.model() {
        let families = find_families(model, part_table, options.repeats);
        color_parts(model, &families, options, part_table);
        share_labels(families, model, options.repeats, part_table);
    }
    legend::warn_of_item_clashes(part_table, warnings);
    if chooses_detail(subject, part_table, options) {
        add_levels(part_table, subject.model());
    }
    let Some(model) = subject.model() else { return };
    model.check_joint_positions(&options.joints, warnings);
    part_table.focus(&options.focus, warnings);
    let strays =
        model.parts.iter().zip(&part_table.entries).filter(|(part, entry)| part.is_stray && !entry.hidden);
    if let Some((_, first)) = strays.clone().next()
        && !part_table.has_focus()
    {
        let subject = match strays.count() {
            1 => format!("'{}' lies", first.name),
            count => format!("'{}' and {} more lie", first.name, count - 1),
        };
        warnings.add(format_args!(
            "{subject} far from the rest of the model, outside the frame; the setting `focus` frames any part"
        ));
    }
}

/// What is asked of the labeler, but for pins and obstacles.
fn request(subject: &Subject, part_table: &PartTable, lettering: &Lettering, options: &Options) -> Request {
    let has_regions = subject.kind().has_regions();
    let mut request = Request {
        specs: lettering.specs(part_table, subject, options),
        settings: options.labels.clone(),
        // Parts are exploded to be seen, so each item that shows at all gets its balloon.
        is_selection: !options.only.is_empty()
            || (options.explode > 0.0 && legend::is_parts_list(subject, part_table, options)),
        is_composed: options.composes() && has_regions,
        chooses_detail: chooses_detail(subject, part_table, options),
        groups: lettering.group_specs(part_table, subject, options),
        ..Request::default()
    };
    // In a line drawing, a balloon on a part would look like a hole in it.
    if options.composes() && options.numbers && options.look == Look::Lines && subject.model().is_some() {
        request.lines_up_balloons = true;
        if request.settings.mode == Mode::Mixed {
            request.settings.mode = Mode::External;
        }
        if request.settings.leaders == Leaders::Auto {
            request.settings.leaders = Leaders::Always;
        }
    }
    if options.composes() {
        // Long texts wrap, so most labels may have several lines.
        request.given_line_height = Some(request.line_height().min(lettering.line_height(subject, options)));
    }
    if part_table.has_focus() {
        for (spec, _) in
            request.specs.iter_mut().zip(&part_table.entries).filter(|(_, entry)| !entry.is_focused)
        {
            spec.priority = spec.priority.min(0.0) - 1.0;
        }
    }
    request
}

fn viewport(options: &Options, captions: &Captions) -> Viewport {
    let legend = legend::space(options);
    Viewport {
        size: options.size.into(),
        reserved: legend.x,
        reserved_below: legend.y,
        top: captions.top,
        bottom: captions.bottom + legend.y,
        aside: if options.inset_boxes.is_empty() {
            Vec2::ZERO
        } else {
            (DVec2::from(options.inset_room) * UVec2::from(options.size).as_dvec2()).as_vec2()
        },
    }
}

/// The regions of a segmentation, or of a volume's slice.
fn mask<'a>(subject: &'a Subject, slice: Option<&'a CutSlice>) -> Option<&'a Segmentation> {
    match subject {
        Subject::Image(mask) => Some(mask),
        _ => slice.map(|slice| &*slice.mask),
    }
}
