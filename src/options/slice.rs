//! Which slice of a volume is shown.

use mixlabel_core::choice;
use mixlabel_core::settings::{Scalar, choice_named};
use serde::{Deserialize, Serialize};

/// What the flag means when it is given alone.
pub(super) const FULLEST: &str = "auto";

choice! {
    /// A plane through a patient.
    pub(crate) Plane {
        /// Across, seen from the feet
        #[default]
        Axial,
        /// Upright, seen from the front
        Coronal,
        /// Upright, seen from the patient's left
        Sagittal,
    }
}

impl Plane {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Axial => "axial",
            Self::Coronal => "coronal",
            Self::Sagittal => "sagittal",
        }
    }
}

/// What is left open is chosen so that the most parts show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Slice {
    pub plane: Option<Plane>,
    /// The index of its voxels in the file, from 0.
    pub number: Option<i32>,
}

impl Scalar for Slice {
    const TYPE_NAME: &'static str = "text";

    fn parse(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case(FULLEST) {
            return Ok(Self::default());
        }
        let Some((plane, number)) = text.split_once('=') else {
            return Ok(Self { plane: Some(choice_named(text)?), number: None });
        };
        let number = number.trim().parse().map_err(|_| format!("'{number}' is not the number of a slice"))?;
        Ok(Self { plane: Some(choice_named(plane)?), number: Some(number) })
    }
}

impl TryFrom<String> for Slice {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text)
    }
}

impl From<Slice> for String {
    fn from(slice: Slice) -> Self {
        match (slice.plane, slice.number) {
            (Some(plane), Some(number)) => format!("{}={number}", plane.name()),
            (Some(plane), None) => plane.name().into(),
            (None, _) => FULLEST.into(),
        }
    }
}
