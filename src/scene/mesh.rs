//! Triangles as importers hand them over.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};

use super::model::Paint;
use super::{Material, Pliable};
use crate::color::Color;

/// Past this, squared distances overflow.
const MAX_COORDINATE: f64 = 1e100;
/// The most corners in one face. Cutting a concave one into triangles takes up to the square of their number.
pub(crate) const MAX_CORNERS: usize = 20_000;

/// Triangles of one material. Each optional list is empty or has an entry for every position.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    /// With v downwards.
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Color>,
    pub triangles: Vec<[u32; 3]>,
    pub material: Material,
}

/// The vertices that some triangles use, rising.
pub(super) fn used_vertices(triangles: &[[u32; 3]]) -> Vec<u32> {
    let mut used = triangles.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    used
}

/// The entries of a list for these vertices. An empty list stays so.
pub(super) fn picked<T: Copy>(all: &[T], used: &[u32]) -> Vec<T> {
    used.iter().filter_map(|&index| all.get(index as usize).copied()).collect()
}

impl Mesh {
    /// Its corners must be among the positions. With fewer than three it adds nothing.
    pub fn add_polygon(&mut self, corners: &[u32]) {
        match *corners {
            [] | [_] | [_, _] => {}
            [a, b, c] => self.triangles.push([a, b, c]),
            _ => self.add_large_polygon(corners),
        }
    }

    /// A polygon with holes. All corners must be among the positions.
    pub fn add_holed_polygon(&mut self, outline: &[u32], holes: &[Vec<u32>]) {
        let mut corners = outline.to_vec();
        let mut hole_starts = Vec::new();
        for hole in holes.iter().filter(|hole| hole.len() >= 3) {
            hole_starts.push(corners.len());
            corners.extend(hole);
        }
        if outline.len() < 3 || hole_starts.is_empty() {
            return self.add_polygon(outline);
        }
        let points: Vec<DVec3> = corners.iter().map(|&index| self.positions[index as usize]).collect();
        let ears = ears(&points, &hole_starts, polygon_normal(&points[..outline.len()]));
        self.triangles
            .extend(ears.as_chunks().0.iter().map(|ear: &[usize; 3]| ear.map(|corner| corners[corner])));
    }

    /// Only these of its triangles, and the vertices that they use.
    pub fn subset(&self, triangles: &[[u32; 3]]) -> Self {
        let used = used_vertices(triangles);

        let renumbered = |old: u32| used.partition_point(|&other| other < old) as u32;
        Self {
            positions: picked(&self.positions, &used),
            normals: picked(&self.normals, &used),
            uvs: picked(&self.uvs, &used),
            colors: picked(&self.colors, &used),
            triangles: triangles.iter().map(|triangle| triangle.map(renumbered)).collect(),
            material: self.material.clone(),
        }
    }

    fn add_large_polygon(&mut self, corners: &[u32]) {
        let points: Vec<DVec3> = corners.iter().map(|&index| self.positions[index as usize]).collect();
        let ears = concave_triangles(&points);
        if ears.is_empty() {
            self.triangles.extend(corners[1..].windows(2).map(|edge| [corners[0], edge[0], edge[1]]));
        } else {
            self.triangles
                .extend(ears.as_chunks().0.iter().map(|ear: &[usize; 3]| ear.map(|corner| corners[corner])));
        }
    }

    /// Its faces still look outwards if the transform mirrors it.
    pub fn transformed(mut self, transform: DAffine3) -> Self {
        for position in &mut self.positions {
            *position = transform.transform_point3(*position);
        }
        for normal in &mut self.normals {
            *normal = transform_normal(transform.matrix3, *normal);
        }
        if transform.matrix3.determinant() < 0.0 {
            self.flip_winding();
        }
        self
    }

    pub fn flip_winding(&mut self) {
        for triangle in &mut self.triangles {
            triangle.swap(1, 2);
        }
    }

    pub fn check_indices(&self) -> Result<(), String> {
        let count = self.positions.len();
        if let Some(index) = self.triangles.iter().flatten().find(|&&index| index as usize >= count) {
            return Err(format!("index {index} is out of range; there are {count} vertices"));
        }
        Ok(())
    }

    /// The distance of its farthest vertex from the origin; infinite if one is no number.
    pub fn reach(&self) -> f64 {
        let squares = self
            .positions
            .iter()
            .map(|point| if point.is_nan() { f64::INFINITY } else { point.length_squared() });
        squares.fold(0.0, f64::max).sqrt()
    }

    /// Refuses a position that `world` takes out of range. With its `reach`, few meshes need be looked at.
    pub fn check_positions(&self, world: DAffine3, reach: f64) -> Result<(), String> {
        let farthest = world.matrix3.abs() * DVec3::splat(reach) + world.translation.abs();
        if farthest.cmple(DVec3::splat(MAX_COORDINATE)).all() {
            return Ok(());
        }
        let mut placed = self.positions.iter().map(|&position| world.transform_point3(position));
        if let Some(index) =
            placed.position(|point| !point.is_finite() || point.abs().max_element() > MAX_COORDINATE)
        {
            return Err(format!("vertex {index} has a coordinate that is NaN or infinite"));
        }
        Ok(())
    }
}

