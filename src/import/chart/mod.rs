//! A table as the points of a chart.

mod coloring;
mod dimension;
mod rows;

use std::path::Path;

use glam::DVec2;

use self::dimension::Dimension;
use super::table::{ColumnType, Table};
use crate::analysis::MAX_PARTS;
use crate::error::{Error, Result, Warnings};
use crate::io::Reader;
use crate::options::ChartOptions;
use crate::scene::chart::{AreaKey, Chart, ColorKey, NamelessPoint, Point};
use crate::scene::{PartEntry, PartTable};

/// Of the rows that cannot be drawn, this many are named and the rest counted.
const MAX_ROWS_NAMED: usize = 5;
/// In a large table, the last id stands for all the rows without a name.
const MAX_NAMED: usize = MAX_PARTS - 1;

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
    let are_categories = matches!(table.column_type(column), ColumnType::Categories(_));
    !are_categories
        && table.numbers(column).is_ok_and(|values| values.iter().any(|value| *value != values[0]))
}

impl Columns {
    /// An axis that is not named takes the next column of numbers, and the labels the first other column.
    fn find(table: &Table, options: &ChartOptions) -> Result<Self> {
        let named_x = named_column(table, options.x.as_ref())?;
        let named_y = named_column(table, options.y.as_ref())?;
        let mut free =
            (0..table.header().len()).filter(|&column| ![named_x, named_y].contains(&Some(column)));
        let mut numeric = free.clone().filter(|&column| has_varying_numbers(table, column));
        let mut axis = |named: Option<usize>| {
            let cause = "a chart needs two columns of numbers; name them with the setting `chart.x` and the setting `chart.y`";
            named.or_else(|| numeric.next()).ok_or_else(|| Error::file(&table.path, cause))
        };
        let label = named_column(table, options.label.as_ref())?;
        Ok(Self {
            x: axis(named_x)?,
            y: axis(named_y)?,
            label: label.or_else(|| free.find(|&column| !has_varying_numbers(table, column))).unwrap_or(0),
            area: named_column(table, options.area.as_ref())?,
            color: named_column(table, options.color.as_ref())?,
        })
    }
}

struct Measures<'a> {
    x: Dimension<'a>,
    y: Dimension<'a>,
    area: Option<Dimension<'a>>,
    largest_area: f64,
}

impl<'a> Measures<'a> {
    fn read(table: &'a Table, columns: &Columns, options: &ChartOptions) -> Result<Self> {
        let x = Dimension::read(table, columns.x, options.log_x)?;
        let y = Dimension::read(table, columns.y, options.log_y)?;
        let area = columns.area.map(|column| Dimension::of_numbers(table, column)).transpose()?;
        let areas = area.iter().flat_map(|area| area.values.iter().flatten().copied());
        let largest_area = areas.fold(f64::MIN_POSITIVE, f64::max);
        Ok(Self { x, y, area, largest_area })
    }

    fn point(&self, row: usize) -> Result<Point, String> {
        let area = self.area.as_ref().map_or(Some(1.0), |area| Some(area.values[row]? / self.largest_area));
        let area = area.filter(|&area| area >= 0.0).ok_or("its area is missing or negative")?;
        Ok(Point { at: DVec2::new(self.x.coordinate(row)?, self.y.coordinate(row)?), area })
    }

    /// Hides the rows that have no point.
    fn points(
        &self,
        table: &Table,
        entries: &mut [PartEntry],
        warnings: &mut Warnings,
    ) -> Vec<Option<Point>> {
        let mut points = Vec::new();
        let mut missing = 0;
        for (row, entry) in entries.iter_mut().enumerate() {
            let point = self.point(row);
            if let Err(cause) = &point {
                entry.hidden = true;
                missing += 1;
                if missing <= MAX_ROWS_NAMED {
                    warnings.add(table.error(row, format_args!("'{}' is not drawn: {cause}", entry.name)));
                }
            }
            points.push(point.ok());
        }
        if missing > MAX_ROWS_NAMED {
            warnings.about(&table.path, format_args!("{} more rows are not drawn", missing - MAX_ROWS_NAMED));
        }
        points
    }
}

/// Numbers the rows that have a text. The others become nameless points, which share one more entry.
fn number_named_rows(chart: &mut Chart, rows: PartTable) -> PartTable {
    let mut named = Vec::new();
    for (entry, point) in rows.entries.into_iter().zip(std::mem::take(&mut chart.points)) {
        if entry.wants_label() {
            let id = named.len() as u32 + 1;
            named.push(PartEntry { id, label_key: id, ..entry });
            chart.points.push(point);
        } else {
            chart.nameless.extend(point.map(|point| NamelessPoint { point, color: entry.color }));
        }
    }
    named.push(PartEntry {
        text: String::new(),
        ..PartEntry::new(named.len() as u32 + 1, "rows without a name")
    });
    chart.points.push(None);
    PartTable::new(named)
}

impl Reader {
    pub fn chart(&mut self, path: &Path, options: &ChartOptions) -> Result<(Chart, PartTable)> {
        let named = [&options.x, &options.y, &options.label, &options.area, &options.color];
        let wanted: Vec<&str> = named.into_iter().flatten().map(String::as_str).collect();
        let table = self.table(path, &wanted)?;

        let columns = Columns::find(&table, options)?;
        let measures = Measures::read(&table, &columns, options)?;
        let mut part_table = rows::part_table(&table, columns.label, &mut self.warnings);
        let named = part_table.entries.iter().filter(|entry| entry.wants_label()).count();
        if table.len() > MAX_PARTS && named > MAX_NAMED {
            let cause = format!(
                "a chart takes at most {MAX_NAMED} rows with a name, and this has {named}; empty the cells of those that need no label"
            );
            return Err(Error::file(path, cause));
        }
        let points = measures.points(&table, &mut part_table.entries, &mut self.warnings);
        if points.iter().all(Option::is_none) {
            return Err(Error::file(path, "no row has numbers that can be drawn in those columns"));
        }
        let dimensions: Vec<&Dimension> =
            [&measures.x, &measures.y].into_iter().chain(&measures.area).collect();
        rows::warn_of_totals(&table, &part_table.entries, &dimensions, &mut self.warnings);
        let key = columns.color.map(|column| {
            let coloring = coloring::coloring(&table, column);
            for (entry, color) in part_table.entries.iter_mut().zip(coloring.of_rows) {
                entry.color = Some(color);
            }
            ColorKey { title: table.header()[column].clone(), swatches: coloring.swatches }
        });
        let area = measures.area.map(|area| AreaKey { axis: area.axis, largest: measures.largest_area });
        let mut chart =
            Chart { points, nameless: Vec::new(), axes: [measures.x.axis, measures.y.axis], area, key };
        if table.len() > MAX_PARTS {
            part_table = number_named_rows(&mut chart, part_table);
        }
        Ok((chart, part_table))
    }
}
