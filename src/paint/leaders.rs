//! Leaders as a few simple shapes, which a picture and the viewer draw alike.

use glam::Vec2;
use mixlabel_core::fields::DepthGauge;
use mixlabel_core::layout::Label;

use super::labels::LabelPainter;
use crate::color::Color;
use crate::options::{Callout, LeaderEnd};
use crate::picture::{Picture, Stroke, path_through};

/// The width of the rim around a map's symbol, in units.
const SYMBOL_RIM: f32 = 0.5;
/// The radius of a named point's mark, and of its pale rim, as multiples of an anchor's.
const MARK: f32 = 1.45;
const MARK_RIM: f32 = 2.0;
/// The width of the ring that marks a point deep inside, in units.
const HOLLOW_RING: f32 = 1.1;
/// The pale casing under a leader: how much wider it is in units, and its opacity.
const CASING: f32 = 1.5;
const CASING_OPACITY: f32 = 0.5;
/// The casing around an anchor: its radius as a multiple of the anchor's, and its opacity.
const DOT_CASING: f32 = 1.5;
const DOT_CASING_OPACITY: f32 = 0.8;
/// An arrowhead's length and half its width, in radii of a dot.
const ARROW: Vec2 = Vec2::new(4.2, 1.3);

pub(crate) enum LeaderShape {
    Line { points: Vec<Vec2>, stroke: Stroke },
    Disc { centre: Vec2, radius: f32, fill: Color, rim: Option<Stroke> },
    Triangle { corners: [Vec2; 3], fill: Option<Color>, rim: Option<Stroke> },
}

impl LabelPainter<'_> {
    /// A dot that is wider than its part would seem to mark the neighbours.
    pub fn has_dot(&self, label: &Label) -> bool {
        if self.page.options.style.leader_end != LeaderEnd::Dot {
            return false;
        }
        let Some(ids) = self.ids else { return true };
        let Some(leader) = label.leader_line() else { return true };
        let depth = DepthGauge::new(self.page.style.dot).depth(
            ids,
            label.part_id(),
            leader.anchor.floor().as_ivec2(),
        );
        // Only the default preset keeps anchors off the edges; and a label that glides may be off its part.
        !self.page.options.labels.parameters().measures_depth_exactly
            || !(0.0..self.page.style.dot).contains(&depth)
    }

    /// The leader as it is drawn: it goes on into the box, to meet a frame.
    pub fn leader_points(&self, label: &Label) -> Vec<Vec2> {
        let rect = label.bounds();
        let mut points: Vec<Vec2> = label.leader.iter().flatten().map(|&point| point.into()).collect();
        let Some(end) = points.last_mut() else { return points };
        match self.page.style.callout {
            Callout::Balloon => {
                let radius = rect.size().min_element() / 2.0;
                let middle = rect.spine().nearest(*end);
                *end = middle + (*end - middle).normalize_or_zero() * (radius - self.page.style.unit / 2.0);
            }
            Callout::Boxed => *end = rect.grown(-self.page.style.unit / 2.0).nearest(*end),
            Callout::Plain => {}
        }
        points
    }

    /// The tip and the two barbs of an arrowhead on a leader through these points, if the style has one.
    pub fn arrowhead(&self, points: &[Vec2]) -> Option<[Vec2; 3]> {
        let &[tip, next, ..] = points else { return None };
        if self.page.options.style.leader_end != LeaderEnd::Arrow {
            return None;
        }
        let back = (next - tip).try_normalize()?;
        let size = ARROW * self.page.style.dot;
        let base = tip + back * size.x.min(tip.distance(next));
        Some([tip, base + back.perp() * size.y, base - back.perp() * size.y])
    }

    /// The colour and the width that leaders have unless they are highlighted.
    pub fn leader_stroke(&self) -> Stroke {
        Stroke { color: self.page.style.line_ink, width: self.page.style.line_width }
    }

    /// The mark of a named point, from the bottom up: a dot, or a ring for one that lies deep inside.
    fn mark(&self, label: &Label, stroke: Stroke) -> Vec<LeaderShape> {
        let Some(centre) = label.point.filter(|_| !label.position.is_empty()).map(Vec2::from) else {
            return Vec::new();
        };
        let style = self.page.style;
        let ring = Stroke { color: stroke.color, width: HOLLOW_RING * style.unit };
        let (fill, rim) = if label.hollow { (style.paper, Some(ring)) } else { (stroke.color, None) };
        vec![
            LeaderShape::Disc {
                centre,
                radius: MARK_RIM * style.anchor_radius,
                fill: style.paper.with_alpha(DOT_CASING_OPACITY),
                rim: None,
            },
            LeaderShape::Disc { centre, radius: MARK * style.anchor_radius, fill, rim },
        ]
    }

    /// A label's leader with its end, or the symbol of a map's point, from the bottom up.
    pub fn leader_shapes(&self, label: &Label, stroke: Stroke) -> Vec<LeaderShape> {
        let style = self.page.style;
        let mut shapes = Vec::new();
        if let Some(point) = label.point.filter(|_| label.position.is_empty()) {
            let rim = Some(Stroke { color: style.paper, width: SYMBOL_RIM * style.unit });
            shapes.push(LeaderShape::Disc { centre: point.into(), radius: style.dot, fill: style.ink, rim });
        }
        let mut points = self.leader_points(label);
        let Some(&anchor) = points.first() else {
            shapes.extend(self.mark(label, stroke));
            return shapes;
        };
        let casing = Stroke { color: style.paper.with_alpha(CASING_OPACITY), width: CASING * style.unit };
        let wide_casing = Stroke { width: stroke.width + casing.width, ..casing };
        shapes.push(LeaderShape::Line { points: points.clone(), stroke: wide_casing });
        let mut end = Vec::new();
        if let Some(corners) = self.arrowhead(&points).filter(|_| !label.hollow) {
            shapes.push(LeaderShape::Triangle { corners, fill: None, rim: Some(casing) });
            // The line's round end would blunt the tip.
            points[0] = corners[1].midpoint(corners[2]);
            end.push(LeaderShape::Triangle { corners, fill: Some(stroke.color), rim: None });
        } else if !label.position.is_empty() {
            end = self.mark(label, stroke);
        } else if self.has_dot(label) {
            let radius = style.anchor_radius;
            let fill = style.paper.with_alpha(DOT_CASING_OPACITY);
            shapes.push(LeaderShape::Disc { centre: anchor, radius: radius * DOT_CASING, fill, rim: None });
            end.push(LeaderShape::Disc { centre: anchor, radius, fill: stroke.color, rim: None });
        }
        shapes.push(LeaderShape::Line { points, stroke });
        shapes.extend(end);
        shapes
    }

    pub fn leader(&self, label: &Label, picture: &mut Picture) {
        for shape in self.leader_shapes(label, self.leader_stroke()) {
            match shape {
                LeaderShape::Line { points, stroke } => picture.line(points, stroke.color, stroke.width),
                LeaderShape::Disc { centre, radius, fill, rim } => {
                    picture.circle(centre, radius, Some(fill), rim);
                }
                LeaderShape::Triangle { corners, fill, rim } => {
                    picture.shape(path_through([corners], true), fill, rim);
                }
            }
        }
    }
}
