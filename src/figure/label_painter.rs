//! How labels look.

use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::{Rect, edges};
use mixlabel_core::layout::{Kind, Label};

use super::backdrop::Backdrop;
use super::lettering::callout;
use super::{Frame, PreparedFigure, Subject};
use crate::color::{Color, DARK_LUMA};
use crate::options::{Callout, DEFAULT_FONT_SIZE, InputKind, Look, Options};
use crate::picture::{Picture, Stroke, Text, path_through};
use crate::scene::Model;
use crate::text::{Align, Bend, Block};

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

/// The halo around text: its width in units, its opacity, and how far it is darkened on a dark part.
const HALO: f32 = 2.8;
const HALO_OPACITY: f32 = 0.82;
const HALO_DARKENING: f32 = 0.6;
/// On a ground whose brightness varies by more than this, the halo is opaque and this wide.
const BUSY_GROUND: f32 = 0.14;
const BUSY_HALO: f32 = 4.0;
/// Where the ground is within this of the brightness at which text turns white, the part's own colour
/// decides. Lighting then does not flip text between black and white on an orbit.
const DOUBTFUL_LUMA: f32 = 0.14;
/// Text of the user's colour gets a dark halo from this brightness up.
const LIGHT_TEXT_LUMA: f32 = 0.6;
/// The plate under a label that lies over the picture: how far it reaches past the box in units, its
/// opacity, and that of its rim.
const PLATE_MARGIN: Vec2 = Vec2::new(1.5, 0.0);
const PLATE_OPACITY: f32 = 0.93;
const PLATE_RIM_OPACITY: f32 = 0.55;
/// A part of more than this opacity hides what is behind it, as far as text cares.
const SOLID: f32 = 0.8;
/// A leader that ends more than this share of the box's width off its middle comes to that side.
const SIDEWAYS: f32 = 0.2;
/// The pieces of a balloon's round end.
const END_PIECES: u8 = 24;

/// A corner of the frame around a label.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    pub at: Vec2,
    /// That of the edge which leaves it, as DXF has it: 0 for a straight edge, 1 for half a circle.
    pub bulge: f32,
}

impl Corner {
    pub fn sharp(at: Vec2) -> Self {
        Self { at, bulge: 0.0 }
    }

