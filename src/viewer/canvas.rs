//! The figure in the middle of the window, and what the pointer does to it.

use std::sync::Arc;

use eframe::egui;
use eframe::egui::{
    ColorImage, Context, Key, PointerButton, Response, Sense, TextureHandle, TextureOptions, Ui,
};
use glam::{DVec2, Vec2};
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::{Kind, Label};

use super::app::App;
use super::glide::Glide;
use super::highlight::{Accents, Highlights};
use super::navigation::Navigator;
use super::overlay::LabelLayer;
use super::screen::{Screen, color_image, fits_a_texture, texture, tint};
use super::workers::Labelled;
use crate::figure::{Frame, PreparedFigure};
use crate::paint::legend;
use crate::picture::rasterize_area;

/// Degrees a second.
const TURNTABLE: f64 = 15.0;
/// An arrow key drags by this many pixels a second.
const ARROW_KEYS: f32 = 200.0;
/// Scrolling by one point zooms by this power of e.
const WHEEL_ZOOM: f32 = 0.003;
/// After a pause, motion advances by at most this many seconds.
const MAX_TIME_STEP: f32 = 0.1;
/// What shows through a clear page.
const CLEAR_PAGE: egui::Color32 = egui::Color32::from_gray(225);
/// A window smaller than this, in points, shows no figure.
const MIN_SIDE: f32 = 32.0;

#[derive(Default)]
pub(super) struct Canvas {
    /// Where the figure is, while the window has room for it.
    pub screen: Option<Screen>,
    picture: Option<TextureHandle>,
    field: Option<TextureHandle>,
    /// The legend, the captions and the orientation letters, each with its place.
    margins: Vec<(Rect, TextureHandle)>,
    pub glide: Glide,
    overlay: LabelLayer,
    highlights: Highlights,
    dragged: Option<DraggedLabel>,
    /// The share of a slice that has been scrolled towards the next.
    pub scrolled: f32,
}

struct DraggedLabel {
    label: Label,
    /// Where the pointer is, from the label's corner.
    grip: Vec2,
}

