//! COLLADA: the nodes of its scene, their meshes and their common materials.

mod geometry;
mod materials;

use std::collections::HashMap;
use std::path::Path;

use glam::{DAffine3, DMat4, DVec3};

use self::geometry::{Primitive, primitives};
use self::materials::Materials;
use super::instances::{Thing, ThingUse, Things};
use crate::analysis::{ModelBuilder, check_triangle_count};
use crate::error::{Error, Result};
use crate::import::xml;
use crate::import::xml::Element;
use crate::io::{Reader, stem};
use crate::options::{ModelOptions, Up};
use crate::scene::{AxesClaim, PlacedMesh};

/// The elements of a document, by their ids.
struct Library<'a> {
    by_id: HashMap<String, Vec<&'a Element<'a>>>,
}

impl<'a> Library<'a> {
    fn new(root: &'a Element<'a>) -> Self {
        let mut by_id: HashMap<String, Vec<&Element>> = HashMap::new();
        for element in root.descendants() {
            if let Some(id) = element.attribute("id") {
                let namesakes = by_id.entry(id.into_owned()).or_default();
                if namesakes.iter().all(|known| known.name() != element.name()) {
                    namesakes.push(element);
                }
            }
        }
        Self { by_id }
    }

    /// Some exporters give one id to elements of several kinds.
    fn find(&self, url: &str, kinds: &[&str]) -> Option<&'a Element<'a>> {
        let id = url.trim().trim_start_matches('#');
        let decoded = percent_encoding::percent_decode_str(id).decode_utf8_lossy();
        let namesakes = self.by_id.get(id).or_else(|| self.by_id.get(&*decoded))?;
        namesakes.iter().find(|element| kinds.contains(&element.name())).copied()
    }

    /// What an attribute of `element` refers to.
    fn follow(&self, element: &Element, attribute: &str, kinds: &[&str]) -> Result<&'a Element<'a>, String> {
        let url = element.required(attribute)?;
        self.find(&url, kinds)
            .ok_or_else(|| element.fault(format_args!("'{url}' is no <{}> in this file", kinds[0])))
    }
}

/// An element's address in memory, which identifies it within its document.
fn address(element: &Element) -> usize {
    std::ptr::from_ref(element).addr()
}

fn name_of(element: &Element) -> Option<String> {
    let names = ["name", "id"].into_iter().filter_map(|attribute| element.attribute(attribute));
    names.map(|name| name.trim().to_owned()).find(|name| !name.is_empty())
}

fn matrix(element: &Element) -> Result<DAffine3, String> {
    Ok(DAffine3::from_mat4(DMat4::from_cols_array(&element.vector()?).transpose()))
}

/// From a node to its parent.
fn transform_of(node: &Element) -> Result<DAffine3, String> {
    let mut transform = DAffine3::IDENTITY;
    for step in &node.children {
        transform *= match step.name() {
            "matrix" => matrix(step)?,
            "translate" => DAffine3::from_translation(step.vector()?.into()),
            "scale" => DAffine3::from_scale(step.vector()?.into()),
            "rotate" => {
                let [x, y, z, degrees] = step.vector()?;
                let Some(axis) = DVec3::new(x, y, z).try_normalize() else { continue };
                DAffine3::from_axis_angle(axis, degrees.to_radians())
            }
            _ => continue,
        };
    }
    Ok(transform)
}

/// Turns nodes into things, each once however often it is placed.
struct SceneReader<'a> {
    library: &'a Library<'a>,
    materials: Materials<'a>,
    /// For each thing, its node.
    nodes: Vec<&'a Element<'a>>,
    /// These two maps are keyed by the address of an element.
    thing_of: HashMap<usize, usize>,
    primitives: HashMap<usize, Vec<Primitive>>,
    triangle_count: usize,
}

