//! `mixlabel book`.

use super::args::BookArgs;
use super::flags::read_options;
use super::run::write_figures;
use super::terminal::{Spinner, say, say_notes, say_warnings};
use super::{Failure, usage};
use crate::error::Result;
use crate::export::{Exporter, Output};
use crate::figure::Sequence;
use crate::io::{clean_up_on_interrupt, expand_wildcards};
use crate::options::GivenFlags;

pub(super) fn run(args: &BookArgs, flags: &GivenFlags) -> Result<(), Failure> {
    let outputs: Result<Vec<Output>> = args.outputs.iter().map(|path| Output::for_plates(path)).collect();
    let outputs = outputs.map_err(usage)?;
    let spinner = Spinner::new();
    let mut reader = spinner.reader();
    let mut figures = Vec::new();
    for path in args.figures.iter().flat_map(|path| expand_wildcards(path)) {
        let options = read_options(flags, Some(&path), &[], &mut reader)?;
        figures.push((path, options));
    }
    clean_up_on_interrupt();
    let mut sequence =
        spinner.during("Reading", || Sequence::of_saved(figures, args.title.clone(), reader))?;
    let mut exporter =
        Exporter::new(&outputs, sequence.series.clone(), &sequence.pipeline.document().protected)?;
    write_figures(&mut sequence, &mut exporter, None, &spinner)?;
    say_notes(exporter.note_on_key(sequence.pipeline.options()));
    say_warnings(sequence.take_warnings());
    let count = sequence.count();
    say(format_args!("{count} plate{} joined", if count == 1 { "" } else { "s" }));
    Ok(())
}
