//! Lists of names with no header: the colour tables of 3D Slicer, FreeSurfer and ITK-SNAP, numbered lists, and
//! plain ones.

use crate::color::Color;

/// What tools and atlases call the pixels that belong to no region, in lower case and without other signs.
const BACKGROUND_NAMES: [&str; 16] = [
    "",
    "background",
    "bg",
    "backgr",
    "hintergrund",
    "fond",
    "fondo",
    "clearlabel",
    "unknown",
    "unlabeled",
    "unlabelled",
    "void",
    "none",
    "empty",
    "ignore",
    "nodata",
];
/// With this, labelme's lists begin at -1.
const LABELME_FIRST: &str = "__ignore__";

pub(crate) struct Entry {
    pub line: u64,
    pub value: i64,
    pub name: String,
    pub color: Option<Color>,
}

pub(crate) fn is_background(name: &str) -> bool {
    let letters: String = name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    BACKGROUND_NAMES.contains(&letters.as_str())
}

/// Each line that is neither blank nor a comment, with its number.
fn lines(text: &str) -> impl Iterator<Item = (u64, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

fn all(entries: impl Iterator<Item = Option<Entry>>) -> Option<Vec<Entry>> {
    entries.collect::<Option<Vec<_>>>().filter(|entries| !entries.is_empty())
}

/// `id name r g b a` (Slicer, FreeSurfer) or `id r g b a visible mesh "name"` (ITK-SNAP).
fn color_table_row(line: u64, text: &str) -> Option<Entry> {
    let (unquoted, rest) = text.split_once('"').unwrap_or((text, ""));
    let fields: Vec<&str> = unquoted.split('#').next()?.split_whitespace().collect();
    let (id, name, rgb) = match (rest.rsplit_once('"'), &fields[..]) {
        (Some((name, _)), &[id, red, green, blue, _, _, _]) => (id, name.to_owned(), [red, green, blue]),
        (None, &[id, ref words @ .., red, green, blue, _]) if !words.is_empty() => {
            (id, words.join(" "), [red, green, blue])
        }
        _ => return None,
    };
    Some(Entry { line, value: id.parse().ok()?, name, color: Some(rgb.join(" ").parse().ok()?) })
}

pub(crate) fn color_table(text: &str) -> Option<Vec<Entry>> {
    all(lines(text).map(|(line, text)| color_table_row(line, text)))
}

fn numbered_row(line: u64, text: &str) -> Option<Entry> {
    const SEPARATORS: [char; 6] = [' ', '\t', ',', ';', ':', '='];
    let (value, name) = text.split_once(SEPARATORS)?;
    let name = name.trim_matches(SEPARATORS).trim_matches('"').to_owned();
    Some(Entry { line, value: value.trim_end_matches('.').parse().ok()?, name, color: None })
}

/// `id name`, or `id name code`, as the AAL atlas has it.
pub(crate) fn numbered_list(text: &str) -> Option<Vec<Entry>> {
    let mut entries = all(lines(text).map(|(line, text)| numbered_row(line, text)))?;
    let without_code = |entry: &Entry| {
        let (name, code) = entry.name.rsplit_once([' ', '\t', ',', ';'])?;
        code.parse::<u64>().is_ok().then(|| name.trim().to_owned())
    };
    // In `1 rib 1` and `2 rib 2`, the last number is what tells the names apart.
    if let Some(names) = entries.iter().map(without_code).collect::<Option<Vec<String>>>()
        && names.iter().collect::<std::collections::HashSet<_>>().len() == names.len()
    {
        for (entry, name) in entries.iter_mut().zip(names) {
            entry.name = name;
        }
    }
    Some(entries)
}

/// One name a line. They count from 1, or from the background if that is listed first.
pub(crate) fn plain_list(text: &str) -> Option<Vec<Entry>> {
    let (_, first) = lines(text).next()?;
    let start = if first == LABELME_FIRST { -1 } else { i64::from(!is_background(first)) };
    let entries = (start..).zip(lines(text)).map(|(value, (line, name))| {
        let is_one_cell = !name.contains(['\t', ';', '|']) && (value > start || !name.contains(','));
        is_one_cell.then(|| Entry { line, value, name: name.to_owned(), color: None })
    });
    all(entries)
}
