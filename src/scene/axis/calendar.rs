//! Ticks on an axis of time, which is in seconds since the start of 1970.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike};

use super::{Tick, multiples, round_up};

const MICROSECOND: f64 = 1e-6;
const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
const MONTH: f64 = 30.44 * DAY;
/// The steps of up to two weeks, in seconds, and the longer ones under a year, in months.
const SHORT_STEPS: [f64; 16] = [
    1.0,
    5.0,
    15.0,
    30.0,
    60.0,
    300.0,
    900.0,
    1800.0,
    HOUR,
    3.0 * HOUR,
    6.0 * HOUR,
    12.0 * HOUR,
    DAY,
    2.0 * DAY,
    7.0 * DAY,
    14.0 * DAY,
];
const MONTH_STEPS: [f64; 4] = [1.0, 2.0, 3.0, 6.0];

fn moment(seconds: f64) -> Option<NaiveDateTime> {
    DateTime::from_timestamp_micros((seconds * 1e6).round() as i64).map(|moment| moment.naive_utc())
}

/// The decimals of the second that a step needs, with their point.
fn fraction(moment: NaiveDateTime, step: f64) -> String {
    if step >= 1.0 {
        return String::new();
    }
    let decimals = (-step.log10() - 1e-9).ceil() as usize;
    moment.format("%.6f").to_string().chars().take(1 + decimals).collect()
}

/// Each says only what has changed since the one before.
fn short_ticks(low: f64, high: f64, step: f64) -> Vec<Tick> {
    let mut ticks = Vec::new();
    let mut last: Option<NaiveDateTime> = None;
    for at in multiples(low, high, step) {
        let Some(now) = moment(at) else { continue };
        let day = match last {
            Some(last) if last.date() == now.date() => "",
            Some(last) if last.year() == now.year() => "%-d %b ",
            _ => "%-d %b %Y ",
        };
        let time = if now.num_seconds_from_midnight() == 0 && step >= 1.0 {
            ""
        } else if step < 60.0 {
            "%H:%M:%S"
        } else {
            "%H:%M"
        };
        let text = format!("{}{}", now.format(format!("{day}{time}").trim()), fraction(now, step));
        ticks.push(Tick { at, text });
        last = Some(now);
    }
    ticks
}

fn month_ticks(low: f64, high: f64, months: f64) -> Vec<Tick> {
    let count = |seconds: f64| moment(seconds).map(|at| f64::from(at.year()) * 12.0 + f64::from(at.month0()));
    let Some((first, last)) = count(low).zip(count(high)) else { return Vec::new() };
    let format = if months < 12.0 { "%b %Y" } else { "%Y" };
    let ticks = multiples(first, last, months).filter_map(|count| {
        let day =
            NaiveDate::from_ymd_opt((count / 12.0).floor() as i32, count.rem_euclid(12.0) as u32 + 1, 1)?;
        let at = day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64;
        Some(Tick { at, text: day.format(format).to_string() })
    });
    ticks.filter(|tick| tick.at >= low).collect()
}

pub(super) fn ticks(low: f64, high: f64, max_count: f64) -> Vec<Tick> {
    let least = (high - low) / max_count;
    if least < 0.5 {
        return short_ticks(low, high, round_up(least.max(MICROSECOND)));
    }
    if let Some(step) = SHORT_STEPS.into_iter().find(|&step| step >= least) {
        return short_ticks(low, high, step);
    }
    let years = round_up((least / MONTH / 12.0).max(1.0));
    month_ticks(
        low,
        high,
        MONTH_STEPS.into_iter().find(|months| months * MONTH >= least).unwrap_or(12.0 * years),
    )
}
