//! Things that hold placed copies of each other, as COLLADA's nodes and 3MF's objects do.

use glam::DAffine3;

use crate::analysis::{MAX_PARTS, ModelBuilder, PartSource};
use crate::scene::{NodeTree, PlacedMesh};

/// The deepest that things may nest.
const MAX_DEPTH: usize = 200;
/// The most copies that are placed, with or without faces.
const MAX_COPIES: usize = 16 * MAX_PARTS;

#[derive(Default)]
pub(super) struct Thing {
    pub name: Option<String>,
    /// The name of its mesh.
    pub alias: Option<String>,
    pub meshes: Vec<PlacedMesh>,
    pub children: Vec<ThingUse>,
}

#[derive(Clone, Copy)]
pub(super) struct ThingUse {
    pub thing: usize,
    pub transform: DAffine3,
}

/// What a thing comes to with all that is in it.
#[derive(Clone, Copy, Default)]
struct Extent {
    triangles: usize,
    copies: usize,
    levels: usize,
}

#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    UnderWay,
    Done(Extent),
}

/// What lies above a thing in the tree.
#[derive(Clone, Copy)]
struct Above<'a> {
    node: Option<usize>,
    source_node: Option<usize>,
    /// The nearest name above.
    name: Option<&'a str>,
    /// Levels count from the first that offers a choice.
    level: u32,
    /// Whether there has been no choice so far, not even of the thing itself.
    is_alone: bool,
}

pub(super) struct Things<'a> {
    pub all: &'a [Thing],
    pub file_name: &'a str,
    /// Things this many levels down become one part with all that is in them.
    pub depth: Option<u32>,
}

impl Things<'_> {
    /// A few lines can place more copies than memory holds, so they are counted first.
    fn extent(&self, placements: &[ThingUse], level: usize, visits: &mut [Visit]) -> Result<Extent, String> {
        let mut total = Extent::default();
        for &ThingUse { thing: index, .. } in placements {
            let thing = &self.all[index];
            let own = match visits[index] {
                Visit::Done(extent) => extent,
                Visit::UnderWay => {
                    return Err(format!("'{}' holds itself", thing.name.as_deref().unwrap_or("an object")));
                }
                Visit::NotYet if level > MAX_DEPTH => Extent { levels: 1, ..Extent::default() },
                Visit::NotYet => {
                    visits[index] = Visit::UnderWay;
                    let inside = self.extent(&thing.children, level + 1, visits)?;
                    let triangles: usize = thing.meshes.iter().map(PlacedMesh::triangle_count).sum();
                    Extent {
                        triangles: inside.triangles.saturating_add(triangles),
                        copies: inside.copies.saturating_add(1 + thing.meshes.len()),
                        levels: inside.levels + 1,
                    }
                }
            };
            if level + own.levels > MAX_DEPTH {
                return Err(format!("its objects are nested more than {MAX_DEPTH} deep, the limit"));
            }
            visits[index] = Visit::Done(own);
            total.triangles = total.triangles.saturating_add(own.triangles);
            total.copies = total.copies.saturating_add(own.copies);
            total.levels = total.levels.max(own.levels);
        }
        Ok(total)
    }

    /// Adds a thing's meshes in the frame of `node`, and perhaps those of all that is in it.
    fn gather(
        &self,
        thing: &Thing,
        node: usize,
        with_children: bool,
        nodes: &mut NodeTree,
        meshes: &mut Vec<PlacedMesh>,
    ) {
        meshes.extend(thing.meshes.iter().map(|mesh| mesh.clone().at(node)));
        if with_children {
            for child in &thing.children {
                let child_node = nodes.add(Some(node), child.transform);
                self.gather(&self.all[child.thing], child_node, true, nodes, meshes);
            }
        }
    }

    fn add(&self, placed: ThingUse, above: Above, builder: &mut ModelBuilder) -> Result<(), String> {
        let thing = &self.all[placed.thing];
        let node = builder.nodes.add(above.node, placed.transform);
        let source_node = builder.add_source_node(thing.name.as_deref(), above.source_node);
        let is_wrapper = above.is_alone && thing.meshes.is_empty();
        let level = above.level + u32::from(!is_wrapper);
        let is_whole = self.depth.is_some_and(|depth| level >= depth);
        let mut meshes = Vec::new();
        self.gather(thing, node, is_whole, &mut builder.nodes, &mut meshes);
        let given = thing.name.as_deref().or(thing.alias.as_deref()).or(above.name);
        let name = match given {
            Some(name) => name.to_owned(),
            None if above.is_alone && thing.children.is_empty() => self.file_name.to_owned(),
            None => format!("part {}", builder.part_count() + 1),
        };
        builder.add_part(
            PartSource { alias: thing.alias.clone(), ..PartSource::new(&name, source_node) },
            meshes,
        )?;
        if is_whole {
            return Ok(());
        }
        let inside = Above {
            node: Some(node),
            source_node: Some(source_node),
            name: given,
            level,
            is_alone: is_wrapper && thing.children.len() == 1,
        };
        thing.children.iter().try_for_each(|&child| self.add(child, inside, builder))
    }

    /// Adds a part for each copy of a thing that has faces.
    pub fn add_to(&self, roots: &[ThingUse], builder: &mut ModelBuilder) -> Result<(), String> {
        let extent = self.extent(roots, 0, &mut vec![Visit::NotYet; self.all.len()])?;
        if extent.copies > MAX_COPIES {
            return Err(format!("it places more than {MAX_COPIES} copies of its objects, the limit"));
        }
        builder.can_place(extent.copies, extent.triangles)?;
        let top = Above { node: None, source_node: None, name: None, level: 0, is_alone: roots.len() == 1 };
        roots.iter().try_for_each(|&root| self.add(root, top, builder))
    }
}
