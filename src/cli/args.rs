//! The commands, and the flags that are not settings.

use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, Parser, Subcommand};

use super::flags::with_settings;
use crate::compose::{DEFAULT_PER_PLATE, MAX_PER_PLATE};
use crate::export::{FRAME_PLACEHOLDER, output_format_list};
use crate::figure::{DEFAULT_FPS, MAX_FPS, Orbit};
use crate::import::input_format_list;
use crate::io::DEMO_PREFIX;
use crate::options::InputKind;

const MAX_FRAMES: i64 = Orbit::MAX_FRAMES as i64;

/// The whole command line, with the flags of the settings.
pub(super) fn command() -> clap::Command {
    Cli::command().mut_subcommands(with_settings)
}

/// Labels 3D models: inside a part where the name fits, outside with a leader where it does not.
#[derive(Debug, Parser)]
#[command(
    name = "mixlabel",
    version,
    max_term_width = 110,
    after_help = "Try: mixlabel model demo:gearbox -o gearbox.png"
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Open the viewer; with no input, on a demo
    #[cfg(feature = "viewer")]
    #[command(allow_negative_numbers = true, args_override_self = true)]
    View(ViewArgs),
    /// Label a 3D model
    #[command(allow_negative_numbers = true, args_override_self = true)]
    Model(ModelArgs),
    /// Label the regions of a segmentation, or of one slice of a volume
    #[command(args_override_self = true)]
    Image(ImageArgs),
    /// Draw and label a scatter or bubble chart
    #[command(args_override_self = true)]
    Chart(ChartArgs),
    /// Draw and label a map of points, lines and polygons
    #[command(args_override_self = true)]
    Map(MapArgs),
    /// Put callouts on a technical drawing, clear of its lines
    #[command(args_override_self = true)]
    Drawing(DrawingArgs),
    /// Join saved figures into one PDF or web page, with an index
    #[command(args_override_self = true)]
    Book(BookArgs),
    /// Learn a house style of polygon labels from examples
    #[cfg(feature = "learn")]
    #[command(subcommand)]
    Learn(super::learn_args::LearnCommand),
    #[cfg(not(feature = "learn"))]
    #[command(hide = true, disable_help_flag = true)]
    Learn {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<std::ffi::OsString>,
    },
    /// Print a model's parts as a names table (CSV), ready to edit
    Parts(PartsArgs),
    /// Time each stage on this machine, on a short orbit of a model
    #[command(allow_negative_numbers = true, args_override_self = true)]
    Bench(BenchArgs),
    /// List the graphics adapters
    Adapters,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn model_help() -> String {
    let formats = input_format_list(InputKind::Model);
    format!(
        "{formats} files, a folder of them, or {DEMO_PREFIX}NAME ({})",
        crate::import::model::demo::NAMES.join(", ")
    )
}

fn input_help(kind: InputKind, what: &str) -> String {
    format!("{}: {what}", input_format_list(kind))
}

fn output_help() -> String {
    format!(
        "A file to write: {}. Repeatable. {FRAME_PLACEHOLDER} becomes the frame number [default: NAME-labeled.png]",
        output_format_list()
    )
}

#[derive(Debug, Args)]
pub(super) struct ModelArgs {
    #[arg(value_name = "INPUT", required_unless_present = "config", help = model_help())]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub figure: FigureArgs,
    #[command(flatten)]
    pub series: SeriesArgs,
}

#[derive(Debug, Default, Args)]
pub(super) struct SeriesArgs {
    #[command(flatten)]
    pub orbit: OrbitArgs,
    #[command(flatten)]
    pub plates: PlateArgs,
}

#[cfg(feature = "viewer")]
#[derive(Debug, Default, Args)]
pub(super) struct ViewArgs {
    /// A model, a segmentation, a table, map layers, a drawing or a settings file
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub settings: SettingsFileArgs,
}

#[derive(Debug, Args)]
pub(super) struct DrawingArgs {
    #[arg(value_name = "FILE", required_unless_present = "config")]
    #[arg(help = input_help(InputKind::Drawing, "the drawing"))]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub figure: FigureArgs,
}

#[derive(Debug, Args)]
pub(super) struct MapArgs {
    #[arg(value_name = "LAYER", required_unless_present = "config")]
    #[arg(help = input_help(InputKind::Map, "the layers, from the bottom up"))]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub figure: FigureArgs,
}

#[derive(Debug, Args)]
pub(super) struct ImageArgs {
    #[arg(value_name = "IDS", required_unless_present = "config")]
    #[arg(help = input_help(InputKind::Image, "one value or colour for each region; 0 is the background. Or a folder of masks"))]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub figure: FigureArgs,
}

