//! Left and right in the names of parts, and whether a patient's header agrees with them.

use glam::DVec3;
use mixlabel_core::grouping::grouped;

use super::naming::lower_case_words;
use super::tokens::{tokens, without};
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
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub fn word(self) -> &'static str {
        if self == Self::Left { "left" } else { "right" }
    }
}

/// `word` is in lower case.
pub(super) fn side_of(word: &str) -> Option<Side> {
    if LEFT_WORDS.contains(&word) {
        Some(Side::Left)
    } else {
        RIGHT_WORDS.contains(&word).then_some(Side::Right)
    }
}

/// The one side that a text names, and the text without it. Beside a whole word, a single letter means something else.
pub(crate) fn without_side(text: &str) -> Option<(Side, String)> {
    let tokens = tokens(text);
    let mut found: Vec<(usize, Side)> = tokens
        .iter()
        .enumerate()
        .filter_map(|(position, token)| Some((position, side_of(&token.to_lowercase())?)))
        .collect();
    if found.iter().any(|&(position, _)| tokens[position].len() > 1) {
        found.retain(|&(position, _)| tokens[position].len() > 1);
    }
    let (positions, sides): (Vec<usize>, Vec<Side>) = found.into_iter().unzip();
    let side = *sides.first()?;
    sides.iter().all(|&other| other == side).then(|| (side, without(&tokens, &positions)))
}

/// The positions of two texts that differ only in their side.
pub(crate) struct Pair {
    pub left: usize,
    pub right: usize,
    /// What the two have in common.
    pub text: String,
}

/// In the order of their first texts.
pub(crate) fn pairs(texts: impl Iterator<Item = impl AsRef<str>>) -> Vec<Pair> {
    let sided = texts.enumerate().filter_map(|(index, text)| {
        let (side, rest) = without_side(text.as_ref())?;
        Some((rest.to_lowercase(), (side, index, rest)))
    });
    let pairs = grouped(sided).into_iter().filter_map(|(_, namesakes)| match &namesakes[..] {
        [(Side::Left, left, text), (Side::Right, right, _)]
        | [(Side::Right, right, _), (Side::Left, left, text)] => {
            Some(Pair { left: *left, right: *right, text: text.clone() })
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
    part_table.parts().iter().map(|entry| by_id.get(&entry.part_id().into()).copied()).collect()
}

/// A warning if parts that are called left and right do not lie so.
pub(crate) fn doubt_about_sides(subject: &Subject, part_table: &PartTable) -> Option<String> {
    if subject.model().is_none() && subject.volume().is_none() {
        return None;
    }
    let texts = part_table.parts().iter().map(|entry| lower_case_words(&entry.text).join(" "));
    let pairs = Some(pairs(texts)).filter(|pairs| !pairs.is_empty())?;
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
