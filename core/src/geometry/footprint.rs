//! The space that a label takes, and the one test of whether two labels conflict.

use glam::Vec2;

use super::{Band, Leader, Rect, Segment};

/// The share of the clearance that two snug footprints need.
pub(super) const SNUG: f32 = 0.25;
/// Pixels added to the gap around a turned label, whose outline is rounded in the layout file.
const ROUNDING: f32 = 0.05;

/// The space that a label takes: its box and its leader.
#[derive(Clone, Debug, PartialEq)]
pub struct Footprint {
    pub rect: Rect,
    pub leader: Option<Leader>,
    /// Two snug footprints need only a share of the clearance. Labels carried over from the last
    /// frame are snug, so that a slight motion does not dislodge them.
    pub snug: bool,
    /// Whether its leader starts at a marked point. Two such points may lie closer than anchors should.
    pub has_fixed_anchor: bool,
    /// Boxed, since most labels have none.
    pub extra: Option<Box<Extra>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extra {
    /// The outline of a turned or curved label. `rect` then bounds it.
    pub band: Option<Band>,
    /// The symbol of a map's point, which is drawn with its label.
    pub symbol: Option<Rect>,
}

/// What some points cover of an axis.
fn shadow(points: &[Vec2], axis: Vec2) -> std::ops::Range<f32> {
    let mut span = f32::MAX..f32::MIN;
    for point in points {
        span.start = span.start.min(point.dot(axis));
        span.end = span.end.max(point.dot(axis));
    }
    span
}

/// Whether two convex outlines come closer than about `gap`, by their separating axes.
pub(super) fn meet(a: &[Vec2], b: &[Vec2], gap: f32) -> bool {
    let directions = [a, b].into_iter().filter_map(|outline| (outline[1] - outline[0]).try_normalize());
    directions.flat_map(|direction| [direction, direction.perp()]).all(|axis| {
        let ours = shadow(a, axis);
        let theirs = shadow(b, axis);
        ours.start < theirs.end + gap && theirs.start < ours.end + gap
    })
}

/// Free space, in pixels, that two footprints must keep between them.
#[derive(Clone, Copy, Debug)]
pub struct Clearance {
    /// Across and down: two names in one line need more, or they read as one.
    pub between_labels: Vec2,
    pub leader_to_label: f32,
    pub between_leaders: f32,
    pub between_anchors: f32,
    /// From a leader's end to any other label, which it might seem to belong to.
    pub end_to_label: f32,
}

impl Clearance {
    /// Just enough that rounding in a file cannot make two things touch.
    pub const TIGHT: Self = Self {
        between_labels: Vec2::ZERO,
        leader_to_label: 0.1,
        between_leaders: 0.1,
        between_anchors: 0.0,
        end_to_label: 0.0,
    };

    pub fn scaled(self, by: f32) -> Self {
        Self {
            between_labels: self.between_labels * by,
            leader_to_label: self.leader_to_label * by,
            between_leaders: self.between_leaders * by,
            between_anchors: self.between_anchors * by,
            end_to_label: self.end_to_label * by,
        }
    }

    /// This `share` of the way to another.
    pub fn towards(self, other: Self, share: f32) -> Self {
        Self {
            between_labels: self.between_labels + (other.between_labels - self.between_labels) * share,
            leader_to_label: self.leader_to_label + (other.leader_to_label - self.leader_to_label) * share,
            between_leaders: self.between_leaders + (other.between_leaders - self.between_leaders) * share,
            between_anchors: self.between_anchors + (other.between_anchors - self.between_anchors) * share,
            end_to_label: self.end_to_label + (other.end_to_label - self.end_to_label) * share,
        }
    }

    pub fn widest(self) -> f32 {
        let around_leaders =
            [self.leader_to_label, self.between_leaders, self.between_anchors, self.end_to_label];
        around_leaders.into_iter().fold(self.between_labels.max_element(), f32::max)
    }
}

impl Footprint {
    pub fn new(rect: Rect, leader: Option<Leader>) -> Self {
        Self { rect, leader, snug: false, has_fixed_anchor: false, extra: None }
    }

    /// A box of `size` whose text runs along `direction`.
    pub fn turned(centre: Vec2, size: Vec2, direction: Vec2) -> Self {
        let half = direction * size.x / 2.0;
        Self::of_band(Band::along(&[centre - half, centre + half], size.y))
    }

