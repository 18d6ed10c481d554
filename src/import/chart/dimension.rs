//! A column of a table as the values of an axis: numbers, dates or categories.

use std::collections::HashSet;

use crate::error::{Error, Result};
use crate::import::table::dates::Fault;
use crate::import::table::{ColumnType, Table, dates, has_no_value, number};
use crate::import::words::has_word;
use crate::scene::axis::{Axis, Scale, Unit};

const MAX_COORDINATE: f64 = 1e100;
const MAX_CATEGORIES: usize = 300;
/// A column of whole numbers in this range is taken for years.
const YEARS: std::ops::Range<f64> = 1500.0..2300.0;
/// Eight digits that happen to be a date are taken for one under such a heading, or in this many rows.
const DATE_WORDS: [&str; 6] = ["date", "day", "time", "datum", "fecha", "yyyymmdd"];
const MIN_COMPACT_DATES: usize = 6;

/// An axis with the value of each row.
pub(super) struct Dimension<'a> {
    pub axis: Axis,
    pub values: Vec<Option<f64>>,
    cells: Vec<&'a str>,
}

struct Reading {
    scale: Scale,
    unit: Option<Unit>,
    values: Vec<Option<f64>>,
}

/// The one sign that a column's numbers have. Shares and per cent, or two currencies, cannot share an axis.
fn unit(table: &Table, column: usize, values: &[Option<f64>]) -> Result<Option<Unit>> {
    let signed = table.cells(column).find_map(|cell| Some((cell, number::unit_sign(cell)?)));
    let Some((first, sign)) = signed else { return Ok(None) };
    for (row, cell) in table.cells(column).enumerate() {
        let differs = match number::unit_sign(cell) {
            Some(other) => other != sign,
            None => sign == '%' && values[row].is_some_and(|value| value != 0.0),
        };
        if differs {
            let name = &table.header()[column];
            return Err(
                table.error(row, format_args!("'{cell}' in column '{name}' is not in the unit of '{first}'"))
            );
        }
    }
    Ok(Some(if first.ends_with(sign) { Unit::After(sign) } else { Unit::Before(sign) }))
}

fn numbers(table: &Table, column: usize, mut values: Vec<Option<f64>>) -> Result<Reading> {
    let unit = unit(table, column, &values)?;
    if unit == Some(Unit::After('%')) {
        for value in values.iter_mut().flatten() {
            *value *= 100.0;
        }
    }
    let scale = if values.iter().flatten().any(|value| value.fract() != 0.0) {
        Scale::Linear
    } else if unit.is_none() && values.iter().flatten().all(|value| YEARS.contains(value)) {
        Scale::Years
    } else {
        Scale::Whole
    };
    Ok(Reading { scale, unit, values })
}

/// Those of the `stated` categories that occur, in that order, and then the others as they first appear.
fn categories(table: &Table, column: usize, stated: &[String]) -> Result<Reading> {
    let present: HashSet<&str> = table.cells(column).filter(|cell| !cell.is_empty()).collect();
    let mut names: Vec<String> =
        stated.iter().filter(|name| present.contains(name.as_str())).cloned().collect();
    let mut values = Vec::new();
    for cell in table.cells(column) {
        let position = names.iter().position(|name| name == cell).unwrap_or(names.len());
        if position == names.len() && !cell.is_empty() {
            names.push(cell.to_owned());
        }
        if names.len() > MAX_CATEGORIES {
            let name = &table.header()[column];
            let cause = format!(
                "the column '{name}' holds neither numbers nor dates, and more than {MAX_CATEGORIES} categories"
            );
            return Err(Error::file(&table.path, cause));
        }
        values.push((!cell.is_empty()).then_some(position as f64));
    }
    Ok(Reading { scale: Scale::Categories(names), unit: None, values })
}

fn date_error(table: &Table, column: usize, fault: &Fault) -> Error {
    let (row, cause) = match *fault {
        Fault::NoDate(row) => (row, "is not a date like the others, with a year of four digits"),
        Fault::DayOrMonth(row) => (row, "could have the day or the month first"),
    };
    let cell = table.cell(row, column);
    let name = &table.header()[column];
    table.error(row, format_args!("'{cell}' in column '{name}' {cause}; write dates like 2021-12-31"))
}

