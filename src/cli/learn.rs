//! `mixlabel learn`.

use std::path::Path;

use mixlabel_core::settings::within;

use super::learn_args::{DesignArgs, EvalArgs, ExampleArgs, LearnCommand, ParcelArgs, Size, TrainArgs};
use super::terminal::{print, progress_bar, say, say_warnings};
use super::{Failure, usage};
use crate::error::{Error, Result};
use crate::export::encode_pixels;
use crate::import::ExampleOptions;
use crate::io::{Reader, Staged, check_targets, clean_up_on_interrupt, extension, write_whole};
use crate::learn::{
    Budget, Design, ParcelIndex, Predictor, Processor, Run, Style, Training, evaluate, generate_parcels,
    heatmaps,
};
use crate::picture::rasterize_to;

const PROGRESS_STEPS: u64 = 1000;

pub(super) fn run(command: &LearnCommand) -> Result<(), Failure> {
    clean_up_on_interrupt();
    match command {
        LearnCommand::Train(args) => train(args),
        LearnCommand::Eval(args) => eval(args),
        LearnCommand::Parcels(args) => parcels(args),
    }
}

fn parcels(args: &ParcelArgs) -> Result<(), Failure> {
    Staged::probe(&args.output)?;
    let town = generate_parcels(args.count as usize, args.seed);
    Ok(write_whole(&args.output, format!("{town}\n").as_bytes())?)
}

/// Also refuses an output that could not be written, before the long part.
fn read_parcels(
    path: &Path,
    args: &ExampleArgs,
    output: Option<&Path>,
    reader: &mut Reader,
) -> Result<ParcelIndex> {
    let options = ExampleOptions {
        x_field: &args.label_x,
        y_field: &args.label_y,
        only: &args.only,
        except: &args.except,
        crs: args.crs.clone(),
    };
    let examples = reader.examples(path, &options)?;
    say_warnings(reader.warnings.take());
    if let Some(output) = output {
        check_targets([output.to_owned()].into_iter(), &reader.protected())?;
        Staged::probe(output)?;
    }
    Ok(ParcelIndex::new(examples))
}

fn design(args: &DesignArgs) -> Design {
    let preset = if args.preset == Some(Size::Paper) { Design::PAPER } else { Design::QUICK };
    Design {
        resolution: args.resolution.unwrap_or(preset.resolution),
        patch: args.patch.unwrap_or(preset.patch),
        width: args.width.unwrap_or(preset.width),
        depth: args.depth.unwrap_or(preset.depth),
        stacks: args.stacks.unwrap_or(preset.stacks),
        batch: args.batch.unwrap_or(preset.batch),
        learning_rate: args.learning_rate.unwrap_or(preset.learning_rate),
        ..preset
    }
}

fn train(args: &TrainArgs) -> Result<(), Failure> {
    let mut design = design(&args.design);
    design.check().map_err(usage)?;
    within("minutes", args.minutes, 0.0, 1e6).map_err(usage)?;
    let resumed = if args.resume { Some(Style::read(&args.output, &mut Reader::default())?) } else { None };
    let processor = Processor::of(args.backend)?;
    let parcels = read_parcels(&args.file, &args.examples, Some(&args.output), &mut Reader::default())?;
    let training = Training::new(&parcels).map_err(|cause| Error::file(&args.file, cause))?;
    if training.outside > 0 {
        say(format_args!(
            "warning: {}: {} labels lie outside their polygons, and are not learned from",
            args.file.display(),
            training.outside
        ));
    }
    if args.design.resolution.is_none() && args.design.preset != Some(Size::Paper) {
        design.resolution = training.resolution(design.patch);
        design.check()?;
    }
    let mut style =
        resumed.unwrap_or_else(|| Style::untrained(design, args.anchor.unwrap_or_default(), args.seed));
    let budget = args.steps.map_or(Budget::Seconds(args.minutes * 60.0), Budget::Steps);
    let run = Run { path: &args.output, budget, processor, seed: args.seed };
    let bar = progress_bar(PROGRESS_STEPS, "{wide_bar} {percent}%, {eta} left, {msg}");
    let outcome = training.run(&mut style, &run, &|share, error| {
        bar.set_position((share * PROGRESS_STEPS as f64) as u64);
        bar.set_message(format!("validation error {error:.2}"));
    });
    bar.finish_and_clear();
    let verdict = outcome?;
    say(format_args!(
        "{}: {} steps in {:.0} s on {} polygons; on {} others, the network has a mean error of {:.2} and the shifted centroid of {:.2}, so the style uses {}",
        args.output.display(),
        style.steps,
        style.seconds,
        training.taught.len(),
        training.held_out.len(),
        verdict.network,
        verdict.shifted_centroid,
        match verdict.better {
            Predictor::Network => "the network",
            Predictor::ShiftedCentroid => "the shifted centroid, which the network does not clearly beat",
        }
    ));
    Ok(())
}

fn eval(args: &EvalArgs) -> Result<(), Failure> {
    within("tolerance", args.tolerance, 0.0, 1e9).map_err(usage)?;
    if let Some(path) = &args.heatmap
        && extension(path) != "png"
    {
        return Err(usage(format_args!("{}: the heatmap is a PNG; end its name in .png", path.display())));
    }
    let reader = &mut Reader::default();
    let style = Style::read(&args.style, reader)?;
    let parcels = read_parcels(&args.file, &args.examples, args.heatmap.as_deref(), reader)?;
    let mut examples = parcels.examples();
    if let Some(limit) = args.under {
        examples.retain(|parcel| parcel.polygon.across() < limit);
    }
    if examples.is_empty() {
        return Err(Error::file(&args.file, "no polygon is smaller than --under").into());
    }
    if let Some(path) = &args.heatmap
        && let picture = heatmaps(&style, &parcels, &examples)
        && let Some(pixels) = rasterize_to(&picture, picture.size)
    {
        write_whole(path, &encode_pixels(&pixels).map_err(|cause| Error::file(path, cause))?)?;
    }
    print(format!("{:#}\n", evaluate(&style, &parcels, &examples, args.tolerance)).as_bytes())
}
