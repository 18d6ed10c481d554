//! The tab for what is shown, and from where.

use eframe::egui::{Button, ComboBox, Ui};

use super::app::App;
use super::commands::Command;
use super::controls::{choice, explained_slider, row, section, slider};
use super::joints::joint_controls;
use crate::options::{CameraSettings, Clip, Options, Up, Viewpoint};
use crate::scene::Rig;

const SIDES: [[Viewpoint; 3]; 2] = [
    [Viewpoint::Front, Viewpoint::Left, Viewpoint::Top],
    [Viewpoint::Back, Viewpoint::Right, Viewpoint::Bottom],
];

fn clipping(ui: &mut Ui, clip: &mut Option<Clip>) {
    row(ui, "Cut open", |ui, _| {
        for (axis, name) in [None, Some(0), Some(1), Some(2)].into_iter().zip(["off", "x", "y", "z"]) {
            if ui.add(Button::new(name).selected(clip.map(|clip| clip.axis) == axis)).clicked() {
                let last = clip.unwrap_or(Clip { axis: 0, flipped: false, at: 0.5 });
                *clip = axis.map(|axis| Clip { axis, ..last });
            }
        }
    });
    if let Some(clip) = clip {
        explained_slider(
            ui,
            "Cut at",
            "Moves the cut through the model.",
            slider(&mut clip.at, 0.0..=1.0, 2),
        );
        ui.checkbox(&mut clip.flipped, "Keep the other half");
    }
}

fn file_cameras(ui: &mut Ui, rig: &Rig, camera: &mut CameraSettings) {
    row(ui, "From the file", |ui, label| {
        let shown = camera.name.clone().unwrap_or_else(|| "none".into());
        let list =
            ComboBox::from_id_salt("file camera").width(ui.available_width()).selected_text(shown).truncate();
        let list = list.show_ui(ui, |ui| {
            for key in rig.camera_keys() {
                if ui.selectable_label(camera.name.as_ref() == Some(&key), &key).clicked() {
                    *camera = CameraSettings { name: Some(key), up: camera.up, ..CameraSettings::default() };
                }
            }
        });
        list.response.labelled_by(label);
    });
}

fn model_controls(ui: &mut Ui, options: &mut Options) {
    choice(ui, "Look", &mut options.look);
    choice(ui, "Colours", &mut options.colors);
    choice(ui, "Copies", &mut options.repeats);
    choice(ui, "Explode", &mut options.explode_mode);
    let help = "Moves the parts apart. Drag a selected one to move it.";
    if explained_slider(ui, "Explode by", help, slider(&mut options.explode, 0.0..=2.0, 2)).changed() {
        options.explode_view = None;
    }
    clipping(ui, &mut options.clip);
}

impl App {
    pub fn scene_controls(&mut self, ui: &mut Ui) {
        if self.shows_volume() {
            section(ui, "Volume", |ui| self.volume_controls(ui));
        }
        let Some(document) = self.document.clone() else { return };
        let Some(model) = document.subject.model() else {
            return section(ui, "Camera", |ui| self.command_row(ui, &[Command::Fit, Command::ToggleLock]));
        };
        section(ui, "Camera", |ui| {
            self.camera_controls(ui);
            if !model.rig.cameras.is_empty() {
                ui.add_enabled_ui(!self.is_locked, |ui| {
                    file_cameras(ui, &model.rig, &mut self.edits.options.camera);
                });
            }
        });
        if !model.rig.clips.is_empty() {
            section(ui, "Motion", |ui| self.playing_controls(ui, &model.rig));
        }
        if !model.joints.is_empty() {
            section(ui, "Joints", |ui| joint_controls(ui, &model.joints, &mut self.edits.options.joints));
        }
        section(ui, "Model", |ui| model_controls(ui, &mut self.edits.options));
        // It comes after the slider that brings it about, which must not move from under the pointer.
        if model.rig.clips.is_empty() && self.can_play() {
            section(ui, "Coming apart", |ui| self.playing_controls(ui, &model.rig));
        }
        section(ui, "Inner parts", |ui| self.plate_controls(ui));
    }

    fn camera_controls(&mut self, ui: &mut Ui) {
        for sides in SIDES {
            self.command_row(ui, &sides.map(Command::LookFrom));
        }
        self.command_row(ui, &[Command::ToggleOrtho, Command::ToggleTurntable]);
        let up = self.model_view().map(|view| view.camera.up);
        row(ui, "Up axis", |ui, _| {
            for (axis, name) in [(Up::Y, "Y"), (Up::Z, "Z")] {
                if ui.add_enabled(!self.is_locked, Button::new(name).selected(up == Some(axis))).clicked() {
                    self.edits.options.camera.up = Some(axis);
                    self.fit(Some(CameraSettings::default().angles()));
                }
            }
        });
    }
}
