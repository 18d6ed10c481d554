//! Everything in which the presets of the mixed method differ. `docs/architecture.md` gives the reasons.

use super::Preset;

/// Which leaders an anchor is offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExternalCandidates {
    /// One, to the nearest point of the extruded silhouette.
    Nearest,
    /// A fan of directions and lengths, made on demand.
    Fan,
}

/// What depths and leader lengths are measured against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Normalization {
    /// The greatest of the frame. C4 falls linearly, to 0 at the longest leader.
    FrameMaximum,
    /// The height of a label. C4 decays with length.
    LineHeight,
}

#[derive(Clone, Copy, Debug)]
pub struct PresetParameters {
    /// The fitness that an internal label must reach, unless the user sets another.
    pub threshold: f32,
    /// Whether internal candidates under the threshold still add to their part's capacity.
    pub counts_poor_candidates: bool,
    pub normalization: Normalization,
    /// C1 of a label with a leader never falls below this.
    pub salience_floor: f32,
    /// Whether C1 and C2b have a factor for each other part, as opposed to one for all.
    pub has_factor_per_neighbour: bool,
    /// Whether Voronoi regions fill the frame, as opposed to ending where leaders take over.
    pub regions_fill_frame: bool,
    pub external_candidates: ExternalCandidates,
    /// The share of the model's pixels under a new internal label that must be its own part's.
    pub internal_majority: f32,
    /// Whether an internal label is refused if it hides much of any part.
    pub limits_hiding: bool,
    /// Where places are equally fit, the cost of lying at the part's edge, not its middle.
    pub off_centre_cost: f32,
    /// The cost of lying at the very edge of a part that is roomy enough to have a middle.
    pub edge_cost: f32,
    /// Whether a part needs a place wide enough for an anchor, and anchors must lie well inside it.
    pub measures_depth_exactly: bool,
    /// Whether a label with a leader may lie over the picture.
    pub may_overlay: bool,
    /// The margin of the page that no label enters, in label heights.
    pub page_margin: f32,
    /// Whether labels and leaders keep space between them, as opposed to merely not touching.
    pub keeps_clear_space: bool,
    /// Parts are served in tiers of this many, the most important first, so that on a crowded page
    /// slivers do not take all the room.
    pub tier_size: usize,
    /// Whether limits and costs follow the weights, as opposed to the fitness alone.
    pub rules_follow_weights: bool,
    /// Whether a search improves on the greedy loop.
    pub repairs: bool,
    /// Whether a frame starts from the labels of the one before.
    pub keeps_labels_steady: bool,
    /// Whether a name may wrap onto two lines or bend along its part.
    pub reshapes_text: bool,
    /// Whether a whole figure is composed: its framing, its level of detail, and which labels go outside.
    pub composes: bool,
}

const DEFAULT: PresetParameters = PresetParameters {
    threshold: 0.15,
    counts_poor_candidates: false,
    normalization: Normalization::LineHeight,
    salience_floor: 0.85,
    has_factor_per_neighbour: false,
    regions_fill_frame: false,
    external_candidates: ExternalCandidates::Fan,
    internal_majority: 0.66,
    limits_hiding: true,
    off_centre_cost: 0.15,
    edge_cost: 6.0,
    measures_depth_exactly: true,
    may_overlay: true,
    page_margin: 0.125,
    keeps_clear_space: true,
    tier_size: 128,
    rules_follow_weights: true,
    repairs: true,
    keeps_labels_steady: true,
    reshapes_text: true,
    composes: true,
};

const THESIS: PresetParameters = PresetParameters {
    threshold: 0.05,
    counts_poor_candidates: true,
    normalization: Normalization::FrameMaximum,
    // Just enough to keep the candidates of an inner part in order.
    salience_floor: 1e-3,
    has_factor_per_neighbour: true,
    regions_fill_frame: true,
    external_candidates: ExternalCandidates::Nearest,
    internal_majority: 0.56,
    limits_hiding: false,
    off_centre_cost: 0.0,
    edge_cost: 0.0,
    measures_depth_exactly: false,
    may_overlay: false,
    page_margin: 0.0,
    keeps_clear_space: false,
    tier_size: usize::MAX,
    rules_follow_weights: false,
    repairs: false,
    keeps_labels_steady: false,
    reshapes_text: false,
    composes: false,
};

impl Preset {
    #[doc(hidden)]
    pub fn parameters(self) -> &'static PresetParameters {
        match self {
            Self::Default => &DEFAULT,
            Self::Thesis => &THESIS,
        }
    }
}
