//! The triangles on the page, which tell exactly what hides a line and what lies beside it.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};
use hashbrown::HashMap;
use mixlabel_core::geometry::{Rect, Segment, edges};

use super::projection::Layer;
use crate::scene::{BoundingBox, BoxTree};

/// In pixels: a triangle hides what lies this far behind it, and this far past its sides. So no line shows through the
/// seam between two.
const IN_FRONT: f64 = 0.03;
const SEAM: f64 = 1e-3;
/// A triangle that is narrower than this is seen edge on.
pub(super) const EDGE_ON: f32 = 2e-4;

/// A triangle on the page, wound clockwise. Its z is the depth.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub corners: [Vec3; 3],
    pub id: u32,
    pub layer: Layer,
    /// The position of its draw, and its connected piece there.
    pub shell: [u32; 2],
}

impl Facet {
    /// Twice the area, positive if it is wound clockwise. `None` if it is seen edge on.
    pub fn signed_area(corners: [Vec3; 3]) -> Option<f32> {
        let [a, b, c] = corners.map(Vec3::xy);
        let area = (b - a).perp_dot(c - a);
        (area.abs() > EDGE_ON * a.distance(b).max(a.distance(c))).then_some(area)
    }

    pub fn bounds(&self) -> BoundingBox {
        BoundingBox::of(self.corners)
    }

    /// How the depth grows across the page.
    pub fn slope(&self) -> DVec2 {
        let [a, b, c] = self.corners.map(|corner| corner.as_dvec3());
        let normal = (b - a).cross(c - a);
        -normal.xy() / normal.z
    }

    /// The depth of its plane.
    pub fn depth_at(&self, point: DVec2) -> f64 {
        let first = self.corners[0].as_dvec3();
        first.z + self.slope().dot(point - first.xy())
    }

    /// How far a point lies within each of its sides.
    fn margins(&self, point: DVec2) -> [f64; 3] {
        [0, 1, 2].map(|side| {
            let [from, to] = [side, (side + 1) % 3].map(|corner| self.corners[corner].xy().as_dvec2());
            (to - from).normalize().perp_dot(point - from) + SEAM
        })
    }

    /// The shares of a segment that lie over it on the page.
    pub fn span_over(&self, ends: [DVec3; 2]) -> Range<f64> {
        let [start, end] = ends.map(|end| self.margins(end.xy()));
        start.into_iter().zip(end).fold(0.0..1.0, |span, (start, end)| where_positive(span, [start, end]))
    }

    fn hidden_span(&self, ends: [DVec3; 2], depth_unit: f64) -> Range<f64> {
        let span = self.span_over(ends);
        if span.is_empty() {
            return span;
        }
        // Past its side, the plane of a steep facet soon rises before the contour that it lies beside.
        let lead = IN_FRONT / depth_unit + 2.0 * SEAM * self.slope().length();
        where_positive(span, ends.map(|end| self.depth_at(end.xy()) - end.z - lead))
    }
}

/// The shares of `span` at which a value is positive that runs evenly from its start to its end.
fn where_positive(span: Range<f64>, [start, end]: [f64; 2]) -> Range<f64> {
    let zero = start / (start - end);
    match (start > 0.0, end > 0.0) {
        (true, true) => span,
        (true, false) => span.start..span.end.min(zero),
        (false, true) => span.start.max(zero)..span.end,
        (false, false) => 0.0..0.0,
    }
}

/// The facets that are foremost at a point.
#[derive(Clone, Copy, Default)]
pub(super) struct Foremost<'a> {
    pub any: Option<&'a Facet>,
    /// Of those that are no ghosts.
    pub opaque: Option<&'a Facet>,
}

pub(super) struct Facets {
    pub all: Vec<Facet>,
    pub tree: BoxTree,
}

fn on_page(bounds: BoundingBox) -> Rect {
    Rect { min: bounds.low.xy(), max: bounds.high.xy() }.grown(SEAM as f32)
}

impl Facets {
    pub fn new(all: Vec<Facet>) -> Self {
        Self { tree: BoxTree::new(all.iter().map(Facet::bounds)), all }
    }

    /// The shares of a segment that nothing hides, rising.
    pub fn visible_spans(&self, ends: [Vec3; 2], depth_unit: f32) -> Vec<Range<f64>> {
        let line = Segment::new(ends[0].xy(), ends[1].xy());
        let farthest = ends[0].z.min(ends[1].z);
        let over =
            self.tree.find(|bounds| bounds.high.z > farthest && line.span_in(on_page(bounds)).is_some());
        let ends = ends.map(|end| end.as_dvec3());
        let mut spans: Vec<Range<f64>> = Vec::from([Range { start: 0.0, end: 1.0 }]);
        for facet in over.map(|index| &self.all[index]).filter(|facet| facet.layer != Layer::Ghost) {
            let hidden = facet.hidden_span(ends, depth_unit.into());
            if hidden.is_empty() {
                continue;
            }
            let rests = spans.iter().flat_map(|span| {
                [span.start..span.end.min(hidden.start), span.start.max(hidden.end)..span.end]
            });
            spans = rests.filter(|rest| !rest.is_empty()).collect();
            if spans.is_empty() {
                break;
            }
        }
        spans
    }

    pub fn foremost(&self, point: Vec2) -> Foremost<'_> {
        let exact = point.as_dvec2();
        let mut foremost = Foremost::default();
        for facet in self.tree.find(|bounds| on_page(bounds).contains(point)).map(|index| &self.all[index]) {
            if facet.margins(exact).iter().any(|&margin| margin < SEAM / 2.0) {
                continue;
            }
            let is_nearer = |other: Option<&Facet>| {
                other.is_none_or(|other| facet.depth_at(exact) > other.depth_at(exact))
            };
            if is_nearer(foremost.any) {
                foremost.any = Some(facet);
            }
            if facet.layer != Layer::Ghost && is_nearer(foremost.opaque) {
                foremost.opaque = Some(facet);
            }
        }
        foremost
    }

    /// The sides that no two solid facets share. They form loops, which the non-zero rule fills as the facets do.
    pub fn borders(&self) -> Vec<Segment> {
        let key = |point: Vec2| point.to_array().map(f32::to_bits);
        let mut uses: HashMap<[[u32; 2]; 2], i32> = HashMap::new();
        for facet in self.all.iter().filter(|facet| facet.layer == Layer::Solid) {
            for (from, to) in edges(&facet.corners.map(|corner| key(corner.xy()))) {
                *uses.entry([from.min(to), from.max(to)]).or_default() += if from < to { 1 } else { -1 };
            }
        }
        let mut uses: Vec<_> = uses.into_iter().filter(|&(_, count)| count != 0).collect();
        uses.sort_unstable();
        let borders = uses.into_iter().flat_map(|(ends, count)| {
            let [low, high] = ends.map(|end| Vec2::from(end.map(f32::from_bits)));
            let border = if count > 0 { Segment::new(low, high) } else { Segment::new(high, low) };
            std::iter::repeat_n(border, count.unsigned_abs() as usize)
        });
        borders.collect()
    }
}
