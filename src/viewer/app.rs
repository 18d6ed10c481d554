//! The window's state, and one pass of its interface.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui;
use eframe::egui::{Context, Ui, ViewportCommand};

use super::actions::Action;
use super::canvas::Canvas;
use super::controls::Tab;
use super::dialogs::Dialog;
use super::edits::Edits;
use super::field_view::FieldView;
use super::parts::PartsList;
use super::plates::PlateList;
use super::playing::Playing;
use super::renaming::Renaming;
use super::selection::Selection;
use super::spotlight::OutOfTheWay;
use super::status::Notice;
use super::store::Store;
use super::tasks::Task;
use super::workers::{Event, Labelled, ViewerJob, Workers};
use super::{Start, theme};
use crate::compose::Spotlight;
use crate::figure::{Document, Figure, Frame, ModelView};
use crate::gpu::{Choice, Gpu};
use crate::options::{Backend, Options};

pub(super) struct Loaded {
    pub start: Start,
    pub document: Arc<Document>,
    pub warnings: Vec<String>,
}

pub(super) struct App {
    pub context: Context,
    /// The device that shows the window. Drawing and labeling use `backend`.
    pub window_device: Option<Gpu>,
    /// What draws and labels.
    pub backend: Choice,
    /// Writes to the terminal.
    pub say_note: fn(String),
    workers: Workers,
    /// The last job that was sent, and the last that was answered.
    job: Option<ViewerJob>,
    answered: u64,
    /// The last job whose picture has come. That of a map or a drawing may come after its labels.
    drawn: u64,
    pub document: Option<Arc<Document>>,
    pub edits: Edits,

    pub path: Option<PathBuf>,
    pub frame: Option<Arc<Frame>>,
    pub labelled: Option<Labelled>,
    pub canvas: Canvas,
    pub parts: PartsList,
    pub plates: PlateList,
    pub selection: Selection,
    pub renaming: Option<Renaming>,
    pub tab: Tab,
    pub store: Store,
    /// The settings that the backup holds.
    pub backed_up: Option<Options>,
    /// What the pointer was over in the last pass, and what it is over in this one.
    pub hovered: Vec<u32>,
    pub hovering: Vec<u32>,
    pub field: FieldView,
    pub turntable: bool,
    pub playing: Option<Playing>,
    /// Whether the camera is locked.
    pub is_locked: bool,
    /// Whether a click adds a point.
    pub adds_points: bool,
    /// Counts the requests to forget the last layout.
    pub restarts: u32,
    pub panels: bool,
    pub dialog: Option<Dialog>,
    pub native_dialogs: bool,
    /// Runs as soon as the figure has caught up with the settings.
    pub when_settled: Vec<Action>,
    pub loading: Option<Task<Loaded>>,
    pub exporting: Option<Task<String>>,
    /// For the side from which a part shows best.
    pub searching: Option<Task<Spotlight>>,
    pub out_of_the_way: OutOfTheWay,
    pub notices: Vec<Notice>,
    /// Warnings that were shown once, since every edit would raise them again.
    warned: Vec<String>,
    pub status: String,
    pub may_close: bool,
    title: String,
    /// What a new window is to start from, should this one lose its device.
    pub recovery: Option<Arc<Mutex<Start>>>,
}

