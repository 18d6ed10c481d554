//! Picks a few salient anchors, spread over a part, from the winners of its bins.

use glam::{IVec2, Vec2};

use super::carried::Origin;
use super::context::MixedContext;
use crate::fields::{anchor_depth, raised};
use crate::geometry::cells_within;
use crate::ids::PartId;
use crate::layout::Label;
use crate::method::EligiblePart;

/// The most anchors that a part's leaders start from.
pub(super) const MAX_ANCHORS: usize = 6;
/// Anchors count as far apart from the part's diagonal over this, and as one place within a label's
/// height over this.
const SPREAD_DIVISOR: f32 = 2.5;
const SAME_PLACE_DIVISOR: f32 = 6.0;
/// The steps to each side in the search for an anchor near a point.
const NEAR_STEPS: i32 = 3;
/// What an anchor at the edge of that search loses of its C3.
const NEAR_PULL: f32 = 0.2;

/// An anchor in a shallow piece of a part that is deep elsewhere is worth this share of one in its main piece.
const MINOR_PIECE: f32 = 0.6;
/// One on a see-through part is worth this share where another part shows through, which it might seem to mark.
const OVER_INNER_PART: f32 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    /// The middle of a pixel of the part, or a marked point.
    pub at: Vec2,
    /// Its distance from the outlines, in pixels.
    pub depth: f32,
    /// The way to the nearest point of the extruded silhouette.
    pub exit: Vec2,
    /// A factor on the fitness of its labels, for how plainly it marks its part.
    pub plainness: f32,
    /// Whether it is a marked point, which has no other.
    pub is_fixed: bool,
}

/// How deep a pixel lies in its part.
struct Depths {
    /// Its distance from the outlines, by the fields.
    depth: f32,
    /// Its exact distance from its part's edge, up to the gauge's limit.
    room: f32,
}

/// An anchor that may yet be chosen.
struct Contender {
    anchor: Anchor,
    fitness: f32,
    /// From 0 on an anchor that was chosen to 1 far from all of them.
    novelty: f32,
}

impl Contender {
    fn merit(&self) -> f32 {
        // Where every fitness is 0, novelty still decides.
        (self.fitness + f32::MIN_POSITIVE) * self.novelty
    }
}