    pub fn of_band(band: Band) -> Self {
        let rect = band.bounds();
        Self { extra: Some(Box::new(Extra { band: Some(band), symbol: None })), ..Self::new(rect, None) }
    }

    pub fn band(&self) -> Option<&Band> {
        self.extra.as_ref()?.band.as_ref()
    }

    /// The label in convex pieces.
    pub fn quads(&self) -> impl Iterator<Item = [Vec2; 4]> {
        let plain = self.band().is_none().then(|| self.rect.corners());
        self.band().into_iter().flat_map(Band::quads).chain(plain)
    }

    /// Whether a turned or curved label comes within about `gap` of a convex outline.
    fn band_meets(&self, outline: &[Vec2], gap: f32) -> bool {
        let near = Rect::bounding(outline.iter().copied()).grown(gap);
        self.quads().any(|quad| Rect::bounding(quad).overlaps(near) && meet(&quad, outline, gap))
    }

    pub(super) fn symbol(&self) -> Option<Rect> {
        self.extra.as_ref()?.symbol
    }

    /// The box around its label and its symbol.
    #[inline]
    pub(super) fn label_bounds(&self) -> Rect {
        self.symbol().map_or(self.rect, |symbol| self.rect.union(symbol))
    }

    #[inline]
    pub fn bounds(&self) -> Rect {
        let rect = self.label_bounds();
        self.leader.map_or(rect, |leader| rect.union(leader.bounds()))
    }

    /// Whether the label comes within `gap` of a box.
    fn touches(&self, rect: Rect, gap: f32) -> bool {
        self.rect.grown(gap).overlaps(rect)
            && (self.band().is_none() || self.band_meets(&rect.corners(), gap))
    }

    /// Whether its leader or its symbol is in the way of the other's label.
    #[inline]
    fn intrudes(&self, other: &Self, gap: f32) -> bool {
        let cuts = |segment: Segment| {
            segment.cuts(other.rect.grown(gap))
                && (other.band().is_none() || other.band_meets(&[segment.start, segment.end], gap))
        };
        self.leader.is_some_and(|leader| leader.any(cuts))
            || self.symbol().is_some_and(|symbol| other.touches(symbol, 0.0))
    }

    /// Whether the two labels themselves come closer than `gap`, across or down.
    #[inline]
    fn crowds(&self, other: &Self, gap: Vec2) -> bool {
        let padded = Rect { min: self.rect.min - gap, max: self.rect.max + gap };
        if !padded.overlaps(other.rect) {
            return false;
        }
        let are_boxes = self.band().is_none() && other.band().is_none();
        are_boxes || self.quads().any(|quad| other.band_meets(&quad, gap.x / 2.0 + ROUNDING))
    }

    #[inline]
    fn leaders_meet(&self, other: &Self, clearance: Clearance) -> bool {
        let (Some(ours), Some(theirs)) = (&self.leader, &other.leader) else { return false };
        if ours.anchor.distance_squared(theirs.anchor) >= clearance.between_anchors.powi(2) {
            return ours.nears(*theirs, clearance.between_leaders);
        }
        !(self.has_fixed_anchor && other.has_fixed_anchor)
            || ours.nears(*theirs, Clearance::TIGHT.between_leaders)
            || !ours.parts_from(*theirs, clearance.between_leaders)
    }

    /// Whether its leader ends within `gap` of the other's level label.
    #[inline]
    fn ends_near(&self, other: &Self, gap: f32) -> bool {
        let is_near =
            |leader: Leader| other.rect.nearest(leader.end).distance_squared(leader.end) < gap * gap;
        self.leader.is_some_and(is_near) && other.band().is_none()
    }

    pub fn conflicts(&self, other: &Self, clearance: Clearance) -> bool {
        let clearance = if self.snug && other.snug { clearance.scaled(SNUG) } else { clearance };
        self.crowds(other, clearance.between_labels)
            || self.leaders_meet(other, clearance)
            || self.ends_near(other, clearance.end_to_label)
            || other.ends_near(self, clearance.end_to_label)
            || self.intrudes(other, clearance.leader_to_label)
            || other.intrudes(self, clearance.leader_to_label)
            || self.symbol().zip(other.symbol()).is_some_and(|(ours, theirs)| ours.overlaps(theirs))
    }
}