/// The direction in which the arrow keys point.
fn arrows(input: &egui::InputState) -> Vec2 {
    let [left, right, up, down] = [Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp, Key::ArrowDown]
        .map(|key| f32::from(input.key_down(key)));
    Vec2::new(right - left, down - up)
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
        let mut items = prepared.caption_picture().items;
        items.extend(figure.legend.items.iter().cloned());
        let areas =
            prepared.captions.bands(figure.frame.picture.frame()).chain(legend::strip(prepared.viewport()));
        let areas = areas.chain(prepared.orientation_letters.iter().flat_map(|letters| letters.places));
        let scale = self.scale();
        let drawn = areas.filter_map(|area| {
            Some((area, texture(context, color_image(&rasterize_area(&items, area, scale?)?))?))
        });
        self.margins = drawn.collect();
        self.field = field.and_then(|image| texture(context, image));
    }

    /// The label at a point, as it would be picked up: a turned or curved one comes level.
    fn label_at(&self, point: Vec2, prepared: &PreparedFigure) -> Option<Label> {
        let shown = self
            .glide
            .labels
            .values()
            .find(|shown| shown.label.bounds().moved(shown.shift()).contains(point))?;
        let label = &shown.label;
        let level_size = prepared.spec(label.id).and_then(|spec| spec.shapes.get(usize::from(label.shape)));
        let size = match level_size {
            Some(&size) if label.outline.is_some() => size,
            _ => label.bounds().size(),
        };
        let rect = Rect::around(label.bounds().centre() + shown.shift(), size);
        let mut level = label.clone();
        level.rect = rect.xywh();
        level.outline = None;
        level.angle = 0.0;
        level.point = None;
        Some(level)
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
        painter.rect_filled(
            area,
            0.0,
            ui.visuals().faint_bg_color.to_opaque().lerp_to_gamma(ui.visuals().panel_fill, 0.85),
        );
        self.notices_ui(area);
        if area.size().min_elem() < MIN_SIDE {
            self.canvas.screen = None;
            return;
        }
        if !self.fixed_size {
            self.edits.resize([area.width() as u32, area.height() as u32]);
        }
        let size =
            self.frame.as_ref().map_or(self.edits.options.size.into(), |frame| frame.picture.size).as_vec2();
        let screen =
            *self.canvas.screen.insert(Screen::new(area, size, self.fixed_size, ui.pixels_per_point()));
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
        self.navigate(&response, screen, &frame, seconds);

        let canvas = &mut self.canvas;
        let painter = painter.with_clip_rect(screen.rect(frame.picture.frame()).intersect(area));
        let accents = Accents { selected: self.selected, hovered: self.hovered };
        canvas.paint_picture(&painter, screen, &frame, accents);
        let Some(labelled) = &self.labelled else { return };
        for (area, texture) in &canvas.margins {
            screen.image(&painter, texture, *area, 1.0);
        }
        let held = canvas.dragged.as_ref().map(|dragged| dragged.label.id);
        if canvas.glide.advance(labelled, &frame, seconds, held) {
            ui.ctx().request_repaint();
        }
        canvas.overlay.labels(ui, &painter, screen, &labelled.figure.frame, &canvas.glide, accents);
    }

    /// Hovering, selecting and pinning.
    fn handle_pointer(&mut self, response: &Response, screen: Screen, frame: &Frame) {
        let pressed = response.ctx.input(|input| input.pointer.press_origin()).map(|at| screen.point(at));
        if response.drag_started_by(PointerButton::Primary) {
            self.canvas.dragged = pressed.and_then(|at| {
                let label = self.canvas.label_at(at, &frame.prepared)?;
                Some(DraggedLabel { grip: at - label.bounds().min, label })
            });
        } else if !response.dragged() && !response.drag_stopped() {
            // The pointer's last move may come in the same frame as its release.
            self.canvas.dragged = None;
        }
        let Some(pointer) =
            response.interact_pointer_pos().or(response.hover_pos()).map(|at| screen.point(at))
        else {
            return;
        };
        if let Some(DraggedLabel { label, grip }) = &self.canvas.dragged {
            let rect =
                Rect::at(pointer - *grip, label.bounds().size()).snapped().kept_within(frame.picture.frame());
            let mut pin = label.clone();
            pin.rect = rect.xywh();
            pin.kind = Kind::External;
            self.edits.pin(pin);
            self.selected = Some(label.id);
            self.turntable = false;
            return response.ctx.set_cursor_icon(egui::CursorIcon::Grabbing);
        }
        if response.dragged() {
            return;
        }
        let label = self.canvas.label_at(pointer, &frame.prepared).map(|label| label.id);
        let part = frame.ids().map(|ids| u32::from(ids.owner(pointer.floor().as_ivec2())));
        let under = label.or(part.filter(|&id| id != 0));
        self.hovering = under;
        if label.is_some() {
            response.ctx.set_cursor_icon(egui::CursorIcon::Grab);
        }
        if let Some(id) = label
            && response.double_clicked()
        {
            self.edits.unpin(id);
        } else if response.clicked() {
            self.selected = under;
            self.parts.reveal = under;
        }
    }

    fn navigate(&mut self, response: &Response, screen: Screen, frame: &Arc<Frame>, seconds: f32) {
        let has_slices = frame.prepared.slice.is_some();
        if has_slices {
            self.scroll_slices(response);
        }
        let zoom_a_point = if has_slices { 0.0 } else { WHEEL_ZOOM };
        let mut navigator = Navigator { settings: &mut self.edits.options.camera, frame };
        let has_keys = response.ctx.memory(|memory| memory.focused().is_none_or(|id| id == response.id))
            && self.dialog.is_none();
        let shift = response.ctx.input(|input| input.modifiers.shift);
        let wheel = response
            .ctx
            .input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y * zoom_a_point).exp());
        let arrows = response.ctx.input(arrows);
        let by = Vec2::new(response.drag_delta().x, response.drag_delta().y) / screen.zoom;
        if by != Vec2::ZERO && self.canvas.dragged.is_none() {
            if response.dragged_by(PointerButton::Primary) && !shift {
                navigator.drag(by);
            } else {
                navigator.pan(by);
            }
        }
        if let Some(pointer) = response.hover_pos()
            && wheel != 1.0
        {
            navigator.zoom(wheel.into(), screen.point(pointer));
        }
        if has_keys && arrows != Vec2::ZERO {
            navigator.drag(arrows * ARROW_KEYS * seconds);
            response.ctx.request_repaint();
        }
        if self.turntable && frame.model_view().is_some() {
            if !response.dragged() {
                navigator.turn(DVec2::X * TURNTABLE * f64::from(seconds));
            }
            response.ctx.request_repaint();
        }
    }
}
