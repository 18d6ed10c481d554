//! The groups of flags that commands share. A flag that is given overrides the settings file.

use std::path::PathBuf;

use clap::Args;

use super::values;
use crate::color::Color;
use crate::config::Config;
use crate::import::{ModelOptions, Split};
use crate::scene::curves::{Fit, Paths};
use crate::scene::drawing::Callout;
use crate::scene::map::{Areas, Lines};
use crate::scene::{Clip, PartEdit, Projection, Up};
use crate::select::{Method, Solver};
use crate::settings::{Arrangement, Backend, Effort, LeaderStyle, Leaders, Mode, Preset};

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// A file to write: png, svg, pdf, json, gif, apng, geojson for a map, or dxf for a drawing. Repeatable. {frame} becomes the frame number [default: NAME-labeled.png]
    #[arg(short, long = "output", value_name = "FILE")]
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
    /// Exit with 3 if a visible part found no room
    #[arg(long)]
    pub strict: bool,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Figure")]
pub(super) struct CommonArgs {
    /// Read settings from this file; flags override them
    #[arg(long, value_name = "FILE.toml")]
    pub config: Option<PathBuf>,
    /// Size in pixels [default: 1280x800]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<[u32; 2]>,
    /// Text size in pixels [default: 13]
    #[arg(long, value_name = "PX")]
    font_size: Option<f32>,
    /// An installed family or a font file [default: the embedded DejaVu Sans]
    #[arg(long, value_name = "NAME_OR_FILE")]
    font: Option<String>,
    /// The colour of the page, or "none" [default: white]
    #[arg(long, value_name = "COLOR")]
    page_color: Option<Color>,
    /// A table of texts, priorities, colours and opacities; `mixlabel parts` prints one
    #[arg(long, value_name = "CSV")]
    names: Option<PathBuf>,
    /// Label only the parts whose names match. Repeatable
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// Do not label the parts whose names match. Repeatable
    #[arg(long, value_name = "GLOB")]
    except: Vec<String>,
    /// Keep the labels with "pinned": true in this layout where they are
    #[arg(long, value_name = "LAYOUT.json")]
    pins: Option<PathBuf>,
    /// Numbered balloons and a legend in place of names
    #[arg(long)]
    numbers: bool,
    /// Never break a name onto two lines
    #[arg(long)]
    no_wrap: bool,
    /// When a label outside gets a leader [default: auto]
    #[arg(long, ignore_case = true)]
    leaders: Option<Leaders>,
    /// The shape of leaders [default: straight; on a drawing, elbow]
    #[arg(long, ignore_case = true, value_name = "STYLE")]
    leader_style: Option<LeaderStyle>,
    /// How long to search, as a count of steps [default: normal]
    #[arg(long, ignore_case = true)]
    effort: Option<Effort>,
    /// Seeds the search [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// Where to compute [default: auto]
    #[arg(long, ignore_case = true)]
    backend: Option<Backend>,
}

