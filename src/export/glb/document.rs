//! A glTF document as it is put together, and its container.

use std::collections::BTreeSet;

use glam::{Affine3A, Vec3};
use optimesh::{indexcodec, vertexcodec};
use serde::Serialize;
use serde_json::{Map, Value, json};

const MESHOPT: &str = "EXT_meshopt_compression";
/// That extension knows only the first version of the codec for vertices.
const VERTEX_CODEC: i32 = 0;
const COMPRESSION_LEVEL: i32 = 2;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const ALIGNMENT: usize = 4;
const GLB_VERSION: u32 = 2;
const HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

/// The types of an accessor's numbers.
pub(super) const BYTE: u32 = 5120;
pub(super) const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
pub(super) const FLOAT: u32 = 5126;

/// Values of one kind for each vertex or instance.
pub(super) struct Stream<'a> {
    pub bytes: &'a [u8],
    /// The bytes from one to the next, a multiple of 4.
    pub stride: usize,
    /// What meshopt must do to decoded bytes.
    pub filter: Option<&'static str>,
    /// Whether it belongs to vertices.
    pub is_attribute: bool,
}

#[derive(Default)]
pub(super) struct Document {
    pub copyright: Option<String>,
    root: Map<String, Value>,
    binary: Vec<u8>,
    /// The length of the buffer that the compressed views unpack into. The file does not hold it.
    unpacked_length: usize,
    extensions: BTreeSet<&'static str>,
}

/// The shortest decimal that gives this number back.
pub(super) fn short(value: f32) -> f64 {
    value.to_string().parse().unwrap_or_default()
}

/// As JSON, without the fields that are not set.
pub(super) fn sparse(value: &impl Serialize) -> Value {
    fn prune(value: &mut Value) {
        match value {
            Value::Object(fields) => {
                fields.retain(|_, field| !field.is_null());
                fields.values_mut().for_each(prune);
            }
            Value::Array(items) => items.iter_mut().for_each(prune),
            _ => {}
        }
    }
    // By way of text, which keeps numbers of 32 bits short.
    let text = serde_json::to_string(value).unwrap_or_default();
    let mut value = serde_json::from_str(&text).unwrap_or_default();
    prune(&mut value);
    value
}

/// A node with this transform.
pub(super) fn placed_node(matrix: Affine3A) -> Value {
    let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
    let mut node =
        json!({"scale": scale.to_array().map(short), "translation": translation.to_array().map(short)});
    if rotation.xyz() != Vec3::ZERO {
        node["rotation"] = json!(rotation.normalize().to_array().map(short));
    }
    node
}

impl Document {
    pub fn set(&mut self, key: &str, value: Value) {
        self.root.insert(key.to_owned(), value);
    }

    /// Adds to a list such as `nodes`, and gives the new index.
    pub fn add(&mut self, list: &str, item: Value) -> usize {
        let Value::Array(items) = self.root.entry(list).or_insert(json!([])) else { return 0 };
        items.push(item);
        items.len() - 1
    }

    pub fn add_child(&mut self, parent: usize, child: usize) {
        let children = &mut self.root["nodes"][parent]["children"];
        match children.as_array_mut() {
            Some(children) => children.push(child.into()),
            None => *children = json!([child]),
        }
    }

    pub fn require(&mut self, extension: &'static str) {
        self.extensions.insert(extension);
    }

    fn store(&mut self, bytes: &[u8]) -> Value {
        let place = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(ALIGNMENT), 0);
        place
    }

    pub fn add_plain_view(&mut self, bytes: &[u8]) -> usize {
        let view = self.store(bytes);
        self.add("bufferViews", view)
    }

    /// The view that `packed` unpacks into: `count` elements of `stride` bytes.
    fn packed_view(&mut self, packed: &[u8], mode: &str, count: usize, stride: usize) -> Value {
        self.require(MESHOPT);
        let mut compression = self.store(packed);
        compression["mode"] = mode.into();
        compression["count"] = count.into();
        compression["byteStride"] = stride.into();
        let offset = self.unpacked_length;
        self.unpacked_length += (count * stride).next_multiple_of(ALIGNMENT);
        json!({"buffer": 1, "byteOffset": offset, "byteLength": count * stride, "extensions": {MESHOPT: compression}})
    }

    /// Adds an accessor. `format` says what the stream's bytes are.
    pub fn add_stream(&mut self, stream: &Stream, mut format: Value) -> usize {
        let &Stream { bytes, stride, filter, is_attribute } = stream;
        let count = bytes.len() / stride;
        let mut packed = vec![0; vertexcodec::encode_vertex_buffer_bound(count, stride)];
        let length = vertexcodec::encode_vertex_buffer_level(
            &mut packed,
            bytes,
            count,
            stride,
            COMPRESSION_LEVEL,
            VERTEX_CODEC,
        );
        let mut view = self.packed_view(&packed[..length], "ATTRIBUTES", count, stride);
        if let Some(filter) = filter {
            view["extensions"][MESHOPT]["filter"] = filter.into();
        }
        if is_attribute {
            view["byteStride"] = stride.into();
            view["target"] = ARRAY_BUFFER.into();
        }
        format["bufferView"] = self.add("bufferViews", view).into();
        format["count"] = count.into();
        self.add("accessors", format)
    }

    /// Adds an accessor of triangles.
    pub fn add_indices(&mut self, indices: &[u32], vertex_count: usize) -> usize {
        let mut packed = vec![0; indexcodec::encode_index_buffer_bound(indices.len(), vertex_count)];
        let length = indexcodec::encode_index_buffer(&mut packed, indices);
        let (component, stride) =
            if vertex_count < u16::MAX.into() { (UNSIGNED_SHORT, 2) } else { (UNSIGNED_INT, 4) };
        let mut view = self.packed_view(&packed[..length], "TRIANGLES", indices.len(), stride);
        view["target"] = ELEMENT_ARRAY_BUFFER.into();
        let view = self.add("bufferViews", view);
        let accessor =
            json!({"bufferView": view, "componentType": component, "count": indices.len(), "type": "SCALAR"});
        self.add("accessors", accessor)
    }

    /// There must be a mesh.
    pub fn into_glb(mut self) -> Result<Vec<u8>, String> {
        let unpacked =
            json!({"byteLength": self.unpacked_length, "extensions": {MESHOPT: {"fallback": true}}});
        self.set(
            "asset",
            sparse(&json!({"version": "2.0", "generator": "mixlabel", "copyright": self.copyright})),
        );
        self.set("buffers", json!([{"byteLength": self.binary.len()}, unpacked]));
        self.set("extensionsUsed", json!(self.extensions));
        self.set("extensionsRequired", json!(self.extensions));
        let mut text = Value::Object(self.root).to_string().into_bytes();
        text.resize(text.len().next_multiple_of(ALIGNMENT), b' ');

        let length = HEADER_BYTES + 2 * CHUNK_HEADER_BYTES + text.len() + self.binary.len();
        let length =
            u32::try_from(length).map_err(|_| "the model takes more than 4 GB, the limit of a GLB file")?;
        let mut file = [*b"glTF", GLB_VERSION.to_le_bytes(), length.to_le_bytes()].concat();
        for (kind, content) in [(b"JSON", text), (b"BIN\0", self.binary)] {
            file.extend((content.len() as u32).to_le_bytes());
            file.extend(kind);
            file.extend(content);
        }
        Ok(file)
    }
}
