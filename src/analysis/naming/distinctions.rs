//! Gives back what tidying took too much of: a position, a side, or all that told two parts apart.

use std::collections::HashSet;

use mixlabel_core::grouping::grouped;

use super::choice::Choice;
use super::placeholders::is_real_name;
use super::tree::Branch;
use super::words::{lower_case_words, spaced, words};
use crate::analysis::builder::{PartSource, SourceNode};
use crate::analysis::sides::side_of;
use crate::scene::Model;

/// In lower case. Besides the sides, these say where a part is.
const POSITIONS: &[&str] = &[
    "back", "bl", "bottom", "br", "fl", "fr", "front", "hl", "hr", "lower", "rear", "rl", "rr", "top",
    "upper", "vl", "vr",
];

/// Adds a number to a text.
pub(super) fn numbered(text: &str, number: u32) -> String {
    let ends_in_digit = text.ends_with(|last: char| last.is_ascii_digit());
    if ends_in_digit { format!("{text} ({number})") } else { format!("{text} {number}") }
}

/// Puts each word of a part's own name that says where it is before its text, unless that has it.
pub(super) fn restore_positions(model: &mut Model, nodes: &[SourceNode], sources: &[PartSource]) {
    for (part, source) in model.parts.iter_mut().zip(sources).filter(|(part, _)| !part.text.is_empty()) {
        let mut known = lower_case_words(&part.text);
        known.extend(lower_case_words(source.material.as_deref().unwrap_or_default()));
        let mut lost = words(nodes[source.node].name.as_deref().unwrap_or_default());
        lost.retain(|word| {
            let word = word.to_lowercase();
            (POSITIONS.contains(&word.as_str()) || side_of(&word).is_some()) && !known.contains(&word)
        });
        lost.dedup();
        if !lost.is_empty() {
            part.text = format!("{} {}", lost.join(" "), part.text);
        }
    }
}

/// For each kind of part, what `name` gives for it, if no two are alike.
fn qualifiers<'a>(
    kinds: &[Vec<usize>],
    text: &str,
    name: impl Fn(usize) -> Option<&'a str>,
) -> Option<Vec<String>> {
    let mut found = Vec::new();
    for kind in kinds {
        let own = name(kind[0])?;
        let qualifier = spaced(own);
        if qualifier == text || kind.iter().any(|&part| name(part) != Some(own)) {
            return None;
        }
        found.push(qualifier);
    }
    (found.iter().collect::<HashSet<_>>().len() == found.len()).then_some(found)
}

/// Parts of different names and shapes that have come to read alike get their assembly, their material or a number.
pub(super) fn tell_apart(
    model: &mut Model,
    choices: &[Option<Choice>],
    branches: &[Branch],
    sources: &[PartSource],
) {
    let named = (0..choices.len()).filter(|&part| choices[part].is_some());
    let namesakes = grouped(named.map(|part| (model.parts[part].text.clone(), part)));
    let mut taken: HashSet<String> = model.parts.iter().map(|part| part.text.clone()).collect();
    let assembly =
        |part: usize| Some(branches[branches[choices[part]?.node].named_ancestor?].name?.stem.text);
    let material = |part: usize| sources[part].material.as_deref().filter(|name| is_real_name(name));
    for (text, parts) in namesakes {
        let is_file_s_choice = |&part: &usize| {
            sources[part].name == sources[parts[0]].name
                && choices[part].is_some_and(|choice| !choice.is_borrowed)
        };
        if parts.iter().all(is_file_s_choice) {
            continue;
        }
        let kinds = model.copies_among(parts);
        if kinds.len() == 1 {
            continue;
        }
        let texts: Vec<String> =
            match qualifiers(&kinds, &text, assembly).or_else(|| qualifiers(&kinds, &text, material)) {
                Some(found) => found.iter().map(|qualifier| format!("{text} ({qualifier})")).collect(),
                None => (1..)
                    .map(|number| numbered(&text, number))
                    .filter(|new| taken.insert(new.clone()))
                    .take(kinds.len())
                    .collect(),
            };
        for (kind, text) in kinds.into_iter().zip(texts) {
            for part in kind {
                model.parts[part].text.clone_from(&text);
            }
        }
    }
}
