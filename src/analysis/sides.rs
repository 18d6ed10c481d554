//! Left and right in the names of parts, and whether a patient's header agrees with them.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::scene::{PartTable, Subject};

/// In lower case.
const LEFT_WORDS: &[&str] = &[
    "l",
    "left",
    "lh",
    "lt",
    "links",
    "linke",
    "linker",
    "linkes",
    "gauche",
    "sinister",
    "sinistra",
    "sinistrum",
];
const RIGHT_WORDS: &[&str] = &[
    "r", "right", "rh", "rt", "rechts", "rechte", "rechter", "rechtes", "droit", "droite", "dexter",
    "dextra", "dextrum",
];
/// A pair speaks for the header if the line from its right to its left part has this cosine with the patient's left.
const MIN_AGREEMENT: f64 = 0.3;
/// Among pairs that agree, one is named only if it is this close to a mirror image. Not all that is called left lies so.
const MIN_REVERSAL: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

/// `word` is in lower case.
pub(super) fn side_of(word: &str) -> Option<Side> {
    if LEFT_WORDS.contains(&word) {
        Some(Side::Left)
    } else {
        RIGHT_WORDS.contains(&word).then_some(Side::Right)
    }
}

/// The one side that a text names, and its other words.
fn without_side(text: &str) -> Option<(Side, Vec<String>)> {
    let mut words = super::naming::lower_case_words(text);
    let sides: Vec<Side> = words.iter().filter_map(|word| side_of(word)).collect();
    words.retain(|word| side_of(word).is_none());
    if let [side] = sides[..] { Some((side, words)) } else { None }
}

/// The positions of two parts whose texts differ only in their side.
struct Pair {
    left: usize,
    right: usize,
}

fn pairs(part_table: &PartTable) -> Vec<Pair> {
    let mut by_rest: BTreeMap<Vec<String>, Vec<(Side, usize)>> = BTreeMap::new();
    for (index, entry) in part_table.entries.iter().enumerate() {
        if let Some((side, rest)) = without_side(&entry.text) {
            by_rest.entry(rest).or_default().push((side, index));
        }
    }
    let pairs = by_rest.into_values().filter_map(|parts| match parts[..] {
        [(Side::Left, left), (Side::Right, right)] | [(Side::Right, right), (Side::Left, left)] => {
            Some(Pair { left, right })
        }
        _ => None,
    });
    pairs.collect()
}

/// The middle of each part in LPS space, if the subject's files say how the patient lies.
fn centres(subject: &Subject, part_table: &PartTable) -> Option<Vec<DVec3>> {
    if let Some(model) = subject.model() {
        let to_lps = model.posture.named_axes().filter(|axes| axes.is_anatomical())?.signs_in_lps();
        return Some(model.parts.iter().map(|part| part.moments.centroid().as_dvec3() * to_lps).collect());
    }
    let by_id = subject.volume().filter(|stacks| stacks.is_patient())?.volume.centres();
    part_table.entries.iter().map(|entry| by_id.get(&entry.part_id().into()).copied()).collect()
}

/// A warning if parts that are called left and right do not lie so.
pub(crate) fn doubt_about_sides(subject: &Subject, part_table: &PartTable) -> Option<String> {
    if subject.model().is_none() && subject.volume().is_none() {
        return None;
    }
    let pairs = Some(pairs(part_table)).filter(|pairs| !pairs.is_empty())?;
    let centres = centres(subject, part_table)?;
    let agreement = |pair: &Pair| (centres[pair.left] - centres[pair.right]).normalize_or(DVec3::X).x;
    let worst = pairs.iter().min_by(|a, b| agreement(a).total_cmp(&agreement(b)))?;
    let [left, right] = [worst.left, worst.right].map(|index| &part_table.entries[index].text);
    let finding = format!("by the header, '{left}' does not lie to the patient's left of '{right}'");
    let against = pairs.iter().filter(|pair| agreement(pair) < MIN_AGREEMENT).count();
    if against * 2 > pairs.len() {
        Some(format!(
            "left and right may be swapped: {finding} (pairs at odds with it: {against} of {}). If a volume's header is \
             wrong, correct it with the setting `axes`; if the names are, check their ids",
            pairs.len()
        ))
    } else {
        (agreement(worst) < -MIN_REVERSAL).then(|| format!("two names may be swapped: {finding}"))
    }
}
