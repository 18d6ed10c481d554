//! `mixlabel learn`.

use std::path::Path;

use super::learn_args::{DesignArgs, EvalArgs, ExampleArgs, LearnCommand, Size, TrainArgs};
use super::run::usage;
use super::{Failure, print, progress_bar, say, say_warnings};
use crate::error::{Error, Result};
use crate::export::{Staged, check_targets, clean_up_on_interrupt, png, rasterize, write_whole};
use crate::import::{ExampleOptions, Reader, extension};
use crate::learn::{Budget, Design, Estate, Processor, Style, Training, evaluate, heatmaps, parcels};
use crate::settings::within;

pub(super) fn run(command: &LearnCommand) -> Result<(), Failure> {
    clean_up_on_interrupt();
    match command {
        LearnCommand::Train(args) => train(args),
        LearnCommand::Eval(args) => eval(args),
        LearnCommand::Parcels(args) => {
            Staged::new(&args.output)?;
            Ok(write_whole(
                &args.output,
                format!("{}\n", parcels(args.count as usize, args.seed)).as_bytes(),
            )?)
        }
    }
}

/// Also refuses an output that could not be written, before the long part.
fn estate(path: &Path, args: &ExampleArgs, output: Option<&Path>, reader: &mut Reader) -> Result<Estate> {
    let options = ExampleOptions {
        fields: [&args.label_x, &args.label_y],
        only: &args.only,
        except: &args.except,
        crs: args.crs.clone(),
    };
    let examples = reader.examples(path, &options)?;
    say_warnings(&mut reader.warnings);
    check_targets(output.map(Path::to_owned).into_iter(), &reader.opened)?;
    output.map(Staged::new).transpose()?;
    Ok(Estate::new(examples))
}

fn design(args: &DesignArgs) -> Design {
    let mut design = if args.preset == Some(Size::Paper) { Design::PAPER } else { Design::QUICK };
    take!(args => design; resolution, patch, width, depth, stacks, batch, learning_rate);
    design
}

fn train(args: &TrainArgs) -> Result<(), Failure> {
    let mut design = design(&args.design);
    design.check().and_then(|()| within("minutes", args.minutes, 0.0, 1e6)).map_err(usage)?;
    let resumed = args.resume.then(|| Style::read(&args.output, &mut Reader::default())).transpose()?;
    let (processor, reader) = (Processor::of(args.backend)?, &mut Reader::default());
    let estate = estate(&args.file, &args.examples, Some(&args.output), reader)?;
    let training = Training::new(&estate).map_err(|cause| Error::file(&args.file, cause))?;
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
    let bar = progress_bar(1000, "{wide_bar} {percent}%, {eta} left, {msg}");
    let outcome = training.run(&mut style, &args.output, budget, (processor, args.seed), &|share, error| {
        bar.set_position((share * 1e3) as u64);
        bar.set_message(format!("validation error {error:.2}"));
    });
    bar.finish_and_clear();
    say(format_args!(
        "{}: {} steps in {:.0} s on {} polygons; a mean error of {:.2} on {} others",
        args.output.display(),
        style.steps,
        style.seconds,
        training.taught.len(),
        outcome?,
        training.held_out.len()
    ));
    Ok(())
}

fn eval(args: &EvalArgs) -> Result<(), Failure> {
    within("tolerance", args.tolerance, 0.0, 1e9).map_err(usage)?;
    if let Some(path) = args.heatmap.as_ref().filter(|path| extension(path) != "png") {
        return Err(usage(format_args!("{}: the heatmap is a PNG; end its name in .png", path.display())));
    }
    let reader = &mut Reader::default();
    let style = Style::read(&args.style, reader)?;
    let estate = estate(&args.file, &args.examples, args.heatmap.as_deref(), reader)?;
    let mut examples = estate.examples();
    examples.retain(|&index| args.under.is_none_or(|most| estate.parcels[index].lot.across() < most));
    if examples.is_empty() {
        return Err(Error::file(&args.file, "no polygon is smaller than --under").into());
    }
    if let Some((path, pixels)) = args
        .heatmap
        .as_ref()
        .and_then(|path| Some((path, rasterize(&heatmaps(&style, &estate, &examples), 1.0)?)))
    {
        write_whole(path, &png(&pixels).map_err(|cause| Error::file(path, cause))?)?;
    }
    print(format!("{:#}\n", evaluate(&style, &estate, &examples, args.tolerance)).as_bytes())
}
