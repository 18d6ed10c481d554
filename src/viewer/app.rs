//! The window's state, and one pass of its interface.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui::{self, Context, Ui, ViewportCommand};

use super::Start;
use super::actions::Action;
use super::canvas::Canvas;
use super::dialogs::Dialog;
use super::edits::Edits;
use super::parts::PartsList;
use super::tasks::Task;
use super::workers::{Event, Job, Labelled, Workers};
use crate::figure::{Document, Frame};
use crate::gpu::Gpu;
use crate::labeler::inspect::FieldView;
use crate::settings::Backend;

/// A line above the figure, until it is dismissed.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Notice {
    pub text: String,
    pub is_error: bool,
}

pub(super) struct Loaded {
    pub start: Start,
    pub document: Arc<Document>,
    pub warnings: Vec<String>,
}

pub(super) struct App {
    pub context: Context,
    /// The window's device.
    device: Option<Gpu>,
    /// The same, if it draws and labels too.
    pub gpu: Option<Gpu>,
    workers: Workers,
    /// The last job that was sent, and the last that was answered.
    job: Option<Job>,
    answered: u64,
    pub document: Option<Arc<Document>>,
    pub edits: Edits,
    pub fixed_size: bool,
    pub path: Option<PathBuf>,
    pub frame: Option<Arc<Frame>>,
    pub labelled: Option<Labelled>,
    pub canvas: Canvas,
    pub parts: PartsList,
    pub selected: Option<u32>,
    /// What the pointer was over in the last pass, and what it is over in this one.
    pub hovered: Option<u32>,
    pub hovering: Option<u32>,
    pub field: FieldView,
    pub turntable: bool,
    pub restarts: u32,
    pub panels: bool,
    pub dialog: Option<Dialog>,
    pub native_dialogs: bool,
    /// Runs as soon as the figure has caught up with the settings.
    pub when_settled: Vec<Action>,
    pub loading: Option<Task<Loaded>>,
    pub exporting: Option<Task<String>>,
    pub notices: Vec<Notice>,
    /// Warnings that were shown once, since every edit would raise them again.
    warned: Vec<String>,
    pub status: String,
    pub may_close: bool,
    title: String,
    pub recovery: Option<Arc<Mutex<Start>>>,
}

impl App {
    pub fn new(context: &Context, start: Start, device: Option<Gpu>) -> Self {
        let backend = start.config.backend;
        let gpu = device
            .clone()
            .filter(|gpu| backend == Backend::Gpu || (backend == Backend::Auto && gpu.is_hardware()));
        let mut app = Self {
            context: context.clone(),
            status: if gpu.is_none() && backend == Backend::Auto {
                "No hardware GPU, so the CPU draws and labels."
            } else {
                ""
            }
            .into(),
            workers: Workers::start(context, gpu.clone()),
            device,
            gpu,
            job: None,
            answered: 0,
            document: None,
            edits: Edits::new(start.config.clone()),
            fixed_size: start.fixed_size,
            path: None,
            frame: None,
            labelled: None,
            canvas: Canvas::default(),
            parts: PartsList::default(),
            selected: None,
            hovered: None,
            hovering: None,
            field: FieldView::Picture,
            turntable: false,
            restarts: 0,
            panels: true,
            dialog: None,
            native_dialogs: true,
            when_settled: Vec::new(),
            loading: None,
            exporting: None,
            notices: Vec::new(),
            warned: Vec::new(),
            may_close: false,
            title: String::new(),
            recovery: None,
        };
        app.load(start);
        app
    }

    pub fn recovered(&mut self) {
        self.notify("The graphics device was lost, so the window was opened again. Your edits are kept, but not saved.".into(), false);
    }

