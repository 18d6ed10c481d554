//! The dialog that asks for a file to read or to write.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui;
use eframe::egui::{Key, Ui};

use super::actions::Action;
use super::app::App;
use super::dialogs::Dialog;
use super::renaming::focus_with_all_selected;
use super::tasks::Task;
use crate::export::{FRAME_PLACEHOLDER, OUTPUT_FORMATS, OutputFormat};
use crate::figure::{DEFAULT_FPS, Orbit};
use crate::import::input_extensions;
use crate::io::extension;
use crate::options::{InputKind, SETTINGS_EXTENSION};

/// A native dialog that closes sooner than this never opened: the desktop has none to offer.
const NEVER_SHOWN: Duration = Duration::from_millis(400);
const DEFAULT_ORBIT: Orbit = Orbit { frames: 180, sweep: Orbit::FULL_TURN, frames_a_second: DEFAULT_FPS };
const MAX_FRAMES: u32 = 720;
/// In points.
const PATH_WIDTH: f32 = 360.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    OpenFolder,
    OpenPoints,
    Save,
    ExportView,
    ExportOrbit,
    ExportMotion,
    ExportPlates,
    ExportPoints,
}

impl Purpose {
    fn title(self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::OpenFolder => "Open folder",
            Self::OpenPoints => "Add points from a file",
            Self::Save => "Save settings",
            Self::ExportView => "Export view",
            Self::ExportOrbit => "Export orbit",
            Self::ExportMotion => "Export motion",
            Self::ExportPlates => "Export plates",
            Self::ExportPoints => "Export points",
        }
    }

    /// The formats to choose from for a figure of this kind, the likeliest first.
    fn formats(self, kind: InputKind) -> Vec<&'static OutputFormat> {
        let mut formats: Vec<_> =
            OUTPUT_FORMATS.iter().filter(|format| format.only_for.is_none_or(|only| only == kind)).collect();
        match self {
            Self::Open | Self::OpenFolder | Self::OpenPoints | Self::Save | Self::ExportPoints => {
                formats.clear();
            }
            Self::ExportView => formats.retain(|format| !format.is_animation()),
            Self::ExportOrbit | Self::ExportMotion => formats.sort_by_key(|format| !format.is_animation()),
            Self::ExportPlates => {
                formats.retain(|format| !format.is_animation());
                formats.sort_by_key(|format| !format.holds_plates());
            }
        }
        formats
    }

    fn writes(self) -> bool {
        !matches!(self, Self::Open | Self::OpenFolder | Self::OpenPoints)
    }
}

pub(super) struct Chooser {
    purpose: Purpose,
    formats: Vec<&'static OutputFormat>,
    path: String,
    orbit: Orbit,
    /// What follows once the file is saved.
    next: Option<Action>,
    /// The desktop's dialog. It gives `None` if there is none.
    native: Option<Task<Option<Vec<PathBuf>>>>,
    has_taken_focus: bool,
}

/// Shows the desktop's dialog. `None` if it was cancelled, or there is none.
fn ask_desktop(purpose: Purpose, file_name: String) -> Option<Vec<PathBuf>> {
    let dialog = rfd::FileDialog::new().set_title(purpose.title());
    match purpose {
        Purpose::Open => {
            // Some desktops match extensions in one letter case only.
            let known = input_extensions().chain([SETTINGS_EXTENSION]);
            let extensions: Vec<String> =
                known.flat_map(|extension| [extension.to_owned(), extension.to_uppercase()]).collect();
            dialog
                .add_filter("Files that mixlabel opens", &extensions)
                .add_filter("All files", &["*"])
                .pick_files()
        }
        Purpose::OpenPoints => dialog.pick_files(),
        Purpose::OpenFolder => dialog.pick_folder().map(|path| vec![path]),
        _ => dialog.set_file_name(file_name).save_file().map(|path| vec![path]),
    }
}

impl Chooser {
    fn browse(&mut self, context: &egui::Context) {
        let purpose = self.purpose;
        let file_name = Path::new(&self.path).file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.native = Some(Task::start(context, purpose.title().into(), move |_| {
            let start = Instant::now();
            let paths = ask_desktop(purpose, file_name);
            Ok(paths.or_else(|| (start.elapsed() > NEVER_SHOWN).then(Vec::new)))
        }));
    }

    /// Says whether Enter was pressed in the field.
    fn path_row(&mut self, ui: &mut Ui, native_dialogs: bool) -> bool {
        let name = ui.label("Path");
        let field =
            ui.add(egui::TextEdit::singleline(&mut self.path).desired_width(PATH_WIDTH)).labelled_by(name.id);
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !self.has_taken_focus {
            self.has_taken_focus = true;
            focus_with_all_selected(ui.ctx(), field.id, &self.path);
        }
        if native_dialogs && ui.button("Browse…").clicked() {
            self.browse(ui.ctx());
        }
        is_entered
    }

