//! A table of points, with their coordinates in two columns.

use std::path::Path;

use glam::DVec2;

use super::RawLayer;
use crate::error::Result;
use crate::geometry::Shape;
use crate::import::number;
use crate::io::Reader;

const X_NAMES: &[&str] = &["x", "lon", "lng", "long", "longitude", "easting"];
const Y_NAMES: &[&str] = &["y", "lat", "latitude", "northing"];
/// The decimal mark of the other columns is told by this many rows.
const SAMPLE_ROWS: usize = 100;

pub(in crate::import) fn read(reader: &mut Reader, path: &Path) -> Result<RawLayer> {
    let table = reader.table(path, &[X_NAMES, Y_NAMES].concat())?;
    let xs = table.numbers(table.column(X_NAMES)?)?;
    let ys = table.numbers(table.column(Y_NAMES)?)?;
    let shapes = xs.into_iter().zip(ys).map(|(x, y)| Some(Shape::Points(vec![DVec2::new(x?, y?)]))).collect();
    let rows: Vec<Vec<String>> = (0..table.len())
        .map(|row| (0..table.header().len()).map(|column| table.cell(row, column).to_owned()).collect())
        .collect();
    let mark = rows.iter().take(SAMPLE_ROWS).flatten().find_map(|cell| number::proven_mark(cell));
    Ok(RawLayer {
        fields: table.header().to_vec(),
        rows,
        shapes,
        has_decimal_commas: mark == Some(','),
        ..RawLayer::default()
    })
}
