//! A scatter or bubble chart, and the ticks of its axes.

use glam::DVec2;

use crate::color::Color;

/// The short forms of large numbers, the largest first.
const SUFFIXES: [(f64, &str); 4] = [(1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")];
/// Ticks with steps outside this range are written with an exponent.
const PLAIN_STEPS: std::ops::Range<f64> = 1e-6..1e15;
/// A logarithmic axis over fewer decades than this gets evenly spaced values.
const MIN_DECADES: f64 = 0.8;
/// Bounds the ticks where rounding keeps a step from advancing.
const MAX_TICKS: u32 = 200;

pub(crate) struct Chart {
    /// Point `i` has id `i + 1`. A row with a missing value has none.
    pub points: Vec<Option<Point>>,
    pub axes: [Axis; 2],
    pub area: Option<AreaKey>,
    pub key: Option<ColorKey>,
}

/// What the areas of the bubbles stand for.
pub(crate) struct AreaKey {
    pub title: String,
    /// The largest value of the column.
    pub largest: f64,
}

/// What the colours stand for.
pub(crate) struct ColorKey {
    pub title: String,
    pub swatches: Vec<Swatch>,
}

pub(crate) struct Swatch {
    pub name: String,
    pub color: Color,
}

pub(crate) struct Tick {
    /// On a logarithmic axis, the exponent.
    pub at: f64,
    pub text: String,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    /// On a logarithmic axis, the exponent.
    pub at: DVec2,
    /// As a share of the largest.
    pub area: f64,
}

pub(crate) struct Axis {
    pub title: String,
    pub is_log: bool,
}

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
    (value * 1.001).log10().floor()
}

/// The decimals that tell multiples of `step` apart.
fn decimals(step: f64) -> usize {
    (-magnitude(step)).clamp(0.0, 16.0) as usize
}

/// A multiple of `step`, with no more digits than it needs.
pub(crate) fn tick_text(value: f64, step: f64) -> String {
    let text = if value.abs() < step / 2.0 {
        "0".into()
    } else if !PLAIN_STEPS.contains(&step) {
        format!("{value:.*e}", decimals(step / 10.0_f64.powf(magnitude(value.abs()))))
    } else if let Some((unit, suffix)) = SUFFIXES.into_iter().find(|(unit, _)| step >= unit * 0.999) {
        format!("{:.0}{suffix}", value / unit)
    } else {
        format!("{value:.*}", decimals(step))
    };
    text.replace('-', "−")
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step).ceil();
    (0..MAX_TICKS).map(move |index| (first + f64::from(index)) * step).take_while(move |&value| value <= high)
}

/// Powers of ten between two exponents, with 2 and 5 times each where there is room.
fn decade_ticks(low: f64, high: f64, max_count: f64) -> Vec<Tick> {
    let decades = high - low;
    let digits: &[f64] = if decades * 3.0 <= max_count { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let mut ticks = Vec::new();
    for exponent in multiples(low - 1.0, high, round_up((decades / max_count).max(1.0))) {
        let power = 10.0_f64.powf(exponent);
        for digit in digits {
            ticks.push(Tick { at: (digit * power).log10(), text: tick_text(digit * power, power) });
        }
    }
    ticks.retain(|tick| (low..=high).contains(&tick.at));
    ticks
}

impl Axis {
    /// About `max_count` ticks at most, from `low` to `high`.
    pub fn ticks(&self, low: f64, high: f64, max_count: f64) -> Vec<Tick> {
        if self.is_log && high - low > MIN_DECADES {
            return decade_ticks(low, high, max_count);
        }
        let [low, high] = [low, high].map(|end| if self.is_log { 10.0_f64.powf(end) } else { end });
        let step = round_up((high - low) / max_count);
        multiples(low, high, step)
            .map(|value| Tick {
                at: if self.is_log { value.log10() } else { value },
                text: tick_text(value, step),
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_numbers() {
        let ticks = |is_log, low, high| {
            Axis { title: String::new(), is_log }
                .ticks(low, high, 7.0)
                .into_iter()
                .map(|tick| tick.text)
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(ticks(false, 38.0, 84.0), "40 50 60 70 80");
        assert_eq!(ticks(false, -0.25, 0.31), "−0.2 −0.1 0 0.1 0.2 0.3");
        assert_eq!(ticks(false, 1999.0, 2004.5), "1999 2000 2001 2002 2003 2004");
        assert_eq!(ticks(true, 2.5, 4.4), "500 1k 2k 5k 10k 20k");
        assert_eq!(ticks(true, -1.2, 3.5), "0.1 1 10 100 1k");
    }
}
