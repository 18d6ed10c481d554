//! The outlines of turned and curved labels.

use glam::Vec2;

use super::Rect;

/// The outline of a turned or curved label: its top edge from left to right, then its bottom edge
/// back. A turned box has four points.
#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    ring: Vec<Vec2>,
}

impl Band {
    pub fn from_ring(ring: Vec<Vec2>) -> Option<Self> {
        (ring.len() >= 4 && ring.len().is_multiple_of(2)).then_some(Self { ring })
    }

    /// Around a middle line of at least two points.
    pub fn along(middle: &[Vec2], height: f32) -> Self {
        let down = |index: usize| {
            let before = middle[index.saturating_sub(1)];
            let after = middle[(index + 1).min(middle.len() - 1)];
            (after - before).normalize_or(Vec2::X).perp() * height / 2.0
        };
        let top = (0..middle.len()).map(|index| middle[index] - down(index));
        let bottom = (0..middle.len()).rev().map(|index| middle[index] + down(index));
        Self { ring: top.chain(bottom).collect() }
    }

    pub fn ring(&self) -> &[Vec2] {
        &self.ring
    }

    pub fn bounds(&self) -> Rect {
        Rect::bounding(self.ring.iter().copied())
    }

    /// Its convex pieces from left to right, each clockwise from its top left.
    pub fn quads(&self) -> impl Iterator<Item = [Vec2; 4]> {
        let ring = &self.ring;
        let last = self.ring.len() - 1;
        (0..last / 2).map(move |i| [ring[i], ring[i + 1], ring[last - i - 1], ring[last - i]])
    }

    /// The line at this share of the way from its top edge to its bottom edge.
    pub fn line(&self, share: f32) -> Vec<Vec2> {
        let pairs = self.ring.iter().zip(self.ring.iter().rev()).take(self.ring.len() / 2);
        pairs.map(|(top, bottom)| top.lerp(*bottom, share)).collect()
    }

    /// From the middle of its left end to that of its right end.
    pub fn chord(&self) -> Vec2 {
        let ring = &self.ring;
        let half = self.ring.len() / 2;
        ring[half - 1].midpoint(ring[half]) - ring[0].midpoint(ring[ring.len() - 1])
    }
}
