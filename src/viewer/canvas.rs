//! The figure in the middle of the window.

use eframe::egui;
use eframe::egui::{ColorImage, Context, Sense, Stroke, TextureHandle, TextureOptions, Ui};
use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::Label;

use super::app::App;
use super::glide::Glide;
use super::highlight::{Accents, Highlights};
use super::overlay::LabelLayer;
use super::pointer::Gesture;
use super::renaming::Renaming;
use super::screen::{PageView, Screen, color_image, fits_a_texture, texture, tint};
use super::theme::{CLEAR_PAGE, HOVERED, PAGE_SHADOW, Palette, SELECTED, SNAP_GUIDE};
use super::workers::Labelled;
use crate::figure::Frame;
use crate::paint::legend;
use crate::picture::rasterize_area;

/// After a pause, motion advances by at most this many seconds.
const MAX_TIME_STEP: f32 = 0.1;
/// The opacity of the inside of a rubber band.
const BAND_OPACITY: f32 = 0.12;
/// The mark of a point whose name is being typed, in points.
const NEW_POINT_RADIUS: f32 = 4.0;

/// A window smaller than this, in points, shows no figure.
const MIN_SIDE: f32 = 32.0;

#[derive(Default)]
pub(super) struct Canvas {
    /// Where the figure is, while the window has room for it.
    pub screen: Option<Screen>,
    picture: Option<TextureHandle>,
    field: Option<TextureHandle>,
    /// The legend, the captions, the locator and the orientation letters, each with its place.
    margins: Vec<(Rect, TextureHandle)>,
    pub glide: Glide,
    overlay: LabelLayer,
    highlights: Highlights,
    pub page: PageView,
    pub gesture: Option<Gesture>,
    /// Where on the page the gesture began.
    pub pressed_at: Vec2,
    /// The labels that have been moved by hand, until the layout has caught up with them.
    pub moved: Vec<Label>,
    /// When the wheel last moved the camera, in seconds.
    pub zoomed_at: Option<f64>,
    /// The share of a slice that has been scrolled towards the next.
    pub scrolled: f32,
}

impl Canvas {
    pub fn scale(&self) -> Option<f32> {
        self.screen.map(Screen::scale)
    }

    pub fn set_picture(&mut self, context: &Context, image: ColorImage) {
        match &mut self.picture {
            _ if !fits_a_texture(context, &image) => {}
            Some(picture) => picture.set(image, TextureOptions::LINEAR),
            None => self.picture = texture(context, image),
        }
    }

    pub fn set_labelled(&mut self, context: &Context, labelled: &Labelled, field: Option<ColorImage>) {
        let figure = &labelled.figure;
        let prepared = &figure.frame.prepared;
        let mut items = figure.frame.caption_picture().items;
        items.extend(figure.legend.picture.items.iter().cloned());
        let areas =
            prepared.captions.bands(figure.frame.picture.frame()).chain(legend::strip(prepared.viewport()));
        let areas = areas.chain(prepared.orientation_letters.iter().flat_map(|letters| letters.places));
        let areas = areas.chain(prepared.locator.iter().map(|locator| locator.rect));
        let scale = self.scale();
        let drawn = areas.filter_map(|area| {
            Some((area, texture(context, color_image(&rasterize_area(&items, area, scale?)?))?))
        });
        self.margins = drawn.collect();
        self.field = field.and_then(|image| texture(context, image));
    }

    /// The rubber band, or the lines that a label has snapped to.
    fn paint_gesture(&self, painter: &egui::Painter, screen: Screen) {
        match &self.gesture {
            Some(Gesture::Band { rect, .. }) => {
                let rim = Stroke::new(1.0, tint(HOVERED));
                painter.rect(
                    screen.rect(*rect),
                    0.0,
                    tint(HOVERED.with_alpha(BAND_OPACITY)),
                    rim,
                    egui::StrokeKind::Inside,
                );
            }
            Some(Gesture::Labels { guides, .. }) => {
                for guide in guides {
                    painter.line_segment(
                        [guide.start, guide.end].map(|end| screen.position(end)),
                        Stroke::new(1.0, tint(SNAP_GUIDE)),
                    );
                }
            }
            _ => {}
        }
    }

    fn paint_picture(&mut self, painter: &egui::Painter, screen: Screen, frame: &Frame, accents: Accents) {
        let whole = frame.picture.frame();
        let page = frame.prepared.options.page_color;
        painter.rect_filled(screen.rect(whole), 0.0, if page.is_clear() { CLEAR_PAGE } else { tint(page) });
        if let Some(texture) = self.field.as_ref().or(self.picture.as_ref()) {
            screen.image(painter, texture, whole, 1.0);
        }
        if let Some(ids) = frame.ids() {
            self.highlights.paint(painter, screen, ids, accents);
        }
    }
}

impl App {
    pub fn canvas_ui(&mut self, ui: &mut Ui) {
        let (area, response) =
            ui.allocate_exact_size(ui.available_size().max(egui::Vec2::ZERO), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "Figure view"));
        let painter = ui.painter_at(area);
        painter.rect_filled(area, 0.0, Palette::of(ui).desk);
        if area.size().min_elem() < MIN_SIDE {
            self.canvas.screen = None;
            return;
        }
        let is_fixed = self.edits.fixed_size;
        if !is_fixed {
            self.edits.options.size = [area.width() as u32, area.height() as u32];
        }
        let size =
            self.frame.as_ref().map_or(self.edits.options.size.into(), |frame| frame.picture.size).as_vec2();
        let screen = self.canvas.page.screen(area, size, is_fixed, ui.pixels_per_point());
        self.canvas.screen = Some(screen);
        let Some(frame) = self.frame.clone() else {
            if self.document.is_none() && self.loading.is_none() {
                let hint = "Drop a model here, or use File > Open.";
                let font = egui::FontId::proportional(16.0);
                painter.text(
                    area.center(),
                    egui::Align2::CENTER_CENTER,
                    hint,
                    font,
                    ui.visuals().weak_text_color(),
                );
            }
            return;
        };
        let seconds = ui.input(|input| input.stable_dt).min(MAX_TIME_STEP);
        self.handle_pointer(&response, screen, &frame);
        self.handle_wheel(&response, screen, &frame);
        self.handle_motion(&response, &frame, seconds);
        self.context_menu(&response);
        self.renaming_ui(ui, screen);

        let canvas = &mut self.canvas;
        let page = screen.rect(frame.picture.frame());
        painter.add(PAGE_SHADOW.as_shape(page, 0));
        let on_page = painter.with_clip_rect(page.intersect(area));
        let accents = Accents { selected: &self.selection, hovered: &self.hovered };
        canvas.paint_picture(&on_page, screen, &frame, accents);
        let Some(labelled) = &self.labelled else { return };
        for (area, texture) in &canvas.margins {
            screen.image(&on_page, texture, *area, 1.0);
        }
        if canvas.glide.advance(labelled, &frame, seconds, &canvas.moved) {
            ui.ctx().request_repaint();
        }
        canvas.overlay.labels(ui, &on_page, screen, &labelled.figure.frame, &canvas.glide, accents);
        if let Some(pixel) = self.renaming.as_ref().and_then(Renaming::new_point) {
            painter.circle(
                screen.position(pixel),
                NEW_POINT_RADIUS,
                tint(SELECTED),
                Stroke::new(1.0, egui::Color32::WHITE),
            );
        }
        canvas.paint_gesture(&painter, screen);
    }
}
