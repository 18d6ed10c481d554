//! Opening, saving and exporting. These may have to wait, for an answer or for the figure.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::ViewportCommand;

use super::Start;
use super::app::{App, Loaded};
use super::chooser::Purpose;
use super::dialogs::Dialog;
use super::status::Notice;
use super::tasks::{Progress, Task};
use crate::compose::FigureRequest;
use crate::error::{Error, Result};
use crate::figure::{Document, Figure, InsetPlan, Orbit, Pipeline, Sequence, Series, with_pins_tied};
use crate::import::POINT_EXTENSIONS;
use crate::io::{Reader, extension, resolved, write_whole};
use crate::options::{InputKind, Options, SETTINGS_EXTENSION, SavedLabels, StyleOptions};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    Open(Vec<PathBuf>),
    /// Reads the subject again, with the points of these files too.
    AddPoints(Vec<PathBuf>),
    /// Opens the edits that a crash has left behind.
    Restore,
    SaveAs(PathBuf),
    Export {
        path: PathBuf,
        orbit: Option<Orbit>,
    },
    ExportPlates(PathBuf),
    ExportMotion(PathBuf),
    ExportPoints(PathBuf),
    AddPlate,
    /// Opens a volume again as surfaces, or as slices.
    ShowVolumeAs(InputKind),
    Quit,
}

/// What a new model keeps: the look and the weights, and nothing that belonged to the old one.
fn look_of(old: &Options) -> Options {
    Options {
        backend: old.backend,
        size: old.size,
        font: old.font.clone(),
        font_size: old.font_size,
        page_color: old.page_color,
        wrap: old.wrap,
        labels: old.labels.clone(),
        paper: old.paper,
        height_follows: old.height_follows,
        dpi: old.dpi,
        look: old.look,
        style: StyleOptions { title: None, caption: None, credit: None, ..old.style.clone() },
        ..Options::default()
    }
}

impl App {
    /// Asks first where unsaved edits would be lost.
    pub fn act(&mut self, action: Action) {
        let is_of_points = |path: &PathBuf| POINT_EXTENSIONS.contains(&extension(path).as_str());
        let action = match action {
            Action::Open(paths) if self.document.is_some() && paths.iter().all(is_of_points) => {
                Action::AddPoints(paths)
            }
            other => other,
        };
        let loses_edits =
            matches!(action, Action::Open(_) | Action::Restore | Action::ShowVolumeAs(_) | Action::Quit);
        if loses_edits && self.is_unsaved() {
            self.dialog = Some(Dialog::Unsaved(action));
        } else {
            self.force(action);
        }
    }

    pub fn force(&mut self, action: Action) {
        if let Err(error) = self.attempt(action) {
            self.notify(Notice::error(error));
        }
    }

    fn attempt(&mut self, action: Action) -> Result<()> {
        match action {
            Action::SaveAs(_)
            | Action::Export { .. }
            | Action::ExportPlates(_)
            | Action::ExportMotion(_)
            | Action::ExportPoints(_)
            | Action::AddPlate
                if !self.is_settled() =>
            {
                self.stand_still();
                self.when_settled.push(action);
            }

            Action::Open(paths) => self.open(paths)?,
            Action::AddPoints(paths) => self.load(self.start_with_points(paths)),
            Action::Restore => self.restore()?,
            Action::SaveAs(path) => self.save(path)?,
            Action::Export { path, orbit } => self.export(&path, orbit)?,
            Action::ExportPlates(path) => self.export_plates(&path)?,
            Action::ExportMotion(path) => {
                self.export_sequence(&path, self.edits.options.clone(), |pipeline| {
                    Sequence::play(pipeline, None)
                })?;
            }
            Action::ExportPoints(path) => self.export_points(&path)?,
            Action::AddPlate => self.add_plate(),
            Action::ShowVolumeAs(kind) => self.show_volume_as(kind),
            Action::Quit => {
                self.store.drop_backup();
                self.may_close = true;
                self.context.send_viewport_cmd(ViewportCommand::Close);
            }
        }
        Ok(())
    }

    fn open(&mut self, paths: Vec<PathBuf>) -> Result<()> {
        let old = &self.edits.options;
        let start = match &paths[..] {
            [path] if extension(path) == SETTINGS_EXTENSION => {
                let mut options = Options::from_file(path)?;
                if options.inputs.is_empty() {
                    options.inputs.clone_from(&old.inputs);
                }
                Start { options, fixed_size: true, path: Some(path.clone()), is_unsaved: false }
            }

            _ => Start {
                options: Options { inputs: paths, ..look_of(old) },
                fixed_size: self.edits.fixed_size,
                path: None,
                is_unsaved: false,
            },
        };
        self.load(start);
        Ok(())
    }