impl MixedContext<'_> {
    /// The way from a pixel to the nearest point of the extruded silhouette.
    fn exit(&self, pixel: IVec2) -> Vec2 {
        let grid = &self.fields.grid;
        let exit = self.fields.exit(grid.cell_at(pixel.as_vec2()));
        exit.map_or(Vec2::ZERO, |exit| (grid.middle(exit) - pixel).as_vec2())
    }

    /// The one anchor of a marked point.
    pub(super) fn fixed_anchor(&self, part: &EligiblePart) -> Option<Anchor> {
        let at = part.spec.mark()?.at;
        Some(Anchor {
            at,
            depth: self.scoring().anchor_scale,
            exit: self.exit(at.as_ivec2()),
            plainness: 1.0,
            is_fixed: true,
        })
    }

    /// How deep a pixel lies in a part, if it shows that. Most pixels that are tried get no further.
    fn depths(&self, id: PartId, pixel: IVec2) -> Option<Depths> {
        let depth = anchor_depth(self.ids, self.fields, pixel, id)?;
        let gauge = &self.legibility.gauge;
        // The fields may be off by a cell or two.
        let is_near_edge =
            self.preset.measures_depth_exactly && depth < gauge.limit + 2.0 * self.fields.grid.cell as f32;
        Some(Depths {
            depth,
            room: if is_near_edge { gauge.depth(self.ids, id, pixel) } else { gauge.limit },
        })
    }

    fn rated_anchor(&self, part: &EligiblePart, pixel: IVec2, depth: f32) -> Anchor {
        let mut anchor = Anchor {
            at: pixel.as_vec2() + 0.5,
            depth,
            exit: self.exit(pixel),
            plainness: 1.0,
            is_fixed: false,
        };
        if self.preset.measures_depth_exactly {
            let plainness = self.plainness(part.id(), pixel, depth) * self.centrality(part, pixel);
            anchor.plainness = raised(plainness, self.scoring().anchor_salience);
        }
        anchor
    }

    /// A marked point has the same anchor for every pixel.
    pub(super) fn anchor(&self, part: &EligiblePart, pixel: IVec2) -> Option<Anchor> {
        if let Some(fixed) = self.fixed_anchor(part) {
            return Some(fixed);
        }
        Some(self.rated_anchor(part, pixel, anchor_depth(self.ids, self.fields, pixel, part.id())?))
    }

    fn plainness(&self, id: PartId, pixel: IVec2, depth: f32) -> f32 {
        let deepest = self.middles.deepest(id).clamp(1.0, self.line_height);
        let of_piece = MINOR_PIECE + (1.0 - MINOR_PIECE) * (depth / deepest).min(1.0);
        let is_over_inner_part = self.ids.is_in_front_of_another(pixel, id);
        if is_over_inner_part { of_piece * OVER_INNER_PART } else { of_piece }
    }

    /// An anchor that lies deep enough for what its part shows.
    pub(super) fn deep_anchor(&self, part: &EligiblePart, pixel: IVec2, origin: Origin) -> Option<Anchor> {
        if let Some(fixed) = self.fixed_anchor(part) {
            return Some(fixed);
        }
        Some(self.rated_anchor(part, pixel, self.ample_depths(part.id(), pixel, origin)?.depth))
    }

    fn ample_depths(&self, id: PartId, pixel: IVec2, origin: Origin) -> Option<Depths> {
        let min_depth = self.legibility.min_anchor_depth(id, origin, self.usual_tuning.depth_bias());
        self.depths(id, pixel).filter(|depths| depths.room >= min_depth)
    }

    /// The part's widest place, if that was measured. In a small part the bins may miss it.
    pub(super) fn widest_pixel(&self, id: PartId) -> Option<IVec2> {
        let widest = self.legibility.widest(id);
        (widest.depth > 0.0).then_some(widest.pixel)
    }

    /// The fitness of the best label that an anchor could have: in its own region, by the shortest leader.
    pub(super) fn best_fitness(&self, anchor: &Anchor) -> f32 {
        let length = match self.overlaying {
            Some(overlaying) => anchor.exit.length().min(overlaying.detour),
            None => anchor.exit.length(),
        };
        self.scoring().external(1.0, anchor.depth, length) * anchor.plainness
    }

    /// The deepest pixel in each of a part's bins.
    pub(super) fn deepest_pixels(&self, id: PartId) -> impl Iterator<Item = IVec2> {
        self.sums.plan.anchors(self.scores, id).filter_map(|bin| bin.deepest)
    }

    /// The best anchor first, then ones that are both good and far from those before.
    pub(super) fn anchors(&self, part: &EligiblePart, max_count: usize) -> Vec<Anchor> {
        if let Some(fixed) = self.fixed_anchor(part) {
            return vec![fixed];
        }
        let bins = self.sums.plan.anchors(self.scores, part.id());
        let pixels =
            bins.flat_map(|bin| [bin.deepest, bin.fittest.filter(|&pixel| Some(pixel) != bin.deepest)]);
        let mut anchors: Vec<Anchor> = pixels
            .chain([self.widest_pixel(part.id())])
            .filter_map(|pixel| self.deep_anchor(part, pixel?, Origin::New))
            .collect();
        let is_plain = |anchor: &Anchor| !self.is_doubtful(part.id(), anchor.at.as_ivec2());
        if !anchors.iter().any(is_plain) {
            anchors.extend(self.rim_anchors(part));
        }
        // On a crowded page, a doubtful anchor is better than no label.
        if !self.is_crowded() && anchors.iter().any(is_plain) {
            anchors.retain(is_plain);
        }
        let mut pool: Vec<Contender> = anchors
            .into_iter()
            .map(|anchor| Contender { anchor, fitness: self.best_fitness(&anchor), novelty: 1.0 })
            .collect();
        let diagonal = self.extents.part(part.id()).size().as_vec2().length();
        let spread = (diagonal / SPREAD_DIVISOR).max(self.line_height / 2.0);
        let mut chosen = Vec::new();
        while chosen.len() < max_count
            && let Some(&Contender { anchor, .. }) =
                pool.iter().max_by(|a, b| a.merit().total_cmp(&b.merit()))
        {
            chosen.push(anchor);
            pool.retain_mut(|other| {
                let distance = other.anchor.at.distance(anchor.at);
                other.novelty = other.novelty.min((distance / spread).powi(2));
                distance > self.line_height / SAME_PLACE_DIVISOR
            });
        }
        chosen
    }

    /// The deepest anchor within `radius` pixels of a point, with a slight pull to the point itself.
    pub(super) fn anchor_near(&self, part: &EligiblePart, point: Vec2, radius: i32) -> Option<Anchor> {
        if let Some(fixed) = self.fixed_anchor(part) {
            return Some(fixed);
        }
        let step = (radius / NEAR_STEPS).max(1);
        let middle = point.floor().as_ivec2();
        let mut best = None;
        let mut best_merit = f32::NEG_INFINITY;
        for pixel in cells_within(NEAR_STEPS).map(|offset| middle + offset * step) {
            let pull = NEAR_PULL * (pixel.as_vec2() + 0.5).distance(point) / radius as f32;
            // C3 is at most 1, so once a deep pixel is found, those farther out need no look.
            if 1.0 - pull < best_merit {
                continue;
            }
            let Some(Depths { depth, room }) = self.ample_depths(part.id(), pixel, Origin::Carried) else {
                continue;
            };
            let merit = self.scoring().c3(depth.min(room + 1.0)) - pull;
            if merit >= best_merit {
                best_merit = merit;
                best = Some((pixel, depth));
            }
        }
        best.map(|(pixel, depth)| self.rated_anchor(part, pixel, depth))
    }

    /// The pixel of its part that a placed label holds on to as the camera moves.
    pub(super) fn hold(&self, part: &EligiblePart, label: &Label) -> Vec2 {
        if label.point.is_some() || label.leader.is_some() {
            return label.attachment();
        }
        let rect = label.bounds();
        let last_hold = part.previous.map(|previous| previous.hold);
        for point in last_hold.into_iter().chain([rect.centre()]) {
            if self.ids.shows(point.floor().as_ivec2(), part.id())
                && rect.grown(self.line_height).contains(point)
            {
                return point;
            }
        }
        let nearest = self
            .deepest_pixels(part.id())
            .min_by_key(|pixel| pixel.distance_squared(rect.centre().as_ivec2()));
        nearest.map_or(rect.centre(), |pixel| pixel.as_vec2() + 0.5)
    }
}
