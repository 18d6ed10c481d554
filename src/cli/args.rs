//! The commands.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use super::flags::{
    BackdropArgs, CalloutArgs, ColumnArgs, CommonArgs, GeographyArgs, ImportArgs, MixedArgs, OrbitArgs,
    OutputArgs, SceneArgs,
};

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
    View(Box<ViewArgs>),
    /// Label a 3D model
    #[command(allow_negative_numbers = true, args_override_self = true)]
    Model(Box<ModelArgs>),
    /// Label the regions of a segmentation
    #[command(args_override_self = true)]
    Image(Box<ImageArgs>),
    /// Draw and label a scatter or bubble chart
    #[command(args_override_self = true)]
    Chart(Box<ChartArgs>),
    /// Draw and label a map of points, lines and polygons
    #[command(args_override_self = true)]
    Map(Box<MapArgs>),
    /// Put callouts on a technical drawing, clear of its lines
    #[command(args_override_self = true)]
    Drawing(Box<DrawingArgs>),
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
    Bench(Box<BenchArgs>),
    /// List the graphics adapters
    Adapters,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, Args)]
pub(super) struct ModelArgs {
    /// OBJ, glTF, GLB or STL files, a folder of them, or demo:NAME (gearbox, fork, cell, spheres, spheres-mixed)
    #[arg(value_name = "INPUT", required_unless_present = "config")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub common: CommonArgs,
    #[command(flatten)]
    pub mixed: MixedArgs,
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    pub orbit: OrbitArgs,
}

#[cfg(feature = "viewer")]
#[derive(Debug, Default, Args)]
pub(super) struct ViewArgs {
    /// A model, a segmentation, a table, map layers, a drawing or a settings file
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub common: CommonArgs,
    #[command(flatten)]
    pub mixed: MixedArgs,
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    pub backdrop: BackdropArgs,
    #[command(flatten)]
    pub columns: ColumnArgs,
    #[command(flatten)]
    pub geography: GeographyArgs,
    #[command(flatten)]
    pub callouts: CalloutArgs,
}

#[derive(Debug, Args)]
pub(super) struct DrawingArgs {
    /// A DXF file, an SVG file or a raster image
    #[arg(value_name = "FILE", required_unless_present = "config")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub callouts: CalloutArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub common: CommonArgs,
}

#[derive(Debug, Args)]
pub(super) struct MapArgs {
    /// GeoJSON, Shapefile (.shp) or CSV points, from the bottom layer up
    #[arg(value_name = "LAYER", required_unless_present = "config")]
    pub inputs: Vec<PathBuf>,
    /// The field with the text, in the layers that have it [default: name]
    #[arg(long, value_name = "FIELD")]
    pub label: Option<String>,
    #[command(flatten)]
    pub geography: GeographyArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub common: CommonArgs,
}

#[derive(Debug, Args)]
pub(super) struct ImageArgs {
    /// A PNG or TIFF with one value or colour for each region; 0 is the background
    #[arg(value_name = "IDS", required_unless_present = "config")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub backdrop: BackdropArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub common: CommonArgs,
    #[command(flatten)]
    pub mixed: MixedArgs,
}

#[derive(Debug, Args)]
pub(super) struct ChartArgs {
    /// A CSV file with a row for each point
    #[arg(value_name = "TABLE", required_unless_present = "config")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub columns: ColumnArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub common: CommonArgs,
    #[command(flatten)]
    pub mixed: MixedArgs,
}

#[derive(Debug, Args)]
pub(super) struct BenchArgs {
    /// A model, map layers or a drawing
    #[arg(value_name = "INPUT", default_value = "demo:gearbox")]
    pub inputs: Vec<PathBuf>,
    /// Frames, one degree apart
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub frames: u32,
    #[command(flatten)]
    pub common: CommonArgs,
    #[command(flatten)]
    pub mixed: MixedArgs,
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    pub geography: GeographyArgs,
    #[command(flatten)]
    pub callouts: CalloutArgs,
}

#[derive(Debug, Args)]
pub(super) struct PartsArgs {
    /// OBJ, glTF, GLB or STL files, a folder of them, or demo:NAME
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub import: ImportArgs,
}
