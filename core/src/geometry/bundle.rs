//! The conflict test for eight footprints at once. It gives exactly what [`Footprint::conflicts`] gives for level
//! labels, and leaves the rare others to that.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};
use glam::Vec2;

use super::footprint::SNUG;
use super::{Clearance, Footprint, Leader, Rect};
use crate::simd::members;

pub(crate) const BUNDLE_SIZE: usize = 8;
/// In pixels. It keeps rounding from making a hull too tight.
const HULL_MARGIN: f32 = 0.05;

/// A point for each footprint of a bundle.
#[derive(Clone, Copy, Debug, Default)]
struct Points {
    x: [f32; BUNDLE_SIZE],
    y: [f32; BUNDLE_SIZE],
}

impl Points {
    fn set(&mut self, lane: usize, point: Vec2) {
        self.x[lane] = point.x;
        self.y[lane] = point.y;
    }

    fn get(&self, lane: usize) -> Vec2 {
        Vec2::new(self.x[lane], self.y[lane])
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> Vectors<S> {
        Vectors { x: f32x8::from_slice(simd, &self.x), y: f32x8::from_slice(simd, &self.y) }
    }
}

#[derive(Clone, Copy)]
struct Vectors<S: Simd> {
    x: f32x8<S>,
    y: f32x8<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    fn splat(simd: S, point: Vec2) -> Self {
        Self { x: f32x8::splat(simd, point.x), y: f32x8::splat(simd, point.y) }
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }

    #[inline(always)]
    fn dot(self, other: Self) -> f32x8<S> {
        self.x * other.x + self.y * other.y
    }

    #[inline(always)]
    fn distance_squared(self, other: Self) -> f32x8<S> {
        self.minus(other).dot(self.minus(other))
    }
}

/// Eight rectangles, with the same methods as [`Rect`].
#[derive(Clone, Copy)]
struct Rects<S: Simd> {
    min: Vectors<S>,
    max: Vectors<S>,
}

impl<S: Simd> Rects<S> {
    #[inline(always)]
    fn grown(self, across: f32x8<S>, down: f32x8<S>) -> Self {
        let min = Vectors { x: self.min.x - across, y: self.min.y - down };
        Self { min, max: Vectors { x: self.max.x + across, y: self.max.y + down } }
    }

    #[inline(always)]
    fn overlaps(self, other: Self) -> mask32x8<S> {
        self.min.x.simd_lt(other.max.x)
            & other.min.x.simd_lt(self.max.x)
            & self.min.y.simd_lt(other.max.y)
            & other.min.y.simd_lt(self.max.y)
    }

    #[inline(always)]
    fn is_within(self, gap: f32x8<S>, of: Vectors<S>) -> mask32x8<S> {
        let nearest =
            Vectors { x: of.x.max(self.min.x).min(self.max.x), y: of.y.max(self.min.y).min(self.max.y) };
        nearest.distance_squared(of).simd_lt(gap * gap)
    }
}

/// Eight segments, with the same methods as [`Segment`](super::Segment).
#[derive(Clone, Copy)]
struct Segments<S: Simd> {
    start: Vectors<S>,
    end: Vectors<S>,
}

impl<S: Simd> Segments<S> {
    #[inline(always)]
    fn vector(self) -> Vectors<S> {
        self.end.minus(self.start)
    }

    #[inline(always)]
    fn bounds(self) -> Rects<S> {
        let min = Vectors { x: self.start.x.min(self.end.x), y: self.start.y.min(self.end.y) };
        Rects { min, max: Vectors { x: self.start.x.max(self.end.x), y: self.start.y.max(self.end.y) } }
    }

    #[inline(always)]
    fn side(self, point: Vectors<S>) -> f32x8<S> {
        self.vector().x * (point.y - self.start.y) - self.vector().y * (point.x - self.start.x)
    }

