//! The model as it is prepared, as glTF for the web: upright, simplified and compressed, with its texts in the extras.
//!
//! One node holds the model's unit sphere. Under that come the assemblies, the parts, the points and the joints of skins.

mod annotating;
mod document;
mod geometry;
mod levels;
mod materials;
mod meshes;
mod pliables;
mod tracks;

use glam::{DMat3, DQuat, DVec3};
use mixlabel_core::pool::in_pool;
use serde_json::{Value, json};

use self::document::{Document, sparse};
use self::levels::web_levels;
use self::materials::Appearance;
use self::meshes::MeshWriter;
use self::tracks::{Source, Tracks};
use super::Rendition;
use crate::figure::{PreparedFigure, Staging};
use crate::paint::plain_text;
use crate::scene::{ANNOTATION_KEY, Angles, Annotation, Camera, GroupKind, Model, PartTable};

/// The camera's near plane lies this share of the way to its target.
const NEAR_SHARE: f64 = 0.01;

/// From the model's unit sphere to glTF's world, in which y is up, the front faces z, and lengths are metres.
struct World {
    rotation: DQuat,
    scale: f64,
}

impl World {
    fn new(model: &Model, camera: &Camera, metres_a_unit: Option<f64>) -> Self {
        let up = camera.up.axis();
        // Rounding leaves it exactly along an axis.
        let front = camera.direction(Angles::new(0.0, 0.0)).round();
        let rotation = DQuat::from_mat3(&DMat3::from_cols(up.cross(front), up, front).transpose());
        Self { rotation, scale: model.radius * metres_a_unit.unwrap_or(1.0) }
    }

    fn place(&self, in_sphere: DVec3) -> DVec3 {
        self.rotation * in_sphere * self.scale
    }
}

/// The camera, and its node without the camera's index.
fn camera_and_node(camera: &Camera, staging: &Staging, world: &World, aspect: f64) -> [Value; 2] {
    let [eye, target] =
        [camera.eye, camera.target].map(|point| world.place(staging.setup.model.local(point)));
    let distance = eye.distance(target);
    let near = NEAR_SHARE * distance;
    let lens = if camera.ortho {
        let height = camera.slope() * distance;
        let far = eye.length() + 2.0 * near + f64::from(staging.setup.reach) * world.scale;
        json!({"type": "orthographic", "orthographic": {"xmag": aspect * height, "ymag": height, "znear": near, "zfar": far}})
    } else {
        json!({"type": "perspective", "perspective": {"aspectRatio": aspect, "yfov": camera.fov.to_radians(), "znear": near}})
    };
    let axes = camera.axes();
    let rotation = world.rotation * DQuat::from_mat3(&DMat3::from_cols(axes.right, axes.up, axes.back));
    [
        lens,
        json!({"name": "camera", "translation": eye.to_array(), "rotation": rotation.normalize().to_array()}),
    ]
}

/// By position, how each batch of each part is drawn. What is hidden has none.
fn appearances<'a>(model: &'a Model, part_table: &PartTable) -> Vec<Vec<Appearance<'a>>> {
    let parts = model.parts.iter().zip(&part_table.entries).map(|(part, entry)| {
        let batches = part
            .batches_with_cap()
            .map(|index| Appearance::new(&model.batches[index], entry, part.cap == Some(index)));
        batches.filter(|appearance| !entry.hidden && appearance.is_visible()).collect()
    });
    parts.collect()
}

struct Writer<'a> {
    prepared: &'a PreparedFigure,
    staging: &'a Staging,
    document: Document,
}

