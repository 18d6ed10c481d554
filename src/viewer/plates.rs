//! The list of plates: finding them in the background, stepping through them, arranging them, and exporting them.

use std::path::Path;
use std::sync::Arc;

use eframe::egui;
use eframe::egui::Ui;

use super::Start;
use super::app::App;
use super::chooser::Purpose;
use super::commands::Command;
use super::controls::row;
use super::page_controls::caption_field;
use super::status::Notice;
use super::tasks::Task;
use crate::compose::{DEFAULT_PER_PLATE, FigureRequest, Plate, Plates};
use crate::error::{Error, Result};
use crate::export::{Numbering, is_numbered};
use crate::figure::{Pipeline, Series};
use crate::io::extension;
use crate::options::SETTINGS_EXTENSION;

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
        self.found.as_ref().is_some_and(|found| !found.plates.list.is_empty())
    }

    pub fn current(&self) -> Option<usize> {
        self.found.as_ref()?.current
    }

    /// Where the plate on the screen would be if it moved by `step` places.
    pub fn place_after(&self, step: isize) -> Option<usize> {
        let count = self.found.as_ref()?.plates.list.len();
        self.current()?.checked_add_signed(step).filter(|&place| place < count)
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
        self.turn_to_plate(plate);
    }

    /// Shows a plate as the list has it, whatever is on the screen.
    fn turn_to_plate(&mut self, plate: Option<usize>) {
        let (Some(found), Some(document)) = (&mut self.plates.found, &self.document) else { return };
        found.current = plate;
        // A plate's labels were placed for its size, and saving it must not replace the whole model's settings.
        let start = match plate {
            Some(plate) => Start {
                options: document.options_of(&found.plates.list[plate].request),
                fixed_size: true,
                path: None,
                is_unsaved: false,
            },
            None => found.whole.clone(),
        };
        let last_path = std::mem::replace(&mut self.path, start.path.clone());
        self.edits.turn_to(start, last_path.is_some());
        self.stand_still();
    }

    /// Keeps what is on the screen, and changes the list. `change` gives the plate that is to be shown then.
    fn arrange_plates(&mut self, change: impl FnOnce(&mut Vec<Plate>) -> Option<usize>) {
        self.keep_plate();
        let Some(found) = &mut self.plates.found else { return };
        let shown = change(&mut found.plates.list);
        found.plates.renumber();
        self.turn_to_plate(shown);
        self.edits.mark_unsaved();
    }

    /// Adds what is on the screen after the present plate, or else at the end.
    pub fn add_plate(&mut self) {
        let Some(document) = &self.document else { return };
        let plate = Plate { request: FigureRequest::new(self.options_as_shown()), source: None };
        let plates = Plates { title: document.title.clone(), ..Plates::default() };
        let whole = self.start_with(self.options_as_shown());
        let found = self.plates.found.get_or_insert(Found { plates, current: None, whole });
        let Some(current) = found.current else {
            // The user goes on looking for views, so the whole model stays on the screen.
            found.plates.list.push(plate);
            found.plates.renumber();
            return self.edits.mark_unsaved();
        };
        // The view has been found by changing a plate, which stays as it was.
        found.plates.list.insert(current + 1, plate);
        found.current = Some(current + 1);
        self.arrange_plates(|_| Some(current + 1));
    }

    pub fn move_plate(&mut self, step: isize) {
        let (Some(current), Some(place)) = (self.plates.current(), self.plates.place_after(step)) else {
            return;
        };
        self.arrange_plates(|list| {
            list.swap(current, place);
            Some(place)
        });
    }

    pub fn remove_plate(&mut self) {
        let Some(current) = self.plates.current() else { return };
        self.arrange_plates(|list| {
            list.remove(current);
            list.len().checked_sub(1).map(|last| current.min(last))
        });
    }

    pub fn export_plates(&mut self, path: &Path) -> Result<()> {
        self.keep_plate();
        let (Some(found), Some(document), true) =
            (&self.plates.found, &self.document, self.plates.has_plates())
        else {
            return Err(Error::Invalid("there are no plates to export yet".into()));
        };
        if extension(path) == SETTINGS_EXTENSION && is_numbered(path) {
            found.plates.save_settings(path, document)?;
            let stale = Numbering::of_plates(found.plates.list.len() as u32).stale_warning(path);
            self.status = format!("Saved {}", path.display());
            stale.into_iter().for_each(|warning| self.notify(Notice::warning(warning)));
            return Ok(());
        }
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
        self.command_row(ui, &[Command::FindPlates, Command::AddPlate]);
        let Some(found) = &self.plates.found else { return };
        let mut chosen = found.current;
        if ui.add(egui::Button::selectable(chosen.is_none(), "Whole model")).clicked() {
            chosen = None;
        }
        for (index, plate) in found.plates.list.iter().enumerate() {
            let is_current = found.current == Some(index);
            let options = if is_current { &self.edits.options } else { &plate.request.options };
            let title = options.style.title.clone().unwrap_or_else(|| format!("Plate {}", index + 1));
            if ui.add(egui::Button::selectable(is_current, title).truncate()).clicked() {
                chosen = Some(index);
            }
        }
        self.show_plate(chosen);
        if chosen.is_some() {
            caption_field(ui, "Plate title", &mut self.edits.options.style.title);
            ui.horizontal(|ui| {
                self.tool(ui, "Move up", Command::MovePlate(-1));
                self.tool(ui, "Move down", Command::MovePlate(1));
                self.tool(ui, "Remove", Command::RemovePlate);
            });
        }
        self.command_row(ui, &[Command::Choose(Purpose::ExportPlates)]);
    }
}
