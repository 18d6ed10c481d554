//! Every setting, declared once with its default, help text, range and flag.

mod axes;
mod camera;
mod curves;
mod drawing;
mod file;
mod flags;
mod inputs;
mod legend;
mod map;
mod migration;
mod paper;
mod parts;
mod pins;
mod points;
mod projection;
#[cfg(test)]
mod reference;
mod shorthands;
mod slice;
mod style;
mod units;

use std::collections::BTreeMap;
use std::path::PathBuf;

use mixlabel_core::ids::MAX_PIXELS_A_SIDE;
use mixlabel_core::settings::{
    Section, Setting, Settings, all_settings, check_ranges, file_only, flag, switch,
};
use mixlabel_core::{choice, settings};

pub(crate) use self::axes::{Axes, SIDE_LETTERS};
pub use self::camera::{CameraSettings, Up};
pub(crate) use self::camera::{Clip, Viewpoint};
pub(crate) use self::curves::{CurveOptions, Fit, Paths};
pub(crate) use self::drawing::{Callout, CalloutSolver, DrawingOptions};
#[cfg(feature = "viewer")]
pub(crate) use self::file::SETTINGS_EXTENSION;
pub(crate) use self::file::SavedLabels;
pub use self::flags::Flag;
pub(crate) use self::flags::GivenFlags;
pub(crate) use self::inputs::{ChartOptions, InputKind, ModelOptions, Split};
pub(crate) use self::legend::{ColumnKey, LegendColumn, LegendPlace};
pub(crate) use self::map::{
    Areas, LayerOptions, LayerRole, Lines, MapOptions, RuleStyle, Solver, StyleAnchor,
};
#[cfg(feature = "viewer")]
pub(crate) use self::paper::POINTS_A_MM;
use self::paper::without_point_unit;
pub(crate) use self::paper::{POINTS_AN_INCH, PaperSize};
pub(crate) use self::parts::{Colors, Detail, LabelSide, MAX_INSETS, MAX_ITEM, PartEdit, Repeats};
pub(crate) use self::pins::{PinnedPage, SavedPin, Tie};
pub(crate) use self::points::{MAX_POINT_COORDINATE, OwnPoint};
pub(crate) use self::projection::{NamedProjection, Projection};
pub(crate) use self::shorthands::SHORTHANDS;
pub(crate) use self::slice::{Plane, Slice};
pub(crate) use self::style::{ExplodeMode, LabelFrame, LeaderEnd, Look, StyleOptions, SvgText};
pub(crate) use self::units::{FOOT, INCH, Unit};
use crate::color::Color;
use crate::error::{Error, Result};

/// The font size at which line widths and dots have their nominal sizes.
pub(crate) const DEFAULT_FONT_SIZE: f32 = 13.0;
const MIN_FONT_SIZE: f64 = 4.0;
/// Two priorities can be added within an `f32`.
pub(crate) const MAX_PRIORITY: f64 = 1e30;

const MAX_FONT_SIZE: f64 = 400.0;
/// The height of a one-line label, in font sizes.
const LINE_HEIGHT: f32 = 1.25;

choice! {
    /// Where the pictures and the fields are computed.
    pub(crate) Backend {
        /// A hardware GPU for an orbit, plates or the viewer; the CPU for a still, or if there is none or it fails
        #[default]
        Auto,
        /// The WGSL passes, on any adapter, a software one too
        Gpu,
        /// Native code, with no graphics driver
        Cpu,
    }
}