#[derive(Debug, Args)]
pub(super) struct ChartArgs {
    #[arg(value_name = "TABLE", required_unless_present = "config")]
    #[arg(help = input_help(InputKind::Chart, "a row for each point"))]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub figure: FigureArgs,
}

#[derive(Debug, Args)]
pub(super) struct BookArgs {
    /// The settings of each figure, as the viewer or --save-config saved them
    #[arg(value_name = "FILE.toml", required = true)]
    pub figures: Vec<PathBuf>,
    /// A file to write: pdf, html, or csv for the list of parts. Repeatable
    #[arg(short, long = "output", value_name = "FILE", required = true)]
    pub outputs: Vec<PathBuf>,
    /// What a PDF reader or a browser calls the book [default: the first figure's input]
    #[arg(long, value_name = "TEXT")]
    pub title: Option<String>,
}

#[derive(Debug, Args)]
pub(super) struct BenchArgs {
    /// A model, map layers or a drawing
    #[arg(value_name = "INPUT", default_value = DEFAULT_DEMO)]
    pub inputs: Vec<PathBuf>,
    /// Frames, one degree apart
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=MAX_FRAMES))]
    pub frames: u32,
    /// Keep the camera still, and play the model's movement
    #[arg(long)]
    pub play: bool,
    /// Also time the choice of a model's plates
    #[arg(long)]
    pub plates: bool,
    #[command(flatten)]
    pub settings: SettingsFileArgs,
}

/// What opens when no input is given.
pub(super) const DEFAULT_DEMO: &str = "demo:gearbox";

#[derive(Debug, Args)]
pub(super) struct PartsArgs {
    #[arg(value_name = "INPUT", required = true, help = model_help())]
    pub inputs: Vec<PathBuf>,
}

#[derive(Debug, Default, Args)]
pub(super) struct SettingsFileArgs {
    /// Read settings from this file; flags override them
    #[arg(long, value_name = "FILE.toml", help_heading = "Figure")]
    config: Vec<PathBuf>,
}

impl SettingsFileArgs {
    /// The file that counts, which is the last.
    pub fn file(&self) -> Option<&Path> {
        self.config.last().map(PathBuf::as_path)
    }

    pub fn warning(&self) -> Option<String> {
        let [_, .., last] = &self.config[..] else { return None };
        Some(format!(
            "only the last --config is read, which is {}; `mixlabel book` joins several saved figures",
            last.display()
        ))
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub(super) struct FigureArgs {
    #[arg(short, long = "output", value_name = "FILE", help = output_help())]
    pub outputs: Vec<PathBuf>,
    /// Write the id image: 16-bit grey, the front part's id at each pixel
    #[arg(long, value_name = "FILE.png")]
    pub ids: Option<PathBuf>,
    /// Write the time that each stage of each frame took
    #[arg(long, value_name = "FILE.json")]
    pub timings: Option<PathBuf>,
    /// Write the settings in force, for use with --config
    #[arg(long, value_name = "FILE.toml")]
    pub save_config: Option<PathBuf>,
    /// Exit with 3 if a visible part found no room, or no plate can show a part
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub settings: SettingsFileArgs,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Moving pictures")]
#[command(group = clap::ArgGroup::new("moving").args(["orbit", "play"]).multiple(true))]
pub(super) struct OrbitArgs {
    /// Turn about the up axis, in this many frames
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..=MAX_FRAMES))]
    pub orbit: Option<u32>,
    #[arg(long, value_name = "DEG", requires = "orbit")]
    #[arg(help = format!("Degrees that the whole orbit turns [default: {}]", Orbit::FULL_TURN))]
    pub sweep: Option<f64>,
    /// Make all the frames of the clip; or with --explode and no clip, take the model apart
    #[arg(long)]
    pub play: bool,
    #[arg(long, value_name = "N", requires = "moving", value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_FPS)))]
    #[arg(help = format!("Frames a second in an animation [default: {DEFAULT_FPS}]"))]
    pub fps: Option<u16>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Plates")]
pub(super) struct PlateArgs {
    /// Make an overview and close-ups that together name every part, the inner ones too
    #[arg(long, conflicts_with = "moving")]
    pub plates: bool,
    #[arg(long, value_name = "N", requires = "plates", value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_PER_PLATE)))]
    #[arg(help = format!("The most labels on a plate [default: {DEFAULT_PER_PLATE}]"))]
    pub per_plate: Option<u16>,
}
