//! Small models of boxes and squares, as OBJ and as glTF.

use std::fmt::Write;

use base64::Engine;
use serde_json::{Value, json};

/// The least corner, and the size.
pub type Block = [f32; 6];

/// Anticlockwise from outside. Corner `i` is at the far end of x, y and z by its bits 0, 1 and 2.
const FACES: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

pub fn cube_at(x: f32) -> Block {
    [x, 0.0, 0.0, 1.0, 1.0, 1.0]
}

/// Three corners for each triangle.
pub fn triangles(block: Block) -> Vec<[f32; 3]> {
    let corner =
        |index: usize| [0, 1, 2].map(|axis| block[axis] + block[axis + 3] * (index >> axis & 1) as f32);
    FACES.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]).map(corner).collect()
}

pub fn inside_out(block: Block) -> Vec<[f32; 3]> {
    triangles(block).into_iter().rev().collect()
}

pub fn obj_object(name: &str, corners: &[[f32; 3]]) -> String {
    let mut text = format!("o {name}\n");
    for triangle in corners.chunks(3) {
        for [x, y, z] in triangle {
            writeln!(text, "v {x} {y} {z}").unwrap();
        }
        text += "f -3 -2 -1\n";
    }
    text
}

pub fn obj(parts: &[(&str, Block)]) -> String {
    parts.iter().map(|&(name, block)| obj_object(name, &triangles(block))).collect()
}

fn data_uri(kind: &str, bytes: &[u8]) -> String {
    format!("data:{kind};base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

/// A glTF document that grows. Without a scene, all its top nodes are shown.
pub struct Gltf(pub Value);

impl Gltf {
    pub fn new() -> Self {
        Self(json!({"asset": {"version": "2.0"}}))
    }

    /// Gives the new item's index.
    pub fn add(&mut self, list: &str, item: Value) -> usize {
        if self.0[list].is_null() {
            self.0[list] = json!([]);
        }
        let items = self.0[list].as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    pub fn accessor<const N: usize>(&mut self, elements: &[[f32; N]]) -> usize {
        let bytes: Vec<u8> = elements.iter().flatten().flat_map(|number| number.to_le_bytes()).collect();
        let buffer = self.add(
            "buffers",
            json!({"uri": data_uri("application/octet-stream", &bytes), "byteLength": bytes.len()}),
        );
        let view = self.add("bufferViews", json!({"buffer": buffer, "byteLength": bytes.len()}));
        let extreme = |pick: fn(f32, f32) -> f32| -> Vec<f32> {
            (0..N).map(|axis| elements.iter().map(|element| element[axis]).reduce(pick).unwrap()).collect()
        };
        let kind = if N == 1 { "SCALAR".to_owned() } else { format!("VEC{N}") };
        let accessor = json!({"bufferView": view, "componentType": 5126, "count": elements.len(), "type": kind,
            "min": extreme(f32::min), "max": extreme(f32::max)});
        self.add("accessors", accessor)
    }

    pub fn mesh(&mut self, name: &str, corners: &[[f32; 3]]) -> usize {
        let positions = self.accessor(corners);
        self.add("meshes", json!({"name": name, "primitives": [{"attributes": {"POSITION": positions}}]}))
    }

    /// A node with a mesh of its own. Gives the node's index.
    pub fn part(&mut self, name: &str, mesh_name: &str, corners: &[[f32; 3]]) -> usize {
        let mesh = self.mesh(mesh_name, corners);
        self.add("nodes", json!({"name": name, "mesh": mesh}))
    }

    pub fn parent(&mut self, name: &str, children: &[usize]) -> usize {
        self.add("nodes", json!({"name": name, "children": children}))
    }

    pub fn primitive_of(&mut self, node: usize) -> &mut Value {
        let mesh = self.0["nodes"][node]["mesh"].as_u64().unwrap() as usize;
        &mut self.0["meshes"][mesh]["primitives"][0]
    }

    pub fn paint(&mut self, node: usize, material: Value) {
        let index = self.add("materials", material);
        self.primitive_of(node)["material"] = index.into();
    }

    /// One row of texels. Gives the texture's index.
    pub fn texture(&mut self, texels: &[[u8; 3]], sampler: Value) -> usize {
        let mut png = std::io::Cursor::new(Vec::new());
        let image = image::RgbImage::from_raw(texels.len() as u32, 1, texels.concat()).unwrap();
        image.write_to(&mut png, image::ImageFormat::Png).unwrap();
        let source = self.add("images", json!({"uri": data_uri("image/png", png.get_ref())}));
        let sampler = self.add("samplers", sampler);
        self.add("textures", json!({"source": source, "sampler": sampler}))
    }

    /// Adds a clip that changes one property of a node, in even steps over some seconds.
    pub fn clip<const N: usize>(
        &mut self,
        name: &str,
        node: usize,
        path: &str,
        seconds: f32,
        keys: &[[f32; N]],
    ) {
        let times: Vec<[f32; 1]> =
            (0..keys.len()).map(|key| [seconds * key as f32 / (keys.len() - 1) as f32]).collect();
        let sampler = json!({"input": self.accessor(&times), "output": self.accessor(keys)});
        let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
        self.add("animations", json!({"name": name, "samplers": [sampler], "channels": [channel]}));
    }

    pub fn text(&self) -> String {
        self.0.to_string()
    }
}

pub fn plain(rgb: [f32; 3]) -> Value {
    json!({"pbrMetallicRoughness": {"baseColorFactor": [rgb[0], rgb[1], rgb[2], 1]}})
}
