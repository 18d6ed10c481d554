//! Paints the text of labels, with its halo, its backing or its frame.

use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::{Rect, edges};
use mixlabel_core::ids::IdImage;
use mixlabel_core::layout::{Kind, Label};

use super::Page;
use super::ground::Ground;
use super::label_style::PartColors;
use crate::color::{Color, DARK_LUMA};
use crate::options::Callout;
use crate::picture::{Picture, Stroke, Text, path_through};
use crate::text::{Align, Bend, Block};

/// The halo around text: its width in units, its opacity, and how far it is darkened on a dark part.
const HALO: f32 = 2.8;
const HALO_OPACITY: f32 = 0.82;
const HALO_DARKENING: f32 = 0.6;
/// On a ground whose brightness varies by more than this, the halo is opaque and this wide.
const BUSY_GROUND: f32 = 0.14;
const BUSY_HALO: f32 = 4.0;
/// Text needs no halo if its brightness differs from its ground's by the first of these, and a full one at the second.
const AMPLE_CONTRAST: f32 = 0.42;
const POOR_CONTRAST: f32 = 0.1;
/// The ground counts as this many standard deviations nearer to the text than its mean is.
const DEVIATIONS: f32 = 3.0;
/// A halo fades in steps, so that the viewer need not draw its text anew in every frame.
const HALO_STEPS: f32 = 5.0;
/// Where the ground is within this of the brightness at which text turns white, the part's own colour
/// decides. Lighting then does not flip text between black and white on an orbit.
const DOUBTFUL_LUMA: f32 = 0.14;
/// Text of the user's colour gets a dark halo from this brightness up.
const LIGHT_TEXT_LUMA: f32 = 0.6;
/// The backing under a label that lies over the picture: how far it reaches past the box in units, and its opacity.
const BACKING_MARGIN: Vec2 = Vec2::new(1.5, 0.0);
const BACKING_OPACITY: f32 = 0.93;
/// The backing's rim: its width in units, and its opacity.
const BACKING_RIM: f32 = 0.6;
const BACKING_RIM_OPACITY: f32 = 0.55;
/// A leader that ends more than this share of the box's width off its middle comes to that side.
const SIDEWAYS: f32 = 0.2;
/// The pieces of a balloon's round end.
const END_PIECES: u8 = 24;

/// A corner of the frame around a label.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    pub at: Vec2,
    /// The bulge of the edge that starts here, as in DXF: 0 for a straight edge, 1 for half a circle.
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
    halo: Option<Stroke>,
}

/// Paints the labels of one frame. Every output and the viewer use it.
#[derive(Clone, Copy)]
pub(crate) struct LabelPainter<'a> {
    pub page: Page<'a>,
    /// What lies under the labels.
    pub picture: &'a Picture,
    pub ids: Option<&'a IdImage>,
}

