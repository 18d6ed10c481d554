//! Puts spaces between the words of a name.

/// Fewer letters than this before a capital are no word, as in `mRNA` or `McBurney`.
const MIN_WORD: usize = 3;

/// Whether a new word begins at `next`, after the letters of `word`.
fn begins_word(word: &[char], next: &[char]) -> bool {
    let letters = word.iter().rev().take_while(|character| character.is_alphabetic()).count();
    if letters < MIN_WORD || word == ['M', 'a', 'c'] {
        return false;
    }
    let last = word[word.len() - 1];
    if last.is_lowercase() {
        return next[0].is_uppercase() || next.iter().all(char::is_ascii_digit);
    }
    // The last capital of `USBPort` belongs to the next word.
    let is_capitalised = matches!(next, [first, second, third, ..] if first.is_uppercase() && second.is_lowercase() && third.is_lowercase());
    last.is_uppercase() && is_capitalised
}

/// `PfostenVL_rib10` becomes `Pfosten VL rib 10`.
pub(super) fn spaced(name: &str) -> String {
    let mut text = String::with_capacity(name.len());
    for run in name.split(['_', ' ']).filter(|run| !run.is_empty()) {
        if !text.is_empty() {
            text.push(' ');
        }
        let characters: Vec<char> = run.chars().collect();
        let mut start = 0;
        for (index, &character) in characters.iter().enumerate() {
            if !character.is_lowercase() && begins_word(&characters[start..index], &characters[index..]) {
                text.push(' ');
                start = index;
            }
            text.push(character);
        }
    }
    text
}

/// The words of a name, without the signs between them.
pub(super) fn words(name: &str) -> Vec<String> {
    spaced(name)
        .split(|sign: char| !sign.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

pub(crate) fn lower_case_words(name: &str) -> Vec<String> {
    words(name).iter().map(|word| word.to_lowercase()).collect()
}
