//! The colours and sizes of a figure's labels. All that depends on the kind of subject is decided here.

use crate::color::Color;
use crate::options::{Callout, DEFAULT_FONT_SIZE, InputKind, LabelFrame, Look, Options};
use crate::scene::{Model, PartEntry, PartTable, Subject};

/// The ink of labels on a dark page; and of callouts, which must not be taken for a drawing's own lines.
const LIGHT_INK: Color = Color::rgb(0xf2_f2_f0);
const CALLOUT_INK: Color = Color::rgb(0x0a_50_c8);
const LIGHT_CALLOUT_INK: Color = Color::rgb(0x7c_c4_ff);
/// Lines get no thinner than this share of their nominal width, however small the text.
const MIN_UNIT: f32 = 0.7;
/// The radius of an anchor, in units. On a chart it must not hide the point that it marks.
const DOT: f32 = 1.8;
const CHART_DOT: f32 = 0.9;
/// The widths of lines, in units. A map's leaders are finer, so that they do not pass for borders.
const LINE: f32 = 0.9;
const MAP_LINE: f32 = 0.6;
/// A part of more than this opacity hides what is behind it, as far as text cares.
const SOLID: f32 = 0.8;

/// The colours that one part brings to its label.
#[derive(Clone, Copy, Default)]
pub(super) struct PartColors {
    /// The part's own colour, if it has one that is plain and solid.
    pub fill: Option<Color>,
    /// The colour of the text in the part's map layer.
    pub layer_ink: Option<Color>,
}

pub(crate) struct LabelStyle {
    /// The colour of text on the page.
    pub ink: Color,
    /// The colour of leaders and frames.
    pub line_ink: Color,
    /// The colour of halos and casings, which keep ink legible on any part.
    pub paper: Color,
    /// The width of leaders and frames, in pixels.
    pub line_width: f32,
    /// See [`line_unit`].
    pub unit: f32,
    /// The radius of a map's point symbol, in pixels. Arrowheads are sized by it too.
    pub dot: f32,
    /// The radius of the dot on an anchor, in pixels.
    pub anchor_radius: f32,
    pub callout: Callout,
    /// Whether something is drawn between the parts, so that a label needs a halo there too.
    pub(super) is_page_covered: bool,
    /// Whether the subject is drawn as pixels, from which the ground under a label can be read.
    pub(super) is_raster: bool,
    /// By position in the part table.
    pub(super) parts: Vec<PartColors>,
}

/// Line widths grow with the text: 1 at the default size.
pub(crate) fn line_unit(options: &Options) -> f32 {
    (options.font_size / DEFAULT_FONT_SIZE).max(MIN_UNIT)
}

/// The frame around each text.
pub(crate) fn callout(subject: &Subject, options: &Options) -> Callout {
    match (subject.kind(), options.style.label_frame) {
        _ if options.numbers => Callout::Balloon,
        (InputKind::Drawing, LabelFrame::None) => options.drawing.callout,
        (InputKind::Map, _) | (_, LabelFrame::None) => Callout::Plain,
        (_, LabelFrame::Box) => Callout::Boxed,
        (_, LabelFrame::Round) => Callout::Balloon,
    }
}

/// The colour of the material that most of a part's triangles have, unless it is textured or see-through.
fn main_color(model: &Model, id: u32) -> Option<Color> {
    let main = model.main_batch(model.part(id)?)?;
    (main.texture.is_none() && main.color.w > SOLID).then(|| Color::from_unit(main.color))
}

fn part_colors(entry: &PartEntry, subject: &Subject, options: &Options, has_scan: bool) -> PartColors {
    let is_see_through = entry.opacity.map_or(entry.is_glass, |opacity| opacity <= SOLID);
    let fill = match subject {
        _ if is_see_through || has_scan => None,
        Subject::Model(_) if options.look == Look::Lines => Some(Color::WHITE),
        Subject::Model(model) => entry.color.or_else(|| main_color(model, entry.id)),
        Subject::Image(_) | Subject::Volume(_) | Subject::Chart(_) => entry.color,
        Subject::Map(_) | Subject::Drawing(_) => None,
    };
    PartColors { fill, layer_ink: subject.map().and_then(|map| map.layer_of(entry.id)?.text_color) }
}

impl LabelStyle {
    /// `has_scan` says whether a segmentation is shown over a background image.
    pub fn new(subject: &Subject, part_table: &PartTable, options: &Options, has_scan: bool) -> Self {
        let kind = subject.kind();
        let is_dark_page = options.page_color.is_dark();
        let usual_ink = match kind {
            InputKind::Drawing if is_dark_page => LIGHT_CALLOUT_INK,
            InputKind::Drawing => CALLOUT_INK,
            _ if is_dark_page => LIGHT_INK,
            _ => Color::INK,
        };
        let ink = options.style.text_color.unwrap_or(usual_ink);
        let unit = line_unit(options);
        let usual_width = unit * if kind == InputKind::Map { MAP_LINE } else { LINE };
        let line_width = options.style.line_width.unwrap_or(usual_width);
        let dot = (unit * if kind == InputKind::Chart { CHART_DOT } else { DOT }).max(line_width);
        let entries = &part_table.entries;
        let is_drawn_context =
            |entry: &PartEntry| entry.is_context && !entry.hidden && entry.opacity != Some(0.0);
        Self {
            ink,
            line_ink: options.style.leader_color.unwrap_or(ink),
            paper: if is_dark_page { options.page_color } else { Color::WHITE },
            line_width,
            unit,
            dot,
            // On a map an anchor must not pass for a town.
            anchor_radius: if kind == InputKind::Map { dot / 2.0 } else { dot },
            callout: callout(subject, options),
            is_page_covered: match kind {
                InputKind::Map | InputKind::Drawing => true,
                InputKind::Model => entries.iter().any(is_drawn_context),
                InputKind::Image | InputKind::Chart => has_scan,
            },
            is_raster: matches!(kind, InputKind::Model | InputKind::Image),
            parts: entries.iter().map(|entry| part_colors(entry, subject, options, has_scan)).collect(),
        }
    }
}
