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
    halo: Color,
    is_on_busy_ground: bool,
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
        !label.over && (self.page.style.is_page_covered || label.kind == Kind::Internal || label.pinned)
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
        let suited = self.suited_colors(label);
        let Some(ink) = self.chosen_ink(label) else { return suited };
        let halo = if ink.luma() < LIGHT_TEXT_LUMA { Color::WHITE } else { Color::INK };
        TextColors { ink, halo, ..suited }
    }

    /// Black or white, by what lies under the label.
    fn suited_colors(&self, label: &Label) -> TextColors {
        let own_color = if label.kind == Kind::Internal { self.part_colors(label).fill } else { None };
        let ground = self.ground(label);
        let is_dark = match (ground, own_color) {
            (Some(ground), Some(color)) if (ground.luma - DARK_LUMA).abs() < DOUBTFUL_LUMA => color.is_dark(),
            (Some(ground), _) => ground.luma < DARK_LUMA,
            (None, Some(color)) => color.is_dark(),
            (None, None) => {
                let of_layer = self.part_colors(label).layer_ink;
                return TextColors {
                    ink: of_layer.unwrap_or(self.page.style.ink),
                    halo: self.page.style.paper,
                    is_on_busy_ground: false,
                };
            }
        };
        let is_on_busy_ground = ground.is_some_and(|ground| ground.deviation > BUSY_GROUND);
        if is_dark {
            let halo = own_color
                .filter(|color| color.is_dark())
                .map_or(Color::INK, |color| color.mix(Color::INK, HALO_DARKENING));
            TextColors { ink: Color::WHITE, halo, is_on_busy_ground }
        } else {
            TextColors { ink: Color::INK, halo: Color::WHITE, is_on_busy_ground }
        }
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

    pub fn text(&self, label: &Label, picture: &mut Picture) {
        let lettering = self.page.lettering;
        let Some(block) = lettering.numeral(label).or(lettering.block(label.id, label.shape)) else { return };
        if self.page.style.callout != Callout::Plain {
            return self.framed_text(label, block, picture);
        }
        let rect = label.bounds();
        let colors = self.text_colors(label);
        let halo = if colors.is_on_busy_ground {
            Stroke { color: colors.halo, width: BUSY_HALO * self.page.style.unit }
        } else {
            Stroke { color: colors.halo.with_alpha(HALO_OPACITY), width: HALO * self.page.style.unit }
        };
        if label.over {
            self.backing(label, picture);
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

    fn part_colors(&self, label: &Label) -> PartColors {
        self.page.part_table.position(label.id).map(|part| self.page.style.parts[part]).unwrap_or_default()
    }
}
