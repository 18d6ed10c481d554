//! Labels in XML, as FSL, AAL, SPM and Connectome Workbench list them.

use glam::Vec3;

use super::Entry;
use crate::color::Color;
use crate::import::xml::{Element, number, parse};

const ID_FIELDS: [&str; 4] = ["index", "key", "value", "id"];
const NAME_FIELDS: [&str; 2] = ["name", "fullname"];

/// An attribute or a child with one of these names, in any letter case.
fn field(element: &Element, names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| {
        let attribute = element.attributes().find(|(own, _)| own.eq_ignore_ascii_case(name));
        let child = || element.children.iter().find(|child| child.name().eq_ignore_ascii_case(name));
        let text = attribute.map(|(_, value)| value).or_else(|| Some(child()?.text.clone()))?;
        Some(text.trim().to_owned())
    })
}

fn color(label: &Element) -> Option<Color> {
    if let Some(text) = field(label, &["rgbcolor", "color"]) {
        return text.parse().ok();
    }
    let [red, green, blue] = ["red", "green", "blue"].map(|name| number(&field(label, &[name])?));
    Some(Color::from_unit(Vec3::new(red?, green?, blue?).extend(1.0)))
}

fn entry(label: &Element) -> Option<Entry> {
    Some(Entry {
        line: Some(label.line.into()),
        value: field(label, &ID_FIELDS)?.parse().ok()?,
        name: field(label, &NAME_FIELDS).unwrap_or_else(|| label.text.trim().to_owned()),
        color: color(label),
    })
}

/// Each `<label>` under `root` that has an id.
pub(in crate::import) fn labels_in(root: &Element) -> Vec<Entry> {
    root.descendants()
        .filter(|element| element.name().eq_ignore_ascii_case("label"))
        .filter_map(entry)
        .collect()
}

pub(super) fn entries(text: &str) -> Result<Vec<Entry>, String> {
    let root = parse(text)?;
    let mut entries = labels_in(&root);
    if entries.iter().all(|entry| entry.name.is_empty()) {
        return Err(
            "this XML lists no names; an atlas has a <label> with an index and a name for each region".into(),
        );
    }
    // In FSL's probabilistic atlases an index counts volumes, and the summary image has that index plus 1.
    let kind =
        root.child("header").and_then(|header| field(header, &["type"])).unwrap_or_default().to_lowercase();
    let counts_volumes = kind.starts_with("probab") || kind.starts_with("statistic");
    // Other programs borrow FSL's header, and give each label its own value in a child.
    let has_fsl_labels =
        root.descendants().any(|label| label.name() == "label" && label.attribute("index").is_some());
    if counts_volumes && has_fsl_labels {
        for entry in &mut entries {
            entry.value = entry.value.saturating_add(1);
        }
    }
    Ok(entries)
}
