//! Label volumes in NIfTI and NRRD: one file with many labels, or a mask for each part.

mod labels;
mod nifti;
mod nrrd;
#[cfg(test)]
mod tests;
mod voxels;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use self::labels::{RawLayer, Refusal, read_layers};
use self::voxels::{MAX_VOXELS, Segment, Voxels, is_sound, too_many_voxels};
use super::Names;
use super::formats::{NIFTI_EXTENSIONS, is_volume_name};
use super::model::files_in;
use super::raster::mask::{ids_of_values, row_that_names};
use super::raster::window::Window;
use crate::analysis::{MAX_PARTS, ModelBuilder, PartSource};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::io::{Reader, extension, stem};
use crate::options::Up;
use crate::scene::volume::{LabelVolume, Scan, SliceStacks};
use crate::scene::{AxesClaim, Material, Mesh, PartEntry, PartTable};

const NO_ORIENTATION: &str =
    "it does not say how the patient lies, so left and right may be swapped, and get no letters";

/// A label in a file.
struct Label {
    value: i64,
    name: Option<String>,
    color: Option<Color>,
}

impl Label {
    /// What the layout file and the names table know it by.
    fn name(&self, id: u16, names: &Names) -> String {
        let from_table = || row_that_names(names, id.into())?.name.clone();
        self.name.clone().or_else(from_table).unwrap_or_else(|| self.value.to_string())
    }
}

/// The labels of one file, for each of its layers in the order of their first ids.
struct LabelFile {
    layers: Vec<RawLayer>,
    labels: Vec<Vec<Label>>,
    axes: AxesClaim,
}

impl LabelFile {
    fn new(layers: Vec<RawLayer>, voxels: &Voxels) -> Self {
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
        Self { labels: labels.collect(), layers, axes: voxels.axes }
    }

    fn label_count(&self) -> usize {
        self.labels.iter().map(Vec::len).sum()
    }

    /// Each value once, rising.
    fn values(&self) -> Vec<i64> {
        let mut values: Vec<i64> = self.labels.iter().flatten().map(|label| label.value).collect();
        values.sort_unstable();
        values.dedup();
        values
    }
}

/// A volume and its parts, while files are added.
struct Gathered {
    volume: LabelVolume,
    /// By id.
    parts: BTreeMap<u16, Label>,
}

impl Gathered {
    fn new() -> Self {
        Self { volume: LabelVolume { layers: Vec::new(), axes: AxesClaim::Unstated }, parts: BTreeMap::new() }
    }

    /// The id after `last`, or where that is taken or too high, any that is free.
    fn free_id(&self, last: u16) -> Result<u16, String> {
        let highest = self.parts.keys().next_back().map_or(last, |&id| id.max(last));
        let free = highest.checked_add(1).or_else(|| (1..=u16::MAX).find(|id| !self.parts.contains_key(id)));
        free.ok_or_else(|| format!("there are more than {MAX_PARTS} labels, the limit"))
    }

    /// A label has the id that `wanted` has for its value, unless that is taken.
    fn add(&mut self, file: LabelFile, wanted: &BTreeMap<i64, u32>) -> Result<(), String> {
        if self.volume.layers.is_empty() {
            self.volume.axes = file.axes;
        } else if self.volume.axes.is_anatomical() != file.axes.is_anatomical() {
            return Err(
                "some of the masks have an orientation and some have none, so they are not in one space"
                    .into(),
            );
        }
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
            self.volume.add(layer.renumbered(&ids));
        }
        if self.volume.voxel_count() > MAX_VOXELS { Err(too_many_voxels()) } else { Ok(()) }
    }
}

impl Reader {
    fn voxels(&mut self, path: &Path) -> Result<Voxels> {
        let file = self.stream(path)?;
        let opened = if NIFTI_EXTENSIONS.contains(&extension(path).as_str()) {
            nifti::open(file, path, &mut self.warnings)
        } else {
            nrrd::open(file, path, self)
        };
        let voxels = opened.map_err(|cause| Error::file(path, cause))?;
        if !is_sound(voxels.grid.to_patient) {
            return Err(Error::file(path, "its header gives its voxels no size, or places that cannot be"));
        }
        Ok(voxels)
    }

