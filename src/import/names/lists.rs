//! Lists of names with no header: colour tables, numbered lists and plain ones.

use std::collections::HashSet;

use super::{Entry, is_background};
use crate::color::Color;

/// With this, labelme's lists begin at -1.
const LABELME_FIRST: &str = "__ignore__";
const CELL_SEPARATORS: [char; 4] = ['\t', ',', ';', '|'];

const CHANNELS: usize = 3;
/// A plain list has none of these signs of markup, code and settings, and no longer line.
const FOREIGN_SIGNS: [char; 9] = ['<', '{', '}', '=', '\\', '"', '\t', ';', '|'];
const MAX_NAME_LENGTH: usize = 150;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: u64,
    text: &'a str,
}

/// A line that begins with an id.
struct NumberedLine<'a> {
    number: u64,
    value: i64,
    /// What follows the id.
    rest: &'a str,
    /// Whether the id is a cell, as opposed to a word.
    has_cells: bool,
}

fn without_empty_cells(mut line: &str) -> &str {
    while let Some(shorter) = line.strip_suffix("\"\"").unwrap_or(line).strip_suffix(CELL_SEPARATORS) {
        line = shorter.trim_end();
    }
    line
}

fn separates_id(sign: char) -> bool {
    sign.is_whitespace() || CELL_SEPARATORS.contains(&sign) || [':', '='].contains(&sign)
}

/// Each line that is neither blank nor a comment, without empty cells at its end.
pub(super) fn lines(text: &str) -> Vec<Line<'_>> {
    let all =
        (1..).zip(text.lines()).map(|(number, line)| Line { number, text: without_empty_cells(line.trim()) });
    all.filter(|line| !line.text.is_empty() && !line.text.starts_with('#')).collect()
}

fn unquoted(text: &str) -> &str {
    let text = text.trim();
    ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

fn is_number(word: &str) -> bool {
    word.parse().is_ok_and(f64::is_finite)
}

fn numbered(line: Line<'_>) -> Option<NumberedLine<'_>> {
    let (id, rest) = line.text.split_at(line.text.find(separates_id).unwrap_or(line.text.len()));
    let id = unquoted(id).trim_end_matches(['.', ')']);
    let value = id.parse().ok().filter(|value: &f64| value.fract() == 0.0)? as i64;
    let has_cells = rest.trim_start().starts_with(CELL_SEPARATORS);
    let rest = rest.trim_start_matches(separates_id);
    Some(NumberedLine {
        number: line.number,
        value,
        rest: rest.strip_prefix("- ").unwrap_or(rest),
        has_cells,
    })
}

/// The few lines above the first that begins with an id, and the rest.
pub(super) fn split_title<'l, 'a>(lines: &'l [Line<'a>]) -> (&'l [Line<'a>], &'l [Line<'a>]) {
    let first = lines.iter().position(|&line| numbered(line).is_some()).unwrap_or(0);
    lines.split_at(if first * 2 < lines.len() { first } else { 0 })
}

fn all_numbered<'a>(lines: &[Line<'a>]) -> Option<Vec<NumberedLine<'a>>> {
    lines.iter().map(|&line| numbered(line)).collect()
}

fn are_distinct<'a>(mut names: impl Iterator<Item = &'a String>) -> bool {
    let mut seen = HashSet::new();
    names.all(|name| seen.insert(name))
}

impl NumberedLine<'_> {
    fn entry(&self, name: &str, color: Option<Color>) -> Entry {
        Entry { line: Some(self.number), value: self.value, name: unquoted(name).to_owned(), color }
    }

    /// Up to any comment. A name in quotes is one word.
    fn words(&self) -> Vec<&str> {
        let mut words = Vec::new();
        for (index, piece) in self.rest.split('"').enumerate() {
            if index % 2 == 1 {
                words.push(piece);
                continue;
            }
            let before_comment = piece.split('#').next().unwrap_or(piece);
            let is_gap =
                |sign: char| sign.is_whitespace() || (self.has_cells && CELL_SEPARATORS.contains(&sign));
            words.extend(before_comment.split(is_gap).filter(|word| !word.is_empty()));
            if before_comment != piece {
                break;
            }
        }
        words
    }
}

/// Which words of a colour table's row are what.
#[derive(Clone, Copy)]
enum Columns {
    /// This many numbers, and then the name, as in FSL and ITK-SNAP.
    ColorFirst(usize),
    /// The name, and then this many numbers, as in 3D Slicer and Freesurfer.
    NameFirst(usize),
}

