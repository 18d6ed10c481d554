//! The result of labeling, and what carries over from one layout to the next.

mod file;
mod group_spec;
mod history;
mod records;
mod spec;

use glam::Vec2;
use serde::{Deserialize, Serialize};

pub use self::file::Header;
pub use self::group_spec::{Bond, GroupSpec, Sides};
pub(crate) use self::history::Hold;
pub use self::history::{Flat, History, Previous, SCENE, Surface};
pub use self::records::{CameraRecord, InsetRecord, MoveRecord};
pub use self::spec::{Exposure, LabelSpec, Mark, Role, Side, Target};
use crate::geometry::{Band, Footprint, Leader, Rect};
use crate::ids::PartId;

/// Where each label goes. Pixels, origin top left, y down.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layout {
    /// Width and height of the picture.
    #[serde(default)]
    pub size: [u32; 2],
    /// `gpu` or `cpu`.
    #[serde(default)]
    pub backend: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub camera: Option<CameraRecord>,
    /// On a drawing, the total that the solver reached.
    #[serde(skip)]
    #[doc(hidden)]
    pub cost: Option<f64>,
    /// The labels that were placed, by id.
    pub labels: Vec<Label>,
    /// The parts that got none, by id.
    #[serde(default)]
    pub unplaced: Vec<Unplaced>,
    /// The parts that an exploded view has moved, by id.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub moves: Vec<MoveRecord>,
    /// The magnified details.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub insets: Vec<InsetRecord>,
}

/// How a label is tied to its part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// On its part.
    Internal,
    /// Beside its part, with no leader.
    Adjacent,
    /// With a leader.
    #[default]
    External,
}

/// A placed label.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Label {
    /// The part's id.
    #[serde(default)]
    pub id: u32,
    /// The part's name in the input.
    #[serde(default)]
    pub name: String,
    /// What the label says.
    #[serde(default)]
    pub text: String,
    /// How it is tied to its part.
    #[serde(default)]
    pub kind: Kind,
    /// Its box: x, y, width, height.
    #[serde(rename = "box")]
    pub rect: [f32; 4],
    /// For a turned or curved label: its top edge from the left, then its bottom edge back. `rect` bounds it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub outline: Option<Vec<[f32; 2]>>,
    /// How far it is turned clockwise, in degrees.
    #[serde(default, skip_serializing_if = "is_zero")]
    #[doc(hidden)]
    pub angle: f32,
    /// If it names a point: where that lies on the page.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub point: Option<[f32; 2]>,
    /// For a named point of a model or an image: where it lies in the input's coordinates.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub position: Vec<f64>,
    /// Whether that point lies deep inside the model.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[doc(hidden)]
    pub hollow: bool,
    /// A polyline from the anchor on the part to the edge of the box.
    #[serde(default)]
    pub leader: Option<Vec<[f32; 2]>>,
    /// How well it meets the criteria, from 0 to 1.
    #[serde(default)]
    pub fitness: f32,
    /// Which of the sizes in its [`LabelSpec`] it has: 0 for the first.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub shape: u8,
    /// The number that stands for the text in a figure with a legend.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub number: Option<u32>,
    /// Whether it has a leader and yet lies over the picture. Draw it on a backing, so that it is not taken for
    /// the name of what is under it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub over: bool,
    /// If it stands for several parts: the ids of them all. `id` is the one that it points at.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<u32>,
    /// Whether its `members` are a group or twins, as opposed to copies. `text` then names them all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub group: bool,
    /// With `members`: how many pieces it stands for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quantity: Option<u32>,
    /// Whether the user fixed it in place.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
    /// The inset that it lies in, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub inset: Option<u32>,
}

fn is_zero<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Why a part has no label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// No pixel shows it clearly enough.
    Hidden,
    /// The part shows too few pixels.
    TooSmall,
    /// No place was free.
    NoRoom,
    /// The part was left out on purpose, or has no text.
    Excluded,
}

