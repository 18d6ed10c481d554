//! A technical drawing with the places that want a callout, and the settings that shape those.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec2, Vec2};
use serde::{Deserialize, Serialize};
use tiny_skia::Pixmap;

use crate::color::Color;
use crate::error::Result;
use crate::select::Method;
use crate::settings::{LeaderStyle, choice, within};
use crate::text::Block;

choice! {
    /// The frame around a callout's text.
    pub(crate) Callout {
        /// None
        #[default]
        Plain,
        /// A rectangle
        Boxed,
        /// A circle, drawn out for a long text
        Balloon,
    }
}

impl Callout {
    /// The box of a callout whose text has this size.
    pub fn around(self, text: Vec2, font_size: f32) -> Vec2 {
        let padded = match self {
            Self::Plain => text,
            Self::Boxed => text + font_size * Vec2::new(0.5, 0.25),
            Self::Balloon if text.x < 1.7 * font_size => Vec2::splat(text.y + 0.65 * font_size),
            Self::Balloon => text + Vec2::new(text.y * 0.8, 0.65 * font_size),
        };
        padded.ceil()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct DrawingOptions {
    /// A table with the columns name, x and y.
    pub tags: Option<PathBuf>,
    /// Without a table: the attribute that a block's tag shows.
    pub attribute: Option<String>,
    /// Without a table: tag every block with its name.
    pub block_names: bool,
    pub callout: Callout,
    pub leader_style: LeaderStyle,
    pub method: Method,
    /// Whether nearby callouts line up.
    pub align: bool,
    /// By a glob of layer names, a factor on what it costs to cover them.
    pub layer_weights: BTreeMap<String, f32>,
}

impl Default for DrawingOptions {
    fn default() -> Self {
        Self {
            tags: None,
            attribute: None,
            block_names: false,
            callout: Callout::Plain,
            leader_style: LeaderStyle::Elbow,
            method: Method::Auto,
            align: true,
            layer_weights: BTreeMap::new(),
        }
    }
}

impl DrawingOptions {
    pub fn check(&self) -> Result<()> {
        self.layer_weights.values().try_for_each(|&weight| within("a layer's weight", weight, 0.0, 25.0))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Hatching,
    Line,
    Dimension,
    Text,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    /// With a width in the drawing's units, or 0 for the usual pen.
    Lines(Vec<Vec<DVec2>>, f64),
    /// Rings, by the even-odd rule.
    Fill(Vec<Vec<DVec2>>),
    /// `right` and `up` are the steps of one of the block's pixels.
    Text { block: Arc<Block>, centre: DVec2, right: DVec2, up: DVec2 },
    /// Between two corners.
    Image(Arc<Pixmap>, [DVec2; 2]),
}

impl Body {
    pub fn points(&self) -> Vec<DVec2> {
        match self {
            Self::Lines(parts, _) | Self::Fill(parts) => parts.concat(),
            Self::Text { block, centre, right, up } => {
                let (across, upward) =
                    (*right * f64::from(block.size.x) / 2.0, *up * f64::from(block.size.y) / 2.0);
                vec![
                    *centre - across - upward,
                    *centre + across - upward,
                    *centre + across + upward,
                    *centre - across + upward,
                ]
            }
            Self::Image(_, corners) => corners.to_vec(),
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
    /// The handles of the space that was drawn and of the table of layers.
    pub owners: [Option<String>; 2],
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
    pub extent: (DVec2, DVec2),
    /// With it y runs up; without, down.
    pub original: Option<Original>,
}
