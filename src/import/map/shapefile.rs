//! ESRI Shapefiles: the shapes, their `.dbf` table, `.cpg` code page and `.prj` coordinate system.
//! Every count is checked against the bytes that are there before anything is allocated.

use std::path::Path;

use glam::DVec2;
use mixlabel_core::geometry::Shape;

use super::RawLayer;
use super::crs::Crs;
use super::dbase::{DbaseTable, code_page_of_driver};
use crate::error::{Error, Result, Warnings};
use crate::io::{Archive, CodePage, Reader, decode, encoding_of, extension, locate, stem};
use crate::options::MapOptions;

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

/// The files that make up one Shapefile.
struct Files {
    shapes: Vec<u8>,
    table: Vec<u8>,
    code_page: Option<String>,
    system: Option<String>,
}

impl Files {
    fn beside(reader: &mut Reader, path: &Path) -> Result<Self> {
        let companion = |extension: &str| locate(path, &format!("{}.{extension}", stem(path)));
        let shapes = reader.bytes(path)?;
        let table_path =
            companion("dbf").map_err(|cause| Error::file(path, format_args!("its table {cause}")))?;
        let table = reader.bytes(&table_path)?;
        let [code_page, system] =
            ["cpg", "prj"].map(|extension| reader.text(&companion(extension).ok()?).ok());
        Ok(Self { shapes, table, code_page, system })
    }

    /// `wanted` picks one where the archive holds several.
    fn unzipped(bytes: &[u8], wanted: Option<&Path>) -> Result<Self, String> {
        let mut archive = Archive::open(bytes)?;
        let all: Vec<&str> = archive.names().filter(|name| extension(Path::new(name)) == "shp").collect();
        let mut chosen = all.clone();
        chosen.retain(|name| wanted.is_none_or(|wanted| Path::new(name).ends_with(wanted)));
        let base = match (&all[..], &chosen[..]) {
            ([], _) => return Err("this archive holds no Shapefile; unpack it first".into()),
            (_, [only]) => only[..only.len() - "shp".len()].to_owned(),
            _ => {
                return Err(format!(
                    "name one of its Shapefiles after the archive and a slash: {}",
                    all.join(", ")
                ));
            }
        };
        let mut unpack = |extension: &str| archive.unpack(&format!("{base}{extension}"));
        Ok(Self {
            shapes: unpack("shp")?.unwrap_or_default(),
            table: unpack("dbf")?.ok_or_else(|| format!("it lacks the table {base}dbf"))?,
            code_page: unpack("cpg")?.map(|bytes| decode(bytes).text),
            system: unpack("prj")?.map(|bytes| decode(bytes).text),
        })
    }

    /// As the `.cpg` file says, or else the table's header. Only then is it guessed.
    fn code_page(&self, table: &DbaseTable, path: &Path, warnings: &mut Warnings) -> CodePage {
        let name = self.code_page.as_deref().map(str::trim);
        let declared = name.and_then(|name| match name.strip_prefix("LDID/") {
            Some(driver) => code_page_of_driver(driver.parse().ok()?),
            None => CodePage::named(name),
        });
        if let Some(code_page) = declared {
            return code_page;
        }
        // Programs that write UTF-8 often leave a code page in the header, and other text is hardly ever valid UTF-8.
        let guess = encoding_of(&table.sample());
        if guess == encoding_rs::UTF_8 {
            return CodePage::Standard(guess);
        }
        table.code_page(guess).unwrap_or_else(|| {
            let cause = match name {
                Some(name) => format!("its .cpg file names the encoding '{name}', which is not known"),
                None => "no .cpg file names its encoding".into(),
            };
            warnings.about(path, format_args!("{cause}, so it was read as {}", guess.name()));
            CodePage::Standard(guess)
        })
    }

    fn layer(&self, path: &Path, warnings: &mut Warnings) -> Result<RawLayer, String> {
        let mut shapes = shapes(&self.shapes).ok_or("the file is truncated, damaged or not a Shapefile")?;
        let table = DbaseTable::parse(&self.table)
            .filter(|table| table.rows.len() == shapes.len())
            .ok_or("its .dbf table is truncated or damaged, or has not one row for each shape")?;
        for (shape, row) in shapes.iter_mut().zip(&table.rows) {
            if row.is_none() {
                *shape = None;
            }
        }
        let crs = self.system.as_deref().and_then(Crs::from_wkt);
        if self.system.is_some() && crs.is_none() {
            warnings.about(path, "its .prj file is not understood, and is ignored");
        }
        let code_page = self.code_page(&table, path, warnings);
        Ok(RawLayer {
            crs,
            fields: table.field_names(code_page),
            rows: table.texts(code_page),
            shapes,
            ..RawLayer::default()
        })
    }
}

/// `path` is a `.shp` file, a zip archive with one, or one within an archive: `roads.zip/main.shp`.
pub(in crate::import) fn read(reader: &mut Reader, path: &Path, _: &MapOptions) -> Result<RawLayer> {
    let files = match path.ancestors().find(|above| extension(above) == "zip" && !above.is_dir()) {
        Some(archive) => {
            let inner = path.strip_prefix(archive).ok().filter(|inner| !inner.as_os_str().is_empty());
            Files::unzipped(&reader.bytes(archive)?, inner).map_err(|cause| Error::file(archive, cause))?
        }
        None => Files::beside(reader, path)?,
    };
    files.layer(path, &mut reader.warnings).map_err(|cause| Error::file(path, cause))
}
