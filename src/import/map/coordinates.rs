//! Longitude and latitude as people type them.

/// What may stand between degrees, minutes and seconds.
const SEPARATORS: &str = "°º'′’\"″”: ";
const MAX_DEGREES: f64 = 360.0;

/// The number without the letter of its hemisphere, and the sign that the letter stands for.
fn without_hemisphere(text: &str) -> (&str, f64) {
    for (letters, sign) in [(['N', 'E', 'n', 'e'], 1.0), (['S', 'W', 's', 'w'], -1.0)] {
        if let Some(rest) = text.strip_suffix(letters).or_else(|| text.strip_prefix(letters)) {
            return (rest, sign);
        }
    }
    (text, 1.0)
}

/// `2.35`, `2,35`, `0.12 W` or `48°51'24"N`. Degrees have no thousands, so any mark is the decimal one.
pub(super) fn degrees(cell: &str) -> Option<f64> {
    let text = cell.trim().replace(',', ".").replace('−', "-");
    let (text, hemisphere) = without_hemisphere(&text);
    let pieces = text.split(|c| SEPARATORS.contains(c)).filter(|piece| !piece.is_empty());
    let numbers: Vec<f64> = pieces.map(str::parse).collect::<Result<_, _>>().ok()?;
    let (&whole, finer) = numbers.split_first()?;
    let is_whole = finer.is_empty() || whole.fract() == 0.0;
    if !is_whole || finer.len() > 2 || !finer.iter().all(|part| (0.0..60.0).contains(part)) {
        return None;
    }
    let size = whole.abs() + finer.iter().zip([60.0, 3600.0]).map(|(part, each)| part / each).sum::<f64>();
    let is_negative = whole.is_sign_negative() || hemisphere < 0.0;
    (size <= MAX_DEGREES).then_some(if is_negative { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_writing_an_angle_is_read_and_nothing_else() {
        for (cell, wanted) in [
            ("2,352", 2.352),
            ("0.125 W", -0.125),
            ("S 33.5", -33.5),
            ("-0°30'", -0.5),
            ("48°52′30″N", 48.875),
            ("1e-1", 0.1),
        ] {
            assert_eq!(degrees(cell), Some(wanted), "{cell}");
        }
        for cell in ["", "N", "652 000", "1.234,5", "12°75'", "NaN"] {
            assert_eq!(degrees(cell), None, "{cell}");
        }
    }
}
