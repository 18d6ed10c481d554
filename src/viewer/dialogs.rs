//! The modal dialogs.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{self, Id, Key, Modal, Ui};

use super::actions::Action;
use super::app::App;
use super::menus::SHORTCUTS;
use super::tasks::Task;
use crate::figure::Orbit;

/// A native dialog that closes sooner than this never opened: the desktop has none to offer.
const NEVER_SHOWN: Duration = Duration::from_millis(400);

const MOUSE: [(&str, &str); 6] = [
    ("Drag, or arrow keys", "Orbit"),
    ("Right, middle or Shift drag", "Pan"),
    ("Wheel or pinch", "Zoom to the pointer"),
    ("Click", "Select a part or its label"),
    ("Drag a label", "Pin it there"),
    ("Double-click a label", "Unpin it"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    OpenFolder,
    Save,
    ExportView,
    ExportOrbit,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::OpenFolder => "Open folder",
            Self::Save => "Save settings",
            Self::ExportView => "Export view",
            Self::ExportOrbit => "Export orbit",
        }
    }

    fn formats(self) -> &'static [&'static str] {
        match self {
            Self::Open | Self::OpenFolder | Self::Save => &[],
            Self::ExportView => &["png", "svg", "pdf", "json", "geojson", "dxf"],
            Self::ExportOrbit => &["gif", "apng", "png", "svg", "pdf", "json"],
        }
    }

    fn writes(self) -> bool {
        !matches!(self, Self::Open | Self::OpenFolder)
    }
}

pub(super) struct Chooser {
    purpose: Purpose,
    path: String,
    orbit: Orbit,
    /// What follows once the file is saved.
    next: Option<Action>,
    /// The desktop's dialog. It gives `None` if there is none.
    native: Option<Task<Option<Vec<PathBuf>>>>,
    focused: bool,
}

pub(super) enum Dialog {
    Help,
    Unsaved(Action),
    Choose(Box<Chooser>),
}

impl Chooser {
    fn browse(&mut self, context: &egui::Context) {
        let (purpose, name) = (
            self.purpose,
            Path::new(&self.path).file_name().unwrap_or_default().to_string_lossy().into_owned(),
        );
        self.native = Some(Task::start(context, purpose.title().into(), move |_| {
            let (dialog, start) = (rfd::FileDialog::new().set_title(purpose.title()), Instant::now());
            let paths = match purpose {
                Purpose::Open => dialog.pick_files(),
                Purpose::OpenFolder => dialog.pick_folder().map(|path| vec![path]),
                _ => dialog.set_file_name(name).save_file().map(|path| vec![path]),
            };
            Ok(paths.or_else(|| (start.elapsed() > NEVER_SHOWN).then(Vec::new)))
        }));
    }

    /// The chosen paths, or none if it was cancelled; `None` while it is open.
    fn ui(&mut self, ui: &mut Ui, native_dialogs: bool) -> Option<Vec<PathBuf>> {
        ui.heading(self.purpose.title());
        if let Some(Ok(Some(paths))) = Task::finished(&mut self.native) {
            return Some(paths);
        } else if self.native.is_some() {
            ui.label("Waiting for the file dialog…");
            return ui.button("Cancel").clicked().then(Vec::new);
        }
        let mut entered = false;
        ui.horizontal(|ui| {
            let name = ui.label("Path");
            let field =
                ui.add(egui::TextEdit::singleline(&mut self.path).desired_width(360.0)).labelled_by(name.id);
            entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if !std::mem::replace(&mut self.focused, true) {
                field.request_focus();
            }
            if native_dialogs && ui.button("Browse…").clicked() {
                self.browse(ui.ctx());
            }
        });
        ui.horizontal(|ui| {
            for format in self.purpose.formats() {
                if ui
                    .selectable_label(
                        crate::import::extension(self.path.as_ref()) == *format,
                        format.to_uppercase(),
                    )
                    .clicked()
                {
                    let stem =
                        Path::new(&self.path).with_extension("").to_string_lossy().replace("-{frame}", "");
                    let sequence = self.purpose == Purpose::ExportOrbit && !["gif", "apng"].contains(format);
                    self.path = format!("{stem}{}.{format}", if sequence { "-{frame}" } else { "" });
                }
            }
        });
        if self.purpose == Purpose::ExportOrbit {
            ui.add(egui::Slider::new(&mut self.orbit.frames, 2..=720).text("Frames"));
            ui.add(egui::Slider::new(&mut self.orbit.sweep, -360.0..=360.0).text("Degrees"));
        }
        let path = PathBuf::from(self.path.trim().trim_matches('"'));
        let verb = if self.purpose.writes() && path.is_file() { "Replace" } else { "OK" };
        ui.horizontal(|ui| {
            let accepted =
                ui.add_enabled(!self.path.trim().is_empty(), egui::Button::new(verb)).clicked() || entered;
            accepted.then(|| vec![path]).or_else(|| ui.button("Cancel").clicked().then(Vec::new))
        })
        .inner
    }
}

