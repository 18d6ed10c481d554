//! Picks the reader for each input of a model, and joins what they find.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Reader, extension, gltf, obj, stem, stl};
use crate::error::{Error, Result};
use crate::scene::{Model, ModelBuilder, Up, demo};
use crate::settings::choice;

const READABLE: [&str; 4] = ["obj", "gltf", "glb", "stl"];

choice! {
    /// What makes a part in an OBJ file.
    pub(crate) Split {
        /// Objects if there are several, else groups
        #[default]
        Auto,
        /// `o` lines
        Object,
        /// `g` lines
        Group,
        /// `usemtl` lines
        Material,
    }
}

/// How files are divided into parts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct ModelOptions {
    pub split: Split,
    /// glTF: each node this far down, with all below it, is one part.
    pub depth: Option<u32>,
    /// glTF: nodes that show the same mesh are one part.
    pub merge_instances: bool,
    /// glTF: the scene, counting from 0.
    pub scene: Option<usize>,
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
            match input.to_str().and_then(|name| name.strip_prefix("demo:")) {
                Some(name) => demo::build(name, &mut builder).map_err(|cause| Error::file(input, cause))?,
                None if input.is_dir() => {
                    files.extend(models_in(input)?.into_iter().map(|file| (file, true)));
                }
                None => files.push((input.clone(), false)),
            }
        }
        for (index, (path, in_folder)) in files.iter().enumerate() {
            progress(index as f32 / files.len() as f32);
            let first = builder.parts();
            match extension(path).as_str() {
                "obj" => obj::read(self, path, options.split, &mut builder)?,
                "gltf" | "glb" => gltf::read(self, path, options, &mut builder)?,
                "stl" => stl::read(self, path, &mut builder)?,
                _ if !path.exists() => return Err(Error::file(path, "there is no such file or folder")),
                other => return Err(Error::file(path, unreadable(other))),
            }
            match builder.parts() - first {
                0 => return Err(Error::file(path, "it has no faces; points and lines cannot be labelled")),
                // Exporters give a lone mesh a name like "Mesh"; among many files, the file's says more.
                count if files.len() > 1 && (*in_folder || count == 1) => {
                    builder.join_from(first, &stem(path));
                }
                _ => {}
            }
        }
        if !files.is_empty() && files.iter().all(|(path, _)| extension(path) == "stl") {
            builder.up = Up::Z;
        }
        builder.build().map_err(|cause| {
            Error::file(inputs.first().map_or(Path::new("the model"), PathBuf::as_path), cause)
        })
    }
}

/// In order of name, so that ids are the same on every system.
fn models_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder)
        .map_err(|error| Error::file(folder, format_args!("cannot be read: {error}")))?;
    // macOS leaves a hidden "._name.stl" beside each file on other disks.
    let is_model = |path: &PathBuf| {
        READABLE.contains(&extension(path).as_str()) && !stem(path).starts_with('.') && !path.is_dir()
    };
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_model).collect();
    files.sort();
    if files.is_empty() {
        return Err(Error::file(folder, "the folder holds no OBJ, glTF, GLB or STL file"));
    }
    Ok(files)
}

fn unreadable(extension: &str) -> String {
    const BLENDER: &str = "open it in Blender and use File > Export > glTF 2.0";
    const FREECAD: &str = "open it in FreeCAD and use File > Export > glTF";
    const CAD: &str = "export it from its CAD program as glTF, OBJ or one STL a part";
    let (format, remedy) = match extension {
        "step" | "stp" => ("STEP", FREECAD),
        "iges" | "igs" => ("IGES", FREECAD),
        "fcstd" | "brep" | "3mf" | "ifc" => (extension, FREECAD),
        "blend" => ("Blender's own format", BLENDER),
        "dae" => ("COLLADA", BLENDER),
        "fbx" | "ply" | "3ds" | "usd" | "usda" | "usdc" | "usdz" | "abc" | "x3d" | "wrl" | "off" => (extension, BLENDER),
        "sldprt" | "sldasm" | "ipt" | "iam" | "f3d" | "catpart" | "catproduct" | "3dm" | "skp" | "x_t" | "jt" => (extension, CAD),
        "vtk" | "vtp" | "nrrd" | "nii" | "mrb" => (extension, "open it in 3D Slicer and export the segments as STL or OBJ"),
        "mtl" => return "this is a material library; give the OBJ file beside it".into(),
        "zip" | "gz" | "7z" => return "this is an archive; unpack it first".into(),
        _ => return "this is not a model that mixlabel reads; give an OBJ, glTF, GLB or STL file, or a folder of them".into(),
    };
    let format = if format == extension { format.to_uppercase() } else { format.to_owned() };
    format!("{format} is not read; {remedy}")
}
