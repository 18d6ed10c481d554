//! The list of plates: finding them in the background, stepping through them, and exporting them.

use std::path::Path;
use std::sync::Arc;

use eframe::egui;
use eframe::egui::Ui;

use super::Start;
use super::app::App;
use super::chooser::Purpose;
use super::commands::Command;
use super::controls::row;
use super::status::Notice;
use super::tasks::Task;
use crate::compose::{DEFAULT_PER_PLATE, FigureRequest, Plates};
use crate::error::{Error, Result};
use crate::figure::{Pipeline, Series};

const PER_PLATE: std::ops::RangeInclusive<usize> = 5..=100;

/// A set of plates, with what the user has touched up.
pub(super) struct Found {
    plates: Plates,
    /// The plate on the screen, if it is not the whole model.
    current: Option<usize>,
    /// The window as it was when the whole model was last on the screen.
    whole: Start,
}

pub(super) struct PlateList {
    pub finding: Option<Task<Plates>>,
    found: Option<Found>,
    per_plate: usize,
}

impl Default for PlateList {
    fn default() -> Self {
        Self { finding: None, found: None, per_plate: DEFAULT_PER_PLATE }
    }
}

impl PlateList {
    pub fn has_plates(&self) -> bool {
        self.found.is_some()
    }

    fn current(&self) -> Option<usize> {
        self.found.as_ref()?.current
    }

    /// The plate that is `step` places on. The whole model comes before the first and after the last.
    pub fn neighbour(&self, step: isize) -> Option<usize> {
        let places = self.found.as_ref()?.plates.list.len().cast_signed() + 1;
        let place = self.current().map_or(0, |plate| plate.cast_signed() + 1);
        (place + step).rem_euclid(places).cast_unsigned().checked_sub(1)
    }
}

impl App {
    pub fn find_plates(&mut self) {
        self.show_plate(None);
        let Some(document) = self.document.clone() else { return };
        let options = self.edits.options.clone();
        let backend = self.backend.clone();
        let per_plate = self.plates.per_plate;
        self.plates.finding = Some(Task::start(&self.context, "Finding plates".into(), move |progress| {
            Pipeline::new(document, options, backend)?
                .choose_plates(per_plate, &|share| progress.report(share))
        }));
    }

    pub fn receive_plates(&mut self) {
        match Task::finished(&mut self.plates.finding) {
            Some(Ok(plates)) => {
                for part in &plates.unshown {
                    self.notify(Notice::warning(format_args!(
                        "No plate can show {}: {}.",
                        part.name, part.reason
                    )));
                }
                self.show_plate(None);
                let whole = self.start_with(self.edits.options.clone());
                self.plates.found = Some(Found { plates, current: None, whole });
                self.show_plate(Some(0));
            }
            Some(Err(error)) => self.notify(Notice::error(error)),
            None => {}
        }
    }

    /// Keeps what is on the screen in the list.
    fn keep_plate(&mut self) {
        let shown = self.start_with(self.options_as_shown());
        let Some(found) = &mut self.plates.found else { return };
        if let Some(plate) = found.current {
            found.plates.list[plate].request = FigureRequest::new(shown.options);
        } else {
            found.whole = shown;
        }
    }

    /// `None` is the whole model.
    pub fn show_plate(&mut self, plate: Option<usize>) {
        if plate == self.plates.current() {
            return;
        }
        self.keep_plate();
        let (Some(found), Some(document)) = (&mut self.plates.found, &self.document) else { return };
        found.current = plate;
        // A plate's labels were placed for its size, and saving it must not replace the whole model's settings.
        let start = match plate {
            Some(plate) => Start {
                options: found.plates.list[plate].request.to_options(&document.part_table),
                fixed_size: true,
                path: None,
                is_unsaved: false,
            },
            None => found.whole.clone(),
        };
        let last_path = std::mem::replace(&mut self.path, start.path.clone());
        self.edits.turn_to(start, last_path.is_some());
        self.turntable = false;
    }

    pub fn export_plates(&mut self, path: &Path) -> Result<()> {
        self.keep_plate();
        let Some(found) = &self.plates.found else {
            return Err(Error::Invalid("there are no plates to export yet".into()));
        };
        self.export_series(path, Series::Plates(Arc::new(found.plates.clone())), found.whole.options.clone())
    }

    pub fn plate_controls(&mut self, ui: &mut Ui) {
        ui.checkbox(&mut self.edits.options.reveal, "Reveal")
            .on_hover_text("Turns the parts that hide others to glass.");
        if let Some(note) = self.frame.as_ref().and_then(|frame| frame.prepared.reveal_note()) {
            ui.weak(note);
        }
        row(ui, "Labels on a plate", |ui, label| {
            ui.add(egui::DragValue::new(&mut self.plates.per_plate).range(PER_PLATE)).labelled_by(label)
        });
        self.command_row(ui, &[Command::FindPlates, Command::Choose(Purpose::ExportPlates)]);
        let Some(found) = &self.plates.found else { return };
        let mut chosen = found.current;
        let titles =
            found.plates.list.iter().enumerate().map(|(index, plate)| (Some(index), plate.title.as_str()));
        for (plate, title) in [(None, "Whole model")].into_iter().chain(titles) {
            if ui.add(egui::Button::selectable(chosen == plate, title).truncate()).clicked() {
                chosen = plate;
            }
        }
        self.show_plate(chosen);
    }
}
