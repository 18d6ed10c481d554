//! ESRI Shapefiles: the shapes, their `.dbf` table, `.cpg` code page and `.prj` coordinate system.
//! Every count is checked against the bytes that are there before anything is allocated.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use glam::DVec2;

use super::RawLayer;
use super::crs::Crs;
use super::dbase::DbaseTable;
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::io::{Reader, encoding_of, locate, stem, windows_code_page};

const FILE_MARK: [u8; 4] = [0, 0, 0x27, 0x0a];
const FILE_LENGTH_AT: usize = 24;
const FILE_HEADER_BYTES: usize = 100;
const RECORD_LENGTH_AT: usize = 4;
const RECORD_HEADER_BYTES: usize = 8;
const INTEGER_BYTES: usize = 4;
/// In a record of several points, its counts follow its kind and its bounding box.
const COUNTS_AT: usize = 36;

/// The kinds of shape. With heights 10 is added, and with measures 20.
const POINT: usize = 1;
const POLYLINE: usize = 3;
const POLYGON: usize = 5;
const MULTIPOINT: usize = 8;
const MULTIPATCH: usize = 31;

fn integer(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// Lengths are big-endian, in 16-bit words.
fn length(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize * 2)
}

fn points(bytes: &[u8], at: usize, count: usize) -> Option<Vec<DVec2>> {
    let numbers = bytes.get(at..)?.as_chunks::<8>().0.get(..2 * count)?;
    Some(
        numbers
            .as_chunks()
            .0
            .iter()
            .map(|&[x, y]| DVec2::new(f64::from_le_bytes(x), f64::from_le_bytes(y)))
            .collect(),
    )
}

/// The lines of a polyline, or the rings of a polygon.
fn parts(record: &[u8]) -> Option<Vec<Vec<DVec2>>> {
    const STARTS_AT: usize = COUNTS_AT + 2 * INTEGER_BYTES;
    let part_count = integer(record, COUNTS_AT)?;
    let point_count = integer(record, COUNTS_AT + INTEGER_BYTES)?;
    let all_points = points(record, STARTS_AT + INTEGER_BYTES * part_count, point_count)?;
    let mut starts = (0..part_count)
        .map(|part| integer(record, STARTS_AT + INTEGER_BYTES * part))
        .collect::<Option<Vec<_>>>()?;
    starts.push(point_count);
    starts.windows(2).map(|range| Some(all_points.get(range[0]..range[1])?.to_vec())).collect()
}

/// Heights and measures follow the points, and are ignored.
fn shape(record: &[u8]) -> Option<Shape<DVec2>> {
    let kind = integer(record, 0).filter(|&kind| kind < MULTIPATCH)?;
    match kind % 10 {
        POINT => points(record, INTEGER_BYTES, 1).map(Shape::Points),
        MULTIPOINT => {
            points(record, COUNTS_AT + INTEGER_BYTES, integer(record, COUNTS_AT)?).map(Shape::Points)
        }
        POLYLINE => parts(record).map(Shape::Lines),
        POLYGON => parts(record).map(Shape::Area),
        _ => None,
    }
}

fn shapes(bytes: &[u8]) -> Option<Vec<Option<Shape<DVec2>>>> {
    if !bytes.starts_with(&FILE_MARK) {
        return None;
    }
    let mut rest = bytes.get(FILE_HEADER_BYTES..length(bytes, FILE_LENGTH_AT)?)?;
    let mut shapes = Vec::new();
    while !rest.is_empty() {
        let header = rest.split_off(..RECORD_HEADER_BYTES)?;
        shapes.push(shape(rest.split_off(..length(header, RECORD_LENGTH_AT)?)?));
    }
    Some(shapes)
}

/// A `.cpg` file holds a name like `UTF-8`, or a number like `1252` or `88591`.
fn code_page(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().trim_start_matches("ANSI").trim();
    if let Some(part) = name.strip_prefix("8859") {
        return Encoding::for_label(format!("iso-8859-{}", part.trim_start_matches('-')).as_bytes());
    }
    Encoding::for_label(name.as_bytes()).or_else(|| windows_code_page(name))
}

/// The file with the same name and another extension.
fn companion(path: &Path, extension: &str) -> Result<PathBuf, String> {
    locate(path, &format!("{}.{extension}", stem(path)))
}

fn companion_text(reader: &mut Reader, path: &Path, extension: &str) -> Option<String> {
    reader.text(&companion(path, extension).ok()?).ok()
}

fn table_encoding(reader: &mut Reader, table_path: &Path, table: &DbaseTable) -> &'static Encoding {
    if let Some(declared) = companion_text(reader, table_path, "cpg").and_then(|name| code_page(&name)) {
        return declared;
    }
    let guess = encoding_of(&table.sample());
    if guess != encoding_rs::UTF_8 {
        reader.warnings.about(
            table_path,
            format_args!("no .cpg file names its encoding, so it was read as {}", guess.name()),
        );
    }
    guess
}

fn texts(cells: &[&[u8]], encoding: &'static Encoding) -> Vec<String> {
    cells
        .iter()
        .map(|cell| encoding.decode_without_bom_handling(cell).0.trim_end_matches('\0').to_owned())
        .collect()
}

pub(in crate::import) fn read(reader: &mut Reader, path: &Path) -> Result<RawLayer> {
    let mut shapes = shapes(&reader.bytes(path)?)
        .ok_or_else(|| Error::file(path, "the file is truncated, damaged or not a Shapefile"))?;
    let table_path =
        companion(path, "dbf").map_err(|cause| Error::file(path, format_args!("its table {cause}")))?;
    let bytes = reader.bytes(&table_path)?;
    let Some(table) = DbaseTable::parse(&bytes).filter(|table| table.rows.len() == shapes.len()) else {
        return Err(Error::file(
            &table_path,
            "the table is truncated or damaged, or has not one row for each shape",
        ));
    };
    for (shape, row) in shapes.iter_mut().zip(&table.rows) {
        let is_deleted = row.len() < table.field_names.len();
        if is_deleted {
            *shape = None;
        }
    }
    let encoding = table_encoding(reader, &table_path, &table);
    Ok(RawLayer {
        crs: companion_text(reader, path, "prj").map(|wkt| Crs::from_wkt(&wkt)),
        fields: texts(&table.field_names, encoding),
        rows: table.rows.iter().map(|row| texts(row, encoding)).collect(),
        shapes,
        ..RawLayer::default()
    })
}