    fn format_row(&mut self, ui: &mut Ui) {
        let numbering = format!("-{FRAME_PLACEHOLDER}");
        for format in &self.formats {
            let is_chosen = extension(self.path.as_ref()) == format.extension;
            if ui.selectable_label(is_chosen, format.extension.to_uppercase()).clicked() {
                let stem = Path::new(&self.path).with_extension("").to_string_lossy().replace(&numbering, "");
                let is_sequence = match self.purpose {
                    Purpose::ExportOrbit | Purpose::ExportMotion => !format.holds_orbit(),
                    Purpose::ExportPlates => !format.holds_plates(),
                    _ => false,
                };
                self.path =
                    format!("{stem}{}.{}", if is_sequence { &numbering } else { "" }, format.extension);
            }
        }
    }

    /// The chosen paths, or none if it was cancelled; `None` while it is open.
    pub fn ui(&mut self, ui: &mut Ui, native_dialogs: bool) -> Option<Vec<PathBuf>> {
        ui.heading(self.purpose.title());
        if let Some(Ok(Some(paths))) = Task::finished(&mut self.native) {
            return Some(paths);
        }
        if self.native.is_some() {
            ui.label("Waiting for the file dialog…");
            return ui.button("Cancel").clicked().then(Vec::new);
        }
        let is_entered = ui.horizontal(|ui| self.path_row(ui, native_dialogs)).inner;
        ui.horizontal(|ui| self.format_row(ui));
        if self.purpose == Purpose::ExportOrbit {
            ui.add(egui::Slider::new(&mut self.orbit.frames, 2..=MAX_FRAMES).text("Frames"));
            ui.add(
                egui::Slider::new(&mut self.orbit.sweep, -Orbit::FULL_TURN..=Orbit::FULL_TURN)
                    .text("Degrees"),
            );
        }
        let path = PathBuf::from(self.path.trim().trim_matches('"'));
        let verb = if self.purpose.writes() && path.is_file() { "Replace" } else { "OK" };
        let buttons = ui.horizontal(|ui| {
            if ui.add_enabled(!self.path.trim().is_empty(), egui::Button::new(verb)).clicked() || is_entered {
                return Some(vec![path]);
            }
            ui.button("Cancel").clicked().then(Vec::new)
        });
        buttons.inner
    }
}

impl App {
    pub fn choose(&mut self, purpose: Purpose, next: Option<Action>) {
        let title = self.document.as_ref().map_or("figure", |document| &document.title);
        let formats = purpose
            .formats(self.document.as_ref().map_or(InputKind::Model, |document| document.subject.kind()));
        let path = match (purpose, &self.path) {
            (Purpose::Open | Purpose::OpenFolder | Purpose::OpenPoints, _) => String::new(),
            (Purpose::ExportPoints, _) => format!("{title}-points.csv"),
            (Purpose::Save, Some(path)) => path.to_string_lossy().into_owned(),
            (Purpose::Save, None) => format!("{title}.{SETTINGS_EXTENSION}"),
            (Purpose::ExportPlates, _) => format!("{title}-plates.{}", formats[0].extension),
            (Purpose::ExportView | Purpose::ExportOrbit | Purpose::ExportMotion, _) => {
                format!("{title}-labeled.{}", formats[0].extension)
            }
        };
        let mut chooser = Chooser {
            purpose,
            formats,
            path,
            orbit: DEFAULT_ORBIT,
            next,
            native: None,
            has_taken_focus: false,
        };
        // Where there is nothing to choose but the file, the desktop's dialog opens at once.
        if self.native_dialogs && chooser.formats.is_empty() {
            chooser.browse(&self.context);
        }
        self.dialog = Some(Dialog::Choose(Box::new(chooser)));
    }

    pub fn chosen(&mut self, chooser: &mut Chooser, paths: Vec<PathBuf>) {
        let Some(path) = paths.first().cloned() else { return };
        match chooser.purpose {
            Purpose::Open | Purpose::OpenFolder => self.act(Action::Open(paths)),
            Purpose::Save => {
                self.when_settled.push(Action::SaveAs(path));
                self.when_settled.extend(chooser.next.take());
            }
            Purpose::OpenPoints => self.act(Action::AddPoints(paths)),
            Purpose::ExportPoints => self.act(Action::ExportPoints(path)),
            Purpose::ExportPlates => self.act(Action::ExportPlates(path)),
            Purpose::ExportMotion => self.act(Action::ExportMotion(path)),
            Purpose::ExportView => self.act(Action::Export { path, orbit: None }),
            Purpose::ExportOrbit => self.act(Action::Export { path, orbit: Some(chooser.orbit) }),
        }
    }
}
