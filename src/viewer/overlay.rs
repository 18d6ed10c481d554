//! Paints labels and highlights over the picture. Text comes from the same glyphs as in exports.

use std::collections::HashMap;
use std::sync::Arc;

use eframe::egui::{self, Color32, ColorImage, Painter, Pos2, Stroke, TextureHandle, TextureOptions, Ui};
use glam::{IVec2, Vec2};

use super::glide::Glide;
use super::workers::image;
use crate::color::Color;
use crate::export::rasterize_area;
use crate::fields::Census;
use crate::figure::{Brief, Frame, Marks};
use crate::geometry::Rect;
use crate::ids::IdImage;
use crate::layout::{Kind, Label};
use crate::scene::{Align, Picture};

/// The selected part, and the one under the pointer.
const ACCENTS: [Color; 2] = [Color::rgb(0xff_8c_00), Color::rgb(0x1e_90_ff)];
/// Pixels around a label's box that its halo may reach.
const BLEED: f32 = 4.0;

pub(super) fn tint(Color([red, green, blue, alpha]): Color) -> Color32 {
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

/// Maps the figure's pixels to the window's points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Screen {
    origin: Pos2,
    pub zoom: f32,
    pixels_a_point: f32,
}

impl Screen {
    /// A figure of fixed size is centred, and shrunk if it must be.
    pub fn new(area: egui::Rect, size: Vec2, fixed: bool, pixels_a_point: f32) -> Self {
        let zoom = if fixed { (area.width() / size.x).min(area.height() / size.y).min(1.0) } else { 1.0 };
        let corner = area.center() - egui::vec2(size.x, size.y) * zoom / 2.0;
        Self { origin: (corner * pixels_a_point).floor() / pixels_a_point, zoom, pixels_a_point }
    }

    /// Screen pixels for each of the figure's.
    pub fn scale(self) -> f32 {
        self.zoom * self.pixels_a_point
    }

    pub fn position(self, point: Vec2) -> Pos2 {
        self.origin + egui::vec2(point.x, point.y) * self.zoom
    }

    pub fn point(self, position: Pos2) -> Vec2 {
        Vec2::new(position.x - self.origin.x, position.y - self.origin.y) / self.zoom
    }

    pub fn rect(self, rect: Rect) -> egui::Rect {
        egui::Rect::from_min_max(self.position(rect.min), self.position(rect.max))
    }

    /// On whole screen pixels, where it is sharpest.
    pub fn image(self, painter: &Painter, texture: &TextureHandle, rect: Rect, opacity: f32) {
        let snapped = Rect::at(
            (rect.min * self.scale()).round() / self.scale(),
            (rect.size() * self.scale()).round() / self.scale(),
        );
        let whole = egui::Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));
        painter.image(texture.id(), self.rect(snapped), whole, Color32::WHITE.gamma_multiply(opacity));
    }
}

/// All that a label's picture depends on, within one brief.
#[derive(PartialEq)]
struct Look {
    size: Vec2,
    shape: u8,
    number: Option<u32>,
    haloed: bool,
    align: Align,
    angle: f32,
}

struct Mask {
    ids: Arc<IdImage>,
    id: u32,
    texture: Option<(TextureHandle, Rect)>,
}

#[derive(Default)]
pub(super) struct Overlay {
    /// The brief and the scale that `texts` were drawn for.
    drawn_for: Option<(Arc<Brief>, f32)>,
    texts: HashMap<u32, (Look, Option<TextureHandle>)>,
    masks: [Option<Mask>; 2],
}

/// The part washed with `color`, and outlined.
fn mask(context: &egui::Context, ids: &IdImage, id: u16, color: Color) -> Option<(TextureHandle, Rect)> {
    let extent = Census::of_ids(ids).part(id);
    let size = extent.size();
    let pixel = |index: i32| {
        let at = extent.low + IVec2::new(index % size.x, index / size.x);
        let inner =
            [IVec2::X, IVec2::Y, -IVec2::X, -IVec2::Y].iter().all(|step| ids.shows(at + *step * 2, id));
        tint(color.with_alpha(if !ids.shows(at, id) {
            0.0
        } else if inner {
            0.22
        } else {
            0.95
        }))
    };
    (extent.count > 0 && size.max_element() as usize <= context.input(|input| input.max_texture_side)).then(
        || {
            let image = ColorImage::new(
                [size.x as usize, size.y as usize],
                (0..size.element_product()).map(pixel).collect(),
            );
            (
                context.load_texture("highlight", image, TextureOptions::LINEAR),
                Rect::at(extent.low.as_vec2(), size.as_vec2()),
            )
        },
    )
}

