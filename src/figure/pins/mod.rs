//! Pins, which belong to the subject and not to the page.
//!
//! A saved pin has a *tie*: a point of its part, and its label's place relative to the subject. In each frame `ties`
//! turns that into pixels, and the core eases apart what then collides. Pins from a layout file have only pixels, so
//! `untied` first draws their page again to find their ties.

mod ties;
mod untied;

use std::collections::HashSet;

use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::{Label, LabelSpec, Layout, ROUNDING, Reason};

use crate::error::Warnings;
use crate::figure::PreparedFigure;
use crate::options::{Options, SavedPin};
use crate::scene::{PartKey, PartTable};

pub(crate) use self::untied::with_pins_tied;

/// How a warning names a pin.
fn pin_name(label: &Label) -> String {
    if label.name.is_empty() { format!("id {}", label.id) } else { format!("'{}'", label.name) }
}

/// The id that each label's part has now.
fn present_ids<'a>(labels: impl Iterator<Item = &'a Label>, part_table: &PartTable) -> Vec<Option<u32>> {
    let keys: Vec<PartKey> = labels
        .map(|label| PartKey {
            id: Some(label.id),
            name: Some(label.name.as_str()).filter(|name| !name.is_empty()),
        })
        .collect();
    let found = part_table.find(&keys).into_iter();
    found.map(|positions| Some(part_table.entries[*positions.first()?].id)).collect()
}

/// The pins that can be honoured, each with the id that its part has now. Of two for one part, the later counts.
pub(super) fn matched(options: &Options, part_table: &PartTable, warnings: &mut Warnings) -> Vec<SavedPin> {
    let ids = present_ids(options.pinned.iter().map(|pin| &pin.label), part_table);
    let frame = Rect::of_size(options.size.into()).grown(ROUNDING);
    let mut pins: Vec<SavedPin> = Vec::new();
    for (pin, id) in options.pinned.iter().zip(ids) {
        let name = pin_name(&pin.label);
        let Some(id) = id else {
            warnings.add(format_args!("the pin {name} names no part, and is ignored"));
            continue;
        };
        if pin.tie.is_none() && !frame.encloses(pin.label.bounds()) {
            warnings.add(format_args!("the pin {name} lies outside the frame, and is ignored"));
            continue;
        }
        let mut pin = pin.clone();
        pin.label.id = id;
        pins.push(pin);
    }
    let mut seen = HashSet::new();
    pins.reverse();
    pins.retain(|pin| seen.insert(pin.label.id));
    pins.reverse();
    pins
}

impl PreparedFigure {
    /// What is asked of the labeler for a label like this one. A group whose name has changed is known by its size.
    pub fn spec_like(&self, label: &Label) -> Option<&LabelSpec> {
        if let Some(inset) = self.inset_of(label.id) {
            return inset.prepared.spec_like(label);
        }
        let part = self.part_table.position(label.id)?;
        let own = &self.request.specs[part];
        if !label.group {
            return Some(own);
        }
        let groups = self.request.groups.iter().filter(|group| group.parts().any(|member| member == part));
        let likest = groups.min_by_key(|group| {
            (group.label.text != label.text, group.parts().count().abs_diff(label.members.len()))
        });
        Some(likest.map_or(own, |group| &group.label))
    }
}

/// Names each pin that the layout has not kept.
pub(super) fn warn_of_lost(pins: &[SavedPin], layout: &Layout, warnings: &mut Warnings) {
    for SavedPin { label, .. } in pins {
        let Some(part) = layout.unplaced_part(label.id) else { continue };
        let cause = match part.reason {
            _ if part.labelled_by.is_some() => {
                "is left out, since the label of another part stands for its own"
            }
            Reason::NoRoom => "collides with another pin or the legend, and is left out",
            Reason::Hidden | Reason::TooSmall => "is left out, since its part is out of sight",
            _ => "is left out, since its part wants no label",
        };
        warnings.add(format_args!("the pin {} {cause}", pin_name(label)));
    }
}