impl Reason {
    #[doc(hidden)]
    pub const ALL: [Self; 4] = [Self::NoRoom, Self::TooSmall, Self::Hidden, Self::Excluded];

    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Self::Hidden => "hidden",
            Self::TooSmall => "too small",
            Self::NoRoom => "no room",
            Self::Excluded => "excluded",
        }
    }
}

/// A part without a label.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unplaced {
    /// The part's id.
    pub id: u32,
    /// The part's name in the input.
    #[serde(default)]
    pub name: String,
    /// What its label would have said.
    #[serde(default)]
    pub text: String,
    /// Why it has none.
    pub reason: Reason,
    /// The id of the label that stands for it too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub labelled_by: Option<u32>,
}

/// The most that [`rounded`] changes a size by.
pub const ROUNDING: f32 = 0.01;

/// Hundredths of a pixel keep files short, and are far below any clearance.
pub fn rounded(point: Vec2) -> Vec2 {
    (point * 100.0).round() / 100.0
}

impl Label {
    #[doc(hidden)]
    pub fn part_id(&self) -> PartId {
        PartId::of_label(self.id)
    }

    /// The ids of all the parts that it names.
    #[doc(hidden)]
    pub fn part_ids(&self) -> &[u32] {
        if self.members.is_empty() { std::slice::from_ref(&self.id) } else { &self.members }
    }

    /// The label of `spec` on a footprint, rounded as the file has it.
    #[doc(hidden)]
    pub fn new(spec: &LabelSpec, footprint: &Footprint, kind: Kind) -> Self {
        let band = footprint.band();
        let corner = rounded(footprint.rect.min);
        let size = rounded(footprint.rect.size());
        Self {
            id: spec.id,
            name: spec.name.clone(),
            text: spec.text.clone(),
            kind,
            rect: [corner.x, corner.y, size.x, size.y],
            leader: footprint
                .leader
                .map(|leader| leader.points().map(|point| rounded(point).into()).collect()),
            outline: band.map(|band| band.ring().iter().map(|&point| rounded(point).into()).collect()),
            angle: band.map_or(0.0, |band| (band.chord().to_angle().to_degrees() * 100.0).round() / 100.0),
            members: spec.members.to_vec(),
            group: matches!(spec.role, Role::Twin | Role::Group { .. }),
            quantity: spec.quantity,
            point: spec.mark().map(|mark| rounded(mark.at).into()),
            ..Self::default()
        }
    }

    /// An id that stays the same when the label moves from one of its members to another.
    #[doc(hidden)]
    pub fn key(&self) -> u32 {
        self.members.first().copied().unwrap_or(self.id)
    }

    #[doc(hidden)]
    pub fn bounds(&self) -> Rect {
        Rect::from_xywh(self.rect)
    }

    /// The same label with its text elsewhere. Its anchor and its symbol stay, and its leader is to be drawn anew.
    #[doc(hidden)]
    #[must_use]
    pub fn with_box_moved(&self, by: Vec2) -> Self {
        let mut moved = self.clone();
        if by == Vec2::ZERO {
            return moved;
        }
        moved.rect[0] += by.x;
        moved.rect[1] += by.y;
        for point in moved.outline.iter_mut().flatten() {
            *point = (Vec2::from(*point) + by).into();
        }
        if let Some(leader) = self.leader_line() {
            moved.set_anchor(leader.anchor);
        }
        moved
    }

    /// The same label on a picture that has moved.
    #[doc(hidden)]
    #[must_use]
    pub fn moved(&self, by: Vec2) -> Self {
        let mut moved = self.clone();
        [moved.rect[0], moved.rect[1]] = rounded(self.bounds().min + by).into();
        let lines = moved.leader.iter_mut().chain(&mut moved.outline).flatten();
        for point in lines.chain(&mut moved.point) {
            *point = rounded(Vec2::from(*point) + by).into();
        }
        moved
    }

    /// Gives it a leader that has only a start. The labeler draws the rest when the label is pinned.
    #[doc(hidden)]
    pub fn set_anchor(&mut self, anchor: Vec2) {
        self.leader = Some(vec![anchor.into(); 2]);
    }

