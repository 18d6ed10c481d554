//! The header of a NRRD file, with the segments that 3D Slicer lists in it.

use std::collections::HashMap;
use std::io::{BufRead, Read, Seek, SeekFrom};
use std::path::Path;

use glam::{DAffine3, DMat3, DVec3};

use super::voxels::{Encoding, Layers, Segment, Source, Voxels, checked_size, damaged, gunzipped};
use crate::color::Color;
use crate::error::cause_of;
use crate::import::binary::{ByteOrder, NumberType};
use crate::import::xml::number;
use crate::io::{Reader, Stream, decode, locate};
use crate::scene::AxesClaim;
use crate::scene::volume::Grid;

const MAX_HEADER_BYTES: u64 = 64 << 20;
/// The kinds of axis that lie in space.
const SPATIAL_KINDS: [&str; 4] = ["domain", "space", "???", "none"];

#[derive(Default)]
struct Header {
    /// The format's own, by their names in lower case and without spaces.
    fields: HashMap<String, String>,
    /// The key and value pairs that programs add to the standard fields.
    pairs: HashMap<String, String>,
}

/// An axis of the stored array.
#[derive(Clone, Copy)]
struct Axis {
    length: u64,
    /// From one voxel to the next. `None` for an axis that does not lie in space.
    step: Option<DVec3>,
}

fn vector(text: &str) -> Result<DVec3, String> {
    let numbers = text.trim_matches(['(', ')', ' ']).split(',').map(|word| word.trim().parse::<f64>().ok());
    match numbers.collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x, y]) => Ok(DVec3::new(x, y, 0.0)),
        Some(&[x, y, z] | &[x, y, z, _]) => Ok(DVec3::new(x, y, z)),
        _ => Err(format!("'{text}' in its header is no vector")),
    }
}

/// As in `none (1, 0, 0) (0,1,0)`.
fn directions(mut text: &str) -> Result<Vec<Option<DVec3>>, String> {
    let mut directions = Vec::new();
    loop {
        text = text.trim_start();
        if text.is_empty() {
            return Ok(directions);
        }
        let (own, rest) =
            text.split_once(if text.starts_with('(') { ')' } else { ' ' }).unwrap_or((text, ""));
        let direction = if own.eq_ignore_ascii_case("none") { None } else { Some(vector(own)?) };
        directions.push(direction.filter(|direction| !direction.is_nan()));
        text = rest;
    }
}

