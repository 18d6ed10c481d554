//! The flags of `mixlabel learn`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use mixlabel_core::choice;

use crate::import::FieldFilter;
use crate::learn::Design;
use crate::options::{Backend, StyleAnchor};

choice! {
    pub(super) Size {
        /// Trains in minutes on two cores
        #[default]
        Default,
        /// Li et al.'s residual blocks and sizes, for a GPU
        Paper,
    }
}

fn filter(text: &str) -> Result<FieldFilter, String> {
    let (field, glob) = text.split_once('=').ok_or("write FIELD=GLOB, like 'sheet=38*'")?;
    Ok(FieldFilter { field: field.to_owned(), glob: glob.to_owned() })
}

fn with_default(help: &str, default: impl std::fmt::Display) -> String {
    format!("{help} [default: {default}]")
}

#[derive(Debug, Subcommand)]
pub(super) enum LearnCommand {
    /// Train a style on polygons whose labels have been placed
    #[command(args_override_self = true)]
    Train(Box<TrainArgs>),
    /// Print, as JSON, how near a style comes to the given places, beside two rules
    #[command(args_override_self = true)]
    Eval(Box<EvalArgs>),
    /// Write made-up parcels with rule-made places in `centre_x`, `centre_y`, `upper_left_x` and `upper_left_y`
    Parcels(ParcelArgs),
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Examples")]
pub(super) struct ExampleArgs {
    /// The field with the x of each label, in the layer's coordinates
    #[arg(long, value_name = "FIELD")]
    pub label_x: String,
    /// The field with its y
    #[arg(long, value_name = "FIELD")]
    pub label_y: String,
    /// Use only the polygons whose field matches. Repeatable
    #[arg(long, value_name = "FIELD=GLOB", value_parser = filter)]
    pub only: Vec<FieldFilter>,
    /// Leave out the polygons whose field matches. Repeatable
    #[arg(long, value_name = "FIELD=GLOB", value_parser = filter)]
    pub except: Vec<FieldFilter>,
    /// The layer's projected system, as an EPSG code [default: as the file says]
    #[arg(long, value_name = "CODE")]
    pub crs: Option<String>,
}

#[derive(Debug, Args)]
pub(super) struct TrainArgs {
    /// GeoJSON or a Shapefile of polygons, in projected coordinates
    pub file: PathBuf,
    /// The style file, which also holds the checkpoints
    #[arg(short, long, value_name = "STYLE")]
    pub output: PathBuf,
    /// How long to train in all
    #[arg(long, value_name = "N", default_value_t = 10.0)]
    pub minutes: f64,
    /// Train for this many steps instead, which gives the same weights each time
    #[arg(long, value_name = "N", conflicts_with = "minutes")]
    pub steps: Option<u64>,
    /// Go on from the style file's last checkpoint
    #[arg(long, conflicts_with_all = ["DesignArgs", "anchor"])]
    pub resume: bool,
    /// The point of a label that the fields give [default: centre]
    #[arg(long, ignore_case = true)]
    pub anchor: Option<StyleAnchor>,
    /// Seeds the first weights and the order of the examples
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Where to train; a GPU needs a build with the feature learn-gpu
    #[arg(long, ignore_case = true, default_value = "auto")]
    pub backend: Backend,
    #[command(flatten)]
    pub examples: ExampleArgs,
    #[command(flatten)]
    pub design: DesignArgs,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Network")]
pub(super) struct DesignArgs {
    /// The values of the flags below [default: default]
    #[arg(long, ignore_case = true)]
    pub preset: Option<Size>,
    /// Map units in a pixel [default: so that the usual polygon takes 42% of a patch]
    #[arg(long, value_name = "UNITS")]
    pub resolution: Option<f64>,
    #[arg(long, value_name = "PX", help = with_default("The side of a patch", Design::QUICK.patch))]
    pub patch: Option<usize>,
    #[arg(long, value_name = "N", help = with_default("The channels of each layer", Design::QUICK.width))]
    pub width: Option<usize>,
    #[arg(long, value_name = "N", help = with_default("The halvings in an hourglass", Design::QUICK.depth))]
    pub depth: Option<usize>,
    #[arg(long, value_name = "N", help = with_default("The hourglasses", Design::QUICK.stacks))]
    pub stacks: Option<usize>,
    #[arg(long, value_name = "N", help = with_default("The patches in a step", Design::QUICK.batch))]
    pub batch: Option<usize>,
    #[arg(long, value_name = "RATE", help = with_default("The size of a step", Design::QUICK.learning_rate))]
    pub learning_rate: Option<f64>,
}

#[derive(Debug, Args)]
pub(super) struct EvalArgs {
    /// A file from `mixlabel learn train`
    pub style: PathBuf,
    /// GeoJSON or a Shapefile of polygons, in projected coordinates
    pub file: PathBuf,
    /// The greatest error, in map units, that counts as within
    #[arg(long, value_name = "UNITS", default_value_t = 1.2)]
    pub tolerance: f64,
    /// Judge only the polygons whose box is smaller than this both ways
    #[arg(long, value_name = "UNITS")]
    pub under: Option<f64>,
    /// Draw the heatmaps around six of the polygons
    #[arg(long, value_name = "FILE.png")]
    pub heatmap: Option<PathBuf>,
    #[command(flatten)]
    pub examples: ExampleArgs,
}

#[derive(Debug, Args)]
pub(super) struct ParcelArgs {
    /// The file to write
    #[arg(short, long, value_name = "FILE.geojson")]
    pub output: PathBuf,
    /// How many parcels
    #[arg(long, value_name = "N", default_value_t = 6000, value_parser = clap::value_parser!(u32).range(1..=200_000))]
    pub count: u32,
    /// Each seed gives another town
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}