impl<'a> SceneReader<'a> {
    fn place(&mut self, node: &'a Element<'a>) -> Result<ThingUse, String> {
        let thing = *self.thing_of.entry(address(node)).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        });
        Ok(ThingUse { thing, transform: transform_of(node)? })
    }

    /// A skinned mesh is shown as it was bound.
    fn show(&mut self, instance: &'a Element<'a>, thing: &mut Thing) -> Result<(), String> {
        const SHOWN: &[&str] = &["geometry", "controller"];
        /// A skin may lie on a morph, which lies on a geometry.
        const MAX_CONTROLLERS: usize = 2;
        let first = self.library.follow(instance, "url", SHOWN)?;
        let mut shown = first;
        let mut binding = DAffine3::IDENTITY;
        for _ in 0..MAX_CONTROLLERS {
            let Some(control) = shown.child("skin").or(shown.child("morph")) else { break };
            binding *= control.child("bind_shape_matrix").map_or(Ok(DAffine3::IDENTITY), matrix)?;
            shown = self.library.follow(control, "source", SHOWN)?;
        }
        let Some(mesh) = shown.child("mesh") else { return Ok(()) };
        if !self.primitives.contains_key(&address(first)) {
            let read = primitives(mesh, binding, self.library)?;
            self.triangle_count += read.iter().map(|primitive| primitive.mesh.triangles.len()).sum::<usize>();
            check_triangle_count(self.triangle_count)?;
            self.primitives.insert(address(first), read);
        }
        for Primitive { mesh, symbol } in &self.primitives[&address(first)] {
            let mut material = self.materials.bound(instance, symbol.as_deref())?;
            material.texture.take_if(|_| mesh.uvs.is_empty());
            thing.meshes.push(PlacedMesh::new(material, mesh.clone()));
        }
        thing.alias = name_of(shown);
        Ok(())
    }

    fn thing(&mut self, node: &'a Element<'a>) -> Result<Thing, String> {
        let mut thing = Thing { name: name_of(node), ..Thing::default() };
        for child in &node.children {
            match child.name() {
                "node" => thing.children.push(self.place(child)?),
                "instance_node" => {
                    thing.children.push(self.place(self.library.follow(child, "url", &["node"])?)?);
                }
                "instance_geometry" | "instance_controller" => self.show(child, &mut thing)?,
                _ => {}
            }
        }
        Ok(thing)
    }
}

fn scene<'a>(root: &'a Element<'a>, library: &Library<'a>) -> Result<&'a Element<'a>, String> {
    match root.below(&["scene", "instance_visual_scene"]) {
        Some(instance) => library.follow(instance, "url", &["visual_scene"]),
        None => {
            root.below(&["library_visual_scenes", "visual_scene"]).ok_or_else(|| "it has no scene".into())
        }
    }
}

fn add_scene(
    root: &Element,
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<(), String> {
    if root.name() != "COLLADA" {
        return Err(format!("this is not COLLADA: it begins with <{}>", root.name()));
    }
    let library = &Library::new(root);
    if root.descendants().any(|element| ["lines", "linestrips", "spline", "brep"].contains(&element.name())) {
        reader.warnings.about(path, "its lines, splines and free-form surfaces are not drawn");
    }
    for image in root.descendants().filter(|element| element.name() == "image") {
        for file in image.descendants().map(|link| link.text.trim()).filter(|file| !file.is_empty()) {
            reader.protect_named(path, file);
        }
    }
    let mut scene_reader = SceneReader {
        library,
        materials: Materials::new(root, library, reader, path),
        nodes: Vec::new(),
        thing_of: HashMap::new(),
        primitives: HashMap::new(),
        triangle_count: 0,
    };
    let roots = scene(root, library)?.all("node").map(|node| scene_reader.place(node));
    let mut roots = roots.collect::<Result<Vec<_>, _>>()?;
    let mut things = Vec::new();
    while let Some(&node) = scene_reader.nodes.get(things.len()) {
        things.push(scene_reader.thing(node)?);
    }

    let up_axis = root.below(&["asset", "up_axis"]).map(|axis| axis.text.trim().to_uppercase());
    builder.up = if up_axis.as_deref() == Some("Z_UP") { Up::Z } else { Up::Y };
    if up_axis.as_deref() == Some("X_UP") {
        for root in &mut roots {
            root.transform = DAffine3::from_rotation_z(std::f64::consts::FRAC_PI_2) * root.transform;
        }
    }
    if up_axis.is_none() {
        builder.axes.push(AxesClaim::ByStandard);
    }
    if let Some(unit) = root.below(&["asset", "unit"]) {
        builder.units.extend(unit.number_in("meter")?.filter(|&metres: &f64| metres > 0.0));
    }
    Things { all: &things, file_name: &stem(path), depth: options.depth }.add_to(&roots, builder)
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let text = reader.text(path)?;
    let outcome = xml::parse(&text).and_then(|root| add_scene(&root, reader, path, options, builder));
    outcome.map_err(|cause| Error::file(path, cause))
}
