//! Label volumes in NIfTI and NRRD: one file with many labels, or a mask for each part.

mod channels;
mod gathered;
mod labels;
mod nifti;
mod nrrd;
mod scan;
#[cfg(test)]
mod tests;
mod voxels;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use self::channels::read_one_hot;
use self::gathered::{Gathered, Label, LabelFile};
use self::labels::{Refusal, read_layers};
use self::voxels::{Voxels, is_sound};
use super::Names;
use super::formats::{NIFTI_EXTENSIONS, is_volume_name};
use super::model::files_in;
use super::raster::mask::ids_of_values;
use crate::analysis::{ModelBuilder, PartSource, shells};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::io::{Reader, extension, resolved, stem};
use crate::options::{Options, Split, Up};
use crate::scene::volume::SliceStacks;
use crate::scene::{Material, Mesh, PartEntry, PartTable, PlacedMesh};

impl Reader {
    fn voxels(&mut self, path: &Path) -> Result<Voxels> {
        let file = self.stream(path)?;
        let opened = if NIFTI_EXTENSIONS.contains(&extension(path).as_str()) {
            nifti::open(file)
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
        if voxels.layers.count > 1 && voxels.segments.is_empty() {
            if let Some(layers) = read_one_hot(&mut voxels) {
                let how = "each channel is a part, with the ids 1, 2 and so on; a first one that is the background has no id";
                self.note(path, how);
                return Ok(Ok(LabelFile::new(layers, &voxels, path)));
            }
            voxels = self.voxels(path)?;
        }
        let layer_count = self.layers_to_read(&voxels, path);
        Ok(read_layers(&mut voxels, layer_count).map(|layers| LabelFile::new(layers, &voxels, path)))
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

        Ok(gathered)
    }

    /// Adds a closed surface for each label.
    pub(super) fn add_volume(
        &mut self,
        input: &Path,
        paths: &[PathBuf],
        options: &Options,
        names: &mut Names,
        builder: &mut ModelBuilder,
    ) -> Result<()> {
        let mut gathered = self.label_volume(input, paths, names)?;
        gathered.point(options.axes);
        gathered.warn_of_doubts(input, &mut self.warnings);
        builder.units.extend(gathered.unit());
        let Gathered { volume, parts, .. } = gathered;
        builder.up = Up::Z;
        builder.is_patient = volume.axes.is_anatomical();
        if builder.is_patient {
            builder.axes.push(volume.axes);
        }
        let surfaces = volume.surfaces().map_err(|cause| Error::file(input, cause))?;
        drop(volume);
        builder.begin_file(&stem(input));
        let mut more_pieces = Vec::new();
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
            let mut meshes = vec![PlacedMesh::from(Mesh { material, ..mesh })];
            if options.import.split == Split::Shell {
                let mut pieces = shells(&meshes, &builder.nodes);
                pieces.sort_by_key(|piece| Reverse(piece[0].triangle_count()));
                meshes = pieces.remove(0);
                more_pieces.extend(
                    (2..)
                        .zip(pieces)
                        .map(|(number, piece)| (format!("{} piece {number}", source.name), piece)),
                );
            }
            builder.add_part(source, meshes).map_err(|cause| Error::file(input, cause))?;
        }
        // The largest piece of a label keeps its id, so the others come after all labels.
        for (name, meshes) in more_pieces {
            let source = PartSource {
                is_organic: true,
                ..PartSource::new(&name, builder.add_source_node(Some(&name), None))
            };
            builder.add_part(source, meshes).map_err(|cause| Error::file(input, cause))?;
        }
        Ok(())
    }

    /// `input` is a volume, or a folder of masks. With points to name, it may be a plain scan.
    pub fn slice_stacks(
        &mut self,
        input: &Path,
        options: &Options,
        names: &mut Names,
    ) -> Result<(SliceStacks, PartTable)> {
        let mut scan = options.background.as_deref();
        let mut paths =
            if input.is_dir() { files_in(input, is_volume_name)? } else { vec![input.to_owned()] };
        if paths.is_empty() {
            return Err(Error::file(input, "the folder holds no NIfTI or NRRD file"));
        }
        if paths.len() > 1 {
            let scan = scan.map(resolved);
            paths.retain(|path| Some(resolved(path)) != scan);
        }
        let may_be_scan = scan.is_none() && !input.is_dir() && (options.has_points() || self.expects_points);
        let mut gathered = if may_be_scan && matches!(self.label_file(input)?, Err(Refusal::Scan(_))) {
            scan = Some(input);
            Gathered::without_labels(&self.voxels(input)?)
        } else {
            self.label_volume(input, &paths, names)?
        };
        let scan =
            scan.map(|path| self.scan(path, options.window, &mut gathered, options.axes)).transpose()?;
        if scan.is_none() {
            gathered.point(options.axes);
        }
        gathered.warn_of_doubts(input, &mut self.warnings);
        let metres_a_unit = gathered.unit();
        let Gathered { volume, parts, misplacement, .. } = gathered;
        let entries = parts.iter().enumerate().map(|(index, (&id, label))| PartEntry {
            color: Some(label.color.unwrap_or(Color::nth(index))),
            ..PartEntry::new(id.into(), &label.name(id, names))
        });
        let entries = entries.collect();
        let stacks = SliceStacks::new(volume, scan, metres_a_unit).map_err(|cause| match &misplacement {
            Some(advice) => Error::file(input, format_args!("{cause}. {advice}")),
            None => Error::file(input, cause),
        })?;
        if let Some(warning) = misplacement {
            self.warnings.add(warning);
        }
        Ok((stacks, PartTable::new(entries)))
    }
}
