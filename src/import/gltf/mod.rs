//! glTF and GLB. `draco-gltf` opens the container and decodes accessors, Draco and meshopt.

mod materials;
mod meshes;
mod nodes;
mod schema;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

use draco_gltf::{
    DracoDecodeOptions, ExtensionRegistry, GltfError, Import, ResourceLimits, ResourceResolver,
    ValidationProfile,
};

use self::schema::{Root, item};
use super::files::locate;
use super::{ModelOptions, Reader, stem};
use crate::error::{Error, Result};
use crate::scene::{Mesh, ModelBuilder};

/// The most bytes in one buffer or accessor once it is decoded.
const MOST_DECODED: usize = 1 << 31;

/// An open document, and the files beside it.
struct Document<'a> {
    root: Root,
    import: Import,
    files: &'a Files<'a>,
}

struct Files<'a> {
    path: &'a Path,
    reader: RefCell<&'a mut Reader>,
}

impl Files<'_> {
    fn warn(&self, message: impl std::fmt::Display) {
        self.reader.borrow_mut().warnings.about(self.path, message);
    }
}

impl ResourceResolver for Files<'_> {
    fn resolve(&self, uri: &str) -> Result<Vec<u8>, GltfError> {
        let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        let found =
            locate(self.path, &decoded).or_else(|missing| locate(self.path, uri).map_err(|_| missing));
        let bytes =
            found.and_then(|path| self.reader.borrow_mut().bytes(&path).map_err(|error| error.to_string()));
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
    let files = Files { path, reader: RefCell::new(reader) };
    Document::open(&bytes, &files)
        .and_then(|document| document.add_parts(options, builder))
        .map_err(|cause| Error::file(path, cause))
}

impl<'a> Document<'a> {
    fn open(bytes: &[u8], files: &'a Files<'a>) -> Result<Self, String> {
        let damaged = |error: String| format!("the file is truncated, damaged or not glTF 2: {error}");
        let json = draco_gltf::parse_gltf_container(bytes).map_err(|error| damaged(cause(error)))?.json;
        let json = &json[..json.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
        let root: Root = serde_json::from_slice(json).map_err(|error| damaged(cause(error)))?;
        // Compression and sparse accessors expand, but not without bound.
        let most = Some(MOST_DECODED);
        let limits = ResourceLimits {
            max_resource_bytes: most,
            max_total_buffer_bytes: most,
            ..ResourceLimits::default()
        };
        let (draco, registry) = (DracoDecodeOptions::default(), ExtensionRegistry::default());
        let import = draco_gltf::parse_with_options(
            bytes,
            None,
            Some(files),
            &limits,
            &draco,
            ValidationProfile::Gltf21Draft,
            &registry,
        );
        Ok(Self { root, import: import.map_err(cause)?, files })
    }

    fn add_parts(&self, options: &ModelOptions, builder: &mut ModelBuilder) -> Result<(), String> {
        let tree = nodes::Tree::new(&self.root)?;
        if options.scene.is_none() && self.root.scenes.len() > 1 {
            let (count, shown) = (self.root.scenes.len(), self.root.scene.unwrap_or(0));
            self.files.warn(format_args!(
                "it has {count} scenes, and scene {shown} is shown; choose another with --scene"
            ));
        }
        let materials = self.materials();
        let mut decoded: HashMap<usize, Vec<meshes::Primitive>> = HashMap::new();
        for (name, members) in tree.parts(options, &stem(self.files.path))? {
            let (mut meshes, mut triangles) = (Vec::<Mesh>::new(), 0_usize);
            for index in members {
                let node = &self.root.nodes[index];
                let Some(mesh) = node.mesh else { continue };
                let primitives = match decoded.entry(mesh) {
                    std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
                    std::collections::hash_map::Entry::Vacant(new) => {
                        new.insert(self.primitives(mesh, &materials)?)
                    }
                };
                let joints = node
                    .skin
                    .map(|skin| self.joints(item(&self.root.skins, skin, "skin")?, &tree))
                    .transpose()?;
                let instances = self.instances(node)?;
                for primitive in &*primitives {
                    triangles = triangles
                        .saturating_add(primitive.mesh.triangles.len().saturating_mul(instances.len()));
                    builder.has_room(triangles)?;
                    meshes.push(primitive.placed(tree.worlds[index], &instances, joints.as_deref())?);
                }
            }
            builder.add(&name, meshes)?;
        }
        Ok(())
    }
}
