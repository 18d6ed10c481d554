//! What a plate is called.

use std::sync::Arc;

use super::outlook::Outlook;
use super::subjects::Subject;
use crate::scene::{Group, GroupKind};

/// A plate is named after an assembly that holds more than this share of its subjects, and of their area.
const DOMINANT: f32 = 0.7;
/// A topic with more characters than this names one subject, not two.
const MAX_TOPIC: usize = 70;

/// The innermost assembly that most of the `leads` belong to.
pub(super) fn common_assembly<'a>(
    assemblies: &'a [Arc<Group>],
    subjects: &[Subject],
    leads: &[usize],
    outlook: &Outlook,
) -> Option<&'a str> {
    let area = |list: &[usize]| list.iter().map(|&subject| outlook.sightings[subject].area).sum::<f32>();
    let holds_most = |assembly: &&Arc<Group>| {
        let inside: Vec<usize> = leads
            .iter()
            .copied()
            .filter(|&subject| assembly.span().contains(&subjects[subject].family.parts[0]))
            .collect();
        inside.len() > 2
            && inside.len() as f32 > DOMINANT * leads.len() as f32
            && area(&inside) > DOMINANT * area(leads)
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
pub(super) fn largest_names(subjects: &[Subject], leads: &[usize], outlook: &Outlook) -> String {
    let mut by_area = leads.to_vec();
    by_area.sort_by(|&a, &b| outlook.sightings[b].area.total_cmp(&outlook.sightings[a].area));
    let twin = by_area.first().and_then(|&largest| subjects[largest].twin);
    by_area.retain(|&subject| Some(subject) != twin);
    let mut names: Vec<&str> =
        by_area.iter().take(2).map(|&subject| subjects[subject].family.name.as_str()).collect();
    if names.concat().chars().count() > MAX_TOPIC {
        names.truncate(1);
    }
    let more = if leads.len() > names.len() { " and others" } else { "" };
    let list: String = names.join(", ").replace('\n', " ").chars().take(MAX_TOPIC + 2).collect();
    list + more
}
