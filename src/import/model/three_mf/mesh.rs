//! The triangles of a 3MF object, and their colours.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::DVec3;
use mixlabel_core::grouping::grouped;

use crate::color::Color;
use crate::import::xml::Element;
use crate::scene::{Material, Mesh, PlacedMesh};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Swatch {
    color: Color,
    name: Option<Arc<str>>,
}

/// The groups of base materials and of colours in one file, by their ids.
pub(super) struct Palettes(HashMap<u64, Vec<Swatch>>);

fn swatch(entry: &Element) -> Result<Swatch, String> {
    let text = entry.attribute("displaycolor").map_or_else(|| entry.required("color"), Ok)?;
    let color = text.parse().map_err(|cause| entry.fault(cause))?;
    Ok(Swatch { color, name: entry.attribute("name").map(Arc::from) })
}

impl Palettes {
    pub fn read(resources: &Element) -> Result<Self, String> {
        let mut groups = HashMap::new();
        for group in resources.all("basematerials").chain(resources.all("colorgroup")) {
            let swatches =
                group.all("base").chain(group.all("color")).map(swatch).collect::<Result<_, _>>()?;
            groups.insert(group.required_number("id")?, swatches);
        }
        Ok(Self(groups))
    }

    /// `None` for a group of another kind, such as a texture's.
    fn find(
        &self,
        element: &Element,
        group: Option<u64>,
        attribute: &str,
    ) -> Result<Option<&Swatch>, String> {
        let Some(swatches) = group.and_then(|group| self.0.get(&group)) else { return Ok(None) };
        let Some(index) = element.number_in::<usize>(attribute)? else { return Ok(None) };
        let found = swatches
            .get(index)
            .ok_or_else(|| element.fault(format_args!("there is no colour {index} in its group")));
        found.map(Some)
    }

    /// For each corner. `None` if the triangle has its object's colour.
    fn of_triangle(
        &self,
        triangle: &Element,
        usual_group: Option<u64>,
    ) -> Result<Option<[&Swatch; 3]>, String> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let group = triangle.number_in("pid")?.or(usual_group);
        let Some(first) = self.find(triangle, group, "p1")? else { return Ok(None) };
        let second = self.find(triangle, group, "p2")?.unwrap_or(first);
        let third = self.find(triangle, group, "p3")?.unwrap_or(first);
        Ok(Some([first, second, third]))
    }
}

fn material(swatch: &Swatch) -> Material {
    let rgba = swatch.color.unit();
    // Some programs write an alpha of 0 for a colour that is meant to be seen.
    let opacity = if swatch.color.is_clear() { 1.0 } else { rgba.w };
    Material { name: swatch.name.clone(), color: Some(rgba.truncate()), opacity, ..Material::default() }
}

fn position(vertex: &Element) -> Result<DVec3, String> {
    Ok(DVec3::new(vertex.required_number("x")?, vertex.required_number("y")?, vertex.required_number("z")?))
}

fn corners(triangle: &Element, vertex_count: usize) -> Result<[u32; 3], String> {
    let corners =
        [triangle.required_number("v1")?, triangle.required_number("v2")?, triangle.required_number("v3")?];
    match corners.into_iter().find(|&corner: &u32| corner as usize >= vertex_count) {
        Some(corner) => {
            Err(triangle
                .fault(format_args!("index {corner} is out of range; there are {vertex_count} vertices")))
        }
        None => Ok(corners),
    }
}

/// The triangles of an object, each with the swatches of its corners if it has any.
pub(super) struct Surface<'a> {
    whole: Mesh,
    swatches: Vec<Option<[&'a Swatch; 3]>>,
    /// The object's own.
    usual: Option<&'a Swatch>,
}

impl<'a> Surface<'a> {
    pub fn read(object: &Element, palettes: &'a Palettes) -> Result<Self, String> {
        let mut surface = Self { whole: Mesh::default(), swatches: Vec::new(), usual: None };
        let Some(element) = object.child("mesh") else { return Ok(surface) };
        let group = object.number_in("pid")?;
        let usual = palettes.find(object, group, "pindex")?;
        surface.usual = usual;
        let vertices = element.all("vertices").flat_map(|list| list.all("vertex"));
        surface.whole.positions = vertices.map(position).collect::<Result<_, _>>()?;
        for triangle in element.all("triangles").flat_map(|list| list.all("triangle")) {
            surface.whole.triangles.push(corners(triangle, surface.whole.positions.len())?);
            let swatches = palettes.of_triangle(triangle, group)?.or(usual.map(|usual| [usual; 3]));
            surface.swatches.push(swatches);
        }
        Ok(surface)
    }

    /// For the triangles in `range`: a mesh for the object's own colour and for each named material, and one for the
    /// triangles that are painted.
    pub fn meshes(&self, range: RangeInclusive<usize>) -> Vec<PlacedMesh> {
        let mut plain = Vec::new();
        let mut painted = Mesh::default();
        let triangles = self.whole.triangles.iter().zip(&self.swatches);
        for (&corners, swatches) in triangles.take(range.end().saturating_add(1)).skip(*range.start()) {
            match swatches {
                None => plain.push((None, corners)),
                Some([a, b, c]) if a == b && a == c && (a.name.is_some() || self.usual == Some(*a)) => {
                    plain.push((Some(*a), corners));
                }
                Some(swatches) => {
                    let first = painted.positions.len() as u32;
                    painted.triangles.push([first, first + 1, first + 2]);
                    painted.positions.extend(corners.map(|corner| self.whole.positions[corner as usize]));
                    painted.colors.extend(swatches.map(|swatch| swatch.color));
                }
            }
        }
        let plain = grouped(plain).into_iter().map(|(swatch, triangles)| Mesh {
            material: swatch.map(material).unwrap_or_default(),
            ..self.whole.subset(&triangles)
        });
        plain.chain([painted]).filter(|mesh| !mesh.triangles.is_empty()).map(PlacedMesh::from).collect()
    }
}