    /// How many layers are read of a file. Those that no segment is said to lie in may be points of time.
    fn layers_to_read(&mut self, voxels: &Voxels, path: &Path) -> usize {
        let count = voxels.layers.count;
        let used = voxels.segments.iter().map(|segment| segment.layer + 1).max().unwrap_or(1);
        if used < count {
            let read =
                if used == 1 { "only the first is".to_owned() } else { format!("only the first {used} are") };
            self.warnings.about(path, format_args!("it holds {count} volumes, and {read} read"));
        }
        used
    }

    fn label_file(&mut self, path: &Path) -> Result<Result<LabelFile, Refusal>> {
        let mut voxels = self.voxels(path)?;
        let layer_count = self.layers_to_read(&voxels, path);
        Ok(read_layers(&mut voxels, layer_count).map(|layers| LabelFile::new(layers, &voxels)))
    }

    /// A part's id is its value.
    fn labels_in_one_file(&mut self, path: &Path, names: &mut Names) -> Result<Gathered> {
        let mut file = self.label_file(path)?.map_err(|refusal| Error::file(path, refusal.cause()))?;
        let mut ids = ids_of_values(&file.values(), names);
        if file.label_count() == 1 {
            for label in file.labels.iter_mut().flatten() {
                label.name.get_or_insert_with(|| stem(path));
            }
        }
        let mut gathered = Gathered::new();
        gathered.add(file, &ids).map_err(|cause| Error::file(path, cause))?;
        // A segment whose value was taken is known by its id. An atlas would mean another region by that number.
        if !names.is_atlas {
            let taken: HashSet<u32> = ids.values().copied().collect();
            for id in gathered.parts.keys().map(|&id| u32::from(id)).filter(|id| !taken.contains(id)) {
                ids.entry(id.into()).or_insert(id);
            }
        }
        names.renumber(&ids);
        Ok(gathered)
    }

    /// Names each label after the file. Says whether it has any: programs write an empty mask for each part that they
    /// did not find.
    fn add_mask(&mut self, path: &Path, gathered: &mut Gathered) -> Result<bool> {
        let mut file = match self.label_file(path)? {
            Ok(file) => file,
            Err(Refusal::Scan(sign)) => {
                self.warnings.about(path, format_args!("it is left out, for it looks like a scan: {sign}"));
                return Ok(false);
            }
            Err(refusal) => return Err(Error::file(path, refusal.cause())),
        };
        let label_count = file.label_count();
        for Label { value, name, .. } in file.labels.iter_mut().flatten() {
            if label_count == 1 {
                *name = Some(stem(path));
            }
            name.get_or_insert_with(|| format!("{} {value}", stem(path)));
        }
        gathered.add(file, &BTreeMap::new()).map_err(|cause| Error::file(path, cause))?;
        Ok(label_count > 0)
    }

