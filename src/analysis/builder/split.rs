//! Divides a model anew: into its materials, or into its connected pieces.

use std::sync::Arc;

use mixlabel_core::grouping::grouped;

use super::{ModelBuilder, PartSource, RawPart, check_triangle_count};
use crate::analysis::is_real_name;
use crate::color::Color;
use crate::scene::{NodeTree, Paint, PlacedMesh, Placement};

/// What the meshes of one part have in common when a model is split by material.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Look {
    Named(Arc<str>),
    Colored(Color),
    /// Meshes with no material stay in the part that has this index.
    None(usize),
}

fn look(mesh: &PlacedMesh, part: usize) -> Look {
    match (&mesh.material.name, mesh.paint()) {
        (Some(name), _) if !name.is_empty() => Look::Named(name.clone()),
        (_, Paint::Plain(color)) => Look::Colored(color),
        _ => Look::None(part),
    }
}

/// Sets of vertices that are joined to each other.
#[derive(Default)]
struct Components {
    parents: Vec<u32>,
    /// A vertex is known by the bits of its place, since files repeat vertices along seams.
    by_place: hashbrown::HashMap<[u64; 3], u32>,
}

impl Components {
    fn vertex(&mut self, place: glam::DVec3) -> u32 {
        // Adding zero turns -0 into 0, which has other bits.
        *self.by_place.entry((place + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
            self.parents.push(self.parents.len() as u32);
            self.parents.len() as u32 - 1
        })
    }

    fn root(&mut self, mut vertex: u32) -> u32 {
        while self.parents[vertex as usize] != vertex {
            let grandparent = self.parents[self.parents[vertex as usize] as usize];
            self.parents[vertex as usize] = grandparent;
            vertex = grandparent;
        }
        vertex
    }

    fn join(&mut self, corners: [u32; 3]) {
        let roots = corners.map(|corner| self.root(corner));
        let first = roots[0].min(roots[1]).min(roots[2]);
        for root in roots {
            self.parents[root as usize] = first;
        }
    }
}

/// The meshes of each connected piece, in the order of the file. A piece may have several materials.
pub(crate) fn shells(meshes: &[PlacedMesh], nodes: &NodeTree) -> Vec<Vec<PlacedMesh>> {
    let mut components = Components::default();
    let mut copies = Vec::new();
    for placed in meshes {
        for placement @ Placement { mesh, node, .. } in &placed.placements {
            let world = nodes.world(*node);
            let vertices: Vec<u32> = mesh
                .positions
                .iter()
                .map(|&position| components.vertex(world.transform_point3(position)))
                .collect();
            for triangle in &mesh.triangles {
                components.join(triangle.map(|corner| vertices[corner as usize]));
            }
            copies.push((&placed.material, placement, vertices));
        }
    }
    let mut pieces = Vec::new();
    for (material, whole, vertices) in copies {
        let rooted = (0..)
            .zip(&whole.mesh.triangles)
            .map(|(position, triangle)| (components.root(vertices[triangle[0] as usize]), position));
        for (root, positions) in grouped(rooted) {
            let placements = vec![whole.subset(&positions)];
            pieces.push((root, PlacedMesh { material: material.clone(), placements }));
        }
    }
    grouped(pieces).into_iter().map(|(_, meshes)| meshes).collect()
}

impl ModelBuilder {
    /// Takes out the parts from `first` on, to be added again.
    fn take_parts(&mut self, first: usize) -> Vec<RawPart> {
        let parts = self.parts.split_off(first);
        for placement in parts.iter().flat_map(|part| &part.meshes).flat_map(|mesh| &mesh.placements) {
            self.budget.remove(placement);
        }
        parts
    }

    /// Whether the parts have more than one material between them.
    pub fn has_several_materials(&self) -> bool {
        let mut looks = self.meshes().map(|mesh| look(mesh, 0));
        looks.next().is_some_and(|first| looks.any(|other| other != first))
    }

    /// How a model of one part could be divided, if it could.
    pub fn offer_to_split(&self) -> Option<String> {
        /// Looking for pieces in more triangles would hold up the first picture.
        const MAX_TRIANGLES_SEARCHED: usize = 50_000;
        let offer = if self.has_several_materials() {
            "the setting `import.split = material` makes one of each material"
        } else if self.budget.placed > MAX_TRIANGLES_SEARCHED {
            "if it has separate pieces, the setting `import.split = shell` makes one of each"
        } else if shells(&self.parts[0].meshes, &self.nodes).len() > 1 {
            "the setting `import.split = shell` makes one of each of its pieces"
        } else {
            return None;
        };
        Some(format!("the model is one part; {offer}"))
    }

    /// Makes one part of each material, among the parts from `first` on. The file's tree is given up.
    pub fn split_by_material(&mut self, first: usize) -> Result<(), String> {
        let mut parts = self.take_parts(first);
        let mut meshes = Vec::new();
        for (index, part) in parts.iter_mut().enumerate() {
            for mesh in std::mem::take(&mut part.meshes) {
                meshes.push((
                    if part.source.is_invisible { Look::None(index) } else { look(&mesh, index) },
                    mesh,
                ));
            }
        }
        self.file = None;
        for (look, meshes) in grouped(meshes) {
            let name = match &look {
                Look::Named(name) => Some(&**name),
                Look::Colored(_) => None,
                Look::None(part) => Some(parts[*part].source.name.as_str()),
            };
            let node = self.add_source_node(name, None);
            let source = match look {
                Look::Named(name) => PartSource::new(&name, node),
                Look::Colored(color) => PartSource::new(&color.hex(), node),
                Look::None(part) => PartSource { node, ..parts[part].source.clone() },
            };
            self.add_part(source, meshes)?;
        }
        Ok(())
    }

    /// The best name at or above a part, for its pieces to be called by.
    fn name_for_pieces(&self, source: &PartSource) -> String {
        let lineage = std::iter::successors(Some(source.node), |&node| self.source_nodes[node].parent);
        let mut names: Vec<&str> =
            lineage.filter_map(|node| self.source_nodes[node].name.as_deref()).collect();
        if let Some(alias) = &source.alias {
            names.insert(names.len().min(1), alias);
        }
        source
            .text
            .as_deref()
            .or(names.into_iter().find(|name| is_real_name(name)))
            .unwrap_or(&source.name)
            .to_owned()
    }

    /// Makes one part of each connected piece, among the parts from `first` on.
    pub fn split_into_shells(&mut self, first: usize) -> Result<(), String> {
        // The pieces of each copy are meshes of their own.
        check_triangle_count(self.budget.placed)?;
        for RawPart { source, meshes, .. } in self.take_parts(first) {
            let shells = shells(&meshes, &self.nodes);
            if shells.len() == 1 {
                self.add_part(source, meshes)?;
                continue;
            }
            let stem = self.name_for_pieces(&source);
            for (number, shell) in (1..).zip(shells) {
                // Tidying takes this number for that of an instance, and keeps it only where shapes differ.
                let node = self.add_source_node(Some(&format!("{stem} ({number})")), Some(source.node));
                let name = format!("{} ({number})", source.name);
                self.add_part(
                    PartSource { is_invisible: source.is_invisible, ..PartSource::new(&name, node) },
                    shell,
                )?;
            }
        }
        Ok(())
    }
}
