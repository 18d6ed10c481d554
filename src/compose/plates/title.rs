//! What a plate is called.

use std::sync::Arc;

use super::views::VisibleParts;
use super::wanted::WantedLabel;
use crate::scene::{Group, GroupKind};

/// A plate is named after an assembly that holds more than this share of its labels, and of their area.
const DOMINANT: f32 = 0.7;
/// A topic with more characters than this names one label, not two.
const MAX_TOPIC: usize = 70;

/// The innermost assembly that most of the `main` labels belong to.
pub(super) fn common_assembly<'a>(
    assemblies: &'a [Arc<Group>],
    labels: &[WantedLabel],
    main: &[usize],
    visible: &VisibleParts,
) -> Option<&'a str> {
    let area = |list: &[usize]| list.iter().map(|&label| visible.visibilities[label].area).sum::<f32>();
    let holds_most = |assembly: &&Arc<Group>| {
        let inside: Vec<usize> = main
            .iter()
            .copied()
            .filter(|&label| assembly.span().contains(&labels[label].family.parts[0]))
            .collect();
        inside.len() > 2
            && inside.len() as f32 > DOMINANT * main.len() as f32
            && area(&inside) > DOMINANT * area(main)
    };
    Some(
        &assemblies
            .iter()
            .filter(|assembly| assembly.kind == GroupKind::Assembly { is_named: true })
            .rfind(holds_most)?
            .name,
    )
}

/// "liver, spleen and others".
pub(super) fn largest_names(labels: &[WantedLabel], main: &[usize], visible: &VisibleParts) -> String {
    let mut by_area = main.to_vec();
    by_area.sort_by(|&a, &b| visible.visibilities[b].area.total_cmp(&visible.visibilities[a].area));
    let twin = by_area.first().and_then(|&largest| labels[largest].twin);
    by_area.retain(|&label| Some(label) != twin);
    let mut names: Vec<&str> =
        by_area.iter().take(2).map(|&label| labels[label].family.name.as_str()).collect();
    if names.concat().chars().count() > MAX_TOPIC {
        names.truncate(1);
    }
    let more = if main.len() > names.len() { " and others" } else { "" };
    let list: String = names.join(", ").replace('\n', " ").chars().take(MAX_TOPIC + 2).collect();
    list + more
}
