//! ESRI Shapefiles: the shapes, their `.dbf` table, `.cpg` code page and `.prj` coordinate system.
//! Every count is checked against the bytes that are there before anything is allocated.

use std::path::Path;

use encoding_rs::Encoding;
use glam::DVec2;

use super::{Crs, Source};
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::import::files::locate;
use crate::import::{Reader, decode, stem};

fn count(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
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

/// Heights and measures follow the points, and are ignored.
fn shape(record: &[u8]) -> Option<Shape<DVec2>> {
    let parts = || {
        let (parts, total) = (count(record, 36)?, count(record, 40)?);
        let all = points(record, 44 + 4 * parts, total)?;
        let start = |part: usize| if part < parts { count(record, 44 + 4 * part) } else { Some(total) };
        (0..parts)
            .map(|part| Some(all.get(start(part)?..start(part + 1)?)?.to_vec()))
            .collect::<Option<Vec<_>>>()
    };
    match count(record, 0)? {
        1 | 11 | 21 => points(record, 4, 1).map(Shape::Points),
        8 | 18 | 28 => points(record, 40, count(record, 36)?).map(Shape::Points),
        3 | 13 | 23 => parts().map(Shape::Lines),
        5 | 15 | 25 => parts().map(Shape::Area),
        _ => None,
    }
}

fn shapes(bytes: &[u8]) -> Option<Vec<Option<Shape<DVec2>>>> {
    // Lengths are big-endian, in 16-bit words.
    let length = |bytes: &[u8], at: usize| Some((count(bytes, at)? as u32).swap_bytes() as usize * 2);
    let (mut rest, mut shapes) =
        (bytes.get(100..length(bytes, 24)?).filter(|_| bytes.starts_with(&[0, 0, 0x27, 0x0a]))?, Vec::new());
    while !rest.is_empty() {
        let (record, later) = rest.get(8..)?.split_at_checked(length(rest, 4)?)?;
        shapes.push(shape(record));
        rest = later;
    }
    Some(shapes)
}

/// The rows of a dBASE table, the field names first, as bytes. A deleted row is empty.
fn table(bytes: &[u8]) -> Option<Vec<Vec<&[u8]>>> {
    let (rows, sizes) = (count(bytes, 4)?, count(bytes, 8)?);
    let (header, width) = (sizes & 0xffff, (sizes >> 16).max(1));
    let fields: Vec<&[u8; 32]> =
        bytes.get(32..header)?.as_chunks().0.iter().take_while(|field| field[0] != 0x0d).collect();
    let mut table =
        vec![fields.iter().map(|field| field[..11].split(|&byte| byte == 0).next()).collect::<Option<_>>()?];
    for record in bytes.get(header..header + rows * width)?.chunks_exact(width) {
        let mut rest = &record[1..];
        let cells = fields.iter().filter(|_| record[0] != b'*').map(|field| {
            let cell = rest.split_off(..usize::from(field[16]).max(1))?.trim_ascii();
            // Numbers are padded with zeros after the point.
            let padding = if b"NF".contains(&field[11])
                && cell.contains(&b'.')
                && cell.iter().all(|byte| b"-.0123456789".contains(byte))
            {
                cell.iter().rev().take_while(|&&byte| byte == b'0').count()
            } else {
                0
            };
            let cell = &cell[..cell.len() - padding];
            Some(cell.strip_suffix(b".").filter(|_| padding > 0).unwrap_or(cell))
        });
        table.push(cells.collect::<Option<_>>()?);
    }
    Some(table)
}

fn code_page(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().trim_start_matches("ANSI").trim();
    let numbered = match name {
        "65001" => "utf-8".into(),
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        _ => name
            .strip_prefix("8859")
            .map_or_else(|| format!("cp{name}"), |part| format!("iso-8859-{}", part.trim_start_matches('-'))),
    };
    Encoding::for_label(name.as_bytes()).or_else(|| Encoding::for_label(numbered.as_bytes()))
}

pub(super) fn read(reader: &mut Reader, path: &Path) -> Result<Source> {
    let beside = |extension: &str| locate(path, &format!("{}.{extension}", stem(path)));
    let shapes = shapes(&reader.bytes(path)?)
        .ok_or_else(|| Error::file(path, "the file is truncated, damaged or not a Shapefile"))?;
    let dbf = beside("dbf").map_err(|cause| Error::file(path, format_args!("its table {cause}")))?;
    let bytes = reader.bytes(&dbf)?;
    let cells = table(&bytes).filter(|rows| rows.len() == shapes.len() + 1);
    let cells = cells.ok_or_else(|| {
        Error::file(&dbf, "the table is truncated or damaged, or has not one row for each shape")
    })?;
    let declared = beside("cpg").ok().and_then(|cpg| code_page(&reader.text(&cpg).ok()?));
    let encoding = declared.unwrap_or_else(|| {
        let guess = decode::encoding_of(
            &cells.iter().flatten().filter(|cell| !cell.is_ascii()).copied().collect::<Vec<_>>().join(&b'\n'),
        );
        if guess != encoding_rs::UTF_8 {
            reader.warnings.about(
                &dbf,
                format_args!("no .cpg file names its encoding, so it was read as {}", guess.name()),
            );
        }
        guess
    });
    let text = |cell: &&[u8]| encoding.decode_without_bom_handling(cell).0.trim_end_matches('\0').to_owned();
    let mut rows: Vec<Vec<String>> = cells.iter().map(|row| row.iter().map(text).collect()).collect();
    let fields = rows.remove(0);
    let shapes = shapes
        .into_iter()
        .zip(&rows)
        .map(|(shape, row)| shape.filter(|_| row.len() == fields.len()))
        .collect();
    let crs = beside("prj").ok().and_then(|prj| reader.text(&prj).ok()).map(|wkt| Crs::from_wkt(&wkt));
    Ok(Source { crs, fields, rows, shapes, ..Source::default() })
}
