//! The settings that say how inputs are read.

use mixlabel_core::settings::{Section, flag, switch};
use mixlabel_core::{choice, settings};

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
    /// What makes a part in an OBJ file.
    pub(crate) Split {
        /// Objects if there are several, else groups
        #[default]
        Auto,
        /// `o` lines
        Object,
        /// `g` lines
        Group,
        /// `usemtl` lines
        Material,
    }
}

settings! {
    /// How a model's files are divided into parts.
    pub(crate) struct ModelOptions {
        /// OBJ: what makes a part.
        pub split: Split = Split::Auto => flag(Section::Parts, "BY"),
        /// glTF, STEP, COLLADA and 3MF: make one part of each sub-assembly N levels down.
        pub depth: Option<u32> = None => flag(Section::Parts, "N").range(1.0, u32::MAX.into()),
        /// glTF and STEP: give nodes that show the same mesh one label.
        pub merge_instances: bool = false => switch(Section::Parts),
        /// glTF: the scene to show, from 0.
        pub scene: Option<usize> = None => flag(Section::Parts, "N"),
        /// STEP and IGES: the seconds that converting a file may take.
        pub time_limit: f64 = 600.0 => flag(Section::Parts, "SECONDS").range(0.001, 1e6),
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

impl InputKind {
    /// Whether the settings of a section are meant for this kind of figure.
    pub fn takes(self, section: Section) -> bool {
        match section {
            Section::Figure | Section::Style => true,
            Section::Placement => self.has_ids(),
            Section::Scene | Section::Parts => self == Self::Model,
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

    /// Whether its frames have an id buffer, and so are labelled by the mixed method.
    pub fn has_ids(self) -> bool {
        matches!(self, Self::Model | Self::Image | Self::Chart)
    }
}
