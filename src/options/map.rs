//! The settings of maps.

use std::path::Path;

use mixlabel_core::settings::{Section, file_only, flag, switch};
use mixlabel_core::{choice, settings};

use super::{MAX_FONT_SIZE, MAX_PRIORITY, MIN_FONT_SIZE, Projection};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::io::stem;

/// No coordinate system on Earth comes near this.
const MAX_EXTENT: f64 = 1e15;

choice! {
    /// What a layer is, which decides its look.
    pub(crate) LayerRole {
        /// Blue; among other layers, its specks get no names
        Water,
        /// The ground that other layers lie on
        #[default]
        Land,
        /// Polygons in tints that tell neighbours apart
        Regions,
        /// Polygons that labels keep off
        Buildings,
    }
}

choice! {
    /// How polygons are labelled.
    pub(crate) Areas {
        /// Level text inside, or outside with a leader where it does not fit
        #[default]
        Horizontal,
        /// As horizontal, but text may turn to run along a narrow polygon
        Free,
        /// Spread along a curve that follows its shape; lines are then curved too
        Curved,
        /// Along the border, on the inside
        Outline,
        /// Around the middle, as for a point
        Point,
    }
}

choice! {
    /// How lines are labelled.
    pub(crate) Lines {
        /// On the line on a plan in projected coordinates, else beside it
        #[default]
        Auto,
        /// On the line
        On,
        /// Above the line or below it
        Beside,
        /// As auto, but bending with the line
        Curved,
    }
}

choice! {
    /// A method of choosing among a map's candidates. All begin with the greedy one.
    pub(crate) Solver {
        /// Greedy at fast effort, else pop-tabu
        #[default]
        Auto,
        /// FALP: the candidate with the fewest conflicts first
        Greedy,
        /// Ejection chains, until none gains
        Chain,
        /// Tabu search on single moves
        Tabu,
        /// Tabu search on chains
        TabuChain,
        /// POPMUSIC: chains on many small parts of the map
        PopChain,
        /// POPMUSIC with tabu search on single moves
        PopTabu,
        /// POPMUSIC with tabu search on chains
        PopTabuChain,
    }
}

choice! {
    /// The point of a label that a style places.
    pub(crate) StyleAnchor {
        /// The middle of its box
        #[default]
        Centre or "center",
        /// Its lower left corner
        LowerLeft,
    }
}

/// A style that a rule makes, and that needs no file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleStyle {
    Centre,
    UpperLeft,
}

impl RuleStyle {
    pub fn named(name: &str) -> Option<Self> {
        match name.to_lowercase().as_str() {
            "centre" | "center" => Some(Self::Centre),
            "upper-left" => Some(Self::UpperLeft),
            _ => None,
        }
    }
}

settings! {
    /// For one layer: what overrides the map's settings and the default look.
    pub(crate) struct LayerOptions {
        /// The layer's file name, with or without its extension.
        pub file: String = String::new(),
        /// The field with the text; empty for no labels.
        pub label: Option<String> = None,
        /// Added to the priority of each of its features. Where room is short, the higher wins.
        pub priority: f32 = 0.0 => file_only().range(-MAX_PRIORITY, MAX_PRIORITY),
        /// The field with each feature's priority; empty for none.
        pub priority_field: Option<String> = None => file_only().unset("priority"),
        /// Its coordinate system as an EPSG code, whatever its file says.
        pub crs: Option<String> = None,
        /// What it is.
        pub role: Option<LayerRole> = None => file_only().unset("guessed from its shapes and its file's name"),
        /// Whether labels keep off its features.
        pub obstacle: Option<bool> = None,
        /// How its polygons are labelled.
        pub areas: Option<Areas> = None,
        /// How its lines are labelled.
        pub lines: Option<Lines> = None,
        /// An installed family or a font file.
        pub font: Option<String> = None,
        /// Text size in pixels.
        pub font_size: Option<f32> = None => file_only().range(MIN_FONT_SIZE, MAX_FONT_SIZE),
        /// The colour of its labels.
        pub text_color: Option<Color> = None,
        /// The colour of its polygons.
        pub fill: Option<Color> = None,
        /// The colour of its lines, borders and points.
        pub stroke: Option<Color> = None,
    }
}