    /// The present figure, with the points of more files.
    fn start_with_points(&self, paths: Vec<PathBuf>) -> Start {
        let mut options = self.edits.options.clone();
        options.points.extend(paths);
        Start { is_unsaved: true, ..self.start_with(options) }
    }

    fn restore(&mut self) -> Result<()> {
        if let Some(backup) = self.store.abandoned() {
            self.load(backup.start()?);
        }
        Ok(())
    }

    pub fn load(&mut self, mut start: Start) {
        let first_input = start.options.inputs.first();
        let name = first_input.and_then(|path| path.file_name()).unwrap_or_default().to_string_lossy();
        self.loading = Some(Task::start(&self.context, format!("Loading {name}"), move |progress| {
            let mut reader = Reader::watched_by(progress.clone());
            reader.expects_points = true;
            let mut document = Document::open(&start.options, &mut reader)?;
            document.protected.extend(start.path.as_deref().map(resolved));
            let document = Arc::new(document);
            // Pins from a layout file become the window's own, so that they can be undone.
            let mut request = FigureRequest::new(start.options);
            request.options = with_pins_tied(&document, &request.options);
            start.options = document.options_of(&request);
            Ok(Loaded { start, document, warnings: reader.warnings.take() })
        }));
    }

    /// `next` runs after the save. If that fails, it finds the edits unsaved and asks again.
    pub fn save_then(&mut self, next: Option<Action>) {
        self.stand_still();
        match self.path.clone() {
            Some(path) => self.when_settled.extend([Action::SaveAs(path)].into_iter().chain(next)),
            None => self.choose(Purpose::Save, next),
        }
    }

    /// The figure on the screen. `verb` says what it is wanted for.
    pub fn figure_to(&self, verb: &str) -> Result<&Figure> {
        self.figure().ok_or_else(|| Error::Invalid(format!("there is nothing to {verb} yet")))
    }

    /// The settings, with the labels that are on the screen if those have caught up with them.
    pub fn options_as_shown(&self) -> Options {
        let mut options = self.edits.options.clone();
        if self.is_settled()
            && let Some(figure) = self.figure()
        {
            // Insets that a glob asks for would be placed anew for the camera that is saved.
            if figure.frame.prepared.options.inset_boxes != options.inset_boxes {
                InsetPlan::of(&figure.frame.prepared).write(&figure.frame.prepared, &mut options);
            }
            options.legend_width = figure.frame.prepared.options.legend_width;
            options.shown =
                Some(SavedLabels { settings: options.fingerprint(), labels: figure.layout.labels.clone() });
        }
        options
    }

    fn save(&mut self, mut path: PathBuf) -> Result<()> {
        self.figure_to("save")?;
        if extension(&path) != SETTINGS_EXTENSION {
            path.as_mut_os_string().push(format!(".{SETTINGS_EXTENSION}"));
        }
        write_whole(&path, self.options_as_shown().to_toml(&path)?.as_bytes())?;
        self.edits.mark_saved();
        self.status = format!("Saved {}", path.display());
        self.store.note_opened(std::slice::from_ref(&path));
        self.path = Some(path);
        Ok(())
    }

    fn export(&mut self, path: &Path, orbit: Option<Orbit>) -> Result<()> {
        let figure = self.figure_to("export")?.clone();
        if let Some(orbit) = orbit {
            return self.export_series(path, Series::Orbit(orbit), self.edits.options.clone());
        }
        Series::Still.output(path)?;
        self.start_export(path, move |path, _| figure.save(path));
        Ok(())
    }

    pub fn export_series(&mut self, path: &Path, series: Series, options: Options) -> Result<()> {
        series.output(path)?;
        self.export_sequence(path, options, |pipeline| Ok(Sequence::new(pipeline, series)))
    }

    /// Makes the figures afresh, beside the window.
    fn export_sequence(
        &mut self,
        path: &Path,
        options: Options,
        sequence_of: impl FnOnce(Pipeline) -> Result<Sequence> + Send + 'static,
    ) -> Result<()> {
        let document = self.figure_to("export")?.frame.prepared.document.clone();
        let backend = self.backend.clone();
        self.start_export(path, move |path, progress| {
            let mut sequence = sequence_of(Pipeline::new(document, options, backend)?)?;
            sequence.save_with_progress(path, |share| progress.report(share))
        });
        Ok(())
    }

    fn start_export(
        &mut self,
        path: &Path,
        write: impl FnOnce(&Path, &Progress) -> Result<()> + Send + 'static,
    ) {
        let path = path.to_owned();
        self.exporting = Some(Task::start(&self.context, "Exporting".into(), move |progress| {
            write(&path, progress)?;
            Ok(format!("Exported {}", path.display()))
        }));
    }
}
