//! A table as the points of a chart.

use std::path::Path;

use glam::DVec2;

use super::table::Table;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::options::ChartOptions;
use crate::scene::chart::{AreaKey, Axis, Chart, ColorKey, Point, Swatch};
use crate::scene::{MAX_PARTS, PartTable};

/// A column of numbers with more distinct values than this is shown as a ramp, not as groups.
const MAX_NUMBERED_GROUPS: usize = 10;
const MAX_RAMP_SWATCHES: f64 = 7.0;
const NO_VALUE_COLOR: Color = Color::rgb(0xbb_bb_bb);
const MAX_COORDINATE: f64 = 1e100;

struct Coloring {
    of_rows: Vec<Color>,
    swatches: Vec<Swatch>,
}

/// `groups` are the distinct `cells`, in order.
fn color_by_group(cells: &[&str], groups: &[&str]) -> Coloring {
    let of_rows = cells.iter().map(|cell| Color::nth(groups.partition_point(|group| group < cell))).collect();
    let swatches = groups.iter().enumerate().map(|(index, &group)| {
        let name = if group.is_empty() { "(blank)" } else { group };
        Swatch { name: name.to_owned(), color: Color::nth(index) }
    });
    Coloring { of_rows, swatches: swatches.collect() }
}

fn color_by_ramp(values: &[Option<f64>]) -> Coloring {
    let low = values.iter().flatten().copied().fold(f64::MAX, f64::min);
    let high = values.iter().flatten().copied().fold(f64::MIN, f64::max);
    let color_of = |value: f64| Color::ramp(((value - low) / (high - low)) as f32);
    let ticks = Axis { title: String::new(), is_log: false }.ticks(low, high, MAX_RAMP_SWATCHES);
    Coloring {
        of_rows: values.iter().map(|value| value.map_or(NO_VALUE_COLOR, color_of)).collect(),
        swatches: ticks
            .into_iter()
            .rev()
            .map(|tick| Swatch { name: tick.text, color: color_of(tick.at) })
            .collect(),
    }
}

fn coloring(table: &Table, column: usize) -> Coloring {
    let cells: Vec<&str> = (0..table.len()).map(|row| table.cell(row, column)).collect();
    let mut groups = cells.clone();
    groups.sort_unstable();
    groups.dedup();
    match table.numbers(column) {
        Ok(values) if groups.len() > MAX_NUMBERED_GROUPS => color_by_ramp(&values),
        _ => color_by_group(&cells, &groups),
    }
}

/// Which column of the table is what.
struct Columns {
    x: usize,
    y: usize,
    label: usize,
    area: Option<usize>,
    color: Option<usize>,
}

fn named_column(table: &Table, name: Option<&String>) -> Result<Option<usize>> {
    name.map(|name| table.column(&[name])).transpose()
}

fn has_varying_numbers(table: &Table, column: usize) -> bool {
    table.numbers(column).is_ok_and(|values| values.iter().any(|value| *value != values[0]))
}

impl Columns {
    /// An axis that is not named takes the next column of numbers, and the labels the first other column.
    fn find(table: &Table, options: &ChartOptions) -> Result<Self> {
        let mut all = 0..table.header().len();
        let mut numeric = all.clone().filter(|&column| has_varying_numbers(table, column));
        let mut axis = |name: Option<&String>| {
            let cause = "a chart needs two columns of numbers; name them with the setting `chart.x` and the setting `chart.y`";
            named_column(table, name)?
                .or_else(|| numeric.next())
                .ok_or_else(|| Error::file(&table.path, cause))
        };
        let x = axis(options.x.as_ref())?;
        let y = axis(options.y.as_ref())?;
        let label = named_column(table, options.label.as_ref())?;
        Ok(Self {
            x,
            y,
            label: label.or_else(|| all.find(|&column| !has_varying_numbers(table, column))).unwrap_or(0),
            area: named_column(table, options.area.as_ref())?,
            color: named_column(table, options.color.as_ref())?,
        })
    }
}

/// An axis with the value of each row.
struct Dimension {
    axis: Axis,
    values: Vec<Option<f64>>,
}

impl Dimension {
    fn read(table: &Table, column: usize, is_log: bool) -> Result<Self> {
        Ok(Self {
            axis: Axis { title: table.header()[column].clone(), is_log },
            values: table.numbers(column)?,
        })
    }

    fn coordinate(&self, row: usize) -> Result<f64, String> {
        let value = self.values[row].ok_or_else(|| format!("'{}' has no value", self.axis.title))?;
        if self.axis.is_log && value <= 0.0 {
            return Err(format!("{value} has no place on a logarithmic axis"));
        }
        if value.abs() > MAX_COORDINATE {
            return Err(format!("{value:e} is too large"));
        }
        Ok(if self.axis.is_log { value.log10() } else { value })
    }
}

struct Measures {
    x: Dimension,
    y: Dimension,
    areas: Vec<Option<f64>>,
    largest_area: f64,
}

impl Measures {
    fn read(table: &Table, columns: &Columns, options: &ChartOptions) -> Result<Self> {
        let x = Dimension::read(table, columns.x, options.log_x)?;
        let y = Dimension::read(table, columns.y, options.log_y)?;
        let areas = match columns.area {
            Some(column) => table.numbers(column)?,
            None => vec![Some(1.0); table.len()],
        };
        let largest_area = areas.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        Ok(Self { x, y, areas, largest_area })
    }

    fn point(&self, row: usize) -> Result<Point, String> {
        let area = self.areas[row].filter(|&area| area >= 0.0).ok_or("its area is missing or negative")?;
        let at = DVec2::new(self.x.coordinate(row)?, self.y.coordinate(row)?);
        Ok(Point { at, area: area / self.largest_area })
    }
}

impl Reader {
    pub fn chart(&mut self, path: &Path, options: &ChartOptions) -> Result<(Chart, PartTable)> {
        let named = [&options.x, &options.y, &options.label, &options.area, &options.color];
        let wanted: Vec<&str> = named.into_iter().flatten().map(String::as_str).collect();
        let table = self.table(path, &wanted)?;
        if table.len() > MAX_PARTS {
            let cause = format!("a chart takes at most {MAX_PARTS} rows, and this has {}", table.len());
            return Err(Error::file(path, cause));
        }
        let columns = Columns::find(&table, options)?;
        let measures = Measures::read(&table, &columns, options)?;
        let mut part_table = PartTable::of_names((0..table.len()).map(|row| table.cell(row, columns.label)));
        let mut points = Vec::new();
        for (row, entry) in part_table.entries.iter_mut().enumerate() {
            let point = measures.point(row);
            if let Err(cause) = &point {
                self.warnings.add(table.error(row, format_args!("'{}' is not drawn: {cause}", entry.name)));
                entry.hidden = true;
            }
            points.push(point.ok());
        }
        if points.iter().all(Option::is_none) {
            return Err(Error::file(path, "no row has numbers that can be drawn in those columns"));
        }
        let key = columns.color.map(|column| {
            let coloring = coloring(&table, column);
            for (entry, color) in part_table.entries.iter_mut().zip(coloring.of_rows) {
                entry.color = Some(color);
            }
            ColorKey { title: table.header()[column].clone(), swatches: coloring.swatches }
        });
        let area = columns
            .area
            .map(|column| AreaKey { title: table.header()[column].clone(), largest: measures.largest_area });
        Ok((Chart { points, axes: [measures.x.axis, measures.y.axis], area, key }, part_table))
    }
}
