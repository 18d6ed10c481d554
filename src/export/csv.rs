//! The parts list and the named points, as tables.

use std::io::Write;

use super::Rendition;
use super::formats::{Animation, Sink};
use crate::error::cause_of;
use crate::figure::Index;
use crate::import::guarded;
use crate::paint::legend::parts_list;

/// Without this mark, Excel reads UTF-8 in the system's code page.
const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Marks a table as UTF-8, unless it is plain ASCII.
pub(crate) fn marked_for_excel(table: Vec<u8>) -> Vec<u8> {
    if table.is_ascii() { table } else { [UTF_8_MARK, &table].concat() }
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let figure = rendition.figure;
    let mut table = csv::Writer::from_writer(Vec::new());
    let own_columns = rendition.options().own_columns();
    let headings = ["item", "name", "quantity", "shown"].iter().chain(&own_columns);
    table.write_record(headings.map(|heading| guarded(heading))).map_err(cause_of)?;
    for part in parts_list(figure.frame.prepared.page(), &figure.layout, &figure.numbers) {
        let shown = if part.label.is_some() { "yes" } else { "no" };
        let usual = [part.item.to_string(), guarded(&part.name), part.quantity.to_string(), shown.to_owned()];
        let own = (0..own_columns.len()).map(|column| guarded(part.cell(column)));
        table.write_record(usual.into_iter().chain(own)).map_err(cause_of)?;
    }
    table.into_inner().map(marked_for_excel).map_err(cause_of)
}

/// The points that are not hidden, as the setting `points` reads them.
#[cfg(feature = "viewer")]
pub(crate) fn points_table(prepared: &crate::figure::PreparedFigure) -> Result<Vec<u8>, String> {
    let mut table = csv::Writer::from_writer(Vec::new());
    for (row, entry) in prepared.part_table.points().iter().filter(|entry| !entry.hidden).enumerate() {
        let coordinates = prepared.coordinates(entry);
        if row == 0 {
            table.write_record(&["name", "x", "y", "z"][..=coordinates.len()]).map_err(cause_of)?;
        }
        let name = guarded(if entry.is_renamed { &entry.text } else { &entry.name });
        table
            .write_record([name].into_iter().chain(coordinates.iter().map(f64::to_string)))
            .map_err(cause_of)?;
    }
    table.into_inner().map(marked_for_excel).map_err(cause_of)
}

/// One list for a set of plates, with a line for each name.
struct Catalogue<'a> {
    sink: Sink<'a>,
    index: Index,
}

pub(super) fn start_book(sink: Sink<'_>, index: Index) -> Box<dyn Animation + '_> {
    Box::new(Catalogue { sink, index })
}

impl Animation for Catalogue<'_> {
    fn add(&mut self, rendition: &Rendition) -> Result<(), String> {
        self.index.add(rendition.figure);
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<(), String> {
        // A group is no item, unless it has a balloon.
        self.index.named.retain(|entry| !entry.is_group || entry.number.is_some());
        self.index.named.sort_by_key(|entry| entry.number);
        let mut table = csv::Writer::from_writer(Vec::new());
        table.write_record(["item", "name", "quantity", "plates"]).map_err(cause_of)?;
        for (position, entry) in (1..).zip(&self.index.named) {
            let plates: Vec<String> = entry.plates.iter().map(usize::to_string).collect();
            let item = entry.number.unwrap_or(position).to_string();
            table
                .write_record([item, guarded(&entry.name), entry.quantity.to_string(), plates.join(" ")])
                .map_err(cause_of)?;
        }
        let bytes = marked_for_excel(table.into_inner().map_err(cause_of)?);
        self.sink.write_all(&bytes).and_then(|()| self.sink.flush()).map_err(cause_of)
    }
}
