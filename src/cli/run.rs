//! The commands that make a figure.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::{FigureArgs, OrbitArgs, SeriesArgs};
use super::flags::read_options;
use super::report::Report;
use super::terminal::{Spinner, progress_bar, say, say_notes, say_warnings};
use super::{Failure, plates, usage};
use crate::error::Result;
use crate::export::{Exporter, Numbering, Output, is_numbered};
use crate::figure::{Document, Orbit, Pipeline, Schedule, Sequence, Series, Situation, Workload};
use crate::io::{Staged, check_targets, clean_up_on_interrupt, write_whole};
use crate::options::{GivenFlags, InputKind, Options};

/// Refuses what is wrong with the command line, before any input is read.
fn check_usage(kind: InputKind, options: &Options, args: &FigureArgs) -> Result<(), Failure> {
    let chart = &options.chart;
    let lacks_a_column = chart.x.is_none() || chart.y.is_none() || chart.label.is_none();
    if kind == InputKind::Chart && args.settings.file().is_none() && lacks_a_column {
        return Err(usage("a chart needs --x, --y and --label, each with the name of a column"));
    }
    if options.inputs.is_empty() {
        return Err(usage("no input was given, and the settings file names none"));
    }
    if args.ids.is_some() && !kind.has_ids() {
        return Err(usage("a map or a drawing has no id image; leave out --ids"));
    }
    Ok(())
}

/// Adds an output that ends in `ending` if none was asked for, and makes sure that the records can be written.
fn settle_outputs(
    outputs: &mut Vec<Output>,
    args: &FigureArgs,
    document: &Document,
    ending: &str,
) -> Result<()> {
    let records: Vec<&PathBuf> = args.timings.iter().chain(&args.save_config).collect();
    if outputs.is_empty() && records.is_empty() {
        let name = format!("{}-{ending}", document.title);
        say(format_args!("note: no -o was given, so the figure goes to {name}"));
        outputs.push(Output::new(name.as_ref(), 1)?);
    }
    let paths = outputs.iter().map(|output| &output.path).chain(records.iter().copied());
    check_targets(paths.cloned(), &document.protected)?;
    records.into_iter().try_for_each(|path| Staged::probe(path))
}

/// Gives the warnings and the notes that are known before the first figure.
fn say_preliminaries(pipeline: &mut Pipeline, notes: Vec<String>, flags: &GivenFlags) {
    say_notes(pipeline.take_backend_note());
    say_warnings(pipeline.take_warnings());
    say_notes(notes);
    let document = pipeline.document();
    let situation =
        Situation { options: pipeline.options(), kind: document.subject.kind(), document: Some(document) };
    say_warnings(situation.idle_warnings(flags));
}

/// Writes the figures and their timings, and returns what there is to say about them.
pub(super) fn write_figures(
    sequence: &mut Sequence,
    exporter: &mut Exporter,
    timings: Option<&Path>,
    spinner: &Spinner,
) -> Result<Report> {
    let count = sequence.count();
    let progress = match sequence.series {
        Series::Plates(_) => progress_bar(count.into(), "{wide_bar} plate {pos} of {len}"),
        _ if count > 1 => progress_bar(count.into(), "{wide_bar} frame {pos} of {len}, {eta} left"),
        _ => indicatif::ProgressBar::hidden(),
    };
    let mut report = Report::new(timings.is_some(), exporter.has_pages());
    let schedule = if timings.is_some() { Schedule::InTurn } else { Schedule::Overlapped };
    let mut spinning = Some(spinner.start("Drawing and labeling"));
    let outcome = sequence.run(schedule, |figure| {
        // With several figures, the bar takes over.
        if count > 1 {
            spinning = None;
        }
        report.add(figure);
        progress.inc(1);
        exporter.add(figure)
    });
    drop(spinning);
    progress.finish_and_clear();
    say_notes(sequence.pipeline.take_backend_note());
    outcome?;
    say_warnings(exporter.stale_warnings());
    if let Some(path) = timings {
        write_whole(path, report.timings_file(sequence.pipeline.gpu()).as_bytes())?;
    }
    Ok(report)
}

