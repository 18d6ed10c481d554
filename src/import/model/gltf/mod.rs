//! glTF and GLB. `draco-gltf` opens the container and decodes accessors, Draco and meshopt.

mod accessors;
mod animations;
mod baking;
mod extras;
mod materials;
mod meshes;
mod morphs;
mod nodes;
mod schema;
mod textures;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use draco_gltf::{
    DracoDecodeOptions, ExtensionRegistry, GltfError, Import, ResourceLimits, ResourceResolver,
    ValidationProfile,
};
use rayon::prelude::*;

use self::animations::AnimatedNodes;
use self::meshes::MeshCopy;
use self::nodes::{PartNodes, Tree};
use self::schema::{Root, SUPPORTED_EXTENSIONS, item};
use crate::analysis::{ModelBuilder, is_real_name};
use crate::error::{Error, Result, cause_of};
use crate::io::{Reader, locate, stem};
use crate::options::ModelOptions;
use crate::scene::{ANNOTATION_KEY, ANNOTATION_VERSION, AxesClaim};

/// The most bytes in one buffer or accessor once it is decoded.
const MAX_DECODED: usize = 1 << 31;
/// This exporter keeps the axes of the CAD file unless it is told otherwise.
const OPEN_CASCADE: &str = "Open CASCADE";

/// An open glTF document.
struct Gltf<'a> {
    root: Root,
    import: Import,
    /// What the setting `import.regions` says. With it, all vertices are kept, in the order of the file.
    regions: Option<&'a str>,
    files: &'a Neighbours<'a>,
}

/// A mesh as a node shows it.
#[derive(Clone, Copy)]
struct NodeMesh<'a> {
    index: usize,
    primitives: &'a [schema::Primitive],
    weights: &'a [f64],
}

/// Equal for meshes that decode alike. The weights are given by their bits.
#[derive(PartialEq, Eq, Hash)]
struct MeshKey<'a> {
    primitives: &'a [schema::Primitive],
    weights: Vec<u64>,
}

impl<'a> NodeMesh<'a> {
    fn key(self) -> MeshKey<'a> {
        MeshKey {
            primitives: self.primitives,
            weights: self.weights.iter().copied().map(f64::to_bits).collect(),
        }
    }
}

type DecodedMeshes<'a> = HashMap<MeshKey<'a>, Vec<meshes::Primitive>>;

/// Reads the files that a document refers to.
struct Neighbours<'a> {
    path: &'a Path,
    reader: Mutex<&'a mut Reader>,
}

impl<'a> Neighbours<'a> {
    fn reader(&self) -> MutexGuard<'_, &'a mut Reader> {
        self.reader.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn warn(&self, message: impl std::fmt::Display) {
        self.reader().warnings.about(self.path, message);
    }
}

impl ResourceResolver for Neighbours<'_> {
    fn resolve(&self, uri: &str) -> Result<Vec<u8>, GltfError> {
        let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        // Some exporters do not escape a percent sign in a name.
        let found =
            locate(self.path, &decoded).or_else(|missing| locate(self.path, uri).map_err(|_| missing));
        let bytes = found.and_then(|path| self.reader().bytes(&path).map_err(cause_of));
        bytes.map_err(|cause| std::io::Error::other(cause).into())
    }
}

/// The library's message without the layers that it passed through.
fn cause(error: impl std::fmt::Display) -> String {
    error.to_string().replace("container error: ", "").replace("IO error: ", "")
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let mut bytes = reader.bytes(path)?;
    if !bytes.starts_with(b"glTF") {
        bytes = reader.decode(path, bytes).into_bytes();
    }
    read_bytes(reader, path, &bytes, options, builder)
}

/// `bytes` stand for the file at `path`.
pub(crate) fn read_bytes(
    reader: &mut Reader,
    path: &Path,
    bytes: &[u8],
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let json = json_of(bytes).map_err(|cause| Error::file(path, cause))?;
    let root: Root = serde_json::from_slice(json).map_err(|error| Error::file(path, damaged(error)))?;
    for uri in uris(json) {
        reader.protect_named(path, &uri);
    }
    let files = Neighbours { path, reader: Mutex::new(reader) };
    let unsupported = unsupported_extensions(&root);
    let outcome =
        Gltf::open(root, bytes, &files, options).and_then(|document| document.add_parts(options, builder));
    match (outcome, unsupported) {
        (Ok(()), None) => {}
        (Ok(()), Some(lack)) => files.warn(format_args!("{lack}; the picture may be wrong")),
        (Err(cause), None) => return Err(Error::file(path, cause)),
        (Err(cause), Some(lack)) => return Err(Error::file(path, format_args!("{lack}: {cause}"))),
    }
    Ok(())
}

