//! Finds names that differ only in a number, and one name for them all that has no word of its own.

use std::collections::BTreeSet;

use mixlabel_core::grouping::grouped;

use super::naming::is_real_name;
use super::tokens::{tokens, without};

const ORDINALS: [&str; 12] = [
    "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth",
    "eleventh", "twelfth",
];
const ORDINAL_ENDINGS: [&str; 4] = ["st", "nd", "rd", "th"];
const ROMAN_NUMERALS: [&str; 12] = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"];
/// Later letters more often stand for a word, as `l` and `m` do.
const LETTERS: std::ops::RangeInclusive<char> = 'a'..='k';
/// Longer numbers, and those behind more letters than `T` or `No`, are catalogue numbers.
const MAX_DIGITS: usize = 3;
const MAX_PREFIX: usize = 2;
/// A series has at least one in this many of the numbers from its first to its last.
const SPARSEST: usize = 2;
/// Names that differ in several numbers are a series only if there are this many.
const MIN_UNORDERED: usize = 3;
const MAX_LETTERED: usize = 3;

pub(super) struct Series {
    /// Positions among the texts.
    pub members: Vec<usize>,
    pub name: String,
    /// Whether it is a few parts whose names end in a, b and c, as the pieces of one thing often do.
    pub is_lettered: bool,
}

/// How a series counts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Counting {
    Digits { prefix: String },
    Ordinal,
    Roman,
    Letter,
}

/// A word that counts.
struct Numeral {
    /// Among the tokens of its text.
    position: usize,
    counting: Counting,
    value: usize,
}

fn numeral(tokens: &[&str], position: usize) -> Option<Numeral> {
    let word = tokens[position];
    let lower = word.to_lowercase();
    let found = |counting: Counting, value: usize| Some(Numeral { position, counting, value });
    if let Some(index) = ORDINALS.iter().position(|&ordinal| ordinal == lower) {
        return found(Counting::Ordinal, index + 1);
    }
    if let Some(index) = ROMAN_NUMERALS.iter().position(|&numeral| numeral == word) {
        return found(Counting::Roman, index + 1);
    }
    if let Ok(letter) = lower.parse::<char>()
        && LETTERS.contains(&letter)
        && position + 1 == tokens.len()
    {
        return found(Counting::Letter, letter as usize);
    }
    let number = ORDINAL_ENDINGS.iter().find_map(|ending| lower.strip_suffix(ending)).unwrap_or(&lower);
    let (prefix, digits) = number.split_at(number.find(|character: char| character.is_ascii_digit())?);
    if prefix.len() > MAX_PREFIX || digits.len() > MAX_DIGITS {
        return None;
    }
    found(Counting::Digits { prefix: prefix.to_owned() }, digits.parse().ok()?)
}

/// A text with at least one numeral.
struct Numbered<'a> {
    index: usize,
    tokens: Vec<&'a str>,
    numerals: Vec<Numeral>,
}

impl<'a> Numbered<'a> {
    fn new(index: usize, text: &'a str) -> Option<Self> {
        let tokens = tokens(text);
        let numerals: Vec<Numeral> =
            (0..tokens.len()).filter_map(|position| numeral(&tokens, position)).collect();
        let positions: Vec<usize> = numerals.iter().map(|numeral| numeral.position).collect();
        let has_words = without(&tokens, &positions).contains(char::is_alphabetic);
        (!numerals.is_empty() && has_words && is_real_name(text)).then_some(Self { index, tokens, numerals })
    }

    /// What all texts of its series have in common. `T1` and `L1` are in two series, but `T12 L1` and `L1 L2` in one.
    fn pattern(&self) -> (Vec<String>, Option<Counting>) {
        let mut words: Vec<String> = self.tokens.iter().map(|token| token.to_lowercase()).collect();
        for numeral in &self.numerals {
            words[numeral.position].clear();
        }
        (words, if let [only] = &self.numerals[..] { Some(only.counting.clone()) } else { None })
    }