impl CommonArgs {
    pub fn apply(&self, config: &mut Config) {
        take!(self => config; size, font_size, font, page_color, names, pins, backend);
        take!(self => config.labels; leaders, leader_style, effort, seed);
        take!(self => config.drawing; leader_style);
        for (given, globs) in [(&self.only, &mut config.only), (&self.except, &mut config.except)] {
            if !given.is_empty() {
                globs.clone_from(given);
            }
        }
        config.numbers |= self.numbers;
        config.wrap &= !self.no_wrap;
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Placement")]
pub(super) struct MixedArgs {
    /// Which kinds of label are allowed [default: mixed]
    #[arg(long, ignore_case = true)]
    mode: Option<Mode>,
    /// Where labels outside go [default: all-round]
    #[arg(long, ignore_case = true)]
    layout: Option<Arrangement>,
    /// The fitness, from 0 to 1, that an internal label must reach [default: 0.15; thesis: 0.05]
    #[arg(long, value_name = "T")]
    threshold: Option<f32>,
    /// label-salience (c1), own-salience (c2a), foreign-salience (c2b), anchor-salience (c3) or leader-length (c4), from 0 to 20. Repeatable [default: 1]
    #[arg(long, value_name = "NAME=W", value_parser = values::weight)]
    weight: Vec<(String, f32)>,
    /// Which version of the method runs [default: default]
    #[arg(long, ignore_case = true)]
    preset: Option<Preset>,
    /// Keep an internal label below the threshold when there is no room outside
    #[arg(long)]
    internal_fallback: bool,
    /// The gap between the model and the labels outside it [default: 12]
    #[arg(long, value_name = "PX")]
    extrusion: Option<f32>,
    /// A part that shows fewer pixels gets no label [default: 16]
    #[arg(long, value_name = "PIXELS")]
    min_area: Option<u32>,
    /// Let names bend along long thin parts
    #[arg(long)]
    curved: bool,
}

impl MixedArgs {
    pub fn apply(&self, config: &mut Config) -> Result<(), String> {
        take!(self => config.labels; mode, layout, threshold, preset, extrusion, min_area);
        config.curves.parts |= self.curved;
        config.labels.internal_fallback |= self.internal_fallback;
        self.weight.iter().try_for_each(|(name, value)| config.labels.weights.set(name, *value))
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Parts")]
pub(super) struct ImportArgs {
    /// OBJ: what makes a part [default: auto]
    #[arg(long, ignore_case = true, value_name = "BY")]
    split: Option<Split>,
    /// glTF: make one part of each sub-assembly N levels down
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    depth: Option<u32>,
    /// glTF: give nodes that show the same mesh one label
    #[arg(long)]
    merge_instances: bool,
    /// glTF: the scene to show, from 0
    #[arg(long, value_name = "N")]
    scene: Option<usize>,
}

impl ImportArgs {
    pub fn apply(&self, options: &mut ModelOptions) {
        take!(self => options; split, depth, scene);
        options.merge_instances |= self.merge_instances;
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Camera and scene")]
pub(super) struct SceneArgs {
    /// Degrees around the up axis; 0 is the front [default: 30]
    #[arg(long, value_name = "DEG", conflicts_with = "eye")]
    azimuth: Option<f64>,
    /// Degrees above the horizon [default: 15]
    #[arg(long, value_name = "DEG", conflicts_with = "eye")]
    elevation: Option<f64>,
    /// Above 1 comes closer [default: 1]
    #[arg(long)]
    zoom: Option<f64>,
    /// An orthographic projection
    #[arg(long)]
    ortho: bool,
    /// The axis that points up [default: z for STL, else y]
    #[arg(long, ignore_case = true)]
    up: Option<Up>,
    /// An exact camera position, in the file's coordinates
    #[arg(long, value_name = "X,Y,Z", value_parser = values::numbers::<3>, allow_hyphen_values = true)]
    eye: Option<[f64; 3]>,
    /// The point to look at [default: the middle of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::numbers::<3>, allow_hyphen_values = true)]
    target: Option<[f64; 3]>,
    /// The vertical field of view [default: 30]
    #[arg(long, value_name = "DEG")]
    fov: Option<f64>,
    /// Ghost the parts whose names match; from 0.25 up they keep their labels. Repeatable
    #[arg(long, value_name = "GLOB=A", value_parser = values::opacity)]
    opacity: Vec<PartEdit>,
    /// Do not draw the parts whose names match. Repeatable
    #[arg(long, value_name = "GLOB")]
    hide: Vec<String>,
    /// Move parts away from the middle by this share of their distance [default: 0]
    #[arg(long, value_name = "SHARE")]
    explode: Option<f32>,
    /// Cut the model open: x=0.5 removes its upper half in x, -x=0.5 the lower
    #[arg(long, value_name = "AXIS=SHARE", allow_hyphen_values = true)]
    clip: Option<Clip>,
    #[command(flatten)]
    import: ImportArgs,
}

impl SceneArgs {
    pub fn apply(&self, config: &mut Config) {
        if self.azimuth.or(self.elevation).is_some() && config.camera.eye.take().is_some() {
            config.camera.target = None;
        }
        take!(self => config.camera; azimuth, elevation, zoom, up, eye, target, fov);
        take!(self => config; explode, clip);
        config.camera.ortho |= self.ortho;
        let hidden = self.hide.iter().map(|glob| PartEdit {
            glob: Some(glob.clone()),
            hide: Some(true),
            ..PartEdit::default()
        });
        config.parts.extend(self.opacity.iter().cloned().chain(hidden));
        self.import.apply(&mut config.import);
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Orbit")]
pub(super) struct OrbitArgs {
    /// Turn about the up axis, in this many frames
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub orbit: Option<u32>,
    /// Degrees that the whole orbit turns [default: 360]
    #[arg(long, value_name = "DEG", requires = "orbit")]
    pub sweep: Option<f64>,
    /// Frames a second in a GIF or an APNG [default: 25]
    #[arg(long, value_name = "N", requires = "orbit", value_parser = clap::value_parser!(u16).range(1..=240))]
    pub fps: Option<u16>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Segmentation")]
pub(super) struct BackdropArgs {
    /// An image of the same shape to show under the regions
    #[arg(long, value_name = "IMG")]
    background: Option<PathBuf>,
}

impl BackdropArgs {
    pub fn apply(&self, config: &mut Config) {
        take!(self => config; background);
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Chart")]
pub(super) struct ColumnArgs {
    /// The column for the horizontal axis
    #[arg(long, value_name = "COL")]
    x: Option<String>,
    /// The column for the vertical axis
    #[arg(long, value_name = "COL")]
    y: Option<String>,
    /// The column with the labels
    #[arg(long, value_name = "COL")]
    label: Option<String>,
    /// The column that a bubble's area is in proportion to
    #[arg(long, value_name = "COL")]
    area: Option<String>,
    /// The column to colour by: groups, or numbers
    #[arg(long, value_name = "COL")]
    color: Option<String>,
    /// A logarithmic horizontal axis
    #[arg(long)]
    log_x: bool,
    /// A logarithmic vertical axis
    #[arg(long)]
    log_y: bool,
}

impl ColumnArgs {
    pub fn apply(&self, config: &mut Config) {
        take!(self => config.chart; x, y, label, area, color);
        config.chart.log_x |= self.log_x;
        config.chart.log_y |= self.log_y;
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Map")]
pub(super) struct GeographyArgs {
    /// The layers' coordinate system: an EPSG code, or "pixel" for output pixels [default: as the files say]
    #[arg(long, value_name = "CODE")]
    crs: Option<String>,
    /// [default: auto]
    #[arg(long, ignore_case = true, value_name = "NAME")]
    projection: Option<Projection>,
    /// What to show, in the first layer's coordinates [default: the first layer if it is polygons, else all]
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", value_parser = values::numbers::<4>, allow_hyphen_values = true)]
    extent: Option<[f64; 4]>,
    /// Places around a point: 4 (the corners), 8 or 16 [default: 8]
    #[arg(long, value_name = "N")]
    positions: Option<u32>,
    /// Pixels between a point and its label [default: 3.5]
    #[arg(long, value_name = "PX")]
    gap: Option<f32>,
    /// The share of the page for the labels of a ranked point layer; 1 fills it [default: 0.13]
    #[arg(long, value_name = "SHARE")]
    density: Option<f32>,
    /// Let labels cover symbols, lines and buildings
    #[arg(long)]
    no_obstacles: bool,
    /// How polygons are labelled [default: horizontal]
    #[arg(long, ignore_case = true)]
    areas: Option<Areas>,
    /// Where in a polygon its label goes: centre, upper-left, or a file from `mixlabel learn train`
    #[arg(long, value_name = "NAME_OR_FILE")]
    style: Option<String>,
    /// How lines are labelled [default: auto]
    #[arg(long, ignore_case = true)]
    lines: Option<Lines>,
    /// Where curved labels look for room [default: krumpe]
    #[arg(long, ignore_case = true)]
    paths: Option<Paths>,
    /// The shape of curved labels [default: circle]
    #[arg(long, ignore_case = true)]
    fit: Option<Fit>,
    /// [default: auto]
    #[arg(long, ignore_case = true)]
    solver: Option<Solver>,
}

impl GeographyArgs {
    pub fn apply(&self, config: &mut Config, label: Option<&String>) {
        take!(self => config.map; crs, projection, extent, positions, gap, density, areas, lines, solver, style);
        take!(self => config.curves; paths, fit);
        config.map.obstacles &= !self.no_obstacles;
        config.map.label = label.cloned().or(config.map.label.take());
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Drawing")]
pub(super) struct CalloutArgs {
    /// A table with the columns name, x and y, in the drawing's units [default: the blocks of a DXF file]
    #[arg(long, value_name = "CSV")]
    tags: Option<PathBuf>,
    /// Tag blocks with this attribute [default: their first]
    #[arg(long, value_name = "TAG", conflicts_with_all = ["tags", "block_names"])]
    attribute: Option<String>,
    /// Tag blocks with their names, even if they have attributes
    #[arg(long, conflicts_with = "tags")]
    block_names: bool,
    /// The frame around each text [default: plain]
    #[arg(long, ignore_case = true, value_name = "STYLE")]
    callout: Option<Callout>,
    /// A factor on what it costs to cover these layers; 0 ignores them, 4 keeps their lines clear. Repeatable
    #[arg(long, value_name = "GLOB=W", value_parser = values::layer_weight)]
    layer_weight: Vec<(String, f32)>,
    /// Do not line nearby callouts up
    #[arg(long)]
    no_align: bool,
    /// [default: auto]
    #[arg(long, ignore_case = true)]
    method: Option<Method>,
}

impl CalloutArgs {
    pub fn apply(&self, config: &mut Config) {
        take!(self => config.drawing; tags, attribute, callout, method);
        config.drawing.layer_weights.extend(self.layer_weight.iter().cloned());
        config.drawing.block_names |= self.block_names;
        config.drawing.align &= !self.no_align;
    }
}
