//! A table of points, with their coordinates in two columns.

use std::path::Path;

use glam::DVec2;
use mixlabel_core::geometry::Shape;

use super::RawLayer;
use super::coordinates::degrees;
use crate::error::{Error, Result};
use crate::import::table::{Table, has_no_value};
use crate::import::words::{has_word, is_total};
use crate::io::Reader;
use crate::options::MapOptions;

/// How the column of one coordinate is found.
struct Coordinate {
    letter: &'static str,
    /// Its usual names as an angle, and as a distance.
    angle_names: &'static [&'static str],
    distance_name: &'static str,
    setting: &'static str,
}

const X: Coordinate = Coordinate {
    letter: "x",
    angle_names: &["lon", "lng", "long", "longitude"],
    distance_name: "easting",
    setting: "the setting `map.x`",
};
const Y: Coordinate = Coordinate {
    letter: "y",
    angle_names: &["lat", "latitude"],
    distance_name: "northing",
    setting: "the setting `map.y`",
};

impl Coordinate {
    fn names(&self) -> Vec<&'static str> {
        [&[self.letter], self.angle_names, &[self.distance_name]].concat()
    }

    /// The column that is given, or has a usual name, or is the only one with such a word in its name.
    fn column(&self, table: &Table, given: Option<&str>) -> Result<usize> {
        let names = self.names();
        if let Some(given) = given {
            // Another table of the map may be the one that is meant.
            return table.column(&[&[given], &names[..]].concat());
        }
        let columns = 0..table.header().len();
        let alike: Vec<usize> = columns.filter(|&column| has_word(&table.header()[column], &names)).collect();
        if let (None, &[only]) = (table.find(&names), &alike[..]) {
            return Ok(only);
        }
        table
            .column(&names)
            .map_err(|error| Error::Invalid(format!("{error}; choose one with {}", self.setting)))
    }

    fn values(&self, table: &Table, column: usize) -> Result<Vec<Option<f64>>> {
        let cells = || table.cells(column);
        let is_angle = has_word(&table.header()[column], self.angle_names)
            || cells().any(|cell| cell.contains('°') || cell.ends_with(['N', 'S', 'E', 'W']));
        if is_angle {
            let angles =
                cells().map(|cell| if has_no_value(cell) { Some(None) } else { degrees(cell).map(Some) });
            if let Some(angles) = angles.collect() {
                return Ok(angles);
            }
        }
        table.numbers(column)
    }
}

pub(in crate::import) fn read(reader: &mut Reader, path: &Path, options: &MapOptions) -> Result<RawLayer> {
    let given = [options.x.as_deref(), options.y.as_deref()];
    let wanted: Vec<&str> = given.into_iter().flatten().chain(X.names()).chain(Y.names()).collect();
    let table = reader.table(path, &wanted)?;
    let xs = X.values(&table, X.column(&table, options.x.as_deref())?)?;
    let ys = Y.values(&table, Y.column(&table, options.y.as_deref())?)?;
    for name in given.into_iter().flatten().filter(|name| table.find(&[name]).is_none()) {
        reader.warnings.about(path, format_args!("there is no column '{name}', so the usual one is taken"));
    }
    let last = table.len().saturating_sub(1);
    if xs.get(last).is_some_and(Option::is_some) && is_total(table.cell(last, 0)) {
        reader.warnings.add(table.total_warning(last, table.cell(last, 0)));
    }
    let shapes = xs.into_iter().zip(ys).map(|(x, y)| Some(Shape::Points(vec![DVec2::new(x?, y?)]))).collect();
    let rows: Vec<Vec<String>> = (0..table.len())
        .map(|row| (0..table.header().len()).map(|column| table.cell(row, column).to_owned()).collect())
        .collect();
    Ok(RawLayer {
        fields: table.header().to_vec(),
        rows,
        shapes,
        has_decimal_commas: table.usual_mark() == Some(','),
        ..RawLayer::default()
    })
}
