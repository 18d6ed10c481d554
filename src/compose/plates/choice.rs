//! From which direction a region's next plate looks, and which parts it has.
//!
//! A plate draws just the parts that it names. The region's parts are taken from the front to the back, each if enough
//! of it shows and it hides none that were taken before. Room that is left goes to parts that other
//! regions have left over, and to those that make the picture whole.

use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::grouping::grouped;
use rayon::prelude::*;

use super::exposure::{Aspect, Exposures, Sightings, Stack};
use super::regions::Region;
use super::wanted::WantedLabel;
use super::{Coverage, Survey};
use crate::analysis::Side;

/// A part with a smaller share in sight is only glimpsed: a reader cannot tell its shape.
pub(super) const EXPOSED: f32 = 0.2;
/// A part that is too small for the plate's scale is taken only if this share of it shows.
const MOSTLY: f32 = 0.6;
/// Sight lines are coarse and parallel, so they must promise this many times the area that is needed.
const SAFETY: f32 = 1.15;
/// What a label counts for if its part shows too small, if other parts cover it, and if its twin is missing.
const TOO_SMALL: f32 = 0.3;
const COVERED: f32 = 0.6;
const WITHOUT_TWIN: f32 = 0.7;
/// This share of a label's worth depends on how fully its part faces the eye.
const FACING: f32 = 0.4;
/// What a direction counts for if the region has been seen from one that has this cosine with it.
const REPEATED: f32 = 0.85;
const SAME_SIDE: f32 = 0.8;
/// A plate counts this many times as much if it leaves nothing of its region.
const FINISHING: f32 = 1.2;
/// The last few parts of a region are taken if they show this many times the area from which they can be named.
const GLIMPSE: f32 = 3.0;
const STRAGGLERS: usize = 4;
/// On the surface of half a body, one label in this many is kept for known parts of which this share shows.
const LANDMARKS_ONE_IN: usize = 8;
const LANDMARK: f32 = 0.3;
/// Neighbours lie within this share of the region's size from it.
const NEAR: f32 = 0.1;
/// Neighbours leave each part this share of what shows of it, and the picture this share of its scale.
const KEPT_AREA: f32 = 0.85;
const KEPT_SCALE: f32 = 0.88;
/// The picture may shrink further while all its parts keep this many times the area that they need.
const AMPLE: f32 = 4.0;

pub(super) struct Choice {
    /// Its position in the compass.
    pub direction: usize,
    /// The labels that the plate is about, and then their neighbours.
    pub labels: Vec<usize>,
    subject_count: usize,
    /// If it shows the whole of one half of a body.
    pub half: Option<Side>,
}

impl Choice {
    pub fn subjects(&self) -> &[usize] {
        &self.labels[..self.subject_count]
    }
}

pub(super) struct Chooser<'a> {
    survey: &'a Survey,
    region: &'a Region,
    /// The labels around it that other regions have left over.
    leftovers: Vec<usize>,
    /// Sets of labels that a picture should have whole.
    wholes: Vec<Vec<usize>>,
    /// By direction.
    sightings: Vec<Sightings>,
    /// With only the parts of the region and of its home in the way.
    exposures: Exposures,
}

