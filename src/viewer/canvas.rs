//! The figure in the middle of the window, and what the pointer does to it.

use std::sync::Arc;

use eframe::egui::{
    self, ColorImage, Context, Key, PointerButton, Response, Sense, TextureHandle, TextureOptions, Ui,
};
use glam::{DVec2, Vec2};

use super::app::App;
use super::glide::Glide;
use super::navigation::Navigator;
use super::overlay::{Overlay, Screen, tint};
use super::workers::{Labelled, image};
use crate::export::rasterize_area;
use crate::figure::Frame;
use crate::geometry::Rect;
use crate::layout::Label;

/// Degrees a second.
const TURNTABLE: f64 = 15.0;
const ARROW_KEYS: f32 = 200.0;
/// A window smaller than this, in points, shows no figure.
const LEAST_SIDE: f32 = 32.0;

#[derive(Default)]
pub(super) struct Canvas {
    /// Where the figure is, while the window has room for it.
    pub screen: Option<Screen>,
    picture: Option<TextureHandle>,
    field: Option<TextureHandle>,
    legend: Option<TextureHandle>,
    pub glide: Glide,
    overlay: Overlay,
    /// The label being dragged, and where on it the pointer is.
    dragged: Option<(Label, Vec2)>,
}

impl Canvas {
    pub fn scale(&self) -> Option<f32> {
        self.screen.map(Screen::scale)
    }

    pub fn set_picture(&mut self, context: &Context, image: ColorImage) {
        if image.width().max(image.height()) <= context.input(|input| input.max_texture_side) {
            match &mut self.picture {
                Some(texture) => texture.set(image, TextureOptions::LINEAR),
                None => self.picture = Some(context.load_texture("picture", image, TextureOptions::LINEAR)),
            }
        }
    }

    pub fn set_labelled(&mut self, context: &Context, labelled: &Labelled, field: Option<ColorImage>) {
        let figure = &labelled.figure;
        let legend = figure
            .frame
            .brief
            .legend()
            .and_then(|strip| rasterize_area(&figure.legend.items, strip, self.scale()?));
        let most = context.input(|input| input.max_texture_side);
        let load = |image: ColorImage| {
            (image.width().max(image.height()) <= most)
                .then(|| context.load_texture("layer", image, TextureOptions::LINEAR))
        };
        (self.field, self.legend) =
            (field.and_then(load), legend.map(|pixels| image(&pixels)).and_then(load));
    }

    fn label_at(&self, point: Vec2, brief: &crate::figure::Brief) -> Option<Label> {
        let shown = self
            .glide
            .labels
            .values()
            .find(|shown| shown.label.bounds().moved(shown.shift()).contains(point))?;
        // A turned or curved label comes level when it is picked up.
        let (label, specs) = (&shown.label, &brief.request.specs);
        let level = label
            .outline
            .as_ref()
            .and_then(|_| specs[brief.roster.position(label.id)?].shapes.get(usize::from(label.shape)));
        let rect = Rect::around(
            label.bounds().centre() + shown.shift(),
            level.copied().unwrap_or(label.bounds().size()),
        );
        Some(Label { rect: rect.xywh(), outline: None, angle: 0.0, point: None, ..shown.label.clone() })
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
        if area.size().min_elem() < LEAST_SIDE {
            self.canvas.screen = None;
            return;
        }
        if !self.fixed_size {
            self.edits.resize([area.width() as u32, area.height() as u32]);
        }
        let size =
            self.frame.as_ref().map_or(self.edits.config.size.into(), |frame| frame.picture.size).as_vec2();
        let screen =
            *self.canvas.screen.insert(Screen::new(area, size, self.fixed_size, ui.pixels_per_point()));
        let Some(frame) = self.frame.clone() else {
            let hint = if self.document.is_none() && self.loading.is_none() {
                "Drop a model here, or use File > Open."
            } else {
                ""
            };
            painter.text(
                area.center(),
                egui::Align2::CENTER_CENTER,
                hint,
                egui::FontId::proportional(16.0),
                ui.visuals().weak_text_color(),
            );
            return;
        };
        let seconds = ui.input(|input| input.stable_dt).min(0.1);
        self.point(&response, screen, &frame);
        self.navigate(&response, screen, &frame, seconds);

        let (canvas, whole) = (&mut self.canvas, Rect::at(Vec2::ZERO, size));
        let painter = painter.with_clip_rect(screen.rect(whole).intersect(area));
        let page = frame.brief.config.page_color;
        painter.rect_filled(
            screen.rect(whole),
            0.0,
            if page.0[3] == 0 { egui::Color32::from_gray(225) } else { tint(page) },
        );
        canvas
            .field
            .iter()
            .chain(&canvas.picture)
            .take(1)
            .for_each(|texture| screen.image(&painter, texture, whole, 1.0));
        let lit = [self.selected, self.hovered];
        canvas.overlay.highlight(&painter, screen, &frame, lit);
        let Some(labelled) = &self.labelled else { return };
        canvas
            .legend
            .iter()
            .zip(labelled.figure.frame.brief.legend())
            .for_each(|(texture, strip)| screen.image(&painter, texture, strip, 1.0));
        if canvas.glide.advance(labelled, &frame, seconds, canvas.dragged.as_ref().map(|(label, _)| label.id))
        {
            ui.ctx().request_repaint();
        }
        canvas.overlay.labels(ui, &painter, screen, &labelled.figure.frame.brief, &canvas.glide, lit);
    }

