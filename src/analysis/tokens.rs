//! A text as a list of words and of the signs between them, so that words can be taken out or replaced.

/// Runs of letters and digits, and runs of all else, in turn.
pub(super) fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let end = rest.find(|next: char| next.is_alphanumeric() != first.is_alphanumeric());
        let (token, after) = rest.split_at(end.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after;
    }
    tokens
}

/// The text without the words at some rising positions, and without the signs that only joined those to the rest.
pub(super) fn without(tokens: &[&str], positions: &[usize]) -> String {
    const JOINERS: [char; 5] = [' ', '-', '_', '.', ','];
    let mut text = String::new();
    let mut follows_gap = false;
    for (position, token) in tokens.iter().enumerate() {
        if positions.binary_search(&position).is_ok() {
            follows_gap = true;
        } else if !std::mem::take(&mut follows_gap) {
            text += token;
        } else if let Some(rest) = token.strip_prefix(')') {
            let (before, after) = match text.strip_suffix('(') {
                Some(before) => (before.trim_end(), rest),
                None => (text.trim_end_matches(JOINERS), *token),
            };
            text.truncate(before.len());
            text += after;
        } else {
            text += token.trim_start_matches(JOINERS);
        }
    }
    let mut letters = text.trim_matches(JOINERS).chars();
    // "Left kidney" gives "Kidney", and "L femur" gives "femur".
    let hands_on_capital = positions.contains(&0)
        && tokens[0].starts_with(char::is_uppercase)
        && tokens[0].contains(char::is_lowercase);
    match letters.next() {
        Some(first) if hands_on_capital => first.to_uppercase().chain(letters).collect(),
        first => first.into_iter().chain(letters).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_takes_its_brackets_and_its_capital_along() {
        for (text, position, rest) in [
            ("Left kidney", 0, "Kidney"),
            ("L femur", 0, "femur"),
            ("femur (left)", 2, "femur"),
            ("horn (upper, left)", 4, "horn (upper)"),
            ("ctx-lh-insula", 2, "ctx-insula"),
        ] {
            assert_eq!(without(&tokens(text), &[position]), rest);
        }
    }
}