/// Uses the cofactor matrix, which needs no inverse. A mirror flips the normal, which is harmless: both sides are lit.
pub(crate) fn transform_normal(matrix: DMat3, normal: Vec3) -> Vec3 {
    let DMat3 { x_axis, y_axis, z_axis } = matrix;
    let cofactors = DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis));
    // One that is no number stays so, to be reported.
    if normal.is_finite() { (cofactors * normal.as_dvec3()).normalize_or_zero().as_vec3() } else { normal }
}

/// One use of a mesh. Placements that share the `Arc` can share their vertices in the model.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub mesh: Arc<Mesh>,
    /// The node in whose frame the mesh lies. With none, it is in the file's coordinates.
    pub node: Option<usize>,
    /// If a clip can change its shape. It has the same triangles as `mesh`, in the same order.
    pub pliable: Option<Arc<Pliable>>,
}

impl Placement {
    /// Only the triangles at these positions.
    pub fn subset(&self, positions: &[u32]) -> Self {
        let pliable =
            self.pliable.as_ref().map(|own| Arc::new(own.subset(&picked(&own.mesh.triangles, positions))));
        Self {
            mesh: Arc::new(self.mesh.subset(&picked(&self.mesh.triangles, positions))),
            node: self.node,
            pliable,
        }
    }
}

/// One or more copies of a mesh in one material, which replaces the mesh's own.
#[derive(Clone, Debug)]
pub(crate) struct PlacedMesh {
    pub material: Material,
    pub placements: Vec<Placement>,
}

impl From<Mesh> for PlacedMesh {
    fn from(mesh: Mesh) -> Self {
        Self::new(mesh.material.clone(), Arc::new(mesh))
    }
}

impl PlacedMesh {
    /// One copy, in the file's coordinates.
    pub fn new(material: Material, mesh: Arc<Mesh>) -> Self {
        Self { material, placements: vec![Placement { mesh, node: None, pliable: None }] }
    }

    /// The same copies, in the frame of `node`.
    pub fn at(mut self, node: usize) -> Self {
        for placement in &mut self.placements {
            placement.node = Some(node);
        }
        self
    }

    /// The first copy's mesh. All copies have the same triangles, vertex colours and texture coordinates.
    pub fn mesh(&self) -> &Mesh {
        &self.placements[0].mesh
    }

    pub fn triangle_count(&self) -> usize {
        self.mesh().triangles.len() * self.placements.len()
    }

    /// Whether its colour varies from place to place.
    pub fn is_painted(&self) -> bool {
        self.material.texture.is_some() || self.mesh().colors.windows(2).any(|pair| pair[0] != pair[1])
    }

    pub fn has_no_color(&self) -> bool {
        self.material.texture.is_none() && self.material.color.is_none() && self.mesh().colors.is_empty()
    }

    pub fn paint(&self) -> Paint {
        if self.has_no_color() {
            return Paint::Bare;
        }
        if self.is_painted() {
            return Paint::Varied;
        }
        let tint = self.mesh().colors.first().unwrap_or(&Color::WHITE).unit().truncate();
        Paint::Plain(Color::from_unit((self.material.color.unwrap_or(Vec3::ONE) * tint).extend(1.0)))
    }
}

/// Three corners for each triangle of a polygon that has a notch, which a fan would fill. Else none.
fn concave_triangles(points: &[DVec3]) -> Vec<usize> {
    let normal = polygon_normal(points);
    let has_notch = (0..points.len()).any(|index| {
        let [a, b, c] = [0, 1, 2].map(|step| points[(index + step) % points.len()]);
        (b - a).cross(c - a).dot(normal) < 0.0
    });
    if has_notch { ears(points, &[], normal) } else { Vec::new() }
}

fn polygon_normal(points: &[DVec3]) -> DVec3 {
    points.windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0])).sum()
}

/// Three corners for each triangle of a polygon whose holes begin at these of its points.
fn ears(points: &[DVec3], hole_starts: &[usize], normal: DVec3) -> Vec<usize> {
    let mut corners = Vec::new();
    if let Some(normal) = normal.try_normalize()
        && points.iter().all(|point| point.is_finite())
    {
        let (u, v) = normal.any_orthonormal_pair();
        let flat = points.iter().map(|&point| [u.dot(point - points[0]), v.dot(point - points[0])]);
        earcut::Earcut::new().earcut(flat, hole_starts, &mut corners);
    }
    corners
}

/// The triangles of a strip. Every second one is turned, so that all are wound alike.
pub(crate) fn strip_triangles(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    corners
        .array_windows()
        .enumerate()
        .map(|(index, &[a, b, c])| if index % 2 == 0 { [a, b, c] } else { [b, a, c] })
}
