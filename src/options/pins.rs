//! Pins as the settings file holds them.

use mixlabel_core::layout::Label;
use mixlabel_core::settings::{Form, NOT_TYPED, Scalar};
use serde::{Deserialize, Serialize};

use super::Options;
use crate::options::CameraSettings;

/// A label that the user has fixed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SavedPin {
    /// As it lay on the page when it was pinned.
    #[serde(flatten)]
    pub label: Label,
    /// A pin with no tie keeps its pixels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tie: Option<Tie>,
}

/// Where a pinned label lies relative to the subject, in terms that do not depend on the page.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Tie {
    /// The point that the label holds on to. In a model, this is given in shares of its part's box.
    pub point: [f64; 3],
    /// For a label that keeps its place beside the whole subject: from `point` to the point about which the view turns.
    /// A label with none rides along with `point`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pivot: Option<[f64; 3]>,
    /// Across and down to the grip: from the pivot in the subject's units, or else from `point` in font sizes. The
    /// unit of a model is its radius.
    pub offset: [f64; 2],
    /// The point of the box that stays in place when the text changes, in shares of the box.
    pub grip: [f32; 2],
    /// The size that the text had on one line, or that its balloon had.
    pub text_size: [f32; 2],
}

/// The page on which pins were made that have no tie yet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct PinnedPage {
    pub size: [u32; 2],
    pub font_size: f32,
    pub numbers: bool,
    pub camera: CameraSettings,
}

impl Scalar for SavedPin {
    const TYPE_NAME: &'static str = "label";
    const FORM: Form = Form::Stored;

    fn parse(_: &str) -> Result<Self, String> {
        Err(NOT_TYPED.into())
    }
}

impl Scalar for PinnedPage {
    const TYPE_NAME: &'static str = "page";
    const FORM: Form = Form::Stored;

    fn parse(_: &str) -> Result<Self, String> {
        Err(NOT_TYPED.into())
    }
}

impl Options {
    /// The page that these settings give.
    pub(crate) fn pinned_page(&self) -> PinnedPage {
        PinnedPage {
            size: self.size,
            font_size: self.font_size,
            numbers: self.has_balloons(),
            camera: self.camera.clone(),
        }
    }
}