impl App {
    pub fn new(context: &Context, start: Start, backend: Choice, store: Store) -> Self {
        theme::install(context);
        context.set_theme(store.theme());
        let fell_back = backend.gpu.is_none() && start.options.backend == Backend::Auto;
        let mut app = Self {
            context: context.clone(),
            status: if fell_back {
                "No hardware GPU, so the CPU draws and labels.".into()
            } else {
                String::new()
            },
            workers: Workers::start(context, backend.gpu.clone()),
            window_device: None,
            backend,
            say_note: drop,
            job: None,
            answered: 0,
            drawn: 0,
            document: None,
            edits: Edits::new(start.clone()),
            path: None,
            frame: None,
            labelled: None,
            canvas: Canvas::default(),
            parts: PartsList::default(),
            plates: PlateList::default(),
            selection: Selection::default(),
            renaming: None,
            tab: Tab::Labels,
            store,
            backed_up: None,
            hovered: Vec::new(),
            hovering: Vec::new(),
            field: FieldView::Picture,
            turntable: false,
            playing: None,
            is_locked: false,
            adds_points: false,
            restarts: 0,
            panels: true,
            dialog: None,
            native_dialogs: true,
            when_settled: Vec::new(),
            loading: None,
            exporting: None,
            searching: None,
            out_of_the_way: OutOfTheWay::default(),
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
        let text = "The graphics device was lost, so the window was opened again. Your edits are kept, but not saved.";
        self.notify(Notice::warning(text));
    }

    pub fn is_unsaved(&self) -> bool {
        self.edits.is_unsaved(self.path.is_some())
    }

    /// What a new window would need to go on from here with these settings.
    pub fn start_with(&self, options: Options) -> Start {
        Start {
            options,
            fixed_size: self.edits.fixed_size,
            path: self.path.clone(),
            is_unsaved: self.is_unsaved(),
        }
    }

    /// The newest figure that has its labels.
    pub fn figure(&self) -> Option<&Figure> {
        self.labelled.as_ref().map(|labelled| &labelled.figure)
    }

    pub fn model_view(&self) -> Option<&ModelView> {
        self.frame.as_ref()?.model_view()
    }

    /// Whether a frame is of the document that is open now.
    fn is_current(&self, frame: &Frame) -> bool {
        self.document.as_ref().is_some_and(|document| Arc::ptr_eq(document, &frame.prepared.document))
    }

    fn warn(&mut self, warnings: Vec<String>) {
        for warning in warnings {
            if !self.warned.contains(&warning) {
                self.warned.push(warning.clone());
                self.notify(Notice::warning(warning));
            }
        }
    }

    /// Whether the figure on the screen is the one that the settings ask for.
    pub fn is_settled(&self) -> bool {
        self.loading.is_none()
            && self.playing.is_none()
            && self.job.as_ref().is_none_or(|job| {
                job.serial == self.answered && job.serial == self.drawn && job.options == self.edits.options
            })
    }

    fn show(&mut self, Loaded { start, document, warnings }: Loaded) {
        if self.document.is_some() {
            self.notices.clear();
            self.warned.clear();
        }
        self.warn(warnings);
        for note in document.notes(&start.options) {
            self.notify(Notice::note(note));
        }

        if start.is_unsaved {
            self.store.adopt_abandoned();
        }
        self.store.note_opened(start.path.as_ref().map_or(&start.options.inputs, std::slice::from_ref));
        self.path.clone_from(&start.path);
        self.edits = Edits::new(start);
        self.document = Some(document);
        self.frame = None;
        self.labelled = None;
        self.selection.clear();
        self.renaming = None;
        self.is_locked = false;
        self.adds_points = false;
        self.turntable = false;
        self.playing = None;
        self.canvas = Canvas::default();
        self.parts = PartsList::default();
        self.plates = PlateList::default();
        self.searching = None;
        self.out_of_the_way = OutOfTheWay::default();
    }

    fn receive(&mut self) {
        match Task::finished(&mut self.loading) {
            Some(Ok(loaded)) => self.show(loaded),
            Some(Err(error)) => self.notify(Notice::error(error)),
            None => {}
        }
        match Task::finished(&mut self.exporting) {
            Some(Ok(message)) => self.status = message,
            Some(Err(error)) => self.notify(Notice::error(error)),
            None => {}
        }

        self.receive_plates();
        self.receive_spotlight();

        while let Ok(event) = self.workers.events.try_recv() {
            match event {
                Event::Image(image) => self.canvas.set_picture(&self.context, image),
                Event::Drawn { serial, frame } if self.is_current(&frame) => {
                    self.drawn = serial;
                    self.frame = Some(frame);
                }
                Event::Labelled { labelled, field } if self.is_current(&labelled.figure.frame) => {
                    self.canvas.set_labelled(&self.context, &labelled, field);
                    self.answered = labelled.serial;
                    self.labelled = Some(*labelled);
                }
                Event::Drawn { .. } | Event::Labelled { .. } => {}
                Event::Warnings(warnings) => self.warn(warnings),
                Event::Failed { serial, cause } => {
                    self.answered = serial;
                    self.drawn = self.drawn.max(serial);
                    self.notify(Notice::error(cause));
                }
            }
        }
        if let Some(note) = self.backend.take_note() {
            self.notify(Notice::warning(format_args!("{note}.")));
            (self.say_note)(note);
        }
    }

    /// Sends a job only if something has changed, so an idle window does no work.
    fn send_job(&mut self) {
        let (Some(document), Some(scale)) = (&self.document, self.canvas.scale()) else { return };
        let selected = self.inspected();
        let time = self.playing.map(|playing| playing.time);
        let is_same = |last: &ViewerJob| {
            Arc::ptr_eq(&last.document, document)
                && last.scale == scale
                && last.time == time
                && last.field == self.field
                && last.selected == selected
                && last.restarts == self.restarts
                && last.options == self.edits.options
        };
        if self.job.as_ref().is_some_and(is_same) {
            return;
        }
        let serial = self.job.as_ref().map_or(1, |last| last.serial + 1);
        let options = self.edits.options.clone();
        if let Some(recovery) = &self.recovery {
            let start = self.start_with(options.clone());
            *recovery.lock().unwrap_or_else(PoisonError::into_inner) = start;
        }
        let job = ViewerJob {
            serial,
            document: document.clone(),
            options,
            time,
            scale,
            field: self.field,
            selected,
            restarts: self.restarts,
        };
        let _ = self.workers.jobs.send(self.job.insert(job).clone());
    }

    fn handle_window_events(&mut self) {
        let context = self.context.clone();
        if self.window_device.as_ref().is_some_and(Gpu::is_lost) && self.recovery.is_some() {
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
        let unsaved = if self.is_unsaved() { "*" } else { "" };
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
        self.handle_window_events();
        self.shortcuts();
        self.advance_playing();
        let bar = theme::bar_frame(ui);
        let side = theme::panel_frame(ui);
        egui::Panel::top("menus").frame(bar).show(ui, |ui| self.menu_bar(ui));
        egui::Panel::top("tools").frame(bar).show(ui, |ui| self.toolbar(ui));
        egui::Panel::bottom("status").frame(bar).show(ui, |ui| self.status_line(ui));
        if self.panels {
            egui::Panel::left("controls")
                .frame(side)
                .resizable(false)
                .exact_size(theme::CONTROLS_WIDTH)
                .show(ui, |ui| self.controls(ui));
            egui::Panel::right("parts")
                .frame(side)
                .min_size(theme::PARTS_WIDTH)
                .show(ui, |ui| self.parts_panel(ui));
        }
        self.notices_ui(ui);
        egui::CentralPanel::no_frame().show(ui, |ui| self.canvas_ui(ui));
        self.dialogs();

        let hovering = std::mem::take(&mut self.hovering);
        if hovering != self.hovered {
            self.hovered = hovering;
            self.context.request_repaint();
        }
        if !self.is_in_gesture() {
            self.finish_step();
        }
        self.send_job();
        if self.is_settled() {
            for action in std::mem::take(&mut self.when_settled) {
                self.act(action);
                self.context.request_repaint();
            }
        }
    }
}