    pub fn round(at: Vec2) -> Self {
        Self { at, bulge: 1.0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TextColors {
    ink: Color,
    halo: Color,
    is_on_busy_ground: bool,
}

pub(crate) struct LabelPainter<'a> {
    pub(super) prepared: &'a PreparedFigure,
    /// The frame whose labels are painted, if there is one yet.
    pub(super) frame: Option<&'a Frame>,
    /// The colour of text on the page, and that of leaders and frames.
    pub ink: Color,
    pub line_ink: Color,
    /// The width of leaders and frames, in pixels.
    pub line_width: f32,
    /// The colour of halos and casings, which keep ink legible on any part.
    pub paper: Color,
    /// Line widths grow with the text: 1 at the default size.
    pub unit: f32,
    /// The radius of an anchor, in pixels.
    pub dot: f32,
}

/// Line widths grow with the text: 1 at the default size.
pub(super) fn line_unit(options: &Options) -> f32 {
    (options.font_size / DEFAULT_FONT_SIZE).max(MIN_UNIT)
}

impl<'a> LabelPainter<'a> {
    pub fn new(prepared: &'a PreparedFigure) -> Self {
        let page = prepared.options.page_color;
        let kind = prepared.document.subject.kind();
        let ink = match kind {
            InputKind::Drawing if page.is_dark() => LIGHT_CALLOUT_INK,
            InputKind::Drawing => CALLOUT_INK,
            _ if page.is_dark() => LIGHT_INK,
            _ => Color::INK,
        };
        let style = &prepared.options.style;
        let ink = style.text_color.unwrap_or(ink);
        let unit = line_unit(&prepared.options);
        let nominal_width = unit * if kind == InputKind::Map { MAP_LINE } else { LINE };
        let line_width = style.line_width.unwrap_or(nominal_width);
        Self {
            prepared,
            frame: None,
            ink,
            line_ink: style.leader_color.unwrap_or(ink),
            line_width,
            paper: if page.is_dark() { page } else { Color::WHITE },
            unit,
            dot: (unit * if kind == InputKind::Chart { CHART_DOT } else { DOT }).max(line_width),
        }
    }

    /// One that suits each label to what lies under it.
    pub fn on(frame: &'a Frame) -> Self {
        Self { frame: Some(frame), ..Self::new(&frame.prepared) }
    }

    pub(super) fn subject(&self) -> &Subject {
        &self.prepared.document.subject
    }

    pub fn callout(&self) -> Callout {
        callout(self.subject(), &self.prepared.options)
    }

    /// The corners of the frame around a label, anticlockwise from the bottom left.
    pub fn rim(&self, label: &Label) -> [Corner; 4] {
        // The line lies inside the box.
        let Rect { min, max } = label.bounds().grown(-self.line_width / 2.0);
        if self.callout() != Callout::Balloon {
            return [min.with_y(max.y), max, max.with_y(min.y), min].map(Corner::sharp);
        }
        let radius = (max - min).min_element() / 2.0;
        [
            Corner::sharp(Vec2::new(min.x + radius, max.y)),
            Corner::round(Vec2::new(max.x - radius, max.y)),
            Corner::sharp(Vec2::new(max.x - radius, min.y)),
            Corner::round(Vec2::new(min.x + radius, min.y)),
        ]
    }

    fn framed_text(&self, label: &Label, block: &Arc<Block>, picture: &mut Picture) {
        let mut points = Vec::new();
        for (from, to) in edges(&self.rim(label)) {
            let pieces = if from.bulge > 0.0 { END_PIECES } else { 1 };
            for piece in 0..pieces {
                let turn = Vec2::from_angle(-f32::from(piece) * std::f32::consts::PI / f32::from(END_PIECES));
                points.push(from.at.midpoint(to.at) + turn.rotate((from.at - to.at) / 2.0));
            }
        }
        let rim = Stroke { color: self.line_ink, width: self.line_width };
        picture.shape(path_through([points], true), Some(self.paper), Some(rim));
        picture.text(Text::plain(
            block.clone(),
            label.bounds().centre(),
            self.chosen_ink(label).unwrap_or(self.ink),
        ));
    }

    /// Lines are flush on the side that the leader comes to.
    pub fn align(label: &Label) -> Align {
        let rect = label.bounds();
        let offset =
            label.leader_line().map_or(0.0, |leader| (leader.end.x - rect.centre().x) / rect.size().x);
        if offset < -SIDEWAYS {
            Align::Left
        } else if offset >= SIDEWAYS {
            Align::Right
        } else {
            Align::Centre
        }
    }

    fn has_background(&self) -> bool {
        self.prepared.mask().is_some_and(|mask| mask.background.is_some())
    }

    /// Whether the text may lie on something other than the page.
    pub fn has_halo(&self, label: &Label) -> bool {
        let has_backdrop = match self.subject() {
            Subject::Map(_) | Subject::Drawing(_) => true,
            Subject::Image(_) | Subject::Volume(_) => self.has_background(),
            Subject::Model(_) => {
                self.frame.and_then(Frame::model_view).is_some_and(|view| !view.pose.context.is_empty())
            }
            Subject::Chart(_) => false,
        };
        !label.over && (has_backdrop || label.kind == Kind::Internal || label.pinned)
    }

    fn backdrop(&self, label: &Label) -> Option<Backdrop> {
        let has_pixels = matches!(self.subject(), Subject::Model(_) | Subject::Image(_) | Subject::Volume(_));
        let frame = self.frame.filter(|_| has_pixels && self.has_halo(label))?;
        // The box of a curved label holds much that the text does not lie on.
        let rect = match label.band() {
            Some(band) => {
                let line = band.line(0.5);
                Rect::around(line[line.len() / 2], Vec2::splat(self.prepared.options.font_size))
            }
            None => label.bounds(),
        };
        Some(Backdrop::under(rect, &frame.picture, self.paper))
    }

    /// The colour that the user has given to this label's text, or to all.
    fn chosen_ink(&self, label: &Label) -> Option<Color> {
        self.prepared.part_table.get(label.id)?.text_color.or(self.prepared.options.style.text_color)
    }

    pub fn text_colors(&self, label: &Label) -> TextColors {
        let suited = self.suited_colors(label);
        let Some(ink) = self.chosen_ink(label) else { return suited };
        let halo = if ink.luma() < LIGHT_TEXT_LUMA { Color::WHITE } else { Color::INK };
        TextColors { ink, halo, ..suited }
    }

    /// Black or white, by what lies under the label.
    fn suited_colors(&self, label: &Label) -> TextColors {
        let own_color = if label.kind == Kind::Internal { self.part_color(label.id) } else { None };
        let backdrop = self.backdrop(label);
        let is_dark = match (backdrop, own_color) {
            (Some(backdrop), Some(color)) if (backdrop.luma - DARK_LUMA).abs() < DOUBTFUL_LUMA => {
                color.is_dark()
            }
            (Some(backdrop), _) => backdrop.luma < DARK_LUMA,
            (None, Some(color)) => color.is_dark(),
            (None, None) => {
                let of_layer = self.subject().map().and_then(|map| map.layer_of(label.id)?.text_color);
                return TextColors {
                    ink: of_layer.unwrap_or(self.ink),
                    halo: self.paper,
                    is_on_busy_ground: false,
                };
            }
        };
        let is_on_busy_ground = backdrop.is_some_and(|backdrop| backdrop.unrest > BUSY_GROUND);
        if is_dark {
            let halo = own_color
                .filter(|color| color.is_dark())
                .map_or(Color::INK, |color| color.mix(Color::INK, HALO_DARKENING));
            TextColors { ink: Color::WHITE, halo, is_on_busy_ground }
        } else {
            TextColors { ink: Color::INK, halo: Color::WHITE, is_on_busy_ground }
        }
    }

    fn plate(&self, label: &Label, picture: &mut Picture) {
        let margin = PLATE_MARGIN * self.unit;
        let Rect { min, max } = label.bounds();
        let rim = Stroke { color: self.line_ink.with_alpha(PLATE_RIM_OPACITY), width: MAP_LINE * self.unit };
        picture.rect(
            Rect { min: min - margin, max: max + margin },
            Some(self.paper.with_alpha(PLATE_OPACITY)),
            Some(rim),
        );
    }

    pub fn text(&self, label: &Label, picture: &mut Picture) {
        let lettering = &self.prepared.lettering;
        let Some(block) = lettering.numeral(label).or(lettering.block(label.id, label.shape)) else { return };
        if self.callout() != Callout::Plain {
            return self.framed_text(label, block, picture);
        }
        let rect = label.bounds();
        let colors = self.text_colors(label);
        let halo = if colors.is_on_busy_ground {
            Stroke { color: colors.halo, width: BUSY_HALO * self.unit }
        } else {
            Stroke { color: colors.halo.with_alpha(HALO_OPACITY), width: HALO * self.unit }
        };
        if label.over {
            self.plate(label, picture);
        }
        picture.text(Text {
            angle: label.angle.to_radians(),
            // Text shrinks into a box that the input has fixed.
            scale: if label.outline.is_some() {
                1.0
            } else {
                (rect.size() / block.size).min_element().min(1.0)
            },
            align: Self::align(label),
            halo: self.has_halo(label).then_some(halo),
            bend: label.band().and_then(|band| Bend::new(block, &band)),
            ..Text::plain(block.clone(), rect.centre(), colors.ink)
        });
    }

    /// The colour of a part, where it has one plain, solid colour.
    fn part_color(&self, id: u32) -> Option<Color> {
        let entry = self.prepared.part_table.get(id)?;
        if entry.opacity.map_or(entry.is_glass, |opacity| opacity <= SOLID) {
            return None;
        }
        match self.subject() {
            Subject::Model(_) if self.prepared.options.look == Look::Lines => Some(Color::WHITE),
            Subject::Model(model) => entry.color.or_else(|| main_color(model, id)),
            Subject::Image(_) | Subject::Volume(_) if !self.has_background() => entry.color,
            Subject::Chart(_) => entry.color,
            _ => None,
        }
    }
}

/// The colour of the material that most of a part's triangles have, unless it is textured or see-through.
fn main_color(model: &Model, id: u32) -> Option<Color> {
    let main = model.main_batch(model.part(id)?)?;
    (main.texture.is_none() && main.color.w > SOLID).then(|| Color::from_unit(main.color))
}
