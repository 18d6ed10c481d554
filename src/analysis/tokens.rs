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

/// The text without the words at some positions, and without the signs that only joined those to the rest.
pub(super) fn without(tokens: &[&str], positions: &[usize]) -> String {
    const JOINERS: [char; 5] = [' ', '-', '_', '.', ','];
    let mut text = String::new();
    let mut follows_gap = false;
    for (position, token) in tokens.iter().enumerate() {
        if positions.contains(&position) {
            follows_gap = true;
        } else if !std::mem::take(&mut follows_gap) {
            text += token;
        } else if let Some(rest) = token.strip_prefix(')') {
            text = match text.strip_suffix('(') {
                Some(before) => before.trim_end().to_owned() + rest,
                None => text.trim_end_matches(JOINERS).to_owned() + token,
            };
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
