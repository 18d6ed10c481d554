//! Numbers as spreadsheets write them.

use crate::options::MAX_PRIORITY;

const CURRENCIES: &str = "$€£¥₹₩";

/// The decimal mark that a cell proves, if it proves one: `1,5` does, and `1,500` does not.
pub(crate) fn proven_mark(cell: &str) -> Option<char> {
    let readings = ['.', ','].map(|mark| parse(cell, mark));
    match readings {
        [Some(_), None] => Some('.'),
        [None, Some(_)] => Some(','),
        _ => None,
    }
}

/// The decimal mark that goes with a cell's currency: sums in dollars or pounds have a point, and those in
/// euros have no third decimal.
pub(crate) fn mark_of_currency(cell: &str) -> Option<char> {
    let currency = cell.chars().find(|&c| CURRENCIES.contains(c))?;
    Some(if currency == '€' && cell.contains('.') { ',' } else { '.' })
}

/// The sign of a cell's currency, or `%`.
pub(crate) fn unit_sign(cell: &str) -> Option<char> {
    cell.chars().find(|&c| c == '%' || CURRENCIES.contains(c))
}

/// A number that a program has written, without padding and without the noise of binary fractions.
pub(crate) fn tidy_text(text: &str) -> String {
    /// A double holds this many digits for sure. More than the next in a single are noise.
    const SURE_DIGITS: usize = 15;
    const SINGLE_DIGITS: usize = 12;
    let is_decimal = text.contains(['.', 'e', 'E']);
    let Some(value) = text.parse::<f64>().ok().filter(|value| is_decimal && value.is_finite()) else {
        return text.to_owned();
    };
    let rounded: f64 = format!("{value:.*e}", SURE_DIGITS - 1).parse().unwrap_or(value);
    // Adding nothing turns -0 into 0.
    let short = (rounded + 0.0).to_string();
    let digits = short.trim_start_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    let single = value as f32;
    let was_single = (f64::from(single) - value).abs() < value.abs() * 1e-14;
    if was_single && digits > SINGLE_DIGITS && short.contains('.') { single.to_string() } else { short }
}

/// Whether a cell is a different number with each decimal mark.
pub(crate) fn is_ambiguous(cell: &str) -> bool {
    matches!(['.', ','].map(|mark| parse(cell, mark)), [Some(a), Some(b)] if a != b)
}

/// `mark` is the decimal mark. A percentage gives its share of 1.
pub(crate) fn parse(cell: &str, mark: char) -> Option<f64> {
    let digits = tidy(cell);
    match digits.strip_suffix('%') {
        Some(percent) => read(percent, mark).map(|value| value / 100.0),
        None => read(&digits, mark),
    }
}

/// A cell's number as a priority.
pub(crate) fn priority(number: f64) -> f32 {
    number.clamp(-MAX_PRIORITY, MAX_PRIORITY) as f32
}

/// Drops what never changes a value: spaces and apostrophes between digits, and currency signs.
fn tidy(cell: &str) -> String {
    let kept = cell.chars().filter(|c| !c.is_whitespace() && !"'’".contains(*c) && !CURRENCIES.contains(*c));
    let digits: String = kept.map(|c| if "−–".contains(c) { '-' } else { c }).collect();
    match digits.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        Some(negative) => format!("-{negative}"),
        None => digits,
    }
}

/// Whether the separators in the whole part of a number stand before every third digit.
fn is_well_grouped(whole: &str, separator: char) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(separator);
    let leads_well =
        groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    leads_well && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
}

fn read(digits: &str, mark: char) -> Option<f64> {
    let separator = if mark == '.' { ',' } else { '.' };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    if whole.contains(separator) && !is_well_grouped(whole, separator) {
        return None;
    }
    let mut plain = whole.replace(separator, "");
    if digits.contains(mark) {
        plain.extend([".", fraction]);
    }
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_lose_their_noise_and_nothing_else() {
        for (text, tidy) in [
            ("0.30000000000000004", "0.3"),
            ("0.30000001192092896", "0.3"),
            ("12.500000000000000", "12.5"),
            ("1.23000000000e+002", "123"),
            ("-0.0", "0"),
            ("100", "100"),
            ("123456789012345678", "123456789012345678"),
            ("6543210.123456", "6543210.123456"),
        ] {
            assert_eq!(tidy_text(text), tidy);
        }
    }

    #[test]
    fn marks_are_proven_only_where_one_reading_fails() {
        for (cell, mark, value) in [
            ("1,5", ',', 1.5),
            ("12,5 %", ',', 0.125),
            ("0,125", ',', 0.125),
            ("1.234,5", ',', 1234.5),
            ("1 234,5 €", ',', 1234.5),
            ("1,234,567", '.', 1_234_567.0),
            ("−2.5e3", '.', -2500.0),
        ] {
            assert_eq!(proven_mark(cell), Some(mark), "{cell}");
            assert_eq!(parse(cell, mark), Some(value), "{cell}");
        }
        assert!(is_ambiguous("1,234"));
        assert!(is_ambiguous("12.500"));
        assert!(!is_ambiguous("12"));
        assert_eq!(parse("30 %", '.'), Some(0.3));
        assert_eq!(parse("nan", '.'), None);
        assert_eq!(parse("", '.'), None);
    }
}
