//! What a link looks like: simple solids and meshes from other files, with their materials.

use std::collections::{HashMap, HashSet};
use std::f64::consts::FRAC_PI_2;
use std::path::{Path, PathBuf};

use glam::{DAffine3, DVec3, DVec4};

use crate::analysis::ModelBuilder;
use crate::error::cause_of;
use crate::import::formats::{GLTF_EXTENSIONS, mesh_reader, refusal};
use crate::import::model::solids;
use crate::import::raster::texture::Textures;
use crate::import::xml;
use crate::import::xml::Element;
use crate::io::{Reader, extension, locate, locate_in_package};
use crate::options::{InputKind, ModelOptions};
use crate::scene::{Material, Mesh, NodeTree, PlacedMesh};

const PACKAGE_SCHEMES: [&str; 3] = ["package://", "model://", "$(find "];
const SPHERE_SIDES: usize = 48;

pub(super) struct Visuals<'a> {
    reader: &'a mut Reader,
    path: &'a Path,
    /// By their names.
    materials: HashMap<String, &'a Element<'a>>,
    textures: Textures,
    files: HashMap<PathBuf, MeshFile>,
    has_several_packages: bool,
}

/// A file of meshes, which any number of links may show.
struct MeshFile {
    meshes: Vec<PlacedMesh>,
    nodes: NodeTree,
    /// From the file's coordinates to metres, with z up.
    to_robot: DAffine3,
}

/// Robots have z up, where glTF and the simple solids have y.
fn y_to_z() -> DAffine3 {
    DAffine3::from_rotation_x(FRAC_PI_2)
}

/// The package and the path in it, if a file is named so.
fn in_package(name: &str) -> Option<String> {
    let bare = name.trim().trim_start_matches("file://");
    let inside = PACKAGE_SCHEMES.iter().find_map(|scheme| bare.strip_prefix(scheme))?;
    Some(if bare.starts_with('$') { inside.replacen(')', "", 1) } else { inside.to_owned() })
}

fn package_of(name: &str) -> Option<String> {
    Some(in_package(name)?.split(['/', '\\']).next()?.to_owned())
}

/// The name in the manifest of the package that a file lies in.
fn declared_package(file: &Path) -> Option<String> {
    let manifest = file.ancestors().map(|folder| folder.join("package.xml")).find(|path| path.is_file())?;
    let text = Reader::default().text(&manifest).ok()?;
    Some(xml::parse(&text).ok()?.child("name")?.text.trim().to_owned())
}

fn has_a_look(material: &Element) -> bool {
    material.child("color").or(material.child("texture")).is_some()
}

fn solid(shape: &Element) -> Result<Mesh, String> {
    let radius = || shape.required_number::<f64>("radius");
    let length = || shape.required_number::<f64>("length");
    Ok(match shape.name() {
        "box" => solids::cuboid(
            shape.vector_in("size")?.ok_or_else(|| shape.fault("<box> lacks its 'size'"))?.into(),
        ),
        "sphere" => solids::sphere(radius()?, SPHERE_SIDES).transformed(y_to_z()),
        "cylinder" => solids::cylinder(radius()?, length()?).transformed(y_to_z()),
        "capsule" => solids::capsule(radius()?, length()?).transformed(y_to_z()),
        other => return Err(shape.fault(format_args!("the shape <{other}> is not known"))),
    })
}

/// Some files give one number for all three axes.
fn scale_of(mesh: &Element) -> Result<DVec3, String> {
    if let Ok(Some([factor])) = mesh.vector_in("scale") {
        return Ok(DVec3::splat(factor));
    }
    Ok(mesh.vector_in("scale")?.map_or(DVec3::ONE, DVec3::from))
}

impl<'a> Visuals<'a> {
    pub fn new(robot: &'a Element<'a>, reader: &'a mut Reader, path: &'a Path) -> Self {
        // One link may name a material that another describes.
        let in_links =
            robot.all("link").flat_map(|link| link.all("visual")).flat_map(|visual| visual.all("material"));
        let mut materials = HashMap::new();
        for material in robot.all("material").chain(in_links).filter(|material| has_a_look(material)) {
            if let Some(name) = material.attribute("name") {
                materials.entry(name.into_owned()).or_insert(material);
            }
        }
        let packages: HashSet<String> =
            robot.descendants().filter_map(|element| package_of(&element.attribute("filename")?)).collect();
        Self {
            reader,
            path,
            materials,
            textures: Textures::default(),
            files: HashMap::new(),
            has_several_packages: packages.len() > 1,
        }
    }

    /// Protects the files of collision shapes and of unused materials too.
    pub fn protect_files(&mut self, robot: &Element) {
        let names: HashSet<_> =
            robot.descendants().filter_map(|element| element.attribute("filename")).collect();
        for name in names {
            if let Ok(path) = self.locate(&name) {
                self.reader.protect(&path);
            }
        }
    }