fn unsupported_extensions(root: &Root) -> Option<String> {
    let required = root.extensions_required.iter().map(String::as_str);
    let names: Vec<&str> = required.filter(|name| !SUPPORTED_EXTENSIONS.contains(name)).collect();
    (!names.is_empty())
        .then(|| format!("it requires {}, which mixlabel does not support", names.join(" and ")))
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the file is truncated, damaged or not glTF 2: {}", cause(error))
}

fn json_of(bytes: &[u8]) -> Result<&[u8], String> {
    let json = draco_gltf::parse_gltf_container(bytes).map_err(damaged)?.json;
    // Some exporters pad the JSON with zeros, where spaces belong.
    let length = json.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    Ok(&json[..length])
}

/// The files that a document names, also in extensions that are not read.
fn uris(json: &[u8]) -> impl Iterator<Item = String> {
    const KEY: &[u8] = b"\"uri\"";
    memchr::memmem::find_iter(json, KEY).filter_map(|at| {
        let value = json[at + KEY.len()..].trim_ascii_start().strip_prefix(b":")?.trim_ascii_start();
        if value.starts_with(b"\"data:") {
            return None;
        }
        serde_json::Deserializer::from_slice(value).into_iter().next()?.ok()
    })
}

impl<'a> Gltf<'a> {
    fn open(
        root: Root,
        bytes: &[u8],
        files: &'a Neighbours<'a>,
        options: &'a ModelOptions,
    ) -> Result<Self, String> {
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
        Ok(Self {
            root,
            import: import.map_err(cause)?,
            regions: options.regions.first().map(String::as_str),
            files,
        })
    }

    fn add_parts(&self, options: &ModelOptions, builder: &mut ModelBuilder) -> Result<(), String> {
        let tree = Tree::new(&self.root, &mut builder.nodes)?;
        let scene_count = self.root.scenes.len();
        if options.scene.is_none() && scene_count > 1 {
            let shown = self.root.scene.unwrap_or(0);
            self.files.warn(format_args!(
                "it has {scene_count} scenes, and scene {shown} is shown; choose another with the setting `import.scene`"
            ));
        }
        self.note_conventions(builder);
        let attributes = self
            .root
            .meshes
            .iter()
            .flat_map(|mesh| &mesh.primitives)
            .flat_map(|primitive| primitive.attributes.keys());
        // The specification keeps names with a leading underscore for a program's own attributes.
        builder.labelling.properties.extend(attributes.filter(|name| name.starts_with('_')).cloned());
        let parts = tree.parts(options, &stem(self.files.path), builder)?;
        builder.node_points.extend(tree.points(options, &builder.nodes)?);
        self.report_on_extras(&parts, options);
        builder.rig.cameras.extend(tree.cameras(options)?);
        self.add_clips(&tree, &mut builder.rig);
        let animated = AnimatedNodes::new(&builder.rig, &builder.nodes);
        let decoded = self.decode(&parts, builder)?;
        for part in parts {
            self.add_part(part, &tree, &decoded, &animated, builder)?;
        }
        Ok(())
    }

    /// Tells the builder the file's unit and axes, and the user what cannot be made of its annotations.
    fn note_conventions(&self, builder: &mut ModelBuilder) {
        let mut annotations =
            (0..self.root.nodes.len()).filter_map(|node| Some((node, self.root.annotation(node)?)));
        if let Some((node, Err(cause))) = annotations.find(|(_, annotation)| annotation.is_err()) {
            self.files
                .warn(format_args!("'{ANNOTATION_KEY}' in the extras of node {node} is left out: {cause}"));
        }
        let figure = self.root.figure_annotation();
        if figure.as_ref().is_none_or(|figure| figure.has_unit) {
            builder.units.push(1.0);
        }
        // A file that mixlabel has written stands upright already.
        let Some(figure) = figure else {
            let keeps_cad_axes = self.root.asset.generator.starts_with(OPEN_CASCADE);
            builder.axes.push(if keeps_cad_axes { AxesClaim::Unstated } else { AxesClaim::ByStandard });
            return;
        };
        if figure.version > ANNOTATION_VERSION {
            self.files.warn("a newer mixlabel has written it, so its texts and groups may be incomplete");
        }
        if figure.markup {
            self.files.reader().note(self.files.path, "its texts were written for the setting `markup`");
        }
    }

