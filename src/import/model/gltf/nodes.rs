//! The node hierarchy: transforms, names, and which nodes make a part.

use std::collections::HashSet;
use std::f64::consts::PI;

use glam::{DAffine3, DQuat, DVec3, DVec4};
use mixlabel_core::grouping::grouped;

use super::schema::{Node, Primitive, Root, item};
use crate::analysis::{ModelBuilder, PartSource};
use crate::options::ModelOptions;
use crate::scene::{Annotation, FileCamera, Lens, NodePoint, NodePose, NodeTree};

/// The deepest that nodes may nest.
const MAX_DEPTH: usize = 1000;

pub(super) struct Tree<'a> {
    root: &'a Root,
    parents: Vec<Option<usize>>,
    /// For each of the file's nodes, its index in the model's tree of frames.
    pub frames: Vec<usize>,
    /// By node. One that cannot be read is left out.
    annotations: Vec<Option<Annotation>>,
}

pub(super) struct PartNodes {
    pub source: PartSource,
    pub nodes: Vec<usize>,
}

/// A node, as it is reached on the way down the hierarchy.
#[derive(Clone, Copy)]
struct Visit {
    node: usize,
    /// The node that names its part: itself, or the one above it at the depth that the options give.
    head: usize,
    depth: u32,
}

/// What the nodes of one part have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Common<'a> {
    Head(usize),
    /// Open CASCADE gives each instance a mesh of its own, over the same accessors.
    Mesh(&'a [Primitive]),
}

fn quaternion(rotation: Option<[f64; 4]>) -> DQuat {
    DQuat::from_vec4(rotation.map_or(DVec4::W, DVec4::from).normalize_or(DVec4::W))
}

pub(super) fn transform(
    scale: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    translation: Option<[f64; 3]>,
) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        quaternion(rotation),
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
}

fn local_transform(node: &Node) -> DAffine3 {
    match &node.matrix {
        Some(matrix) => DAffine3::from_mat4(glam::DMat4::from_cols_array(matrix)),
        None => transform(node.scale, node.rotation, Some(node.translation)),
    }
}

/// A node that is animated should have no matrix, but some have.
pub(super) fn rest_pose(node: &Node) -> NodePose {
    let (scale, rotation, translation) = match node.matrix {
        Some(_) => local_transform(node).to_scale_rotation_translation(),
        None => {
            (node.scale.map_or(DVec3::ONE, DVec3::from), quaternion(node.rotation), node.translation.into())
        }
    };
    NodePose { translation, rotation: quaternion(Some(rotation.into())), scale, weights: None }
}

fn unless_blank(name: Option<&String>) -> Option<&str> {
    name.map(String::as_str).filter(|name| !name.trim().is_empty())
}

fn parents(nodes: &[Node]) -> Result<Vec<Option<usize>>, String> {
    let mut parents = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        for &child in &node.children {
            item(nodes, child, "node")?;
            if parents[child].replace(index).is_some() {
                return Err(format!(
                    "node {child} has two parents or lies on a cycle; the nodes must form a tree"
                ));
            }
        }
    }
    Ok(parents)
}

fn without_parent(parents: &[Option<usize>]) -> Vec<usize> {
    (0..parents.len()).filter(|&node| parents[node].is_none()).collect()
}

/// Adds the nodes to `tree`, parents first, and returns the index that each gets.
fn add_frames(nodes: &[Node], parents: &[Option<usize>], tree: &mut NodeTree) -> Result<Vec<usize>, String> {
    let mut frames = vec![None; nodes.len()];
    let mut level = without_parent(parents);
    for _ in 0..MAX_DEPTH {
        for &node in &level {
            let above = parents[node].and_then(|parent| frames[parent]);
            frames[node] = Some(tree.add(above, local_transform(&nodes[node])));
        }
        level = level.iter().flat_map(|&node| &nodes[node].children).copied().collect();
    }
    if !level.is_empty() {
        return Err(format!("nodes are nested more than {MAX_DEPTH} deep, the limit"));
    }
    if let Some(lost) = frames.iter().position(Option::is_none) {
        return Err(format!("node {lost} lies on or under a cycle; the nodes must form a tree"));
    }
    Ok(frames.into_iter().flatten().collect())
}

impl<'a> Tree<'a> {
    pub fn new(root: &'a Root, tree: &mut NodeTree) -> Result<Self, String> {
        let parents = parents(&root.nodes)?;
        let frames = add_frames(&root.nodes, &parents, tree)?;
        let annotations = (0..root.nodes.len()).map(|node| root.annotation(node)?.ok()).collect();
        Ok(Self { root, parents, frames, annotations })
    }

