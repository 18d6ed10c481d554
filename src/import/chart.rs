//! A table as the points of a chart.

use std::path::Path;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::Reader;
use super::table::Table;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::scene::chart::{Axis, Chart, Point};
use crate::scene::{MOST_PARTS, Roster};

/// A column of numbers with more distinct values than this is shown as a ramp, not as groups.
const MOST_NUMBERED_GROUPS: usize = 10;

/// Which column is what. The viewer guesses `x`, `y` and `label` where they are not given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct ChartOptions {
    pub x: Option<String>,
    pub y: Option<String>,
    pub label: Option<String>,
    pub area: Option<String>,
    pub color: Option<String>,
    pub log_x: bool,
    pub log_y: bool,
}

/// The colour of each row, and the entries of the legend.
fn colors(table: &Table, column: usize) -> (Vec<Color>, Vec<(String, Color)>) {
    let cells = || (0..table.len()).map(|row| table.cell(row, column));
    let groups: Vec<&str> = cells().collect::<std::collections::BTreeSet<_>>().into_iter().collect();
    let Some(values) = table.numbers(column).ok().filter(|_| groups.len() > MOST_NUMBERED_GROUPS) else {
        let color = |cell: &str| Color::nth(groups.partition_point(|group| *group < cell));
        let entry =
            |group: &&str| (if group.is_empty() { "(blank)" } else { group }.to_owned(), color(group));
        return (cells().map(color).collect(), groups.iter().map(entry).collect());
    };
    let (low, high) = values
        .iter()
        .flatten()
        .fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
    let color = |value: f64| Color::ramp(((value - low) / (high - low)) as f32);
    let ticks = Axis { title: String::new(), is_log: false }.ticks(low, high, 7.0);
    let rows = values.iter().map(|value| value.map_or(Color::rgb(0xbb_bb_bb), color));
    (rows.collect(), ticks.into_iter().rev().map(|(value, text)| (text, color(value))).collect())
}

impl Reader {
    pub fn chart(&mut self, path: &Path, options: &ChartOptions) -> Result<(Chart, Roster)> {
        let given = [&options.x, &options.y, &options.label, &options.area, &options.color];
        let table = self.table(path, &given.into_iter().flatten().map(String::as_str).collect::<Vec<_>>())?;
        if table.len() > MOST_PARTS {
            return Err(Error::file(
                path,
                format_args!("a chart takes at most {MOST_PARTS} rows, and this has {}", table.len()),
            ));
        }
        let [x, y, label, area, color] =
            given.map(|name| name.as_ref().map(|name| table.column(&[name])).transpose());
        let varies = |column: &usize| {
            table.numbers(*column).is_ok_and(|values| values.iter().any(|value| *value != values[0]))
        };
        let mut numeric = (0..table.header().len()).filter(varies);
        let too_few =
            || Error::file(path, "a chart needs two columns of numbers; name them with --x and --y");
        let columns = [
            x?.or_else(|| numeric.next()).ok_or_else(too_few)?,
            y?.or_else(|| numeric.next()).ok_or_else(too_few)?,
        ];
        let label = label?.or_else(|| (0..table.header().len()).find(|column| !varies(column))).unwrap_or(0);
        let (area, color, logs) = (area?, color?, [options.log_x, options.log_y]);

        let (xs, ys) = (table.numbers(columns[0])?, table.numbers(columns[1])?);
        let areas = area.map_or_else(|| Ok(vec![Some(1.0); table.len()]), |column| table.numbers(column))?;
        let largest = areas.iter().flatten().fold(f64::MIN_POSITIVE, |most, &area| most.max(area));
        let point = |row: usize| {
            let place = |value: Option<f64>, axis: usize| match value {
                None => Err(format!("'{}' has no value", table.header()[columns[axis]])),
                Some(value) if logs[axis] && value <= 0.0 => {
                    Err(format!("{value} has no place on a logarithmic axis"))
                }
                Some(value) if value.abs() > 1e100 => Err(format!("{value:e} is too large")),
                Some(value) => Ok(if logs[axis] { value.log10() } else { value }),
            };
            let area =
                areas[row].filter(|&area| area >= 0.0).ok_or("its area is missing or negative")? / largest;
            Ok::<_, String>(Point { at: DVec2::new(place(xs[row], 0)?, place(ys[row], 1)?), area })
        };
        let mut roster = Roster::of_names((0..table.len()).map(|row| table.cell(row, label)));
        let mut points = Vec::new();
        for (row, entry) in roster.entries.iter_mut().enumerate() {
            let warn = |cause: &String| {
                self.warnings.add(table.error(row, format_args!("'{}' is not drawn: {cause}", entry.name)));
            };
            entry.hidden = points.push_mut(point(row).inspect_err(warn).ok()).is_none();
        }
        if points.iter().all(Option::is_none) {
            return Err(Error::file(path, "no row has numbers that can be drawn in those columns"));
        }
        let title = |column: usize| table.header()[column].clone();
        let key = color.map(|column| {
            let (rows, entries) = colors(&table, column);
            roster.entries.iter_mut().zip(rows).for_each(|(entry, color)| entry.color = Some(color));
            (title(column), entries)
        });
        let axes = [0, 1].map(|axis| Axis { title: title(columns[axis]), is_log: logs[axis] });
        Ok((Chart { points, axes, area: area.map(|column| (title(column), largest)), key }, roster))
    }
}
