//! The names that printers' programs keep in a file of their own, and not with the objects.

use std::collections::HashMap;

use super::text_of;
use crate::import::formats::is_model_name;
use crate::import::xml;
use crate::import::xml::Element;
use crate::io::{Archive, stem};

/// The settings file of Bambu Studio and Orca Slicer, and the one of Prusa's slicer.
const FILES: [&str; 2] = ["Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"];

pub(super) struct ObjectNames {
    pub name: Option<String>,
    /// By the ids of its components.
    pub parts: HashMap<u64, String>,
}

/// By the ids of the objects.
#[derive(Default)]
pub(super) struct SlicerNames(HashMap<u64, ObjectNames>);

fn id_of(element: &Element) -> Option<u64> {
    element.number_in("id").ok()?
}

/// An object is named after the file that it came from, until someone renames it.
fn name_of(element: &Element) -> Option<String> {
    let entry =
        element.all("metadata").find(|entry| entry.attribute("key").is_some_and(|key| key == "name"))?;
    let name = entry.attribute("value")?.into_owned();
    Some(if is_model_name(name.as_ref()) { stem(name.as_ref()) } else { name })
        .filter(|name| !name.trim().is_empty())
}

impl SlicerNames {
    pub fn read(archive: &mut Archive) -> Result<Self, String> {
        let mut names = Self::default();
        for file in FILES {
            let Some(text) = text_of(archive, file)? else { continue };
            // These files are no part of the standard, and are not always well formed.
            let Ok(root) = xml::parse(&text) else { continue };
            for object in root.all("object") {
                let parts = object.all("part").filter_map(|part| id_of(part).zip(name_of(part))).collect();
                names.0.extend(id_of(object).map(|id| (id, ObjectNames { name: name_of(object), parts })));
            }
        }
        Ok(names)
    }

    pub fn of(&self, id: u64) -> Option<&ObjectNames> {
        self.0.get(&id)
    }
}
