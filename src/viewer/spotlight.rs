//! "Show me this part": turns the model and makes glass of what is in the way.

use super::app::App;
use super::status::Notice;
use super::tasks::Task;
use crate::compose::Spotlight;
use crate::figure::PreparedFigure;

/// The positions of the parts that the last "Show me" took out of the way. The next one puts them back, and leaves
/// alone what the user has made glass or context.
#[derive(Default)]
pub(super) struct OutOfTheWay {
    glass: Vec<usize>,
    context: Vec<usize>,
}

impl App {
    pub fn show_me(&mut self, id: u32) {
        let Some(prepared) = self.frame.as_ref().map(|frame| frame.prepared.clone()) else { return };
        let Some(part) = prepared.part_table.position(id) else { return };
        let camera = self.edits.options.camera.clone();
        let returning = self.out_of_the_way.context.clone();
        self.stand_still();
        self.searching = Some(Task::start(&self.context, "Looking for the part".into(), move |_| {
            prepared.model_on_page()?.spotlight(part, &returning, &camera)
        }));
    }

    fn light_up(&mut self, prepared: &PreparedFigure, spotlight: Spotlight) {
        let entries = &prepared.part_table.entries;
        let last = std::mem::take(&mut self.out_of_the_way);
        self.edits.parts(last.glass.iter().map(|&part| &entries[part]), |edit| edit.glass = None);
        self.edits.parts(last.context.iter().map(|&part| &entries[part]), |edit| edit.context = None);

        let mut glass = spotlight.glass;
        glass.retain(|part| !self.edits.is_made_glass(entries[*part].id));
        self.edits.parts(glass.iter().map(|&part| &entries[part]), |edit| {
            edit.glass = Some(true);
            edit.opacity = None;
        });
        let context = spotlight.context;
        self.edits.parts(context.iter().map(|&part| &entries[part]), |edit| edit.context = Some(true));
        self.out_of_the_way = OutOfTheWay { glass, context };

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
