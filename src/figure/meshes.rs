//! Models that a caller has in memory.

use glam::DVec3;

use crate::analysis::ModelBuilder;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::scene::{Mesh, Model};

/// One part of a model: a name, and triangles.
#[derive(Clone, Debug)]
pub struct NamedMesh {
    name: String,
    mesh: Mesh,
}

impl NamedMesh {
    /// Each triangle is three indices into `positions`. Both its sides are drawn, and normals are made.
    pub fn new<T: Copy + Into<f64>>(
        name: impl Into<String>,
        positions: &[[T; 3]],
        triangles: &[[u32; 3]],
    ) -> Self {
        let positions = positions.iter().map(|point| DVec3::from(point.map(Into::into))).collect();
        Self { name: name.into(), mesh: Mesh { positions, triangles: triangles.to_vec(), ..Mesh::default() } }
    }

    /// Gives it an sRGB colour, with an alpha under 255 to make it see-through. A part without a colour
    /// gets one from the palette, and so do all if their colours are the same.
    #[must_use]
    pub fn with_color(mut self, rgba: [u8; 4]) -> Self {
        let color = Color(rgba).unit();
        self.mesh.material.color = Some(color.truncate());
        self.mesh.material.opacity = color.w;
        self
    }
}

pub(crate) fn build_model(meshes: impl IntoIterator<Item = NamedMesh>) -> Result<Model> {
    let mut builder = ModelBuilder::default();
    for NamedMesh { name, mesh } in meshes {
        // Skipping it, as readers of files do, would shift the ids that the caller counts on.
        if mesh.triangles.is_empty() {
            return Err(Error::Invalid(format!("part '{name}' has no triangles")));
        }
        builder.add(&name, vec![mesh]).map_err(Error::Invalid)?;
    }
    builder.build().map_err(|cause| Error::Invalid(format!("the model cannot be drawn: {cause}")))
}
