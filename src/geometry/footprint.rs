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
    /// Boxed, since most labels have none.
    pub extra: Option<Box<Extra>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Extra {
    /// The corners of a turned label, clockwise from its top left. `rect` then bounds them.
    pub quad: Option<[Vec2; 4]>,
    /// The symbol of a map's point, which is drawn with its label.
    pub symbol: Option<Rect>,
}

/// Whether two convex outlines come closer than about `gap`, by their separating axes.
fn meet(a: &[Vec2], b: &[Vec2], gap: f32) -> bool {
    let span = |points: &[Vec2], axis: Vec2| {
        points.iter().fold((f32::MAX, f32::MIN), |(low, high), point| {
            (low.min(point.dot(axis)), high.max(point.dot(axis)))
        })
    };
    let mut axes = [a, b]
        .into_iter()
        .filter_map(|outline| (outline[1] - outline[0]).try_normalize())
        .flat_map(|way| [way, way.perp()]);
    axes.all(|axis| span(a, axis).0 < span(b, axis).1 + gap && span(b, axis).0 < span(a, axis).1 + gap)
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
        Self { rect, leader, snug: false, extra: None }
    }

    /// A box of `size` whose text runs along `way`.
    pub fn turned(centre: Vec2, size: Vec2, way: Vec2) -> Self {
        Self::of_corners(Rect::around(Vec2::ZERO, size).corners().map(|corner| centre + way.rotate(corner)))
    }

    pub fn of_corners(quad: [Vec2; 4]) -> Self {
        Self {
            extra: Some(Box::new(Extra { quad: Some(quad), symbol: None })),
            ..Self::new(Rect::bounding(quad), None)
        }
    }

    pub fn quad(&self) -> Option<[Vec2; 4]> {
        self.extra.as_ref()?.quad
    }

    pub fn corners(&self) -> [Vec2; 4] {
        self.quad().unwrap_or(self.rect.corners())
    }

    fn symbol(&self) -> Option<Rect> {
        self.extra.as_ref()?.symbol
    }

    pub fn bounds(&self) -> Rect {
        let rect = self.symbol().map_or(self.rect, |symbol| self.rect.union(symbol));
        self.leader.map_or(rect, |leader| rect.union(Rect::bounding(leader.points())))
    }

    /// Whether the label comes within `gap` of a box.
    fn touches(&self, rect: Rect, gap: f32) -> bool {
        self.rect.grown(gap).overlaps(rect)
            && self.quad().is_none_or(|quad| meet(&quad, &rect.corners(), gap))
    }

    /// Whether its leader or its symbol is in the way of the other's label.
    #[inline]
    fn intrudes(&self, other: &Self, gap: f32) -> bool {
        let cuts = |segment: super::Segment| {
            segment.cuts(other.rect.grown(gap))
                && other.quad().is_none_or(|quad| meet(&quad, &[segment.0, segment.1], gap))
        };
        self.leader.is_some_and(|leader| leader.any(cuts))
            || self.symbol().is_some_and(|symbol| other.touches(symbol, 0.0))
    }

    pub fn conflicts(&self, other: &Self, clear: Clearance) -> bool {
        let clear = if self.snug && other.snug { clear.scaled(SNUG) } else { clear };
        let near =
            Rect { min: self.rect.min - clear.between_labels, max: self.rect.max + clear.between_labels }
                .overlaps(other.rect);
        let is_turned = self.quad().is_some() || other.quad().is_some();
        (near && (!is_turned || meet(&self.corners(), &other.corners(), clear.between_labels.x / 2.0 + 0.05)))
            || self
                .leader
                .as_ref()
                .zip(other.leader.as_ref())
                .is_some_and(|(ours, theirs)| ours.any(|a| theirs.any(|b| a.nears(b, clear.between_leaders))))
            || self.intrudes(other, clear.leader_to_label)
            || other.intrudes(self, clear.leader_to_label)
            || self.symbol().zip(other.symbol()).is_some_and(|(ours, theirs)| ours.overlaps(theirs))
    }
}
