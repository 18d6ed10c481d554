//! The controls of the labeler.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// Declares a set of named options, spelled alike in flags and in files.
macro_rules! choice {
    ($(#[$doc:meta])* $vis:vis $name:ident { $($(#[$meta:meta])* $variant:ident,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        $vis enum $name { $($(#[$meta])* $variant,)+ }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                $crate::settings::named(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use choice;

/// The option of this name, in any case.
pub(crate) fn named<T: clap::ValueEnum>(name: &str) -> Result<T, String> {
    T::from_str(name.trim(), true).map_err(|_| {
        let options = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<String> = options.map(|option| option.get_name().to_owned()).collect();
        format!("'{name}' is not one of {}", names.join(", "))
    })
}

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
    /// The shape of leaders.
    pub LeaderStyle {
        /// One line
        #[default]
        Straight,
        /// Diagonal, then a short level stretch before the text
        #[value(alias = "diagonal")]
        Elbow,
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

choice! {
    /// Where the pictures and the fields are computed.
    pub(crate) Backend {
        /// A hardware GPU if there is one, else the CPU
        #[default]
        Auto,
        /// The WGSL passes, on any adapter, a software one too
        Gpu,
        /// Native code, with no graphics driver
        Cpu,
    }
}

/// The exponent of each criterion in a candidate's fitness. Zero turns a criterion off.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Weights {
    /// C1: the label lies nearer to its own part than to any other.
    pub label_salience: f32,
    /// C2a: an internal label lies deep in its own part.
    pub own_salience: f32,
    /// C2b: an internal label keeps off other parts.
    pub foreign_salience: f32,
    /// C3: an anchor lies deep in its part.
    pub anchor_salience: f32,
    /// C4: a leader is short.
    pub leader_length: f32,
}

impl Default for Weights {
    fn default() -> Self {
        Self {
            label_salience: 1.0,
            own_salience: 1.0,
            foreign_salience: 1.0,
            anchor_salience: 1.0,
            leader_length: 1.0,
        }
    }
}

impl Weights {
    /// Above this, products of criteria underflow.
    pub(crate) const MAX: f32 = 20.0;

    /// Each weight with its name and the number of its criterion in the thesis.
    pub(crate) fn each(&mut self) -> [(&'static str, &'static str, &mut f32); 5] {
        [
            ("label-salience", "1", &mut self.label_salience),
            ("own-salience", "2a", &mut self.own_salience),
            ("foreign-salience", "2b", &mut self.foreign_salience),
            ("anchor-salience", "3", &mut self.anchor_salience),
            ("leader-length", "4", &mut self.leader_length),
        ]
    }

    /// Sets a weight by its name or number: `leader-length`, `c4` and `w4` are one weight.
    pub(crate) fn set(&mut self, name: &str, value: f32) -> Result<(), String> {
        let key = name.trim().to_lowercase().replace('_', "-");
        let number = key.strip_prefix(['c', 'w']).unwrap_or(&key);
        let mut known = false;
        for (long, short, weight) in self.each() {
            if key == long || number == short || (number == "2" && short.starts_with('2')) {
                *weight = value;
                known = true;
            }
        }
        match number {
            _ if known => Ok(()),
            "5" | "6" => Err(format!("{name} has no weight: overlaps are never allowed")),
            _ => {
                let names = self.each().map(|(long, short, _)| format!("{long} (c{short})"));
                Err(format!("there is no weight '{name}'; the weights are {}", names.join(", ")))
            }
        }
    }
}

/// How labels are placed. Start from [`Settings::default`] and change what you need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Settings {
    /// Which version of the method runs.
    pub preset: Preset,
    /// Which kinds of label are allowed.
    pub mode: Mode,
    /// When a label outside the model gets a leader.
    pub leaders: Leaders,
    /// Where labels outside the model go.
    pub layout: Arrangement,
    /// The shape of leaders.
    pub leader_style: LeaderStyle,
    /// The fitness, from 0 to 1, that an internal label must reach. `None` is the preset's:
    /// 0.15, or 0.05 for the thesis.
    pub threshold: Option<f32>,
    /// Keeps an internal label below the threshold when there is no room outside.
    pub internal_fallback: bool,
    /// Pixels between the model and the labels outside it.
    pub extrusion: f32,
    /// A part that shows fewer pixels than this gets no label.
    pub min_area: u32,
    /// How long the search goes on.
    pub effort: Effort,
    /// Seeds the search. The same seed gives the same layout.
    pub seed: u64,
    /// The exponent of each criterion.
    pub weights: Weights,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            preset: Preset::Default,
            mode: Mode::Mixed,
            leaders: Leaders::Auto,
            layout: Arrangement::AllRound,
            leader_style: LeaderStyle::Straight,
            threshold: None,
            internal_fallback: false,
            extrusion: 12.0,
            min_area: 16,
            effort: Effort::Normal,
            seed: 0,
            weights: Weights::default(),
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        within("threshold", self.threshold(), 0.0, 1.0)?;
        within("extrusion", self.extrusion, 0.0, 500.0)?;
        let mut weights = self.weights;
        weights.each().into_iter().try_for_each(|(name, _, weight)| within(name, *weight, 0.0, Weights::MAX))
    }

    pub(crate) fn threshold(&self) -> f32 {
        self.threshold.unwrap_or(if self.is_thesis() { 0.05 } else { 0.15 })
    }

    pub(crate) fn keeps_poor_internal(&self) -> bool {
        self.internal_fallback || self.mode == Mode::Internal
    }

    pub(crate) fn is_thesis(&self) -> bool {
        self.preset == Preset::Thesis
    }
}

/// Refuses a value outside `low..=high`, and NaN.
pub(crate) fn within<T: PartialOrd + std::fmt::Display + Copy>(
    name: &str,
    value: T,
    low: T,
    high: T,
) -> Result<()> {
    if (low..=high).contains(&value) {
        Ok(())
    } else {
        Err(Error::Invalid(format!("{name} is {value}, but must be from {low} to {high}")))
    }
}
