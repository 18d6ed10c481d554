//! The few figures that together name every part: an overview, and then close-ups of each region from the outside in.
//!
//! `regions` divides the model, `choice` finds by sight lines what one plate of a region can show, and `maker` lays that
//! out. Only the parts that did get a label count as named. `atlas` repeats this until all are. `points` then adds
//! plates for the named points.
//!
//! A plate is a [`FigureRequest`]: an exact camera, a selection of parts, and its labels. It converts to ordinary
//! settings, so the viewer and saved files need no special case.

mod atlas;
mod choice;
mod compass;
mod exposure;
mod maker;
mod points;
mod regions;
mod title;
mod wanted;

use std::path::PathBuf;

use glam::Vec2;
use mixlabel_core::layout::Layout;

use self::atlas::Atlas;
use self::compass::Compass;
use self::exposure::Exposures;
use self::maker::PlateMaker;
use self::points::{PointPlates, wanted_points};
pub(crate) use self::title::PlateTitle;
pub(crate) use self::wanted::Unshown;
use self::wanted::Wanted;
use super::framing::ModelOnPage;
use super::request::FigureRequest;
use crate::error::{Error, Result};
use crate::options::{CameraSettings, Detail, Options};
use crate::scene::{BoundingBox, Camera};

pub(crate) const DEFAULT_PER_PLATE: usize = 40;
pub(crate) const MAX_PER_PLATE: u16 = 1000;
/// Regions are found by comparing all pairs, so the work grows with the square of this.
const MAX_LABELS: usize = 10_000;
/// In square label heights: the area from which a label can point at a part.
const LEGIBLE: f32 = 0.15;
/// A plate's parts fill this share of its height.
const FILLED_HEIGHT: f32 = 0.9;

/// One figure of a set.
#[derive(Clone, Debug)]
pub(crate) struct Plate {
    pub request: FigureRequest,
    /// The settings file that it is from. Such a plate has inputs of its own.
    pub source: Option<PathBuf>,
}

#[derive(Clone, Default)]
pub(crate) struct Plates {
    /// The title of the whole set.
    pub title: String,
    pub list: Vec<Plate>,
    pub named_parts: usize,
    pub unshown: Vec<Unshown>,
}

/// A figure that has been laid out on trial.
pub(crate) struct TrialFigure {
    pub layout: Layout,
    pub camera: Camera,
    pub legend_width: Option<f32>,
    /// By part, how many show.
    pub pixels: Vec<f32>,
}

/// Prepares and labels the figures that choosing plates needs to try.
pub(crate) trait FigureMaker {
    fn model_on_page(&mut self, request: &FigureRequest) -> Result<ModelOnPage>;

    /// A figure that owes nothing to earlier ones.
    fn trial(&mut self, request: &FigureRequest) -> Result<TrialFigure>;
}

/// Is told the share of the parts that have a plate, and may stop the work with an error.
pub(crate) type Progress<'a> = &'a dyn Fn(f32) -> Result<()>;

/// How well the plates so far have dealt with a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Coverage {
    Unnamed,
    /// Its part was small there, or mostly covered.
    Named,
    Shown,
}

/// What is known of a model and its page before the first plate.
struct Survey {
    whole: ModelOnPage,
    wanted: Wanted,
    compass: Compass,
    exposures: Exposures,
    /// Around all that is to be named.
    bounds: BoundingBox,
    /// The most labels on a plate.
    quota: usize,
    /// The width and the height that a plate's parts may fill.
    room: Vec2,
    /// In pixels: the areas from which a part shows well, and from which it can be named.
    well_shown: f32,
    legible: f32,
}

impl Survey {
    fn new(whole: ModelOnPage, wanted: Wanted, compass: Compass, per_plate: usize) -> Self {
        Self {
            exposures: Exposures::in_model(&whole.setup, &wanted, &compass),
            bounds: wanted.bounds(&wanted.all()),
            quota: per_plate.min(whole.label_capacity),
            room: Vec2::new(whole.room.x as f32, FILLED_HEIGHT * whole.viewport.free().y),
            well_shown: whole.well_shown_area(),
            legible: LEGIBLE * whole.line_height.powi(2),
            whole,
            wanted,
            compass,
        }
    }
}

