//! Adds, moves and deletes named points.

use std::path::Path;

use glam::{DVec3, Vec2};

use super::app::App;
use super::navigation::Navigator;
use crate::error::{Error, Result};
use crate::export::points_table;
use crate::figure::Frame;
use crate::io::{check_targets, write_whole};
use crate::options::OwnPoint;
use crate::scene::PartEntry;

/// A position that was clicked keeps this many digits of the subject's size.
const DIGITS: i32 = 5;

/// What shows at a pixel, with no more digits than mean anything.
pub(super) fn clicked_position(frame: &Frame, pixel: Vec2) -> Option<DVec3> {
    let size =
        frame.model_view().map_or(frame.picture.size.max_element().into(), |view| view.pose.model.radius);
    let steps = 10.0_f64.powi(DIGITS - size.log10().floor() as i32);
    Some((frame.position_at(pixel)? * steps).round() / steps)
}

impl App {
    pub fn has_points(&self) -> bool {
        self.part_table().points().iter().any(|entry| !entry.hidden)
    }

    /// Where a point is among those of the settings, unless it is from a file.
    fn own_point(&self, id: u32) -> Option<usize> {
        let last_of_files = self.document.as_ref()?.part_table.entries.last().map_or(0, |entry| entry.id);
        Some(id.checked_sub(last_of_files + 1)? as usize)
            .filter(|&index| index < self.edits.options.own_points.len())
    }

    /// A camera that was chosen or fitted again would move the surface from under the pointer.
    pub fn hold_camera(&mut self, frame: &Frame) {
        Navigator { options: &mut self.edits.options, frame }.make_exact();
        self.stand_still();
    }

    pub fn add_point(&mut self, name: &str, position: DVec3) {
        if !name.trim().is_empty() {
            let point = OwnPoint { name: name.trim().to_owned(), position: position.into() };
            self.edits.options.own_points.push(point);
            // It may lie too near an edge to get a label in a layout that goes on from the last.
            self.restarts += 1;
        }
    }

    /// Puts a point on what shows at the pointer. Beside the subject, it stays where it was last.
    pub fn drag_point(&mut self, entry: &PartEntry, pointer: Vec2, frame: &Frame) {
        let Some(position) = clicked_position(frame, pointer) else { return };
        self.hold_camera(frame);
        match self.own_point(entry.id) {
            Some(index) => self.edits.options.own_points[index].position = position.into(),
            None => self.edits.parts([entry], |edit| edit.position = Some(position.into())),
        }
    }

    /// A point from a file is only hidden, since its file is not changed.
    pub fn delete_points(&mut self, entries: &[&PartEntry]) {
        for &entry in entries.iter().rev().filter(|entry| entry.is_point()) {
            self.edits.unpin(|id| id == entry.id);
            let Some(index) = self.own_point(entry.id) else {
                self.edits.parts([entry], |edit| edit.hide = Some(true));
                continue;
            };
            let options = &mut self.edits.options;
            options.own_points.remove(index);
            options.parts.retain(|edit| edit.id != Some(entry.id));
            // The later points move up by one id.
            let of_edits = options.parts.iter_mut().filter_map(|edit| edit.id.as_mut());
            for id in of_edits.chain(options.pinned.iter_mut().map(|pin| &mut pin.label.id)) {
                *id -= u32::from(*id > entry.id);
            }
        }
        self.selection.clear();
    }

    pub fn export_points(&mut self, path: &Path) -> Result<()> {
        let prepared = &self.figure_to("export")?.frame.prepared;
        check_targets([path.to_owned()].into_iter(), &prepared.document.protected)?;
        write_whole(path, &points_table(prepared).map_err(|cause| Error::file(path, cause))?)?;
        self.status = format!("Exported {}", path.display());
        Ok(())
    }
}
