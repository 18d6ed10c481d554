//! OBJ has no tree, so some programs write one into the names of their groups.

use super::ObjPart;
use crate::analysis::{ModelBuilder, PartSource};
use crate::scene::Mesh;

/// Two meshes of a component are the same if their areas differ by less than this share.
const SAME_AREA: f64 = 1e-3;
/// A component that is placed several times in a row is found if it has no more meshes than this.
const MAX_PERIOD: usize = 64;

/// Which program has named the groups.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nesting {
    /// `Mesh2 Leg Table Model`: a number for the mesh, and then all that holds it, from the inside out.
    SketchUp,
    /// `Sofa_12`: an object, and a number for each piece of it.
    SweetHome,
}

fn is_number(text: &str) -> bool {
    text.parse::<u32>().is_ok()
}

fn area(part: &ObjPart) -> f64 {
    let faces = part.meshes.iter().flat_map(|mesh: &Mesh| {
        // An index that is out of range is refused later.
        mesh.triangles.iter().map(|triangle| {
            triangle.map(|index| mesh.positions.get(index as usize).copied().unwrap_or_default())
        })
    });
    faces.map(|[a, b, c]| (b - a).cross(c - a).length()).sum()
}

/// How many of the meshes belong to each instance. Instances that follow each other have the same path.
fn meshes_an_instance(parts: &[ObjPart]) -> usize {
    let areas: Vec<f64> = parts.iter().map(area).collect();
    let repeats_after = |&period: &usize| {
        areas.len().is_multiple_of(period)
            && areas.iter().zip(&areas[period..]).all(|(a, b)| (a - b).abs() <= SAME_AREA * a)
    };
    (1..parts.len().min(MAX_PERIOD + 1)).find(repeats_after).unwrap_or(parts.len())
}

impl Nesting {
    pub fn of(parts: &[ObjPart], header: &str) -> Option<Self> {
        let fits_all = |nesting: Self| parts.iter().all(|part| nesting.path(part.name).is_some());
        let is_wall_or_room = |part: &ObjPart| {
            let numbers = part.name.strip_prefix("wall_").or(part.name.strip_prefix("room_"));
            numbers.and_then(|numbers| numbers.split_once('_')).is_some_and(|(first, _)| is_number(first))
        };
        let is_from_sweet_home = header.contains("Sweet Home 3D") || parts.iter().any(is_wall_or_room);
        if fits_all(Self::SketchUp) {
            Some(Self::SketchUp)
        } else {
            (is_from_sweet_home && fits_all(Self::SweetHome)).then_some(Self::SweetHome)
        }
    }

    /// What holds the group of this name, from the outside in.
    fn path(self, name: &str) -> Option<Vec<&str>> {
        match self {
            Self::SketchUp => match name.split_whitespace().collect::<Vec<_>>()[..] {
                [mesh, ref holders @ .., "Model"] if mesh.strip_prefix("Mesh").is_some_and(is_number) => {
                    Some(holders.iter().rev().copied().collect())
                }
                _ => None,
            },
            Self::SweetHome => {
                name.rsplit_once('_').filter(|(_, piece)| is_number(piece)).map(|(object, _)| vec![object])
            }
        }
    }

    /// Adds the parts under their nodes. What lies `depth` levels down becomes one part.
    pub fn add(
        self,
        mut parts: Vec<ObjPart>,
        depth: Option<u32>,
        builder: &mut ModelBuilder,
    ) -> Result<(), String> {
        let mut paths: Vec<Vec<&str>> =
            parts.iter().map(|part| self.path(part.name).unwrap_or_default()).collect();
        if let Some(depth) = depth {
            // Depth counts from the first level that offers a choice.
            let is_shared = |&level: &usize| {
                paths.iter().all(|path| path.len() > level + 1 && path[level] == paths[0][level])
            };
            let levels = (0..paths[0].len()).take_while(is_shared).count() + depth as usize;
            paths.iter_mut().for_each(|path| path.truncate(levels));
        }
        let mut open: Vec<(&str, usize)> = Vec::new();
        let mut rest = parts.as_mut_slice();
        for run in paths.chunk_by(|a, b| a == b && !a.is_empty()) {
            let (name, holders) =
                run[0].split_last().map_or((None, &[][..]), |(name, holders)| (Some(*name), holders));
            open.truncate(open.iter().zip(holders).take_while(|((own, _), holder)| own == *holder).count());
            for &holder in &holders[open.len()..] {
                open.push((
                    holder,
                    builder.add_source_node(Some(holder), open.last().map(|(_, node)| *node)),
                ));
            }
            let own = rest.split_off_mut(..run.len()).unwrap_or_default();
            let length = if self == Self::SketchUp { meshes_an_instance(own) } else { own.len() };
            for instance in own.chunks_mut(length) {
                // Parts that have one node are the bodies of one component, and share a label.
                let node = builder.add_source_node(name, open.last().map(|(_, node)| *node));
                if let Some(name) = name
                    && depth.is_some()
                {
                    let meshes = instance.iter_mut().flat_map(|part| std::mem::take(&mut part.meshes));
                    builder.add_part(PartSource::new(name, node), meshes.collect())?;
                    continue;
                }
                for part in instance {
                    builder.add_part(PartSource::new(part.name, node), std::mem::take(&mut part.meshes))?;
                }
            }
        }
        Ok(())
    }
}