/// The user's settings, without those that each plate decides for itself.
fn common_options(options: &Options) -> Options {
    let mut common = Options {
        detail: Detail::All,
        focus: Vec::new(),
        height_follows: false,
        reveal: false,
        legend_width: None,
        pins: None,
        pinned: Vec::new(),
        pinned_on: None,
        shown: None,
        camera: CameraSettings {
            view: None,
            zoom: 1.0,
            eye: None,
            target: None,
            name: None,
            ..options.camera.clone()
        },
        ..options.clone()
    };
    common.remove_insets();
    common.style.title.take_if(|title| title.trim().is_empty());
    common
}

impl Plates {
    /// Gives each title that has a plate's number the one of its place.
    pub fn renumber(&mut self) {
        for (number, plate) in (1..).zip(&mut self.list) {
            let title = &mut plate.request.options.style.title;
            if let Some(numbered) = title.as_deref().and_then(PlateTitle::parse) {
                *title = Some(numbered.with_number(number));
            }
        }
    }

    /// The set is called `input_title`, unless the options give a title.
    pub fn choose(
        figures: &mut dyn FigureMaker,
        options: &Options,
        input_title: &str,
        per_plate: usize,
        progress: Progress,
    ) -> Result<Self> {
        let mut options = common_options(options);
        let whole = figures.model_on_page(&FigureRequest::new(options.clone()))?;
        // The plates are chosen on one explosion, whatever their cameras.
        options.explode_view = whole.setup.view();
        let mut unshown = Vec::new();
        let wanted = Wanted::new(&whole, &mut unshown);
        let label_count = wanted.labels.len();
        if label_count > MAX_LABELS {
            return Err(Error::Invalid(format!(
                "{label_count} labels are too many for plates; the limit is {MAX_LABELS}. Try the setting `only`"
            )));
        }
        let mut numbers = whole.part_table.fixed_numbers();
        let point_count = wanted_points(&whole).len();
        let mut highest_number = numbers.values().copied().fold((label_count + point_count) as u32, u32::max);
        let compass = Compass::new(&whole.setup.model, &wanted, &options.camera);
        let mut drafts = Vec::new();
        let mut named_parts = 0;
        // One part with points on it needs no plate of its own.
        let has_atlas = label_count > usize::from(point_count > 0);
        if has_atlas {
            let survey = &Survey::new(whole.clone(), wanted, compass.clone(), per_plate);
            let maker = PlateMaker { options: &options, survey, figures, highest_number, topics: Vec::new() };
            let mut atlas = Atlas::new(maker, progress);
            unshown.extend(atlas.make()?);
            let labels = survey.wanted.labels.iter().zip(&atlas.coverage);
            let named = labels.filter(|&(_, &coverage)| coverage > Coverage::Unnamed);
            named_parts = named.map(|(label, _)| label.family.parts.len()).sum();
            highest_number = atlas.maker.highest_number;
            drafts = atlas.drafts;
        }
        if point_count > 0 {
            let mut plates = PointPlates {
                options: &options,
                whole: &whole,
                compass: &compass,
                figures,
                quota: per_plate.min(whole.label_capacity),
                highest_number,
                names_parts: !has_atlas,
                drafts,
            };
            let unnamed = plates.make()?;
            named_parts += point_count - unnamed.len() + if has_atlas { 0 } else { label_count };
            unshown.extend(unnamed);
            drafts = plates.drafts;
        }
        if drafts.is_empty() {
            return Err(Error::Invalid("there are no plates, since no part can be labelled".into()));
        }

        let requests = drafts.into_iter().map(|draft| draft.finished(&whole.part_table, &mut numbers));
        let mut plates = Self {
            title: options.style.title.clone().unwrap_or_else(|| input_title.to_owned()),
            list: requests.map(|request| Plate { request, source: None }).collect(),
            named_parts,
            unshown,
        };
        plates.renumber();
        Ok(plates)
    }
}
