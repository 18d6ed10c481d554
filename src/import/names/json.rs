//! Labels in JSON, as nnU-Net, Niivue, COCO and the Allen Institute's ontologies list them.

use serde_json::{Map, Value};

use super::{Entry, is_background};
use crate::color::Color;
use crate::io::standard_json;

/// The keys under which a file may keep its labels.
const LIST_KEYS: [&str; 7] = ["labels", "id2label", "categories", "classes", "names", "structures", "msg"];
const ID_KEYS: [&str; 3] = ["id", "index", "value"];
const NAME_KEYS: [&str; 2] = ["name", "label"];
const COLOR_KEYS: [&str; 4] = ["color", "rgb_triplet", "color_hex_triplet", "rgb"];
const NO_LABELS: &str = r#"this JSON lists no names with ids; write them as in {"labels": {"liver": 1}}"#;

fn first_of<'a>(object: &'a Value, keys: &[&str]) -> Option<&'a Value> {
    keys.iter().find_map(|key| object.get(key))
}

fn whole_number(value: &Value) -> Option<i64> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
    (number.fract() == 0.0).then_some(number as i64)
}

fn rgb(channels: [Option<&Value>; 3]) -> Option<Color> {
    let [red, green, blue] = channels.map(|channel| u8::try_from(channel?.as_u64()?).ok());
    Some(Color([red?, green?, blue?, u8::MAX]))
}

fn color(record: &Value) -> Option<Color> {
    match first_of(record, &COLOR_KEYS)? {
        Value::String(text) => text.parse().or_else(|_| format!("#{text}").parse()).ok(),
        channels => rgb([0, 1, 2].map(|index| channels.get(index))),
    }
}

fn entry(value: i64, name: &str, color: Option<Color>) -> Entry {
    Entry { line: None, value, name: name.trim().to_owned(), color }
}

/// Records with an id and a name, which may have `children` of the same kind.
fn add_records(records: &[Value], entries: &mut Vec<Entry>) -> Option<()> {
    for record in records {
        let id = whole_number(first_of(record, &ID_KEYS)?)?;
        entries.push(entry(id, first_of(record, &NAME_KEYS)?.as_str()?, color(record)));
        if let Some(children) = record["children"].as_array() {
            add_records(children, entries)?;
        }
    }
    Some(())
}

/// Names in order. Niivue has the channels of their colours in `R`, `G` and `B`, and may have their ids in `I`.
fn listed(names: &[Value], root: &Value) -> Option<Vec<Entry>> {
    let counts_from_zero = root.get("R").is_some() || is_background(names.first()?.as_str()?);
    let entries = names.iter().enumerate().map(|(index, name)| {
        let id = match root.get("I") {
            Some(ids) => whole_number(ids.get(index)?)?,
            None => index as i64 + i64::from(!counts_from_zero),
        };
        Some(entry(id, name.as_str()?, rgb(["R", "G", "B"].map(|channel| root[channel].get(index)))))
    });
    entries.collect()
}

/// `"3": "liver"`, `"3": {"name": "liver"}` or `"liver": 3`.
fn keyed(labels: &Map<String, Value>) -> Option<Vec<Entry>> {
    let by_id = labels.iter().map(|(id, label)| {
        let name = first_of(label, &NAME_KEYS).unwrap_or(label).as_str()?;
        Some(entry(id.trim().parse().ok()?, name, color(label)))
    });
    by_id.collect::<Option<_>>().or_else(|| {
        let mut entries = Vec::new();
        for (name, id) in labels {
            match id.as_array().map_or(std::slice::from_ref(id), Vec::as_slice) {
                [id] => entries.push(entry(whole_number(id)?, name, None)),
                // One of nnU-Net's regions, which is a union of labels and the name of none.
                ids if ids.iter().all(Value::is_i64) => {}
                _ => return None,
            }
        }
        Some(entries)
    })
}

pub(super) fn entries(text: &str) -> Result<Vec<Entry>, String> {
    let root: Value = serde_json::from_str(&standard_json(text))
        .map_err(|error| format!("this is not valid JSON: {error}"))?;
    if root["format"] == "mixlabel-layout" {
        return Err("this is a layout, and no table of names; the setting `pins` reads one".into());
    }
    let found = match first_of(&root, &LIST_KEYS).unwrap_or(&root) {
        Value::Array(names) if names.iter().all(Value::is_string) => listed(names, &root),
        Value::Array(records) => {
            let mut entries = Vec::new();
            add_records(records, &mut entries).map(|()| entries)
        }
        Value::Object(labels) => keyed(labels),
        _ => None,
    };
    found.filter(|entries| !entries.is_empty()).ok_or_else(|| NO_LABELS.into())
}
