//! An illustrator's rules, as costs. Each gives way where there is no room to keep it.

use std::ops::Range;

use glam::{IVec2, Vec2};

use super::IdFrame;
use super::anchors::Anchor;
use super::context::MixedContext;
use super::guides::LineCells;
use super::tuning::Tuning;
use crate::geometry::{Leader, Rect, cells_between, floor};
use crate::ids::{PartId, Pieces, solid_word};
use crate::layout::Role;
use crate::method::EligiblePart;
use crate::pool::join;

/// What an internal label pays for obscuring its part in one way, and the most that it pays in all. A leader of some
/// ten label heights costs as much as the first.
const OBSCURING: f32 = 4.5;
const MAX_OBSCURING: f32 = 8.0;
/// Over these loads the room outside runs out, and the rules fade.
const FILLING: Range<f32> = 0.45..0.7;
/// Where that cost begins, and where it is full: for the share of its part that a label covers, the share of the label
/// that is off its part, and the length of the creases under it in label heights.
const COVERED: Range<f32> = 0.1..0.3;
const OVERHANG: Range<f32> = 0.02..0.2;
const CREASES: Range<f32> = 0.4..6.0;
/// The points across and down a label at which its overhang is measured.
const SAMPLES: IVec2 = IVec2::new(12, 3);
/// A piece of a part is a minor one if it has less than this share of the area of the largest.
const MINOR_SHARE: f32 = 0.3;
/// What an anchor on such a piece is worth.
const ON_MINOR_PIECE: f32 = 0.1;
/// What is left of the worth of an anchor on a see-through part, where another shows through.
const ON_INNER_PART: f32 = 0.1;
/// How many pixels of such a part's rim are tried as anchors.
const RIM_PIXELS: usize = 96;
/// A leader may cross this many label heights more of the model than its shortest way out does. It pays this for each
/// further one.
const FREE_CROSSING: f32 = 2.0;
const CROSSING: f32 = 0.5;

/// From this load on, a label beside its part would often be taken for a line of its neighbour's.
const BUSY_LOAD: f32 = 0.15;

pub(crate) struct Composition {
    pieces: Pieces,
    creases: Option<LineCells>,
}

impl Composition {
    pub fn new(frame: IdFrame) -> Self {
        let points = frame.creases.iter().map(IVec2::as_vec2);
        let (pieces, creases) = join(
            || Pieces::new(frame.ids),
            || (!frame.creases.is_empty()).then(|| LineCells::new(points, frame.ids.size)),
        );
        Self { pieces, creases }
    }
}

/// From 0 at the start of `range` to 1 at its end.
fn ramp(value: f32, range: Range<f32>) -> f32 {
    ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0)
}

impl MixedContext<'_> {
    /// 1 while the page has room to keep the rules, and 0 once that would cost labels.
    fn leeway(&self) -> f32 {
        1.0 - ramp(self.load(), FILLING)
    }

    /// What an internal label pays for making its part hard to recognise.
    pub(super) fn obscuring_cost(&self, part: &EligiblePart, rect: Rect) -> f32 {
        let Some(composition) = self.composition else { return 0.0 };
        let id = part.id();
        let Tuning { weights, strictness, .. } = self.tuning(part);
        let covered = rect.area() / self.extents.part(id).count as f32;
        let weighted_samples = cells_between(IVec2::ZERO, SAMPLES - 1).map(|sample| {
            let share = sample.as_vec2() / (SAMPLES - 1).as_vec2();
            match self.ids.owner((rect.min + (rect.size() - 1.0) * share).as_ivec2()) {
                owner if owner == id => 0.0,
                PartId::BACKGROUND => weights.own_salience,
                _ => weights.foreign_salience,
            }
        });
        let overhang = weighted_samples.sum::<f32>() / SAMPLES.element_product() as f32;
        let creases = composition.creases.as_ref().map_or(0.0, |creases| creases.length_in(rect));
        let obscured =
            ramp(covered, COVERED) + ramp(overhang, OVERHANG) + ramp(creases / self.line_height, CREASES);
        (OBSCURING * obscured).min(MAX_OBSCURING) * strictness * self.leeway()
    }

    /// Whether an anchor here would be off the part's main piece, or over a part that shows through it.
    pub(super) fn is_doubtful(&self, id: PartId, pixel: IVec2) -> bool {
        self.composition.is_some_and(|composition| {
            self.ids.is_in_front_of_another(pixel, id) || composition.pieces.share(id, pixel) < MINOR_SHARE
        })
    }

    /// Anchors where nothing shows through a see-through part. That may be a rim which is too thin for the usual ones.
    pub(super) fn rim_anchors(&self, part: &EligiblePart) -> Vec<Anchor> {
        let id = part.id();
        if self.composition.is_none() || !self.ids.is_layered() {
            return Vec::new();
        }
        let pixels = self.ids.pixels_showing(id, self.extents.part(id));
        let clear: Vec<IVec2> =
            pixels.filter(|&pixel| self.ids.layers(pixel) == [solid_word(id.into()), 0]).collect();
        let sample = clear.iter().step_by(clear.len() / RIM_PIXELS + 1);
        sample.filter_map(|&pixel| self.anchor(part, pixel)).collect()
    }

    /// A factor on an anchor's plainness, for lying on its part's main piece, on no other part, and in the middle of
    /// its group.
    pub(super) fn centrality(&self, part: &EligiblePart, pixel: IVec2) -> f32 {
        let mut factor = 1.0;
        if let Some(composition) = self.composition {
            let share = (composition.pieces.share(part.id(), pixel) / MINOR_SHARE).min(1.0);
            factor -= (1.0 - ON_MINOR_PIECE) * (1.0 - share) * self.leeway();
            if self.ids.is_in_front_of_another(pixel, part.id()) {
                factor *= ON_INNER_PART;
            }
        }
        if let Role::Group { middle, radius } = part.spec.role {
            factor /= 1.0 + (pixel.as_vec2().distance(middle) / radius).powi(2);
        }
        factor
    }

    /// What a leader pays for crossing more of the model than it must.
    pub(super) fn detour_cost(&self, anchor: &Anchor, leader: Leader) -> f32 {
        let free = anchor.exit.length() + FREE_CROSSING * self.line_height;
        if self.composition.is_none() || leader.length() <= free {
            return 0.0;
        }
        let crossed = self.length_over_model(leader.anchor, leader.knee, free);
        CROSSING * self.settings.weights.leader_length.min(1.0) * (crossed - free).max(0.0) / self.line_height
    }

    /// How far from `from` a line last lies over the model. What is nearer than `least` is not looked at.
    fn length_over_model(&self, from: Vec2, to: Vec2, least: f32) -> f32 {
        let length = from.distance(to);
        let step = self.line_height / 2.0;
        for index in ((least / step) as u32..(length / step) as u32).rev() {
            let distance = index as f32 * step;
            if self.ids.layers(floor(from.lerp(to, distance / length)))[0] != 0 {
                return distance;
            }
        }
        0.0
    }

    /// Whether a new label may lie beside its part though it could have a leader.
    pub(super) fn is_page_sparse(&self) -> bool {
        self.composition.is_none() || self.load() < BUSY_LOAD * self.usual_tuning.weights.leader_length
    }

    /// A label with no leader would be read as naming only the part that it lies on or beside.
    pub(super) fn needs_leader(&self, part: &EligiblePart) -> bool {
        matches!(part.spec.role, Role::Group { .. })
            && self.has_leaders()
            && !self.settings.keeps_poor_internal()
            && !self.tuning(part).is_forced_inside
    }
}