    #[inline(always)]
    fn cuts(self, rect: Rects<S>) -> mask32x8<S> {
        let along = self.vector();
        let size = rect.max.minus(rect.min);
        let reach = (along.y.abs() * size.x + along.x.abs() * size.y) * 0.5;
        let centre = Vectors { x: (rect.min.x + rect.max.x) * 0.5, y: (rect.min.y + rect.max.y) * 0.5 };
        self.bounds().overlaps(rect) & (self.side(centre).abs().simd_lt(reach) | reach.simd_eq(0.0))
    }

    #[inline(always)]
    fn is_within(self, gap: f32x8<S>, of: Vectors<S>) -> mask32x8<S> {
        let along = self.vector();
        let share =
            (of.minus(self.start).dot(along) / along.dot(along).max(f32::MIN_POSITIVE)).max(0.0).min(1.0);
        let nearest = Vectors { x: self.start.x + along.x * share, y: self.start.y + along.y * share };
        nearest.distance_squared(of).simd_lt(gap * gap)
    }

    #[inline(always)]
    fn sides_of(self, other: Self, gap: f32x8<S>) -> Sides<S> {
        let a = self.side(other.start);
        let b = self.side(other.end);
        let is_far = (a * a).min(b * b).simd_gt(gap * gap * self.start.distance_squared(self.end));
        Sides { is_straddled: (a * b).simd_lt(0.0), is_clear: (a * b).simd_gt(0.0) & is_far }
    }

    /// Only the lanes that are `open` are sure to be right. For a hull, all that may be near count as near.
    #[inline(always)]
    fn nears(self, other: Self, gap: f32x8<S>, open: mask32x8<S>, is_hull: bool) -> mask32x8<S> {
        let ours = self.sides_of(other, gap);
        let theirs = other.sides_of(self, gap);
        let may = open
            & self.bounds().grown(gap, gap).overlaps(other.bounds())
            & !(ours.is_clear | theirs.is_clear);
        let crosses = ours.is_straddled & theirs.is_straddled;
        if is_hull || !(may & !crosses).any_true() {
            return may;
        }
        let near_their_ends = self.is_within(gap, other.start) | self.is_within(gap, other.end);
        may & (crosses | near_their_ends | other.is_within(gap, self.start) | other.is_within(gap, self.end))
    }
}

/// Where the ends of one segment lie from the line of another.
struct Sides<S: Simd> {
    is_straddled: mask32x8<S>,
    /// Both are on one side, and farther off than the gap.
    is_clear: mask32x8<S>,
}

/// Up to eight footprints, or the hulls of up to eight bundles. Sets of them are a bit for each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bundle {
    min: Points,
    max: Points,
    anchor: Points,
    knee: Points,
    end: Points,
    /// The share of the clearance that each needs from a snug footprint.
    snug_share: [f32; BUNDLE_SIZE],
    /// In a hull, how far the leaders that it stands for may lie from its own.
    spread: [f32; BUNDLE_SIZE],
    present: u8,
    with_leader: u8,
    /// A bit for each footprint that has more than a box and a leader.
    unusual: u8,
    has_knees: bool,
}

/// The footprints of a bundle that conflict with another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflicts {
    pub sure: u8,
    /// A bit for each footprint that may conflict. [`Footprint::conflicts`] decides those.
    pub unsure: u8,
}

impl Bundle {
    fn set(&mut self, lane: usize, rect: Rect, leader: Option<Leader>) {
        self.present |= 1 << lane;
        self.snug_share[lane] = 1.0;
        self.min.set(lane, rect.min);
        self.max.set(lane, rect.max);
        if let Some(Leader { anchor, knee, end }) = leader {
            self.with_leader |= 1 << lane;
            self.has_knees |= knee != end;
            self.anchor.set(lane, anchor);
            self.knee.set(lane, knee);
            self.end.set(lane, end);
        }
    }

