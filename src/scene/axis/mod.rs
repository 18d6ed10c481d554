//! The axes of a chart, and their ticks.

mod calendar;
mod numerals;

pub(crate) use self::numerals::round_up;

/// A logarithmic axis over fewer decades than this gets evenly spaced values.
const MIN_DECADES: f64 = 0.8;
/// Bounds the ticks where rounding keeps a step from advancing.
const MAX_TICKS: u32 = 200;

/// What a place on an axis stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    /// A linear scale on which all values are whole numbers.
    Whole,
    /// Whole numbers that are written with all their digits.
    Years,
    /// The exponent of ten.
    Logarithmic,
    /// Seconds since the start of 1970.
    Time,
    /// A position in this list.
    Categories(Vec<String>),
}

/// A sign that goes with each number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Before(char),
    After(char),
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub title: String,
    pub scale: Scale,
    pub unit: Option<Unit>,
}

pub(crate) struct Tick {
    pub at: f64,
    pub text: String,
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step).ceil();
    (0..MAX_TICKS).map(move |index| (first + f64::from(index)) * step).take_while(move |&value| value <= high)
}

impl Scale {
    /// How much of an axis shows for values that span so much, where the scale has a say in that.
    pub fn shown_span(&self, span: f64) -> Option<f64> {
        const WEEK: f64 = 7.0 * 86_400.0;
        /// In seconds. Times are read to a microsecond.
        const SHORTEST_TIME: f64 = 1e-5;
        match self {
            // Each category has the middle of an equal share.
            Self::Categories(_) => Some(span + 1.0),
            Self::Years if span == 0.0 => Some(2.0),
            Self::Time if span == 0.0 => Some(WEEK),
            Self::Time => Some(span.max(SHORTEST_TIME)),
            _ => None,
        }
    }
}

impl Axis {
    /// A multiple of `step`, with no more digits than it needs.
    pub fn text(&self, value: f64, step: f64) -> String {
        let digits = if self.scale == Scale::Years {
            format!("{:.0}", value.abs())
        } else {
            numerals::text(value.abs(), step)
        };
        self.with_signs(&digits, value <= -step / 2.0)
    }

    fn with_signs(&self, digits: &str, is_negative: bool) -> String {
        let minus = if is_negative { "−" } else { "" };
        match self.unit {
            None => format!("{minus}{digits}"),
            Some(Unit::Before(sign)) => format!("{minus}{sign}{digits}"),
            Some(Unit::After('%')) => format!("{minus}{digits}%"),
            Some(Unit::After(sign)) => format!("{minus}{digits} {sign}"),
        }
    }

    /// Powers of ten between two exponents, with 2 and 5 times each where there is room.
    fn decade_ticks(&self, low: f64, high: f64, max_count: f64) -> Vec<Tick> {
        let decades = high - low;
        let digits: &[f64] = if decades * 3.0 <= max_count { &[1.0, 2.0, 5.0] } else { &[1.0] };
        // If some need an exponent, all get one.
        let has_exponents =
            [low.ceil(), high.floor()].iter().any(|&end| numerals::needs_exponent(10.0_f64.powf(end)));
        let mut ticks = Vec::new();
        for exponent in multiples(low - 1.0, high, round_up((decades / max_count).max(1.0))) {
            let power = 10.0_f64.powf(exponent);
            for value in digits.iter().map(|digit| digit * power) {
                let digits = if has_exponents {
                    numerals::with_exponent(value, power)
                } else {
                    numerals::text(value, power)
                };
                ticks.push(Tick { at: value.log10(), text: self.with_signs(&digits, false) });
            }
        }
        ticks.retain(|tick| (low..=high).contains(&tick.at));
        ticks
    }

    fn even_ticks(&self, low: f64, high: f64, max_count: f64) -> Vec<Tick> {
        let least_step = if matches!(self.scale, Scale::Whole | Scale::Years) { 1.0 } else { 0.0 };
        let step = round_up(((high - low) / max_count).max(least_step));
        multiples(low, high, step).map(|at| Tick { at, text: self.text(at, step) }).collect()
    }

    /// About `max_count` ticks at most, from `low` to `high`. Categories each get one.
    pub fn ticks(&self, low: f64, high: f64, max_count: f64) -> Vec<Tick> {
        match &self.scale {
            Scale::Linear | Scale::Whole | Scale::Years => self.even_ticks(low, high, max_count),
            Scale::Logarithmic if high - low > MIN_DECADES => self.decade_ticks(low, high, max_count),
            Scale::Logarithmic => {
                let ticks = self.even_ticks(10.0_f64.powf(low), 10.0_f64.powf(high), max_count);
                ticks.into_iter().map(|tick| Tick { at: tick.at.log10(), ..tick }).collect()
            }
            Scale::Time => calendar::ticks(low, high, max_count),
            Scale::Categories(names) => {
                let all = (0_u32..).zip(names).map(|(at, name)| Tick { at: at.into(), text: name.clone() });
                all.filter(|tick| (low..=high).contains(&tick.at)).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAY: f64 = 86_400.0;

    #[test]
    fn ticks_are_round_and_short() {
        for (scale, unit, low, high, wanted) in [
            (Scale::Linear, None, 38.0, 84.0, "40|50|60|70|80"),
            (Scale::Linear, None, -0.25, 0.31, "−0.2|−0.1|0|0.1|0.2|0.3"),
            (Scale::Linear, None, 0.0, 2.1e6, "0|500k|1M|1.5M|2M"),
            (Scale::Linear, None, 0.5e-5, 4.5e-5, "1×10⁻⁵|2×10⁻⁵|3×10⁻⁵|4×10⁻⁵"),
            (Scale::Linear, None, 41_050.0, 41_450.0, "41,100|41,200|41,300|41,400"),
            (Scale::Whole, None, 0.8, 3.2, "1|2|3"),
            (Scale::Years, None, 2018.8, 2021.2, "2019|2020|2021"),
            (Scale::Linear, Some(Unit::After('%')), -12.0, 25.0, "−10%|0%|10%|20%"),
            (Scale::Linear, Some(Unit::Before('$')), -1.2e4, 2.5e4, "−$10k|$0|$10k|$20k"),
            (Scale::Logarithmic, None, 2.5, 4.4, "500|1k|2k|5k|10k|20k"),
            (Scale::Logarithmic, None, -1.2, 3.5, "0.1|1|10|100|1k"),
            (Scale::Logarithmic, None, -6.5, -1.5, "10⁻⁶|10⁻⁵|10⁻⁴|10⁻³|10⁻²"),
            (
                Scale::Time,
                None,
                10.0 * DAY,
                400.0 * DAY,
                "Mar 1970|May 1970|Jul 1970|Sep 1970|Nov 1970|Jan 1971",
            ),
            (Scale::Time, None, -400.0 * DAY, 1200.0 * DAY, "1969|1970|1971|1972|1973"),
            (Scale::Time, None, 0.6 * DAY, 3.2 * DAY, "2 Jan 1970|12:00|3 Jan|12:00|4 Jan"),
            (
                Scale::Time,
                None,
                1.7e9 + 0.145,
                1.7e9 + 0.49,
                "14 Nov 2023 22:13:20.15|22:13:20.20|22:13:20.25|22:13:20.30|22:13:20.35|22:13:20.40|22:13:20.45",
            ),
        ] {
            let ticks = Axis { title: String::new(), scale, unit }.ticks(low, high, 7.0);
            let texts: Vec<String> = ticks.into_iter().map(|tick| tick.text).collect();
            assert_eq!(texts.join("|"), wanted);
        }
    }
}