impl Header {
    /// The header ends at a blank line, or at the end of the file.
    fn read(source: &mut impl BufRead) -> Result<Self, String> {
        let mut bytes = Vec::new();
        let mut limited = source.take(MAX_HEADER_BYTES);
        loop {
            let start = bytes.len();
            limited.read_until(b'\n', &mut bytes).map_err(damaged)?;
            if !bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes).starts_with(b"NRRD") {
                return Err("this is not NRRD: it does not begin with 'NRRD'".into());
            }
            if bytes[start..].trim_ascii().is_empty() {
                break;
            }
        }
        if limited.limit() == 0 {
            return Err(format!("its header has more than {} MB, the limit", MAX_HEADER_BYTES >> 20));
        }
        let mut header = Self::default();
        for line in decode(bytes).text.lines().filter(|line| !line.starts_with('#')) {
            let Some((key, value)) = line.split_once(':') else { continue };
            match value.strip_prefix('=') {
                Some(value) => header
                    .pairs
                    .insert(key.to_owned(), value.trim().replace("\\n", " ").replace("\\\\", "\\")),
                None => header.fields.insert(key.to_lowercase().replace(' ', ""), value.trim().to_owned()),
            };
        }
        Ok(header)
    }

    fn field(&self, name: &str) -> Option<&str> {
        self.fields.get(&name.replace(' ', "")).map(String::as_str)
    }

    fn required(&self, name: &str) -> Result<&str, String> {
        self.field(name).ok_or_else(|| format!("its header is truncated, or lacks the field '{name}'"))
    }

    fn word_of_axis(&self, name: &str, axis: usize) -> Option<&str> {
        self.field(name)?.split_whitespace().nth(axis)
    }

    /// For a file that gives no directions: axes in space follow each other, at their spacings.
    fn plain_steps(&self, count: usize) -> Vec<Option<DVec3>> {
        let mut free = DVec3::AXES.into_iter();
        let step = |axis: usize| {
            let kind = self.word_of_axis("kinds", axis).map(str::to_lowercase);
            if kind.is_some_and(|kind| !SPATIAL_KINDS.contains(&kind.as_str())) {
                return None;
            }
            let spacing = self.word_of_axis("spacings", axis).and_then(number::<f64>);
            Some(free.next()? * spacing.filter(|spacing| spacing.is_normal()).unwrap_or(1.0))
        };
        (0..count).map(step).collect()
    }

    fn axes(&self) -> Result<Vec<Axis>, String> {
        let sizes = self.required("sizes")?;
        let lengths: Option<Vec<u64>> = sizes.split_whitespace().map(|word| word.parse().ok()).collect();
        let lengths = lengths.ok_or_else(|| format!("its sizes, '{sizes}', are not whole numbers"))?;
        if !(2..=4).contains(&lengths.len()) {
            return Err(format!("it has {} dimensions, and 2 to 4 are read", lengths.len()));
        }
        let steps =
            self.field("space directions").map_or_else(|| Ok(self.plain_steps(lengths.len())), directions)?;
        if steps.len() != lengths.len() || self.required("dimension")?.parse() != Ok(lengths.len()) {
            return Err(
                "its header is inconsistent: its sizes, its directions and its dimension do not agree".into(),
            );
        }
        // In a space with time, the axis of time has a direction too, which leads nowhere in space.
        let has_time = steps.iter().flatten().count() > 3;
        let steps = steps.into_iter().map(|step| step.filter(|&step| !has_time || step != DVec3::ZERO));
        Ok(lengths.into_iter().zip(steps).map(|(length, step)| Axis { length, step }).collect())
    }

    fn metres_a_unit(&self) -> Option<f64> {
        match self.word_of_axis("space units", 0)?.trim_matches('"').to_lowercase().as_str() {
            "m" => Some(1.0),
            "cm" => Some(1e-2),
            "mm" => Some(1e-3),
            "um" | "µm" | "micron" | "microns" => Some(1e-6),
            "nm" => Some(1e-9),
            _ => None,
        }
    }

    /// The axes in which it is shown, and the factors from its own coordinates to LPS space.
    fn space(&self) -> (AxesClaim, DVec3) {
        let has_directions = self.field("space directions").is_some();
        let space =
            if has_directions { self.field("space").unwrap_or("").to_lowercase() } else { String::new() };
        match space.trim_end_matches("-time").trim_end_matches('t') {
            "left-posterior-superior" | "lps" => (AxesClaim::Lps, DVec3::ONE),
            "right-anterior-superior" | "ras" => (AxesClaim::Ras, AxesClaim::Ras.signs_in_lps()),
            "left-anterior-superior" | "las" => (AxesClaim::Lps, DVec3::new(1.0, -1.0, 1.0)),
            _ => (AxesClaim::Unstated, DVec3::ONE),
        }
    }

    fn grid(&self, signs: DVec3) -> Result<(Grid, Layers), String> {
        let axes = self.axes()?;
        let spatial: Vec<(u64, DVec3)> =
            axes.iter().filter_map(|axis| Some((axis.length, axis.step?))).collect();
        let (sides, steps) = match spatial[..] {
            [(width, x), (height, y), (depth, z)] => ([width, height, depth], DMat3::from_cols(x, y, z)),
            [(width, x), (height, y)] if axes.len() < 4 => {
                ([width, height, 1], DMat3::from_cols(x, y, x.cross(y).normalize_or_zero() * x.length()))
            }
            _ => {
                return Err(format!(
                    "{} of its {} axes lie in space, and a volume has three",
                    spatial.len(),
                    axes.len()
                ));
            }
        };
        let before: Vec<&Axis> = axes.iter().take_while(|axis| axis.step.is_some()).collect();
        let count = axes.get(before.len()).map_or(1, |axis| axis.length);
        let size = checked_size(sides, count)?;
        let origin = self.field("space origin").map(vector).transpose()?.filter(|origin| !origin.is_nan());
        let affine = DAffine3::from_mat3_translation(steps, origin.unwrap_or_default());
        let run = before.iter().map(|axis| axis.length as usize).product();
        Ok((
            Grid { size, to_patient: DAffine3::from_scale(signs) * affine },
            Layers { count: count as usize, run },
        ))
    }

    /// Slicer's older files have a layer for each segment, and say neither that nor its value.
    fn segment(&self, index: usize, layer_count: usize) -> Option<Segment> {
        let pair = |name: &str| self.pairs.get(&format!("Segment{index}_{name}"));
        pair("Name").or(pair("ID"))?;
        let channels: Vec<f32> =
            pair("Color").iter().flat_map(|text| text.split_whitespace()).filter_map(number).collect();
        let layer = pair("Layer").and_then(|text| text.parse().ok());
        let usual_value = if layer_count > 1 { 1 } else { index as i64 + 1 };
        Some(Segment {
            layer: layer.unwrap_or(if layer_count > 1 { index } else { 0 }),
            value: pair("LabelValue").and_then(|text| text.parse().ok()).unwrap_or(usual_value),
            name: pair("Name").cloned(),
            color: channels.first_chunk().map(|&rgb| Color::from_unit(glam::Vec3::from(rgb).extend(1.0))),
        })
    }

    fn byte_order(&self, number_type: NumberType) -> Result<ByteOrder, String> {
        if number_type.bytes() == 1 {
            return Ok(ByteOrder::Little);
        }
        Ok(if self.required("endian")?.eq_ignore_ascii_case("big") {
            ByteOrder::Big
        } else {
            ByteOrder::Little
        })
    }

    fn skip(&self, name: &str) -> Result<i64, String> {
        self.field(name).map_or(Ok(0), |text| {
            text.parse().map_err(|_| format!("its {name}, '{text}', is no whole number"))
        })
    }

    /// `file` stands after the header, or at the start of a file of its own.
    fn voxel_source(&self, mut file: Box<dyn Stream>, count: usize) -> Result<(Source, Encoding), String> {
        for _ in 0..self.skip("line skip")? {
            if file.skip_until(b'\n').map_err(damaged)? == 0 {
                break;
            }
        }
        let name = self.required("type")?;
        let number_type =
            NumberType::named(name).ok_or_else(|| format!("its voxels are not numbers, but '{name}'"))?;
        let binary = self.byte_order(number_type).map(|order| Encoding::Binary(number_type, order));
        let byte_skip = self.skip("byte skip")?;
        let (mut source, encoding): (Source, Encoding) =
            match self.required("encoding")?.to_lowercase().as_str() {
                "raw" => {
                    // The voxels are then the last bytes of the file.
                    if byte_skip == -1 {
                        file.seek(SeekFrom::End(-((count * number_type.bytes()) as i64))).map_err(damaged)?;
                    }
                    (file, binary?)
                }
                "gzip" | "gz" => (gunzipped(file), binary?),
                "ascii" | "text" | "txt" => (file, Encoding::Text),
                other => {
                    return Err(format!(
                        "the encoding '{other}' is not read; save it with gzip, as 3D Slicer does"
                    ));
                }
            };
        if byte_skip > MAX_HEADER_BYTES as i64 {
            return Err(format!("it skips more than {} MB, the limit", MAX_HEADER_BYTES >> 20));
        }
        std::io::copy(&mut source.by_ref().take(byte_skip.max(0) as u64), &mut std::io::sink())
            .map_err(damaged)?;
        Ok((source, encoding))
    }
}

pub(super) fn open(mut file: Box<dyn Stream>, path: &Path, reader: &mut Reader) -> Result<Voxels, String> {
    let header = Header::read(&mut file)?;
    let (axes, signs) = header.space();
    let (grid, layers) = header.grid(signs)?;
    if let Some(name) = header.field("data file") {
        let found = locate(path, name).map_err(|cause| format!("its data file {cause}"))?;
        file = reader.stream(&found).map_err(cause_of)?;
    }
    let (source, encoding) = header.voxel_source(file, grid.voxel_count() * layers.count)?;
    let segments: Vec<Segment> = (0..).map_while(|index| header.segment(index, layers.count)).collect();
    if let Some(lost) = segments.iter().find(|segment| segment.layer >= layers.count) {
        return Err(format!(
            "its header is inconsistent: a segment lies in layer {}, which it does not have",
            lost.layer
        ));
    }
    Ok(Voxels {
        grid,
        axes,
        doubt: None,
        metres_a_unit: header.metres_a_unit(),
        layers,
        segments,
        encoding,
        scaling: [1.0, 0.0],
        source,
    })
}
