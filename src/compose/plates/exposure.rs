//! How much of each label's parts shows from each direction, and so on which side of the model they lie.

use glam::Vec3;
use rayon::prelude::*;

use super::compass::Compass;
use super::wanted::Wanted;
use crate::analysis::{Setup, SightLines};

/// Sight lines along a side of the whole model, and of a region.
const MODEL_LINES: f32 = 300.0;
const REGION_LINES: f32 = 200.0;
/// A part lies on the outside if this share of it shows from some direction.
const OUTER: f32 = 0.4;
/// Such a part counts as covered from a direction that shows less than this share of its best view.
const COVERED: f32 = 0.25;
/// A part sits on the surface if this share of it shows from some direction. It faces another way than one that shows
/// less than this share of that area.
const ON_SURFACE: f32 = 0.85;
const AVERTED: f32 = 0.3;
/// Two directions are on opposite sides under this cosine.
const OPPOSITE: f32 = -0.3;

/// A sight line that meets a part, and how many parts it has met before.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub line: u32,
    pub depth: u32,
}

/// The sight lines from one direction, sorted by the labels whose parts they meet.
pub(super) struct Sightings {
    /// By label.
    pub crossings: Vec<Vec<Crossing>>,
    pub line_count: usize,
    /// In the model's units.
    pub area_a_line: f32,
}

impl Sightings {
    /// Lines through the parts that are shown for some labels.
    pub fn cast(setup: &Setup, wanted: &Wanted, labels: &[usize], compass: &Compass) -> Vec<Self> {
        let parts = wanted.shown_parts(labels);
        let all = compass.directions.par_iter().map(|direction| {
            let lines =
                SightLines::cast(setup, &parts, direction.towards_eye, setup.bounds(&parts), REGION_LINES);
            let mut crossings: Vec<Vec<Crossing>> = vec![Vec::new(); wanted.labels.len()];
            for (line, met) in (0..).zip(lines.iter()) {
                for (depth, label) in
                    (0..).zip(met.iter().filter_map(|&part| wanted.label_of[usize::from(part)]))
                {
                    if crossings[label].last().is_none_or(|last| last.line != line) {
                        crossings[label].push(Crossing { line, depth });
                    }
                }
            }
            Self { crossings, line_count: lines.iter().count(), area_a_line: lines.area_a_line }
        });
        all.collect()
    }
}

/// What one direction shows of a label's parts.
#[derive(Clone, Copy, Default)]
pub(super) struct Exposure {
    /// In the model's units.
    pub area: f32,
    /// The share of their outline's area that nothing covers.
    pub share: f32,
}

/// Whether a direction suits a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Aspect {
    /// The part shows from this direction, or no direction shows it well.
    Open,
    /// Other parts are in the way, though they are not from elsewhere.
    Covered,
    /// The part lies on another side of the model. A reader would think that it lay on the near side.
    Behind,
}

/// By direction, and then by label.
pub(super) struct Exposures(pub Vec<Vec<Exposure>>);

impl Exposures {
    /// With all that is drawn in the way.
    pub fn in_model(setup: &Setup, wanted: &Wanted, compass: &Compass) -> Self {
        let parts = setup.parts(false, |_| true);
        let all = compass.directions.par_iter().map(|direction| {
            let lines =
                SightLines::cast(setup, &parts, direction.towards_eye, setup.bounds(&parts), MODEL_LINES);
            let mut reached = vec![0.0_f32; setup.model.parts.len()];
            let mut crossing = reached.clone();
            for line in lines.iter() {
                for (depth, &part) in line.iter().enumerate() {
                    reached[usize::from(part)] += f32::from(depth == 0);
                    crossing[usize::from(part)] += 1.0;
                }
            }
            let exposures = wanted.labels.iter().map(|label| {
                let sum = |counts: &[f32]| label.shown_parts.iter().map(|&part| counts[part]).sum::<f32>();
                Exposure {
                    area: sum(&reached) * lines.area_a_line,
                    share: sum(&reached) / sum(&crossing).max(1.0),
                }
            });
            exposures.collect()
        });
        Self(all.collect())
    }

