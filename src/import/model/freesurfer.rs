//! The surfaces and the annotations of `FreeSurfer`. All their numbers have 32 bits, the highest byte first.

use std::collections::HashMap;
use std::path::Path;

use glam::Vec3;

use crate::analysis::{Labels, ModelBuilder, Site};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::names::Entry;
use crate::import::regions::LabelFile;
use crate::io::{Reader, decode, stem};
use crate::options::{ModelOptions, Up};
use crate::scene::{AxesClaim, Mesh};

const TRIANGLE_MAGIC: &[u8] = b"\xff\xff\xfe";
const TRUNCATED: &str = "the file is truncated or damaged";
/// An annotation's table starts with this in place of its length, if each entry has its own number.
const NUMBERED_TABLE: i32 = -2;

struct Words<'a>(&'a [u8]);

impl<'a> Words<'a> {
    /// The next `count` rows of `N` words.
    fn rows<const N: usize>(&mut self, count: usize) -> Result<&'a [[[u8; 4]; N]], String> {
        let bytes = self.0.split_off(..count.saturating_mul(4 * N)).ok_or(TRUNCATED)?;
        Ok(bytes.as_chunks::<4>().0.as_chunks::<N>().0)
    }

    fn integers<const N: usize>(&mut self) -> Result<[i32; N], String> {
        Ok(self.rows::<N>(1)?[0].map(i32::from_be_bytes))
    }

    fn count(&mut self) -> Result<usize, String> {
        let [count] = self.integers()?;
        usize::try_from(count).map_err(|_| TRUNCATED.into())
    }

    /// It has its length before it, and a zero at its end.
    fn text(&mut self) -> Result<String, String> {
        let length = self.count()?;
        let bytes = self.0.split_off(..length).ok_or(TRUNCATED)?;
        Ok(decode(bytes.iter().copied().take_while(|&byte| byte != 0).collect()).text)
    }
}

fn surface(bytes: &[u8], builder: &ModelBuilder) -> Result<Mesh, String> {
    let body = bytes
        .strip_prefix(TRIANGLE_MAGIC)
        .ok_or("this is no FreeSurfer surface of triangles; mris_convert makes one")?;
    // A line that says who made it comes first, and then an empty one.
    let comment_length = memchr::memchr(b'\n', body).ok_or(TRUNCATED)?;
    let rest = &body[comment_length + 1..];
    let mut words = Words(rest.strip_prefix(b"\n").unwrap_or(rest));
    let vertex_count = words.count()?;
    let triangle_count = words.count()?;
    builder.has_room(triangle_count)?;
    let positions =
        words.rows::<3>(vertex_count)?.iter().map(|row| Vec3::from(row.map(f32::from_be_bytes)).as_dvec3());
    let positions = positions.collect();
    let triangles = words.rows::<3>(triangle_count)?.iter().map(|row| row.map(u32::from_be_bytes)).collect();
    Ok(Mesh { positions, triangles, ..Mesh::default() })
}

impl ModelBuilder {
    /// The surfaces of brain imaging are in RAS space and in millimetres.
    pub(super) fn add_brain_surface(&mut self, name: &str, mesh: Mesh) -> Result<(), String> {
        self.up = Up::Z;
        self.axes.push(AxesClaim::Ras);
        self.units.push(1e-3);
        self.add(name, vec![mesh])
    }
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    _: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let mesh = surface(&reader.bytes(path)?, builder);
    mesh.and_then(|mesh| builder.add_brain_surface(&stem(path), mesh))
        .map_err(|cause| Error::file(path, cause))
}

fn color_table(words: &mut Words) -> Result<Vec<Entry>, String> {
    let [has_table, length] = words.integers().map_err(|_| "it has no table of names and colours")?;
    let is_numbered = length == NUMBERED_TABLE;
    if has_table == 0 || (length < 0 && !is_numbered) {
        return Err("its table of names and colours is of a kind that is not read".into());
    }
    if is_numbered {
        let _highest_number = words.count()?;
    }
    let _source_file = words.text()?;
    let count = if is_numbered { words.count()? } else { length as usize };
    let mut table = Vec::new();
    for position in 0..count {
        let number = if is_numbered { words.count()? } else { position };
        let name = words.text()?;
        let [red, green, blue, _] = words.integers()?.map(|channel| channel as u8);
        table.push(Entry {
            line: None,
            value: number as i64,
            name,
            color: Some(Color([red, green, blue, u8::MAX])),
        });
    }
    Ok(table)
}

/// A vertex has the colour of its region for a label. That becomes the region's number, or -1 if none has it.
pub(in crate::import) fn annotation(bytes: &[u8]) -> Result<LabelFile, String> {
    let mut words = Words(bytes);
    let count = words.count()?;
    let rows = words.rows::<2>(count)?;
    let table = color_table(&mut words)?;
    let by_color = table.iter().rev().filter_map(|entry| {
        let Color([red, green, blue, _]) = entry.color?;
        Some((u32::from_le_bytes([red, green, blue, 0]), entry.value as f64))
    });
    let by_color: HashMap<u32, f64> = by_color.collect();
    let mut values = vec![-1.0; count];
    for [vertex, color] in rows.iter().map(|row| row.map(u32::from_be_bytes)) {
        let value = values
            .get_mut(vertex as usize)
            .ok_or_else(|| format!("vertex {vertex} is out of range; it has {count}"))?;
        *value = by_color.get(&color).copied().unwrap_or(-1.0);
    }
    Ok(LabelFile { labels: Labels { values, site: Some(Site::Vertex) }, table })
}
