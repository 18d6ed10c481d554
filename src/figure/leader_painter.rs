//! How leaders look.

use glam::Vec2;
use mixlabel_core::fields::DepthGauge;
use mixlabel_core::layout::Label;

use super::LabelPainter;
use super::frame::Frame;
use crate::options::{Callout, InputKind, LeaderEnd};
use crate::picture::{Picture, Stroke, path_through};

/// The width of the rim around a map's symbol, in units.
const SYMBOL_RIM: f32 = 0.5;
/// The pale casing under a leader: how much wider it is in units, and its opacity.
const CASING: f32 = 1.5;
pub(crate) const CASING_OPACITY: f32 = 0.5;
/// The same around an anchor, whose radius it multiplies.
const DOT_CASING: f32 = 1.5;
pub(crate) const DOT_CASING_OPACITY: f32 = 0.8;
/// An arrowhead's length and half its width, in radii of a dot.
const ARROW: Vec2 = Vec2::new(4.2, 1.3);

impl LabelPainter<'_> {
    /// A dot that is wider than its part would seem to mark the neighbours.
    pub fn has_dot(&self, label: &Label) -> bool {
        if self.prepared.options.style.leader_end != LeaderEnd::Dot {
            return false;
        }
        let Some(ids) = self.frame.and_then(Frame::ids) else { return true };
        let Some(leader) = label.leader_line() else { return true };
        let depth = DepthGauge::new(self.dot).depth(ids, label.id as u16, leader.anchor.floor().as_ivec2());
        // Only the default preset keeps anchors off the edges; and a label that glides may be off its part.
        !self.prepared.options.labels.parameters().measures_depth_exactly || !(0.0..self.dot).contains(&depth)
    }

    /// The leader as it is drawn: it goes on into the box, to meet a frame.
    pub fn leader_points(&self, label: &Label) -> Vec<Vec2> {
        let rect = label.bounds();
        let mut points: Vec<Vec2> = label.leader.iter().flatten().map(|&point| point.into()).collect();
        let Some(end) = points.last_mut() else { return points };
        match self.callout() {
            Callout::Balloon => {
                let radius = rect.size().min_element() / 2.0;
                let middle = rect.spine().nearest(*end);
                *end = middle + (*end - middle).normalize_or_zero() * (radius - self.unit / 2.0);
            }
            Callout::Boxed => *end = rect.grown(-self.unit / 2.0).nearest(*end),
            Callout::Plain => {}
        }
        points
    }

    pub fn casing_width(&self) -> f32 {
        self.line_width + CASING * self.unit
    }

    /// The tip and the two barbs of an arrowhead on a leader through these points, if the style has one.
    pub fn arrowhead(&self, points: &[Vec2]) -> Option<[Vec2; 3]> {
        let &[tip, next, ..] = points else { return None };
        let back = (next - tip)
            .try_normalize()
            .filter(|_| self.prepared.options.style.leader_end == LeaderEnd::Arrow)?;
        let size = ARROW * self.dot;
        let base = tip + back * size.x.min(tip.distance(next));
        Some([tip, base + back.perp() * size.y, base - back.perp() * size.y])
    }

    /// A label's leader with its end, or the symbol of a map's point.
    pub fn leader(&self, label: &Label, picture: &mut Picture) {
        if let Some(point) = label.point {
            let rim = Stroke { color: self.paper, width: SYMBOL_RIM * self.unit };
            picture.circle(point.into(), self.dot, Some(self.ink), Some(rim));
        }
        let mut points = self.leader_points(label);
        let Some(&anchor) = points.first() else { return };
        let casing = self.paper.with_alpha(CASING_OPACITY);
        picture.line(points.iter().copied(), casing, self.casing_width());
        let arrowhead = self.arrowhead(&points);
        // On a map an anchor must not pass for a town.
        let dot = if self.subject().kind() == InputKind::Map { self.dot / 2.0 } else { self.dot };
        let has_dot = self.has_dot(label);
        if let Some(corners) = arrowhead {
            picture.shape(
                path_through([corners], true),
                None,
                Some(Stroke { color: casing, width: CASING * self.unit }),
            );
            // The line's round end would blunt the tip.
            points[0] = corners[1].midpoint(corners[2]);
        } else if has_dot {
            picture.circle(anchor, dot * DOT_CASING, Some(self.paper.with_alpha(DOT_CASING_OPACITY)), None);
        }
        picture.line(points, self.line_ink, self.line_width);
        if let Some(corners) = arrowhead {
            picture.shape(path_through([corners], true), Some(self.line_ink), None);
        } else if has_dot {
            picture.circle(anchor, dot, Some(self.line_ink), None);
        }
    }
}
