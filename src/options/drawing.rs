//! The settings of callouts on technical drawings.

use std::collections::BTreeMap;
use std::path::PathBuf;

use mixlabel_core::settings::{LeaderStyle, Section, flag, switch};
use mixlabel_core::{choice, settings};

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

choice! {
    /// A method of choosing among callouts.
    pub(crate) CalloutSolver {
        /// GRASP at fast effort, else annealing
        #[default]
        Auto,
        /// Simulated annealing
        Annealing,
        /// Greedy, then each label takes its best place until none moves
        Grasp,
        /// The cheapest label first
        Greedy,
        /// Discrete gradient descent from a random start
        Descent,
    }
}

settings! {
    /// The callouts on a technical drawing.
    pub(crate) struct DrawingOptions {
        /// A table with the columns name, x and y, in the drawing's units, and perhaps priority.
        pub tags: Option<PathBuf> = None
            => flag(Section::Drawing, "CSV").unset("the blocks of a DXF file").affects_reading(),
        /// Tag blocks with this attribute.
        pub attribute: Option<String> = None
            => flag(Section::Drawing, "TAG")
                .unset("their first")
                .conflicts(&["tags", "block-names"])
                .affects_reading(),
        /// Tag blocks with their names, even if they have attributes.
        pub block_names: bool = false => switch(Section::Drawing).conflicts(&["tags"]).affects_reading(),
        /// What to show, in the drawing's units.
        pub extent: Option<[f64; 4]> = None
            => flag(Section::Drawing, "X0,Y0,X1,Y1").unset("all but stray marks").may_start_with_minus().affects_reading(),
        /// The frame around each text.
        pub callout: Callout = Callout::Plain => flag(Section::Drawing, "STYLE"),
        /// The shape of leaders on a drawing.
        pub leader_style: LeaderStyle = LeaderStyle::Elbow => flag(Section::Figure, "STYLE"),
        /// How the callouts are chosen.
        pub method: CalloutSolver = CalloutSolver::Auto => flag(Section::Drawing, "METHOD"),
        /// Whether nearby callouts line up.
        pub align: bool = true
            => switch(Section::Drawing).named("no-align").help("Do not line nearby callouts up"),
        /// A factor on what it costs to cover these layers; 0 ignores them, 4 keeps their lines clear.
        pub layer_weights: BTreeMap<String, f32> = BTreeMap::new()
            => flag(Section::Drawing, "GLOB=W").named("layer-weight").range(0.0, 25.0),
    }
}
