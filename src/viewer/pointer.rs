//! What the pointer and the arrow keys do on the figure.

use std::sync::Arc;

use eframe::egui::{CursorIcon, InputState, Key, Modifiers, PointerButton, Response};
use glam::{DVec2, Vec2};
use mixlabel_core::geometry::{Rect, Segment, cells_between};
use mixlabel_core::layout::Label;

use super::app::App;
use super::glide::Gliding;
use super::insets::HeldInset;
use super::navigation::Navigator;
use super::pinning::picked_up;
use super::points::clicked_position;
use super::screen::Screen;
use super::selection::Selection;
use super::sliding::Slide;
use crate::figure::{Figure, Frame};
use crate::scene::PartEntry;

/// In points: how far the pointer may miss a label or an anchor, and from how far a label snaps.
const LABEL_REACH: f32 = 7.0;
const ANCHOR_REACH: f32 = 6.0;
const SNAP_REACH: f32 = 5.0;

/// With Shift, an arrow key nudges by this many pixels.
const LONG_NUDGE: f32 = 10.0;

/// With no label selected, an arrow key drags the camera by this many pixels a second.
const ARROW_KEYS: f32 = 200.0;

/// Degrees a second.
const TURNTABLE: f64 = 15.0;

/// Scrolling by one point zooms by this power of e.
const WHEEL_ZOOM: f32 = 0.003;

/// A rubber band takes a part that has at least this share of its visible pixels inside.
const BANDED_SHARE: f32 = 0.5;

const ARROWS: [(Key, Vec2); 4] = [
    (Key::ArrowLeft, Vec2::NEG_X),
    (Key::ArrowRight, Vec2::X),
    (Key::ArrowUp, Vec2::NEG_Y),
    (Key::ArrowDown, Vec2::Y),
];

/// What a drag is doing.
pub(super) enum Gesture {
    /// The labels as they were at its start. The last is the one under the pointer.
    Labels {
        labels: Vec<Label>,
        guides: Vec<Segment>,
    },
    Anchor(Label),
    Point(Box<PartEntry>),
    /// With what stays selected whatever the band takes.
    Band {
        rect: Rect,
        kept: Selection,
    },
    Slide(Slide),
    Inset(HeldInset),
    Orbit,
    PanCamera,
    PanPage,
}

/// What lies under the pointer.
enum Target {
    Label(Label),
    Anchor(Label),
    Part(u32),
    Page,
}

impl Target {
    fn part_ids(&self) -> &[u32] {
        match self {
            Self::Label(label) | Self::Anchor(label) => label.part_ids(),
            Self::Part(id) => std::slice::from_ref(id),
            Self::Page => &[],
        }
    }
}

/// The parts that lie mostly in a box, and those whose labels do.
fn parts_within(band: Rect, figure: &Figure) -> Vec<u32> {
    let labels = figure.layout.labels.iter().filter(|label| band.contains(label.bounds().centre()));
    let mut parts: Vec<u32> = labels.flat_map(Label::part_ids).copied().collect();
    let Some(ids) = figure.frame.ids() else { return parts };
    let mut counts = std::collections::BTreeMap::new();
    let last = ids.size.as_ivec2() - 1;
    for pixel in cells_between(band.min.max(Vec2::ZERO).as_ivec2(), band.max.as_ivec2().min(last)) {
        *counts.entry(ids.owner(pixel)).or_insert(0.0) += 1.0;
    }
    counts.retain(|&id, count| *count >= BANDED_SHARE * ids.extents().part(id).count as f32);
    parts.extend(counts.into_keys().map(u32::from).filter(|&id| figure.frame.prepared.spec(id).is_some()));
    parts
}

/// The sum of the directions of the arrow keys, each as often as `count` says.
fn arrows(count: impl Fn(Key) -> usize) -> Vec2 {
    ARROWS.into_iter().map(|(key, direction)| direction * count(key) as f32).sum()
}

/// Whether a key that edits or moves something is held.
pub(super) fn holds_arrow_key(input: &InputState) -> bool {
    ARROWS.iter().any(|&(key, _)| input.key_down(key))
}