    /// Warns of parts that lack the key which was asked for, or offers the keys where parts have no real names.
    fn report_on_extras(&self, parts: &[PartNodes], options: &ModelOptions) {
        if let Some(key) = &options.text_from {
            let lacking = parts.iter().filter(|part| part.source.text.is_none()).count();
            if lacking > 0 {
                let keys = self.root.extra_keys().unwrap_or("none".into());
                self.files.warn(format_args!(
                "{lacking} of its {} parts have no '{key}' in their extras, and keep their names; the keys there are {keys}",
                parts.len()
            ));
            }
        } else if !parts.iter().any(|part| part.source.text.is_some() || is_real_name(&part.source.name))
            && let Some(keys) = self.root.extra_keys()
        {
            let offer =
                format!("the setting `import.text-from` can take texts from its extras, with the key {keys}");
            self.files.reader().note(self.files.path, offer);
        }
    }

    /// What a node shows, if anything.
    fn node_mesh(&self, node: usize) -> Result<Option<NodeMesh<'_>>, String> {
        let node = &self.root.nodes[node];
        let Some(index) = node.mesh else { return Ok(None) };
        let mesh = item(&self.root.meshes, index, "mesh")?;
        let weights = node.weights.as_ref().unwrap_or(&mesh.weights);
        Ok(Some(NodeMesh { index, primitives: &mesh.primitives, weights }))
    }

    /// Decodes each mesh that the parts show, once, on all cores.
    fn decode(&self, parts: &[PartNodes], builder: &ModelBuilder) -> Result<DecodedMeshes<'_>, String> {
        let materials = self.materials();
        let mut known = HashSet::new();
        let mut wanted = Vec::new();
        for &node in parts.iter().flat_map(|part| &part.nodes) {
            wanted.extend(self.node_mesh(node)?.filter(|shown| known.insert(shown.key())));
        }
        let triangle_count = AtomicUsize::new(0);
        let decoded = wanted.into_par_iter().map(|shown| {
            builder.has_room(triangle_count.load(Ordering::Relaxed))?;
            let primitives = self.primitives(shown.index, shown.weights, &materials)?;
            triangle_count.fetch_add(meshes::triangle_count(&primitives), Ordering::Relaxed);
            Ok((shown.key(), primitives))
        });
        // Through a list, so that the first fault in the file is the one that is told.
        decoded.collect::<Vec<_>>().into_iter().collect()
    }

    fn add_part<'g>(
        &'g self,
        part: PartNodes,
        tree: &Tree,
        decoded: &DecodedMeshes<'g>,
        animated: &AnimatedNodes,
        builder: &mut ModelBuilder,
    ) -> Result<(), String> {
        let PartNodes { mut source, nodes } = part;
        let mut showing = Vec::new();
        for node in nodes {
            showing.extend(self.node_mesh(node)?.map(|shown| (shown, node)));
        }
        let mut meshes = Vec::new();
        let mut triangle_count = 0_usize;
        let mut placement_count = 0_usize;
        let mut copy_counts = Vec::new();
        for run in showing.chunk_by(|(a, _), (b, _)| a.key() == b.key()) {
            let primitives = &decoded[&run[0].0.key()];
            let triangles = meshes::triangle_count(primitives);
            let mut copies = Vec::new();
            for &(_, index) in run {
                let node = &self.root.nodes[index];
                let skin = self.skin(node, tree)?;
                let instances = self.instances(node)?;
                triangle_count = triangle_count.saturating_add(triangles.saturating_mul(instances.len()));
                placement_count =
                    placement_count.saturating_add(primitives.len().saturating_mul(instances.len()));
                builder.can_place(placement_count, triangle_count)?;
                if skin.is_some() {
                    // Each copy of a skinned mesh is stored by itself.
                    builder.has_room(triangle_count)?;
                }
                if triangles > 0 {
                    let owner = tree.frames[index];
                    let frames =
                        instances.into_iter().map(|instance| builder.nodes.add(Some(owner), instance));
                    copies.extend(frames.map(|frame| MeshCopy { frame, owner, skin: skin.clone() }));
                }
            }
            copy_counts.push(copies.len());
            for primitive in primitives.iter().filter(|primitive| !primitive.mesh.triangles.is_empty()) {
                meshes.push(primitive.placed(&copies, &builder.nodes, animated)?);
                for _ in &copies {
                    builder.labelling.add_vertex_values(&primitive.labels);
                }
            }
        }
        if let [copies] = copy_counts[..] {
            source.copies = copies;
        }
        builder.add_part(source, meshes)
    }
}