fn union(lists: impl IntoIterator<Item = impl AsRef<[usize]>>) -> Vec<usize> {
    let mut all: Vec<usize> = lists.into_iter().flat_map(|list| list.as_ref().to_vec()).collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl<'a> Chooser<'a> {
    /// `homes` has the labels of each region that this one is a rest of, unless that is crowded.
    pub fn new(
        survey: &'a Survey,
        region: &'a Region,
        homes: Vec<Vec<usize>>,
        mut leftovers: Vec<usize>,
    ) -> Self {
        let Survey { whole, wanted, compass, quota, .. } = survey;
        let is_own = |label: &usize| region.labels.binary_search(label).is_ok();
        let reach = region.bounds.grown(NEAR * region.bounds.diagonal());
        leftovers.retain(|label| !is_own(label) && reach.encloses(wanted.labels[*label].bounds));
        let own = union(homes.iter().chain([&region.labels]));
        let has_twins =
            region.labels.iter().any(|&label| wanted.labels[label].twin.as_ref().is_some_and(is_own));
        let groups = wanted.groups.iter().filter(|group| {
            group.labels.len() <= *quota
                && group.labels.iter().any(is_own)
                && (has_twins || !group.has_both_sides)
        });
        let wholes: Vec<Vec<usize>> =
            homes.into_iter().chain(groups.map(|group| group.labels.clone())).collect();

        let candidates = union([&own, &leftovers].into_iter().chain(&wholes));
        let sightings = Sightings::cast(&whole.setup, wanted, &candidates, compass);
        let exposures = sightings.iter().map(|sightings| {
            let stack = Stack::of(sightings, &own);
            (0..wanted.labels.len()).map(|label| stack.exposure(label)).collect()
        });
        let exposures = Exposures(exposures.collect());
        Self { survey, region, leftovers, wholes, sightings, exposures }
    }

    fn aspect(&self, label: usize, direction: usize) -> Aspect {
        let Survey { wanted, compass, exposures, .. } = self.survey;
        let WantedLabel { side, twin, .. } = wanted.labels[label];
        // Seen from the side, the farther of two twins would pass for the nearer.
        let is_far_twin = twin.is_some_and(|twin| self.region.labels.binary_search(&twin).is_ok())
            && compass.side_seen(&compass.directions[direction]).is_some_and(|seen| side != Some(seen));
        if is_far_twin || exposures.faces_away(label, direction, wanted) {
            return Aspect::Behind;
        }
        self.exposures.aspect(label, direction, compass).max(exposures.aspect(label, direction, compass))
    }

    /// The pixels that an area of 1 in the model takes, on a plate that is framed on these labels.
    fn magnification(&self, labels: &[usize], direction: usize) -> f32 {
        let Survey { wanted, compass, room, .. } = self.survey;
        let outlines =
            labels.iter().map(|&label| compass.directions[direction].outline(wanted.labels[label].bounds));
        let size = outlines.fold(Rect::EMPTY, Rect::union).size().max(Vec2::splat(f32::EPSILON));
        (*room / size).min_element().powi(2)
    }

    fn whole_area(&self, label: usize, direction: usize) -> f32 {
        let sightings = &self.sightings[direction];
        sightings.crossings[label].len() as f32 * sightings.area_a_line
    }

    /// The area of a label's parts that must show, in the model's units.
    fn need(&self, label: usize, direction: usize, magnification: f32) -> f32 {
        let whole = self.whole_area(label, direction);
        let well_shown = SAFETY * self.survey.well_shown / magnification;
        well_shown.clamp(EXPOSED * whole, MOSTLY * whole)
    }

    /// The labels whose parts can be seen together from a direction, ordered from front to back.
    fn front_layer(&self, labels: &[usize], direction: usize) -> Stack<'_> {
        let sightings = &self.sightings[direction];
        let all = Stack::of(sightings, labels);
        let mut order = labels.to_vec();
        order.sort_by(|&a, &b| all.exposure(b).share.total_cmp(&all.exposure(a).share));
        let magnification = self.magnification(labels, direction);
        let mut stack = Stack::of(sightings, &[]);
        for label in order {
            stack.add_if_all_show(label, self.need(label, direction, magnification));
        }
        stack
    }

    /// The `count` labels of a stack that show most. A series, and a pair of twins, stays together if it can.
    fn largest(&self, stack: &Stack, count: usize) -> Vec<usize> {
        let labels = &self.survey.wanted.labels;
        let mut lots = grouped(stack.labels.iter().map(|&label| (&labels[label].series, label)));
        let mean_area = |lot: &[usize]| {
            lot.iter().map(|&label| stack.exposure(label).area).sum::<f32>() / lot.len() as f32
        };
        lots.sort_by(|(_, a), (_, b)| mean_area(b).total_cmp(&mean_area(a)));
        let mut taken = Vec::new();
        for (_, mut lot) in lots {
            lot.sort_by_key(|&label| labels[label].twin.map_or(label, |twin| twin.min(label)));
            for pair in lot.chunk_by(|&a, &b| labels[a].twin == Some(b)) {
                if taken.len() + pair.len() <= count || taken.is_empty() {
                    taken.extend(pair.iter().take(count));
                }
            }
        }
        taken
    }

    /// As many of the `open` labels as one plate from this direction can show.
    fn subjects(&self, open: &[usize], direction: usize) -> Stack<'_> {
        let Survey { quota, legible, .. } = self.survey;
        let mut facing = open.to_vec();
        facing.retain(|&label| self.aspect(label, direction) != Aspect::Behind);
        let mut layer = self.front_layer(&facing, direction);
        if layer.labels.len() > *quota {
            return self.front_layer(&self.largest(&layer, *quota), direction);
        }
        facing.retain(|label| !layer.labels.contains(label));
        if facing.len() <= STRAGGLERS.min(layer.labels.len() / 2) {
            let glimpse = GLIMPSE * legible / self.magnification(&layer.labels, direction);
            for label in facing.into_iter().take(quota - layer.labels.len()) {
                layer.add_if_all_show(label, glimpse);
            }
        }
        layer
    }

    /// The surface of half a body, as it is when the other half has been cut away.
    pub fn surface(&self, direction: usize, coverage: &[Coverage]) -> Choice {
        let Survey { quota, well_shown, .. } = self.survey;
        let mut intact = Stack::of(&self.sightings[direction], &self.region.labels);
        let least_area = well_shown / self.magnification(&self.region.labels, direction);
        let mut visible = std::mem::take(&mut intact.labels);
        visible.retain(|&label| intact.exposure(label).area >= least_area);
        visible.sort_by(|&a, &b| intact.exposure(b).area.total_cmp(&intact.exposure(a).area));
        // Of what other plates have shown, only the landmarks come again.
        let (known, mut labels): (Vec<usize>, Vec<usize>) =
            visible.iter().partition(|&&label| coverage[label] == Coverage::Shown);
        let mut landmarks = known.into_iter().filter(|&label| intact.exposure(label).share >= LANDMARK);
        labels.splice(..0, landmarks.by_ref().take(quota / LANDMARKS_ONE_IN));
        labels.extend(landmarks);
        labels.truncate(*quota);
        Choice { direction, subject_count: labels.len(), labels, half: self.region.half }
    }

    /// About how many labels the subjects give that are done with.
    fn merit(&self, subjects: &Stack, open: &[usize], direction: usize) -> f32 {
        let magnification = self.magnification(&subjects.labels, direction);
        let worths = subjects.labels.iter().map(|&label| {
            let area = subjects.exposure(label).area;
            let fullest =
                (0..self.sightings.len()).map(|other| self.whole_area(label, other)).fold(0.0, f32::max);
            let mut worth = 1.0 - FACING + FACING * area / fullest.max(f32::MIN_POSITIVE);
            if area * magnification < self.survey.well_shown {
                worth *= TOO_SMALL;
            }
            if self.aspect(label, direction) == Aspect::Covered {
                worth *= COVERED;
            }
            let twin = self.survey.wanted.labels[label].twin;
            if twin.is_some_and(|twin| open.contains(&twin) && !subjects.labels.contains(&twin)) {
                worth *= WITHOUT_TWIN;
            }
            worth
        });

        let finishing = if subjects.labels.len() == open.len() { FINISHING } else { 1.0 };
        worths.sum::<f32>() * self.survey.compass.directions[direction].familiarity * finishing
    }

    /// Adds the parts around the subjects: first those that still want a plate, then those that complete the picture.
    fn add_neighbours(&self, stack: &mut Stack, direction: usize, coverage: &[Coverage]) {
        let Survey { wanted, quota, well_shown, .. } = self.survey;
        let framed = self.magnification(&stack.labels, direction);
        let least_area =
            stack.labels.iter().map(|&label| stack.exposure(label).area).fold(f32::MAX, f32::min);
        let least_magnification = (KEPT_SCALE.powi(2) * framed).min(AMPLE * well_shown / least_area);
        stack.protect(KEPT_AREA);

        let subjects = stack.labels.clone();
        let leftovers = self.leftovers.iter().filter(|&&label| coverage[label] < Coverage::Shown);
        let wholes = self.wholes.iter().filter(|whole| subjects.iter().any(|label| whole.contains(label)));
        for mut lot in leftovers.map(|&label| vec![label]).chain(wholes.cloned()) {
            lot.retain(|&label| {
                !stack.labels.contains(&label) && self.aspect(label, direction) != Aspect::Behind
            });
            let magnification = self.magnification(&[&stack.labels[..], &lot].concat(), direction);
            let need = well_shown / magnification;
            let too_small = lot.iter().filter(|&&label| self.whole_area(label, direction) < need).count();
            if magnification < least_magnification || too_small * 2 > lot.len() {
                continue;
            }
            let mut fuller = stack.clone();
            // The picture grows outwards from the subjects, so that no part floats beside them.
            while let Some(next) = lot.iter().position(|&label| wanted.adjoins(label, &fuller.labels)) {
                fuller.add_if_all_show(lot.remove(next), need);
            }
            if fuller.labels.len() <= *quota {
                *stack = fuller;
            }
        }
    }

    /// The best plate for the `open` labels of the region. It has at least one of them, unless there are none.
    /// Directions near those that it has been `seen_from` count for less.
    pub fn next(&self, open: &[usize], coverage: &[Coverage], seen_from: &[usize]) -> Option<Choice> {
        let trials = (0..self.sightings.len()).into_par_iter().map(|direction| {
            let subjects = self.subjects(open, direction);
            let way = |direction: usize| self.survey.compass.directions[direction].towards_eye;
            let is_repeated = seen_from.iter().any(|&seen| way(seen).dot(way(direction)) >= SAME_SIDE);
            (
                self.merit(&subjects, open, direction) * if is_repeated { REPEATED } else { 1.0 },
                direction,
                subjects,
            )
        });
        // Of equals, the first direction wins.
        let (_, direction, mut stack) = trials.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))?;
        let subject_count = stack.labels.len();
        if subject_count == 0 {
            return None;
        }
        self.add_neighbours(&mut stack, direction, coverage);
        Some(Choice { direction, labels: stack.labels, subject_count, half: None })
    }
}