    fn scene_nodes(&self, scene: Option<usize>) -> Result<Vec<usize>, String> {
        if self.root.scenes.is_empty() && scene.is_none() {
            return Ok(without_parent(&self.parents));
        }
        let scene = item(&self.root.scenes, scene.or(self.root.scene).unwrap_or(0), "scene")?;
        for &node in &scene.nodes {
            item(&self.root.nodes, node, "node")?;
        }
        Ok(scene.nodes.clone())
    }

    /// A node, and those above it.
    fn lineage(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&node| self.parents[node])
    }

    fn is_invisible(&self, index: usize) -> bool {
        let mut settings =
            self.lineage(index).filter_map(|node| self.root.nodes[node].extensions.visibility.as_ref());
        settings.any(|visibility| visibility.visible == Some(false))
    }

    fn mesh_name(&self, index: usize) -> Option<&'a str> {
        unless_blank(self.root.meshes.get(self.root.nodes[index].mesh?)?.name.as_ref())
    }

    /// Enters a node and those above it in the builder's tree. `entered` has the places of those that are there.
    fn enter(&self, index: usize, entered: &mut [Option<usize>], builder: &mut ModelBuilder) -> usize {
        let missing: Vec<usize> = self.lineage(index).take_while(|&node| entered[node].is_none()).collect();
        for &node in missing.iter().rev() {
            let parent = self.parents[node].and_then(|parent| entered[parent]);
            entered[node] =
                Some(builder.add_source_node(unless_blank(self.root.nodes[node].name.as_ref()), parent));
        }
        entered[index].unwrap_or_default()
    }

    /// Its own name, else its mesh's, else that of the nearest named node above it.
    fn name(&self, index: usize) -> Option<&'a str> {
        let nodes = &self.root.nodes;
        unless_blank(nodes[index].name.as_ref())
            .or_else(|| self.mesh_name(index))
            .or_else(|| self.lineage(index).find_map(|node| unless_blank(nodes[node].name.as_ref())))
    }

    /// The text under `key` in the extras of a node, or of one above it that holds nothing else.
    fn text(&self, index: usize, key: &str) -> Option<String> {
        let holds_only_this = |&node: &usize| {
            node == index
                || (self.root.nodes[node].children.len() == 1 && self.root.nodes[node].mesh.is_none())
        };
        self.lineage(index).take_while(holds_only_this).find_map(|node| self.root.extra_text(node, key))
    }

    /// The text that a node's annotation gives to all that is under it.
    fn stated_text(&self, index: usize) -> Option<&String> {
        self.annotations[index].as_ref()?.text.as_ref()
    }

    /// The nodes that show a mesh, depth first.
    fn mesh_nodes(&self, options: &ModelOptions) -> Result<Vec<(Common<'a>, Visit)>, String> {
        let nodes = &self.root.nodes;
        let mut top = self.scene_nodes(options.scene)?;
        // Depth counts from the first level that offers a choice, under any wrapping nodes.
        while let [only] = top[..]
            && nodes[only].mesh.is_none()
            && self.stated_text(only).is_none()
        {
            top.clone_from(&nodes[only].children);
        }
        let mut found = Vec::new();
        let mut seen = vec![false; nodes.len()];
        let mut stack: Vec<Visit> =
            top.into_iter().rev().map(|node| Visit { node, head: node, depth: 1 }).collect();
        while let Some(visit) = stack.pop() {
            if std::mem::replace(&mut seen[visit.node], true) {
                continue;
            }
            let node = &nodes[visit.node];
            let is_at_limit = options.depth.is_some_and(|limit| visit.depth >= limit);
            let keeps_children = is_at_limit || self.stated_text(visit.head).is_some();
            for &child in node.children.iter().rev() {
                let is_own_part = !keeps_children || (!is_at_limit && self.stated_text(child).is_some());
                let head = if is_own_part { child } else { visit.head };
                stack.push(Visit { node: child, head, depth: visit.depth + 1 });
            }
            let Some(mesh) = node.mesh else { continue };
            let is_alone = visit.head == visit.node && (!keeps_children || node.children.is_empty());
            let common = if options.merge_instances && is_alone {
                Common::Mesh(&item(&self.root.meshes, mesh, "mesh")?.primitives)
            } else {
                Common::Head(visit.head)
            };
            found.push((common, visit));
        }
        Ok(found)
    }

    /// The named nodes of the scene that hold nothing and move nothing.
    pub fn points(&self, options: &ModelOptions, frames: &NodeTree) -> Result<Vec<NodePoint>, String> {
        let tops: HashSet<usize> = self.scene_nodes(options.scene)?.into_iter().collect();
        let joints: HashSet<usize> = self.root.skins.iter().flat_map(|skin| &skin.joints).copied().collect();
        let points = self.root.nodes.iter().enumerate().filter_map(|(index, node)| {
            let is_empty = node.mesh.is_none()
                && node.children.is_empty()
                && node.camera.is_none()
                && node.extensions.light.is_none();
            if !is_empty || joints.contains(&index) {
                return None;
            }
            let annotation = self.annotations[index].clone().filter(|annotation| annotation.text.is_some());
            let stated = annotation.as_ref().and_then(|annotation| annotation.name.as_ref());
            let name = unless_blank(stated.or(node.name.as_ref()).or(self.stated_text(index)))?.to_owned();
            let position = frames.world(Some(self.frames[index])).translation;
            let is_shown = self.lineage(index).any(|node| tops.contains(&node)) && !self.is_invisible(index);
            let text = options.text_from.as_ref().and_then(|key| self.root.extra_text(index, key));
            (is_shown && position.is_finite()).then(|| NodePoint {
                name: text.unwrap_or(name),
                position,
                node: Some(self.frames[index]),
                annotation,
            })
        });
        Ok(points.collect())
    }

    /// The cameras of the scene, in the order of the file's list. One with no field of view is left out.
    pub fn cameras(&self, options: &ModelOptions) -> Result<Vec<FileCamera>, String> {
        let tops: HashSet<usize> = self.scene_nodes(options.scene)?.into_iter().collect();
        let mut holders: Vec<usize> = (0..self.root.nodes.len())
            .filter(|&node| self.root.nodes[node].camera.is_some())
            .filter(|&node| self.lineage(node).any(|above| tops.contains(&above)))
            .collect();
        holders.sort_by_key(|&node| self.root.nodes[node].camera);
        let cameras = holders.into_iter().filter_map(|node| {
            let camera = self.root.cameras.get(self.root.nodes[node].camera?)?;
            let lens = match (&camera.perspective, &camera.orthographic) {
                (Some(lens), _) if lens.yfov > 0.0 && lens.yfov < PI => {
                    Lens::Perspective(lens.yfov.to_degrees())
                }
                (_, Some(lens)) if lens.ymag != 0.0 => Lens::Orthographic(lens.ymag.abs()),
                _ => return None,
            };
            let alias = unless_blank(camera.name.as_ref());
            let name = unless_blank(self.root.nodes[node].name.as_ref()).or(alias).or(self.name(node));
            Some(FileCamera {
                name: name.unwrap_or_default().to_owned(),
                alias: alias.unwrap_or_default().to_owned(),
                node: self.frames[node],
                lens,
            })
        });
        Ok(cameras.collect())
    }

    /// The parts, in the order of the hierarchy. Their nodes are entered in the builder's tree.
    pub fn parts(
        &self,
        options: &ModelOptions,
        file_name: &str,
        builder: &mut ModelBuilder,
    ) -> Result<Vec<PartNodes>, String> {
        let groups = grouped(self.mesh_nodes(options)?);
        let mut entered = vec![None; self.root.nodes.len()];
        let parts = (1..).zip(&groups).map(|(number, (_, visits))| {
            let head = visits[0].head;
            let annotation = self.annotations[head].clone().map(Box::new);
            let name = match annotation
                .as_ref()
                .and_then(|annotation| annotation.name.as_deref())
                .or(self.name(head))
            {
                Some(name) => name.to_owned(),
                None if groups.len() > 1 => format!("part {number}"),
                None => file_name.to_owned(),
            };
            // A part that is wholly invisible is kept, though not drawn, so that ids stay as they are.
            let is_invisible = visits.iter().all(|visit| self.is_invisible(visit.node));
            let nodes =
                visits.iter().map(|visit| visit.node).filter(|&node| self.is_invisible(node) == is_invisible);
            let picked_text = options.text_from.as_ref().and_then(|key| self.text(head, key));
            let source = PartSource {
                alias: self.mesh_name(head).map(str::to_owned),
                text: picked_text.or_else(|| self.stated_text(head).cloned()),
                least_id: annotation.as_ref().and_then(|annotation| annotation.id).unwrap_or(1),
                annotation,
                is_invisible,
                ..PartSource::new(&name, self.enter(head, &mut entered, builder))
            };
            PartNodes { source, nodes: nodes.collect() }
        });
        Ok(parts.collect())
    }
}
