//! "Show me this part": turns the model and makes glass of what is in the way.

use super::app::App;
use super::status::Notice;
use super::tasks::Task;
use crate::figure::{PreparedFigure, Spotlight};

impl App {
    pub fn show_me(&mut self, id: u32) {
        let Some(prepared) = self.frame.as_ref().map(|frame| frame.prepared.clone()) else { return };
        let Some(part) = prepared.part_table.position(id) else { return };
        let camera = self.edits.options.camera.clone();
        self.turntable = false;
        self.searching = Some(Task::start(&self.context, "Looking for the part".into(), move |_| {
            prepared.spotlight(part, &camera)
        }));
    }

    fn light_up(&mut self, prepared: &PreparedFigure, spotlight: Spotlight) {
        let entries = &prepared.part_table.entries;
        // The glass of the last part that was shown is not needed for this one.
        for edit in &mut self.edits.options.parts {
            edit.glass = None;
        }
        self.edits.parts(spotlight.glass.iter().map(|&part| &entries[part]), |edit| {
            edit.glass = Some(true);
            edit.opacity = None;
        });
        self.edits
            .parts(spotlight.context.iter().map(|&part| &entries[part]), |edit| edit.context = Some(true));
        self.edits.parts([&entries[spotlight.part]], |edit| {
            edit.hide = Some(false);
            edit.context = Some(false);
            edit.label = Some(true);
            // Revealing leaves a part with an opacity alone.
            edit.opacity = Some(1.0);
        });
        self.edits.options.camera = spotlight.camera;
    }

    pub fn receive_spotlight(&mut self) {
        match (Task::finished(&mut self.searching), self.frame.clone()) {
            (Some(Ok(spotlight)), Some(frame)) => self.light_up(&frame.prepared, spotlight),
            (Some(Err(error)), _) => self.notify(Notice::error(error)),
            _ => {}
        }
    }
}
