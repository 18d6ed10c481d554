//! The settings that say how inputs are read.

use mixlabel_core::settings::{Section, file_only, flag, switch};
use mixlabel_core::{choice, settings};

use super::file::VERSION;

choice! {
    /// What a figure is made from.
    pub(crate) InputKind {
        /// A 3D model
        #[default]
        Model,
        /// A segmentation
        Image,
        /// A table for a scatter or bubble chart
        Chart,
        /// Map layers
        Map,
        /// A technical drawing
        Drawing,
    }
}

choice! {
    /// What makes a part.
    pub(crate) Split {
        /// What the format has for one; in OBJ, objects if there are several, else groups
        #[default] Auto,
        /// The `o` lines of an OBJ file
        Object,
        /// The `g` lines of an OBJ file
        Group,
        /// Each material
        Material,
        /// Each connected piece
        Shell,
    }
}

settings! {
    /// How a model's files are divided into parts.
    pub(crate) struct ModelOptions {
        /// What makes a part.
        pub split: Split = Split::Auto => flag(Section::Parts, "BY"),
        /// Make one part of each sub-assembly N levels down.
        pub depth: Option<u32> = None => flag(Section::Parts, "N").range(1.0, u32::MAX.into()),
        /// glTF and STEP: give nodes that show the same mesh one label.
        pub merge_instances: bool = false => switch(Section::Parts),
        /// glTF: take each part's text from this key of its node's or its mesh's extras.
        pub text_from: Option<String> = None => flag(Section::Parts, "KEY"),
        /// glTF: take the named empty nodes for points.
        pub node_points: bool = false => switch(Section::Parts),
        /// Split a surface by a file with a label for each vertex or face, or by such a property. One for each input.
        pub regions: Vec<String> = Vec::new() => flag(Section::Parts, "FILE|PROPERTY"),
        /// glTF: the scene to show, from 0.
        pub scene: Option<usize> = None => flag(Section::Parts, "N"),
        /// STEP and IGES: the seconds that converting a file may take.
        pub time_limit: f64 = 600.0 => flag(Section::Parts, "SECONDS").range(0.001, 1e6),
        /// STEP and IGES: how far triangles may stray from their surfaces, as a share of the model's size.
        pub mesh_tolerance: f64 = 0.0002 => flag(Section::Parts, "SHARE").range(1e-6, 0.1),
        /// The version of the settings whose rules find the parts, tidy their names and guess the up axis.
        pub rules: u32 = VERSION => file_only().range(2.0, VERSION.into()),
    }
}

settings! {
    /// Which column is what. Where `x`, `y` and `label` are not given, they are guessed.
    pub(crate) struct ChartOptions {
        /// The column for the horizontal axis.
        pub x: Option<String> = None => flag(Section::Chart, "COL"),
        /// The column for the vertical axis.
        pub y: Option<String> = None => flag(Section::Chart, "COL"),
        /// The column with the labels.
        pub label: Option<String> = None => flag(Section::Chart, "COL"),
        /// The column that a bubble's area is in proportion to.
        pub area: Option<String> = None => flag(Section::Chart, "COL"),
        /// The column to colour by: groups, or numbers.
        pub color: Option<String> = None => flag(Section::Chart, "COL"),
        /// A logarithmic horizontal axis.
        pub log_x: bool = false => switch(Section::Chart),
        /// A logarithmic vertical axis.
        pub log_y: bool = false => switch(Section::Chart),
    }
}

impl ModelOptions {
    /// Whether parts, texts and the up axis must stay as settings of version 2 had them.
    pub fn keeps_old_rules(&self) -> bool {
        self.rules < 3
    }
}

impl InputKind {
    /// Whether the settings of a section are meant for this kind of figure.
    pub fn takes(self, section: Section) -> bool {
        match section {
            Section::Figure | Section::Style => true,
            Section::Placement => self.has_ids(),
            Section::Scene | Section::Parts => self == Self::Model,
            Section::Points => self.has_regions(),
            Section::Segmentation => self == Self::Image,
            Section::Chart => self == Self::Chart,
            Section::Map => self == Self::Map,
            Section::Drawing => self == Self::Drawing,
        }
    }

    /// What a message calls one.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Model => "a model",
            Self::Image => "a segmentation",
            Self::Chart => "a chart",
            Self::Map => "a map",
            Self::Drawing => "a drawing",
        }
    }

    /// Whether its parts are regions of a picture, as opposed to points or features.
    pub fn has_regions(self) -> bool {
        matches!(self, Self::Model | Self::Image)
    }

    /// Whether its frames have an id buffer, and so are labelled by the mixed method.
    pub fn has_ids(self) -> bool {
        matches!(self, Self::Model | Self::Image | Self::Chart)
    }
}