    fn masks(&mut self, paths: &[PathBuf], names: &mut Names) -> Result<Gathered> {
        let mut gathered = Gathered::new();
        let mut labelled = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            self.advance(index, paths.len())?;
            if self.add_mask(path, &mut gathered)? {
                labelled.push(path);
            }
        }
        match labelled[..] {
            // It is a volume that only lies beside its scan.
            [only] if gathered.parts.len() > 1 => self.labels_in_one_file(only, names),
            _ => Ok(gathered),
        }
    }

    /// `input` is what the user called `paths`.
    fn label_volume(&mut self, input: &Path, paths: &[PathBuf], names: &mut Names) -> Result<Gathered> {
        let gathered = match paths {
            [path] => self.labels_in_one_file(path, names)?,
            _ => self.masks(paths, names)?,
        };
        if gathered.parts.is_empty() {
            return Err(Error::file(input, "every voxel is 0, the background, so there is nothing to label"));
        }
        if !gathered.volume.axes.is_anatomical() {
            self.warnings.about(input, NO_ORIENTATION);
        }
        Ok(gathered)
    }

    /// Adds a closed surface for each label.
    pub(super) fn add_volume(
        &mut self,
        input: &Path,
        paths: &[PathBuf],
        names: &mut Names,
        builder: &mut ModelBuilder,
    ) -> Result<()> {
        let Gathered { volume, parts } = self.label_volume(input, paths, names)?;
        builder.up = Up::Z;
        builder.is_patient = volume.axes.is_anatomical();
        if builder.is_patient {
            builder.axes.push(volume.axes);
        }
        let surfaces = volume.surfaces().map_err(|cause| Error::file(input, cause))?;
        drop(volume);
        builder.begin_file(&stem(input));
        for (id, mesh) in surfaces {
            let label = &parts[&id];
            let material =
                Material { color: label.color.map(|color| color.unit().truncate()), ..Material::default() };
            let source = PartSource {
                least_id: id,
                number: label.name.is_none().then_some(label.value),
                is_organic: true,
                ..PartSource::new(
                    &label.name(id, names),
                    builder.add_source_node(label.name.as_deref(), None),
                )
            };
            builder
                .add_part(source, vec![Mesh { material, ..mesh }])
                .map_err(|cause| Error::file(input, cause))?;
        }
        Ok(())
    }

    fn scan(&mut self, path: &Path, window: Option<[f64; 2]>, labels: &LabelVolume) -> Result<Scan> {
        if !is_volume_name(path) {
            return Err(Error::file(path, "the scan under a volume must be a volume too, in NIfTI or NRRD"));
        }
        let mut voxels = self.voxels(path)?;
        self.layers_to_read(&voxels, path);
        let mut grid = voxels.grid;
        if !(voxels.axes.is_anatomical() && labels.axes.is_anatomical()) {
            let own = std::mem::replace(&mut grid, labels.layers[0].grid);
            if own.size != grid.size {
                return Err(Error::file(
                    path,
                    "the scan or the labels have no orientation, so they must be of one size, and are not",
                ));
            }
        }
        let mut values: Vec<f32> = Vec::new();
        let read = voxels.read(1, |_, some| {
            values.extend(some.iter().map(|&value| value as f32));
            Ok(())
        });
        read.map_err(|cause| Error::file(path, cause))?;
        let window = match window {
            Some([low, high]) => Window { low, high },
            None => Window::of(values.iter().map(|&value| value.into()), values.len()).or_soft_tissue(),
        };
        Ok(Scan { grid, shades: values.iter().map(|&value| window.shade(value.into())).collect() })
    }

    /// `input` is a volume, or a folder of masks.
    pub fn slice_stacks(
        &mut self,
        input: &Path,
        scan: Option<&Path>,
        window: Option<[f64; 2]>,
        names: &mut Names,
    ) -> Result<(SliceStacks, PartTable)> {
        let mut paths =
            if input.is_dir() { files_in(input, is_volume_name)? } else { vec![input.to_owned()] };
        if paths.is_empty() {
            return Err(Error::file(input, "the folder holds no NIfTI or NRRD file"));
        }
        if paths.len() > 1 {
            let scan = scan.and_then(|scan| scan.canonicalize().ok());
            paths.retain(|path| path.canonicalize().ok() != scan);
        }
        let Gathered { volume, parts } = self.label_volume(input, &paths, names)?;
        let scan = scan.map(|path| self.scan(path, window, &volume)).transpose()?;
        let entries = parts.iter().enumerate().map(|(index, (&id, label))| PartEntry {
            color: Some(label.color.unwrap_or(Color::nth(index))),
            ..PartEntry::new(id.into(), &label.name(id, names))
        });
        let entries = entries.collect();
        let stacks = SliceStacks::new(volume, scan).map_err(|cause| Error::file(input, cause))?;
        Ok((stacks, PartTable::new(entries)))
    }
}