impl App {
    pub fn choose(&mut self, purpose: Purpose, next: Option<Action>) {
        let title = self.document.as_ref().map_or("figure", |document| &document.title);
        let path = match purpose {
            Purpose::Open | Purpose::OpenFolder => String::new(),
            Purpose::Save => self
                .path
                .as_ref()
                .map_or_else(|| format!("{title}.toml"), |path| path.to_string_lossy().into_owned()),
            _ => format!("{title}-labeled.{}", purpose.formats()[0]),
        };
        let mut chooser = Chooser {
            purpose,
            path,
            orbit: Orbit { frames: 180, sweep: 360.0 },
            next,
            native: None,
            focused: false,
        };
        if self.native_dialogs && purpose.formats().is_empty() {
            chooser.browse(&self.context);
        }
        self.dialog = Some(Dialog::Choose(Box::new(chooser)));
    }

    fn chosen(&mut self, chooser: &mut Chooser, paths: Vec<PathBuf>) {
        let Some(path) = paths.first().cloned() else { return };
        match chooser.purpose {
            Purpose::Open | Purpose::OpenFolder => self.act(Action::Open(paths)),
            Purpose::Save => {
                self.when_settled.extend([Action::SaveAs(path)].into_iter().chain(chooser.next.take()));
            }
            Purpose::ExportView => self.act(Action::Export(path, None)),
            Purpose::ExportOrbit => self.act(Action::Export(path, Some(chooser.orbit))),
        }
    }

    pub fn dialogs(&mut self) {
        let Some(mut dialog) = self.dialog.take() else { return };
        self.turntable &= matches!(dialog, Dialog::Help);
        let context = self.context.clone();
        let modal = Modal::new(Id::unique("dialog")).show(&context, |ui| {
            ui.spacing_mut().item_spacing.y = 8.0;
            match &mut dialog {
                Dialog::Help => help(ui),
                Dialog::Unsaved(action) => self.unsaved(ui, action),
                Dialog::Choose(chooser) => {
                    chooser.ui(ui, self.native_dialogs).map(|paths| self.chosen(chooser, paths)).is_some()
                }
            }
        });
        if !modal.inner && !modal.should_close() {
            self.dialog = Some(dialog);
        }
    }

    fn unsaved(&mut self, ui: &mut Ui, action: &Action) -> bool {
        ui.heading("Save your edits first?");
        ui.label("Names, pins and settings have changed since they were last saved.");
        let [save, discard, cancel] =
            ui.horizontal(|ui| ["Save", "Discard", "Cancel"].map(|text| ui.button(text).clicked())).inner;
        if save {
            self.save_then(Some(action.clone()));
        } else if discard {
            self.force(action.clone());
        }
        save || discard || cancel
    }
}

fn help(ui: &mut Ui) -> bool {
    ui.heading("Mouse and keys");
    let keys = SHORTCUTS.iter().map(|(name, shortcut, _)| (ui.ctx().format_shortcut(shortcut), *name));
    let rows: Vec<(String, &str)> =
        MOUSE.iter().map(|&(gesture, effect)| (gesture.to_owned(), effect)).chain(keys).collect();
    egui::Grid::new("keys").striped(true).spacing([24.0, 2.0]).show(ui, |ui| {
        for (gesture, effect) in rows {
            ui.strong(gesture);
            ui.label(effect.trim_end_matches('…'));
            ui.end_row();
        }
    });
    ui.button("Close").clicked()
}
