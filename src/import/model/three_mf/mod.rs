//! 3MF: a zip archive of XML files, with the objects that a printer is to build.

mod mesh;
mod slicers;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use glam::DAffine3;

use self::mesh::{Palettes, Surface};
use self::slicers::{Piece, Role, SlicerNames};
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
/// The extensions of the format that are read, by a word in their addresses.
const KNOWN_EXTENSIONS: [&str; 2] = ["/production/", "/material/"];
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
    /// The objects that are referred to, and whether a file has had each yet.
    objects: BTreeMap<usize, (ObjectKey, bool)>,
    indices: HashMap<ObjectKey, usize>,
    /// What the root file builds, and its unit.
    roots: Vec<ThingUse>,
    metres_a_unit: Option<f64>,
    slicer_names: SlicerNames,
    /// Whether the pieces that a slicer keeps in an object are told apart.
    reads_pieces: bool,
    /// What it has that is not drawn as it would be printed.
    omissions: BTreeSet<String>,
}

impl Package {
    fn index(&mut self, key: ObjectKey) -> usize {
        *self.indices.entry(key).or_insert_with_key(|key| {
            self.things.push(Thing::default());
            self.objects.insert(self.things.len() - 1, (key.clone(), false));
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

    /// Whether a piece is drawn.
    fn admits(omissions: &mut BTreeSet<String>, piece: &Piece) -> bool {
        if piece.role == Role::Negative {
            omissions.insert("its negative volumes are not cut out".into());
        }
        piece.role == Role::Printed
    }

    /// Makes a thing of each volume of an object, if it has several.
    fn add_volumes(&mut self, id: u64, surface: &Surface) -> Option<Vec<ThingUse>> {
        let volumes = &self.slicer_names.of(id)?.volumes;
        // Ranges that overlap could hold each triangle any number of times.
        let are_in_order =
            volumes.windows(2).all(|pair| pair[0].0.end() < pair[1].0.start() && !pair[1].0.is_empty());
        if !self.reads_pieces || volumes.len() < 2 || !are_in_order {
            return None;
        }
        let mut uses = Vec::new();
        for (range, piece) in volumes.iter().filter(|(_, piece)| Self::admits(&mut self.omissions, piece)) {
            uses.push(ThingUse { thing: self.things.len(), transform: DAffine3::IDENTITY });
            self.things.push(Thing {
                name: piece.name.clone(),
                meshes: surface.meshes(range.clone()),
                ..Thing::default()
            });
        }
        // An object of one piece is known by the object's name, which is the one that people change.
        if let [only] = uses[..] {
            self.things[only.thing].name = None;
        }
        Some(uses)
    }

    fn add_object(&mut self, object: &Element, file: &str, palettes: &Palettes) -> Result<(), String> {
        let key = ObjectKey { file: file.to_owned(), id: object.required_number("id")? };
        let index = self.index(key.clone());
        if self.objects.insert(index, (key.clone(), true)).is_some_and(|(_, was_found)| was_found) {
            return Err(object.fault("two objects have one id"));
        }
        if object.attribute("type").is_some_and(|kind| AIDS.contains(&&*kind)) {
            return Ok(());
        }
        let name = object.attribute("name").filter(|name| !name.trim().is_empty()).map(String::from);
        let components = object.all("components").flat_map(|list| list.all("component"));
        let children =
            components.map(|component| self.placement(component, file)).collect::<Result<_, _>>()?;
        if object.below(&["mesh", "beamlattice"]).is_some() {
            self.omissions
                .insert(format!("the beams of '{}' are not drawn", name.as_deref().unwrap_or("an object")));
        }
        let surface = Surface::read(object, palettes)?;
        self.things[index] = match self.add_volumes(key.id, &surface) {
            Some(children) => Thing { name, children, ..Thing::default() },
            None => Thing { name, alias: None, meshes: surface.meshes(0..=usize::MAX), children },
        };
        Ok(())
    }

    fn add_model(&mut self, model: &Element, file: &str, is_root: bool) -> Result<(), String> {
        let resources = model.child("resources").ok_or("this is not 3MF: it has no <resources>")?;
        let palettes = Palettes::read(resources)?;
        if resources.child("texture2dgroup").is_some() {
            self.omissions.insert("its textures are left out".into());
        }
        for prefix in model.attribute("requiredextensions").unwrap_or_default().split_whitespace() {
            let address = model.attribute(prefix).unwrap_or(prefix.into());
            if !KNOWN_EXTENSIONS.iter().any(|known| address.contains(known)) {
                self.omissions.insert(format!(
                    "it requires {address}, which mixlabel does not support; the picture may be wrong"
                ));
            }
        }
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
    fn read(bytes: &[u8], reads_pieces: bool) -> Result<Self, String> {
        let archive = &mut Archive::open(bytes)?;
        let root = root_file(archive)?;
        let mut package = Self { slicer_names: SlicerNames::read(archive)?, reads_pieces, ..Self::default() };
        package.add_file(archive, &root, true)?;
        let mut files = vec![root.clone()];
        let mut next = 0;
        while let Some((&index, object)) = package.objects.range(next..).next() {
            let (ObjectKey { file, id }, is_found) = object.clone();
            if is_found {
                next = index + 1;
            } else if files.contains(&file) {
                return Err(format!("object {id} is placed, but '{file}' does not have it"));
            } else {
                package.add_file(archive, &file, false)?;
                files.push(file);
            }
        }
        package.name_as_slicer_does(&root);
        Ok(package)
    }

    fn name_as_slicer_does(&mut self, root: &str) {
        for (&index, (key, _)) in self.objects.iter().filter(|(_, (key, _))| key.file == root) {
            let Some(object) = self.slicer_names.of(key.id) else { continue };
            if object.name.is_some() {
                self.things[index].name.clone_from(&object.name);
            }
            let piece_of = |child: &ThingUse| object.parts.get(&self.objects.get(&child.thing)?.0.id);
            let mut children = std::mem::take(&mut self.things[index].children);
            if self.reads_pieces {
                children.retain(|child| {
                    piece_of(child).is_none_or(|piece| Self::admits(&mut self.omissions, piece))
                });
            }
            // An object of one piece is known by the object's name, which is the one that people change.
            if children.len() > 1 {
                for child in &children {
                    if let Some(name) = piece_of(child).and_then(|piece| piece.name.clone()) {
                        self.things[child.thing].name = Some(name);
                    }
                }
            }
            self.things[index].children = children;
        }
    }
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let package = Package::read(&reader.bytes(path)?, !options.keeps_old_rules())
        .map_err(|cause| Error::file(path, cause))?;
    for omission in &package.omissions {
        reader.warnings.about(path, omission);
    }
    builder.up = Up::Z;
    builder.units.extend(package.metres_a_unit);
    let things = Things { all: &package.things, file_name: &stem(path), depth: options.depth };
    things.add_to(&package.roots, builder).map_err(|cause| Error::file(path, cause))
}
