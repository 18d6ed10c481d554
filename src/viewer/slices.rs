//! Going through the slices of a volume, and between its slices and its surfaces.

use eframe::egui::{Event, MouseWheelUnit, Response, Slider, Ui};

use super::Start;
use super::actions::Action;
use super::app::App;
use super::controls::explained_slider;
use crate::import::is_volume_name;
use crate::options::{CameraSettings, InputKind, Options, Plane, Slice};
use crate::scene::volume::CutSlice;

/// On a touch pad, scrolling by this many points is one slice.
const POINTS_A_SLICE: f32 = 24.0;

impl App {
    /// The one that was drawn last.
    pub fn slice(&self) -> Option<&CutSlice> {
        self.frame.as_ref()?.prepared.slice.as_ref()
    }

    /// The settings may be ahead of the frame, so they count where they tell.
    fn slice_number(&self, drawn: &CutSlice) -> i32 {
        let wanted = self.edits.options.slice.filter(|slice| slice.plane == Some(drawn.plane));
        wanted.and_then(|slice| slice.number).unwrap_or(drawn.number)
    }

    pub fn step_slice(&mut self, step: i32) {
        let Some(drawn) = self.slice() else { return };
        let number =
            self.slice_number(drawn).saturating_add(step).clamp(*drawn.numbers.start(), *drawn.numbers.end());
        self.edits.options.slice = Some(Slice { plane: Some(drawn.plane), number: Some(number) });
    }

    /// One notch of a wheel is one slice.
    pub fn scroll_slices(&mut self, response: &Response) {
        if !response.hovered() {
            return;
        }
        let notches = |event: &Event| match event {
            Event::MouseWheel { unit, delta, modifiers, .. } if modifiers.is_none() => {
                if *unit == MouseWheelUnit::Point { delta.y / POINTS_A_SLICE } else { delta.y }
            }
            _ => 0.0,
        };
        self.canvas.scrolled += response.ctx.input(|input| input.events.iter().map(notches).sum::<f32>());
        let steps = self.canvas.scrolled.trunc();
        if steps != 0.0 {
            self.canvas.scrolled -= steps;
            self.canvas.zoomed_at = Some(response.ctx.input(|input| input.time));
            self.step_slice(steps as i32);
        }
    }

    /// Whether all that is open came from volumes.
    pub fn shows_volume(&self) -> bool {
        let has_volume = self
            .document
            .as_ref()
            .is_some_and(|document| document.sources.iter().any(|path| is_volume_name(path)));
        has_volume && self.edits.options.inputs.len() == 1
    }

    pub fn show_volume_as(&mut self, kind: InputKind) {
        let options = Options {
            kind: Some(kind),
            camera: CameraSettings::default(),
            pinned: Vec::new(),
            shown: None,
            ..self.edits.options.clone()
        };
        self.load(Start { options, fixed_size: self.edits.fixed_size, path: None, is_unsaved: false });
    }

    pub fn volume_controls(&mut self, ui: &mut Ui) {
        let drawn = self.slice().cloned();
        ui.horizontal(|ui| {
            for (kind, name) in [(InputKind::Model, "Surfaces"), (InputKind::Image, "Slices")] {
                let is_shown = drawn.is_some() == (kind == InputKind::Image);
                if ui.selectable_label(is_shown, name).clicked() && !is_shown {
                    self.act(Action::ShowVolumeAs(kind));
                }
            }
        });
        ui.checkbox(&mut self.edits.options.orientation_letters, "Orientation letters");
        let Some(drawn) = drawn else { return };
        ui.horizontal(|ui| {
            for plane in [Plane::Axial, Plane::Coronal, Plane::Sagittal] {
                let button = ui.selectable_label(drawn.plane == plane, plane.name());
                if button.on_hover_text("Its slice with the most parts.").clicked() {
                    self.edits.options.slice = Some(Slice { plane: Some(plane), number: None });
                }
            }
        });
        let mut number = self.slice_number(&drawn);
        let help = "The wheel goes through them too; with Ctrl it zooms.";
        if explained_slider(ui, "Slice", help, Slider::new(&mut number, drawn.numbers)).changed() {
            self.edits.options.slice = Some(Slice { plane: Some(drawn.plane), number: Some(number) });
        }
    }
}
