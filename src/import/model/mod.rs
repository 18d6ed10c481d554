//! Picks the reader for each input of a model, and joins what they find.

pub(super) mod cad;
pub(super) mod collada;
pub(crate) mod demo;
pub(super) mod freesurfer;
pub(super) mod gifti;
pub(super) mod gltf;
mod instances;
pub(super) mod obj;
pub(super) mod ply;
mod solids;
pub(super) mod stl;
pub(super) mod three_mf;
pub(super) mod urdf;

use std::path::{Path, PathBuf};

use super::formats::{
    CAD_EXTENSIONS, GLTF_EXTENSIONS, ModelReader, is_model_name, is_volume_name, model_reader, refusal,
};
use super::{Names, input_format_list};
use crate::analysis::{ModelBuilder, is_real_name};
use crate::error::{Error, Result};
use crate::io::{Reader, demo_name, extension, stem};
use crate::options::{InputKind, ModelOptions, Options, Split, Up};
use crate::scene::{AxesClaim, Model, NodePoint};

const UNASSEMBLED: &str = "the meshes look unassembled: they all lie in a heap at the origin. Export them from the \
                           assembly, in its coordinates";

struct ModelFile {
    path: PathBuf,
    is_from_folder: bool,
}

impl Reader {
    /// The files that the inputs stand for. Demos are built at once.
    fn model_files(inputs: &[PathBuf], builder: &mut ModelBuilder) -> Result<Vec<ModelFile>> {
        let mut files = Vec::new();
        for input in inputs {
            if let Some(name) = demo_name(input) {
                demo::build(name, builder).map_err(|cause| Error::file(input, cause))?;
            } else if input.is_dir() {
                files.extend(
                    models_in(input)?.into_iter().map(|path| ModelFile { path, is_from_folder: true }),
                );
            } else {
                files.push(ModelFile { path: input.clone(), is_from_folder: false });
            }
        }
        Ok(files)
    }

