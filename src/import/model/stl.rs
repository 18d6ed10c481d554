//! STL, binary and ASCII. Each named solid of an ASCII file is a part.

use std::path::Path;

use glam::{DVec3, Vec3};

use crate::analysis::ModelBuilder;
use crate::error::{Error, Result};
use crate::io::{Reader, decode, stem};
use crate::options::ModelOptions;
use crate::scene::{AxesClaim, Mesh};

/// A binary file begins with a title, and then the number of its facets.
const TITLE_BYTES: usize = 80;
const HEADER_BYTES: usize = 84;
/// A facet is a normal, three corners and two spare bytes.
const FACET_BYTES: usize = 50;
const POINT_BYTES: usize = 12;

#[derive(Default)]
struct Solid {
    name: String,
    /// Three for each triangle.
    corners: Vec<DVec3>,
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    _: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let bytes = reader.bytes(path)?;
    builder.axes.push(AxesClaim::of_header(&String::from_utf8_lossy(&bytes[..bytes.len().min(TITLE_BYTES)])));
    let solids = if is_text(&bytes) { ascii(&reader.decode(path, bytes)) } else { binary(&bytes, builder) };
    let solids = solids.map_err(|cause| Error::file(path, cause))?;
    let is_alone = solids.len() == 1;
    for (number, solid) in (1..).zip(solids) {
        // A lone solid is usually named after the program that wrote it.
        let name = if is_alone {
            stem(path)
        } else if solid.name.is_empty() {
            format!("{} {number}", stem(path))
        } else {
            solid.name
        };
        let triangles = (0..solid.corners.len() as u32 / 3)
            .map(|face| [0, 1, 2].map(|corner| face * 3 + corner))
            .collect();
        let mesh = Mesh { positions: solid.corners, triangles, ..Mesh::default() };
        builder.add(&name, vec![mesh]).map_err(|cause| Error::file(path, cause))?;
    }
    Ok(())
}

fn claimed_facets(bytes: &[u8]) -> Option<usize> {
    bytes.get(TITLE_BYTES..)?.first_chunk().map(|&count| u32::from_le_bytes(count) as usize)
}

/// A binary header may start with "solid" too, so the length and the keywords decide.
fn is_text(bytes: &[u8]) -> bool {
    const SAMPLE: usize = 1024;
    if claimed_facets(bytes).is_some_and(|count| HEADER_BYTES + count * FACET_BYTES == bytes.len()) {
        return false;
    }
    let start = decode(bytes[..bytes.len().min(SAMPLE)].to_vec()).text.to_lowercase();
    let has_lines = bytes.len() < HEADER_BYTES || start.contains('\n');
    start.trim_start().starts_with("solid") && !start.contains('\0') && has_lines
}

fn binary_point(bytes: &[u8; POINT_BYTES]) -> DVec3 {
    let numbers = bytes.as_chunks().0;
    Vec3::from_array([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[axis]))).as_dvec3()
}

fn binary(bytes: &[u8], builder: &ModelBuilder) -> Result<Vec<Solid>, String> {
    const DAMAGED: &str = "the file is truncated, or is not STL";
    let count = claimed_facets(bytes).ok_or_else(|| format!("{DAMAGED}: it is shorter than the header"))?;
    let facets = bytes[HEADER_BYTES..].as_chunks::<FACET_BYTES>().0;
    if count > facets.len() {
        return Err(format!("{DAMAGED}: the header claims {count} triangles, and it holds {}", facets.len()));
    }
    builder.has_room(count)?;
    let corners = facets[..count].iter().flat_map(|facet| facet[POINT_BYTES..].as_chunks().0);
    Ok(vec![Solid { name: String::new(), corners: corners.map(binary_point).collect() }])
}

fn ascii_point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<DVec3> {
    let mut point = DVec3::ZERO;
    for axis in 0..3 {
        // Some exporters follow the system's decimal comma.
        point[axis] = words.next()?.replace(',', ".").parse().ok()?;
    }
    point.is_finite().then_some(point)
}

#[derive(Default)]
struct AsciiParser {
    solids: Vec<Solid>,
    is_in_solid: bool,
}

impl AsciiParser {
    fn read_line(&mut self, line: &str) -> Result<(), &'static str> {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            if word.eq_ignore_ascii_case("solid") && !self.is_in_solid {
                let name = words.collect::<Vec<_>>().join(" ");
                self.solids.push(Solid { name: name.trim_matches('"').to_owned(), corners: Vec::new() });
                self.is_in_solid = true;
                break;
            }
            // Some exporters write "end solid" as two words.
            if word.eq_ignore_ascii_case("endsolid") || word.eq_ignore_ascii_case("solid") {
                self.is_in_solid = false;
                break;
            }
            let Some(solid) = self.solids.last_mut() else { continue };
            if word.eq_ignore_ascii_case("vertex") {
                let cause = "a vertex needs three finite numbers, not NaN or text; the file may be truncated";
                solid.corners.push(ascii_point(&mut words).ok_or(cause)?);
            } else if word.eq_ignore_ascii_case("endloop") && solid.corners.len() % 3 != 0 {
                return Err("a facet needs three vertices");
            }
        }
        Ok(())
    }
}

fn ascii(text: &str) -> Result<Vec<Solid>, String> {
    let mut parser = AsciiParser::default();
    for (number, line) in (1..).zip(text.lines()) {
        parser.read_line(line).map_err(|cause| format!("line {number}: {cause}"))?;
    }
    if parser.is_in_solid {
        return Err("the file is truncated: it ends before 'endsolid'".into());
    }
    Ok(parser.solids)
}
