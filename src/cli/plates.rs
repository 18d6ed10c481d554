//! What the command line says while it chooses plates, and afterwards.

use super::Failure;
use super::args::PlateArgs;
use super::report::{Report, listed};
use super::terminal::{progress_bar, say, say_warnings};
use crate::compose::{DEFAULT_PER_PLATE, Plates};
use crate::error::Result;
use crate::figure::Pipeline;
use crate::options::GivenFlags;

/// Each plate decides these for itself.
const OVERRULED_FLAGS: [&str; 12] = [
    "azimuth",
    "elevation",
    "view",
    "zoom",
    "eye",
    "target",
    "camera",
    "pins",
    "reveal",
    "focus",
    "detail",
    "inset",
];
const PROGRESS_STEPS: f32 = 100.0;
/// A warning names at most this many parts.
const MAX_NAMES: usize = 20;

pub(super) fn choose(pipeline: &mut Pipeline, args: &PlateArgs, flags: &GivenFlags) -> Result<Plates> {
    let overruled = OVERRULED_FLAGS.iter().filter(|flag| flags.has(flag));
    say_warnings(
        overruled.map(|flag| format!("--{flag} has no effect: each plate has its own view and labels")),
    );
    let per_plate = args.per_plate.map_or(DEFAULT_PER_PLATE, usize::from);
    let progress = progress_bar(PROGRESS_STEPS as u64, "{wide_bar} choosing plates, {percent}% of the parts");
    let plates = pipeline.choose_plates(per_plate, &|share| {
        progress.set_position((share * PROGRESS_STEPS) as u64);
        Ok(())
    });
    progress.finish_and_clear();
    plates
}

pub(super) fn conclude(plates: &Plates, pipeline: &Pipeline, is_strict: bool) -> Result<(), Failure> {
    // Hundreds of specks may have one reason.
    let runs = plates.unshown.chunk_by(|a, b| a.reason == b.reason);
    let causes = runs.flat_map(|run| {
        let others = run[1..].iter().map(|part| format!("{} (likewise)", part.name));
        [format!("{} ({})", run[0].name, run[0].reason)].into_iter().chain(others)
    });
    let causes: Vec<String> = causes.collect();
    let unshown = (!causes.is_empty())
        .then(|| format!("no plate can show {}", listed(causes.iter().map(String::as_str), MAX_NAMES)));
    if !is_strict {
        say_warnings(unshown.clone());
    }
    let count = plates.list.len();
    say(format_args!(
        "{}: {count} plate{} for {} of its {} parts{}",
        pipeline.document().title,
        if count == 1 { "" } else { "s" },
        plates.named_parts,
        pipeline.document().part_table.entries.len() + pipeline.options().own_points.len(),
        Report::backend_note(pipeline)
    ));
    match unshown {
        Some(message) if is_strict => Err(Failure::Crowded(message)),
        _ => Ok(()),
    }
}
