//! The labels in one file of voxels, and whether they are labels at all.

use std::collections::HashMap;

use glam::IVec3;

use super::voxels::Voxels;
use crate::analysis::MAX_PARTS;
use crate::scene::volume::Layer;

const SCAN_ADVICE: &str =
    "a label volume has one whole number for each part. Give a scan with the setting `background`";
/// Whole numbers that were saved with a scale come back this far off.
const ROUNDING: f64 = 0.05;
/// A scan has at least this many values, and differs from voxel to voxel this often along every axis.
const SCAN_VALUES: usize = 32;
const SCAN_CHANGES: f64 = 0.6;
/// The test for a scan samples about this many voxels, and needs at least the second number.
const SAMPLES: usize = 200_000;
const MIN_SAMPLES: usize = 200;
/// No segmentation has more layers.
const MAX_LAYERS: usize = 4096;

/// Why a file gives no labels.
pub(super) enum Refusal {
    Scan(String),
    Damaged(String),
}

impl Refusal {
    pub fn cause(self) -> String {
        match self {
            Self::Scan(sign) => format!("this looks like a scan, not labels, since {sign}: {SCAN_ADVICE}"),
            Self::Damaged(cause) => cause,
        }
    }
}

/// A layer whose ids count its labels from 1, in the order in which they were met.
pub(super) struct RawLayer {
    pub layer: Layer,
    /// For each of those, its value in the file.
    pub values: Vec<i64>,
}

#[derive(Clone, Default)]
struct LayerReader {
    ids: Vec<u16>,
    values: Vec<i64>,
    ids_by_value: HashMap<i64, u16>,
}

impl LayerReader {
    /// The error is a sign of a scan.
    fn id_of(&mut self, stored: f64) -> Result<u16, String> {
        let value = stored.round() as i64;
        if stored.is_nan() {
            return Ok(0);
        }
        if (stored - value as f64).abs() > ROUNDING {
            return Err(format!("it has values such as {}", stored as f32));
        }
        if value == 0 {
            return Ok(0);
        }
        if let Some(&id) = self.ids_by_value.get(&value) {
            return Ok(id);
        }
        if self.values.len() == MAX_PARTS {
            return Err(format!("it has more than {MAX_PARTS} values"));
        }
        self.values.push(value);
        self.ids_by_value.insert(value, self.values.len() as u16);
        Ok(self.values.len() as u16)
    }

    fn add(&mut self, values: &[f64]) -> Result<(), String> {
        for run in values.chunk_by(|a, b| a == b) {
            let id = self.id_of(run[0])?;
            self.ids.resize(self.ids.len() + run.len(), id);
        }
        Ok(())
    }
}

impl RawLayer {
    /// The value that most voxels have does not count, since a scan is often padded.
    fn is_noisy(&self) -> bool {
        let Layer { grid, ids } = &self.layer;
        if self.values.len() < SCAN_VALUES {
            return false;
        }
        let size = grid.size.as_ivec3();
        let mut rng = fastrand::Rng::with_seed(0);
        let voxels: Vec<IVec3> = (0..SAMPLES.min(ids.len()))
            .map(|_| size.to_array().map(|side| rng.i32(0..side)).into())
            .collect();
        let id_at = |voxel: IVec3| grid.index(voxel).map(|index| ids[index]);
        let mut counts = vec![0; self.values.len() + 1];
        voxels.iter().filter_map(|&voxel| id_at(voxel)).for_each(|id| counts[usize::from(id)] += 1);
        let commonest = (0..counts.len()).max_by_key(|&id| counts[id]).map(|id| id as u16);
        let telling: Vec<IVec3> = voxels
            .into_iter()
            .filter(|&voxel| id_at(voxel) != commonest && id_at(voxel) != Some(0))
            .collect();
        let changes_along = |axis: usize| {
            let changes = telling.iter().filter(|&&voxel| id_at(voxel + IVec3::AXES[axis]) != id_at(voxel));
            changes.count() as f64 / telling.len() as f64
        };
        telling.len() >= MIN_SAMPLES && (0..3).all(|axis| changes_along(axis) > SCAN_CHANGES)
    }

    /// `ids` has the new id for each of its values.
    pub fn renumbered(mut self, ids: &[u16]) -> Layer {
        let table = [&[0], ids].concat();
        self.layer.ids.iter_mut().for_each(|id| *id = table[usize::from(*id)]);
        self.layer
    }
}

/// The first `layer_count` layers.
pub(super) fn read_layers(voxels: &mut Voxels, layer_count: usize) -> Result<Vec<RawLayer>, Refusal> {
    if layer_count > MAX_LAYERS {
        return Err(Refusal::Damaged(format!("it has more than {MAX_LAYERS} layers, the limit")));
    }
    let mut readers = vec![LayerReader::default(); layer_count];
    let mut is_scan = false;
    let outcome =
        voxels.read(layer_count, |layer, values| readers[layer].add(values).inspect_err(|_| is_scan = true));
    outcome.map_err(if is_scan { Refusal::Scan } else { Refusal::Damaged })?;
    let layers: Vec<RawLayer> = readers
        .into_iter()
        .map(|LayerReader { ids, values, .. }| RawLayer { layer: Layer { grid: voxels.grid, ids }, values })
        .collect();
    if voxels.segments.is_empty()
        && let Some(noisy) = layers.iter().find(|layer| layer.is_noisy())
    {
        return Err(Refusal::Scan(format!("its {} values change from voxel to voxel", noisy.values.len())));
    }
    Ok(layers)
}
