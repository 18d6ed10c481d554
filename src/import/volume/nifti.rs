//! The header of a NIfTI-1 or NIfTI-2 file.

use std::f64::consts::FRAC_PI_4;
use std::io::Read;

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3, DVec4};

use super::voxels::{
    Encoding, Layers, Segment, Source, Voxels, checked_size, damaged, gunzipped_if_need_be, is_sound,
};
use crate::import::binary::NumberType::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use crate::import::binary::{ByteOrder, NumberType};
use crate::import::names::labels_in;
use crate::import::xml;
use crate::io::decode;
use crate::options::Axes;
use crate::scene::AxesClaim;
use crate::scene::volume::Grid;

const NUMBER_TYPES: [(u16, NumberType); 10] = [
    (2, U8),
    (4, I16),
    (8, I32),
    (16, F32),
    (64, F64),
    (256, I8),
    (512, U16),
    (768, U32),
    (1024, I64),
    (1280, U64),
];
/// The bytes that say whether extensions follow the header.
const EXTENDER_BYTES: usize = 4;
/// An extension begins with its length and its kind.
const EXTENSION_HEAD_BYTES: usize = 8;
const MAX_EXTENSION_BYTES: usize = 64 << 20;
const CIFTI_INTENTS: std::ops::Range<f64> = 3000.0..3100.0;
const CIFTI: &str = "this is CIFTI, which has labels for the vertices of a surface, and is not read; \
                     wb_command -cifti-separate saves the part of it that is a volume";

/// Where a field begins, and the type of its numbers.
#[derive(Clone, Copy)]
struct Field(usize, NumberType);

/// The two versions have the same fields in other places.
struct Version {
    header_bytes: usize,
    magic_at: usize,
    magic: &'static [u8],
    data_type: Field,
    /// What its numbers mean.
    intent: Field,
    /// The lowest three bits are the unit of length.
    units: Field,
    /// The number of dimensions, then the length of each.
    dimensions: Field,
    /// The sign of the third axis, then the spacing along each.
    spacings: Field,
    voxels_at: Field,
    /// The factor, then the offset.
    scaling: Field,
    /// Whether there is a qform, then whether there is an sform.
    form_codes: Field,
    /// Three numbers of a quaternion, then the origin.
    qform: Field,
    /// Three rows of a matrix.
    sform: Field,
}

const VERSIONS: [Version; 2] = [
    Version {
        header_bytes: 348,
        magic_at: 344,
        magic: b"n+1",
        data_type: Field(70, I16),
        intent: Field(68, I16),
        units: Field(123, U8),
        dimensions: Field(40, I16),
        spacings: Field(76, F32),
        voxels_at: Field(108, F32),
        scaling: Field(112, F32),
        form_codes: Field(252, I16),
        qform: Field(256, F32),
        sform: Field(280, F32),
    },
    Version {
        header_bytes: 540,
        magic_at: 4,
        magic: b"n+2",
        data_type: Field(12, I16),
        intent: Field(504, I32),
        units: Field(500, I32),
        dimensions: Field(16, I64),
        spacings: Field(104, F64),
        voxels_at: Field(168, I64),
        scaling: Field(176, F64),
        form_codes: Field(344, I32),
        qform: Field(352, F64),
        sform: Field(400, F64),
    },
];

struct Header {
    bytes: Vec<u8>,
    version: &'static Version,
    order: ByteOrder,
}

/// Appends `count` bytes.
fn read_more(source: &mut Source, count: usize, bytes: &mut Vec<u8>) -> Result<(), String> {
    let read = source.take(count as u64).read_to_end(bytes).map_err(damaged)?;
    if read < count { Err("the file is truncated: it ends before its voxels begin".into()) } else { Ok(()) }
}

