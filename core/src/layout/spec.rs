//! What is asked of the labeler for one part.

use std::sync::Arc;

use glam::Vec2;

use crate::ids::PartId;

/// What the level of detail of one frame has made of a part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Role {
    /// It is named if it shows well enough.
    #[default]
    Part,
    /// It gets no label of its own: it is only glimpsed, or another part carries the label of its group.
    Unnamed,
    /// It gets no label, since the plan for a movement has found no room for that.
    Crowded,
    /// It carries the label that it shares with its twin, or with other parts that are called alike.
    Twin,
    /// It carries the label of a group, whose leader should start within `radius` pixels of the group's `middle`.
    Group { middle: Vec2, radius: f32 },
}

/// Where the user wants one part's label, whatever the mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    /// On its part, however poorly it fits, unless it would be misread there.
    Inside,
    Outside,
}

/// What a label names.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Target {
    /// The pixels that have its id.
    #[default]
    Region,
    /// A point with no mark is known only by its symbol in the id buffer, as on a chart. If it has none, it is hidden.
    Point(Option<Mark>),
}

/// Where a point shows that is not in the id buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mark {
    /// Its leader starts exactly here.
    pub at: Vec2,
    pub exposure: Exposure,
}

/// How well a point shows. Asking more of one that comes than of one that stays keeps labels from flickering.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exposure {
    Clear,
    /// Just beside something that is in front of it, so that in motion it may be gone again at once.
    Narrow,
    /// Just behind an edge.
    Fading,
}

impl Mark {
    pub fn clear(at: Vec2) -> Self {
        Self { at, exposure: Exposure::Clear }
    }

    /// Whether it shows well enough to get a label, if it has none yet.
    pub(crate) fn has_arrived(self, has_long_shown: bool) -> bool {
        self.exposure == Exposure::Clear || (self.exposure == Exposure::Narrow && has_long_shown)
    }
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
    /// If the label stands for more than this part: the ids of all its parts, rising. Only one of them gets it.
    #[doc(hidden)]
    pub members: Arc<[u32]>,
    /// With `members`: how many pieces they are.
    #[doc(hidden)]
    pub quantity: Option<u32>,
    #[doc(hidden)]
    pub role: Role,
    #[doc(hidden)]
    pub side: Option<Side>,
    #[doc(hidden)]
    pub target: Target,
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
            members: Arc::default(),
            quantity: None,
            role: Role::Part,
            side: None,
            target: Target::Region,
        }
    }

    #[doc(hidden)]
    pub fn part_id(&self) -> PartId {
        PartId::of_label(self.id)
    }

    #[doc(hidden)]
    pub fn is_point(&self) -> bool {
        self.target != Target::Region
    }

    #[doc(hidden)]
    pub fn mark(&self) -> Option<Mark> {
        match self.target {
            Target::Point(mark) => mark,
            Target::Region => None,
        }
    }

    /// A mark is too small to lie on.
    pub(crate) fn wanted_side(&self) -> Option<Side> {
        if self.mark().is_some() { Some(Side::Outside) } else { self.side }
    }

    /// An id that is the same for all the parts that share a label.
    #[doc(hidden)]
    pub fn key(&self) -> u32 {
        self.members.first().copied().unwrap_or(self.id)
    }

    /// Offers another box, such as the text on two lines. [`Label::shape`](crate::Label::shape)
    /// tells which one was taken.
    #[must_use]
    pub fn or_size(mut self, size: [f32; 2]) -> Self {
        self.shapes.push(size.into());
        self
    }

    /// Makes it the label of a point that shows at this pixel. Its id must be one that the id buffer does not have.
    /// The label gets a [`point`](crate::Label::point), at which any leader starts.
    #[must_use]
    pub fn at_point(mut self, pixel: [f32; 2]) -> Self {
        self.target = Target::Point(Some(Mark::clear(pixel.into())));
        self
    }

    /// Where room is short, a part with a higher priority wins. The default is 0.
    #[must_use]
    pub fn with_priority(mut self, priority: f32) -> Self {
        self.priority = priority;
        self
    }
}
