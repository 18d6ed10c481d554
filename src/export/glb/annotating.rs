//! What the extras of a file say of the figure's parts, points and groups.

use glam::DVec3;

use crate::analysis::{Depth, Seat, piece_counts};
use crate::compose::Revealed;
use crate::figure::{PreparedFigure, Staging};
use crate::options::LabelSide;
use crate::paint::group_wording;
use crate::scene::{
    ANNOTATION_VERSION, Annotation, FigureAnnotation, GroupAnnotation, GroupKind, Model, PartEntry, PartTable,
};

fn if_set(flag: bool) -> Option<bool> {
    flag.then_some(true)
}

fn unless_empty(text: String) -> Option<String> {
    Some(text).filter(|text| !text.is_empty())
}

/// What parts and points have in common.
fn of_entry(entry: &PartEntry) -> Annotation {
    Annotation {
        id: Some(entry.part_id().into()),
        name: Some(entry.name.clone()),
        text: Some(entry.text.clone()),
        note: unless_empty(entry.note.clone()),
        priority: (entry.priority != 0.0).then_some(entry.priority),
        label: (!entry.labelled).then_some(false),
        side: (entry.side != LabelSide::Auto).then_some(entry.side),
        bold: if_set(entry.emphasis.is_bold),
        italic: if_set(entry.emphasis.is_italic),
        text_color: entry.text_color,
        number: entry.number,
        within: unless_empty(entry.within.join("/")),
        ..Annotation::default()
    }
}

pub(super) fn of_point(entry: &PartEntry, seat: &Seat, model: &Model) -> Annotation {
    let mut annotation = of_entry(entry);
    match &seat.depth {
        Depth::Shallow => annotation.foot = Some((seat.foot - seat.at).into()),
        Depth::Outside => {}
        Depth::Inside(hosts) => {
            annotation.inside = Some(hosts.iter().map(|&host| model.parts[host].id.into()).collect());
        }
    }
    annotation
}

/// Says which parts share a label, and how many pieces each adds to it. The first also counts those that are cut away.
fn add_families(model: &Model, part_table: &PartTable, is_written: &[bool], annotations: &mut [Annotation]) {
    let entries = &part_table.entries;
    for family in part_table.groups.families() {
        let parts: Vec<usize> = family.parts.iter().copied().filter(|&part| is_written[part]).collect();
        let Some((&first, others)) = parts.split_first() else { continue };
        if family.kind != GroupKind::Copies {
            parts.iter().for_each(|&part| annotations[part].group = Some(family.name.clone()));
            continue;
        }
        let mut left = family.quantity;
        for (&part, count) in others.iter().zip(&piece_counts(model, &parts)[1..]) {
            annotations[part].copy_of = Some(entries[first].id);
            annotations[part].quantity = (*count != 1).then_some(*count);
            left = left.saturating_sub(*count);
        }
        annotations[first].quantity = (left != 1).then_some(left);
    }
}

/// By position. `scale` is the model's radius in the file.
pub(super) fn of_parts(
    prepared: &PreparedFigure,
    staging: &Staging,
    is_written: &[bool],
    scale: f32,
) -> Vec<Annotation> {
    let PreparedFigure { part_table, options, .. } = prepared;
    let model = &staging.setup.model;
    let annotations = part_table.parts().iter().zip(&model.parts).map(|(entry, part)| Annotation {
        glass: if_set(entry.is_glass && entry.opacity.is_none()),
        has_creases: if_set(part.has_creases),
        context: if_set(entry.is_context),
        setback: (part.setback > 0.0).then_some(part.setback * scale),
        ..of_entry(entry)
    });
    let mut annotations: Vec<Annotation> = annotations.collect();
    add_families(model, part_table, is_written, &mut annotations);
    let revealed =
        staging.revealed.clone().unwrap_or_else(|| Revealed::new(&staging.setup, part_table, options, None));
    for &part in &revealed.ghosts {
        annotations[part].hides_others = Some(true);
    }
    annotations
}

fn groups(part_table: &PartTable) -> Vec<GroupAnnotation> {
    let entries = &part_table.entries;
    let groups = part_table.groups.levels().filter_map(|group| {
        let GroupKind::Level { bond, sides } = group.kind else { return None };
        let wording = group_wording(group, entries);
        Some(GroupAnnotation {
            text: wording.text,
            note: unless_empty(wording.note),
            bold: if_set(wording.emphasis.is_bold),
            italic: if_set(wording.emphasis.is_italic),
            bond,
            sides,
            quantity: group.quantity,
            pieces: group
                .pieces
                .iter()
                .map(|piece| piece.iter().map(|&part| entries[part].id).collect())
                .collect(),
        })
    });
    groups.collect()
}

/// `target` is what the camera looks at, in the file.
pub(super) fn of_figure(prepared: &PreparedFigure, target: DVec3, has_unit: bool) -> FigureAnnotation {
    let options = &prepared.options;
    FigureAnnotation {
        version: ANNOTATION_VERSION,
        has_unit,
        markup: options.markup,
        groups: groups(&prepared.part_table),
        names_all: !options.chooses_detail(),
        settings: options.labels.clone(),
        wrap: options.wrap,
        revealed: options.reveal,
        target: target.into(),
        page_color: Some(options.page_color),
        text_color: Some(prepared.style.ink),
        leader_color: Some(prepared.style.line_ink),
    }
}