impl Header {
    /// The header begins with its own length, which tells its version and its byte order.
    fn read(source: &mut Source) -> Result<Self, String> {
        let mut bytes = Vec::new();
        read_more(source, I32.bytes(), &mut bytes)?;
        let mut kinds = VERSIONS
            .iter()
            .flat_map(|version| [ByteOrder::Little, ByteOrder::Big].map(|order| (version, order)));
        let (version, order) = kinds
            .find(|(version, order)| I32.first(&bytes, *order) == Some(version.header_bytes as f64))
            .ok_or("this is not NIfTI: it does not begin as such a file does")?;
        read_more(source, version.header_bytes - bytes.len(), &mut bytes)?;
        if !bytes[version.magic_at..].starts_with(version.magic) {
            return Err("this is the header of a pair of files; save the two as one .nii file".into());
        }
        Ok(Self { bytes, version, order })
    }

    fn numbers<const N: usize>(&self, Field(start, number_type): Field) -> [f64; N] {
        std::array::from_fn(|index| {
            number_type.first(&self.bytes[start + index * number_type.bytes()..], self.order).unwrap_or(0.0)
        })
    }

    /// The first three dimensions, and the product of the rest.
    fn shape(&self) -> Result<([u64; 3], u64), String> {
        let [count, lengths @ ..] = self.numbers::<8>(self.version.dimensions);
        let lengths = lengths.get(..count as usize).filter(|own| own.len() >= 2);
        let lengths =
            lengths.ok_or_else(|| format!("its header is damaged: it claims {count} dimensions"))?;
        let sides = std::array::from_fn(|axis| lengths.get(axis).map_or(1, |&length| length as u64));
        Ok((sides, lengths.iter().skip(3).map(|&length| length.max(1.0)).product::<f64>() as u64))
    }

    /// Where it has none, a voxel is 1 long.
    fn spacing(&self) -> DVec3 {
        let [_, spacing @ ..] = self.numbers::<4>(self.version.spacings);
        spacing.map(|length| if length.is_normal() { length.abs() } else { 1.0 }).into()
    }

    fn qform(&self) -> DAffine3 {
        let [b, c, d, x, y, z] = self.numbers(self.version.qform);
        let [handedness] = self.numbers(self.version.spacings);
        let a = (1.0 - b * b - c * c - d * d).max(0.0).sqrt();
        let turn = DQuat::from_vec4(DVec4::new(b, c, d, a).normalize_or(DVec4::W));
        let scale = self.spacing() * DVec3::new(1.0, 1.0, if handedness < 0.0 { -1.0 } else { 1.0 });
        DAffine3::from_scale_rotation_translation(scale, turn, DVec3::new(x, y, z))
    }

    fn sform(&self) -> DAffine3 {
        let mut rows = DMat4::IDENTITY.to_cols_array();
        rows[..12].copy_from_slice(&self.numbers::<12>(self.version.sform));
        DAffine3::from_mat4(DMat4::from_cols_array(&rows).transpose())
    }

    /// The sform and the qform, from voxels to RAS space, as far as it has them. The sform comes first, as it does in
    /// nibabel, FSL and SPM.
    fn affines(&self) -> Vec<DAffine3> {
        let [has_qform, has_sform] = self.numbers(self.version.form_codes).map(|code| code > 0.0);
        let stated = [has_sform.then(|| self.sform()), has_qform.then(|| self.qform())];
        stated.into_iter().flatten().filter(|&affine| is_sound(affine)).collect()
    }

    fn metres_a_unit(&self) -> Option<f64> {
        let [code] = self.numbers(self.version.units);
        match code as u32 & 0b111 {
            1 => Some(1.0),
            2 => Some(1e-3),
            3 => Some(1e-6),
            _ => None,
        }
    }
}

