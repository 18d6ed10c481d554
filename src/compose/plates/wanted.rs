//! What a set of plates is to name, and which of that belongs together.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;

use crate::analysis::{Pair, pairs, without_side};
use crate::compose::framing::ModelOnPage;
use crate::scene::{Group, Model};

/// Distances are scaled by this between labels of one assembly, or whose names differ only in their numbers.
const AKIN: f32 = 0.3;
/// How strongly a plate's labels are drawn to its first, so that they do not string out.
const COMPACTNESS: f32 = 0.35;

/// A label that some plate must have, with what it takes to find its neighbours.
#[derive(Clone, Debug)]
pub(super) struct WantedLabel {
    pub family: Arc<Group>,
    /// Its twin on the other side of the body, by its position among the labels.
    pub twin: Option<usize>,

    /// Its name without sides and numbers.
    series: String,
    /// The middle of its parts. Twins share the point between them.
    centre: Vec3,
}

/// A part that no plate can show.
#[derive(Clone, Debug)]
pub(crate) struct Unshown {
    pub name: String,
    pub reason: String,
}

/// For each part, the first that has the very same surface.
fn originals(model: &Model) -> Vec<usize> {
    let mut first_of = HashMap::new();
    let keys = model.parts.iter().map(|part| {
        let corners = [part.bounds.low, part.bounds.high].map(|corner| corner.to_array().map(f32::to_bits));
        (corners, (part.moments.area as f32).to_bits(), model.triangle_count(model.instances_of(part)))
    });
    keys.enumerate().map(|(index, key)| *first_of.entry(key).or_insert(index)).collect()
}

fn pair_up(labels: &mut [WantedLabel]) {
    for Pair { left, right, .. } in pairs(labels.iter().map(|label| &label.family.name)) {
        let centre = labels[left].centre.midpoint(labels[right].centre);
        for (own, twin) in [(left, right), (right, left)] {
            labels[own].twin = Some(twin);
            labels[own].centre = centre;
        }
    }
}

/// The labels that are wanted. Those whose parts can never show go to `unshown` instead.
pub(super) fn wanted_labels(whole: &ModelOnPage, unshown: &mut Vec<Unshown>) -> Vec<WantedLabel> {
    let setup = &whole.setup;
    let model = &setup.model;
    let entries = &whole.part_table.entries;
    let originals = originals(model);
    let mut labels = Vec::new();
    for family in whole.part_table.groups.families() {
        let parts = &family.parts;
        let name = family.name.clone();
        let is_duplicate =
            |&part: &usize| entries[originals[part]].wants_label() && !parts.contains(&originals[part]);
        if parts.iter().all(|&part| model.parts[part].moments.area == 0.0) {
            unshown.push(Unshown { name, reason: "it has no area".into() });
        } else if parts.iter().all(is_duplicate) {
            unshown.push(Unshown {
                name,
                reason: format!("it is identical to {}", entries[originals[parts[0]]].title()),
            });
        } else {
            let series = without_side(&name)
                .map_or(name, |(_, rest)| rest)
                .to_lowercase()
                .replace(char::is_numeric, "");
            let centre = setup.bounds(parts).centre();
            labels.push(WantedLabel { family: family.clone(), twin: None, series, centre });
        }
    }
    pair_up(&mut labels);
    labels
}

impl WantedLabel {
    fn distance(&self, other: &Self) -> f32 {
        let assembly = self.family.parent;
        let is_akin = (assembly.is_some() && assembly == other.family.parent) || self.series == other.series;
        self.centre.distance(other.centre) * if is_akin { AKIN } else { 1.0 }
    }
}

/// Up to `count` of the candidates that lie together, grown from the one that is farthest along `outwards`. What is
/// left then hangs together too.
pub(super) fn neighbourhood(
    labels: &[WantedLabel],
    candidates: &[usize],
    count: usize,
    outwards: Vec3,
) -> Vec<usize> {
    let height = |index: usize| labels[index].centre.dot(outwards);
    let Some(seed) = candidates.iter().copied().max_by(|&a, &b| height(a).total_cmp(&height(b))) else {
        return Vec::new();
    };
    let pull = |index: usize| COMPACTNESS * labels[index].centre.distance(labels[seed].centre);
    // Each with its distance from those that are taken.
    let mut waiting: Vec<(usize, f32)> =
        candidates.iter().map(|&index| (index, labels[index].distance(&labels[seed]))).collect();
    let mut taken: Vec<usize> = Vec::new();
    while taken.len() < count && !waiting.is_empty() {
        let twin = taken.last().and_then(|&last| labels[last].twin);
        let cost = |&(index, gap): &(usize, f32)| if Some(index) == twin { -1.0 } else { gap + pull(index) };
        let nearest =
            (0..waiting.len()).min_by(|&a, &b| cost(&waiting[a]).total_cmp(&cost(&waiting[b]))).unwrap_or(0);
        let (next, _) = waiting.remove(nearest);
        taken.push(next);
        for (index, gap) in &mut waiting {
            *gap = gap.min(labels[*index].distance(&labels[next]));
        }
    }
    taken
}
