//! The user's changes to single parts.

use super::MAX_POINT_COORDINATE;
use mixlabel_core::settings::file_only;
use mixlabel_core::{choice, settings};

use crate::color::Color;

/// The highest number in a balloon.
pub(crate) const MAX_ITEM: f64 = 1e6;
pub(crate) const MAX_INSETS: u32 = 4;

choice! {
    /// How copies of one part are labelled.
    pub(crate) Repeats {
        /// Copies share one colour and one label, which gives their number
        #[default]
        Once,
        /// Each has its own label
        Each,
    }
}

choice! {
    /// What gets a label.
    pub(crate) Detail {
        /// Groups, where their parts are too small or too many; and nothing that is only glimpsed
        #[default]
        Auto,
        /// Every legible part by itself
        All,
    }
}

choice! {
    /// Where a model's colours come from.
    pub(crate) Colors {
        /// The file's, changed where parts that touch would look alike
        #[default]
        Auto,
        /// The file's, wherever it gives any
        File,
        /// A palette
        Distinct,
    }
}

choice! {
    /// Where one part's label goes.
    pub(crate) LabelSide {
        /// Wherever it fits best
        #[default]
        Auto,
        /// On its part, unless it would be misread there
        Inside,
        /// Outside the model
        Outside,
    }
}

settings! {
    /// Changes to the parts that have this id, this name, or a name that fits this glob.
    pub(crate) struct PartEdit {
        /// The id of the part to change.
        pub id: Option<u32> = None,
        /// The name of the parts to change. It wins over an id that no longer belongs to it.
        pub name: Option<String> = None,
        /// A pattern for the names or texts of the parts to change.
        pub glob: Option<String> = None,
        /// What the label says.
        pub text: Option<String> = None,
        /// A second, smaller paragraph under the text.
        pub note: Option<String> = None,
        /// Where room is short, the higher priority wins.
        pub priority: Option<f32> = None => file_only().range(-1e30, 1e30),
        /// The part's colour.
        pub color: Option<Color> = None,
        /// Under 1 the part is see-through; from 0.25 up it keeps its label.
        pub opacity: Option<f32> = None => file_only().range(0.0, 1.0),
        /// Whether the part is left out of the picture.
        pub hide: Option<bool> = None,
        /// Whether a model's part is drawn like glass. An opacity overrides this.
        pub glass: Option<bool> = None,
        /// Whether a model's part is only drawn faintly behind the others, with no label.
        pub context: Option<bool> = None,
        /// Whether the part gets a label.
        pub label: Option<bool> = None,
        /// Whether its label is forced inside or outside.
        pub side: Option<LabelSide> = None,
        /// The number in its balloon, where labels are numbers.
        pub number: Option<u32> = None => file_only().range(1.0, MAX_ITEM),
        /// The inset that shows and names it, from 1.
        pub inset: Option<u32> = None => file_only().range(1.0, MAX_INSETS.into()),
        /// How far an exploded view moves it, in the file's coordinates. What sits on it goes along.
        #[serde(rename = "move")]
        pub own_move: Option<[f64; 3]> = None => file_only().key("move").range(-1e30, 1e30),
        /// Where a named point lies, in place of where its file has it.
        pub position: Option<[f64; 3]> = None => file_only().range(-MAX_POINT_COORDINATE, MAX_POINT_COORDINATE),
        /// The colour of its label's text.
        pub text_color: Option<Color> = None,
        /// Whether its label is bold.
        pub bold: Option<bool> = None,
        /// Whether its label is italic.
        pub italic: Option<bool> = None,
        /// The parts of a model that have the same group share one label, which says this. Empty: no group.
        pub group: Option<String> = None,
        /// The groups that the part belongs to, the outermost first, as in `left arm/left hand`.
        pub within: Option<String> = None,
    }
}

impl PartEdit {
    /// An edit of the parts that fit `glob`, which changes nothing yet.
    pub fn of_glob(glob: &str) -> Self {
        Self { glob: Some(glob.to_owned()), ..Self::default() }
    }

    pub fn changes_something(&self) -> bool {
        Self { id: None, name: None, glob: None, ..self.clone() } != Self::default()
    }

    /// How a warning names it.
    pub fn subject(&self) -> String {
        match (self.name.as_ref().or(self.glob.as_ref()), self.id) {
            (Some(name), _) => format!("'{name}'"),
            (None, Some(id)) => format!("id {id}"),
            (None, None) => "an entry with no id, name or glob".into(),
        }
    }
}