    fn word(&self, numeral: usize) -> &str {
        self.tokens[self.numerals[numeral].position]
    }
}

/// "rib 1–12", for texts that differ in the numeral with this index.
fn range_name(members: &[Numbered], numeral: usize) -> Option<String> {
    let value = |member: &&Numbered| member.numerals[numeral].value;
    let first = members.iter().min_by_key(value)?;
    let last = members.iter().max_by_key(value)?;
    let counting = &first.numerals[numeral].counting;
    let values: BTreeSet<usize> = members.iter().map(|member| value(&member)).collect();
    let counts_alike = members.iter().all(|member| member.numerals[numeral].counting == *counting);
    if !counts_alike || values.len() < 2 || values.len() * SPARSEST <= value(&last) - value(&first) {
        return None;
    }
    let end = if *counting == Counting::Ordinal {
        last.word(numeral).to_lowercase()
    } else {
        last.word(numeral).into()
    };
    let range = format!("{}–{end}", first.word(numeral));
    let mut tokens = first.tokens.clone();
    tokens[first.numerals[numeral].position] = &range;
    Some(tokens.concat())
}

fn series_of(members: &[Numbered], all_texts: &BTreeSet<&str>) -> Option<Series> {
    let first = &members[0];
    let varies = |&numeral: &usize| members.iter().any(|other| other.word(numeral) != first.word(numeral));
    let varying: Vec<usize> = (0..first.numerals.len()).filter(varies).collect();
    let positions: Vec<usize> = varying.iter().map(|&numeral| first.numerals[numeral].position).collect();
    let stem = without(&first.tokens, &positions);
    let is_lettered = members.len() <= MAX_LETTERED
        && matches!(varying[..], [only] if first.numerals[only].counting == Counting::Letter);
    let name = match varying[..] {
        [] => return None,
        [_] if is_lettered && !all_texts.contains(stem.as_str()) => stem,
        [only] => range_name(members, only)?,
        _ => (members.len() >= MIN_UNORDERED).then_some(stem)?,
    };
    Some(Series { members: members.iter().map(|member| member.index).collect(), name, is_lettered })
}

pub(super) fn find_series(texts: &[&str]) -> Vec<Series> {
    let all_texts = texts.iter().copied().collect();
    let numbered = texts.iter().enumerate().filter_map(|(index, text)| Numbered::new(index, text));
    let by_pattern = grouped(numbered.map(|text| (text.pattern(), text)));
    by_pattern.iter().filter_map(|(_, members)| series_of(members, &all_texts)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(texts: &str) -> Vec<String> {
        let texts: Vec<&str> = texts.split(';').collect();
        find_series(&texts).into_iter().map(|series| series.name).collect()
    }

    #[test]
    fn a_series_is_named_by_its_own_words() {
        assert_eq!(names("rib 3;rib 1;sternum;rib 2"), ["rib 1–3"]);
        assert_eq!(names("Third rib L;First rib L;Second rib L;First rib R"), ["First–third rib L"]);
        assert_eq!(
            names("Vertebra T1;Vertebra T2;Vertebra L1;Vertebra L2"),
            ["Vertebra T1–T2", "Vertebra L1–L2"]
        );
        assert_eq!(names("2nd toe;1st toe;nerve IV;nerve III"), ["1st–2nd toe", "nerve III–IV"]);
        assert_eq!(names("T12 L1 disc;L1 L2 disc;L2 L3 disc"), ["disc"]);
        assert_eq!(names("aorta a;aorta b"), ["aorta"]);
        assert_eq!(names("pump;pump A;pump B"), ["pump A–B"]);
        assert_eq!(names("room A;room B;room C;room D"), ["room A–D"]);
    }

    #[test]
    fn catalogue_numbers_and_made_up_names_are_no_series() {
        for texts in [
            "bearing 6204;bearing 6205",
            "DIN 912;DIN 933",
            "bolt M4x10;bolt M4x12",
            "part 1;part 2",
            "1;2;3",
        ] {
            assert!(names(texts).is_empty(), "{texts}");
        }
    }
}
