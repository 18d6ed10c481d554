//! The labels of one or more files, as they are gathered into one volume.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use glam::{DAffine3, DVec3};

use super::labels::RawLayer;
use super::voxels::{MAX_VOXELS, Segment, Voxels, too_many_voxels};
use crate::analysis::MAX_PARTS;
use crate::color::Color;
use crate::error::Warnings;
use crate::import::Names;
use crate::options::Axes;
use crate::scene::AxesClaim;
use crate::scene::volume::{Grid, LabelVolume, Layer};

const NO_ORIENTATION: &str = "it does not say how the patient lies, so left and right may be swapped, and get no letters; the setting `axes` says it";

/// A label in a file.
pub(super) struct Label {
    pub value: i64,
    pub name: Option<String>,
    pub color: Option<Color>,
}

impl Label {
    /// What the layout file and the names table know it by.
    pub fn name(&self, id: u16, names: &Names) -> String {
        let from_table = || names.name_of(id.into()).cloned();
        self.name.clone().or_else(from_table).unwrap_or_else(|| self.value.to_string())
    }
}

/// The labels of one file, for each of its layers in the order of their first ids.
pub(super) struct LabelFile {
    pub layers: Vec<RawLayer>,
    pub labels: Vec<Vec<Label>>,
    pub axes: AxesClaim,
    pub metres_a_unit: Option<f64>,
    pub doubt: Option<String>,
}

impl LabelFile {
    pub fn new(layers: Vec<RawLayer>, voxels: &Voxels, path: &Path) -> Self {
        let segments: HashMap<(usize, i64), &Segment> =
            voxels.segments.iter().map(|segment| ((segment.layer, segment.value), segment)).collect();
        let label = |layer: usize, value: i64| {
            let segment = segments.get(&(layer, value));
            let name = segment.and_then(|segment| segment.name.clone()).filter(|name| !name.is_empty());
            Label { value, name, color: segment.and_then(|segment| segment.color) }
        };
        let labels = layers
            .iter()
            .enumerate()
            .map(|(index, layer)| layer.values.iter().map(|&value| label(index, value)).collect());
        Self {
            labels: labels.collect(),
            layers,
            axes: voxels.axes,
            metres_a_unit: voxels.metres_a_unit,
            doubt: voxels.doubt_about(path),
        }
    }
    pub fn label_count(&self) -> usize {
        self.labels.iter().map(Vec::len).sum()
    }

    /// Each value once, rising.
    pub fn values(&self) -> Vec<i64> {
        let mut values: Vec<i64> = self.labels.iter().flatten().map(|label| label.value).collect();
        values.sort_unstable();
        values.dedup();
        values
    }
}

/// A volume and its parts, while files are added.
pub(super) struct Gathered {
    pub volume: LabelVolume,
    /// By id.
    pub parts: BTreeMap<u16, Label>,
    /// The length of the first file's unit, if it states one.
    pub metres_a_unit: Option<f64>,
    /// The warnings about sides that the setting `axes` would settle.
    pub doubts: Vec<String>,
    /// The warning that the labels seem to lie beside the scan, not on it.
    pub misplacement: Option<String>,
}

impl Gathered {
    /// A patient's coordinates are in millimetres, and most files leave that unsaid.
    pub fn unit(&self) -> Option<f64> {
        const MILLIMETRE: f64 = 1e-3;
        self.metres_a_unit.or(self.volume.axes.is_anatomical().then_some(MILLIMETRE))
    }

    pub fn new() -> Self {
        Self {
            volume: LabelVolume { layers: Vec::new(), axes: AxesClaim::Unstated },
            parts: BTreeMap::new(),
            metres_a_unit: None,
            doubts: Vec::new(),
            misplacement: None,
        }
    }

    /// For a scan that is shown by itself.
    pub fn without_labels(scan: &Voxels) -> Self {
        let layer = Layer { grid: scan.grid, ids: vec![0; scan.grid.voxel_count()] };
        Self {
            volume: LabelVolume { layers: vec![layer], axes: scan.axes },
            metres_a_unit: scan.metres_a_unit,
            ..Self::new()
        }
    }

    /// Gives the volume the axes that the user has stated, if any, and returns the move.
    pub fn point(&mut self, axes: Option<Axes>) -> DAffine3 {
        let Some(axes) = axes else { return DAffine3::IDENTITY };
        if !self.volume.axes.is_anatomical() {
            self.volume.axes = AxesClaim::Lps;
        }
        self.doubts.clear();
        self.volume.lay_on(self.volume.layers[0].grid.pointing(axes))
    }
    pub fn warn_of_doubts(&mut self, input: &Path, warnings: &mut Warnings) {
        if !self.volume.axes.is_anatomical() {
            warnings.about(input, NO_ORIENTATION);
        }
        for doubt in self.doubts.drain(..) {
            warnings.add(doubt);
        }
    }

    /// A file's grid in the unit of the labels. A header that was copied with the wrong unit is taken as it is.
    pub fn in_own_unit(&self, grid: Grid, metres_a_unit: Option<f64>) -> Grid {
        let is_copied = self.volume.layers.first().is_some_and(|layer| layer.grid.covers_same_box(&grid));
        match self.metres_a_unit.zip(metres_a_unit) {
            Some((own, other)) if own != other && !is_copied => {
                Grid { to_patient: DAffine3::from_scale(DVec3::splat(other / own)) * grid.to_patient, ..grid }
            }
            _ => grid,
        }
    }

    /// The id after `last`, or where that is taken or too high, any that is free.
    fn free_id(&self, last: u16) -> Result<u16, String> {
        let highest = self.parts.keys().next_back().map_or(last, |&id| id.max(last));
        let free = highest.checked_add(1).or_else(|| (1..=u16::MAX).find(|id| !self.parts.contains_key(id)));
        free.ok_or_else(|| format!("there are more than {MAX_PARTS} labels, the limit"))
    }

    /// A label has the id that `wanted` has for its value, unless that is taken.
    pub fn add(&mut self, file: LabelFile, wanted: &BTreeMap<i64, u32>) -> Result<(), String> {
        if self.volume.layers.is_empty() {
            self.volume.axes = file.axes;
            self.metres_a_unit = file.metres_a_unit;
        } else if self.volume.axes.is_anatomical() != file.axes.is_anatomical() {
            return Err(
                "some of the masks have an orientation and some have none, so they are not in one space"
                    .into(),
            );
        }
        self.doubts.extend(file.doubt);
        let last_wanted = wanted.values().max().map_or(0, |&id| id as u16);
        for (layer, labels) in
            file.layers.into_iter().zip(file.labels).filter(|(_, labels)| !labels.is_empty())
        {
            let mut ids = vec![0; labels.len()];
            // The order in which they were met depends on how the file is stored.
            let mut by_value: Vec<(usize, Label)> = labels.into_iter().enumerate().collect();
            by_value.sort_by_key(|(_, label)| label.value);
            for (index, label) in by_value {
                let own = wanted
                    .get(&label.value)
                    .map(|&id| id as u16)
                    .filter(|id| *id != 0 && !self.parts.contains_key(id));
                let id = own.map_or_else(|| self.free_id(last_wanted), Ok)?;
                self.parts.insert(id, label);
                ids[index] = id;
            }
            let layer = layer.renumbered(&ids);
            self.volume.add(Layer { grid: self.in_own_unit(layer.grid, file.metres_a_unit), ..layer });
        }
        if self.volume.voxel_count() > MAX_VOXELS { Err(too_many_voxels()) } else { Ok(()) }
    }
}
