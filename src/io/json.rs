//! JSON as scripts write it.

use std::borrow::Cow;

/// The bare words that Python writes for numbers that are not finite, and what stands for each in plain JSON.
const NOT_FINITE: [(&str, &str); 3] = [("NaN", "null"), ("-Infinity", r#""-inf""#), ("Infinity", r#""inf""#)];

/// The same JSON without `NaN` and `Infinity`, which its standard does not allow.
pub(crate) fn standard_json(text: &str) -> Cow<'_, str> {
    if !NOT_FINITE.iter().any(|(word, _)| text.contains(word)) {
        return Cow::Borrowed(text);
    }
    let mut standard = String::with_capacity(text.len());
    let mut rest = text;
    let mut is_in_string = false;
    let mut is_escaped = false;
    while let Some(character) = rest.chars().next() {
        if !is_in_string
            && let Some((word, stand_in)) = NOT_FINITE.iter().find(|(word, _)| rest.starts_with(word))
        {
            standard.push_str(stand_in);
            rest = &rest[word.len()..];
            continue;
        }
        is_in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        standard.push(character);
        rest = &rest[character.len_utf8()..];
    }
    Cow::Owned(standard)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_words_outside_strings_are_replaced() {
        let text = r#"["NaN \" NaN \\", NaN, {"é Infinity":-Infinity}, Infinity]"#;
        assert_eq!(standard_json(text), r#"["NaN \" NaN \\", null, {"é Infinity":"-inf"}, "inf"]"#);
    }
}
