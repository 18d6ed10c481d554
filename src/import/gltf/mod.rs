//! glTF and GLB. `draco-gltf` opens the container and decodes accessors, Draco and meshopt.

mod accessors;
mod materials;
mod meshes;
mod nodes;
mod schema;

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use draco_gltf::{
    DracoDecodeOptions, ExtensionRegistry, GltfError, Import, ResourceLimits, ResourceResolver,
    ValidationProfile,
};

use self::schema::Root;
use crate::error::{Error, Result, cause_of};
use crate::io::{Reader, locate, stem};
use crate::options::ModelOptions;
use crate::scene::ModelBuilder;

/// The most bytes in one buffer or accessor once it is decoded.
const MAX_DECODED: usize = 1 << 31;

/// An open glTF document.
struct Gltf<'a> {
    root: Root,
    import: Import,
    files: &'a Neighbours<'a>,
}

/// Reads the files that a document refers to.
struct Neighbours<'a> {
    path: &'a Path,
    reader: RefCell<&'a mut Reader>,
}

impl Neighbours<'_> {
    fn warn(&self, message: impl std::fmt::Display) {
        self.reader.borrow_mut().warnings.about(self.path, message);
    }
}

impl ResourceResolver for Neighbours<'_> {
    fn resolve(&self, uri: &str) -> Result<Vec<u8>, GltfError> {
        let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        // Some exporters do not escape a percent sign in a name.
        let found =
            locate(self.path, &decoded).or_else(|missing| locate(self.path, uri).map_err(|_| missing));
        let bytes = found.and_then(|path| self.reader.borrow_mut().bytes(&path).map_err(cause_of));
        bytes.map_err(|cause| std::io::Error::other(cause).into())
    }
}

/// The library's message without the layers that it passed through.
fn cause(error: impl std::fmt::Display) -> String {
    error.to_string().replace("container error: ", "").replace("IO error: ", "")
}

pub(super) fn read(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let mut bytes = reader.bytes(path)?;
    if !bytes.starts_with(b"glTF") {
        bytes = reader.decode(path, bytes).into_bytes();
    }
    let files = Neighbours { path, reader: RefCell::new(reader) };
    Gltf::open(&bytes, &files)
        .and_then(|document| document.add_parts(options, builder))
        .map_err(|cause| Error::file(path, cause))
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the file is truncated, damaged or not glTF 2: {}", cause(error))
}

fn parse_root(bytes: &[u8]) -> Result<Root, String> {
    let json = draco_gltf::parse_gltf_container(bytes).map_err(damaged)?.json;
    // Some exporters pad the JSON with zeros, where spaces belong.
    let length = json.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    serde_json::from_slice(&json[..length]).map_err(damaged)
}

impl<'a> Gltf<'a> {
    fn open(bytes: &[u8], files: &'a Neighbours<'a>) -> Result<Self, String> {
        let root = parse_root(bytes)?;
        // Compression and sparse accessors expand, but not without bound.
        let limits = ResourceLimits {
            max_resource_bytes: Some(MAX_DECODED),
            max_total_buffer_bytes: Some(MAX_DECODED),
            ..ResourceLimits::default()
        };
        let import = draco_gltf::parse_with_options(
            bytes,
            None,
            Some(files),
            &limits,
            &DracoDecodeOptions::default(),
            ValidationProfile::Gltf21Draft,
            &ExtensionRegistry::default(),
        );
        Ok(Self { root, import: import.map_err(cause)?, files })
    }

    fn add_parts(&self, options: &ModelOptions, builder: &mut ModelBuilder) -> Result<(), String> {
        let tree = nodes::Tree::new(&self.root)?;
        let scene_count = self.root.scenes.len();
        if options.scene.is_none() && scene_count > 1 {
            let shown = self.root.scene.unwrap_or(0);
            self.files.warn(format_args!(
                "it has {scene_count} scenes, and scene {shown} is shown; choose another with the setting `import.scene`"
            ));
        }
        let materials = self.materials();
        let mut decoded_meshes: HashMap<usize, Vec<meshes::Primitive>> = HashMap::new();
        for part in tree.parts(options, &stem(self.files.path))? {
            let mut meshes = Vec::new();
            let mut triangle_count = 0_usize;
            for index in part.nodes {
                let Some(mesh) = self.root.nodes[index].mesh else { continue };
                let primitives = match decoded_meshes.entry(mesh) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(self.primitives(mesh, &materials)?),
                };
                let placement = self.placement(index, &tree)?;
                for primitive in &*primitives {
                    let added = primitive.mesh.triangles.len().saturating_mul(placement.instances.len());
                    triangle_count = triangle_count.saturating_add(added);
                    builder.has_room(triangle_count)?;
                    meshes.push(primitive.placed(&placement)?);
                }
            }
            builder.add(&part.name, meshes)?;
        }
        Ok(())
    }
}
