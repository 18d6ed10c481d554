//! Random glTF files with a clip, and their poses by the formulas of the specification. It shares no code with the reader.

use base64::Engine;
use glam::{DMat4, DQuat, DVec3, DVec4};
use serde_json::{Value, json};

const NODES: usize = 7;
const VERTICES: usize = 6;
const TARGETS: usize = 2;
/// The last node has a skin, whose joints are all the others. Each vertex has them in two sets.
const JOINTS: usize = NODES - 1;
const PATHS: [&str; 4] = ["translation", "rotation", "scale", "weights"];

struct Track {
    interpolation: &'static str,
    times: Vec<f64>,
    entries: Vec<Vec<f64>>,
}

struct Node {
    parent: Option<usize>,
    /// In the order of `PATHS`.
    rest: [Vec<f64>; 4],
    tracks: [Option<Track>; 4],
    vertices: Vec<DVec3>,
    targets: Vec<Vec<DVec3>>,
}

pub struct RandomClip {
    nodes: Vec<Node>,
    inverse_binds: Vec<DMat4>,
    /// By vertex and joint.
    influences: Vec<Vec<f64>>,
}

/// From -1 to 1, and exact in 32 bits.
fn numbers(rng: &mut fastrand::Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| f64::from(rng.f32() * 2.0 - 1.0)).collect()
}

fn points(rng: &mut fastrand::Rng) -> Vec<DVec3> {
    (0..VERTICES).map(|_| DVec3::from_slice(&numbers(rng, 3))).collect()
}

fn value(rng: &mut fastrand::Rng, path: &str) -> Vec<f64> {
    match path {
        "rotation" => DVec4::from_slice(&numbers(rng, 4)).normalize().to_array().into(),
        "scale" => match rng.u8(..12) {
            0 => vec![0.0; 3],
            1 => vec![1.0, -1.0, 1.0],
            2 | 3 => numbers(rng, 3).into_iter().map(|number| 1.0 + number / 2.0).collect(),
            _ => vec![0.6 + rng.f64(); 3],
        },
        "weights" => numbers(rng, TARGETS),
        _ => numbers(rng, 3),
    }
}

impl Track {
    fn random(rng: &mut fastrand::Rng, path: &str) -> Self {
        let interpolation = ["STEP", "LINEAR", "CUBICSPLINE"][rng.usize(..3)];
        let times: Vec<f64> = (0..rng.u8(2..5)).map(|key| f64::from(key * 4 + rng.u8(1..4)) / 8.0).collect();
        let mut entries = Vec::new();
        for _ in &times {
            let value = value(rng, path);
            if interpolation == "CUBICSPLINE" {
                entries.extend([numbers(rng, value.len()), value.clone(), numbers(rng, value.len())]);
            } else {
                entries.push(value);
            }
        }
        Self { interpolation, times, entries }
    }

    fn at(&self, time: f64, is_rotation: bool) -> Vec<f64> {
        let is_cubic = self.interpolation == "CUBICSPLINE";
        let value = |key: usize| &self.entries[if is_cubic { 3 * key + 1 } else { key }];
        let Some(key) = self.times.iter().rposition(|&key| key <= time) else { return value(0).clone() };
        if key + 1 == self.times.len() || self.interpolation == "STEP" {
            return value(key).clone();
        }
        let span = self.times[key + 1] - self.times[key];
        let t = (time - self.times[key]) / span;
        let terms = if is_cubic {
            vec![
                (2.0 * t.powi(3) - 3.0 * t.powi(2) + 1.0, value(key)),
                (span * (t.powi(3) - 2.0 * t.powi(2) + t), &self.entries[3 * key + 2]),
                (-2.0 * t.powi(3) + 3.0 * t.powi(2), value(key + 1)),
                (span * (t.powi(3) - t.powi(2)), &self.entries[3 * key + 3]),
            ]
        } else if is_rotation {
            let dot = DVec4::from_slice(value(key)).dot(DVec4::from_slice(value(key + 1)));
            let angle = dot.abs().acos();
            vec![
                ((angle * (1.0 - t)).sin() / angle.sin(), value(key)),
                (dot.signum() * (angle * t).sin() / angle.sin(), value(key + 1)),
            ]
        } else {
            vec![(1.0 - t, value(key)), (t, value(key + 1))]
        };
        (0..value(0).len())
            .map(|axis| terms.iter().map(|(factor, entry)| factor * entry[axis]).sum())
            .collect()
    }
}

