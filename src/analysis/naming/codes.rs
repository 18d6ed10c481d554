//! The codes that all names of a model begin or end with, such as `VH_F_`.

use super::placeholders::is_primitive;
const SEPARATORS: [char; 4] = ['_', ' ', ':', '|'];
/// In lower case. They look like codes, but say where a part is.
const PLACES: &[&str] = &[
    "aft", "ant", "back", "bl", "br", "fl", "fr", "fwd", "in", "inf", "l", "lat", "left", "lft", "lh", "low",
    "lt", "lwr", "med", "mid", "out", "post", "r", "rear", "rh", "rl", "rr", "rt", "sup", "top", "up",
];
/// In lower case. Modellers mark the kind of a node with them.
const KINDS: &[&str] = &["geo", "mesh", "model", "obj", "segmentation"];
const MAX_ABBREVIATION: usize = 4;
/// One letter and up to this many digits is a size or a level, such as M6 or T12.
const MAX_LEVEL_DIGITS: usize = 2;
/// A shared stem of ordinary words is dropped only if it is this long, and ends in a sign that a program made it.
const MIN_STEM: usize = 16;
const STEM_ENDS: [&str; 4] = [" - ", "_-_", "::", "|"];

#[derive(Clone, Copy, PartialEq)]
enum End {
    Front,
    Back,
}

impl End {
    /// The word at this end with its separator, and the rest.
    fn split(self, name: &str) -> Option<(&str, &str)> {
        match self {
            Self::Front => name.find(SEPARATORS).map(|at| name.split_at(at + 1)),
            Self::Back => name.rfind(SEPARATORS).map(|at| (&name[at..], &name[..at])),
        }
    }
}

/// Where names are all in capitals, capitals are no sign of a code.
fn is_code(word: &str, has_lower_case: bool) -> bool {
    let lower = word.to_lowercase();
    if word.is_empty() || !word.is_ascii() || PLACES.contains(&lower.as_str()) {
        return false;
    }
    let digits = word.bytes().filter(u8::is_ascii_digit).count();
    let letters = word.bytes().filter(u8::is_ascii_alphabetic).count();
    let is_capitals = !word.bytes().any(|byte| byte.is_ascii_lowercase());
    if digits > 0 {
        let is_version = word.starts_with('v') && letters == 1;
        let is_level = letters == 1 && digits <= MAX_LEVEL_DIGITS;
        let is_size = lower.contains('x') || letters == 0;
        return is_version || (is_capitals && !is_level && !is_size);
    }
    let is_abbreviation = !lower.contains(['a', 'e', 'i', 'o', 'u', 'y']) || (is_capitals && has_lower_case);
    KINDS.contains(&lower.as_str()) || (is_abbreviation && word.len() <= MAX_ABBREVIATION)
}

fn has_a_word(name: &str) -> bool {
    name.split(|character: char| !character.is_alphabetic()).any(|word| word.chars().nth(1).is_some())
}

/// The code at one end of all the names, with its separators.
fn shared(names: &[&str], end: End) -> String {
    let has_lower_case = names.iter().any(|name| name.chars().any(char::is_lowercase));
    let mut rests = names.to_vec();
    let mut words: Vec<&str> = Vec::new();
    while let Some((word, _)) =
        end.split(rests[0]).filter(|(word, _)| is_code(word.trim_matches(SEPARATORS), has_lower_case))
    {
        let shorter = rests.iter().map(|name| {
            let (own, rest) = end.split(name)?;
            (own == word && has_a_word(rest)).then_some(rest)
        });
        let Some(shorter) = shorter.collect() else { break };
        rests = shorter;
        words.push(word);
    }
    // A person who types "CPU fan" and "CPU socket" means both words.
    if let [only] = words[..]
        && only.contains(' ')
    {
        return String::new();
    }
    if end == End::Back {
        words.reverse();
    }
    words.concat()
}

fn common_start<'a>(names: &[&'a str]) -> &'a str {
    names.iter().fold(names[0], |common, name| {
        let same = common.chars().zip(name.chars()).take_while(|(a, b)| a == b);
        &common[..same.map(|(character, _)| character.len_utf8()).sum()]
    })
}

/// Whether a word is a kind of node, or a code with digits, such as `v2` or `Plane.004`.
fn is_technical(word: &str) -> bool {
    let has_copy_number = word.rsplit_once('.').is_some_and(|(name, _)| is_primitive(name));
    let has_digit = word.contains(|sign: char| sign.is_ascii_digit());
    KINDS.contains(&word.to_lowercase().as_str()) || has_copy_number || (has_digit && is_code(word, true))
}

/// The long stem that all the names begin with, up to the last sign that a program made it. It may be empty.
fn long_stem<'a>(names: &[&'a str]) -> &'a str {
    let common = common_start(names);
    let mut length =
        STEM_ENDS.iter().filter_map(|end| Some(common.rfind(end)? + end.len())).max().unwrap_or(0);
    let mut passed = 0;
    for word in common.split_inclusive(SEPARATORS) {
        passed += word.len();
        if word.strip_suffix(SEPARATORS).is_some_and(is_technical) {
            length = length.max(passed);
        }
    }
    if length < MIN_STEM { "" } else { &common[..length] }
}

/// Whether the names are one long stem, with nothing but numbers after it.
pub(super) fn are_one_stem(names: &[&str]) -> bool {
    let stem = if names.len() > 1 { long_stem(names) } else { "" };
    !stem.is_empty() && names.iter().all(|name| !name[stem.len()..].contains(char::is_alphabetic))
}

#[derive(Clone, Debug, Default)]
pub(super) struct SharedCodes {
    pub prefix: String,
    pub suffix: String,
}

impl SharedCodes {
    pub fn of(names: &[&str], drops_stems: bool) -> Self {
        // One name alone does not show which of its words is a code.
        if names.iter().all(|name| *name == names[0]) {
            return Self::default();
        }
        let stem = long_stem(names);
        let stem =
            if drops_stems && names.iter().all(|name| has_a_word(&name[stem.len()..])) { stem } else { "" };
        let rests: Vec<&str> = names.iter().map(|name| &name[stem.len()..]).collect();
        let prefix = stem.to_owned() + &shared(&rests, End::Front);
        let rests: Vec<&str> = names.iter().map(|name| &name[prefix.len()..]).collect();
        Self { suffix: shared(&rests, End::Back), prefix }
    }

    pub fn strip<'a>(&self, name: &'a str) -> &'a str {
        let rest = name.strip_prefix(&self.prefix).unwrap_or(name);
        without_slicer_number(rest.strip_suffix(&self.suffix).unwrap_or(rest), &self.prefix)
    }
}

/// 3D Slicer calls the surface of label 3 `Model_3_liver`.
fn without_slicer_number<'a>(name: &'a str, prefix: &str) -> &'a str {
    match name.split_once('_') {
        Some((number, rest)) if prefix == "Model_" && number.parse::<u32>().is_ok() && has_a_word(rest) => {
            rest
        }
        _ => name,
    }
}
