//! The controls of the labeler.

use super::declare::{check_ranges, file_only, flag, switch};
use super::{PresetParameters, Section};
use crate::choice;
use crate::error::Result;
use crate::settings;

choice! {
    /// Which kinds of label are allowed.
    pub Mode {
        /// On the part where the name fits, else outside the model
        #[default]
        Mixed,
        /// Only on the parts
        Internal,
        /// Only outside the model
        External,
    }
}

choice! {
    /// When a label outside the model gets a leader.
    pub Leaders {
        /// Unless it cannot be misread without one
        #[default]
        Auto,
        /// Always
        Always,
        /// Never; a label that would be misread is left out
        Never,
    }
}

choice! {
    /// Where labels outside the model go.
    pub Arrangement {
        /// In any direction
        #[default]
        AllRound,
        /// To the left and the right
        LeftRight,
        /// Above and below
        TopBottom,
        /// Flush in a column on each side
        Columns,
    }
}

choice! {
    /// Whether a label with a leader may lie over the picture.
    pub Overlay {
        /// On a plate, where no open page is within reach
        #[default]
        Auto,
        /// Never; such a part is left out
        Never,
    }
}

choice! {
    /// The shape of leaders.
    pub LeaderStyle {
        /// One line
        #[default]
        Straight,
        /// Diagonal, then a short level stretch before the text
        Elbow or "diagonal",
        /// Along the axes only
        Orthogonal,
    }
}

choice! {
    /// Which version of the mixed method runs.
    pub Preset {
        /// With a fan of leaders, repair and steady labels
        #[default]
        Default,
        /// As Pavlovec published it
        Thesis,
    }
}

choice! {
    /// How long the search for a better layout goes on, as a count of steps.
    pub Effort {
        /// Little search
        Fast,
        /// Quick enough for live use
        #[default]
        Normal,
        /// For a final figure
        Best,
    }
}

pub(crate) const DEFAULT_MIN_AREA: u32 = 16;

/// Above this weight, products of criteria underflow.
const MAX_WEIGHT: f64 = 20.0;

settings! {
    /// The exponent of each criterion in a candidate's fitness. Zero turns a criterion off.
    #[derive(Copy)]
    pub struct Weights {
        /// C1: the label lies nearer to its own part than to any other.
        pub label_salience: f32 = 1.0 => file_only().range(0.0, MAX_WEIGHT),
        /// C2a: an internal label lies deep in its own part.
        pub own_salience: f32 = 1.0 => file_only().range(0.0, MAX_WEIGHT),
        /// C2b: an internal label keeps off other parts.
        pub foreign_salience: f32 = 1.0 => file_only().range(0.0, MAX_WEIGHT),
        /// C3: an anchor lies deep in its part.
        pub anchor_salience: f32 = 1.0 => file_only().range(0.0, MAX_WEIGHT),
        /// C4: a leader is short.
        pub leader_length: f32 = 1.0 => file_only().range(0.0, MAX_WEIGHT),
    }
}

/// One of the [`Weights`], with what it is called.
pub struct NamedWeight<'a> {
    pub name: &'static str,
    /// The number of its criterion in the thesis.
    pub criterion: &'static str,
    pub value: &'a mut f32,
}

impl Weights {
    #[doc(hidden)]
    pub fn each(&mut self) -> [NamedWeight<'_>; 5] {
        [
            NamedWeight { name: "label-salience", criterion: "1", value: &mut self.label_salience },
            NamedWeight { name: "own-salience", criterion: "2a", value: &mut self.own_salience },
            NamedWeight { name: "foreign-salience", criterion: "2b", value: &mut self.foreign_salience },
            NamedWeight { name: "anchor-salience", criterion: "3", value: &mut self.anchor_salience },
            NamedWeight { name: "leader-length", criterion: "4", value: &mut self.leader_length },
        ]
    }

