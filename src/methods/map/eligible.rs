//! Which features of a map get candidates, and what each is worth.

use std::collections::HashMap;

use glam::{IVec2, Vec2};
use mixlabel_core::geometry::{Segment, Shape, cells_between, segments};
use mixlabel_core::method::EligiblePart;
use rayon::prelude::*;

use super::{MapMethod, largest_area};

/// Of the features that start in a patch the size of a label, only this many get candidates, the most
/// important first. No more could be placed, and conflicts grow with the square of their number.
const MAX_POINTS_IN_A_PATCH: usize = 6;
const MAX_OTHERS_IN_A_PATCH: usize = 18;
/// Where polygons lie so densely all around that no leader reaches open ground, the page is full with this many in a
/// patch. The others only fill the gaps that those leave. The surroundings reach this many patches across and down.
const POLYGONS_THAT_FILL: usize = 2;
const SURROUNDINGS: IVec2 = IVec2::new(3, 6);
/// The worth that a line gains for each factor of e in its length, counted in this many label heights.
const LENGTH_WORTH: f32 = 2.5;
const LENGTH_UNIT: f32 = 4.0;
/// The worth that a polygon gains for each factor of e in its area, counted in square label heights.
const AREA_WORTH: f32 = 7.0;
/// How many times that the polygons of the first layer gain, since all else is found by them.
const BASE_LAYER_WORTH: f32 = 2.5;
/// What a rank adds to the worth, as factors and powers of it. The first term rises through the whole
/// ranking, the second in its top tenth and the third in its top fiftieth: the few at the top matter
/// far more than the many under them.
const RANK_WORTH: [(f32, i32); 3] = [(2.0, 1), (6.0, 20), (24.0, 100)];

/// How many times the highest priority doubles a feature's worth.
const TOP_PRIORITY_DOUBLINGS: f32 = 4.0;

/// A feature that competes for room.
#[derive(Clone, Copy)]
pub(super) struct Contender<'a> {
    pub part: &'a EligiblePart<'a>,
    /// Its position among the parts of the task.
    pub position: usize,
    /// How many of the least features it is worth.
    pub worth: f32,
    /// The column and the row of the patch in which it starts.
    patch: IVec2,
}

impl Contender<'_> {
    /// The higher priority first; then a label that is shown, so that panning does not change the names; then the
    /// greater worth for the room that its label takes.
    fn claim_on_room(&self, other: &Self) -> std::cmp::Ordering {
        let worth_a_pixel =
            |contender: &Self| contender.worth / contender.part.spec.shapes[0].element_product();
        let by_priority = other.part.priority_share.total_cmp(&self.part.priority_share);
        let by_past = other.part.previous.is_some().cmp(&self.part.previous.is_some());
        by_priority.then(by_past).then(worth_a_pixel(other).total_cmp(&worth_a_pixel(self)))
    }

    /// The higher priority first, then the greater worth.
    fn precedence(&self, other: &Self) -> std::cmp::Ordering {
        other
            .part
            .priority_share
            .total_cmp(&self.part.priority_share)
            .then(other.worth.total_cmp(&self.worth))
    }
}