impl Writer<'_> {
    /// The node of a part or a point.
    fn named(&self, mut node: Value, annotation: &Annotation) -> Value {
        node["name"] =
            plain_text(annotation.text.as_deref().unwrap_or_default(), &self.prepared.options).into();
        node["extras"] = json!({ANNOTATION_KEY: sparse(annotation)});
        node
    }

    /// By position, the node of each part that shows.
    fn add_parts(
        &mut self,
        appearances: &[Vec<Appearance>],
        meshes: &mut MeshWriter,
        world: &World,
    ) -> Result<Vec<Option<usize>>, String> {
        let mut part_nodes = Vec::new();
        for appearances in appearances {
            let mut nodes = Vec::new();
            for appearance in appearances {
                nodes.extend(meshes.nodes(appearance, &mut self.document)?);
            }
            if nodes.len() > 1 {
                let children: Vec<usize> =
                    nodes.drain(..).map(|node| self.document.add("nodes", node)).collect();
                nodes.push(json!({"children": children}));
            }
            part_nodes.push(nodes.pop());
        }
        let is_written: Vec<bool> = part_nodes.iter().map(Option::is_some).collect();
        let annotations = annotating::of_parts(self.prepared, self.staging, &is_written, world.scale as f32);
        let named = part_nodes.into_iter().zip(&annotations).map(|(node, annotation)| {
            let node = self.named(node?, annotation);
            Some(self.document.add("nodes", node))
        });
        Ok(named.collect())
    }

    /// Puts the parts' nodes under those of their assemblies, and gives the nodes that are left on top.
    fn add_assemblies(&mut self, mut nodes: Vec<Option<usize>>) -> Vec<usize> {
        // The innermost come first, and each takes the place of its first part.
        for assembly in self.prepared.part_table.groups.assemblies().iter().rev() {
            let children: Vec<usize> = nodes[assembly.span()].iter_mut().filter_map(Option::take).collect();
            if children.is_empty() {
                continue;
            }
            let mut node = json!({"children": children});
            if assembly.kind == (GroupKind::Assembly { is_named: true }) {
                node["name"] = assembly.name.as_str().into();
            }
            nodes[assembly.parts[0]] = Some(self.document.add("nodes", node));
        }
        nodes.into_iter().flatten().collect()
    }

    fn add_points(&mut self, tracks: &mut Tracks) -> Vec<usize> {
        let Self { prepared, staging, .. } = *self;
        let points = prepared.part_table.points().iter().zip(&staging.points.all).enumerate();
        let nodes = points.filter(|(_, (_, point))| point.is_drawn).map(|(position, (entry, point))| {
            let node = self.named(json!({}), &annotating::of_point(entry, &point.seat, &staging.setup.model));
            tracks.add(node, Source::Point(position), &mut self.document)
        });
        nodes.collect()
    }
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let frame = &rendition.figure.frame;
    let prepared = &frame.prepared;
    let (view, staging) =
        frame.model_view().zip(prepared.staging.as_ref()).ok_or("only a model can be written as GLB")?;
    // A frame of a movement has a pose of its own.
    let staging = &Staging {
        setup: view.pose.setup.clone(),
        points: view.points.clone(),
        revealed: staging.revealed.clone(),
    };
    let model = &staging.setup.model;
    let metres_a_unit = prepared.options.units.as_ref().map(|unit| unit.metres).or(model.metres_a_unit);
    let world = World::new(model, &view.camera, metres_a_unit);

    let mut writer = Writer { prepared, staging, document: Document::default() };
    let appearances = appearances(model, &prepared.part_table);
    let batches: Vec<_> = appearances.iter().flatten().map(|appearance| appearance.batch).collect();
    let levels = in_pool(|| web_levels(model, &batches));
    let mut meshes = MeshWriter::new(model, levels, staging.setup.clip, Tracks::new(prepared, staging));
    let parts = writer.add_parts(&appearances, &mut meshes, &world)?;
    let mut children = writer.add_assemblies(parts);
    if children.is_empty() {
        return Err("no part of the model is shown".into());
    }
    children.extend(writer.add_points(&mut meshes.tracks));
    children.extend(&meshes.joints.roots);
    let mut document = writer.document;
    meshes.tracks.write(&mut document)?;
    let sphere =
        json!({"children": children, "rotation": world.rotation.to_array(), "scale": ([world.scale; 3])});
    let [width, height] = prepared.options.size.map(f64::from);
    let [camera, mut camera_node] = camera_and_node(&view.camera, staging, &world, width / height);
    camera_node["camera"] = document.add("cameras", camera).into();
    let nodes = [sphere, camera_node].map(|node| document.add("nodes", node));

    let target = world.place(model.local(view.camera.target));
    let figure = annotating::of_figure(prepared, target, metres_a_unit.is_some());
    let scene =
        json!({"name": prepared.title(), "nodes": nodes, "extras": {ANNOTATION_KEY: sparse(&figure)}});
    let scene = document.add("scenes", scene);
    document.set("scene", scene.into());
    if let Some(credit) = &prepared.options.style.credit {
        document.copyright = Some(plain_text(credit, &prepared.options));
    }
    document.into_glb()
}
