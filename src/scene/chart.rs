//! A scatter or bubble chart, and the ticks of its axes.

use glam::DVec2;

pub(crate) struct Chart {
    /// Point `i` has id `i + 1`. A row with a missing value has none.
    pub points: Vec<Option<Point>>,
    pub axes: [Axis; 2],
    /// The title of the area column, and its largest value.
    pub area: Option<(String, f64)>,
    /// The title of the colour column, and what the legend shows of it.
    pub key: Option<(String, Vec<(String, crate::color::Color)>)>,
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

/// A multiple of `step`, with no more digits than it needs.
pub(crate) fn tick_text(value: f64, step: f64) -> String {
    let decimals = |step: f64| (-(step * 1.001).log10().floor()).clamp(0.0, 16.0) as usize;
    match [(1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|(unit, _)| step >= *unit * 0.999)
    {
        _ if value.abs() < step / 2.0 => "0".into(),
        _ if !(1e-6..1e15).contains(&step) => {
            format!("{value:.*e}", decimals(step / 10.0_f64.powf((value.abs() * 1.001).log10().floor())))
        }
        Some((unit, suffix)) => format!("{:.0}{suffix}", value / unit),
        None => format!("{value:.*}", decimals(step)),
    }
    .replace('-', "−")
}

impl Axis {
    /// At most about `most` ticks from `low` to `high`: each one's place, and its text.
    pub fn ticks(&self, low: f64, high: f64, most: f64) -> Vec<(f64, String)> {
        let multiples = |low: f64, high: f64, step: f64| {
            let first = (low / step).ceil();
            (0..200)
                .map(move |index| (first + f64::from(index)) * step)
                .take_while(move |&value| value <= high)
        };
        if self.is_log && high - low > 0.8 {
            let digits: &[f64] = if (high - low) * 3.0 <= most { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let decades = multiples(low - 1.0, high, round_up(((high - low) / most).max(1.0)))
                .map(|exponent| 10.0_f64.powf(exponent));
            let all = decades.flat_map(|decade| {
                digits.iter().map(move |digit| ((digit * decade).log10(), tick_text(digit * decade, decade)))
            });
            return all.filter(|(at, _)| (low..=high).contains(at)).collect();
        }
        let [low, high] = [low, high].map(|end| if self.is_log { 10.0_f64.powf(end) } else { end });
        let step = round_up((high - low) / most);
        multiples(low, high, step)
            .map(|value| (if self.is_log { value.log10() } else { value }, tick_text(value, step)))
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
                .map(|tick| tick.1)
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