    pub fn of<'a>(footprints: impl Iterator<Item = &'a Footprint>) -> Self {
        let mut bundle = Self::default();
        for (lane, footprint) in footprints.enumerate() {
            bundle.set(lane, footprint.label_bounds(), footprint.leader);
            bundle.unusual |= u8::from(footprint.extra.is_some()) << lane;
            if footprint.snug {
                bundle.snug_share[lane] = SNUG;
            }
        }
        bundle
    }

    /// For each of some bundles, a box around its boxes, and a thick leader around its leaders.
    pub fn hulls_of(bundles: &[Self]) -> Self {
        let mut hulls = Self::default();
        for (lane, bundle) in bundles.iter().enumerate() {
            let boxes = members(bundle.present)
                .map(|own| Rect { min: bundle.min.get(own), max: bundle.max.get(own) });
            let leaders = members(bundle.with_leader);
            let corners = [&bundle.anchor, &bundle.knee, &bundle.end]
                .map(|points| Rect::bounding(leaders.clone().map(|own| points.get(own))));
            let [anchor, knee, end] = corners.map(Rect::centre);
            let leader = (bundle.with_leader != 0).then_some(Leader { anchor, knee, end });
            hulls.set(lane, boxes.fold(Rect::EMPTY, Rect::union).grown(HULL_MARGIN), leader);
            if leader.is_some() {
                let widest = corners.iter().map(|around| around.size().length()).fold(0.0, f32::max);
                hulls.spread[lane] = widest / 2.0 + HULL_MARGIN;
            }
        }
        hulls
    }

    /// In a bundle of hulls: a bit for each hull whose footprints may conflict with `other`.
    #[inline(always)]
    pub fn may_conflict<S: Simd>(&self, simd: S, other: &Footprint, clearance: Clearance) -> u8 {
        self.meeting(simd, other, clearance, true)
    }

    #[inline(always)]
    pub fn conflicts<S: Simd>(&self, simd: S, other: &Footprint, clearance: Clearance) -> Conflicts {
        let mut unsure = if other.extra.is_some() { self.present } else { self.unusual };
        if let Some(leader) = other.leader {
            // Leaders from one anchor have a rule of their own.
            let anchors = self.anchor.load(simd);
            let is_shared = anchors.x.simd_eq(leader.anchor.x) & anchors.y.simd_eq(leader.anchor.y);
            unsure |= is_shared.to_bitmask() as u8 & self.with_leader;
            if other.has_fixed_anchor {
                let distances = anchors.distance_squared(Vectors::splat(simd, leader.anchor));
                unsure |= distances.simd_lt(clearance.between_anchors.powi(2)).to_bitmask() as u8
                    & self.with_leader;
            }
        }
        Conflicts { sure: self.meeting(simd, other, clearance, false) & !unsure, unsure }
    }

    #[inline(always)]
    fn meeting<S: Simd>(&self, simd: S, other: &Footprint, clearance: Clearance, is_hull: bool) -> u8 {
        let share =
            if other.snug { f32x8::from_slice(simd, &self.snug_share) } else { f32x8::splat(simd, 1.0) };
        let spread = f32x8::from_slice(simd, &self.spread);
        let to_label = share * clearance.leader_to_label;
        let to_end = share * clearance.end_to_label;
        let ours = Rects { min: self.min.load(simd), max: self.max.load(simd) };
        let Rect { min, max } = other.label_bounds();
        let theirs = Rects { min: Vectors::splat(simd, min), max: Vectors::splat(simd, max) };
        // A turned label keeps half the gap across in every direction.
        let down = if is_hull { clearance.widest() + 1.0 } else { clearance.between_labels.y };
        let across = if is_hull { down } else { clearance.between_labels.x };
        let mut by_boxes = ours.grown(share * across, share * down).overlaps(theirs);

        let first = Segments { start: self.anchor.load(simd), end: self.knee.load(simd) };
        let second = Segments { start: first.end, end: self.end.load(simd) };
        let near_theirs = theirs.grown(to_label + spread, to_label + spread);
        let mut by_leaders = theirs.is_within(to_end + spread, second.end) | first.cuts(near_theirs);
        if self.has_knees {
            by_leaders |= second.cuts(near_theirs);
        }
        if let Some(leader) = other.leader {
            let to_anchor = share * clearance.between_anchors + spread;
            let to_leader = share * clearance.between_leaders + spread;
            let mut segment = Segments {
                start: Vectors::splat(simd, leader.anchor),
                end: Vectors::splat(simd, leader.knee),
            };
            let end = Vectors::splat(simd, leader.end);
            by_boxes |= ours.is_within(to_end, end);
            by_leaders |= first.start.distance_squared(segment.start).simd_lt(to_anchor * to_anchor);
            for _ in 0..=usize::from(leader.knee != leader.end) {
                by_boxes |= segment.cuts(ours.grown(to_label, to_label));
                by_leaders |= first.nears(segment, to_leader, !(by_boxes | by_leaders), is_hull);
                if self.has_knees {
                    by_leaders |= second.nears(segment, to_leader, !(by_boxes | by_leaders), is_hull);
                }
                segment = Segments { start: segment.end, end };
            }
        }
        by_boxes.to_bitmask() as u8 & self.present | by_leaders.to_bitmask() as u8 & self.with_leader
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::simd::level;

    /// On whole and half pixels, as real ones are, so that there are ties. `near` is about where its anchor lies.
    fn random_footprint(rng: &mut fastrand::Rng, near: Vec2) -> Footprint {
        let mut point = |range: i32| Vec2::new(rng.i32(-range..range) as f32, rng.i32(-range..range) as f32);
        let anchor = near + point(2) + 0.5;
        let rect = Rect::at(near * 1.5 + point(25), Vec2::new(40.0, 12.0));
        let leader = match rng.u8(..6) {
            0 => None,
            1 => Leader::to_side(anchor, rect, 8.0),
            2 => Leader::orthogonal(anchor, rect, rng.usize(..2)),
            _ => Leader::to_port(anchor, rect),
        };
        if rng.u8(..12) == 0 {
            return Footprint::turned(rect.centre(), rect.size(), Vec2::from_angle(rng.f32()));
        }
        Footprint { snug: rng.bool(), ..Footprint::new(rect, leader) }
    }

    #[test]
    fn a_bundle_agrees_with_the_one_conflict_test_and_its_hull_misses_nothing() {
        let roomy = Clearance {
            between_labels: Vec2::new(8.0, 1.3),
            leader_to_label: 4.2,
            between_leaders: 4.2,
            between_anchors: 8.0,
            end_to_label: 6.7,
        };
        let rng = &mut fastrand::Rng::with_seed(2);
        let mut seen = [0; 3];
        for round in 0..6000 {
            let clearance = if round % 3 == 0 { Clearance::TIGHT } else { roomy };
            let [here, there] =
                [(); 2].map(|()| Vec2::new(rng.i32(-6..6) as f32, rng.i32(-6..6) as f32) * 10.0);
            let own: Vec<Footprint> =
                (0..rng.usize(1..=BUNDLE_SIZE)).map(|_| random_footprint(rng, here)).collect();
            let other = random_footprint(rng, there);
            let expected: u8 = own
                .iter()
                .enumerate()
                .map(|(lane, own)| u8::from(own.conflicts(&other, clearance)) << lane)
                .sum();

            let bundle = Bundle::of(own.iter());
            let Conflicts { sure, unsure } =
                dispatch!(level(), simd => bundle.conflicts(simd, &other, clearance));
            assert_eq!(sure, expected & !unsure, "{own:?} {other:?}");
            let hulls = Bundle::hulls_of(&[bundle]);
            let may = dispatch!(level(), simd => hulls.may_conflict(simd, &other, clearance));
            assert!(may == 1 || (may == 0 && expected == 0), "{own:?} {other:?}");
            seen[usize::from(may) + usize::from(sure != 0)] += 1;
        }
        assert!(seen.iter().all(|&count| count > 500), "{seen:?}");
    }
}
