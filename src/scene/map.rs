//! A map: layers of features in projected coordinates.

use glam::{DVec2, Vec2};
use mixlabel_core::geometry::{Bounds, Shape};

use super::Projector;
use crate::color::Color;
use crate::options::{LayerOptions, StyleAnchor};

/// The place where a style wants a label, and which point of the label goes there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StyledPlace {
    pub at: DVec2,
    pub anchor: StyleAnchor,
}

/// A layer with its look worked out.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub options: LayerOptions,
    /// The range of its features in the map's list.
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

/// One of several polygons that share a label. It is still drawn with its own border.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub shape: Shape<DVec2>,
    /// The position in the layer of the feature that has the label.
    pub first: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct MapFeature {
    pub layer: usize,
    /// What its label is placed on. Empty if it could not be used, or if another feature's label stands for it.
    pub shape: Shape<DVec2>,
    pub piece: Option<Piece>,
    /// A size that the file fixes for its label.
    pub size: Option<Vec2>,
    /// Its rank by the layer's priority field, from 0 to 1.
    pub rank: f32,
    pub styled_place: Option<StyledPlace>,
}

/// Feature `i` has id `i + 1`.
pub(crate) struct Map {
    pub layers: Vec<Layer>,
    pub features: Vec<MapFeature>,
    pub projector: Projector,
    /// What is shown.
    pub extent: Bounds,
}

impl Map {
    pub fn feature(&self, id: u32) -> &MapFeature {
        &self.features[id as usize - 1]
    }

    pub fn layer_of(&self, id: u32) -> Option<&Layer> {
        let feature = self.features.get((id as usize).checked_sub(1)?)?;
        Some(&self.layers[feature.layer])
    }

    /// Whether it is a plan in projected coordinates, as opposed to a map of the globe.
    pub fn is_plan(&self) -> bool {
        matches!(self.projector, Projector::Planar { .. })
    }
}
