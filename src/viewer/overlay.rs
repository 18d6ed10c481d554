//! Paints labels over the picture. Text comes from the same glyphs as in exports.

use std::collections::HashMap;
use std::sync::Arc;

use eframe::egui;
use eframe::egui::{Color32, Painter, Stroke, TextureHandle, Ui};
use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::Label;

use super::glide::{Glide, Gliding};
use super::highlight::Accents;
use super::screen::{Screen, color_image, texture, tint};
use super::theme::SELECTED;
use crate::color::Color;
use crate::figure::{Frame, PreparedFigure};
use crate::paint::{LabelPainter, LeaderShape, TextColors};
use crate::picture;
use crate::picture::{Picture, rasterize_area};
use crate::text::Align;

/// Pixels around a label's box that its halo may reach.
const BLEED: f32 = 4.0;
/// A leader that stands out is this many times as wide.
const ACCENTED_LEADER: f32 = 2.0;
/// In points: the corners and the line of the frame around such a label, and the mark on a pinned one.
const ACCENT_ROUNDING: f32 = 3.0;
const ACCENT_LINE: f32 = 1.5;
const PIN_RADIUS: f32 = 2.5;

/// The radius of the ring by which the anchor of such a label is dragged, in points.
const HANDLE_RADIUS: f32 = 5.0;
/// The opacity of the paper inside that frame.
const ACCENT_OPACITY: f32 = 0.8;

/// All that a label's picture depends on, within one prepared figure.
#[derive(PartialEq)]
struct Appearance {
    size: Vec2,
    /// A part may carry the label of its group in place of its own.
    text: String,
    shape: u8,
    number: Option<u32>,
    has_halo: bool,
    has_backing: bool,
    colors: TextColors,
    align: Align,
    angle: f32,
}

struct DrawnText {
    appearance: Appearance,
    texture: Option<TextureHandle>,
}

#[derive(Default)]
pub(super) struct LabelLayer {
    /// What `texts` were drawn for.
    prepared: Option<Arc<PreparedFigure>>,
    scale: f32,
    texts: HashMap<u32, DrawnText>,
}

/// Paints what goes with the text of one label.
struct Ornaments<'a> {
    painter: &'a Painter,
    screen: Screen,
    label_painter: &'a LabelPainter<'a>,
    shown: &'a Gliding,
    accent: Option<Color>,
}

impl Ornaments<'_> {
    fn faded(&self, color: Color) -> Color32 {
        tint(color).gamma_multiply(self.shown.opacity.max(0.0))
    }

    fn stroke(&self, stroke: Option<picture::Stroke>) -> Stroke {
        stroke.map_or(Stroke::NONE, |stroke| {
            Stroke::new(stroke.width * self.screen.zoom, self.faded(stroke.color))
        })
    }

    fn leader(&self) {
        let mut stroke = self.label_painter.leader_stroke();
        if let Some(accent) = self.accent {
            stroke = picture::Stroke { color: accent, width: stroke.width * ACCENTED_LEADER };
        }
        let positions = |points: &[Vec2]| points.iter().map(|&point| self.screen.position(point)).collect();
        for shape in self.label_painter.leader_shapes(&self.shown.shifted(), stroke) {
            match shape {
                LeaderShape::Line { points, stroke } => {
                    self.painter.line(positions(&points), self.stroke(Some(stroke)))
                }
                LeaderShape::Disc { centre, radius, fill, rim } => self.painter.circle(
                    self.screen.position(centre),
                    radius * self.screen.zoom,
                    self.faded(fill),
                    self.stroke(rim),
                ),
                LeaderShape::Triangle { corners, fill, rim } => {
                    let fill = self.faded(fill.unwrap_or(Color::CLEAR));
                    self.painter.add(egui::Shape::convex_polygon(positions(&corners), fill, self.stroke(rim)))
                }
            };
        }
    }

    /// A frame around a label that stands out, or a mark on a pinned one.
    fn state(&self, rect: Rect) {
        if let Some(accent) = self.accent {
            self.painter.rect(
                self.screen.rect(rect.grown(1.0)),
                ACCENT_ROUNDING,
                self.faded(self.label_painter.page.style.paper.with_alpha(ACCENT_OPACITY)),
                Stroke::new(ACCENT_LINE, self.faded(accent)),
                egui::StrokeKind::Outside,
            );
            if let Some(leader) = self.shown.shifted().leader_line() {
                let rim = Stroke::new(ACCENT_LINE, self.faded(accent));
                self.painter.circle(
                    self.screen.position(leader.anchor),
                    HANDLE_RADIUS,
                    self.faded(Color::WHITE),
                    rim,
                );
            }
        } else if self.shown.label.pinned {
            self.painter.circle_filled(self.screen.position(rect.min), PIN_RADIUS, self.faded(SELECTED));
        }
    }
}

impl LabelLayer {
    pub fn labels(
        &mut self,
        ui: &Ui,
        painter: &Painter,
        screen: Screen,
        frame: &Frame,
        glide: &Glide,
        accents: Accents,
    ) {
        let prepared = &frame.prepared;
        let is_same_figure = self.prepared.as_ref().is_some_and(|last| Arc::ptr_eq(last, prepared));
        if !is_same_figure || self.scale != screen.scale() {
            *self = Self { prepared: Some(prepared.clone()), scale: screen.scale(), texts: HashMap::new() };
        }
        self.texts.retain(|id, _| glide.labels.contains_key(id));
        let label_painter = &frame.label_painter();
        for shown in glide.labels.values() {
            let label = &shown.label;
            let rect = label.bounds().moved(shown.shift());
            let ornaments = Ornaments { painter, screen, label_painter, shown, accent: accents.color(label) };
            ornaments.leader();
            ornaments.state(rect);
            if let Some(texture) = self.text(ui.ctx(), label_painter, label) {
                screen.image(painter, texture, rect.grown(BLEED), shown.opacity.max(0.0));
            }
            // A node for screen readers.
            let node = ui.interact(screen.rect(rect), ui.scope_id().with(label.id), egui::Sense::hover());
            node.widget_info(|| {
                egui::WidgetInfo::labeled(egui::Role::Label, true, format!("Label: {}", label.text))
            });
        }
    }

    fn text(
        &mut self,
        context: &egui::Context,
        label_painter: &LabelPainter,
        label: &Label,
    ) -> Option<&TextureHandle> {
        let appearance = Appearance {
            size: label.bounds().size(),
            text: label.text.clone(),
            shape: label.shape,
            number: label.number,
            has_halo: label_painter.has_halo(label),
            has_backing: label.over,
            colors: label_painter.text_colors(label),
            align: LabelPainter::align(label),
            angle: label.angle,
        };
        if self.texts.get(&label.id).is_none_or(|drawn| drawn.appearance != appearance) {
            let mut picture = Picture::default();
            label_painter.text(label, &mut picture);
            let pixels = rasterize_area(&picture.items, label.bounds().grown(BLEED), self.scale);
            let texture = pixels.and_then(|pixels| texture(context, color_image(&pixels)));
            self.texts.insert(label.id, DrawnText { appearance, texture });
        }
        self.texts.get(&label.id)?.texture.as_ref()
    }
}