settings! {
    /// How a map is projected and labelled.
    pub(crate) struct MapOptions {
        /// The field with the text, in the layers that have it.
        pub label: Option<String> = None => flag(Section::Map, "FIELD").unset("name").affects_reading(),
        /// The field with each feature's priority, in the layers that have it.
        pub priority_field: Option<String> = None
            => flag(Section::Map, "FIELD").named("priority").unset("priority").affects_reading(),
        /// The column with the longitude or easting, in the tables that have it.
        pub x: Option<String> = None => flag(Section::Map, "COL").unset("found by its name").affects_reading(),
        /// The column with the latitude or northing.
        pub y: Option<String> = None => flag(Section::Map, "COL").unset("found by its name").affects_reading(),
        /// The coordinate system of layers that name none: an EPSG code, or "pixel" for output pixels.
        pub crs: Option<String> = None => flag(Section::Map, "CODE").unset("longitude and latitude").affects_reading(),
        /// What the map is drawn in: auto, plate-carree, mercator (true shapes), equal-earth, conic or polar (true areas), or an EPSG code.
        pub projection: Projection = Projection::default() => flag(Section::Map, "NAME").affects_reading(),
        /// What to show, in the first layer's coordinates.
        pub extent: Option<[f64; 4]> = None
            => flag(Section::Map, "WEST,SOUTH,EAST,NORTH")
                .unset("the first layer if it is polygons, else all")
                .may_start_with_minus()
                .affects_reading(),
        /// Places around a point: 4 (the corners), 8 or 16.
        pub positions: u32 = 8 => flag(Section::Map, "N"),
        /// Pixels between a point and its label.
        pub gap: f32 = 3.5 => flag(Section::Map, "PX").range(0.0, 500.0),
        /// Whether labels keep off symbols, lines and buildings.
        pub obstacles: bool = true
            => switch(Section::Map).named("no-obstacles").help("Let labels cover symbols, lines and buildings"),
        /// Whether touching polygons, or lines side by side, that have one name share a label.
        pub shared_labels: bool = true
            => switch(Section::Map)
                .named("no-shared-labels")
                .help("Label each of the touching polygons, or lines side by side, that have one name")
                .affects_reading(),
        /// The share of the page for the labels of a ranked point layer; 1 fills it.
        pub density: f32 = 0.13 => flag(Section::Map, "SHARE").range(0.0, 1.0),
        /// How polygons are labelled.
        pub areas: Areas = Areas::Horizontal => flag(Section::Map, "AREAS"),
        /// How lines are labelled.
        pub lines: Lines = Lines::Auto => flag(Section::Map, "LINES"),
        /// How the labels are chosen.
        pub solver: Solver = Solver::Auto => flag(Section::Map, "SOLVER"),
        /// Where in a polygon its label goes: centre, upper-left, or a file from `mixlabel learn train`.
        pub style: Option<String> = None => flag(Section::Map, "NAME_OR_FILE").affects_reading(),
        /// Settings for single layers.
        #[serde(rename = "layer", skip_serializing_if = "Vec::is_empty")]
        pub layers: Vec<LayerOptions> = Vec::new() => file_only().key("layer").affects_reading(),
    }
}

impl LayerOptions {
    pub fn is_for(&self, path: &Path) -> bool {
        self.file.to_lowercase() == stem(path).to_lowercase() || path.ends_with(&self.file)
    }
}

impl MapOptions {
    pub fn of_layer(&self, path: &Path) -> Option<&LayerOptions> {
        self.layers.iter().find(|own| own.is_for(path))
    }

    /// The settings of the layer that is called `file`, which are added if there are none yet.
    pub(super) fn layer_named(&mut self, file: &str) -> &mut LayerOptions {
        let wanted = LayerOptions { file: file.to_owned(), ..LayerOptions::default() };
        let is_same = |own: &LayerOptions| own.is_for(Path::new(file)) || wanted.is_for(Path::new(&own.file));
        let position = self.layers.iter().position(is_same).unwrap_or(self.layers.len());
        if position == self.layers.len() {
            self.layers.push(wanted);
        }
        &mut self.layers[position]
    }

    pub(super) fn check_positions_and_extent(&self) -> Result<()> {
        if ![4, 8, 16].contains(&self.positions) {
            return Err(Error::Invalid(format!("positions is {}, but must be 4, 8 or 16", self.positions)));
        }
        let Some([west, south, east, north]) = self.extent else { return Ok(()) };
        let has_area = west != east && south < north;
        let is_finite = (west + south + east + north).abs() < MAX_EXTENT;
        if !(has_area && is_finite) {
            return Err(Error::Invalid(
                "extent must be west,south,east,north, with south under north".into(),
            ));
        }
        Ok(())
    }
}
