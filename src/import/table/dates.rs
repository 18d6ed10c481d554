//! Dates and times in a table.

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime};

/// Ways of writing a day. A column keeps to one.
const DAY_FORMATS: [&str; 13] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d-%m-%Y",
    "%m-%d-%Y",
    "%d %B %Y",
    "%d-%B-%Y",
    "%B %d, %Y",
    "%B %d %Y",
    COMPACT,
];
const COMPACT: &str = "%Y%m%d";
const MONTH_FORMATS: [&str; 3] = ["%Y-%m", "%m/%Y", "%B %Y"];
const TIME_FORMATS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
/// A year of fewer digits could be any, and eight digits are a date only in these years.
const YEARS: std::ops::Range<i32> = 1000..10_000;
const COMPACT_YEARS: std::ops::Range<i32> = 1800..2200;

fn moment(cell: &str, format: &str) -> Option<NaiveDateTime> {
    if MONTH_FORMATS.contains(&format) {
        return NaiveDate::parse_from_str(&format!("1|{cell}"), &format!("%d|{format}")).ok().map(Into::into);
    }
    let (day, rest) = NaiveDate::parse_and_remainder(cell, format).ok()?;
    if format == COMPACT && (cell.len() != "20001231".len() || !COMPACT_YEARS.contains(&day.year())) {
        return None;
    }
    if rest.is_empty() {
        return Some(day.into());
    }
    // Times with offsets are brought to UTC.
    if let Ok(exact) = DateTime::parse_from_rfc3339(cell) {
        return Some(exact.naive_utc());
    }
    let time = rest.strip_prefix([' ', 'T'])?.trim_end_matches("UTC").trim();
    TIME_FORMATS
        .iter()
        .find_map(|format| NaiveTime::parse_from_str(time, format).ok())
        .map(|time| day.and_time(time))
}

/// Since the start of 1970.
fn seconds(cell: &str, format: &str) -> Option<f64> {
    let moment = moment(cell, format).filter(|moment| YEARS.contains(&moment.year()))?;
    Some(moment.and_utc().timestamp_micros() as f64 / 1e6)
}

fn formats() -> impl Iterator<Item = &'static str> {
    DAY_FORMATS.into_iter().chain(MONTH_FORMATS)
}

/// How far the clock of a cell's time is ahead of UTC, if the cell says.
pub(crate) fn offset(cell: &str) -> Option<FixedOffset> {
    DateTime::parse_from_rfc3339(cell).ok().map(|time| *time.offset())
}

/// Whether a cell is made like a date, even one that cannot be read.
pub(crate) fn looks_like_date(cell: &str) -> bool {
    let numbers: Vec<&str> = cell.split(['-', '/', '.']).collect();
    let is_three_numbers = numbers.len() == 3 && numbers.iter().all(|number| number.parse::<u16>().is_ok());
    is_three_numbers || formats().any(|format| format != COMPACT && seconds(cell, format).is_some())
}

/// Why a column is no column of dates. Each has the row at fault.
#[derive(Debug, PartialEq)]
pub(crate) enum Fault {
    NoDate(usize),
    DayOrMonth(usize),
}

/// Each cell in seconds since the start of 1970. Cells that are `None` stay so.
pub(crate) fn read_column(cells: &[Option<&str>]) -> Result<Vec<Option<f64>>, Fault> {
    let mut reading: Option<Vec<Option<f64>>> = None;
    let mut farthest = 0;
    for format in formats() {
        let read =
            cells.iter().map_while(|cell| cell.map_or(Some(None), |cell| seconds(cell, format).map(Some)));
        let values: Vec<Option<f64>> = read.collect();
        farthest = farthest.max(values.len());
        if values.len() < cells.len() {
            continue;
        }
        if let Some(row) =
            reading.as_ref().and_then(|other| other.iter().zip(&values).position(|(a, b)| a != b))
        {
            return Err(Fault::DayOrMonth(row));
        }
        reading = Some(values);
    }
    reading.ok_or(Fault::NoDate(farthest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_writing_a_day_gives_that_day_and_doubt_gives_none() {
        let noon = 86_400.0 * 14.5;
        for cell in ["1970-01-15", "15.01.1970", "1/15/1970", "15 Jan 1970", "January 15, 1970", "19700115"] {
            assert_eq!(read_column(&[Some(cell), None]), Ok(vec![Some(86_400.0 * 14.0), None]), "{cell}");
        }
        for cell in ["1970-01-15 12:00", "1970-01-15T14:00:00+02:00", "1/15/1970 12:00 PM"] {
            assert_eq!(read_column(&[Some(cell)]), Ok(vec![Some(noon)]), "{cell}");
        }
        assert_eq!(read_column(&[Some("1970-02")]), Ok(vec![Some(86_400.0 * 31.0)]));
        assert_eq!(read_column(&[Some("1/1/2021"), Some("3/4/2021")]), Err(Fault::DayOrMonth(1)));
        assert_eq!(read_column(&[Some("2021-01-01"), Some("2021-02-30")]), Err(Fault::NoDate(1)));
        for cell in ["1/15/21", "31889923", "2021111", "2021"] {
            assert_eq!(read_column(&[Some(cell)]), Err(Fault::NoDate(0)), "{cell}");
        }
    }
}