/// Says where the two point different ways, if they do.
fn disagreement(sform: DAffine3, qform: DAffine3) -> Option<String> {
    const ORDINALS: [&str; 3] = ["first", "second", "third"];
    let [by_sform, by_qform] = [sform, qform]
        .map(|form| Axes::nearest(DMat3::from_diagonal(AxesClaim::Ras.signs_in_lps()) * form.matrix3));
    // A tilt of about 45 degrees can change a letter, though the two nearly agree.
    let differs = |&axis: &usize| sform.matrix3.col(axis).angle_between(qform.matrix3.col(axis)) > FRAC_PI_4;
    let axis = (0..3).find(differs)?;
    Some(format!(
        "its {} axis points to {} in its sform and to {} in its qform, so its sides are in doubt. The sform is \
         used, with the axes {}; the qform has the setting `axes = {}`",
        ORDINALS[axis],
        by_sform.letters()[axis],
        by_qform.letters()[axis],
        String::from(by_sform),
        String::from(by_qform)
    ))
}

/// The table that Connectome Workbench and TotalSegmentator write, under whatever kind of extension.
fn label_table(mut extensions: &[u8], order: ByteOrder) -> Vec<Segment> {
    while let Some(length) = I32.first(extensions, order)
        && let Some(extension) = extensions.split_off(..length as usize)
        && let Some(content) = extension.get(EXTENSION_HEAD_BYTES..)
    {
        if memchr::memmem::find(content, b"<LabelTable").is_some()
            && let Ok(root) = xml::parse(&decode(content.to_vec()).text)
            && let Some(table) = root.descendants().find(|element| element.name() == "LabelTable")
        {
            let labels = labels_in(table).into_iter();
            return labels
                .map(|label| Segment {
                    layer: 0,
                    value: label.value,
                    name: Some(label.name),
                    color: label.color,
                })
                .collect();
        }
    }
    Vec::new()
}

pub(super) fn open(source: Source) -> Result<Voxels, String> {
    let mut source = gunzipped_if_need_be(source)?;
    let header = Header::read(&mut source)?;
    let version = header.version;
    if CIFTI_INTENTS.contains(&header.numbers::<1>(version.intent)[0]) {
        return Err(CIFTI.into());
    }
    let (sides, layer_count) = header.shape()?;
    // Several volumes are never held at once.
    let size = checked_size(sides, 1)?;
    let [code] = header.numbers(version.data_type);
    let number_type = NUMBER_TYPES.iter().find(|(own, _)| f64::from(*own) == code);
    let (_, number_type) = number_type.ok_or_else(|| {
        format!("its voxels are not plain numbers, but of the type {code}, such as colours")
    })?;

    let [voxels_at] = header.numbers(version.voxels_at);
    let gap = (voxels_at as usize).saturating_sub(version.header_bytes).max(EXTENDER_BYTES);
    if gap > MAX_EXTENSION_BYTES {
        return Err(format!("its header has more than {} MB, the limit", MAX_EXTENSION_BYTES >> 20));
    }
    let mut extensions = Vec::new();
    read_more(&mut source, gap, &mut extensions)?;

    if memchr::memmem::find(&extensions, b"<CIFTI").is_some() {
        return Err(CIFTI.into());
    }
    let affines = header.affines();
    let affine = affines.first().copied();
    let axes = if affine.is_some() { AxesClaim::Ras } else { AxesClaim::Unstated };
    let affine = affine.unwrap_or(DAffine3::from_mat3(DMat3::from_diagonal(header.spacing())));
    let grid = Grid { size, to_patient: DAffine3::from_scale(axes.signs_in_lps()) * affine };
    let [factor, offset] = header.numbers(version.scaling);
    Ok(Voxels {
        grid,
        axes,
        doubt: affines.first_chunk().and_then(|&[sform, qform]| disagreement(sform, qform)),
        metres_a_unit: header.metres_a_unit(),
        layers: Layers { count: layer_count as usize, run: grid.voxel_count() },
        segments: label_table(&extensions[EXTENDER_BYTES..], header.order),
        encoding: Encoding::Binary(*number_type, header.order),
        scaling: if factor.is_normal() && offset.is_finite() { [factor, offset] } else { [1.0, 0.0] },
        source,
    })
}
