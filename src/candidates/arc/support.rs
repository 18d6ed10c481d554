//! The stretch of a guide that has room for the label, and how well it stands for the area.

use glam::Vec2;

use super::guide::Guide;
use super::{Curve, Region};
use crate::geometry::{Band, Track};

/// Cuenin's rule: a name spans this share of the line across its area.
const EXTENT: f32 = 2.0 / 3.0;
/// The pieces of a guide across the whole area.
const PIECES: f32 = 44.0;
/// A radius of this many times the line's length is as good as straight.
const STRAIGHT: f32 = 1.25;
/// The most that the text turns from end to end, in radians, before any spacing.
const MOST_TURN: f32 = 1.2;
/// Pixels kept from the border, so that rounding in a file cannot cross it.
const GAP: f32 = 0.1;

/// Barrault's support line.
pub(super) struct Support {
    pub guide: Guide,
    pub track: Track,
    /// For each piece, how far the border is on its nearer side.
    rooms: Vec<f32>,
    pub quality: f32,
}

pub(super) fn best(supports: impl Iterator<Item = Support>) -> Option<Support> {
    supports.max_by(|a, b| a.quality.total_cmp(&b.quality))
}

impl Support {
    /// The place and the direction halfway along.
    pub fn middle(&self) -> (Vec2, Vec2) {
        let (points, half) = (&self.track.points, self.track.points.len() / 2);
        (points[half], (points[(half + 1).min(points.len() - 1)] - points[half - 1]).normalize_or(Vec2::X))
    }

    pub fn room(&self) -> f32 {
        self.rooms.iter().sum::<f32>() / self.rooms.len() as f32
    }

    /// The area that a stretch seems to cover: up to the border on the nearer side, and as far on the other.
    fn covered(&self, from: f32, to: f32) -> f32 {
        let step = self.track.length() / self.rooms.len() as f32;
        let part =
            |index: usize| (to.min((index + 1) as f32 * step) - from.max(index as f32 * step)).max(0.0);
        self.rooms.iter().enumerate().map(|(index, room)| 2.0 * room * part(index)).sum()
    }

    /// Perceived coverage. A label also claims a margin at each end; as much as is missing of
    /// that is taken from the end of the line instead.
    pub(super) fn coverage(&self, from: f32, length: f32) -> f32 {
        let (margin, whole) = (length * (1.0 / EXTENT - 1.0) / 2.0, self.track.length());
        let (low, high) = (from - margin, from + length + margin);
        (self.covered(low, high) - self.covered(0.0, -low) - self.covered(2.0 * whole - high, whole)).max(0.0)
    }
}

pub(super) struct Assessor<'a> {
    region: &'a Region<'a>,
    diagonal: f32,
    step: f32,
    height: f32,
}

impl<'a> Assessor<'a> {
    pub fn new(region: &'a Region<'a>) -> Self {
        let (diagonal, size) = (region.border.bounds.size().length(), region.wording.size);
        Self { region, diagonal, step: (diagonal / PIECES).max(size.y / 4.0), height: size.y * region.core }
    }

    /// The longest run of pieces whose band lies inside.
    fn longest_run(&self, points: &[Vec2]) -> Option<Vec<Vec2>> {
        let border = self.region.border;
        let is_clear = |pair: &[Vec2]| {
            let down = (pair[1] - pair[0]).perp().normalize_or_zero() * self.height / 2.0;
            border.bounds.contains(pair[0])
                && !border
                    .touches(&[pair[0] - down, pair[1] - down, pair[1] + down, pair[0] + down], 2.0 * GAP)
        };
        let clear: Vec<bool> = points.windows(2).map(is_clear).collect();
        let (mut start, mut best) = (0, 0..0);
        for run in clear.chunk_by(|a, b| a == b) {
            if run[0] && run.len() > best.len() && border.contains(points[start + 1]) {
                best = start..start + run.len();
            }
            start += run.len();
        }
        (!best.is_empty()).then(|| points[best.start..=best.end].to_vec())
    }

