//! Finds the few parts that must be glass for the others to be seen. It looks from all around, so its choice
//! does not depend on the camera, and holds through an orbit.
//!
//! A grid of sight lines is cast from five sides, and the parts on each line are listed. What any choice of glass would
//! show then follows without drawing. The part that hides most of the illegible labels becomes glass, and this repeats.
//! At the end, glass that gains too little is made solid again. Every shell in front of a part counts as hiding it, so
//! nested shells are found.

use std::collections::HashMap;
use std::sync::Arc;

use crate::analysis::{Setup, SightLines};
use crate::options::{CameraSettings, Options, Up};
use crate::scene::{Angles, PartEntry, PartTable};

/// The sides that it looks from, with their weights. The usual view counts most.
const VIEWS: [(Angles, f32); 5] = [
    (Angles::new(30.0, 15.0), 0.4),
    (Angles::new(100.0, 25.0), 0.15),
    (Angles::new(170.0, 10.0), 0.15),
    (Angles::new(240.0, 25.0), 0.15),
    (Angles::new(315.0, 10.0), 0.15),
];
/// Sight lines along a side, and how many of them must reach a part for it to be legible.
const LINES: f32 = 220.0;
const LEGIBLE: f32 = 9.0;
/// Behind more layers of glass than this, a part is too dim.
const MAX_LAYERS: usize = 4;
/// A ghost must bring at least this many parts into view, on average over the sides.
const MIN_GAIN: f32 = 0.5;
/// A ghost must also bring this share of all the labels into view, since each ghost makes the picture harder to read.
const MIN_SHARE: f32 = 0.022;
const MAX_GHOSTS: usize = 20;
/// A page takes about this many labels for each label's height in its width plus its height.
const LABELS_A_LINE: f32 = 0.6;
/// The page's capacity is rounded up to a multiple of this, so that resizing a window seldom changes the ghosts.
const CAPACITY_STEP: f32 = 16.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cover {
    /// The part is solid, and may become glass.
    Solid,
    /// The user has made it solid.
    Fixed,
    SeeThrough,
}

/// All that the choice depends on besides the setup.
#[derive(Debug, PartialEq)]
struct Conditions {
    covers: Vec<Cover>,
    /// By part, the position of the first part that shares its label, if it has one.
    labels: Vec<Option<usize>>,
    drawn: Vec<usize>,
    capacity: f32,
    /// If the user has stood the model on another axis than its own.
    up: Option<Up>,
}

pub(crate) struct Revealed {
    setup: Arc<Setup>,
    conditions: Conditions,
    /// Positions of parts, the most useful first.
    pub ghosts: Vec<usize>,
}

fn cover(entry: &PartEntry, is_clear_in_file: bool) -> Cover {
    match entry.opacity {
        Some(opacity) if opacity >= 1.0 => Cover::Fixed,
        Some(_) => Cover::SeeThrough,
        None if entry.is_glass || is_clear_in_file => Cover::SeeThrough,
        None => Cover::Solid,
    }
}

struct Side {
    lines: SightLines,
    weight: f32,
}

struct Search<'a> {
    sides: Vec<Side>,
    labels: &'a [Option<usize>],
    covers: Vec<Cover>,
    min_gain: f32,
}

