//! STL, binary and ASCII. Each named solid of an ASCII file is a part.

use std::path::Path;

use glam::DVec3;

use super::{Reader, stem};
use crate::error::{Error, Result};
use crate::scene::{Mesh, ModelBuilder};

const HEADER: usize = 84;
const FACET: usize = 50;

pub(super) fn read(reader: &mut Reader, path: &Path, builder: &mut ModelBuilder) -> Result<()> {
    let bytes = reader.bytes(path)?;
    let solids = if is_text(&bytes) { ascii(&reader.decode(path, bytes)) } else { binary(&bytes, builder) };
    let solids = solids.map_err(|cause| Error::file(path, cause))?;
    let several = solids.len() > 1;
    for (number, (name, positions)) in (1..).zip(solids) {
        // A lone solid is usually named after the program that wrote it.
        let name = match (several, name.is_empty()) {
            (true, false) => name,
            (true, true) => format!("{} {number}", stem(path)),
            (false, _) => stem(path),
        };
        let triangles =
            (0..positions.len() as u32 / 3).map(|face| [0, 1, 2].map(|corner| face * 3 + corner)).collect();
        builder
            .add(&name, vec![Mesh { positions, triangles, ..Mesh::default() }])
            .map_err(|cause| Error::file(path, cause))?;
    }
    Ok(())
}

fn claimed(bytes: &[u8]) -> Option<usize> {
    bytes.get(80..)?.first_chunk().map(|&count| u32::from_le_bytes(count) as usize)
}

/// A binary header may start with "solid" too, so the length and the keywords decide.
fn is_text(bytes: &[u8]) -> bool {
    if claimed(bytes).is_some_and(|count| HEADER + count * FACET == bytes.len()) {
        return false;
    }
    let start = super::decode::decode(bytes[..bytes.len().min(1024)].to_vec()).0.to_lowercase();
    start.trim_start().starts_with("solid")
        && !start.contains('\0')
        && (bytes.len() < HEADER || start.contains('\n'))
}

fn binary(bytes: &[u8], builder: &ModelBuilder) -> Result<Vec<(String, Vec<DVec3>)>, String> {
    let count =
        claimed(bytes).ok_or("the file is truncated, or is not STL: it is shorter than the header")?;
    let facets = bytes[HEADER..].as_chunks::<FACET>().0;
    if count > facets.len() {
        return Err(format!(
            "the file is truncated, or is not STL: the header claims {count} triangles, and it holds {}",
            facets.len()
        ));
    }
    builder.has_room(count)?;
    let corners = facets[..count].iter().flat_map(|facet| facet[12..48].as_chunks::<12>().0);
    let point = |corner: &[u8; 12]| {
        DVec3::from_array(std::array::from_fn(|axis| f32::from_le_bytes(corner.as_chunks().0[axis]).into()))
    };
    Ok(vec![(String::new(), corners.map(point).collect())])
}

fn ascii(text: &str) -> Result<Vec<(String, Vec<DVec3>)>, String> {
    let mut solids: Vec<(String, Vec<DVec3>)> = Vec::new();
    let mut open = false;
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("solid") && !open {
                solids.push((words.collect::<Vec<_>>().join(" ").trim_matches('"').to_owned(), Vec::new()));
                open = true;
                break;
            } else if is("endsolid") || is("solid") {
                open = false;
                break;
            }
            let Some((_, corners)) = solids.last_mut() else { continue };
            if is("vertex") {
                // Some exporters follow the system's decimal comma.
                let mut next =
                    || words.next()?.replace(',', ".").parse::<f64>().ok().filter(|value| value.is_finite());
                let (Some(x), Some(y), Some(z)) = (next(), next(), next()) else {
                    return Err(format!(
                        "line {number}: a vertex needs three finite numbers, not NaN or text; the file may be truncated"
                    ));
                };
                corners.push(DVec3::new(x, y, z));
            } else if is("endloop") && corners.len() % 3 != 0 {
                return Err(format!("line {number}: a facet needs three vertices"));
            }
        }
    }
    if open {
        return Err("the file is truncated: it ends before 'endsolid'".into());
    }
    Ok(solids)
}