/// What most of a column's cells are, all must be.
fn reading(table: &Table, column: usize) -> Result<Reading> {
    let cells: Vec<Option<&str>> =
        table.cells(column).map(|cell| (!has_no_value(cell)).then_some(cell)).collect();
    let stated = table.column_type(column);
    if let ColumnType::Categories(names) = stated {
        return categories(table, column, names);
    }
    let count = cells.iter().flatten().count();
    let are_most =
        |test: fn(&str) -> bool| 2 * cells.iter().flatten().filter(|cell| test(cell)).count() >= count;
    let has_date_heading = has_word(&table.header()[column], &DATE_WORDS);
    let time = |values| Reading { scale: Scale::Time, unit: None, values };
    let as_numbers = table.numbers(column);
    let may_be_compact_dates =
        *stated != ColumnType::Numbers && (has_date_heading || count >= MIN_COMPACT_DATES);
    let may_be_dates = as_numbers.is_err() || may_be_compact_dates;
    match (dates::read_column(&cells), as_numbers) {
        (Ok(values), _) if count > 0 && may_be_dates => Ok(time(values)),
        (_, Ok(values)) => numbers(table, column, values),
        (Err(fault), _) if are_most(dates::looks_like_date) => Err(date_error(table, column, &fault)),
        (_, Err(error)) if are_most(starts_like_number) => Err(error),
        _ => categories(table, column, &[]),
    }
}

/// Also one with a unit that is not known, such as `12 kg`, whose place among categories would mislead.
fn starts_like_number(cell: &str) -> bool {
    let without_unit =
        cell.trim_end_matches(|c: char| !c.is_ascii_digit()).trim_start_matches(['<', '>', '~']);
    ['.', ',']
        .into_iter()
        .any(|mark| number::parse(cell, mark).or(number::parse(without_unit, mark)).is_some())
}

/// Shifts times from UTC to the clock of the first. Gives what the title must add, if some have another clock.
fn show_in_own_zone(table: &Table, column: usize, values: &mut [Option<f64>]) -> String {
    let mut offsets = table.cells(column).filter_map(dates::offset);
    let Some(first) = offsets.next() else { return String::new() };
    for (value, cell) in values.iter_mut().zip(table.cells(column)) {
        if let Some(value) = value
            && dates::offset(cell).is_some()
        {
            *value += f64::from(first.local_minus_utc());
        }
    }
    if offsets.all(|offset| offset == first) { String::new() } else { format!(" (UTC{first})") }
}

impl<'a> Dimension<'a> {
    pub fn read(table: &'a Table, column: usize, is_log: bool) -> Result<Self> {
        let Reading { mut scale, unit, mut values } = reading(table, column)?;
        let mut title = table.header()[column].clone();
        if scale == Scale::Time && *table.column_type(column) == ColumnType::Times {
            title += &show_in_own_zone(table, column, &mut values);
        }
        if is_log {
            if matches!(scale, Scale::Time | Scale::Categories(_)) {
                let cause =
                    format!("the column '{title}' holds dates or categories, which have no logarithmic axis");
                return Err(Error::file(&table.path, cause));
            }
            scale = Scale::Logarithmic;
        }
        Ok(Self { axis: Axis { title, scale, unit }, values, cells: table.cells(column).collect() })
    }

    /// For a column that must hold numbers.
    pub fn of_numbers(table: &'a Table, column: usize) -> Result<Self> {
        let Reading { scale, unit, values } = numbers(table, column, table.numbers(column)?)?;
        let axis = Axis { title: table.header()[column].clone(), scale, unit };
        Ok(Self { axis, values, cells: table.cells(column).collect() })
    }

    pub fn is_quantity(&self) -> bool {
        !matches!(self.axis.scale, Scale::Time | Scale::Years | Scale::Categories(_))
    }

    pub fn coordinate(&self, row: usize) -> Result<f64, String> {
        let value = self.values[row].ok_or_else(|| match self.cells[row] {
            "" => format!("'{}' has no value", self.axis.title),
            cell => format!("'{}' is {cell}", self.axis.title),
        })?;
        let is_log = self.axis.scale == Scale::Logarithmic;
        if is_log && value <= 0.0 {
            return Err(format!("{} has no place on a logarithmic axis", self.cells[row]));
        }
        if value.abs() > MAX_COORDINATE {
            return Err(format!("{value:e} is too large"));
        }
        Ok(if is_log { value.log10() } else { value })
    }
}