    #[doc(hidden)]
    pub fn band(&self) -> Option<Band> {
        Band::from_ring(self.outline.as_ref()?.iter().map(|&point| point.into()).collect())
    }

    #[doc(hidden)]
    pub fn leader_line(&self) -> Option<Leader> {
        match *self.leader.as_deref()? {
            [anchor, end] => Some(Leader::straight(anchor.into(), end.into())),
            [anchor, knee, .., end] => {
                Some(Leader { anchor: anchor.into(), knee: knee.into(), end: end.into() })
            }
            _ => None,
        }
    }

    /// The point that ties it to its part: its point, the anchor, or else its own middle.
    #[doc(hidden)]
    pub fn attachment(&self) -> Vec2 {
        let anchor = self.leader_line().map(|leader| leader.anchor);
        self.point.map(Vec2::from).or(anchor).unwrap_or(self.bounds().centre())
    }
}

impl Layout {
    #[doc(hidden)]
    pub fn leave_out(&mut self, spec: &LabelSpec, reason: Reason) {
        self.unplaced.push(Unplaced {
            id: spec.id,
            name: spec.name.clone(),
            text: spec.text.clone(),
            reason,
            labelled_by: None,
        });
    }

    fn sort(&mut self) {
        self.labels.sort_by_cached_key(|label| label.id);
        self.unplaced.sort_by_cached_key(|part| part.id);
    }

    /// Sorts both lists, and refers each part without a label to the one that stands for it.
    #[doc(hidden)]
    pub fn finish(&mut self) {
        self.sort();
        for part in &mut self.unplaced {
            if part.labelled_by.take().is_some() {
                part.reason = Reason::NoRoom;
            }
        }
        for label in &self.labels {
            for member in &label.members {
                if let Ok(index) = self.unplaced.binary_search_by_key(member, |part| part.id) {
                    self.unplaced[index].reason = Reason::Excluded;
                    self.unplaced[index].labelled_by = Some(label.id);
                }
            }
        }
    }

    #[doc(hidden)]
    pub fn label(&self, id: u32) -> Option<&Label> {
        self.labels.binary_search_by_key(&id, |label| label.id).ok().map(|index| &self.labels[index])
    }

    #[doc(hidden)]
    pub fn count(&self, kind: Kind) -> usize {
        self.labels.iter().filter(|label| label.kind == kind).count()
    }

    #[doc(hidden)]
    pub fn left_out(&self, reason: Reason) -> usize {
        self.unplaced.iter().filter(|part| part.reason == reason && part.labelled_by.is_none()).count()
    }

    #[doc(hidden)]
    pub fn unplaced_part(&self, id: u32) -> Option<&Unplaced> {
        self.unplaced.binary_search_by_key(&id, |part| part.id).ok().map(|index| &self.unplaced[index])
    }

    /// One line: how many labels of each kind, and how many were left out and why.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let kinds =
            [(Kind::Internal, "internal"), (Kind::Adjacent, "adjacent"), (Kind::External, "external")];
        let sharing = self.unplaced.iter().filter(|part| part.labelled_by.is_some()).count();
        let named =
            if sharing > 0 { format!(" for {} parts", self.labels.len() + sharing) } else { String::new() };
        format!(
            "{} label{}{}{named}, {} left out{}",
            self.labels.len(),
            if self.labels.len() == 1 { "" } else { "s" },
            in_brackets(&kinds.map(|(kind, name)| (self.count(kind), name))),
            self.unplaced.len() - sharing,
            in_brackets(&Reason::ALL.map(|reason| (self.left_out(reason), reason.phrase())))
        )
    }
}

/// " (3 hidden, 1 excluded)", or nothing if every count is 0.
fn in_brackets(counts: &[(usize, &str)]) -> String {
    let present = counts.iter().filter(|(count, _)| *count > 0);
    let list: Vec<String> = present.map(|(count, what)| format!("{count} {what}")).collect();
    if list.is_empty() { String::new() } else { format!(" ({})", list.join(", ")) }
}
