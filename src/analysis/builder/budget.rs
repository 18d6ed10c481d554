//! Counts a model's triangles against the limits, and checks each mesh once.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Weak};

use glam::DAffine3;

use crate::scene::{Mesh, Placement};

const MILLION: usize = 1_000_000;
/// Memory follows the triangles that are stored, and the time of a frame at worst those that are placed.
const MAX_STORED: usize = 50 * MILLION;
const MAX_PLACED: usize = 500 * MILLION;
const MAX_PLACEMENTS: usize = 4 * MILLION;

/// Fails if a model could not store so many triangles.
pub(crate) fn check_triangle_count(count: usize) -> Result<(), String> {
    if count > MAX_STORED {
        return Err(format!(
            "the model has more than {} million triangles, the limit; decimate it",
            MAX_STORED / MILLION
        ));
    }
    Ok(())
}

#[derive(Debug)]
struct KnownMesh {
    /// Keeps its address from being given to another mesh.
    _mesh: Weak<Mesh>,
    placements: usize,
    /// The distance of its farthest vertex from the origin.
    reach: f64,
}

#[derive(Debug, Default)]
pub(super) struct Budget {
    /// Triangles: those of each mesh once, and as often as it is placed.
    pub stored: usize,
    pub placed: usize,
    placements: usize,
    /// By address.
    meshes: HashMap<usize, KnownMesh>,
}

impl Budget {
    /// Fails if so many more placements, with so many triangles between them, would be past a limit.
    pub fn can_place(&self, placements: usize, triangles: usize) -> Result<(), String> {
        if self.placed.saturating_add(triangles) > MAX_PLACED {
            let millions = MAX_PLACED / MILLION;
            return Err(format!(
                "with all copies of its meshes, the model has more than {millions} million triangles, the limit"
            ));
        }
        if self.placements.saturating_add(placements) > MAX_PLACEMENTS {
            let millions = MAX_PLACEMENTS / MILLION;
            return Err(format!(
                "the model places more than {millions} million copies of its meshes, the limit"
            ));
        }
        Ok(())
    }

    /// Counts one placement of a mesh in the part with this name.
    pub fn add(&mut self, mesh: &Arc<Mesh>, world: DAffine3, part: &str) -> Result<(), String> {
        let in_part = |cause: String| format!("part '{part}': {cause}");
        let triangles = mesh.triangles.len();
        self.can_place(1, triangles)?;
        self.placed += triangles;
        self.placements += 1;
        let known = match self.meshes.entry(Arc::as_ptr(mesh).addr()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                self.stored += triangles;
                check_triangle_count(self.stored)?;
                mesh.check_indices().map_err(in_part)?;
                new.insert(KnownMesh { _mesh: Arc::downgrade(mesh), placements: 0, reach: mesh.reach() })
            }
        };
        known.placements += 1;
        mesh.check_positions(world, known.reach).map_err(in_part)
    }

    pub fn remove(&mut self, Placement { mesh, .. }: &Placement) {
        self.placed -= mesh.triangles.len();
        self.placements -= 1;
        if let Entry::Occupied(mut known) = self.meshes.entry(Arc::as_ptr(mesh).addr()) {
            known.get_mut().placements -= 1;
            if known.get().placements == 0 {
                known.remove();
                self.stored -= mesh.triangles.len();
            }
        }
    }
}
