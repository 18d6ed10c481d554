//! The stretch of a guide that has room for the label, and how well it stands for the area.

use glam::Vec2;
use mixlabel_core::geometry::{Band, Polyline, segments};

use super::guide::{Guide, Tangent};
use super::{Curve, Region, UPRIGHT_SLACK};

/// Cuenin's rule: a name spans this share of the line across its area.
const EXTENT: f32 = 2.0 / 3.0;
/// The pieces of a guide across the whole area.
const PIECES: f32 = 44.0;
/// A radius of this many times the line's length is as good as straight.
const STRAIGHT: f32 = 1.25;
/// The most that the text turns from end to end, in radians, before any spacing.
const MAX_TURN: f32 = 1.2;
/// Pixels kept from the border, so that rounding in a file cannot cross it.
const GAP: f32 = 0.1;
/// The share of a support line's quality that a label keeps if it is set closer, and if it is also
/// moved towards one end.
const CLOSER: f32 = 0.93;
const CLOSER_AND_ASIDE: f32 = 0.85;

/// Barrault's support line.
pub(super) struct Support {
    pub guide: Guide,
    pub line: Polyline,
    /// For each piece, how far the border is on its nearer side.
    rooms: Vec<f32>,
    pub quality: f32,
}

pub(super) fn best(supports: impl Iterator<Item = Support>) -> Option<Support> {
    supports.max_by(|a, b| a.quality.total_cmp(&b.quality))
}

impl Support {
    pub fn middle(&self) -> Tangent {
        let points = &self.line.points;
        let half = points.len() / 2;
        let along = points[(half + 1).min(points.len() - 1)] - points[half - 1];
        Tangent { at: points[half], along: along.normalize_or(Vec2::X) }
    }

    /// How far along the line the area beside it has its weight.
    fn centre_of_room(&self) -> f32 {
        let weights = self.rooms.iter().map(|room| room * room);
        let moment: f32 =
            (1_u16..).zip(weights.clone()).map(|(piece, weight)| weight * (f32::from(piece) - 0.5)).sum();
        moment / weights.sum::<f32>().max(1e-6) * self.line.length() / self.rooms.len() as f32
    }

    /// The mean distance to the border on the nearer side.
    pub fn room(&self) -> f32 {
        self.rooms.iter().sum::<f32>() / self.rooms.len() as f32
    }

    /// The area that a stretch seems to cover: up to the border on the nearer side, and as far on the other.
    fn covered(&self, from: f32, to: f32) -> f32 {
        let step = self.line.length() / self.rooms.len() as f32;
        let part =
            |index: usize| (to.min((index + 1) as f32 * step) - from.max(index as f32 * step)).max(0.0);
        self.rooms.iter().enumerate().map(|(index, room)| 2.0 * room * part(index)).sum()
    }

    /// Perceived coverage. A label also claims a margin at each end; as much as is missing of
    /// that is taken from the end of the line instead.
    pub(super) fn coverage(&self, from: f32, length: f32) -> f32 {
        let margin = length * (1.0 / EXTENT - 1.0) / 2.0;
        let whole = self.line.length();
        let low = from - margin;
        let high = from + length + margin;
        (self.covered(low, high) - self.covered(0.0, -low) - self.covered(2.0 * whole - high, whole)).max(0.0)
    }
}

/// Rates the guides of one area.
pub(super) struct Assessor<'a> {
    region: &'a Region<'a>,
    diagonal: f32,
    step: f32,
    height: f32,
}

impl<'a> Assessor<'a> {
    pub fn new(region: &'a Region<'a>) -> Self {
        let diagonal = region.border.bounds.size().length();
        let size = region.text.size;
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
        let mut start = 0;
        let mut best = 0..0;
        for run in clear.chunk_by(|a, b| a == b) {
            if run[0] && run.len() > best.len() && border.contains(points[start + 1]) {
                best = start..start + run.len();
            }
            start += run.len();
        }
        (!best.is_empty()).then(|| points[best.start..=best.end].to_vec())
    }