    pub fn assess(&self, guide: Guide) -> Option<Support> {
        let Region { border, wording, options, area, .. } = *self.region;
        let track = Track::new(self.longest_run(&guide.trace(self.step, self.diagonal))?);
        let whole = Some(track.length()).filter(|&length| length >= wording.size.x)?;
        let ways: Vec<Vec2> =
            track.points.windows(2).map(|pair| (pair[1] - pair[0]).normalize_or_zero()).collect();
        let length = (whole * EXTENT).max(wording.size.x);
        let from = (whole - length) / 2.0;
        let under = &ways[track.next(from) - 1..track.next(from + length)];
        let turn: f32 = under.windows(2).map(|pair| pair[0].perp_dot(pair[1]).abs()).sum();
        let radius = length / turn.max(1e-6);
        if turn * wording.size.x / length > MOST_TURN
            || radius < wording.least_radius()
            || [-1.0, 1.0].iter().all(|side| under.iter().any(|way| way.x * side > 1e-3))
        {
            return None;
        }
        let room = |(pair, way): (&[Vec2], &Vec2)| {
            let at = pair[0].midpoint(pair[1]);
            border.reach(at, way.perp(), border.reach(at, -way.perp(), radius.min(self.diagonal)))
        };
        let rooms = track.points.windows(2).zip(&ways).map(room).collect();
        let level = (track.at(from + length) - track.at(from)).normalize_or_zero().x.powi(2);
        let mut support = Support { guide, track, rooms, quality: 0.0 };
        let terms = [
            (options.coverage, (support.coverage(from, length) / area).min(1.0).sqrt()),
            (options.curvature, (radius / (STRAIGHT * whole)).min(1.0).sqrt()),
            (options.orientation, level),
        ];
        support.quality = terms.iter().map(|(weight, term)| weight * term).sum::<f32>()
            / terms.iter().map(|(weight, _)| weight).sum::<f32>().max(1e-6);
        Some(support)
    }

    /// The label spread along a support line, and closer set in three places, to get past others.
    pub fn curves(&self, support: &Support) -> Vec<Curve> {
        let Region { border, wording, options, .. } = *self.region;
        let (whole, natural) = (support.track.length(), wording.size.x);
        let spread = (whole * EXTENT)
            .min(natural + wording.gaps as f32 * options.spacing * wording.size.y)
            .max(natural);
        // A name that cannot span its share of the line goes where the area's weight is.
        let moment = |power: i32| {
            (1_u16..)
                .zip(&support.rooms)
                .map(|(i, room)| room * room * (f32::from(i) - 0.5).powi(power))
                .sum::<f32>()
        };
        let slack = (whole * EXTENT - spread).max(0.0) / 2.0;
        let middle = (moment(1) / moment(0).max(1e-6) * whole / support.rooms.len() as f32)
            .clamp(whole / 2.0 - slack, whole / 2.0 + slack);
        let close = natural + (spread - natural) / 3.0;
        let aside = (whole - close) / 4.0;
        // The guide again, finely, between the ends of the support line.
        let fine = support.guide.trace(self.step / 4.0, self.diagonal);
        let nearest = |end: Vec2| {
            (0..fine.len())
                .min_by(|&a, &b| fine[a].distance(end).total_cmp(&fine[b].distance(end)))
                .unwrap_or(0)
        };
        let (first, last) = (nearest(support.track.at(0.0)), nearest(support.track.at(whole)));
        let track =
            if first < last { Track::new(fine[first..=last].to_vec()) } else { support.track.clone() };
        let place = |(middle, length, share): (f32, f32, f32)| {
            let band = wording.band(&track, middle - length / 2.0, length)?;
            let core = Band::along(&band.line(0.5), self.height);
            let is_inside =
                border.contains(core.ring()[0]) && core.quads().all(|quad| !border.touches(&quad, GAP));
            is_inside.then_some(Curve { band, quality: support.quality * share })
        };
        [
            (middle, spread, 1.0),
            (middle, close, 0.93),
            (whole / 2.0 - aside, close, 0.85),
            (whole / 2.0 + aside, close, 0.85),
        ]
        .into_iter()
        .filter_map(place)
        .collect()
    }
}