impl App {
    /// A label wins where the pointer is on it, then an anchor, then a label that is nearly hit.
    fn target_at(&self, point: Vec2, screen: Screen, frame: &Frame) -> Target {
        let shown: Vec<Label> = self.canvas.glide.labels.values().map(Gliding::shifted).collect();
        let nearest = |distance: &dyn Fn(&Label) -> f32, reach: f32| {
            let near = shown.iter().filter(|label| distance(label) * screen.zoom <= reach);
            let label = near.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            Some(picked_up(label, &frame.prepared))
        };
        let to_box = |label: &Label| label.bounds().distance(point);
        // The anchor of a chart, a map or a drawing is given by its data.
        let has_surfaces = frame.prepared.document.subject.kind().has_regions();
        let to_anchor = |label: &Label| match label.leader_line() {
            _ if !label.position.is_empty() => label.attachment().distance(point),
            Some(leader) if has_surfaces => leader.anchor.distance(point),
            _ => f32::INFINITY,
        };
        let part = frame.ids().map(|ids| u32::from(ids.owner(point.floor().as_ivec2())));
        nearest(&to_box, 0.0)
            .map(Target::Label)
            .or_else(|| nearest(&to_anchor, ANCHOR_REACH).map(Target::Anchor))
            .or_else(|| nearest(&to_box, LABEL_REACH).map(Target::Label))
            .or(part.filter(|&id| frame.prepared.spec(id).is_some()).map(Target::Part))
            .unwrap_or(Target::Page)
    }

    /// Whether dragging and the wheel move the page, as opposed to the camera.
    fn moves_page(&self) -> bool {
        self.is_locked || self.context.input(|input| input.key_down(Key::Space))
    }

    fn start_gesture(
        &mut self,
        response: &Response,
        target: Target,
        frame: &Frame,
        modifiers: Modifiers,
    ) -> Gesture {
        let is_primary = response.dragged_by(PointerButton::Primary)
            && !self.context.input(|input| input.key_down(Key::Space));
        match target {
            _ if !is_primary && self.moves_page() => Gesture::PanPage,
            _ if !is_primary => Gesture::PanCamera,
            Target::Label(held) if !modifiers.command => {
                if !self.selection.touches(&held) {
                    self.selection.set(held.part_ids().iter().copied());
                }
                let others = self.selected_labels().into_iter().filter(|label| label.id != held.id);
                let mut labels: Vec<Label> = others.map(|label| picked_up(label, &frame.prepared)).collect();
                labels.push(held);
                Gesture::Labels { labels, guides: Vec::new() }
            }
            Target::Anchor(label) if !modifiers.command => {
                self.selection.set(label.part_ids().iter().copied());
                match frame.prepared.part_table.get(label.id).filter(|entry| entry.is_point()) {
                    Some(entry) => Gesture::Point(Box::new(entry.clone())),
                    None => Gesture::Anchor(label),
                }
            }
            _ if modifiers.is_none()
                && let Some(held) = HeldInset::at(self.canvas.pressed_at, frame) =>
            {
                Gesture::Inset(held)
            }
            Target::Part(id)
                if modifiers.is_none()
                    && let Some(slide) = self.start_slide(id, frame) =>
            {
                Gesture::Slide(slide)
            }
            _ if modifiers.command || self.is_locked => {
                let kept = if modifiers.shift { self.selection.clone() } else { Selection::default() };
                Gesture::Band { rect: Rect::default(), kept }
            }
            _ if modifiers.shift => Gesture::PanCamera,
            _ => Gesture::Orbit,
        }
    }

    fn continue_gesture(
        &mut self,
        gesture: &mut Gesture,
        response: &Response,
        screen: Screen,
        frame: &Frame,
    ) {
        let Some(pointer) = response.interact_pointer_pos().map(|at| screen.point(at)) else { return };
        let step = Vec2::new(response.drag_delta().x, response.drag_delta().y);
        let mut navigator = Navigator { options: &mut self.edits.options, frame };
        match gesture {
            Gesture::Labels { labels, guides } => {
                let is_free = self.context.input(|input| input.modifiers.alt);
                let reach = if is_free { 0.0 } else { SNAP_REACH / screen.zoom };
                *guides = self.drag_labels(labels, pointer - self.canvas.pressed_at, reach);
                self.context.set_cursor_icon(CursorIcon::Grabbing);
            }
            Gesture::Anchor(label) => {
                self.drag_anchor(label, pointer);
                self.context.set_cursor_icon(CursorIcon::Crosshair);
            }
            Gesture::Point(entry) => {
                self.drag_point(entry, pointer, frame);
                self.context.set_cursor_icon(CursorIcon::Crosshair);
            }
            Gesture::Slide(slide) => {
                self.slide(slide, pointer - self.canvas.pressed_at);
                self.context.set_cursor_icon(CursorIcon::Grabbing);
            }
            Gesture::Inset(held) => {
                self.drag_inset(held, pointer - self.canvas.pressed_at, frame);
                self.context.set_cursor_icon(CursorIcon::Grabbing);
            }
            Gesture::Band { rect, kept } => {
                *rect = Rect::bounding([self.canvas.pressed_at, pointer]);
                let taken = self.figure().map(|figure| parts_within(*rect, figure)).unwrap_or_default();
                self.selection.set(kept.ids().chain(taken));
            }
            _ if step == Vec2::ZERO => {}
            // A model turns by the same angle for each point, however large its page is shown.
            Gesture::Orbit if frame.model_view().is_some() => navigator.drag(step),
            Gesture::Orbit | Gesture::PanCamera => navigator.pan(step / screen.zoom),
            Gesture::PanPage => self.canvas.page.pan += response.drag_delta(),
        }
    }

