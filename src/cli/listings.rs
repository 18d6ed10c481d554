//! The commands that only print.

use super::Failure;
use super::args::PartsArgs;
use super::flags::read_options;
use super::terminal::{Spinner, print, prints_to_a_file, say, say_notes, say_warnings};
use crate::error::Error;
use crate::export::marked_for_excel;
use crate::figure::{Document, Situation};
use crate::gpu;
use crate::gpu::Gpu;
use crate::import::guarded;
use crate::io::clean_up_on_interrupt;
use crate::options::{GivenFlags, InputKind};
use crate::scene::PartTable;

/// For the user to fill in.
const BLANK_COLUMNS: [&str; 10] =
    ["priority", "color", "opacity", "hide", "group", "text_color", "bold", "italic", "note", "within"];

fn names_table(part_table: &PartTable) -> Result<Vec<u8>, csv::Error> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["id", "name", "text"].iter().chain(&BLANK_COLUMNS))?;
    for entry in &part_table.entries {
        let cells = [entry.id.to_string(), guarded(&entry.name), guarded(&entry.text)];
        table.write_record(cells.iter().map(String::as_str).chain(BLANK_COLUMNS.map(|_| "")))?;
    }
    Ok(table.into_inner().map_err(csv::IntoInnerError::into_error)?)
}

pub(super) fn parts(args: &PartsArgs, flags: &GivenFlags) -> Result<(), Failure> {
    let spinner = Spinner::new();
    let mut reader = spinner.reader();
    let mut options = read_options(flags, None, &args.inputs, &mut reader)?;
    options.kind = Some(InputKind::Model);
    clean_up_on_interrupt();
    let document = spinner.during("Reading", || Document::open(&options, &mut reader))?;
    say_warnings(reader.warnings.take());
    say_notes(document.notes_on_parts(&options));
    say_warnings(
        Situation { options: &options, kind: InputKind::Model, document: Some(&document) }
            .idle_warnings(flags),
    );
    let table = names_table(&document.part_table).map_err(|error| Error::Invalid(error.to_string()))?;
    // A program at the other end of a pipe would take the mark for a part of the first heading.
    print(&if prints_to_a_file() { marked_for_excel(table) } else { table })
}

pub(super) fn adapters() -> Result<(), Failure> {
    let adapters = gpu::adapters(Gpu::drivers());
    if adapters.is_empty() {
        say("no graphics adapter was found; the CPU back end needs none");
    }
    for adapter in adapters {
        // A model is drawn at two samples a pixel, with a pixel to spare for outlines.
        let side = adapter.limits().max_texture_dimension_2d / 2 - 1;
        print(
            format!("{}: models up to {side} pixels a side\n", gpu::describe(&adapter.get_info())).as_bytes(),
        )?;
    }
    Ok(())
}
