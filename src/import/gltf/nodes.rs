//! The node hierarchy: transforms, names, and which nodes make a part.

use std::collections::HashMap;

use glam::{DMat4, DQuat, DVec3, DVec4};

use super::schema::{Node, Root, item};
use crate::import::ModelOptions;

/// The deepest that nodes may nest.
const MOST_DEPTH: usize = 1000;

pub(super) struct Tree<'a> {
    root: &'a Root,
    parents: Vec<Option<usize>>,
    pub worlds: Vec<DMat4>,
}

pub(super) fn transform(scale: DVec3, rotation: DVec4, translation: DVec3) -> DMat4 {
    DMat4::from_scale_rotation_translation(
        scale,
        DQuat::from_vec4(rotation.normalize_or(DVec4::W)),
        translation,
    )
}

fn local(node: &Node) -> DMat4 {
    node.matrix.as_ref().map_or_else(
        || {
            transform(
                node.scale.map_or(DVec3::ONE, DVec3::from),
                node.rotation.map_or(DVec4::W, DVec4::from),
                node.translation.into(),
            )
        },
        DMat4::from_cols_array,
    )
}

fn named(name: Option<&String>) -> Option<&str> {
    name.map(String::as_str).filter(|name| !name.trim().is_empty())
}

impl<'a> Tree<'a> {
    pub fn new(root: &'a Root) -> Result<Self, String> {
        let nodes = &root.nodes;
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
        let mut worlds = vec![None; nodes.len()];
        let mut stack: Vec<_> = (0..nodes.len())
            .filter(|&node| parents[node].is_none())
            .map(|node| (node, DMat4::IDENTITY, 1))
            .collect();
        while let Some((index, above, depth)) = stack.pop() {
            if depth > MOST_DEPTH {
                return Err(format!("nodes are nested more than {MOST_DEPTH} deep, the limit"));
            }
            let world = *worlds[index].insert(above * local(&nodes[index]));
            stack.extend(nodes[index].children.iter().map(|&child| (child, world, depth + 1)));
        }
        if let Some(lost) = worlds.iter().position(Option::is_none) {
            return Err(format!("node {lost} lies on or under a cycle; the nodes must form a tree"));
        }
        Ok(Self { root, parents, worlds: worlds.into_iter().flatten().collect() })
    }

    fn top(&self, scene: Option<usize>) -> Result<Vec<usize>, String> {
        if self.root.scenes.is_empty() && scene.is_none() {
            return Ok((0..self.parents.len()).filter(|&node| self.parents[node].is_none()).collect());
        }
        let nodes = &item(&self.root.scenes, scene.or(self.root.scene).unwrap_or(0), "scene")?.nodes;
        nodes.iter().try_for_each(|&node| item(&self.root.nodes, node, "node").map(drop))?;
        Ok(nodes.clone())
    }

    /// Its own name, else its mesh's, else that of the nearest named node above it.
    fn name(&self, index: usize) -> Option<&'a str> {
        let (nodes, meshes) = (&self.root.nodes, &self.root.meshes);
        let mut above = std::iter::successors(self.parents[index], |&node| self.parents[node]);
        named(nodes[index].name.as_ref())
            .or_else(|| named(meshes.get(nodes[index].mesh?)?.name.as_ref()))
            .or_else(|| above.find_map(|node| named(nodes[node].name.as_ref())))
    }

    /// Each part's name and nodes, in the order of the hierarchy.
    pub fn parts(&self, options: &ModelOptions, file: &str) -> Result<Vec<(String, Vec<usize>)>, String> {
        let nodes = &self.root.nodes;
        let mut top = self.top(options.scene)?;
        // Depth counts from the first level that offers a choice, under any wrapping nodes.
        while let [only] = top[..]
            && nodes[only].mesh.is_none()
        {
            top.clone_from(&nodes[only].children);
        }
        let mut parts: Vec<(usize, Vec<usize>)> = Vec::new();
        let (mut places, mut seen) = (HashMap::new(), vec![false; nodes.len()]);
        let mut stack: Vec<(usize, usize, u32)> = top.into_iter().rev().map(|node| (node, node, 1)).collect();
        while let Some((index, head, depth)) = stack.pop() {
            if std::mem::replace(&mut seen[index], true) {
                continue;
            }
            let whole = options.depth.is_some_and(|limit| depth >= limit);
            stack.extend(
                nodes[index]
                    .children
                    .iter()
                    .rev()
                    .map(|&child| (child, if whole { head } else { child }, depth + 1)),
            );
            if let Some(mesh) = nodes[index].mesh {
                let alone = head == index && (!whole || nodes[index].children.is_empty());
                let key = if options.merge_instances && alone { Err(mesh) } else { Ok(head) };
                let place = *places.entry(key).or_insert(parts.len());
                parts.extend((place == parts.len()).then(|| (head, Vec::new())));
                parts[place].1.push(index);
            }
        }
        let several = parts.len() > 1;
        let fallback = |number: usize| if several { format!("part {number}") } else { file.to_owned() };
        Ok((1..)
            .zip(parts)
            .map(|(number, (head, members))| {
                (self.name(head).map_or_else(|| fallback(number), str::to_owned), members)
            })
            .collect())
    }
}
