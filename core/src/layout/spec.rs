//! What is asked of the labeler for one part.

use std::sync::Arc;

use glam::Vec2;

/// Parts that share one label, or one part that holds several copies.
#[derive(Clone, Debug, PartialEq)]
pub struct LabelGroup {
    pub name: String,
    /// Their ids, rising.
    pub members: Vec<u32>,
    pub quantity: u32,
    /// Whether they are all the same thing, so that their label counts them.
    pub are_copies: bool,
}

/// A part that wants a label.
#[derive(Clone, Debug, PartialEq)]
pub struct LabelSpec {
    #[doc(hidden)]
    pub id: u32,
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub text: String,
    /// The sizes that its box can have, the preferred one first. An excluded part has none.
    #[doc(hidden)]
    pub shapes: Vec<Vec2>,
    #[doc(hidden)]
    pub priority: f32,
    /// If its text can be bent: the gaps between its letters that may be widened.
    #[doc(hidden)]
    pub letter_gaps: Option<u32>,
    /// The parts of which only one is to get this label.
    #[doc(hidden)]
    pub group: Option<Arc<LabelGroup>>,
}

impl LabelSpec {
    /// The label of the part with this `id`, in a box of `size` (width and height in pixels).
    pub fn new(id: u16, text: impl Into<String>, size: [f32; 2]) -> Self {
        let text = text.into();
        Self {
            id: id.into(),
            name: text.clone(),
            text,
            shapes: vec![size.into()],
            priority: 0.0,
            letter_gaps: None,
            group: None,
        }
    }

    /// Offers another box, such as the text on two lines. [`Label::shape`](crate::Label::shape)
    /// tells which one was taken.
    #[must_use]
    pub fn or_size(mut self, size: [f32; 2]) -> Self {
        self.shapes.push(size.into());
        self
    }

    /// Where room is short, a part with a higher priority wins. The default is 0.
    #[must_use]
    pub fn with_priority(mut self, priority: f32) -> Self {
        self.priority = priority;
        self
    }
}
