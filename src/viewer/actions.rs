//! What menus, keys and dialogs can ask for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::ViewportCommand;

use super::app::{App, Loaded};
use super::dialogs::{Dialog, Purpose};
use super::tasks::Task;
use super::{Start, navigation};
use crate::config::{Config, Shown};
use crate::error::{Error, Result, Warnings};
use crate::export::{Exporter, Output, check_targets, write_whole};
use crate::figure::{Annotator, Brief, Document, Orbit, Painter};
use crate::import::{Reader, extension};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    Choose(Purpose),
    Open(Vec<PathBuf>),
    Save,
    SaveAs(PathBuf),
    Export(PathBuf, Option<Orbit>),
    Quit,
    Undo,
    Redo,
    UnpinAll,
    ShowAll,
    Relayout,
    /// From this azimuth and elevation, or from where the camera is.
    Fit(Option<(f64, f64)>),
    ToggleOrtho,
    ToggleTurntable,
    TogglePanels,
    Help,
}

impl App {
    /// Asks first where unsaved edits would be lost.
    pub fn act(&mut self, action: Action) {
        if matches!(action, Action::Open(_) | Action::Quit) && self.edits.is_unsaved() {
            self.dialog = Some(Dialog::Unsaved(action));
        } else {
            self.force(action);
        }
    }

    pub fn force(&mut self, action: Action) {
        if let Err(error) = self.attempt(action) {
            self.notify(error.to_string(), true);
        }
    }

    fn attempt(&mut self, action: Action) -> Result<()> {
        let camera = &mut self.edits.config.camera;
        match action {
            Action::Fit(angles) => {
                let present = self
                    .frame
                    .as_ref()
                    .and_then(|frame| frame.camera.as_ref())
                    .map(|(seen, _)| seen.up.angles(seen.eye - seen.target));
                navigation::fit(camera, angles.or(present));
                self.turntable = false;
            }
            Action::ToggleOrtho => camera.ortho ^= true,
            Action::SaveAs(_) | Action::Export(..) if !self.is_settled() => {
                self.turntable = false;
                self.when_settled.push(action);
            }
            Action::Choose(purpose) => self.choose(purpose, None),
            Action::Open(paths) => self.open(paths)?,
            Action::Save => self.save_then(None),
            Action::SaveAs(path) => self.save(path)?,
            Action::Export(path, orbit) => self.export(&path, orbit)?,
            Action::Quit => {
                self.may_close = true;
                self.context.send_viewport_cmd(ViewportCommand::Close);
            }
            Action::Undo => self.edits.step(true),
            Action::Redo => self.edits.step(false),
            Action::UnpinAll => self.edits.config.pinned.clear(),
            Action::ShowAll => self.edits.show_only(None),
            Action::Relayout => self.restarts += 1,
            Action::ToggleTurntable => self.turntable ^= true,
            Action::TogglePanels => self.panels ^= true,
            Action::Help => self.dialog = Some(Dialog::Help),
        }
        Ok(())
    }

    /// A new model keeps the look and the weights, and drops what belonged to the old one.
    fn open(&mut self, paths: Vec<PathBuf>) -> Result<()> {
        let old = &self.edits.config;
        let start = match &paths[..] {
            [path] if extension(path) == "toml" => {
                let mut config = Config::read(path, &mut Reader::default())?;
                if config.inputs.is_empty() {
                    config.inputs.clone_from(&old.inputs);
                }
                Start { config, fixed_size: true, path: Some(path.clone()) }
            }
            _ => {
                let Config { backend, size, font, font_size, page_color, wrap, labels, .. } = old.clone();
                let config = Config {
                    inputs: paths,
                    backend,
                    size,
                    font,
                    font_size,
                    page_color,
                    wrap,
                    labels,
                    ..Config::default()
                };
                Start { config, fixed_size: self.fixed_size, path: None }
            }
        };
        self.load(start);
        Ok(())
    }

    pub fn load(&mut self, mut start: Start) {
        let name = start
            .config
            .inputs
            .first()
            .and_then(|path| path.file_name())
            .unwrap_or_default()
            .to_string_lossy();
        self.loading = Some(Task::start(&self.context, format!("Loading {name}"), move |progress| {
            let mut reader = Reader::default();
            let mut document = Document::open(&start.config, &mut reader, &|share| progress.set(share))?;
            start.config.pinned.splice(..0, std::mem::take(&mut document.pins));
            document.sources.extend(start.path.iter().filter_map(|path| path.canonicalize().ok()));
            Ok(Loaded { start, document: Arc::new(document), warnings: reader.warnings.take() })
        }));
    }

    /// `next` runs after the save. If that fails, it finds the edits unsaved and asks again.
    pub fn save_then(&mut self, next: Option<Action>) {
        self.turntable = false;
        match self.path.clone() {
            Some(path) => self.when_settled.extend([Action::SaveAs(path)].into_iter().chain(next)),
            None => self.choose(Purpose::Save, next),
        }
    }

    fn save(&mut self, mut path: PathBuf) -> Result<()> {
        let figure = &self
            .labelled
            .as_ref()
            .ok_or_else(|| Error::Invalid("there is nothing to save yet".into()))?
            .figure;
        if extension(&path) != "toml" {
            path.as_mut_os_string().push(".toml");
        }
        let mut config =
            Config { legend_width: figure.frame.brief.config.legend_width, ..self.edits.config.clone() };
        config.shown = Some(Shown { settings: config.fingerprint(), labels: figure.layout.labels.clone() });
        write_whole(&path, config.to_toml(&path)?.as_bytes())?;
        self.edits.mark_saved();
        self.status = format!("Saved {}", path.display());
        self.path = Some(path);
        Ok(())
    }

    fn export(&mut self, path: &Path, orbit: Option<Orbit>) -> Result<()> {
        let figure = self
            .labelled
            .as_ref()
            .ok_or_else(|| Error::Invalid("there is nothing to export yet".into()))?
            .figure
            .clone();
        let output = Output::new(path, orbit.map(|orbit| orbit.frames)).map_err(Error::Invalid)?;
        let (document, frames) = (figure.frame.brief.document.clone(), orbit.map_or(1, |orbit| orbit.frames));
        check_targets([path.to_owned()].into_iter(), &document.sources)?;
        let mut exporter = Exporter::new(&[output], frames, 25, &document.sources)?;
        let (config, gpu, done) =
            (self.edits.config.clone(), self.gpu.clone(), format!("Exported {}", path.display()));
        self.exporting = Some(Task::start(&self.context, "Exporting".into(), move |progress| {
            if orbit.is_none() {
                return exporter.add(&figure).map(|()| done);
            }
            let (mut painter, mut annotator) = (Painter::new(gpu.as_ref()), Annotator::new(gpu.as_ref())?);
            let brief = Brief::new(
                &document,
                &config,
                &mut painter,
                &Orbit::view(orbit, &config.camera, 0),
                &mut Warnings::default(),
            )?;
            let each = |figure: &_| {
                progress.set(progress.share() + 1.0 / frames as f32);
                progress.check().and_then(|()| exporter.add(figure))
            };
            Orbit::run(orbit, &brief, (&mut painter, &mut annotator), true, each).map(|()| done)
        }));
        Ok(())
    }
}