    pub fn notify(&mut self, text: String, is_error: bool) {
        let notice = Notice { text, is_error };
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    fn warn(&mut self, warnings: Vec<String>) {
        for warning in warnings {
            if !self.warned.contains(&warning) {
                self.warned.push(warning.clone());
                self.notify(warning, false);
            }
        }
    }

    /// Whether the figure on the screen is the one that the settings ask for.
    pub fn is_settled(&self) -> bool {
        self.loading.is_none()
            && self
                .job
                .as_ref()
                .is_none_or(|job| job.serial == self.answered && job.config == self.edits.config)
    }

    fn show(&mut self, Loaded { mut start, document, warnings }: Loaded) {
        if self.document.is_some() {
            self.notices.clear();
            self.warned.clear();
        }
        self.warn(warnings);
        // Pins from a layout file become the window's own, so that they can be undone.
        start.config.pins = None;
        self.edits = Edits::new(start.config);
        (self.fixed_size, self.path, self.document) = (start.fixed_size, start.path, Some(document));
        (self.frame, self.labelled, self.selected, self.turntable) = (None, None, None, false);
        (self.canvas, self.parts) = (Canvas::default(), PartsList::default());
    }

    fn receive(&mut self) {
        match Task::finished(&mut self.loading) {
            Some(Ok(loaded)) => self.show(loaded),
            Some(Err(error)) => self.notify(error.to_string(), true),
            None => {}
        }
        match Task::finished(&mut self.exporting) {
            Some(Ok(message)) => self.status = message,
            Some(Err(error)) => self.notify(error.to_string(), true),
            None => {}
        }
        let document = self.document.clone();
        let is_current = |frame: &Frame| {
            document.as_ref().is_some_and(|document| Arc::ptr_eq(document, &frame.brief.document))
        };
        while let Ok(event) = self.workers.events.try_recv() {
            match event {
                Event::Image(image) => self.canvas.set_picture(&self.context, image),
                Event::Drawn(frame) if is_current(&frame) => self.frame = Some(frame),
                Event::Labelled(labelled, field) if is_current(&labelled.figure.frame) => {
                    self.canvas.set_labelled(&self.context, &labelled, field);
                    self.answered = labelled.serial;
                    self.labelled = Some(*labelled);
                }
                Event::Drawn(_) | Event::Labelled(..) => {}
                Event::Warnings(warnings) => self.warn(warnings),
                Event::Failed(serial, cause) => {
                    self.answered = serial;
                    self.notify(cause, true);
                }
                Event::FellBack(cause) => {
                    if self.gpu.take().is_some() {
                        self.notify(format!("{cause}. The CPU has taken over."), false);
                    }
                }
            }
        }
    }

    /// Sends a job only if something has changed, so an idle window does no work.
    fn ask(&mut self) {
        let (Some(document), Some(scale)) = (&self.document, self.canvas.scale()) else { return };
        let same = |last: &Job| {
            Arc::ptr_eq(&last.document, document)
                && (last.scale, last.field, last.selected, last.restarts)
                    == (scale, self.field, self.selected, self.restarts)
                && last.config == self.edits.config
        };
        if self.job.as_ref().is_some_and(same) {
            return;
        }
        let (serial, config) =
            (self.job.as_ref().map_or(1, |last| last.serial + 1), self.edits.config.clone());
        if let Some(recovery) = &self.recovery {
            let start =
                Start { config: config.clone(), fixed_size: self.fixed_size, path: self.path.clone() };
            *recovery.lock().unwrap_or_else(PoisonError::into_inner) = start;
        }
        let job = Job {
            serial,
            document: document.clone(),
            config,
            scale,
            field: self.field,
            selected: self.selected,
            restarts: self.restarts,
        };
        let _ = self.workers.jobs.send(self.job.insert(job).clone());
    }

    fn mind_the_window(&mut self) {
        let context = self.context.clone();
        if self.device.as_ref().is_some_and(Gpu::is_lost) && self.recovery.is_some() {
            self.may_close = true;
            context.send_viewport_cmd(ViewportCommand::Close);
        }
        if context.input(|input| input.viewport().close_requested()) && !self.may_close {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.act(Action::Quit);
        }
        let dropped: Vec<PathBuf> = context
            .input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        if !dropped.is_empty() {
            self.act(Action::Open(dropped));
        }
        let unsaved = if self.edits.is_unsaved() { "*" } else { "" };
        let title = self
            .document
            .as_ref()
            .map_or_else(|| "mixlabel".into(), |document| format!("{}{unsaved} - mixlabel", document.title));
        if title != self.title {
            self.title.clone_from(&title);
            context.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.receive();
        self.mind_the_window();
        self.shortcuts();
        egui::Panel::top("menus").show(ui, |ui| self.menus(ui));
        egui::Panel::bottom("status").show(ui, |ui| self.status_line(ui));
        if self.panels {
            egui::Panel::left("controls").default_size(236.0).show(ui, |ui| self.controls(ui));
            egui::Panel::right("parts").min_size(270.0).show(ui, |ui| self.parts_panel(ui));
        }
        egui::CentralPanel::no_frame().show(ui, |ui| self.canvas_ui(ui));
        self.dialogs();

        if std::mem::replace(&mut self.hovered, self.hovering.take()) != self.hovered {
            self.context.request_repaint();
        }
        if !self.context.input(|input| input.pointer.any_down()) && !self.context.text_edit_focused() {
            self.edits.settle();
        }
        self.ask();
        if self.is_settled() {
            for action in std::mem::take(&mut self.when_settled) {
                self.act(action);
                self.context.request_repaint();
            }
        }
    }
}