impl Search<'_> {
    /// For each label, how nearly it is legible from a side, up to 1.
    fn legibility(&self, side: &Side) -> Vec<f32> {
        let mut reached = vec![0.0_f32; self.labels.len()];
        for line in side.lines.iter() {
            for part in line.iter().take(MAX_LAYERS + 1).map(|&part| usize::from(part)) {
                reached[part] += 1.0 / LEGIBLE;
                if self.covers[part] != Cover::SeeThrough {
                    break;
                }
            }
        }
        let mut by_label = vec![0.0_f32; self.labels.len()];
        for (label, share) in self.labels.iter().zip(reached) {
            if let Some(label) = *label {
                by_label[label] = by_label[label].max(share.min(1.0));
            }
        }
        by_label
    }

    /// How many labels can be given, on average.
    fn score(&self) -> f32 {
        self.sides.iter().map(|side| side.weight * self.legibility(side).iter().sum::<f32>()).sum()
    }

    /// For each label that is not legible, the lines that each solid part blocks. Those with others in the way count less.
    fn blockage(&self, side: &Side, legibility: &[f32]) -> Vec<((u16, usize), f32)> {
        let mut blockage: HashMap<(u16, usize), f32> = HashMap::new();
        let mut blockers = Vec::new();
        for line in side.lines.iter() {
            blockers.clear();
            for &part in line.iter().take(MAX_LAYERS + 1) {
                if let Some(label) = self.labels[usize::from(part)].filter(|&label| legibility[label] < 1.0) {
                    for &blocker in &blockers {
                        let most = 1.0 / blockers.len() as f32;
                        let known = blockage.entry((blocker, label)).or_default();
                        *known = known.max((*known + most / LEGIBLE).min(most));
                    }
                }
                match self.covers[usize::from(part)] {
                    Cover::Solid => blockers.push(part),
                    Cover::Fixed => break,
                    Cover::SeeThrough => {}
                }
            }
        }
        // In order, so that sums do not depend on the hashing.
        let mut blockage: Vec<_> = blockage.into_iter().collect();
        blockage.sort_by_key(|&(key, _)| key);
        blockage
    }

    fn worst_blocker(&self) -> Option<usize> {
        let mut gains = vec![0.0_f32; self.covers.len()];
        for side in &self.sides {
            let legibility = self.legibility(side);
            for ((blocker, label), share) in self.blockage(side, &legibility) {
                gains[usize::from(blocker)] += side.weight * share.min(1.0 - legibility[label]);
            }
        }
        let worst = (0..gains.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b]))?;
        (gains[worst] >= self.min_gain).then_some(worst)
    }

    fn ghosts(mut self, capacity: f32) -> Vec<usize> {
        let mut ghosts = Vec::new();
        while ghosts.len() < MAX_GHOSTS
            && self.score() < capacity
            && let Some(blocker) = self.worst_blocker()
        {
            self.covers[blocker] = Cover::SeeThrough;
            ghosts.push(blocker);
        }
        // Later ghosts may have made an earlier one needless, or never have come to help it.
        for index in (0..ghosts.len()).rev() {
            let with = self.score();
            self.covers[ghosts[index]] = Cover::Solid;
            if with - self.score() >= self.min_gain {
                self.covers[ghosts[index]] = Cover::SeeThrough;
            } else {
                ghosts.remove(index);
            }
        }
        ghosts
    }
}

impl Revealed {
    /// `last` serves again if nothing that matters has changed.
    pub fn new(
        setup: &Arc<Setup>,
        part_table: &PartTable,
        options: &Options,
        last: Option<&Arc<Self>>,
    ) -> Arc<Self> {
        let model = &setup.model;
        let entries = part_table.parts();
        let covers = entries.iter().zip(&model.parts).map(|(entry, part)| {
            cover(entry, model.batches[part.batches.clone()].iter().all(|batch| batch.color.w < 1.0))
        });
        let label_count = LABELS_A_LINE * options.size.iter().sum::<u32>() as f32 / options.line_height();
        let conditions = Conditions {
            covers: covers.collect(),
            labels: entries
                .iter()
                .map(|entry| if entry.wants_label() { part_table.position(entry.label_key) } else { None })
                .collect(),
            drawn: setup.parts(false, |part| !entries[part].is_context),
            capacity: (label_count / CAPACITY_STEP).ceil() * CAPACITY_STEP,
            up: options.camera.up.filter(|&up| up != model.posture.up(&CameraSettings::default())),
        };
        if let Some(last) =
            last.filter(|last| Arc::ptr_eq(&last.setup, setup) && last.conditions == conditions)
        {
            return last.clone();
        }
        let camera = CameraSettings { up: conditions.up, ..CameraSettings::default() };
        let sides = VIEWS.map(|(angles, weight)| {
            let towards_eye = model.direction(&camera, angles).as_vec3();
            Side {
                lines: SightLines::cast(
                    setup,
                    &conditions.drawn,
                    towards_eye,
                    setup.bounds(&conditions.drawn),
                    LINES,
                ),
                weight,
            }
        });
        let wanted =
            conditions.labels.iter().enumerate().filter(|&(part, &label)| label == Some(part)).count();
        let min_gain = MIN_GAIN.max(MIN_SHARE * conditions.capacity.min(wanted as f32));
        let search = Search {
            sides: sides.into(),
            labels: &conditions.labels,
            covers: conditions.covers.clone(),
            min_gain,
        };
        let ghosts = search.ghosts(conditions.capacity);
        Arc::new(Self { setup: setup.clone(), conditions, ghosts })
    }

    /// What to tell the user.
    pub fn note(&self, part_table: &PartTable) -> String {
        let texts = self.ghosts.iter().map(|&part| (part_table.entries[part].text.as_str(), part));
        let names: Vec<String> = mixlabel_core::grouping::grouped(texts)
            .into_iter()
            .map(
                |(text, copies)| {
                    if copies.len() > 1 { format!("{text} ×{}", copies.len()) } else { text.to_owned() }
                },
            )
            .collect();
        if names.is_empty() {
            return "nothing was ghosted, since that would bring no part into view".into();
        }
        format!("ghosted: {}", names.join(", "))
    }
}