impl Columns {
    /// The name, and the numbers, of which the first three are the colour.
    fn split<'a>(self, words: &'a [&'a str]) -> (String, &'a [&'a str]) {
        let (name, numbers) = match self {
            Self::ColorFirst(count) => (&words[count..], &words[..count]),
            Self::NameFirst(count) => words.split_at(words.len() - count),
        };
        (name.join(" "), numbers)
    }

    /// A name may begin or end with a number, so only those that every row has are counted.
    fn of(rows: &[Vec<&str>]) -> Option<Self> {
        /// Red, green, blue and alpha.
        const USUAL: usize = 4;
        let fewest = |count: fn(&[&str]) -> usize| {
            rows.iter().map(|words| count(words).min(words.len().saturating_sub(1))).min().unwrap_or(0)
        };
        let leading = fewest(|words| words.iter().take_while(|word| is_number(word)).count());
        let trailing = fewest(|words| words.iter().rev().take_while(|word| is_number(word)).count());
        if trailing < CHANNELS || leading > trailing {
            return (leading >= CHANNELS).then_some(Self::ColorFirst(leading));
        }
        // In `rib 1` and `rib 2`, the first number is what tells the names apart.
        let names: Vec<String> = rows.iter().map(|words| Self::NameFirst(trailing).split(words).0).collect();
        Some(Self::NameFirst(if are_distinct(names.iter()) { trailing } else { trailing.min(USUAL) }))
    }
}

/// Connectome Workbench has each name on a line of its own, above `id r g b a`.
fn two_line_table(lines: &[Line]) -> Option<Vec<Entry>> {
    let (pairs @ [_, ..], []) = lines.as_chunks() else { return None };
    if numbered(pairs[0][0]).is_some() {
        return None;
    }
    let entries = pairs.iter().map(|&[name, numbers]| {
        let row = numbered(numbers)?;
        let [red, green, blue, _] = row.words()[..] else { return None };
        Some(row.entry(name.text, Some([red, green, blue].join(" ").parse().ok()?)))
    });
    entries.collect()
}

/// Rows of an id, a name and a colour.
pub(super) fn color_table(lines: &[Line]) -> Option<Vec<Entry>> {
    if let Some(entries) = two_line_table(lines) {
        return Some(entries);
    }
    let lines = all_numbered(lines)?;
    let rows: Vec<Vec<&str>> = lines.iter().map(NumberedLine::words).collect();
    let columns = Columns::of(&rows)?;
    let mut colors = Vec::new();
    for words in &rows {
        let channels: Vec<f32> = columns.split(words).1.iter().flat_map(|word| word.parse()).collect();
        colors.push(glam::Vec3::from_slice(channels.get(..CHANNELS)?));
    }
    // Numbers outside these ranges are something else, such as the coordinates of each region.
    let highest = colors.iter().map(|rgb| rgb.max_element()).fold(0.0, f32::max);
    let full = if highest <= 1.0 { 1.0 } else { 255.0 };
    let are_colors = highest <= full && colors.iter().all(|rgb| rgb.min_element() >= 0.0);
    let entries = lines.iter().zip(&rows).zip(colors).map(|((line, words), rgb)| {
        let color = are_colors.then(|| Color::from_unit((rgb / full).extend(1.0)));
        line.entry(&columns.split(words).0, color)
    });
    Some(entries.collect())
}

/// `id name`, or `id name code`, as the AAL atlas has it.
pub(super) fn numbered_list(lines: &[Line], is_csv: bool) -> Option<Vec<Entry>> {
    let lines = all_numbered(lines)?;
    if lines.iter().all(|line| line.rest.is_empty()) {
        return None;
    }
    let whole: Vec<String> = lines.iter().map(|line| line.rest.to_owned()).collect();
    let without_code = |name: &String| {
        let (name, code) = name.rsplit_once([' ', '\t', ',', ';'])?;
        code.parse::<u64>().is_ok().then(|| name.trim().to_owned())
    };
    // In `1 rib 1` and `2 rib 2`, the last number is what tells the names apart.
    let shorter = whole.iter().map(without_code).collect::<Option<Vec<String>>>();
    let names = shorter.filter(|names| are_distinct(names.iter())).unwrap_or(whole);
    // Without a header, there is no telling which of several cells is the name.
    let separators = if is_csv { &CELL_SEPARATORS[..] } else { &['\t', ';', '|'] };
    if names.iter().all(|name| unquoted(name) == name && name.contains(separators)) {
        return None;
    }
    Some(lines.iter().zip(names).map(|(line, name)| line.entry(&name, None)).collect())
}

fn is_name(text: &str) -> bool {
    let is_setting = text.ends_with(':') || text.contains(": ") || text.starts_with(['[', '%', '/']);
    let is_foreign = is_setting || text.contains(FOREIGN_SIGNS) || text.chars().count() > MAX_NAME_LENGTH;
    !is_foreign && text.contains(char::is_alphabetic)
}

/// One name a line. They count from 1, or from the background if that is listed first.
pub(super) fn plain_list(lines: &[Line]) -> Result<Vec<Entry>, String> {
    let first = unquoted(lines.first().ok_or("it has only comments")?.text);
    let with_ids = lines.iter().filter(|&&line| numbered(line).is_some()).count();
    if with_ids * 2 > lines.len() {
        let odd = lines.iter().rfind(|&&line| numbered(line).is_none()).unwrap_or(&lines[0]);
        return Err(format!("line {} does not have an id and one name, as most lines do", odd.number));
    }
    let start = if first == LABELME_FIRST { -1 } else { i64::from(!is_background(first)) };
    let entries = (start..).zip(lines).map(|(value, line)| {
        let name = unquoted(line.text);
        // Commas in the first line are those of a header.
        if !is_name(name) || (value == start && line.text == name && name.contains(',')) {
            return Err(format!("line {} reads '{:.40}'", line.number, line.text));
        }
        Ok(Entry { line: Some(line.number), value, name: name.to_owned(), color: None })
    });
    entries.collect()
}
