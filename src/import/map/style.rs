//! The default look of a layer, from its geometry and its file's name.

use std::ops::Range;
use std::path::Path;

use crate::color::Color;
use crate::geometry::Shape;
use crate::import::stem;
use crate::scene::Projector;
use crate::scene::map::{Layer, LayerOptions, Map};

const WATER: [&str; 7] = ["river", "lake", "water", "ocean", "stream", "canal", "hydro"];

pub(super) fn layer(
    options: LayerOptions,
    path: &Path,
    features: Range<usize>,
    map: &Map,
    labelled: bool,
    layers: usize,
) -> Layer {
    let name = stem(path).to_lowercase();
    let is_water = WATER.iter().any(|word| name.contains(word));
    let is_plan = matches!(map.projector, Projector::Planar(_));
    let shape =
        map.features[features.clone()].iter().map(|feature| &feature.shape).find(|shape| !shape.is_empty());
    let minor = if layers > 1 { 0.82 } else { 1.0 };
    let (text_scale, text_color, fill, stroke) = match shape {
        _ if is_water => (minor, Some(0x2a_64_96), Some(0xc6_e0_f0), 0x78_aa_d0),
        Some(Shape::Area(_)) if !labelled && layers > 1 && !map.layers.is_empty() => {
            (1.0, None, Some(0xd4_c2_b2), 0x9a_86_76)
        }
        Some(Shape::Area(_)) if is_plan || layers > 1 => {
            (1.0, (layers > 1).then_some(0x5a_46_30), Some(0xf5_f1_e4), 0xb0_a8_98)
        }
        Some(Shape::Area(_)) => (1.0, None, None, 0x98_92_88),
        Some(Shape::Lines(_)) => (1.0, None, None, 0xc8_96_50),
        _ => (minor, None, None, 0x8a_8a_90),
    };
    // Polygons without names that lie on top of another layer, such as buildings, are in the way.
    let is_obstacle = match shape {
        Some(Shape::Area(_)) => !labelled && !map.layers.is_empty() && !is_water,
        _ => true,
    };
    Layer {
        features,
        is_obstacle: options.obstacle.unwrap_or(is_obstacle),
        is_water: is_water && layers > 1,
        text_scale,
        text_color: options.text_color.or(text_color.map(Color::rgb)),
        fill: options.fill.or(fill.map(Color::rgb)),
        stroke: options.stroke.unwrap_or(Color::rgb(stroke)),
        options,
    }
}