    /// `None` if the text does not fit along the guide, or would bend too much or turn over.
    pub fn assess(&self, guide: Guide) -> Option<Support> {
        let Region { border, text, options, area, .. } = *self.region;
        let line = Polyline::new(self.longest_run(&guide.trace(self.step, self.diagonal))?);
        let whole = line.length();
        if whole < text.size.x {
            return None;
        }
        let directions = line.directions();
        let length = (whole * EXTENT).max(text.size.x);
        let from = (whole - length) / 2.0;
        let under_text = &directions[line.next(from) - 1..line.next(from + length)];
        let turn: f32 = under_text.windows(2).map(|pair| pair[0].perp_dot(pair[1]).abs()).sum();
        let radius = length / turn.max(1e-6);
        let runs_right = under_text.iter().any(|direction| direction.x > UPRIGHT_SLACK);
        let runs_left = under_text.iter().any(|direction| direction.x < -UPRIGHT_SLACK);
        if turn * text.size.x / length > MAX_TURN || radius < text.min_radius() || (runs_right && runs_left) {
            return None;
        }
        let rooms = segments(&line.points).zip(&directions).map(|(piece, direction)| {
            let middle = piece.start.midpoint(piece.end);
            let one_side = border.reach(middle, -direction.perp(), radius.min(self.diagonal));
            border.reach(middle, direction.perp(), one_side)
        });
        let rooms = rooms.collect();
        let levelness = (line.at(from + length) - line.at(from)).normalize_or_zero().x.powi(2);
        let straightness = (radius / (STRAIGHT * whole)).min(1.0).sqrt();
        let mut support = Support { guide, line, rooms, quality: 0.0 };
        let coverage = (support.coverage(from, length) / area).min(1.0).sqrt();
        let weighted =
            options.coverage * coverage + options.curvature * straightness + options.orientation * levelness;
        support.quality = weighted / (options.coverage + options.curvature + options.orientation).max(1e-6);
        Some(support)
    }

    /// The guide again, finely, between the ends of the support line.
    fn fine_line(&self, support: &Support) -> Polyline {
        let fine = support.guide.trace(self.step / 4.0, self.diagonal);
        let [first, last] = [0.0, support.line.length()].map(|distance| {
            let end = support.line.at(distance);
            (0..fine.len())
                .min_by(|&a, &b| fine[a].distance(end).total_cmp(&fine[b].distance(end)))
                .unwrap_or(0)
        });
        if first < last { Polyline::new(fine[first..=last].to_vec()) } else { support.line.clone() }
    }

    /// The label around the place `middle` along a line, if it lies inside the area there.
    fn curve(&self, line: &Polyline, middle: f32, length: f32, quality: f32) -> Option<Curve> {
        let Region { border, text, .. } = *self.region;
        let band = text.band(line, middle - length / 2.0, length)?;
        let core = Band::along(&band.line(0.5), self.height);
        let is_inside =
            border.contains(core.ring()[0]) && core.quads().all(|quad| !border.touches(&quad, GAP));
        is_inside.then_some(Curve { band, quality })
    }

    /// The label spread along a support line, and closer set in three places, to get past others.
    pub fn curves(&self, support: &Support) -> Vec<Curve> {
        let Region { text, options, .. } = *self.region;
        let whole = support.line.length();
        let natural = text.size.x;
        let widest = natural + text.gaps as f32 * options.spacing * text.size.y;
        let spread = (whole * EXTENT).min(widest).max(natural);
        // A name that cannot span its share of the line goes where the area's weight is.
        let slack = (whole * EXTENT - spread).max(0.0) / 2.0;
        let middle = support.centre_of_room().clamp(whole / 2.0 - slack, whole / 2.0 + slack);
        let close = natural + (spread - natural) / 3.0;
        let aside = (whole - close) / 4.0;
        let line = self.fine_line(support);
        let curves = [
            self.curve(&line, middle, spread, support.quality),
            self.curve(&line, middle, close, support.quality * CLOSER),
            self.curve(&line, whole / 2.0 - aside, close, support.quality * CLOSER_AND_ASIDE),
            self.curve(&line, whole / 2.0 + aside, close, support.quality * CLOSER_AND_ASIDE),
        ];
        curves.into_iter().flatten().collect()
    }
}
