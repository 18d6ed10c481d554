//! Paints labels over the picture. Text comes from the same glyphs as in exports.

use std::collections::HashMap;
use std::sync::Arc;

use eframe::egui;
use eframe::egui::{Color32, Painter, Pos2, Stroke, TextureHandle, Ui};
use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::Label;

use super::glide::{Glide, Gliding};
use super::highlight::{Accents, SELECTED};
use super::screen::{Screen, color_image, texture, tint};
use crate::color::Color;
use crate::figure::{CASING_OPACITY, DOT_CASING_OPACITY, Frame, LabelPainter, PreparedFigure, TextColors};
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

/// All that a label's picture depends on, within one prepared figure.
#[derive(PartialEq)]
struct Look {
    size: Vec2,
    shape: u8,
    number: Option<u32>,
    has_halo: bool,
    has_plate: bool,
    colors: TextColors,
    align: Align,
    angle: f32,
}

struct DrawnText {
    look: Look,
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
    style: &'a LabelPainter<'a>,
    shown: &'a Gliding,
    accent: Option<Color>,
}

impl Ornaments<'_> {
    fn faded(&self, color: Color) -> Color32 {
        tint(color).gamma_multiply(self.shown.opacity.max(0.0))
    }

    fn leader(&self) {
        let Self { painter, screen, style, shown, accent } = *self;
        let dot = style.dot * screen.zoom;
        if let Some(point) = shown.label.point {
            painter.circle_filled(
                screen.position(Vec2::from(point) + shown.drift),
                dot,
                self.faded(style.ink),
            );
        }
        let laid_out = style.leader_points(&shown.label);
        let Some((&anchor, rest)) = laid_out.split_first() else { return };
        // The anchor stays on its part while the rest of the leader glides with the text.
        let anchor = screen.position(anchor + shown.drift);
        let rest = rest.iter().map(|&point| screen.position(point + shown.shift()));
        let points: Vec<Pos2> = std::iter::once(anchor).chain(rest).collect();
        let ink = self.faded(accent.unwrap_or(style.line_ink));
        let width = style.line_width * screen.zoom * if accent.is_some() { ACCENTED_LEADER } else { 1.0 };
        let casing = self.faded(style.paper.with_alpha(CASING_OPACITY));
        painter.line(points.clone(), Stroke::new(style.casing_width() * screen.zoom, casing));
        let on_page: Vec<Vec2> = points.iter().map(|&point| screen.point(point)).collect();
        painter.line(points, Stroke::new(width, ink));
        if let Some(corners) = style.arrowhead(&on_page) {
            painter.add(egui::Shape::convex_polygon(
                corners.map(|corner| screen.position(corner)).into(),
                ink,
                Stroke::NONE,
            ));
        }
        if style.has_dot(&shown.label) {
            let casing = Stroke::new(dot / 2.0, self.faded(style.paper.with_alpha(DOT_CASING_OPACITY)));
            painter.circle(anchor, dot, ink, casing);
        }
    }

    /// A frame around a label that stands out, or a mark on a pinned one.
    fn state(&self, rect: Rect) {
        if let Some(accent) = self.accent {
            self.painter.rect(
                self.screen.rect(rect.grown(1.0)),
                ACCENT_ROUNDING,
                self.faded(self.style.paper.with_alpha(DOT_CASING_OPACITY)),
                Stroke::new(ACCENT_LINE, self.faded(accent)),
                egui::StrokeKind::Outside,
            );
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
        let style = &LabelPainter::on(frame);
        for shown in glide.labels.values() {
            let label = &shown.label;
            let rect = label.bounds().moved(shown.shift());
            let ornaments = Ornaments { painter, screen, style, shown, accent: accents.color(label.id) };
            ornaments.leader();
            ornaments.state(rect);
            if let Some(texture) = self.text(ui.ctx(), style, label) {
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
        style: &LabelPainter,
        label: &Label,
    ) -> Option<&TextureHandle> {
        let look = Look {
            size: label.bounds().size(),
            shape: label.shape,
            number: label.number,
            has_halo: style.has_halo(label),
            has_plate: label.over,
            colors: style.text_colors(label),
            align: LabelPainter::align(label),
            angle: label.angle,
        };
        if self.texts.get(&label.id).is_none_or(|drawn| drawn.look != look) {
            let mut picture = Picture::default();
            style.text(label, &mut picture);
            let pixels = rasterize_area(&picture.items, label.bounds().grown(BLEED), self.scale);
            let texture = pixels.and_then(|pixels| texture(context, color_image(&pixels)));
            self.texts.insert(label.id, DrawnText { look, texture });
        }
        self.texts.get(&label.id)?.texture.as_ref()
    }
}
