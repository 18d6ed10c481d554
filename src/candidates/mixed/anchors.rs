//! Picks a few salient anchors, spread over a part, from the winners of its bins.

use glam::{IVec2, Vec2};

use super::{Part, Site};
use crate::fields::anchor_depth;
use crate::layout::Label;

/// The most anchors that a part's leaders start from.
pub(super) const MOST_ANCHORS: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    /// The middle of a pixel of the part.
    pub at: Vec2,
    /// Its distance from the outlines, in pixels.
    pub depth: f32,
    /// The way to the nearest point of the extruded silhouette.
    pub exit: Vec2,
}

impl Site<'_> {
    pub(super) fn anchor(&self, id: u16, pixel: IVec2) -> Option<Anchor> {
        let depth = anchor_depth(self.ids, self.fields, pixel, id)?;
        let grid = &self.fields.grid;
        let exit = self
            .fields
            .exit(grid.cell_at(pixel.as_vec2()))
            .map_or(IVec2::ZERO, |exit| grid.middle(exit) - pixel);
        Some(Anchor { at: pixel.as_vec2() + 0.5, depth, exit: exit.as_vec2() })
    }

    /// The best anchor first, then ones that are both good and far from those before.
    pub(super) fn anchors(&self, part: &Part, most: usize) -> Vec<Anchor> {
        let mut pool: Vec<(Anchor, f32, f32)> = (self.sums.plan.anchors(self.scores, part.id()))
            .flat_map(|[deepest, fittest]| [deepest, fittest.filter(|_| fittest != deepest)])
            .filter_map(|pixel| self.anchor(part.id(), pixel?))
            .map(|anchor| (anchor, self.scoring().external(1.0, anchor.depth, anchor.exit.length()), 1.0))
            .collect();
        let spread = (self.census.part(part.id()).size().as_vec2().length() / 2.5).max(self.em / 2.0);
        let mut chosen = Vec::new();
        while chosen.len() < most {
            let merit = |(_, fitness, novelty): &(Anchor, f32, f32)| (fitness + f32::MIN_POSITIVE) * novelty;
            let Some(&(anchor, ..)) = pool.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))) else { break };
            chosen.push(anchor);
            pool.retain_mut(|(other, _, novelty)| {
                let distance = other.at.distance(anchor.at);
                *novelty = novelty.min((distance / spread).powi(2));
                distance > self.em / 6.0
            });
        }
        chosen
    }

    /// The deepest anchor within `radius` pixels of a point, with a slight pull to the point itself.
    pub(super) fn anchor_near(&self, id: u16, point: Vec2, radius: i32) -> Option<Anchor> {
        let step = (radius / 3).max(1);
        let offsets = (-3..=3).flat_map(|y| (-3..=3).map(move |x| IVec2::new(x, y) * step));
        let merit = |anchor: &Anchor| {
            self.scoring().c3(anchor.depth) - 0.2 * anchor.at.distance(point) / radius as f32
        };
        let found = offsets.filter_map(|offset| self.anchor(id, point.floor().as_ivec2() + offset));
        found.max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// The pixel of its part that a placed label holds on to as the camera moves.
    pub fn hold(&self, part: &Part, label: &Label) -> Vec2 {
        if let Some(leader) = label.footprint().leader {
            return leader.anchor;
        }
        let rect = label.bounds();
        let usable = |point: &Vec2| {
            self.ids.shows(point.floor().as_ivec2(), part.id()) && rect.grown(self.em).contains(*point)
        };
        let kept =
            part.previous.map(|previous| previous.hold).into_iter().chain([rect.centre()]).find(usable);
        kept.unwrap_or_else(|| {
            let bins = self.sums.plan.anchors(self.scores, part.id()).filter_map(|[deepest, _]| deepest);
            let nearest = bins.min_by_key(|pixel| pixel.distance_squared(rect.centre().as_ivec2()));
            nearest.map_or(rect.centre(), |pixel| pixel.as_vec2() + 0.5)
        })
    }
}
