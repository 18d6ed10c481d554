//! GIFTI: surfaces, and labels for their vertices.

use std::io::Read;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::DVec3;

use crate::analysis::{Labels, ModelBuilder, Site, check_triangle_count};
use crate::error::{Error, Result};
use crate::import::binary::{ByteOrder, NumberType};
use crate::import::names::labels_in;
use crate::import::regions::LabelFile;
use crate::import::xml::{Element, parse};
use crate::io::{Reader, stem};
use crate::options::ModelOptions;
use crate::scene::Mesh;

const POSITIONS: &str = "NIFTI_INTENT_POINTSET";
const TRIANGLES: &str = "NIFTI_INTENT_TRIANGLE";
const LABELS: &str = "NIFTI_INTENT_LABEL";

fn root(text: &str) -> Result<Element<'_>, String> {
    Some(parse(text)?).filter(|root| root.name() == "GIFTI").ok_or_else(|| "this XML is not GIFTI".into())
}

fn has_intent(array: &Element, intent: &str) -> bool {
    array.attribute("Intent").is_some_and(|own| own == intent)
}

/// At most `length` bytes, and one more if it has more.
fn bytes(array: &Element, data: &Element, is_compressed: bool, length: usize) -> Result<Vec<u8>, String> {
    let letters: Vec<u8> = data.text.bytes().filter(|letter| !letter.is_ascii_whitespace()).collect();
    let stored = STANDARD
        .decode(letters)
        .map_err(|error| array.fault(format_args!("its data is not Base64: {error}")))?;
    if !is_compressed {
        return Ok(stored);
    }
    // The format says gzip and means zlib, and programs write either.
    let inflated: Box<dyn Read> = if stored.starts_with(b"\x1f\x8b") {
        Box::new(flate2::read::GzDecoder::new(&stored[..]))
    } else {
        Box::new(flate2::read::ZlibDecoder::new(&stored[..]))
    };
    let mut bytes = Vec::new();
    let read = inflated.take(length as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| array.fault(format_args!("its data is damaged: {error}")))?;
    Ok(bytes)
}

/// The numbers of an array that has `width` in each row, row after row.
fn numbers(array: &Element, width: usize) -> Result<Vec<f64>, String> {
    let rows: usize = array.required_number("Dim0")?;
    check_triangle_count(rows)?;
    let data = array.child("Data").ok_or_else(|| array.fault("<DataArray> has no <Data>"))?;
    let mut numbers = Vec::new();
    match &*array.required("Encoding")? {
        "ASCII" => numbers = data.numbers()?,
        encoding @ ("Base64Binary" | "GZipBase64Binary") => {
            let type_name = array.required("DataType")?;
            let number_type =
                NumberType::named(type_name.trim_start_matches("NIFTI_TYPE_")).ok_or_else(|| {
                    array.fault(format_args!("'{type_name}' is no type of number that is read"))
                })?;
            let is_big = array.attribute("Endian").is_some_and(|order| order == "BigEndian");
            let bytes = bytes(array, data, encoding.starts_with("GZip"), rows * width * number_type.bytes())?;
            number_type.for_each(&bytes, if is_big { ByteOrder::Big } else { ByteOrder::Little }, |number| {
                numbers.push(number);
            });
        }
        other => {
            return Err(
                array.fault(format_args!("the encoding '{other}' is not read; save it with its data inside"))
            );
        }
    }
    if numbers.len() != rows * width {
        return Err(
            array.fault(format_args!("<DataArray> does not have {width} numbers in each of its {rows} rows"))
        );
    }
    if array.attribute("ArrayIndexingOrder").is_some_and(|order| order == "ColumnMajorOrder") {
        numbers = (0..numbers.len()).map(|index| numbers[index % width * rows + index / width]).collect();
    }
    Ok(numbers)
}

fn surface(text: &str) -> Result<Mesh, String> {
    let root = root(text)?;
    let rows = |intent: &str| {
        let array = root.all("DataArray").find(|array| has_intent(array, intent));
        numbers(
            array.ok_or("this GIFTI file holds no surface; give labels with the setting `import.regions`")?,
            3,
        )
    };
    let positions = rows(POSITIONS)?.as_chunks().0.iter().copied().map(DVec3::from_array).collect();
    let corners = rows(TRIANGLES)?;
    if let Some(index) = corners.iter().find(|&&index| index < 0.0 || index.fract() != 0.0) {
        return Err(format!("{index} is no index of a vertex"));
    }
    let triangles = corners.as_chunks::<3>().0.iter().map(|row| row.map(|index| index as u32)).collect();
    Ok(Mesh { positions, triangles, ..Mesh::default() })
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    _: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let mesh = surface(&reader.text(path)?);
    let name = stem(path);
    mesh.and_then(|mesh| builder.add_brain_surface(name.trim_end_matches(".surf"), mesh))
        .map_err(|cause| Error::file(path, cause))
}

/// The first array of labels, or else the first that is no part of a surface.
pub(in crate::import) fn labels(text: &str) -> Result<LabelFile, String> {
    let root = root(text)?;
    let mut arrays =
        root.all("DataArray").filter(|array| !has_intent(array, POSITIONS) && !has_intent(array, TRIANGLES));
    let array = arrays.clone().find(|array| has_intent(array, LABELS)).or_else(|| arrays.next());
    let values = numbers(array.ok_or("this GIFTI file holds no labels")?, 1)?;
    Ok(LabelFile { labels: Labels { values, site: Some(Site::Vertex) }, table: labels_in(&root) })
}
