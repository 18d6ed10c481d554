//! From the figure's pixels and colours to the window's.

use eframe::egui;
use eframe::egui::{Color32, ColorImage, Painter, Pos2, TextureHandle, TextureOptions};
use glam::Vec2;
use mixlabel_core::geometry::Rect;
use tiny_skia::Pixmap;

use crate::color::Color;

pub(super) fn color_image(pixels: &Pixmap) -> ColorImage {
    ColorImage::from_rgba_premultiplied([pixels.width() as usize, pixels.height() as usize], pixels.data())
}

pub(super) fn fits_a_texture(context: &egui::Context, image: &ColorImage) -> bool {
    image.width().max(image.height()) <= context.input(|input| input.max_texture_side)
}

/// `None` if the image is too large for the window's device.
pub(super) fn texture(context: &egui::Context, image: ColorImage) -> Option<TextureHandle> {
    fits_a_texture(context, &image).then(|| context.load_texture("figure", image, TextureOptions::LINEAR))
}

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