    fn hover_and_click(&mut self, response: &Response, target: &Target, modifiers: Modifiers) {
        let ids = target.part_ids();
        self.hovering = ids.to_vec();
        match target {
            Target::Label(_) => self.context.set_cursor_icon(CursorIcon::Grab),
            Target::Anchor(_) => self.context.set_cursor_icon(CursorIcon::Crosshair),
            Target::Part(_) | Target::Page => {}
        }
        if response.double_clicked() && matches!(target, Target::Label(_)) && modifiers.is_none() {
            self.selection.set(ids.iter().copied());
            self.start_renaming(false);
        } else if response.clicked() || (response.secondary_clicked() && !self.selection.has_all(ids)) {
            self.selection.click(ids, modifiers);
            self.parts.reveal = ids.first().copied();
        }
    }

    /// Hovering, selecting and dragging.
    pub fn handle_pointer(&mut self, response: &Response, screen: Screen, frame: &Frame) {
        let (press, modifiers) = self.context.input(|input| (input.pointer.press_origin(), input.modifiers));
        let mut gesture = self.canvas.gesture.take();
        if response.drag_started()
            && let Some(press) = press
        {
            self.canvas.pressed_at = screen.point(press);
            let target = self.target_at(self.canvas.pressed_at, screen, frame);
            gesture = Some(self.start_gesture(response, target, frame, modifiers));
        }
        if let Some(gesture) = &mut gesture {
            // The pointer's last move may come in the same pass as its release.
            self.continue_gesture(gesture, response, screen, frame);
        } else if let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) {
            let target = self.target_at(screen.point(pointer), screen, frame);
            if self.adds_points && matches!(target, Target::Part(_) | Target::Page) {
                self.context.set_cursor_icon(CursorIcon::Crosshair);
                if response.clicked()
                    && let Some(position) = clicked_position(frame, screen.point(pointer))
                {
                    self.hold_camera(frame);
                    self.start_naming_point(position, screen.point(pointer));
                }
            } else {
                self.hover_and_click(response, &target, modifiers);
            }
        }
        if response.dragged() {
            self.canvas.gesture = gesture;
        } else if matches!(gesture, Some(Gesture::Point(_))) {
            // Its label has stayed near where the point was.
            self.restarts += 1;
        }
    }

    pub fn handle_wheel(&mut self, response: &Response, screen: Screen, frame: &Frame) {
        let Some(pointer) = response.hover_pos() else { return };
        let turns_slices = frame.prepared.slice.is_some() && !self.moves_page();
        if turns_slices {
            self.scroll_slices(response);
        }
        let zoom_a_point = if turns_slices { 0.0 } else { WHEEL_ZOOM };
        let factor = self
            .context
            .input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y * zoom_a_point).exp());
        if factor == 1.0 {
            return;
        }
        if self.moves_page() {
            self.canvas.page.zoom_about(factor, pointer - response.rect.center());
        } else {
            Navigator { options: &mut self.edits.options, frame }.zoom(factor.into(), screen.point(pointer));
            self.canvas.zoomed_at = Some(self.context.input(|input| input.time));
        }
    }

    /// The arrow keys nudge the selected labels, or else turn the camera. The turntable turns it too.
    pub fn handle_motion(&mut self, response: &Response, frame: &Arc<Frame>, seconds: f32) {
        let is_unfocused = self.context.memory(|memory| memory.focused().is_none_or(|id| id == response.id));
        if is_unfocused && self.dialog.is_none() {
            let (pressed, held, is_long) = self.context.input(|input| {
                (
                    arrows(|key| input.num_presses(key)),
                    arrows(|key| input.key_down(key).into()),
                    input.modifiers.shift,
                )
            });
            if !self.selected_labels().is_empty() {
                if pressed != Vec2::ZERO {
                    self.nudge(pressed * if is_long { LONG_NUDGE } else { 1.0 });
                }
            } else if held != Vec2::ZERO && !self.is_locked {
                Navigator { options: &mut self.edits.options, frame }.drag(held * ARROW_KEYS * seconds);
                self.context.request_repaint();
            }
        }
        if self.turntable && frame.model_view().is_some() {
            if !response.dragged() {
                Navigator { options: &mut self.edits.options, frame }
                    .turn(DVec2::X * TURNTABLE * f64::from(seconds));
            }
            self.context.request_repaint();
        }
    }
}
