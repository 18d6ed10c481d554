//! A map: layers of features in projected coordinates, and the settings that shape it.

use glam::{DVec2, Vec2};
use serde::{Deserialize, Serialize};

use super::Projector;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::select::Solver;
use crate::settings::{choice, within};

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
    /// The point of a label that a style places.
    pub(crate) Anchor {
        /// The middle of its box
        #[default]
        #[value(alias = "center")]
        Centre,
        /// Its lower left corner
        LowerLeft,
    }
}

/// The styles that a rule makes, and that need no file.
pub(crate) const RULE_STYLES: [&str; 3] = ["upper-left", "centre", "center"];

/// For one layer: what overrides the map's settings and the default style.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct LayerOptions {
    /// The layer's file name, with or without its extension.
    pub file: String,
    /// The field with the text; empty for no labels.
    pub label: Option<String>,
    /// Each step up doubles what its labels are worth.
    pub priority: f32,
    /// A field whose higher values win; empty for none.
    pub priority_field: Option<String>,
    pub obstacle: Option<bool>,
    pub areas: Option<Areas>,
    pub lines: Option<Lines>,
    pub font: Option<String>,
    pub font_size: Option<f32>,
    pub text_color: Option<Color>,
    pub fill: Option<Color>,
    pub stroke: Option<Color>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct MapOptions {
    pub label: Option<String>,
    pub crs: Option<String>,
    pub projection: super::Projection,
    /// West, south, east, north, in the first layer's coordinates.
    pub extent: Option<[f64; 4]>,
    pub positions: u32,
    /// Pixels between a point and its label.
    pub gap: f32,
    pub obstacles: bool,
    /// The share of the page that the labels of a ranked point layer may take.
    pub density: f32,
    pub areas: Areas,
    pub lines: Lines,
    pub solver: Solver,
    /// The name of a built-in style, or a learned style's file.
    pub style: Option<String>,
    #[serde(rename = "layer", skip_serializing_if = "Vec::is_empty")]
    pub layers: Vec<LayerOptions>,
}

impl Default for MapOptions {
    fn default() -> Self {
        Self {
            label: None,
            crs: None,
            projection: super::Projection::Auto,
            extent: None,
            positions: 8,
            gap: 3.5,
            obstacles: true,
            density: 0.13,
            areas: Areas::default(),
            lines: Lines::default(),
            solver: Solver::default(),
            style: None,
            layers: Vec::new(),
        }
    }
}

impl MapOptions {
    pub fn check(&self) -> Result<()> {
        if ![4, 8, 16].contains(&self.positions) {
            return Err(Error::Invalid(format!("positions is {}, but must be 4, 8 or 16", self.positions)));
        } else if self.extent.is_some_and(|[west, south, east, north]| {
            !(west != east && south < north && (west + south + east + north).abs() < 1e15)
        }) {
            return Err(Error::Invalid(
                "extent must be west,south,east,north, with south under north".into(),
            ));
        }
        for layer in &self.layers {
            within("a layer's priority", layer.priority, -4.0, 4.0)?;
            within("a layer's font-size", layer.font_size.unwrap_or(13.0), 4.0, 400.0)?;
        }
        within("density", self.density, 0.0, 1.0)?;
        within("gap", self.gap, 0.0, 500.0)
    }
}

/// A layer with its style worked out.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub options: LayerOptions,
    /// Of its features, in the map's list.
    pub features: std::ops::Range<usize>,
    pub is_obstacle: bool,
    /// Whether it is the lakes or rivers of a map with other layers.
    pub is_water: bool,
    /// Its text size as a share of the figure's.
    pub text_scale: f32,
    pub text_color: Option<Color>,
    /// Without one, neighbours get different tints.
    pub fill: Option<Color>,
    pub stroke: Color,
}

#[derive(Clone, Debug)]
pub(crate) struct MapFeature {
    pub layer: usize,
    /// Empty if it could not be used.
    pub shape: Shape<DVec2>,
    /// A size that the file fixes for its label.
    pub size: Option<Vec2>,
    /// Its rank by the layer's priority field, from 0 to 1.
    pub rank: f32,
    /// Where a style wants its label.
    pub wanted: Option<(DVec2, Anchor)>,
}

/// Feature `i` has id `i + 1`.
pub(crate) struct Map {
    pub layers: Vec<Layer>,
    pub features: Vec<MapFeature>,
    pub projector: Projector,
    /// The corners of what is shown.
    pub extent: (DVec2, DVec2),
}

impl Map {
    pub fn layer_of(&self, id: u32) -> Option<&Layer> {
        Some(&self.layers[self.features.get((id as usize).checked_sub(1)?)?.layer])
    }
}