/// Saves the settings of each plate if `path` is numbered, or else those from which the figures were made.
fn save_settings(path: &Path, sequence: &Sequence) -> Result<()> {
    match &sequence.series {
        Series::Plates(plates) if is_numbered(path) => {
            plates.save_settings(path, sequence.pipeline.document())?;
            say_warnings(sequence.series.numbering().stale_warning(path));
            Ok(())
        }
        _ => write_whole(path, sequence.pipeline.options().to_toml(path)?.as_bytes()),
    }
}

pub(super) fn still(
    kind: InputKind,
    inputs: &[PathBuf],
    flags: &GivenFlags,
    args: &FigureArgs,
) -> Result<(), Failure> {
    make(kind, inputs, flags, args, &SeriesArgs::default())
}

pub(super) fn make(
    kind: InputKind,
    inputs: &[PathBuf],
    flags: &GivenFlags,
    args: &FigureArgs,
    wanted: &SeriesArgs,
) -> Result<(), Failure> {
    let spinner = Spinner::new();
    let mut reader = spinner.reader();
    say_warnings(args.settings.warning());
    let mut options = read_options(flags, args.settings.file(), inputs, &mut reader)?;
    options.kind = Some(kind);
    check_usage(kind, &options, args)?;
    let OrbitArgs { orbit, sweep, play, fps } = wanted.orbit;
    let orbit = orbit.map(|frames| Orbit::new(frames, sweep, fps)).transpose().map_err(usage)?;
    let mut series = orbit.map_or(Series::Still, Series::Orbit);
    // Plates can be chosen, and the frames of a movement counted, only once the model is read.
    let wants_plates = wanted.plates.plates;
    let figures = args
        .outputs
        .iter()
        .map(|path| if wants_plates { Output::for_plates(path) } else { series.output(path) });
    let outputs: Result<Vec<Output>> = figures.chain(args.ids.as_deref().map(Output::ids)).collect();
    let mut outputs = outputs.map_err(usage)?;
    let (workload, ending) = if wants_plates {
        (Workload::ManyFigures, "plates.pdf")
    } else if play || series.count() > 1 {
        (Workload::ManyFigures, "labeled.gif")
    } else {
        (Workload::OneFigure, "labeled.png")
    };

    if kind == InputKind::Model && !wants_plates {
        outputs.iter().try_for_each(|output| output.check_live(&options))?;
    }
    options.check_page()?;
    clean_up_on_interrupt();
    let mut pipeline = spinner.during("Reading", || Pipeline::read(options, None, reader, workload))?;
    let document = pipeline.document().clone();
    if play {
        series = Series::Play(spinner.during("Preparing the figure", || pipeline.play(orbit, fps))?);
        args.outputs.iter().try_for_each(|path| series.output(path).map(drop)).map_err(usage)?;
        say_warnings(flags.has("time").then(|| "--time has no effect: --play shows every time".into()));
    }
    settle_outputs(&mut outputs, args, &document, ending)?;
    Exporter::probe(&outputs, if wants_plates { Numbering::of_plates(1) } else { series.numbering() })?;
    let prepared = spinner.during("Preparing the figure", || pipeline.prepare(series.moment(0)))?;
    let notes = if wants_plates { document.notes(pipeline.options()) } else { prepared.notes() };
    say_preliminaries(&mut pipeline, notes, flags);
    say_notes(outputs.iter().filter_map(|output| output.note(&document.subject)));
    if wants_plates {
        series = Series::Plates(Arc::new(plates::choose(&mut pipeline, &wanted.plates, flags)?));
        check_targets(
            args.save_config.iter().flat_map(|path| series.numbering().paths(path)),
            &document.protected,
        )?;
    }
    let mut exporter = Exporter::new(&outputs, series.clone(), &document.protected)?;
    // In a movement, the pace also decides which poses the frames have.
    if fps.is_some() && !play && !exporter.has_animation() {
        say_warnings(vec!["--fps has no effect: no output is an animation".into()]);
    }
    say_warnings(exporter.warning_on_live(pipeline.options()));

    let mut sequence = Sequence::new(pipeline, series);
    let report = write_figures(&mut sequence, &mut exporter, args.timings.as_deref(), &spinner)?;
    say_notes(exporter.note_on_key(sequence.pipeline.options()));
    if let Some(path) = &args.save_config {
        save_settings(path, &sequence)?;
    }
    match &sequence.series {
        Series::Plates(plates) => plates::conclude(plates, &sequence.pipeline, args.strict),
        _ => report.conclude(&sequence.pipeline, args.strict),
    }
}