impl LabelPainter<'_> {
    /// The corners of the frame around a label, anticlockwise from the bottom left.
    pub fn rim(&self, label: &Label) -> [Corner; 4] {
        // The line lies inside the box.
        let Rect { min, max } = label.bounds().grown(-self.page.style.line_width / 2.0);
        if self.page.style.callout != Callout::Balloon {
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
        let rim = self.leader_stroke();
        picture.shape(path_through([points], true), Some(self.page.style.paper), Some(rim));
        picture.text(Text::plain(
            block.clone(),
            label.bounds().centre(),
            self.chosen_ink(label).unwrap_or(self.page.style.ink),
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

    /// Whether the text may lie on something other than the page.
    pub fn has_halo(&self, label: &Label) -> bool {
        let is_on_context = self.page.style.is_page_covered || label.inset.is_some();
        !label.over && (is_on_context || label.kind == Kind::Internal || label.pinned)
    }

    fn ground(&self, label: &Label) -> Option<Ground> {
        if !self.page.style.is_raster || !self.has_halo(label) {
            return None;
        }
        // The box of a curved label holds much that the text does not lie on.
        let rect = match label.band() {
            Some(band) => {
                let line = band.line(0.5);
                Rect::around(line[line.len() / 2], Vec2::splat(self.page.options.font_size))
            }
            None => label.bounds(),
        };
        Some(Ground::under(rect, self.picture, self.page.style.paper))
    }

    /// The colour that the user has given to this label's text, or to all.
    fn chosen_ink(&self, label: &Label) -> Option<Color> {
        self.page.part_table.get(label.id)?.text_color.or(self.page.options.style.text_color)
    }

    pub fn text_colors(&self, label: &Label) -> TextColors {
        let ground = self.ground(label);
        let [ink, halo] = match self.chosen_ink(label) {
            Some(ink) if ink.luma() < LIGHT_TEXT_LUMA => [ink, Color::WHITE],
            Some(ink) => [ink, Color::INK],
            None => self.suited_colors(label, ground),
        };
        TextColors { ink, halo: self.halo(halo, ink, ground) }
    }

    /// The ink and the halo: black or white, by what lies under the label.
    fn suited_colors(&self, label: &Label, ground: Option<Ground>) -> [Color; 2] {
        let own_color = if label.kind == Kind::Internal { self.part_colors(label).fill } else { None };
        let is_dark = match (ground, own_color) {
            (Some(ground), Some(color)) if (ground.luma - DARK_LUMA).abs() < DOUBTFUL_LUMA => color.is_dark(),
            (Some(ground), _) => ground.luma < DARK_LUMA,
            (None, Some(color)) => color.is_dark(),
            (None, None) => {
                return [
                    self.part_colors(label).layer_ink.unwrap_or(self.page.style.ink),
                    self.page.style.paper,
                ];
            }
        };
        if !is_dark {
            return [Color::INK, Color::WHITE];
        }
        let dark_part = own_color.filter(|color| color.is_dark());
        [Color::WHITE, dark_part.map_or(Color::INK, |color| color.mix(Color::INK, HALO_DARKENING))]
    }

    /// A halo that is as heavy as the ground needs.
    fn halo(&self, color: Color, ink: Color, ground: Option<Ground>) -> Option<Stroke> {
        let unit = self.page.style.unit;
        let need = match ground {
            Some(ground) if ground.deviation > BUSY_GROUND => {
                return Some(Stroke { color, width: BUSY_HALO * unit });
            }
            Some(ground) if self.page.options.composes() => {
                let contrast = (ground.luma - ink.luma()).abs() - DEVIATIONS * ground.deviation;
                let shortfall = (AMPLE_CONTRAST - contrast) / (AMPLE_CONTRAST - POOR_CONTRAST);
                (shortfall.min(1.0) * HALO_STEPS).round() / HALO_STEPS
            }
            _ => 1.0,
        };
        (need > 0.0).then(|| Stroke {
            color: color.with_alpha(HALO_OPACITY * need),
            width: HALO * unit * need.midpoint(1.0),
        })
    }

    fn backing(&self, label: &Label, picture: &mut Picture) {
        let margin = BACKING_MARGIN * self.page.style.unit;
        let Rect { min, max } = label.bounds();
        let rim = Stroke {
            color: self.page.style.line_ink.with_alpha(BACKING_RIM_OPACITY),
            width: BACKING_RIM * self.page.style.unit,
        };
        picture.rect(
            Rect { min: min - margin, max: max + margin },
            Some(self.page.style.paper.with_alpha(BACKING_OPACITY)),
            Some(rim),
        );
    }

    /// Under 1 where a text shrinks into a box that the input has fixed.
    pub fn text_scale(&self, label: &Label) -> f32 {
        match self.page.lettering.block(label) {
            Some(block) if label.outline.is_none() => {
                (label.bounds().size() / block.size).min_element().min(1.0)
            }
            _ => 1.0,
        }
    }

    pub fn text(&self, label: &Label, picture: &mut Picture) {
        let Some(block) = self.page.lettering.block(label) else { return };
        if self.page.style.callout != Callout::Plain {
            return self.framed_text(label, block, picture);
        }
        let rect = label.bounds();
        let colors = self.text_colors(label);

        if label.over {
            self.backing(label, picture);
        }
        picture.text(Text {
            angle: label.angle.to_radians(),
            scale: self.text_scale(label),
            align: Self::align(label),
            halo: if self.has_halo(label) { colors.halo } else { None },
            bend: label.band().and_then(|band| Bend::new(block, &band)),
            ..Text::plain(block.clone(), rect.centre(), colors.ink)
        });
    }

    fn part_colors(&self, label: &Label) -> PartColors {
        self.page.part_table.position(label.id).map(|part| self.page.style.parts[part]).unwrap_or_default()
    }
}
