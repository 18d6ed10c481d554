//! What a glTF file says under `mixlabel` in its extras. `web/src/three/annotations.ts` has the same in TypeScript.

use mixlabel_core::layout::{Bond, Sides};
use mixlabel_core::settings::Settings;
use serde::{Deserialize, Serialize};

use crate::color::Color;
use crate::options::{LabelSide, MAX_PRIORITY, PartEdit};

/// The key in the extras of a node or a scene.
pub(crate) const ANNOTATION_KEY: &str = "mixlabel";
pub(crate) const ANNOTATION_VERSION: u32 = 1;

/// Of a node. Only what differs from the usual is written.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Annotation {
    pub id: Option<u16>,
    /// As in the file that the model was first read from.
    pub name: Option<String>,
    /// With this, all the meshes under the node are one part. A node that has none is a named point.
    pub text: Option<String>,
    pub note: Option<String>,
    pub priority: Option<f32>,
    pub label: Option<bool>,
    pub side: Option<LabelSide>,
    pub bold: Option<bool>,
    pub italic: Option<bool>,
    pub text_color: Option<Color>,
    pub number: Option<u32>,
    pub group: Option<String>,
    pub within: Option<String>,
    /// The id of the first of the copies that share its label.
    pub copy_of: Option<u32>,
    /// How many pieces it adds to their number.
    pub quantity: Option<u32>,
    pub glass: Option<bool>,
    /// Whether it becomes glass when inner parts are revealed.
    pub hides_others: Option<bool>,
    pub has_creases: Option<bool>,
    pub context: Option<bool>,
    /// In the units of the whole file.
    pub setback: Option<f32>,
    /// For a point on a surface: from it to the nearest point of that, in its own coordinates.
    pub foot: Option<[f32; 3]>,
    /// For a point deep inside: the ids of the parts around it.
    pub inside: Option<Vec<u32>>,
}

impl Annotation {
    /// What it changes of a part or a point, besides the text.
    pub fn edit(&self) -> PartEdit {
        PartEdit {
            note: self.note.clone(),
            priority: self.priority.filter(|&priority| f64::from(priority).abs() <= MAX_PRIORITY),
            label: self.label,
            side: self.side,
            bold: self.bold,
            italic: self.italic,
            text_color: self.text_color,
            number: self.number.filter(|&number| number > 0),
            group: self.group.clone(),
            within: self.within.clone(),
            glass: self.glass,
            context: self.context,
            ..PartEdit::default()
        }
    }
}

/// A level of detail.
#[derive(Debug, Serialize)]
pub(crate) struct GroupAnnotation {
    pub text: String,
    pub note: Option<String>,
    pub bold: Option<bool>,
    pub italic: Option<bool>,
    pub bond: Bond,
    pub sides: Sides,
    pub quantity: u32,
    /// The ids of its parts, in lists that are alike.
    pub pieces: Vec<Vec<u32>>,
}

/// Of a scene that mixlabel has written.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct FigureAnnotation {
    pub version: u32,
    /// Whether its lengths are metres, as glTF has it. If not, its unit is unknown.
    pub has_unit: bool,
    pub markup: bool,
    /// The rest is for a web page. A reader here works it out again, or takes it from the settings.
    #[serde(skip_deserializing)]
    pub groups: Vec<GroupAnnotation>,
    pub names_all: bool,
    #[serde(skip_deserializing)]
    pub settings: Settings,
    pub wrap: bool,
    pub revealed: bool,
    /// What the camera looks at.
    pub target: [f64; 3],
    pub page_color: Option<Color>,
    pub text_color: Option<Color>,
    pub leader_color: Option<Color>,
}
