//! Picks the reader for each input of a model, and joins what they find.

use std::path::{Path, PathBuf};

use super::formats::{model_reader, refusal};
use super::input_format_list;
use crate::error::{Error, Result};
use crate::io::{Reader, demo_name, extension, stem};
use crate::options::{InputKind, ModelOptions, Up};
use crate::scene::{AxesClaim, Model, ModelBuilder, demo};

const UNASSEMBLED: &str = "the meshes look unassembled: they all lie in a heap at the origin. Export them from the \
                           assembly, in its coordinates";

struct ModelFile {
    path: PathBuf,
    is_from_folder: bool,
}

impl Reader {
    /// `progress` hears the share of the files that has been read.
    pub fn model(
        &mut self,
        inputs: &[PathBuf],
        options: &ModelOptions,
        progress: &dyn Fn(f32),
    ) -> Result<Model> {
        let mut builder = ModelBuilder::default();
        let mut files = Vec::new();
        for input in inputs {
            if let Some(name) = demo_name(input) {
                demo::build(name, &mut builder).map_err(|cause| Error::file(input, cause))?;
            } else if input.is_dir() {
                files.extend(
                    models_in(input)?.into_iter().map(|path| ModelFile { path, is_from_folder: true }),
                );
            } else {
                files.push(ModelFile { path: input.clone(), is_from_folder: false });
            }
        }
        for (index, ModelFile { path, is_from_folder }) in files.iter().enumerate() {
            progress(index as f32 / files.len() as f32);
            let read = model_reader(path).ok_or_else(|| refusal(path, InputKind::Model))?;
            let first_part = builder.part_count();
            builder.begin_file(&stem(path));
            read(self, path, options, &mut builder)?;
            let added = builder.part_count() - first_part;
            if added == 0 {
                return Err(Error::file(path, "it has no faces; points and lines cannot be labelled"));
            }
            // Exporters give a lone mesh a name like "Mesh"; among many files, the file's says more.
            if files.len() > 1 && (*is_from_folder || added == 1) {
                builder.join_from(first_part, &stem(path));
            }
        }
        if !files.is_empty() && files.iter().all(|file| extension(&file.path) == "stl") {
            builder.up = Up::Z;
        }
        let first_input = inputs.first().map_or(Path::new("the model"), PathBuf::as_path);
        if builder.axes.contains(&AxesClaim::Lps) && builder.axes.contains(&AxesClaim::Ras) {
            self.warnings.about(
                first_input,
                "some files are in LPS coordinates and some in RAS, so they are half a turn apart",
            );
        }
        let model = builder.build().map_err(|cause| Error::file(first_input, cause))?;
        if files.len() == model.parts.len() && model.looks_unassembled() {
            self.warnings.about(first_input, UNASSEMBLED);
        }
        Ok(model)
    }
}

fn is_model_file(path: &Path) -> bool {
    // macOS leaves a hidden "._name.stl" beside each file on other disks.
    model_reader(path).is_some() && !stem(path).starts_with('.') && !path.is_dir()
}

/// In order of name, so that ids are the same on every system.
fn models_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder)
        .map_err(|error| Error::file(folder, format_args!("cannot be read: {error}")))?;
    let mut files: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(|path| is_model_file(path)).collect();
    files.sort();
    if files.is_empty() {
        let formats = input_format_list(InputKind::Model);
        return Err(Error::file(folder, format_args!("the folder holds no {formats} file")));
    }
    Ok(files)
}
