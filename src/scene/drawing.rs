//! A technical drawing with the places that want a callout.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec2;
use mixlabel_core::geometry::Bounds;
use tiny_skia::{FillRule, Pixmap};

use crate::color::Color;
use crate::text::Block;

/// What a mark is for, which decides its pen and what it costs to cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Hatching,
    Line,
    Dimension,
    Text,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    /// `width` is in the drawing's units, or 0 for the usual pen.
    Lines {
        lines: Vec<Vec<DVec2>>,
        width: f64,
    },
    Fill {
        rings: Vec<Vec<DVec2>>,
        rule: FillRule,
    },
    /// `right` and `up` are the steps of one of the block's pixels.
    Text {
        block: Arc<Block>,
        centre: DVec2,
        right: DVec2,
        up: DVec2,
    },
    /// Between two corners.
    Image {
        pixels: Arc<Pixmap>,
        corners: [DVec2; 2],
    },
}

impl Body {
    /// Lines in the usual pen.
    pub fn thin_lines(lines: Vec<Vec<DVec2>>) -> Self {
        Self::Lines { lines, width: 0.0 }
    }

    /// Rings that are filled by the even-odd rule.
    pub fn solid(rings: Vec<Vec<DVec2>>) -> Self {
        Self::Fill { rings, rule: FillRule::EvenOdd }
    }

    pub fn points(&self) -> Vec<DVec2> {
        match self {
            Self::Lines { lines: parts, .. } | Self::Fill { rings: parts, .. } => parts.concat(),
            Self::Text { block, centre, right, up } => {
                let across = *right * f64::from(block.size.x) / 2.0;
                let upward = *up * f64::from(block.size.y) / 2.0;
                vec![
                    *centre - across - upward,
                    *centre + across - upward,
                    *centre + across + upward,
                    *centre - across + upward,
                ]
            }
            Self::Image { corners, .. } => corners.to_vec(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub body: Body,
    pub role: Role,
    /// An index into the drawing's layers.
    pub layer: usize,
    /// Without one, it is plotted in the figure's ink.
    pub color: Option<Color>,
}

/// A DXF file as it was read, with the lines at which callouts can be put into it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Original {
    pub bytes: Vec<u8>,
    /// The first line of what ends the entities, and the table of layers.
    pub entities_end: usize,
    pub layers_end: Option<usize>,
    /// The line that holds the next free handle, and a handle above all in the file.
    pub seed_line: Option<usize>,
    pub free_handle: u64,
    /// The handles of the space that was drawn, and of the table of layers.
    pub space_handle: Option<String>,
    pub layer_table_handle: Option<String>,
    /// The pointers of an existing layer, which `AutoCAD` wants on every one.
    pub layer_pointers: Vec<(i32, String)>,
    /// In upper case.
    pub layer_names: BTreeSet<String>,
    pub is_paper: bool,
    /// The number in `$ACADVER`: 1009 is release 12.
    pub version: u32,
}

/// Tag `i` has id `i + 1`.
#[derive(Default)]
pub(crate) struct Drawing {
    pub marks: Vec<Mark>,
    pub layers: Vec<String>,
    pub tags: Vec<DVec2>,
    pub extent: Bounds,
    /// What the user has chosen to show. All else is cut off.
    pub window: Option<Bounds>,
    /// Only for DXF, where y runs up. In the other formats it runs down.
    pub original: Option<Original>,
}