impl Node {
    fn property(&self, index: usize, time: f64) -> Vec<f64> {
        self.tracks[index]
            .as_ref()
            .map_or_else(|| self.rest[index].clone(), |track| track.at(time, index == 1))
    }
}

/// The accessors of a file, each in a buffer of its own.
#[derive(Default)]
struct Accessors {
    buffers: Vec<Value>,
    views: Vec<Value>,
    list: Vec<Value>,
}

impl Accessors {
    fn add_bytes(&mut self, bytes: &[u8], mut accessor: Value) -> usize {
        let uri = format!(
            "data:application/gltf-buffer;base64,{}",
            base64::engine::general_purpose::STANDARD.encode(bytes)
        );
        accessor["bufferView"] = self.views.len().into();
        self.views.push(json!({"buffer": self.buffers.len(), "byteLength": bytes.len()}));
        self.buffers.push(json!({"uri": uri, "byteLength": bytes.len()}));
        self.list.push(accessor);
        self.list.len() - 1
    }

    fn add(&mut self, numbers: &[f64], width: usize) -> usize {
        let bytes: Vec<u8> = numbers.iter().flat_map(|&number| (number as f32).to_le_bytes()).collect();
        let kind = match width {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{width}"),
        };
        let [min, max] = [-9, 9].map(|bound| vec![bound; width]);
        self.add_bytes(&bytes, json!({"componentType": 5126, "type": kind, "count": numbers.len() / width, "min": min, "max": max}))
    }

    fn add_points(&mut self, points: &[DVec3]) -> usize {
        self.add(&points.iter().flat_map(DVec3::to_array).collect::<Vec<_>>(), 3)
    }
}

impl RandomClip {
    pub fn new(seed: u64) -> Self {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let nodes = (0..NODES).map(|index| {
            let mut rest = PATHS.map(|path| value(rng, path));
            // The first is the ground that all the rest is measured by.
            if index == 0 {
                rest[2] = vec![1.0; 3];
            }
            Node {
                parent: rng.usize(..=index).checked_sub(1),
                rest,
                tracks: PATHS.map(|path| {
                    (rng.u8(..3) == 0 || (index, path) == (0, "translation"))
                        .then(|| Track::random(rng, path))
                }),
                vertices: points(rng),
                targets: (0..TARGETS).map(|_| points(rng)).collect(),
            }
        });
        let nodes = nodes.collect();
        let inverse_binds = (0..JOINTS)
            .map(|_| DMat4::from_translation(points(rng)[0]) * DMat4::from_rotation_x(rng.f64()))
            .collect();
        let influences = (0..VERTICES).map(|_| {
            // Four of the six joints count, as many as every viewer can blend.
            let mut weights = vec![0.0, 0.0, 0.125, 0.125, 0.25, 0.5];
            rng.shuffle(&mut weights);
            weights
        });
        Self { nodes, inverse_binds, influences: influences.collect() }
    }

    fn world(&self, node: usize, time: f64) -> DMat4 {
        let [translation, rotation, scale] = [0, 1, 2].map(|index| self.nodes[node].property(index, time));
        let above = self.nodes[node].parent.map_or(DMat4::IDENTITY, |parent| self.world(parent, time));
        above
            * DMat4::from_translation(DVec3::from_slice(&translation))
            * DMat4::from_quat(DQuat::from_slice(&rotation).normalize())
            * DMat4::from_scale(DVec3::from_slice(&scale))
    }