    /// A package's folder is often renamed, so a file is also taken from another. That is worth a warning if the folder may
    /// well be another package.
    fn warn_of_stand_in(&mut self, name: &str, found: &Path) {
        let Some(package) = package_of(name) else { return };
        let is_in_package = found.iter().any(|folder| folder.eq_ignore_ascii_case(&package));
        let is_doubtful =
            || declared_package(found).map_or(self.has_several_packages, |declared| declared != package);
        if !is_in_package && is_doubtful() {
            let doubt = format!(
                "the package '{package}' was not found, so {} is drawn in place of '{name}'",
                found.display()
            );
            self.reader.warnings.about(self.path, doubt);
        }
    }

    fn locate(&self, name: &str) -> Result<PathBuf, String> {
        let Some(inside) = in_package(name) else {
            let beside = locate(self.path, name);
            if name.contains("://") {
                return beside;
            }
            // A plain path is often meant from the top of the package.
            return beside.or_else(|missing| locate_in_package(self.path, name).ok_or(missing));
        };

        locate_in_package(self.path, &inside).ok_or_else(|| {
            format!("'{name}' was not found in the folders around it; put its package there, or in ROS_PACKAGE_PATH")
        })
    }

    fn read_file(&mut self, path: &Path) -> Result<MeshFile, String> {
        let read = mesh_reader(path).ok_or_else(|| cause_of(refusal(path, InputKind::Model)))?;
        let mut builder = ModelBuilder::default();
        self.reader.add_file(read, path, &ModelOptions::default(), &mut builder).map_err(cause_of)?;
        // A COLLADA file's own up axis does not count, as in the programs that robots are made with.
        let is_gltf = GLTF_EXTENSIONS.contains(&extension(path).as_str());
        let turn = if is_gltf { y_to_z() } else { DAffine3::IDENTITY };
        let to_robot = turn * DAffine3::from_scale(DVec3::splat(builder.metres_a_unit().unwrap_or(1.0)));
        let (meshes, nodes) = builder.into_meshes();
        if meshes.is_empty() {
            self.reader.warnings.about(path, "it has no faces, and is left out");
        }
        Ok(MeshFile { meshes, nodes, to_robot })
    }

    fn file_meshes(
        &mut self,
        shape: &Element,
        node: usize,
        nodes: &mut NodeTree,
    ) -> Result<Vec<PlacedMesh>, String> {
        let name = shape.required("filename")?;
        let path = self.locate(&name).map_err(|cause| shape.fault(format_args!("the mesh {cause}")))?;
        self.warn_of_stand_in(&name, &path);
        if !self.files.contains_key(&path) {
            let file = self.read_file(&path).map_err(|cause| shape.fault(cause))?;
            self.files.insert(path.clone(), file);
        }
        let file = &self.files[&path];
        let to_visual = DAffine3::from_scale(scale_of(shape)?) * file.to_robot;
        let mut meshes = file.meshes.clone();
        for placement in meshes.iter_mut().flat_map(|mesh| &mut mesh.placements) {
            placement.node = Some(nodes.add(Some(node), to_visual * file.nodes.world(placement.node)));
        }
        Ok(meshes)
    }

    fn paint(&mut self, visual: &Element, mesh: &mut PlacedMesh) -> Result<(), String> {
        let Some(own) = visual.child("material") else { return Ok(()) };
        let name = own.attribute("name");
        let shared = name.as_ref().and_then(|name| self.materials.get(&**name).copied());
        let element = if has_a_look(own) { own } else { shared.unwrap_or(own) };
        let rgba = element.child("color").map_or(Ok(None), |color| color.vector_in("rgba"))?;
        let rgba = rgba.map(|rgba| DVec4::from(rgba).as_vec4());
        mesh.material = Material {
            name: name.map(Into::into),
            color: rgba.map(glam::Vec4::truncate),
            opacity: rgba.map_or(1.0, |rgba| rgba.w),
            ..Material::default()
        };
        let file = element.child("texture").and_then(|texture| texture.attribute("filename"));
        if let Some(file) = file.filter(|file| !file.is_empty() && !mesh.mesh().uvs.is_empty()) {
            let place = self.locate(&file);
            if let Some(texture) = self.textures.found(self.reader, self.path, &file, place) {
                mesh.material = std::mem::take(&mut mesh.material).with_texture(texture);
            }
        }
        Ok(())
    }

    /// The meshes of a visual, whose frame is `node`.
    pub fn meshes(
        &mut self,
        visual: &Element,
        node: usize,
        nodes: &mut NodeTree,
    ) -> Result<Vec<PlacedMesh>, String> {
        let Some(shape) = visual.child("geometry").and_then(|geometry| geometry.children.first()) else {
            return Err(visual.fault(format_args!("<{}> has no geometry", visual.name())));
        };
        let mut meshes = if shape.name() == "mesh" {
            self.file_meshes(shape, node, nodes)?
        } else {
            vec![PlacedMesh::from(solid(shape)?).at(node)]
        };
        // A mesh's own colours come first.
        for mesh in meshes.iter_mut().filter(|mesh| mesh.has_no_color()) {
            self.paint(visual, mesh)?;
        }
        Ok(meshes)
    }
}
