//! The commands that only print.

use super::args::PartsArgs;
use super::{Failure, print, say, say_warnings};
use crate::error::Error;
use crate::gpu::{self, Gpu};
use crate::import::{ModelOptions, Reader, guarded};
use crate::scene::Roster;

pub(super) fn parts(args: &PartsArgs) -> Result<(), Failure> {
    let (mut reader, mut options) = (Reader::default(), ModelOptions::default());
    args.import.apply(&mut options);
    let model = reader.model(&args.inputs, &options, &|_| {})?;
    say_warnings(&mut reader.warnings);
    let roster = Roster::of_names(model.parts.iter().map(|part| part.name.as_str()));
    let mut table = csv::Writer::from_writer(Vec::new());
    let failed = |error: &dyn std::fmt::Display| Error::Invalid(error.to_string());
    table
        .write_record(["id", "name", "text", "priority", "color", "opacity", "hide"])
        .map_err(|error| failed(&error))?;
    for entry in &roster.entries {
        table
            .write_record([
                &entry.id.to_string(),
                &guarded(&entry.name),
                &guarded(&entry.text),
                "",
                "",
                "",
                "",
            ])
            .map_err(|error| failed(&error))?;
    }
    print(&table.into_inner().map_err(|error| failed(&error))?)
}

pub(super) fn adapters() -> Result<(), Failure> {
    let adapters = gpu::adapters(Gpu::drivers());
    if adapters.is_empty() {
        say("no graphics adapter was found; the CPU back end needs none");
    }
    adapters.iter().try_for_each(|adapter| {
        let (info, side) = (adapter.get_info(), adapter.limits().max_texture_dimension_2d / 2 - 1);
        print(format!("{}: models up to {side} pixels a side\n", gpu::describe(&info)).as_bytes())
    })
}