settings! {
    /// Every setting of a figure. The usual ones are fields, and [`Options::set`] reaches all.
    pub struct Options {
        /// The version of the settings file.
        pub(crate) version: u32 = file::VERSION,
        /// What the inputs are.
        pub(crate) kind: Option<InputKind> = None
            => file_only().unset("as their extension tells").affects_reading(),
        /// The files to open.
        pub(crate) inputs: Vec<PathBuf> = Vec::new() => file_only().affects_reading(),
        /// What to show under the regions: an image of the same shape, or a scan in the same space as a volume.
        pub(crate) background: Option<PathBuf> = None => flag(Section::Segmentation, "IMG").affects_reading(),
        /// The slice of a volume: axial, coronal or sagittal, perhaps with its index in the file, as in axial=40.
        pub(crate) slice: Option<Slice> = None
            => flag(Section::Segmentation, "PLANE[=N]").alone(slice::FULLEST).unset("the one with the most parts"),
        /// The values of a volume's scan that are shown as black and as white.
        pub(crate) window: Option<[f64; 2]> = None
            => flag(Section::Segmentation, "LOW,HIGH").may_start_with_minus().unset("soft tissue in CT, else by percentiles").affects_reading(),
        /// Whether letters at the edges tell a patient's sides.
        pub(crate) orientation_letters: bool = true
            => switch(Section::Figure).named("no-orientation").help("Leave out the letters that tell a patient's sides"),
        /// A table of texts, priorities, colours and opacities; `mixlabel parts` prints one.
        pub(crate) names: Option<PathBuf> = None => flag(Section::Figure, "CSV").affects_reading(),
        /// Added to the ids of the names table.
        pub(crate) id_offset: i32 = 0 => flag(Section::Figure, "N").may_start_with_minus().affects_reading(),
        /// Where a volume's three axes really point, whatever its header says: three of L, R, A, P, S and I.
        pub(crate) axes: Option<Axes> = None => flag(Section::Figure, "AXES").affects_reading(),
        /// Keep the labels with "pinned": true in this layout at their places beside the subject.
        pub(crate) pins: Option<PathBuf> = None => flag(Section::Figure, "LAYOUT.json").affects_reading(),
        /// Named points: a table with name, x, y and z, or a .fcsv, .mrk.json or .pp file.
        pub(crate) points: Vec<PathBuf> = Vec::new() => flag(Section::Points, "FILE").affects_reading(),
        /// A bar of round length under the figure, and in each inset.
        pub(crate) scale_bar: bool = false => switch(Section::Points),
        /// What a scale bar says in perspective, where it holds at only one depth.
        pub(crate) scale_note: String = "at the depth of the centre".into() => file_only(),
        /// The length of the input's unit, as in mm. For a picture it is that of a pixel, as in 0.5um.
        pub(crate) units: Option<Unit> = None => flag(Section::Points, "UNIT").unset("as the file states it"),
        /// Where to compute.
        pub(crate) backend: Backend = Backend::Auto => flag(Section::Figure, "BACKEND"),
        /// Size in pixels. Typed with a unit, like 170x120mm, it is a size on paper, with a point to a pixel. With a width alone, the height follows.
        #[serde(deserialize_with = "paper::size_from_file")]
        pub size: [u32; 2] = [1280, 800] => flag(Section::Figure, "WxH").converted_by(paper::size_in_pixels),
        /// The exact size on paper that `size` is rounded from.
        pub(crate) paper: Option<PaperSize> = None,
        /// Whether the page is made as high as the figure needs, up to the height in `size`. A width alone turns it on.
        pub(crate) height_follows: bool = false => file_only(),
        /// The resolution of pictures. At 72 they have the pixels of the layout.
        pub(crate) dpi: Option<f64> = None
            => flag(Section::Figure, "N").range(1.0, 1e6).unset("72; for a still, 300 in SVG and PDF"),
        /// An installed family or a font file.
        pub(crate) font: Option<String> = None
            => flag(Section::Figure, "NAME_OR_FILE").unset("the embedded DejaVu Sans"),
        /// Text size in pixels or points.
        #[serde(deserialize_with = "paper::points_from_file")]
        pub font_size: f32 = DEFAULT_FONT_SIZE
            => flag(Section::Figure, "PX").converted_by(without_point_unit).range(MIN_FONT_SIZE, MAX_FONT_SIZE),
        /// The colour of the page, or "none".
        pub(crate) page_color: Color = Color::WHITE => flag(Section::Figure, "COLOR"),
        /// Whether a long name may break onto more lines.
        pub(crate) wrap: bool = true
            => switch(Section::Figure).named("no-wrap").help("Never break a name onto more lines"),
        /// The most letters on a line of a label. A longer word stays whole.
        pub(crate) wrap_width: Option<u32> = None => flag(Section::Figure, "N").range(1.0, 1000.0).unset("about 45"),
        /// Read `<i>`, `<b>`, `<sub>` and `<sup>` in texts as italics, bold, subscripts and superscripts.
        pub(crate) markup: bool = false => switch(Section::Figure),
        /// Numbered balloons and a legend in place of names.
        pub(crate) numbers: bool = false => switch(Section::Figure),
        /// Numbered balloons and ruled blanks in place of names. A PDF or a web page has the key at its end.
        pub(crate) quiz: bool = false => switch(Section::Figure),
        /// Where the legend of numbers goes.
        pub(crate) legend: LegendPlace = LegendPlace::Right => flag(Section::Figure, "PLACE"),
        /// A column of the parts list: item, name, quantity, or one of the names table, perhaps with its heading.
        pub(crate) legend_column: Vec<String> = Vec::new() => flag(Section::Figure, "KEY[=HEADING]").affects_reading(),
        /// The line under a parts list that explains the numbers in brackets.
        pub(crate) legend_note: String = "( ) not shown in this view".into() => flag(Section::Figure, "TEXT"),
        /// Pixels kept for the legend: its width, or its height if it lies below.
        pub(crate) legend_width: Option<f32> = None
            => file_only().unset("what the first frame needs").range(0.0, MAX_PIXELS_A_SIDE.into()),
        /// Label only the parts whose names match.
        pub(crate) only: Vec<String> = Vec::new() => flag(Section::Figure, "GLOB"),
        /// Do not label the parts whose names match.
        pub(crate) except: Vec<String> = Vec::new() => flag(Section::Figure, "GLOB"),
        /// What gets a label.
        pub(crate) detail: Detail = Detail::Auto => flag(Section::Placement, "DETAIL"),
        /// Frame the parts or groups whose names match.
        pub(crate) focus: Vec<String> = Vec::new() => flag(Section::Scene, "GLOB").conflicts(&["eye"]),
        /// A magnified detail of the parts or groups whose names match, or with "auto" of those that are too small.
        pub(crate) inset: Vec<String> = Vec::new() => flag(Section::Scene, "GLOB|auto"),
        /// The box of each inset: x, y, width and height, in shares of the page.
        pub(crate) inset_boxes: Vec<[f64; 4]> = Vec::new() => file_only().range(0.0, 1.0),
        /// The share of the page that the model leaves to insets: at the right or below, or if negative at the left or above.
        pub(crate) inset_room: [f64; 2] = [0.0; 2] => file_only().range(-0.5, 0.5),
        /// Whether a small picture of the whole model shows where the parts in focus, or those of a plate, lie.
        pub(crate) locator: Option<bool> = None => file_only().unset("only on the close-ups among plates"),
        /// Whether the figure fills its page and keeps to an illustrator's rules. Settings of versions 1 and 2 turn it off.
        pub(crate) compose: bool = true => file_only(),
        /// Take each part's name for its text as it is, without tidying.
        pub(crate) raw_names: bool = false => switch(Section::Parts).affects_reading(),
        /// How copies of one part are labelled.
        pub(crate) repeats: Repeats = Repeats::Once => flag(Section::Scene, "REPEATS"),
        /// Where the parts' colours come from.
        pub(crate) colors: Colors = Colors::Auto => flag(Section::Scene, "COLORS"),
        /// Draw the parts that hide many others like glass.
        pub(crate) reveal: bool = false => switch(Section::Scene),
        /// Make a web page hold the model itself, with labels that are placed as the reader turns it.
        pub(crate) live: bool = false => switch(Section::Scene),
        /// How the model is drawn.
        pub(crate) look: Look = Look::Shaded => flag(Section::Scene, "LOOK"),
        /// URDF: where a joint stands, in degrees, or in metres if it slides.
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        pub(crate) joints: BTreeMap<String, f32> = BTreeMap::new()
            => flag(Section::Scene, "GLOB=POSITION").named("joint").range(-1e6, 1e6),
        /// glTF: the clip that gives the pose, by its name, a glob or its number. Several play together.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub(crate) animation: Vec<String> = Vec::new() => flag(Section::Scene, "NAME|N"),
        /// The pose at this time of the clip; or with `explode` and no clip, of the model's coming apart.
        pub(crate) time: Option<f64> = None
            => flag(Section::Scene, "SECONDS").range(0.0, 1e6).unset("0 in a clip that is named, or else no motion"),
        /// Move parts apart: by this share of their distance from the middle, or along axes with this much space.
        pub(crate) explode: f32 = 0.0 => flag(Section::Scene, "SHARE").range(0.0, 10.0),
        /// Where an exploded view moves the parts.
        pub(crate) explode_mode: ExplodeMode = ExplodeMode::Radial => flag(Section::Scene, "MODE"),
        /// The direction from which parts that are exploded along axes must be seen, in the file's coordinates.
        pub(crate) explode_view: Option<[f64; 3]> = None => file_only().range(-1e30, 1e30).unset("that of the camera"),
        /// Cut the model open: x=0.5 removes its upper half in x, -x=0.5 the lower.
        pub(crate) clip: Option<Clip> = None => flag(Section::Scene, "AXIS=SHARE").may_start_with_minus(),
        /// Whether a cut through a closed part is filled and hatched.
        pub(crate) caps: bool = true => switch(Section::Scene).named("no-caps").help("Leave cuts open"),
        /// The house style.
        pub(crate) style: StyleOptions = StyleOptions::default(),
        /// How labels are placed.
        pub labels: Settings = Settings::default(),
        /// Where the figure is seen from.
        pub camera: CameraSettings = CameraSettings::default(),
        /// How a model's files are divided into parts.
        pub(crate) import: ModelOptions = ModelOptions::default() => file_only().affects_reading(),
        /// Which column of a chart's table is what.
        pub(crate) chart: ChartOptions = ChartOptions::default() => file_only().affects_reading(),
        /// How a map is projected and labelled.
        pub(crate) map: MapOptions = MapOptions::default(),
        /// How curved labels are found.
        pub(crate) curves: CurveOptions = CurveOptions::default(),
        /// The callouts on a technical drawing.
        pub(crate) drawing: DrawingOptions = DrawingOptions::default(),
        /// Named points besides those in files. The viewer adds them.
        #[serde(rename = "point", skip_serializing_if = "Vec::is_empty")]
        pub(crate) own_points: Vec<OwnPoint> = Vec::new() => file_only().key("point"),
        /// Changes to single parts, applied in order.
        #[serde(rename = "part", skip_serializing_if = "Vec::is_empty")]
        pub(crate) parts: Vec<PartEdit> = Vec::new() => file_only().key("part"),
        /// The labels that were pinned in the viewer, each as in the layout file, with its tie to the subject.
        #[serde(rename = "pin", skip_serializing_if = "Vec::is_empty")]
        pub(crate) pinned: Vec<SavedPin> = Vec::new() => file_only().key("pin"),
        /// The page on which the pins of a file of version 1 or 2 were made.
        pub(crate) pinned_on: Option<PinnedPage> = None,
        /// The labels as the viewer showed them, used while the other settings and the model are unchanged.
        pub(crate) shown: Option<SavedLabels> = None,
    }
}

