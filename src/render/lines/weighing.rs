//! Which line a candidate becomes, if any. That is told by what shows on either side of it.

use glam::{Vec2, Vec3Swizzles};
use mixlabel_core::geometry::{Rect, Segment};

use super::LineKind;
use super::candidates::{Candidate, Cause};
use super::facets::{Facet, Facets};
use super::projection::{Layer, Projection};
use crate::analysis::CREASE_ANGLE;
use crate::render::finish::MIN_STEP;

/// In pixels: how far to each side of a line its surroundings are looked at, and how often along it.
const BESIDE: f32 = 0.02;
const PROBE_STEP: f32 = 1.5;
/// The place where a line changes is found by halving that step this often.
const HALVINGS: u8 = 5;
/// On a machined part, a surface that drops by this many pixels makes a line.
const MIN_MACHINED_STEP: f64 = 0.15;
/// A sharp edge between faces that look flatter than this, in radians, is only a seam between two shells.
const SEAM_ANGLE: f64 = 0.2;

pub(super) struct Piece {
    pub id: u32,
    pub kind: LineKind,
    pub segment: Segment,
}

struct Weigher<'a> {
    facets: &'a Facets,
    projection: &'a Projection<'a>,
    cause: Cause,
    line: Segment,
    depth_unit: f32,
}

fn id_of(facet: Option<&Facet>) -> Option<u32> {
    facet.map(|facet| facet.id)
}

impl Weigher<'_> {
    /// Whether a part's surface drops or bends enough between two of its facets.
    fn is_crease(&self, point: Vec2, sides: [&Facet; 2]) -> bool {
        let depth_unit = f64::from(self.depth_unit);
        let [first, second] = sides.map(|facet| facet.depth_at(point.as_dvec2()) * depth_unit);
        let step = (first - second).abs();
        if !self.projection.pose.model.has_creases(self.projection.draw.id) {
            return step > f64::from(MIN_STEP);
        }
        let [first, second] = sides.map(|facet| (facet.slope() * depth_unit).extend(1.0));
        let least_angle = match self.cause {
            Cause::SharpEdge => SEAM_ANGLE,
            Cause::Border => CREASE_ANGLE.into(),
            Cause::Contour | Cause::Hatch => f64::INFINITY,
        };
        step > MIN_MACHINED_STEP || first.angle_between(second) > least_angle
    }

    fn kind_at(&self, share: f32) -> Option<LineKind> {
        if self.cause == Cause::Hatch {
            return Some(LineKind::Hatch);
        }
        let point = self.line.at(share);
        let aside = self.line.vector().normalize().perp() * BESIDE;
        let [left, right] = [point - aside, point + aside].map(|point| self.facets.foremost(point));
        let own = Some(self.projection.draw.id);
        let is_border = |sides: [Option<&Facet>; 2]| {
            let ids = sides.map(id_of);
            ids[0] != ids[1] && ids.contains(&own)
        };
        match self.projection.layer {
            Layer::Ghost => is_border([left.any, right.any]).then_some(LineKind::Ghost),
            Layer::Context => is_border([left.opaque, right.opaque]).then_some(LineKind::Context),
            Layer::Solid if is_border([left.opaque, right.opaque]) => Some(LineKind::Outline),
            Layer::Solid => {
                let sides = [left.opaque?, right.opaque?];
                (id_of(left.opaque) == own && self.is_crease(point, sides)).then_some(LineKind::Crease)
            }
        }
    }

    /// The share between two at which the line stops being of this kind.
    fn end_of(&self, kind: Option<LineKind>, mut shares: [f32; 2]) -> f32 {
        for _ in 0..HALVINGS {
            let middle = shares[0].midpoint(shares[1]);
            shares[usize::from(self.kind_at(middle) != kind)] = middle;
        }
        shares[0].midpoint(shares[1])
    }

    fn add_pieces(&self, [start, end]: [f32; 2], pieces: &mut Vec<Piece>) {
        let mut add = |kind: Option<LineKind>, shares: [f32; 2]| {
            // The end of the whole is kept to the last bit, since the next edge starts there.
            let [from, to] =
                shares.map(|share| if share == 1.0 { self.line.end } else { self.line.at(share) });
            pieces.extend(kind.map(|kind| Piece {
                id: self.projection.draw.id,
                kind,
                segment: Segment::new(from, to),
            }));
        };
        let count = ((end - start) * self.line.length() / PROBE_STEP).ceil().max(1.0);
        let probe = |index: u32| start + (end - start) * (index as f32 + 0.5) / count;
        let mut from = start;
        let mut kind = self.kind_at(probe(0));
        for index in 1..count as u32 {
            let next_kind = self.kind_at(probe(index));
            if next_kind != kind {
                let to = self.end_of(kind, [probe(index - 1), probe(index)]);
                add(kind, [from, to]);
                from = to;
                kind = next_kind;
            }
        }
        add(kind, [from, end]);
    }
}

/// The lines that show of a candidate.
pub(super) fn pieces(facets: &Facets, projection: &Projection, candidate: Candidate) -> Vec<Piece> {
    let Candidate { ends: [start, end], cause, .. } = candidate;
    let mut pieces = Vec::new();
    let page = Rect::of_size(projection.pose.size);
    let Some(on_page) = Segment::new(start.xy(), end.xy()).span_in(page) else { return pieces };
    let ends =
        [on_page.start, on_page.end].map(|share| if share == 1.0 { end } else { start.lerp(end, share) });
    let line = Segment::new(ends[0].xy(), ends[1].xy());
    if !line.length().is_normal() {
        return pieces;
    }
    let depth_unit = projection.depth_unit(ends[0].z.midpoint(ends[1].z));
    let weigher = Weigher { facets, projection, cause, line, depth_unit };
    for span in facets.visible_spans(ends, depth_unit) {
        weigher.add_pieces([span.start as f32, span.end as f32], &mut pieces);
    }
    pieces
}
