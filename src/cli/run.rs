//! The commands that make a figure.

use std::path::PathBuf;

use super::args::{FigureArgs, OrbitArgs};
use super::flags::GivenFlags;
use super::report::Report;
use super::terminal::{progress_bar, say, say_notes, say_warnings};
use super::{Failure, usage};
use crate::error::Result;
use crate::export::{DEFAULT_FPS, Exporter, Output};
use crate::figure::{Document, Orbit, Pipeline, Schedule, Situation};
use crate::io::{Reader, Staged, check_targets, clean_up_on_interrupt, write_whole};
use crate::options::{InputKind, Options, within};

const MAX_SWEEP: f64 = 1e6;

pub(super) fn still(
    kind: InputKind,
    inputs: &[PathBuf],
    flags: &GivenFlags,
    args: &FigureArgs,
) -> Result<(), Failure> {
    make(kind, inputs, flags, args, &OrbitArgs::default())
}

/// Refuses what is wrong with the command line, before any input is read.
fn check_usage(kind: InputKind, options: &Options, args: &FigureArgs) -> Result<(), Failure> {
    let chart = &options.chart;
    let lacks_a_column = chart.x.is_none() || chart.y.is_none() || chart.label.is_none();
    if kind == InputKind::Chart && args.settings.config.is_none() && lacks_a_column {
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

fn outputs(args: &FigureArgs, frames: u32) -> Result<Vec<Output>> {
    let figures = args.outputs.iter().map(|path| Output::new(path, frames));
    figures.chain(args.ids.as_deref().map(Output::ids)).collect()
}

/// Makes sure that every file can be written before the work begins.
fn exporter(
    mut outputs: Vec<Output>,
    args: &FigureArgs,
    document: &Document,
    frames: u32,
    fps: u16,
) -> Result<Exporter> {
    let records: Vec<&PathBuf> = args.timings.iter().chain(&args.save_config).collect();
    if outputs.is_empty() && records.is_empty() {
        let name = format!("{}-labeled.{}", document.title, if frames > 1 { "gif" } else { "png" });
        say(format_args!("note: no -o was given, so the figure goes to {name}"));
        outputs.push(Output::new(name.as_ref(), frames)?);
    }
    let paths = outputs.iter().map(|output| &output.path).chain(records.iter().copied());
    check_targets(paths.cloned(), &document.sources)?;
    for path in records {
        Staged::probe(path)?;
    }
    Exporter::new(&outputs, frames, fps, &document.sources)
}

pub(super) fn make(
    kind: InputKind,
    inputs: &[PathBuf],
    flags: &GivenFlags,
    args: &FigureArgs,
    turning: &OrbitArgs,
) -> Result<(), Failure> {
    let mut reader = Reader::default();
    let mut options = flags.options(args.settings.config.as_deref(), inputs, &mut reader)?;
    options.kind = Some(kind);
    check_usage(kind, &options, args)?;
    let sweep = turning.sweep.unwrap_or(Orbit::FULL_TURN);
    within("sweep", sweep, -MAX_SWEEP, MAX_SWEEP).map_err(usage)?;
    let orbit = turning.orbit.map(|frames| Orbit { frames, sweep });
    let frames = turning.orbit.unwrap_or(1);
    let outputs = outputs(args, frames).map_err(usage)?;
    options.check_page()?;
    clean_up_on_interrupt();

    let mut pipeline = Pipeline::read(options, None, reader)?;
    let mut exporter =
        exporter(outputs, args, pipeline.document(), frames, turning.fps.unwrap_or(DEFAULT_FPS))?;
    pipeline.prepare_for(orbit)?;
    say_warnings(pipeline.take_warnings());
    say_notes(pipeline.document().notes(pipeline.options()));
    flags.warn_of_idle(Situation { options: pipeline.options(), kind, document: Some(pipeline.document()) });
    if turning.fps.is_some() && !exporter.has_animation() {
        say_warnings(vec!["--fps has no effect: no output is an animation".into()]);
    }

    let progress = if frames > 1 {
        progress_bar(frames.into(), "{wide_bar} frame {pos} of {len}, {eta} left")
    } else {
        indicatif::ProgressBar::hidden()
    };
    let mut report = Report::new(args.timings.is_some());
    let schedule = if args.timings.is_some() { Schedule::InTurn } else { Schedule::Overlapped };
    let outcome = pipeline.run(orbit, schedule, |figure| {
        report.add(figure);
        progress.inc(1);
        exporter.add(figure)
    });
    progress.finish_and_clear();
    outcome?;

    if let Some(path) = &args.timings {
        write_whole(path, report.timings_file(pipeline.gpu()).as_bytes())?;
    }
    if let Some(path) = &args.save_config {
        write_whole(path, pipeline.options().to_toml(path)?.as_bytes())?;
    }
    report.conclude(&pipeline, args.strict)
}