impl Overlay {
    pub fn highlight(&mut self, painter: &Painter, screen: Screen, frame: &Frame, lit: [Option<u32>; 2]) {
        for ((slot, id), color) in
            self.masks.iter_mut().zip([lit[0], lit[1].filter(|_| lit[0] != lit[1])]).zip(ACCENTS)
        {
            let kept = slot.take().filter(|mask| Some(mask.id) == id && Arc::ptr_eq(&mask.ids, &frame.ids));
            *slot = kept.or_else(|| {
                id.map(|id| Mask {
                    ids: frame.ids.clone(),
                    id,
                    texture: mask(painter.ctx(), &frame.ids, id as u16, color),
                })
            });
            if let Some((texture, rect)) = slot.as_ref().and_then(|mask| mask.texture.as_ref()) {
                screen.image(painter, texture, *rect, 1.0);
            }
        }
    }

    pub fn labels(
        &mut self,
        ui: &Ui,
        painter: &Painter,
        screen: Screen,
        brief: &Arc<Brief>,
        glide: &Glide,
        lit: [Option<u32>; 2],
    ) {
        if !self
            .drawn_for
            .as_ref()
            .is_some_and(|(last, scale)| Arc::ptr_eq(last, brief) && *scale == screen.scale())
        {
            self.texts.clear();
            self.drawn_for = Some((brief.clone(), screen.scale()));
        }
        self.texts.retain(|id, _| glide.labels.contains_key(id));
        let marks = Marks::new(brief);
        let unit = marks.unit * screen.zoom;
        for shown in glide.labels.values() {
            let (label, faded) =
                (&shown.label, |color: Color| tint(color).gamma_multiply(shown.opacity.max(0.0)));
            let accent = lit.iter().position(|&id| id == Some(label.id)).map(|index| ACCENTS[index]);
            let points = marks.leader_points(label).into_iter().enumerate();
            // The anchor stays on its part while the rest of the leader glides with the text.
            let points: Vec<Pos2> = points
                .map(|(index, point)| {
                    screen.position(point + if index == 0 { shown.drift } else { shown.shift() })
                })
                .collect();
            if let Some(&anchor) = points.first() {
                let ink = faded(accent.unwrap_or(marks.ink));
                painter.line(points.clone(), Stroke::new(2.4 * unit, faded(marks.paper.with_alpha(0.5))));
                painter.line(points, Stroke::new(if accent.is_some() { 1.8 } else { 1.0 } * unit, ink));
                painter.circle(
                    anchor,
                    marks.dot * screen.zoom,
                    ink,
                    Stroke::new(0.5 * marks.dot * screen.zoom, faded(marks.paper.with_alpha(0.8))),
                );
            }
            if let Some(point) = label.point {
                painter.circle_filled(
                    screen.position(Vec2::from(point) + shown.drift),
                    marks.dot * screen.zoom,
                    faded(marks.ink),
                );
            }
            let rect = label.bounds().moved(shown.shift());
            if let Some(accent) = accent {
                painter.rect(
                    screen.rect(rect.grown(1.0)),
                    3.0,
                    faded(marks.paper.with_alpha(0.8)),
                    Stroke::new(1.5, faded(accent)),
                    egui::StrokeKind::Outside,
                );
            } else if label.pinned {
                painter.circle_filled(screen.position(rect.min), 2.5, faded(ACCENTS[0]));
            }
            if let Some(texture) = self.text(ui.ctx(), &marks, label, screen.scale()) {
                screen.image(painter, texture, rect.grown(BLEED), shown.opacity.max(0.0));
            }
            let node = ui.interact(screen.rect(rect), ui.scope_id().with(label.id), egui::Sense::hover());
            node.widget_info(|| {
                egui::WidgetInfo::labeled(egui::Role::Label, true, format!("Label: {}", label.text))
            });
        }
    }

    fn text(
        &mut self,
        context: &egui::Context,
        marks: &Marks,
        label: &Label,
        scale: f32,
    ) -> Option<&TextureHandle> {
        let haloed = label.pinned || label.kind == Kind::Internal;
        let look = Look {
            size: label.bounds().size(),
            shape: label.shape,
            number: label.number,
            haloed,
            align: Marks::align(label),
            angle: label.angle,
        };
        if self.texts.get(&label.id).is_none_or(|(drawn, _)| *drawn != look) {
            let mut picture = Picture::default();
            marks.text(label, &mut picture);
            let pixels = rasterize_area(&picture.items, label.bounds().grown(BLEED), scale);
            let fitting = pixels.filter(|pixels| {
                pixels.width().max(pixels.height()) as usize <= context.input(|input| input.max_texture_side)
            });
            self.texts.insert(
                label.id,
                (
                    look,
                    fitting
                        .map(|pixels| context.load_texture("label", image(&pixels), TextureOptions::LINEAR)),
                ),
            );
        }
        self.texts.get(&label.id)?.1.as_ref()
    }
}
