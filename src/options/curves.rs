//! The settings of curved labels.

use mixlabel_core::settings::{Section, file_only, flag, switch};
use mixlabel_core::{choice, settings};

choice! {
    /// How paths are drawn from an area's skeleton.
    pub(crate) Paths {
        /// The longest at each clearance, from the widest down
        #[default]
        Krumpe,
        /// The longest of all
        Barrault,
    }
}

choice! {
    /// The kind of curve that is fitted to a path.
    pub(crate) Fit {
        /// An arc of a circle
        #[default]
        Circle,
        /// A cubic Bézier curve, which may bend both ways
        Bezier,
    }
}

settings! {
    /// How curved labels are found.
    #[derive(Copy)]
    pub(crate) struct CurveOptions {
        /// Let names bend along the long thin parts of a model or a segmentation.
        pub parts: bool = false => switch(Section::Placement).named("curved"),
        /// Where curved labels look for room.
        pub paths: Paths = Paths::Krumpe => flag(Section::Map, "PATHS"),
        /// The shape of curved labels.
        pub fit: Fit = Fit::Circle => flag(Section::Map, "FIT"),
        /// How many paths through an area are tried.
        pub candidates: usize = 30 => file_only().range(1.0, 100.0),
        /// How many clusters the paths are grouped into. Each gives one curve.
        pub clusters: usize = 6 => file_only().range(1.0, 100.0),
        /// Whether each curve is improved by small moves.
        pub local_search: bool = true,
        /// The most space that is added between letters, in label heights.
        pub spacing: f32 = 0.55 => file_only().range(0.0, 4.0),
        /// The weight of covering much of the area.
        pub coverage: f32 = 1.0 => file_only().range(0.0, 100.0),
        /// The weight of bending little.
        pub curvature: f32 = 0.25 => file_only().range(0.0, 100.0),
        /// The weight of lying level.
        pub orientation: f32 = 0.1 => file_only().range(0.0, 100.0),
    }
}
