//! The names and the roles that printers' programs keep in a file of their own, and not with the objects.

use std::collections::HashMap;
use std::ops::RangeInclusive;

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
    pub parts: HashMap<u64, Piece>,
    /// Prusa's slicer keeps an object's pieces in one mesh, each with its range of triangles.
    pub volumes: Vec<(RangeInclusive<usize>, Piece)>,
}

/// What a piece of an object does to the print.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Printed,
    /// It is cut out of the others.
    Negative,
    /// It only changes settings or supports.
    Modifier,
}

pub(super) struct Piece {
    pub name: Option<String>,
    pub role: Role,
}

/// By the ids of the objects.
#[derive(Default)]
pub(super) struct SlicerNames(HashMap<u64, ObjectNames>);

fn id_of(element: &Element) -> Option<u64> {
    element.number_in("id").ok()?
}

fn metadata(element: &Element, key: &str) -> Option<String> {
    let entry = element.all("metadata").find(|entry| entry.attribute("key").is_some_and(|own| own == key))?;
    Some(entry.attribute("value")?.into_owned())
}

fn piece(element: &Element) -> Piece {
    let kind = element.attribute("subtype").map(String::from).or_else(|| metadata(element, "volume_type"));
    let role = match kind.as_deref() {
        Some("NegativeVolume" | "negative_part") => Role::Negative,
        Some("ModelPart" | "normal_part") => Role::Printed,
        None if metadata(element, "modifier").as_deref() != Some("1") => Role::Printed,
        _ => Role::Modifier,
    };
    Piece { name: name_of(element), role }
}

fn volume(element: &Element) -> Option<(RangeInclusive<usize>, Piece)> {
    let [first, last] = ["firstid", "lastid"].map(|end| element.number_in(end).ok().flatten());
    Some((first?..=last?, piece(element)))
}

/// An object is named after the file that it came from, until someone renames it.
fn name_of(element: &Element) -> Option<String> {
    let name = metadata(element, "name")?;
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
                let parts = object.all("part").filter_map(|part| Some((id_of(part)?, piece(part)))).collect();
                let volumes = object.all("volume").filter_map(volume).collect();
                names.0.extend(
                    id_of(object).map(|id| (id, ObjectNames { name: name_of(object), parts, volumes })),
                );
            }
        }
        Ok(names)
    }

    pub fn of(&self, id: u64) -> Option<&ObjectNames> {
        self.0.get(&id)
    }
}
