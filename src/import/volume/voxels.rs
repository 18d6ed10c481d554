//! A volume whose header has been read, and whose voxels are still to come.

use std::io::{BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use glam::{DAffine3, UVec3};
use mixlabel_core::ids::MAX_PIXELS_A_SIDE;

use crate::color::Color;
use crate::import::binary::{ByteOrder, NumberType};
use crate::scene::AxesClaim;
use crate::scene::volume::Grid;

/// The most voxels in one file, and in all the layers of one volume.
pub(super) const MAX_VOXELS: usize = 1 << 30;
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];
/// A multiple of every number's size.
const CHUNK_BYTES: usize = 1 << 16;
/// No number in a text is longer than this.
const MAX_WORD: usize = 100;
/// A voxel's sides are within this factor of each other and of 1, and span at least this share of an upright box.
const MAX_SPACING: f64 = 1e9;
const MIN_SQUARENESS: f64 = 1e-3;
/// In voxels. Farther from the origin, neighbours could not be told apart.
const MAX_OFFSET: f64 = 1e9;

pub(super) type Source = Box<dyn BufRead>;

/// What a header says of one label.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    pub layer: usize,
    pub value: i64,
    pub name: Option<String>,
    pub color: Option<Color>,
}

/// How a file holds several volumes on one grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layers {
    pub count: usize,
    /// This many numbers of one layer lie in a row.
    pub run: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Encoding {
    Binary(NumberType, ByteOrder),
    Text,
}

pub(super) struct Voxels {
    pub grid: Grid,
    pub axes: AxesClaim,
    /// Why its header may be wrong about the axes.
    pub doubt: Option<String>,
    /// The length of the header's unit, if it states one.
    pub metres_a_unit: Option<f64>,
    pub layers: Layers,
    pub segments: Vec<Segment>,
    pub encoding: Encoding,
    /// A stored number is multiplied by the first and has the second added.
    pub scaling: [f64; 2],
    pub source: Source,
}

pub(super) fn damaged(error: impl std::fmt::Display) -> String {
    format!("the file is truncated or damaged: {error}")
}

pub(super) fn gunzipped(source: Source) -> Source {
    Box::new(BufReader::new(MultiGzDecoder::new(source)))
}

/// Files are often named as if they were compressed when they are not, and the other way round.
pub(super) fn gunzipped_if_need_be(mut source: Source) -> Result<Source, String> {
    let is_compressed = source.fill_buf().map_err(damaged)?.starts_with(&GZIP_MARK);
    Ok(if is_compressed { gunzipped(source) } else { source })
}

pub(super) fn too_many_voxels() -> String {
    format!("it has more than {} million voxels, the limit; crop or resample it", MAX_VOXELS / 1_000_000)
}

/// `layer_count` of them must stay within the limits.
pub(super) fn checked_size(sides: [u64; 3], layer_count: u64) -> Result<UVec3, String> {
    if sides.contains(&0) || layer_count == 0 {
        return Err("it has no voxels".into());
    }
    if sides.iter().any(|&side| side > MAX_PIXELS_A_SIDE.into()) {
        return Err(format!("it has more than {MAX_PIXELS_A_SIDE} voxels a side, the limit"));
    }
    if sides.iter().product::<u64>().saturating_mul(layer_count) > MAX_VOXELS as u64 {
        return Err(too_many_voxels());
    }
    Ok(sides.map(|side| side as u32).into())
}

/// Whether it gives each voxel a place of its own.
pub(super) fn is_sound(affine: DAffine3) -> bool {
    let spacing = Grid { size: UVec3::ONE, to_patient: affine }.spacing();
    affine.is_finite()
        && spacing.max_element() < MAX_SPACING * spacing.min_element().min(1.0)
        && affine.matrix3.determinant().abs() > MIN_SQUARENESS * spacing.element_product()
        && affine.translation.length() < MAX_OFFSET * spacing.min_element()
}

/// The next word of a text as a number. `None` at its end.
fn next_number(source: &mut Source) -> Result<Option<f64>, String> {
    let mut word = Vec::new();
    for byte in source.bytes() {
        let byte = byte.map_err(damaged)?;
        if !byte.is_ascii_whitespace() && byte != b',' {
            word.push(byte);
        } else if !word.is_empty() {
            break;
        }
        if word.len() > MAX_WORD {
            break;
        }
    }
    let word = String::from_utf8_lossy(&word);
    (!word.is_empty()).then(|| word.parse().map_err(|_| format!("'{word:.20}' is not a number"))).transpose()
}

impl Voxels {
    pub fn doubt_about(&self, path: &std::path::Path) -> Option<String> {
        Some(format!("{}: {}", path.display(), self.doubt.as_ref()?))
    }

    /// Fills `values` with the next few of the `wanted` that are still to come. It leaves it empty at the file's end.
    fn read_some(&mut self, wanted: usize, bytes: &mut Vec<u8>, values: &mut Vec<f64>) -> Result<(), String> {
        values.clear();
        match self.encoding {
            Encoding::Binary(number_type, order) => {
                bytes.clear();
                let length = CHUNK_BYTES.min(wanted * number_type.bytes());
                self.source.by_ref().take(length as u64).read_to_end(bytes).map_err(damaged)?;
                number_type.for_each(bytes, order, |value| values.push(value));
            }
            Encoding::Text => values.extend(next_number(&mut self.source)?),
        }
        if self.scaling != [1.0, 0.0] {
            let [factor, offset] = self.scaling;
            values.iter_mut().for_each(|value| *value = *value * factor + offset);
        }
        Ok(())
    }

    /// Hands `each` the next values of a layer, until it has had all those of the first `layer_count`.
    pub fn read(
        &mut self,
        layer_count: usize,
        mut each: impl FnMut(usize, &[f64]) -> Result<(), String>,
    ) -> Result<(), String> {
        let Layers { count, run } = self.layers;
        let in_a_layer = self.grid.voxel_count();
        let total = in_a_layer * if run == in_a_layer { layer_count } else { count };
        let mut bytes = Vec::new();
        let mut values = Vec::new();
        let mut done = 0;
        while done < total {
            self.read_some(total - done, &mut bytes, &mut values)?;
            if values.is_empty() {
                return Err(format!("the file is truncated: it has {done} of its {total} voxels"));
            }
            let mut rest = values.as_slice();
            while !rest.is_empty() {
                let (own, later) = rest.split_at(rest.len().min(run - done % run));
                let layer = done / run % count;
                if layer < layer_count {
                    each(layer, own)?;
                }
                done += own.len();
                rest = later;
            }
        }
        // The checksum of compressed voxels is tested only when the end is reached.
        self.source.fill_buf().map(drop).map_err(damaged)
    }
}
