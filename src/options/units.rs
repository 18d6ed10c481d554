//! The length of a file's unit.

use mixlabel_core::settings::Scalar;
use serde::{Deserialize, Serialize};

pub(crate) const INCH: f64 = 0.0254;
pub(crate) const FOOT: f64 = 0.3048;
/// Each unit's length in metres, with its names in lower case and in the singular.
const UNITS: [(f64, &[&str]); 9] = [
    (1e-10, &["å", "angstrom"]),
    (1e-9, &["nm", "nanometre", "nanometer"]),
    (1e-6, &["um", "µm", "μm", "micron", "micrometre", "micrometer"]),
    (1e-3, &["mm", "millimetre", "millimeter"]),
    (1e-2, &["cm", "centimetre", "centimeter"]),
    (1.0, &["m", "metre", "meter"]),
    (1e3, &["km", "kilometre", "kilometer"]),
    (INCH, &["in", "inch", "inche"]),
    (FOOT, &["ft", "foot", "feet"]),
];
/// The most that a number before a unit may differ from 1, as a factor.
const MAX_FACTOR: f64 = 1e9;

/// A unit, perhaps with a number before it: `mm`, or `0.25 um` for a pixel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Unit {
    typed: String,
    /// The length of the unit that was named, and of as many of them as the number says.
    pub named_metres: f64,
    pub metres: f64,
}

impl Scalar for Unit {
    const TYPE_NAME: &'static str = "text";

    fn parse(text: &str) -> Result<Self, String> {
        let typed = text.trim();
        let number = typed.trim_end_matches(char::is_alphabetic);
        let name = typed[number.len()..].to_lowercase();
        let (named_metres, _) = UNITS
            .into_iter()
            .find(|(_, names)| names.contains(&name.strip_suffix('s').unwrap_or(&name)))
            .ok_or_else(|| format!("'{text}' is no unit; use nm, um, mm, cm, m, km, in or ft"))?;
        let factor = if number.is_empty() { 1.0 } else { f64::parse(&number.replace(',', "."))? };
        if !(MAX_FACTOR.recip()..=MAX_FACTOR).contains(&factor) {
            return Err(format!(
                "the number in '{text}' must be from {:e} to {MAX_FACTOR:e}",
                MAX_FACTOR.recip()
            ));
        }
        Ok(Self { typed: typed.to_owned(), named_metres, metres: factor * named_metres })
    }
}

impl TryFrom<String> for Unit {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text)
    }
}

impl From<Unit> for String {
    fn from(unit: Unit) -> Self {
        unit.typed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_read_in_any_spelling_and_may_have_a_number() {
        for (text, metres) in
            [("mm", 1e-3), (" Inches", 0.0254), ("0,5 µm", 0.5e-6), ("2e3m", 2e3), ("METRES", 1.0)]
        {
            assert_eq!(Unit::parse(text).unwrap().metres, metres, "{text}");
        }
        for text in ["", "5", "parsec", "-1mm", "0 mm", "x mm"] {
            assert!(Unit::parse(text).is_err(), "{text}");
        }
    }
}
