use super::{Leader, Rect};

/// The space that a label takes: its box and its leader.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Footprint {
    pub rect: Rect,
    pub leader: Option<Leader>,
}

/// Free space, in pixels, that two footprints must keep between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clearance {
    pub between_labels: f32,
    pub leader_to_label: f32,
    pub between_leaders: f32,
}

impl Clearance {
    /// Just enough that rounding in a file cannot make two things touch.
    pub const TIGHT: Self = Self { between_labels: 0.0, leader_to_label: 0.1, between_leaders: 0.1 };

    pub fn widest(self) -> f32 {
        self.between_labels.max(self.leader_to_label).max(self.between_leaders)
    }
}

impl Footprint {
    pub fn new(rect: Rect, leader: Option<Leader>) -> Self {
        Self { rect, leader }
    }

    pub fn bounds(&self) -> Rect {
        self.leader.map_or(self.rect, |leader| self.rect.union(Rect::bounding(leader.points())))
    }

    pub fn conflicts(&self, other: &Self, clear: Clearance) -> bool {
        self.rect.grown(clear.between_labels).overlaps(other.rect)
            || self.leader_cuts(other, clear.leader_to_label)
            || other.leader_cuts(self, clear.leader_to_label)
            || self.leader.zip(other.leader).is_some_and(|(ours, theirs)| {
                ours.segments().any(|a| theirs.segments().any(|b| a.nears(b, clear.between_leaders)))
            })
    }

    fn leader_cuts(&self, other: &Self, gap: f32) -> bool {
        self.leader.is_some_and(|leader| leader.segments().any(|segment| segment.cuts(other.rect.grown(gap))))
    }
}
