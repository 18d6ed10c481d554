//! 3MF: a zip archive of XML files, with the objects that a printer is to build.

mod mesh;
mod slicers;

use std::collections::HashMap;
use std::path::Path;

use glam::DAffine3;

use self::mesh::{Palettes, meshes};
use self::slicers::SlicerNames;
use super::instances::{Thing, ThingUse, Things};
use crate::analysis::ModelBuilder;
use crate::error::{Error, Result};
use crate::import::xml;
use crate::import::xml::Element;
use crate::io::{Archive, Reader, decode, stem};
use crate::options::{ModelOptions, Up};

const RELATIONSHIPS: &str = "_rels/.rels";
const USUAL_MODEL: &str = "3D/3dmodel.model";
/// Objects of these types are aids to printing.
const AIDS: [&str; 3] = ["support", "solidsupport", "other"];
const METRES_BY_UNIT: [(&str, f64); 6] = [
    ("micron", 1e-6),
    ("millimeter", 1e-3),
    ("centimeter", 1e-2),
    ("inch", 0.0254),
    ("foot", 0.3048),
    ("meter", 1.0),
];

/// An object, by the file in the archive that has it, in lower case.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ObjectKey {
    file: String,
    id: u64,
}

/// A file of the archive as text. `None` if there is none.
fn text_of(archive: &mut Archive, file: &str) -> Result<Option<String>, String> {
    Ok(archive.unpack(file)?.map(|bytes| decode(bytes).text))
}

fn file_key(path: &str) -> String {
    path.trim_start_matches('/').to_lowercase()
}

fn root_file(archive: &mut Archive) -> Result<String, String> {
    let Some(text) = text_of(archive, RELATIONSHIPS)? else { return Ok(file_key(USUAL_MODEL)) };
    let root = xml::parse(&text).map_err(|cause| format!("{RELATIONSHIPS}, {cause}"))?;
    let is_model = |link: &&Element| link.attribute("Type").is_some_and(|kind| kind.ends_with("/3dmodel"));
    let target = root.children.iter().find(is_model).and_then(|link| link.attribute("Target"));
    Ok(file_key(target.as_deref().unwrap_or(USUAL_MODEL)))
}

#[derive(Default)]
struct Package {
    things: Vec<Thing>,
    /// For each thing, its object, and whether a file has had that yet.
    objects: Vec<(ObjectKey, bool)>,
    indices: HashMap<ObjectKey, usize>,
    /// What the root file builds, and its unit.
    roots: Vec<ThingUse>,
    metres_a_unit: Option<f64>,
    has_textures: bool,
}

impl Package {
    fn index(&mut self, key: ObjectKey) -> usize {
        *self.indices.entry(key).or_insert_with_key(|key| {
            self.things.push(Thing::default());
            self.objects.push((key.clone(), false));
            self.things.len() - 1
        })
    }

    /// What an `<item>` or a `<component>` in `file` places, and where.
    fn placement(&mut self, element: &Element, file: &str) -> Result<ThingUse, String> {
        let file = file_key(element.attribute("path").as_deref().unwrap_or(file));
        let thing = self.index(ObjectKey { file, id: element.required_number("objectid")? });
        let transform = element
            .vector_in("transform")?
            .map_or(DAffine3::IDENTITY, |numbers| DAffine3::from_cols_array(&numbers));
        Ok(ThingUse { thing, transform })
    }

    fn add_object(&mut self, object: &Element, file: &str, palettes: &Palettes) -> Result<(), String> {
        let index = self.index(ObjectKey { file: file.to_owned(), id: object.required_number("id")? });
        if std::mem::replace(&mut self.objects[index].1, true) {
            return Err(object.fault("two objects have one id"));
        }
        if object.attribute("type").is_some_and(|kind| AIDS.contains(&&*kind)) {
            return Ok(());
        }
        let name = object.attribute("name").filter(|name| !name.trim().is_empty()).map(String::from);
        let components = object.all("components").flat_map(|list| list.all("component"));
        let children =
            components.map(|component| self.placement(component, file)).collect::<Result<_, _>>()?;
        self.things[index] = Thing { name, alias: None, meshes: meshes(object, palettes)?, children };
        Ok(())
    }

    fn add_model(&mut self, model: &Element, file: &str, is_root: bool) -> Result<(), String> {
        let resources = model.child("resources").ok_or("this is not 3MF: it has no <resources>")?;
        let palettes = Palettes::read(resources)?;
        self.has_textures |= resources.child("texture2dgroup").is_some();
        for object in resources.all("object") {
            self.add_object(object, file, &palettes)?;
        }
        if is_root {
            let items = model.all("build").flat_map(|build| build.all("item"));
            self.roots = items.map(|item| self.placement(item, file)).collect::<Result<_, _>>()?;
            let unit = model.attribute("unit").unwrap_or("millimeter".into());
            self.metres_a_unit =
                METRES_BY_UNIT.iter().find(|(name, _)| *name == unit).map(|(_, metres)| *metres);
        }
        Ok(())
    }

    fn add_file(&mut self, archive: &mut Archive, file: &str, is_root: bool) -> Result<(), String> {
        let text = text_of(archive, file)?.ok_or_else(|| format!("the archive lacks the model '{file}'"))?;
        let outcome = xml::parse(&text).and_then(|model| self.add_model(&model, file, is_root));
        outcome.map_err(|cause| format!("{file}, {cause}"))
    }

    /// The root file, and those that it refers to.
    fn read(bytes: &[u8]) -> Result<Self, String> {
        let archive = &mut Archive::open(bytes)?;
        let root = root_file(archive)?;
        let mut package = Self::default();
        package.add_file(archive, &root, true)?;
        let mut files = vec![root.clone()];
        let mut next = 0;
        while let Some((ObjectKey { file, id }, is_found)) = package.objects.get(next).cloned() {
            if is_found {
                next += 1;
            } else if files.contains(&file) {
                return Err(format!("object {id} is placed, but '{file}' does not have it"));
            } else {
                package.add_file(archive, &file, false)?;
                files.push(file);
            }
        }
        package.name_as_slicer_does(&SlicerNames::read(archive)?, &root);
        Ok(package)
    }

    fn name_as_slicer_does(&mut self, names: &SlicerNames, root: &str) {
        for (index, (key, _)) in self.objects.iter().enumerate().filter(|(_, (key, _))| key.file == root) {
            let Some(object) = names.of(key.id) else { continue };
            if object.name.is_some() {
                self.things[index].name.clone_from(&object.name);
            }
            // An object of one part is known by the object's name, which is the one that people change.
            let children = self.things[index].children.clone();
            if children.len() == 1 {
                continue;
            }
            for child in children {
                if let Some(name) = object.parts.get(&self.objects[child.thing].0.id) {
                    self.things[child.thing].name = Some(name.clone());
                }
            }
        }
    }
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let package = Package::read(&reader.bytes(path)?).map_err(|cause| Error::file(path, cause))?;
    if package.has_textures {
        reader.warnings.about(path, "its textures are left out");
    }
    builder.up = Up::Z;
    builder.units.extend(package.metres_a_unit);
    let things = Things { all: &package.things, file_name: &stem(path), depth: options.depth };
    things.add_to(&package.roots, builder).map_err(|cause| Error::file(path, cause))
}