impl MapMethod<'_> {
    fn size_worth(&self, part: &EligiblePart) -> f32 {
        let line_height = self.options.line_height();
        match self.shape(part) {
            Shape::Points(_) => 1.0,
            Shape::Lines(lines) => {
                let length: f32 = lines.iter().flat_map(|line| segments(line)).map(Segment::length).sum();
                1.0 + (length / (LENGTH_UNIT * line_height)).ln_1p() * LENGTH_WORTH
            }
            Shape::Area(rings) => {
                let is_base = self.feature(part).layer == 0 && self.map.layers.len() > 1;
                let gain = (largest_area(rings) / (line_height * line_height)).ln_1p() * AREA_WORTH;
                1.0 + if is_base { gain * BASE_LAYER_WORTH } else { gain }
            }
        }
    }

    fn worth(&self, part: &EligiblePart) -> f32 {
        let feature = self.feature(part);
        let by_rank =
            RANK_WORTH.iter().fold(1.0, |sum, &(factor, power)| sum + factor * feature.rank.powi(power));
        self.size_worth(part) * by_rank * (TOP_PRIORITY_DOUBLINGS * part.priority_share).exp2()
    }

    /// Whether layers of ranked points may fill only their share of the page.
    pub(super) fn thins_out(&self) -> bool {
        self.options.map.obstacles && self.options.map.density < 1.0
    }

    /// A page filled to the brim with villages hides its cities, so of a layer of ranked points only the
    /// first are labelled, until they take their share of the page.
    fn thin_out(&self, contenders: &mut Vec<Contender>) {
        let map = self.map;
        let is_ranked: Vec<bool> = map
            .layers
            .iter()
            .map(|layer| map.features[layer.features.clone()].iter().any(|feature| feature.rank > 0.0))
            .collect();
        if !is_ranked.contains(&true) {
            return;
        }
        let mut room = vec![self.frame().area() * self.options.map.density; map.layers.len()];
        contenders.sort_by(Contender::precedence);
        contenders.retain(|contender| {
            let feature = self.feature(contender.part);
            if !(is_ranked[feature.layer] && feature.shape.is_points()) {
                return true;
            }
            room[feature.layer] -= contender.part.spec.shapes[0].element_product();
            room[feature.layer] >= 0.0
        });
    }

    /// The features that get candidates, in strips from the top so that neighbours lie close in memory.
    pub(super) fn eligible_features<'a>(&self, parts: &'a [EligiblePart<'a>]) -> Vec<Contender<'a>> {
        let mut contenders: Vec<Contender> = parts
            .iter()
            .enumerate()
            .map(|(position, part)| Contender { part, position, worth: self.worth(part), patch: IVec2::ZERO })
            .collect();
        if self.thins_out() {
            self.thin_out(&mut contenders);
        }
        let label_sizes = contenders.iter().map(|contender| contender.part.spec.shapes[0]);
        let patch_size = label_sizes.sum::<Vec2>() / contenders.len().max(1) as f32;
        for contender in &mut contenders {
            let start = self.shape(contender.part).points().next().unwrap_or_default();
            contender.patch = (start / patch_size).as_ivec2();
        }
        contenders.par_sort_unstable_by(|a, b| {
            let by_patch = (a.patch.y, a.patch.x).cmp(&(b.patch.y, b.patch.x));
            by_patch.then_with(|| a.precedence(b)).then(a.position.cmp(&b.position))
        });
        let mut patch = None;
        let mut count = 0;
        contenders.retain(|contender| {
            count = if patch == Some(contender.patch) { count + 1 } else { 1 };
            patch = Some(contender.patch);
            let is_points = self.shape(contender.part).is_points();
            count <= if is_points { MAX_POINTS_IN_A_PATCH } else { MAX_OTHERS_IN_A_PATCH }
        });
        contenders
    }

    /// Takes out the polygons for which a full page has no room. They must be in the order of their patches.
    pub(super) fn set_aside<'a>(&self, contenders: &mut Vec<Contender<'a>>) -> Vec<Contender<'a>> {
        let is_polygon = |contender: &Contender| self.shape(contender.part).is_area();
        let mut counts: HashMap<IVec2, usize> = HashMap::new();
        for contender in contenders.iter().filter(|contender| is_polygon(contender)) {
            *counts.entry(contender.patch).or_default() += 1;
        }
        let is_full = |patch: IVec2| {
            let around =
                || cells_between(patch.saturating_sub(SURROUNDINGS), patch.saturating_add(SURROUNDINGS));
            around().filter_map(|other| counts.get(&other)).sum::<usize>()
                > POLYGONS_THAT_FILL * around().count()
        };
        // The page has about one label a patch. So many of the highest priorities stay in any case.
        let mut priorities: Vec<f32> =
            contenders.iter().map(|contender| contender.part.spec.priority).collect();
        priorities.sort_by(|a, b| b.total_cmp(a));
        let usual_priority = priorities.get(counts.len()).copied().unwrap_or(f32::NEG_INFINITY);
        let mut kept = Vec::with_capacity(contenders.len());
        let mut aside = Vec::new();
        for run in contenders.chunk_by(|a, b| a.patch == b.patch) {
            let mut polygons: Vec<&Contender> =
                run.iter().filter(|contender| is_polygon(contender)).collect();
            let mut spare = Vec::new();
            if polygons.len() > POLYGONS_THAT_FILL && is_full(run[0].patch) {
                polygons.sort_by(|a, b| a.claim_on_room(b));
                let others = polygons[POLYGONS_THAT_FILL..]
                    .iter()
                    .filter(|polygon| polygon.part.spec.priority <= usual_priority);
                spare.extend(others.map(|polygon| polygon.position));
            }
            for &contender in run {
                if spare.contains(&contender.position) { aside.push(contender) } else { kept.push(contender) }
            }
        }
        *contenders = kept;
        aside
    }
}