    /// Adds the parts of a file, and returns their number. A file of no bytes has none.
    pub(super) fn add_file(
        &mut self,
        read: ModelReader,
        path: &Path,
        options: &ModelOptions,
        builder: &mut ModelBuilder,
    ) -> Result<usize> {
        if path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0) {
            self.protect(path);
            return Ok(0);
        }
        let first_part = builder.part_count();
        read(self, path, options, builder)?;
        if builder.has_bad_normals(first_part) {
            self.warnings.about(path, "some of its normals are no numbers, so they are computed anew");
        }
        Ok(builder.part_count() - first_part)
    }

    fn add_files(
        &mut self,
        files: &[ModelFile],
        options: &ModelOptions,
        builder: &mut ModelBuilder,
    ) -> Result<()> {
        for (index, ModelFile { path, is_from_folder }) in files.iter().enumerate() {
            self.advance(index, files.len())?;
            let read = model_reader(path).ok_or_else(|| refusal(path, InputKind::Model))?;
            let first_part = builder.part_count();
            builder.begin_file(&stem(path));
            match self.add_file(read, path, options, builder)? {
                0 if files.len() > 1 => self.warnings.about(path, "it has no faces, and is left out"),
                0 => {
                    // Reading it says so if it is empty.
                    self.stream(path)?;
                    return Err(Error::file(path, "it has no faces; points and lines cannot be labelled"));
                }
                // Exporters give a lone mesh a name like "Mesh"; among many files, the file's says more.
                added if files.len() > 1 && (*is_from_folder || added == 1) => {
                    builder.join_from(first_part, &stem(path));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Each file is split by its own entry of `regions`, or all by the only one.
    fn add_split_files(
        &mut self,
        files: &[ModelFile],
        options: &ModelOptions,
        names: &mut Names,
        builder: &mut ModelBuilder,
    ) -> Result<()> {
        let given = options.regions.len();
        if files.is_empty() || (given != 1 && given != files.len()) {
            return Err(Error::Invalid(format!(
                "the setting `import.regions` needs one entry for each file of a surface, or one for all; it has {given} for {} files",
                files.len()
            )));
        }
        for (ModelFile { path, .. }, regions) in files.iter().zip(options.regions.iter().cycle()) {
            let read = model_reader(path).ok_or_else(|| refusal(path, InputKind::Model))?;
            self.add_regions(
                read,
                path,
                &ModelOptions { regions: vec![regions.clone()], ..options.clone() },
                names,
                builder,
            )?;
        }
        Ok(())
    }

    fn offer_node_points(&mut self, input: &Path, points: &[NodePoint]) {
        let mut named = points.iter().map(|point| &point.name).filter(|name| is_real_name(name));
        if let Some(first) = named.next() {
            let others = match named.count() {
                0 => format!("its empty node '{first}'"),
                count => format!("'{first}' and {count} more of its empty nodes"),
            };
            self.note(input, format_args!("the setting `import.node-points` makes points of {others}"));
        }
    }

    /// Divides the parts from `first` on as the user has asked, or says how a model of one part could be.
    fn split(
        &mut self,
        input: &Path,
        options: &Options,
        first: usize,
        builder: &mut ModelBuilder,
    ) -> Result<(), String> {
        let has_meshes = builder.part_count() > first;
        let has_points = options.has_points() || options.import.node_points;
        match options.import.split {
            Split::Material if has_meshes && builder.has_several_materials() => {
                builder.split_by_material(first)?;
            }
            Split::Material => {
                self.warnings.about(input, "the setting `import.split` finds no materials to tell apart");
            }
            Split::Shell => builder.split_into_shells(first)?,
            Split::Auto if has_meshes && !has_points && builder.part_count() == 1 => {
                self.notes.extend(builder.offer_to_split());
            }
            Split::Auto | Split::Object | Split::Group => {}
        }
        Ok(())
    }

    pub fn model(&mut self, options: &Options, names: &mut Names) -> Result<Model> {
        let first_input = options.inputs.first().map_or(Path::new("the model"), PathBuf::as_path);
        let failed = |cause: String| Error::file(first_input, cause);
        let mut builder = ModelBuilder::default();
        builder.keeps_old_rules = options.import.keeps_old_rules();
        let mut files = Self::model_files(&options.inputs, &mut builder)?;
        let volumes: Vec<PathBuf> =
            files.extract_if(.., |file| is_volume_name(&file.path)).map(|file| file.path).collect();
        let mut first_mesh_part = 0;
        if !volumes.is_empty() {
            self.add_volume(first_input, &volumes, options, names, &mut builder)?;
            first_mesh_part = builder.part_count();
        }
        if options.import.regions.is_empty() {
            self.add_files(&files, &options.import, &mut builder)?;
        } else {
            self.add_split_files(&files, &options.import, names, &mut builder)?;
        }
        if !files.is_empty() && files.iter().all(|file| extension(&file.path) == "stl") {
            builder.up = Up::Z;
        }
        self.split(first_input, options, first_mesh_part, &mut builder).map_err(failed)?;
        if !options.import.node_points {
            let unasked: Vec<NodePoint> =
                builder.node_points.extract_if(.., |point| point.annotation.is_none()).collect();
            self.offer_node_points(first_input, &unasked);
        }
        if builder.axes.contains(&AxesClaim::Lps) && builder.axes.contains(&AxesClaim::Ras) {
            self.warnings.about(
                first_input,
                "some files are in LPS coordinates and some in RAS, so they are half a turn apart",
            );
        }
        let model = self.during("Examining the meshes", || builder.build()).map_err(failed)?;
        if volumes.is_empty() && files.len() == model.parts.len() && model.looks_unassembled() {
            self.warnings.about(first_input, UNASSEMBLED);
        }
        Ok(model)
    }
}

/// The wanted files in order of name, so that ids are the same on every system.
pub(crate) fn files_in(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder)
        .map_err(|error| Error::file(folder, format_args!("cannot be read: {error}")))?;
    // macOS leaves a hidden "._name.stl" beside each file on other disks.
    let is_shown_file = |path: &Path| !stem(path).starts_with('.') && !path.is_dir();
    let paths = entries.flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> = paths.filter(|path| is_wanted(path) && is_shown_file(path)).collect();
    files.sort();
    Ok(files)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    extensions.contains(&extension(path).as_str())
}

/// Meshes often lie beside the CAD files or the volumes that they were made from, so only the first kind that the
/// folder has is read.
fn models_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let kinds: [fn(&Path) -> bool; 5] = [
        |path| has_extension(path, &["obj", "stl"]) || has_extension(path, GLTF_EXTENSIONS),
        |path| is_model_name(path) && !has_extension(path, CAD_EXTENSIONS),
        is_model_name,
        is_volume_name,
        |path| has_extension(path, &["urdf"]),
    ];
    let all = files_in(folder, |path| kinds.iter().any(|is_of_kind| is_of_kind(path)))?;
    let Some(is_of_kind) = kinds.iter().find(|is_of_kind| all.iter().any(|path| is_of_kind(path))) else {
        let formats = input_format_list(InputKind::Model);
        return Err(Error::file(folder, format_args!("the folder holds no {formats} file")));
    };
    let files: Vec<PathBuf> = all.into_iter().filter(|path| is_of_kind(path)).collect();
    if files.len() > 1 && has_extension(&files[0], &["urdf"]) {
        return Err(Error::file(folder, "the folder holds several robots; give the file of one"));
    }
    Ok(files)
}
