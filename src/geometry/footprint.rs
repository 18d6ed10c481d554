use glam::Vec2;

use super::{Leader, Rect};

const SNUG: f32 = 0.4;

/// The space that a label takes: its box and its leader.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Footprint {
    pub rect: Rect,
    pub leader: Option<Leader>,
    /// Two snug footprints need only a share of the clearance. Labels carried over from the last
    /// frame are snug, so that a slight motion does not dislodge them.
    pub snug: bool,
}

/// Free space, in pixels, that two footprints must keep between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clearance {
    /// Across and down: two names in one line need more, or they read as one.
    pub between_labels: Vec2,
    pub leader_to_label: f32,
    pub between_leaders: f32,
}

impl Clearance {
    /// Just enough that rounding in a file cannot make two things touch.
    pub const TIGHT: Self = Self { between_labels: Vec2::ZERO, leader_to_label: 0.1, between_leaders: 0.1 };

    pub fn scaled(self, by: f32) -> Self {
        Self {
            between_labels: self.between_labels * by,
            leader_to_label: self.leader_to_label * by,
            between_leaders: self.between_leaders * by,
        }
    }

    pub fn widest(self) -> f32 {
        self.between_labels.max_element().max(self.leader_to_label).max(self.between_leaders)
    }
}

impl Footprint {
    pub fn new(rect: Rect, leader: Option<Leader>) -> Self {
        Self { rect, leader, snug: false }
    }

    pub fn bounds(&self) -> Rect {
        self.leader.map_or(self.rect, |leader| self.rect.union(Rect::bounding(leader.points())))
    }

    pub fn conflicts(&self, other: &Self, clear: Clearance) -> bool {
        let clear = if self.snug && other.snug { clear.scaled(SNUG) } else { clear };
        if (Rect { min: self.rect.min - clear.between_labels, max: self.rect.max + clear.between_labels })
            .overlaps(other.rect)
        {
            return true;
        }
        let cuts = |leader: &Leader, rect: Rect| {
            leader.any(|segment| segment.cuts(rect.grown(clear.leader_to_label)))
        };
        match (&self.leader, &other.leader) {
            (None, None) => false,
            (Some(ours), None) => cuts(ours, other.rect),
            (None, Some(theirs)) => cuts(theirs, self.rect),
            (Some(ours), Some(theirs)) => {
                ours.any(|a| theirs.any(|b| a.nears(b, clear.between_leaders)))
                    || cuts(ours, other.rect)
                    || cuts(theirs, self.rect)
            }
        }
    }
}
