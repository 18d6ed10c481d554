use glam::Vec2;

use super::{Band, Leader, Rect};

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
    /// The outline of a turned or curved label. `rect` then bounds it.
    pub band: Option<Band>,
    /// The symbol of a map's point, which is drawn with its label.
    pub symbol: Option<Rect>,
}

/// Whether two convex outlines come closer than about `gap`, by their separating axes.
pub(super) fn meet(a: &[Vec2], b: &[Vec2], gap: f32) -> bool {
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
        let half = way * size.x / 2.0;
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

    fn symbol(&self) -> Option<Rect> {
        self.extra.as_ref()?.symbol
    }

    #[inline]
    pub fn bounds(&self) -> Rect {
        let rect = self.symbol().map_or(self.rect, |symbol| self.rect.union(symbol));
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
        let cuts = |segment: super::Segment| {
            segment.cuts(other.rect.grown(gap))
                && (other.band().is_none() || other.band_meets(&[segment.0, segment.1], gap))
        };
        self.leader.is_some_and(|leader| leader.any(cuts))
            || self.symbol().is_some_and(|symbol| other.touches(symbol, 0.0))
    }

    pub fn conflicts(&self, other: &Self, clear: Clearance) -> bool {
        let clear = if self.snug && other.snug { clear.scaled(SNUG) } else { clear };
        let near =
            Rect { min: self.rect.min - clear.between_labels, max: self.rect.max + clear.between_labels }
                .overlaps(other.rect);
        let is_turned = self.band().is_some() || other.band().is_some();
        (near
            && (!is_turned
                || self.quads().any(|quad| other.band_meets(&quad, clear.between_labels.x / 2.0 + 0.05))))
            || self
                .leader
                .as_ref()
                .zip(other.leader.as_ref())
                .is_some_and(|(ours, theirs)| ours.nears(*theirs, clear.between_leaders))
            || self.intrudes(other, clear.leader_to_label)
            || other.intrudes(self, clear.leader_to_label)
            || self.symbol().zip(other.symbol()).is_some_and(|(ours, theirs)| ours.overlaps(theirs))
    }
}