impl Options {
    /// Changes the setting that has this key in the settings file, such as `map.areas`. The value is
    /// written as on the command line. A list, such as `only`, gains an entry.
    ///
    /// # Errors
    /// If there is no such key, or the value does not suit it. The options then stay as they were.
    pub fn set(&mut self, key: &str, value: impl std::fmt::Display) -> Result<()> {
        let mut changed = self.clone();
        let wanted = key.to_lowercase().replace('_', "-");
        let Some(mut setting) = changed.all().into_iter().find(|setting| setting.key == wanted) else {
            return Err(Error::Invalid(format!("there is no setting '{key}'")));
        };
        let text = value.to_string();
        setting.set(text.as_ref()).map_err(|cause| Error::Invalid(format!("{key}: {cause}")))?;
        if wanted == "size" {
            changed.note_size(&text);
        }
        changed.check()?;
        *self = changed;
        Ok(())
    }

    /// Every setting, in the order of the declarations.
    pub(crate) fn all(&mut self) -> Vec<Setting<'_>> {
        all_settings(self)
    }

    /// Checks everything but the size, whose limit depends on the back end.
    pub(crate) fn check(&self) -> Result<()> {
        check_ranges(self)?;
        self.camera.check_coordinates()?;
        self.map.check_positions_and_extent()
    }

    /// Whether inputs that were read under `other` serve these options too.
    pub(crate) fn reads_like(&self, other: &Self) -> bool {
        self.values_that_affect_reading() == other.values_that_affect_reading()
    }

    fn values_that_affect_reading(&self) -> Vec<Option<String>> {
        let mut copy = self.clone();
        let settings = copy.all().into_iter();
        settings
            .filter(|setting| setting.declaration.affects_reading)
            .map(|setting| setting.value.show())
            .collect()
    }

    pub(crate) fn has_points(&self) -> bool {
        !self.points.is_empty() || !self.own_points.is_empty()
    }

    pub(crate) fn has_balloons(&self) -> bool {
        self.numbers || self.quiz
    }

    pub(crate) fn remove_insets(&mut self) {
        self.inset.clear();
        self.inset_boxes.clear();
        self.inset_room = [0.0; 2];
        self.parts.retain_mut(|edit| edit.inset.take().is_none() || edit.changes_something());
    }

    pub(crate) fn composes(&self) -> bool {
        self.compose && self.labels.parameters().composes
    }

    /// Whether groups may stand for their members. Parts that the user has picked out are all named.
    pub(crate) fn chooses_detail(&self) -> bool {
        self.detail == Detail::Auto && self.labels.parameters().composes && self.only.is_empty()
    }

    /// The nominal height of a one-line label, in pixels.
    pub(crate) fn line_height(&self) -> f32 {
        self.font_size * LINE_HEIGHT
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_is_found_by_its_key_and_a_bad_value_changes_nothing() {
        let mut options = Options::default();
        options.set("map.areas", "Curved").unwrap();
        options.set("labels.weights.leader_length", 2.5).unwrap();
        options.set("size", "640x480").unwrap();
        assert_eq!(options.map.areas, Areas::Curved);
        assert_eq!(options.labels.weights.leader_length, 2.5);
        assert_eq!(options.size, [640, 480]);

        let before = options.clone();
        for (key, value, cause) in [
            ("font-size", "0.1", "font-size is 0.1, but must be from 4 to 400"),
            ("font-size", "NaN", "not a finite number"),
            ("map.positions", "5", "must be 4, 8 or 16"),
            ("camera.up", "w", "not one of y, z"),
            ("colour", "red", "there is no setting 'colour'"),
        ] {
            let message = options.set(key, value).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
        assert_eq!(options, before);
    }

    #[test]
    fn each_default_reads_back_from_its_own_text() {
        let mut options = Options::default();
        for setting in options.all() {
            if let Some(text) = setting.value.show() {
                setting.value.set(text.as_ref()).unwrap();
            }
        }
        assert_eq!(options, Options::default());
    }
}