    /// Sets a weight by its name or number: `leader-length`, `c4` and `w4` are one weight, and `c2`
    /// is both `c2a` and `c2b`.
    #[doc(hidden)]
    pub fn set(&mut self, name: &str, value: f32) -> Result<(), String> {
        let key = name.trim().to_lowercase().replace('_', "-");
        let number = key.strip_prefix(['c', 'w']).unwrap_or(&key);
        let mut is_known = false;
        for weight in self.each() {
            let without_letter = weight.criterion.trim_end_matches(['a', 'b']);
            if key == weight.name || number == weight.criterion || number == without_letter {
                *weight.value = value;
                is_known = true;
            }
        }
        if is_known {
            return Ok(());
        }
        if matches!(number, "5" | "6") {
            return Err(format!("{name} has no weight: overlaps are never allowed"));
        }
        let names = self.each().map(|weight| format!("{} (c{})", weight.name, weight.criterion));
        Err(format!("there is no weight '{name}'; the weights are {}", names.join(", ")))
    }
}

settings! {
    /// How labels are placed. Start from [`Settings::default`] and change what you need.
    pub struct Settings {
        /// Which version of the method runs.
        pub preset: Preset = Preset::Default => flag(Section::Placement, "PRESET"),
        /// Which kinds of label are allowed.
        pub mode: Mode = Mode::Mixed => flag(Section::Placement, "MODE"),
        /// When a label outside gets a leader.
        pub leaders: Leaders = Leaders::Auto => flag(Section::Figure, "LEADERS"),
        /// Where labels outside the model go.
        pub layout: Arrangement = Arrangement::AllRound => flag(Section::Placement, "LAYOUT"),
        /// The shape of leaders.
        pub leader_style: LeaderStyle = LeaderStyle::Straight => flag(Section::Figure, "STYLE"),
        /// Whether a label with a leader may lie over the picture.
        pub overlay: Overlay = Overlay::Auto => flag(Section::Placement, "WHEN"),
        /// The fitness, from 0 to 1, that an internal label must reach.
        pub threshold: Option<f32> = None
            => flag(Section::Placement, "T").unset("0.15; thesis: 0.05").range(0.0, 1.0),
        /// Keep an internal label below the threshold when there is no room outside.
        pub internal_fallback: bool = false => switch(Section::Placement),
        /// Pixels between the model and the labels outside it.
        pub extrusion: f32 = 12.0 => flag(Section::Placement, "PX").range(0.0, 500.0),
        /// A part that shows fewer pixels gets no label. If you set this, one that shows more gets a
        /// label however thin it is.
        pub min_area: u32 = DEFAULT_MIN_AREA => flag(Section::Placement, "PIXELS"),
        /// Whether the area alone decides, even with the default least area. The flag for that area turns it on.
        pub area_decides: bool = false => file_only(),
        /// How long to search, as a count of steps.
        pub effort: Effort = Effort::Normal => flag(Section::Figure, "EFFORT"),
        /// Seeds the search. The same seed gives the same layout.
        pub seed: u64 = 0 => flag(Section::Figure, "N"),
        /// The exponent of each criterion.
        pub weights: Weights = Weights::default(),
    }
}

impl Settings {
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        check_ranges(self)
    }

    #[doc(hidden)]
    pub fn parameters(&self) -> &'static PresetParameters {
        self.preset.parameters()
    }

    #[doc(hidden)]
    pub fn threshold(&self) -> f32 {
        self.threshold.unwrap_or(self.parameters().threshold)
    }

    pub(crate) fn has_own_min_area(&self) -> bool {
        self.area_decides || self.min_area != DEFAULT_MIN_AREA
    }

    pub(crate) fn keeps_poor_internal(&self) -> bool {
        self.internal_fallback || self.mode == Mode::Internal
    }

    /// The same settings with the usual weights and threshold.
    #[doc(hidden)]
    #[must_use]
    pub fn untuned(&self) -> Self {
        Self { weights: Weights::default(), threshold: None, ..self.clone() }
    }
}
