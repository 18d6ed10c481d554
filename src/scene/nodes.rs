//! The tree of coordinate frames in which a file places its meshes.

use glam::{DAffine3, DMat3};

/// A scaling is even if its axes differ by less than about this share. The error shows only in the lighting.
const EVENNESS: f64 = 1e-3;

/// The factor of a transform that turns and scales evenly. It is negative if that mirrors too.
pub(crate) fn even_scale(matrix: DMat3) -> Option<f64> {
    let scale = matrix.determinant().cbrt();
    let turn = matrix / scale;
    (turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, EVENNESS).then_some(scale)
}

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: Option<usize>,
    /// From the node's frame to its parent's, and to the file's coordinates.
    local: DAffine3,
    world: DAffine3,
}

/// A transform in a node's own frame, which moves the node and all that is under it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeChange {
    pub node: usize,
    pub transform: DAffine3,
}

/// Nodes are known by their index. A parent comes before its children.
#[derive(Clone, Debug, Default)]
pub(crate) struct NodeTree {
    nodes: Vec<Node>,
}

impl NodeTree {
    /// Adds a node and returns its index. `local` leads from its frame to its parent's.
    pub fn add(&mut self, parent: Option<usize>, local: DAffine3) -> usize {
        let world = parent.map_or(local, |parent| self.nodes[parent].world * local);
        self.nodes.push(Node { parent, local, world });
        self.nodes.len() - 1
    }

    /// From a node's frame to the file's coordinates. With no node, this is the identity.
    pub fn world(&self, node: Option<usize>) -> DAffine3 {
        node.map_or(DAffine3::IDENTITY, |node| self.nodes[node].world)
    }

    /// The same tree, in which the nodes for which `local` gives a transform have that.
    pub fn posed(&self, local: impl Fn(usize) -> Option<DAffine3>) -> Self {
        let mut posed = Self { nodes: Vec::with_capacity(self.nodes.len()) };
        for (index, node) in self.nodes.iter().enumerate() {
            posed.add(node.parent, local(index).unwrap_or(node.local));
        }
        posed
    }

    /// How a node has moved in the file's coordinates since another pose of the tree, if it has.
    pub fn movement_from(&self, before: &Self, node: usize) -> Option<DAffine3> {
        let [from, to] = [before, self].map(|tree| tree.nodes[node].world);
        (from != to).then(|| to * from.inverse())
    }

    pub fn parent(&self, node: usize) -> Option<usize> {
        self.nodes[node].parent
    }

    /// From a node's frame to its parent's.
    pub fn local(&self, node: usize) -> DAffine3 {
        self.nodes[node].local
    }

    /// A node, and those above it.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// For each node, how `changes` move it in the file's coordinates. A node that stays at rest has `None`.
    pub fn movements(&self, changes: &[NodeChange]) -> Vec<Option<DAffine3>> {
        let mut movements = vec![None; self.nodes.len()];
        for change in changes {
            let world = self.nodes[change.node].world;
            movements[change.node] = Some(world * change.transform * world.inverse());
        }
        for (index, node) in self.nodes.iter().enumerate() {
            if let Some(carried) = node.parent.and_then(|parent| movements[parent]) {
                movements[index] = Some(carried * movements[index].unwrap_or(DAffine3::IDENTITY));
            }
        }
        movements
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn a_movement_leads_to_where_a_tree_built_with_the_changes_has_the_node() {
        let rng = &mut fastrand::Rng::with_seed(3);
        let random = |rng: &mut fastrand::Rng| {
            DAffine3::from_translation(DVec3::new(rng.f64(), rng.f64(), rng.f64()))
                * DAffine3::from_rotation_x(rng.f64())
                * DAffine3::from_scale(DVec3::new(1.0, 0.5 + rng.f64(), -1.0))
        };
        let mut at_rest = NodeTree::default();
        let mut changed = NodeTree::default();
        let mut changes = Vec::new();
        for node in 0..40 {
            let parent = rng.usize(..=node).checked_sub(1);
            let mut local = random(rng);
            at_rest.add(parent, local);
            if node % 4 == 1 {
                changes.push(NodeChange { node, transform: random(rng) });
                local *= changes[changes.len() - 1].transform;
            }
            changed.add(parent, local);
        }
        for (node, movement) in at_rest.movements(&changes).into_iter().enumerate() {
            let moved = movement.unwrap_or(DAffine3::IDENTITY) * at_rest.world(Some(node));
            assert!(moved.abs_diff_eq(changed.world(Some(node)), 1e-9), "node {node}");
        }
    }
}
