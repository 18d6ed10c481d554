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

/// The space around a fixed page that is fitted to the window, in points.
const PAGE_MARGIN: f32 = 18.0;

/// One step of the page's zoom, and its least value.
const ZOOM_STEP: f32 = std::f32::consts::SQRT_2;
const MIN_ZOOM: f32 = 0.5;

/// The page is zoomed until its picture has this many screen pixels a side.
const MAX_PICTURE_SIDE: f32 = 4096.0;

/// How the page lies in the window. This is no part of the figure.
#[derive(Clone, Copy, Debug)]
pub(super) struct PageView {
    /// At 1 it fits the window.
    zoom: f32,
    max_zoom: f32,
    /// From the middle of the window to that of the page, in points.
    pub pan: egui::Vec2,
}

impl Default for PageView {
    fn default() -> Self {
        Self { zoom: 1.0, max_zoom: 1.0, pan: egui::Vec2::ZERO }
    }
}

impl PageView {
    /// Keeps in place the point that is at `offset` from the middle of the window.
    pub fn zoom_about(&mut self, factor: f32, offset: egui::Vec2) {
        let zoom = (self.zoom * factor).clamp(MIN_ZOOM, self.max_zoom);
        self.pan = offset + (self.pan - offset) * zoom / self.zoom;
        self.zoom = zoom;
    }

    pub fn zoom_by_steps(&mut self, steps: i32) {
        self.zoom_about(ZOOM_STEP.powi(steps), egui::Vec2::ZERO);
    }

    /// Where a page of `size` lies in `area`. It is held back from leaving that.
    pub fn screen(&mut self, area: egui::Rect, size: Vec2, is_fixed: bool, pixels_a_point: f32) -> Screen {
        let size = egui::vec2(size.x, size.y);
        let room = (area.size() - egui::Vec2::splat(2.0 * PAGE_MARGIN)).max(area.size() / 2.0);
        let fitted = if is_fixed { (room / size).min_elem() } else { 1.0 };
        self.max_zoom = (MAX_PICTURE_SIDE / (size.max_elem() * fitted * pixels_a_point)).max(1.0);
        self.zoom = self.zoom.min(self.max_zoom);
        let zoom = fitted * self.zoom;
        let slack = size * zoom / 2.0;
        self.pan = self.pan.clamp(-slack, slack);
        let corner = area.center() + self.pan - size * zoom / 2.0;
        Screen { origin: (corner * pixels_a_point).floor() / pixels_a_point, zoom, pixels_a_point }
    }
}

/// Maps the figure's pixels to the window's points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Screen {
    origin: Pos2,
    pub zoom: f32,
    pixels_a_point: f32,
}

impl Screen {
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
