//! A plain list with a label for each vertex or face: numbers, or a name on each line.

use std::collections::HashMap;

use super::LabelFile;
use crate::analysis::Labels;
use crate::import::names::Entry;
use crate::import::xml::number;

/// Each name gets a number from 1, in the order in which they first appear.
fn of_names<'a>(lines: impl Iterator<Item = &'a str>) -> LabelFile {
    let mut numbers: HashMap<&str, i64> = HashMap::new();
    let mut table = Vec::new();
    let values = lines.map(|name| {
        *numbers.entry(name).or_insert_with(|| {
            let value = table.len() as i64 + 1;
            table.push(Entry { line: None, value, name: name.to_owned(), color: None });
            value
        }) as f64
    });
    let values = values.collect();
    LabelFile { labels: Labels { values, site: None }, table }
}

/// `None` if the line holds anything else.
fn numbers_in(line: &str) -> Option<Vec<f64>> {
    let words = line.split(|sign: char| sign.is_whitespace() || ",;[]".contains(sign));
    words.filter(|word| !word.is_empty()).map(number).collect()
}

pub(super) fn labels(text: &str) -> Result<LabelFile, String> {
    if text.contains('\0') {
        return Err(
            "this is no list of labels: it is not text. Give a list, a .annot or a .label.gii file".into()
        );
    }
    let lines = text
        .lines()
        .map(|line| line.trim().trim_matches('"'))
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    // A column of numbers may have a heading.
    let has_heading = lines.clone().next().is_some_and(|first| numbers_in(first).is_none());
    let rows: Option<Vec<Vec<f64>>> = lines.clone().skip(has_heading.into()).map(numbers_in).collect();
    Ok(match rows {
        Some(rows) => LabelFile { labels: Labels { values: rows.concat(), site: None }, table: Vec::new() },
        None => of_names(lines),
    })
}