    /// Whether a part with flat faces sits on a side of the model that a direction sees edge on, or not at all.
    pub fn faces_away(&self, label: usize, direction: usize, wanted: &Wanted) -> bool {
        let all = self.0.iter().map(|exposures| exposures[label]);
        let fullest = all.max_by(|a, b| a.area.total_cmp(&b.area)).unwrap_or_default();
        wanted.labels[label].has_flat_faces
            && fullest.share >= ON_SURFACE
            && self.0[direction][label].area < AVERTED * fullest.area
    }

    pub fn aspect(&self, label: usize, direction: usize, compass: &Compass) -> Aspect {
        let shares = self.0.iter().map(|exposures| exposures[label].share);
        let best = shares.clone().fold(0.0, f32::max);
        if best < OUTER || self.0[direction][label].share >= COVERED * best {
            return Aspect::Open;
        }
        let outwards: Vec3 = compass
            .directions
            .iter()
            .zip(shares)
            .map(|(direction, share)| direction.towards_eye * share * share)
            .sum();
        let cosine = outwards.normalize_or_zero().dot(compass.directions[direction].towards_eye);
        if cosine < OPPOSITE { Aspect::Behind } else { Aspect::Covered }
    }
}

/// Some labels' parts, drawn by themselves from one direction.
#[derive(Clone)]
pub(super) struct Stack<'a> {
    sightings: &'a Sightings,
    /// By line, the nearest of the labels.
    fronts: Vec<Option<Front>>,
    /// By label: the lines that reach it, and how many of those it must keep.
    reached: Vec<f32>,
    needs: Vec<f32>,
    pub labels: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Front {
    label: usize,
    depth: u32,
}

impl<'a> Stack<'a> {
    /// With these labels, whatever they hide.
    pub fn of(sightings: &'a Sightings, labels: &[usize]) -> Self {
        let zeros = vec![0.0; sightings.crossings.len()];
        let mut stack = Self {
            sightings,
            fronts: vec![None; sightings.line_count],
            reached: zeros.clone(),
            needs: zeros,
            labels: Vec::new(),
        };
        for &label in labels {
            stack.add_if_all_show(label, 0.0);
        }
        stack
    }

    /// Adds a label if `area` of it would show, and no other would be left with less than it needs.
    pub fn add_if_all_show(&mut self, label: usize, area: f32) {
        let need = area / self.sightings.area_a_line;
        let mut won = self.sightings.crossings[label].clone();
        won.retain(|crossing| {
            self.fronts[crossing.line as usize].is_none_or(|front| crossing.depth < front.depth)
        });
        if (won.len() as f32) < need {
            return;
        }
        let losers: Vec<usize> =
            won.iter().filter_map(|crossing| Some(self.fronts[crossing.line as usize]?.label)).collect();
        losers.iter().for_each(|&loser| self.reached[loser] -= 1.0);
        if losers.iter().any(|&loser| self.reached[loser] < self.needs[loser]) {
            losers.iter().for_each(|&loser| self.reached[loser] += 1.0);
            return;
        }
        for &Crossing { line, depth } in &won {
            self.fronts[line as usize] = Some(Front { label, depth });
        }
        self.reached[label] = won.len() as f32;
        self.needs[label] = need;
        self.labels.push(label);
    }

    /// From now on, each label keeps this share of what shows of it.
    pub fn protect(&mut self, share: f32) {
        for &label in &self.labels {
            self.needs[label] = self.needs[label].max(share * self.reached[label]);
        }
    }

    pub fn exposure(&self, label: usize) -> Exposure {
        let reached = self.reached[label];
        let crossing = self.sightings.crossings[label].len();
        // A part that lies between all the lines is taken to show.
        let share = if crossing == 0 { 1.0 } else { reached / crossing as f32 };
        Exposure { area: reached * self.sightings.area_a_line, share }
    }
}
