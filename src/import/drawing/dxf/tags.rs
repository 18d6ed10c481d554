//! Tags made from the blocks that a DXF file inserts.

use std::collections::BTreeSet;

use glam::DVec2;
use mixlabel_core::geometry::Bounds;

use super::codes;
use super::markup::plain;
use super::records::Entity;
use crate::import::drawing::Tag;
use crate::options::DrawingOptions;
use crate::scene::drawing::{Mark, Role};

/// An inserted block, with the point at which its leader begins.
pub(super) struct Insertion<'a> {
    entity: Entity<'a>,
    /// `None` for a block that the program has made up.
    name: Option<&'a str>,
    anchor: DVec2,
}

impl<'a> Insertion<'a> {
    /// `marks` are what it drew. The anchor is its insertion point if that lies on it, else the point
    /// of it that is nearest to its middle.
    pub fn new(entity: Entity<'a>, name: Option<&'a str>, marks: &[Mark]) -> Option<Self> {
        let is_all_text = marks.iter().all(|mark| mark.role == Role::Text);
        let shape = marks.iter().filter(|mark| is_all_text || mark.role != Role::Text);
        let points: Vec<DVec2> = shape.flat_map(|mark| mark.body.points()).collect();
        let bounds = Bounds::of(points.iter().copied());
        let middle = bounds.min.midpoint(bounds.max);
        let nearest = points.into_iter().min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)))?;
        let origin = entity.record.plane().transform_point2(entity.record.point(codes::POINT));
        let is_on_block = bounds.distance(origin) <= bounds.diagonal() * 1e-6;
        Some(Self { entity, name, anchor: if is_on_block { origin } else { nearest } })
    }

    fn tag(&self, text: &str) -> Tag {
        Tag { name: plain(text), at: self.anchor, priority: 0.0 }
    }

    /// From the attribute called `wanted`, or else from the first that has a value.
    fn attribute_tag(&self, wanted: Option<&str>) -> Option<Tag> {
        let mut filled = self
            .entity
            .followers_of_kind("ATTRIB")
            .filter(|attribute| !attribute.text(codes::TEXT).is_empty());
        let attribute =
            filled.find(|attribute| wanted.is_none_or(|name| name.eq_ignore_ascii_case(attribute.name())))?;
        Some(self.tag(attribute.text(codes::TEXT)))
    }

    fn name_tag(&self) -> Option<Tag> {
        self.name.map(|name| self.tag(name))
    }
}

fn attribute_names(insertions: &[Insertion]) -> String {
    let attributes = insertions.iter().flat_map(|insertion| insertion.entity.followers_of_kind("ATTRIB"));
    let names: BTreeSet<&str> = attributes.map(super::records::Record::name).collect();
    if names.is_empty() { "none".into() } else { Vec::from_iter(names).join(", ") }
}

/// Blocks with attributes show one of those; if none has any, each shows its name.
pub(super) fn block_tags(
    insertions: &[Insertion],
    options: &DrawingOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Tag>, String> {
    let wanted = options.attribute.as_deref();
    let by_attribute: Vec<Tag> =
        insertions.iter().filter_map(|insertion| insertion.attribute_tag(wanted)).collect();
    if let Some(name) = wanted
        && by_attribute.is_empty()
    {
        return Err(format!(
            "no block has the attribute '{name}'; the attributes are: {}",
            attribute_names(insertions)
        ));
    }
    if by_attribute.is_empty() || options.block_names {
        let by_name: Vec<Tag> = insertions.iter().filter_map(Insertion::name_tag).collect();
        if by_name.len() < insertions.len() {
            notes.push(format!(
                "{} of its blocks have no name, and get no tag",
                insertions.len() - by_name.len()
            ));
        }
        return Ok(by_name);
    }
    if wanted.is_none() && by_attribute.len() < insertions.len() {
        let count = insertions.len() - by_attribute.len();
        notes.push(format!("{count} of its blocks have no attribute, and get no tag; the setting `drawing.block-names` tags all"));
    }
    Ok(by_attribute)
}