    /// The name of each part, with its vertices at a time.
    pub fn pose(&self, time: f64) -> Vec<(String, Vec<DVec3>)> {
        let parts = self.nodes.iter().enumerate().map(|(index, node)| {
            let weights = node.property(3, time);
            let vertices = (0..VERTICES).map(|vertex| {
                let shifts =
                    node.targets.iter().zip(&weights).map(|(target, &weight)| target[vertex] * weight);
                let morphed = node.vertices[vertex] + shifts.sum::<DVec3>();
                if index < JOINTS {
                    return self.world(index, time).transform_point3(morphed);
                }
                let pulls = (0..JOINTS).map(|joint| {
                    (self.world(joint, time) * self.inverse_binds[joint]).transform_point3(morphed)
                        * self.influences[vertex][joint]
                });
                pulls.sum()
            });
            (format!("node {index}"), vertices.collect())
        });
        parts.collect()
    }

    fn skin_attributes(&self, attributes: &mut Value, data: &mut Accessors) {
        for (set, joints) in [[0_u8, 1, 2, 3], [4, 5, 0, 0]].into_iter().enumerate() {
            let format = json!({"componentType": 5121, "type": "VEC4", "count": VERTICES});
            attributes[format!("JOINTS_{set}")] = data.add_bytes(&joints.repeat(VERTICES), format).into();
            let slots = 4 * set..4 * set + 4;
            let weights = self
                .influences
                .iter()
                .flat_map(|own| slots.clone().map(|slot| own.get(slot).copied().unwrap_or(0.0)));
            attributes[format!("WEIGHTS_{set}")] = data.add(&weights.collect::<Vec<_>>(), 4).into();
        }
    }

    pub fn gltf(&self) -> String {
        let mut data = Accessors::default();
        let [mut nodes, mut meshes, mut samplers, mut channels] = [const { Vec::new() }; 4];
        for (index, node) in self.nodes.iter().enumerate() {
            let mut own = json!({"name": format!("node {index}"), "mesh": index});
            let mut attributes = json!({"POSITION": data.add_points(&node.vertices)});
            if index == JOINTS {
                own["skin"] = 0.into();
                self.skin_attributes(&mut attributes, &mut data);
            }
            let targets: Vec<Value> =
                node.targets.iter().map(|target| json!({"POSITION": data.add_points(target)})).collect();
            meshes.push(json!({"primitives": [{"attributes": attributes, "targets": targets}]}));
            let children: Vec<usize> =
                (0..NODES).filter(|&child| self.nodes[child].parent == Some(index)).collect();
            if !children.is_empty() {
                own["children"] = children.into();
            }
            for ((path, rest), track) in PATHS.into_iter().zip(&node.rest).zip(&node.tracks) {
                own[path] = rest.clone().into();
                let Some(Track { interpolation, times, entries }) = track else { continue };
                let output = data.add(&entries.concat(), if path == "weights" { 1 } else { rest.len() });
                channels.push(json!({"sampler": samplers.len(), "target": {"node": index, "path": path}}));
                samplers.push(
                    json!({"input": data.add(times, 1), "output": output, "interpolation": interpolation}),
                );
            }
            nodes.push(own);
        }
        let inverse_binds =
            data.add(&self.inverse_binds.iter().flat_map(DMat4::to_cols_array).collect::<Vec<_>>(), 16);
        let file = json!({
            "asset": {"version": "2.0"}, "nodes": nodes, "meshes": meshes,
            "skins": [{"joints": (0..JOINTS).collect::<Vec<_>>(), "inverseBindMatrices": inverse_binds}],
            "animations": [{"name": "random", "samplers": samplers, "channels": channels}],
            "buffers": data.buffers, "bufferViews": data.views, "accessors": data.list,
        });
        file.to_string()
    }
}
