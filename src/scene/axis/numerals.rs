//! Numbers as an axis writes them.

/// The short forms of large numbers, the largest first.
const SUFFIXES: [(f64, &str); 4] = [(1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")];
/// A short form has no more decimals than this.
const MAX_SHORT_DECIMALS: usize = 2;
/// Numbers outside this range are written with an exponent.
const PLAIN: std::ops::Range<f64> = 0.99e-4..1e15;
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// The smallest of 1, 2 and 5 times a power of ten that is at least `least`.
pub(crate) fn round_up(least: f64) -> f64 {
    let power = 10.0_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|digit| digit * power)
        .into_iter()
        .find(|&step| step >= least * 0.999_999)
        .unwrap_or(10.0 * power)
}

/// The exponent of a value's first digit. A power of ten that was rounded down still counts as one.
fn magnitude(value: f64) -> f64 {
    (value * 1.000_001).log10().floor()
}

/// The decimals that tell multiples of `step` apart.
fn decimals(step: f64) -> usize {
    (-magnitude(step)).clamp(0.0, 16.0) as usize
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

pub(super) fn needs_exponent(value: f64) -> bool {
    !PLAIN.contains(&value)
}

/// `2×10⁻⁵`, and for a power of ten only that.
pub(super) fn with_exponent(value: f64, step: f64) -> String {
    let text = scientific(value, step);
    text.strip_prefix("1×").unwrap_or(&text).to_owned()
}

fn scientific(value: f64, step: f64) -> String {
    let exponent = magnitude(value);
    let power = 10.0_f64.powf(exponent);
    let factor = format!("{:.*}", decimals(step / power), value / power);
    let raised = |c: char| c.to_digit(10).map_or('⁻', |digit| SUPERSCRIPTS[digit as usize]);
    let exponent: String = (exponent as i32).to_string().chars().map(raised).collect();
    format!("{}×10{exponent}", without_trailing_zeros(&factor))
}

/// With commas between thousands, from five digits on.
fn grouped(number: &str) -> String {
    let digits = number.find('.').unwrap_or(number.len());
    let mut text = number.to_owned();
    if digits >= 5 {
        for at in (1..digits).rev().filter(|at| (digits - at).is_multiple_of(3)) {
            text.insert(at, ',');
        }
    }
    text
}

/// `value` is a multiple of `step`, and not negative.
pub(super) fn text(value: f64, step: f64) -> String {
    if value < step / 2.0 {
        return "0".into();
    }
    // A fine step between large values is better shown by their decimals.
    if needs_exponent(value) || (needs_exponent(step) && value < 10.0 * PLAIN.start) {
        return scientific(value, step);
    }
    let (thousand, _) = SUFFIXES[SUFFIXES.len() - 1];
    let short = SUFFIXES.into_iter().find(|(unit, _)| value >= unit * 0.999_999);
    match short {
        Some((unit, suffix)) if step >= thousand * 0.999 && decimals(step / unit) <= MAX_SHORT_DECIMALS => {
            format!(
                "{}{suffix}",
                without_trailing_zeros(&format!("{:.*}", decimals(step / unit), value / unit))
            )
        }
        _ => grouped(&format!("{value:.*}", decimals(step))),
    }
}