    /// Hovering, selecting and pinning.
    fn point(&mut self, response: &Response, screen: Screen, frame: &Frame) {
        let pressed = response.ctx.input(|input| input.pointer.press_origin()).map(|at| screen.point(at));
        if response.drag_started_by(PointerButton::Primary) {
            self.canvas.dragged = pressed
                .and_then(|at| {
                    self.canvas.label_at(at, &frame.brief).map(|label| (at - label.bounds().min, label))
                })
                .map(|(grip, label)| (label, grip));
        } else if !response.dragged() {
            self.canvas.dragged = None;
        }
        let Some(pointer) =
            response.interact_pointer_pos().or(response.hover_pos()).map(|at| screen.point(at))
        else {
            return;
        };
        if let Some((label, grip)) = &self.canvas.dragged {
            let rect =
                Rect::at(pointer - *grip, label.bounds().size()).snapped().kept_within(frame.picture.frame());
            self.edits.pin(Label { rect: rect.xywh(), kind: crate::layout::Kind::External, ..label.clone() });
            (self.selected, self.turntable) = (Some(label.id), false);
            return response.ctx.set_cursor_icon(egui::CursorIcon::Grabbing);
        }
        if response.dragged() {
            return;
        }
        let label = self.canvas.label_at(pointer, &frame.brief).map(|label| label.id);
        let under =
            label.or_else(|| Some(frame.ids.owner(pointer.floor().as_ivec2()).into()).filter(|&id| id != 0));
        self.hovering = under;
        if label.is_some() {
            response.ctx.set_cursor_icon(egui::CursorIcon::Grab);
        }
        if let Some(id) = label.filter(|_| response.double_clicked()) {
            self.edits.unpin(id);
        } else if response.clicked() {
            (self.selected, self.parts.reveal) = (under, under);
        }
    }

    fn navigate(&mut self, response: &Response, screen: Screen, frame: &Arc<Frame>, seconds: f32) {
        let mut navigator = Navigator { settings: &mut self.edits.config.camera, frame };
        let has_keys = response.ctx.memory(|memory| memory.focused().is_none_or(|id| id == response.id))
            && self.dialog.is_none();
        let (shift, wheel, arrows) = response.ctx.input(|input| {
            let axis =
                |less: Key, more: Key| f32::from(input.key_down(more)) - f32::from(input.key_down(less));
            let arrows = Vec2::new(axis(Key::ArrowLeft, Key::ArrowRight), axis(Key::ArrowUp, Key::ArrowDown));
            (input.modifiers.shift, input.zoom_delta() * (input.smooth_scroll_delta.y * 0.003).exp(), arrows)
        });
        let by = Vec2::new(response.drag_delta().x, response.drag_delta().y) / screen.zoom;
        if by != Vec2::ZERO && self.canvas.dragged.is_none() {
            if response.dragged_by(PointerButton::Primary) && !shift {
                navigator.drag(by);
            } else {
                navigator.pan(by);
            }
        }
        if let Some(pointer) = response.hover_pos().filter(|_| wheel != 1.0) {
            navigator.zoom(wheel.into(), screen.point(pointer));
        }
        if has_keys && arrows != Vec2::ZERO {
            navigator.drag(arrows * ARROW_KEYS * seconds);
            response.ctx.request_repaint();
        }
        if self.turntable && frame.camera.is_some() {
            if !response.dragged() {
                navigator.turn(DVec2::X * TURNTABLE * f64::from(seconds));
            }
            response.ctx.request_repaint();
        }
    }
}
