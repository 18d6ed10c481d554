//! The labels that a page asks for, and the core's request for them.

use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Rect};
use mixlabel_core::ids::{ID_COUNT, PartId};
use mixlabel_core::layout::{Bond, GroupSpec, Side, Sides, Target};
use mixlabel_core::method::Request;
use mixlabel_core::{Error, LabelSpec, Settings};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Wanted {
    labels: Vec<WantedLabel>,
    /// Lists of ids that share one label.
    copies: Vec<Vec<u32>>,
    groups: Vec<WantedGroup>,
    settings: Settings,
    obstacles: Vec<[f32; 4]>,
    compose: bool,
    /// Whether every legible part gets a label of its own.
    names_all: bool,
    line_height: Option<f32>,
    /// For frames of layers: the part of each carrier, from 1 on.
    carriers: Vec<u16>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct WantedLabel {
    id: u16,
    name: Option<String>,
    text: String,
    sizes: Vec<[f32; 2]>,
    #[serde(default)]
    priority: f32,
    side: Option<Side>,
    quantity: Option<u32>,
    point: Option<[f32; 2]>,
    /// Whether it names a point that each frame of layers brings.
    #[serde(default)]
    is_point: bool,
}

#[derive(Deserialize)]
struct WantedGroup {
    text: String,
    sizes: Vec<[f32; 2]>,
    pieces: Vec<Vec<u32>>,
    #[serde(default)]
    bond: Bond,
    #[serde(default)]
    sides: Sides,
    quantity: Option<u32>,
}

fn spec_of(id: u16, text: String, sizes: &[[f32; 2]], quantity: Option<u32>) -> LabelSpec {
    let shapes = sizes.iter().copied().map(Vec2::from).collect();
    LabelSpec { shapes, quantity, ..LabelSpec::new(id, text, [0.0; 2]) }
}

impl From<WantedLabel> for LabelSpec {
    fn from(label: WantedLabel) -> Self {
        let mut spec =
            spec_of(label.id, label.text, &label.sizes, label.quantity).with_priority(label.priority);
        spec.side = label.side;
        if let Some(name) = label.name {
            spec.name = name;
        }
        if label.is_point {
            spec.target = Target::Point(None);
        }
        match label.point {
            Some(pixel) => spec.at_point(pixel),
            None => spec,
        }
    }
}

/// Where the parts with these ids are among `specs`, rising.
fn positions(ids: &[u32], specs: &[LabelSpec]) -> Result<Vec<usize>, Error> {
    let found = ids.iter().map(|id| match specs.binary_search_by_key(id, |spec| spec.id) {
        Ok(position) if !specs[position].shapes.is_empty() && !specs[position].is_point() => Ok(position),
        _ => Err(Error::Invalid(format!(
            "the id {id} is in a group or among copies, but no part with a label has it"
        ))),
    });
    let mut positions = found.collect::<Result<Vec<_>, _>>()?;
    positions.sort_unstable();
    positions.dedup();
    Ok(positions)
}

fn join_copies(ids: &[u32], specs: &mut [LabelSpec]) -> Result<(), Error> {
    let positions = positions(ids, specs)?;
    let members: Arc<[u32]> = positions.iter().map(|&position| specs[position].id).collect();
    for position in positions {
        let spec = &mut specs[position];
        if !spec.members.is_empty() {
            return Err(Error::Invalid(format!("the label '{}' is in two lists of copies", spec.text)));
        }
        spec.members = members.clone();
    }
    Ok(())
}

impl WantedGroup {
    fn into_spec(self, specs: &[LabelSpec]) -> Result<GroupSpec, Error> {
        let has_sizes =
            !self.sizes.is_empty() && self.sizes.as_flattened().iter().all(|&length| length > 0.0);
        if !has_sizes || self.pieces.is_empty() || self.pieces.iter().any(Vec::is_empty) {
            return Err(Error::Invalid(format!("the group '{}' needs parts and a positive size", self.text)));
        }
        Ok(GroupSpec {
            pieces: self.pieces.iter().map(|piece| positions(piece, specs)).collect::<Result<_, _>>()?,
            label: spec_of(0, self.text, &self.sizes, self.quantity),
            bond: self.bond,
            sides: self.sides,
        })
    }
}

impl Wanted {
    /// The part of every number that a pixel can hold.
    pub fn carriers(&self) -> Vec<PartId> {
        let mut parts = vec![PartId::BACKGROUND];
        parts.extend(self.carriers.iter().copied().map(PartId::new));
        parts.resize(ID_COUNT, PartId::BACKGROUND);
        parts
    }

    pub fn into_request(self) -> Result<Request, Error> {
        let mut specs: Vec<LabelSpec> = self.labels.into_iter().map(LabelSpec::from).collect();
        specs.sort_by_cached_key(|spec| spec.id);
        for ids in &self.copies {
            join_copies(ids, &mut specs)?;
        }
        let mut groups =
            self.groups.into_iter().map(|group| group.into_spec(&specs)).collect::<Result<Vec<_>, _>>()?;
        groups.sort_by_cached_key(|group| (group.bond == Bond::Whole, group.parts().count()));
        let may_compose = self.settings.parameters().composes;
        let request = Request {
            is_composed: may_compose && self.compose,
            chooses_detail: may_compose && !self.names_all && (self.compose || !groups.is_empty()),
            specs,
            groups,
            settings: self.settings,
            obstacles: self
                .obstacles
                .into_iter()
                .map(|rect| Footprint::new(Rect::from_xywh(rect), None))
                .collect(),
            given_line_height: self.line_height,
            ..Request::default()
        };
        request.check()?;
        Ok(request)
    }
}
