//! Rewrites the names that particular kinds of program make, before the general rules see them.

use std::collections::HashMap;

use super::placeholders::{Worth, worth};
use super::words::lower_case_words;
use crate::analysis::builder::{PartSource, SourceNode};

/// The lengths of the groups of hexadecimal digits in a GUID.
const GUID_GROUPS: [usize; 5] = [8, 4, 4, 4, 12];
/// IFC packs a GUID into this many characters. Their kind changes at least this often, as it does in no name.
const PACKED_GUID_LENGTH: usize = 22;
const PACKED_GUID_CHANGES: usize = 9;
/// Beside a GUID, these say no more than a placeholder does.
const GUID_WORDS: [&str; 7] = ["body", "element", "entity", "id", "item", "part", "product"];
/// Revit's element numbers have at least this many digits.
const ELEMENT_DIGITS: usize = 6;
/// A material with one of these words in its name is named by a program, or marked as a material.
const MATERIAL_MARKS: [&str; 7] = ["lambert", "m", "mat", "material", "mi", "mtl", "sg"];

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn utf_16(digits: &str) -> Option<String> {
    let (units @ [_, ..], []) = digits.as_bytes().as_chunks::<4>() else { return None };
    let units = units.iter().map(|unit| u16::from_str_radix(str::from_utf8(unit).ok()?, 16).ok());
    String::from_utf16(&units.collect::<Option<Vec<u16>>>()?).ok()
}

/// Decodes STEP's `\X2\...\X0\`, also where Creo has put underscores for the backslashes.
pub(crate) fn without_escapes(name: &str) -> String {
    let mut name = name.to_owned();
    for [start, end] in [[r"\X2\", r"\X0\"], ["_X2_", "_X0_"]] {
        while let Some((before, rest)) = name.split_once(start)
            && let Some((digits, after)) = rest.split_once(end)
            && let Some(decoded) = utf_16(digits)
        {
            // Creo also adds a number each time that it imports a part again.
            let has_only_counts = after.starts_with("_1_2") && after[1..].split('_').all(is_number);
            name = [before, &decoded, if has_only_counts { "" } else { after }].concat();
        }
    }
    name
}

/// The length of the GUID that `text` begins with.
fn guid_length(text: &[u8]) -> Option<usize> {
    let mut length = 0;
    for (index, digits) in GUID_GROUPS.into_iter().enumerate() {
        length += usize::from(index > 0 && matches!(text.get(length), Some(b'-' | b'_')));
        if !text.get(length..length + digits)?.iter().all(u8::is_ascii_hexdigit) {
            return None;
        }
        length += digits;
    }
    Some(length)
}

fn is_packed_guid(text: &str) -> bool {
    let kinds: Vec<_> = text.bytes().map(|byte| (byte.is_ascii_digit(), byte.is_ascii_uppercase())).collect();
    text.starts_with(['0', '1', '2', '3'])
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte))
        && text.matches('_').count() <= 2
        && kinds.chunk_by(|a, b| a == b).count() > PACKED_GUID_CHANGES
}

/// What stands before a GUID, and after it.
fn around_guid(name: &str) -> Option<[&str; 2]> {
    let bytes = name.as_bytes();
    let begins_word = |at: usize| at == 0 || !bytes[at - 1].is_ascii_alphanumeric();
    let mut starts = (0..bytes.len()).filter(|&at| begins_word(at));
    if let Some((at, length)) = starts.find_map(|at| Some((at, guid_length(&bytes[at..])?))) {
        return Some([&name[..at], &name[at + length..]]);
    }
    let (before, last) = name.split_at_checked(name.len().checked_sub(PACKED_GUID_LENGTH)?)?;
    (begins_word(before.len()) && is_packed_guid(last)).then_some([before, ""])
}

/// `None` if nothing of worth is left.
fn without_guid(name: &str) -> Option<String> {
    let Some(around) = around_guid(name) else { return Some(name.to_owned()) };
    let rest = around.map(|text| text.trim_matches(|sign: char| " -_:.#/{}[]()<>".contains(sign))).join(" ");
    let is_idle = |word: &String| {
        GUID_WORDS.contains(&word.as_str()) || is_number(word) || worth(word) == Worth::Placeholder
    };
    (!lower_case_words(&rest).iter().all(is_idle)).then(|| rest.trim().to_owned())
}

/// Revit writes `Family:Type:123456` or `Family Type [123456]`. Converters of IFC add a class and a line number.
fn without_element_number(name: &str) -> Option<String> {
    let name = name.rsplit_once(" #").filter(|(_, line)| is_number(line)).map_or(name, |(rest, _)| rest);
    let (described, number) = match name.strip_suffix(']') {
        Some(rest) => rest.rsplit_once('[')?,
        None => name.rsplit_once(':')?,
    };
    if !is_number(number) || number.len() < ELEMENT_DIGITS || !described.contains(char::is_alphabetic) {
        return None;
    }
    let classless = described.split_once('/').filter(|(class, _)| class.starts_with("Ifc"));
    let mut pieces: Vec<&str> =
        classless.map_or(described, |(_, rest)| rest).split(':').map(str::trim).collect();
    pieces.dedup();
    Some(pieces.join(" "))
}

/// `femur.l` becomes `femur L`, since a small l looks like a 1.
fn with_plain_side(name: &str) -> String {
    for (at, mark) in name.rmatch_indices(['.', '_']).take(2) {
        let stem = &name[..at];
        let rest = &name[at + 1..];
        let (side, ending) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
        // In `tank_5_l`, it is a unit.
        let may_be_unit = mark == "_" && stem.ends_with(|last: char| last.is_ascii_digit());
        if ["l", "r", "L", "R"].contains(&side) && stem.contains(char::is_alphabetic) && !may_be_unit {
            return format!("{stem}_{}{ending}", side.to_uppercase());
        }
    }
    name.to_owned()
}

/// Without the name of the part's material at its end. In `renal_vein` that may be meant, so the material's name or
/// the way that it is joined on must show that a program put it there.
fn without_material<'a>(name: &'a str, material: &str) -> Option<&'a str> {
    let unnumbered = name.strip_suffix("_0");
    let unbracketed = unnumbered.unwrap_or(name).trim_end_matches([']', ')']);
    let rest = unbracketed.strip_suffix(material)?;
    let stem = rest.trim_end_matches(['_', '-', ' ', '[', '(', '@', '.']);
    let is_joined_by_program =
        unnumbered.is_some() || ["__", "[", "@"].iter().any(|joint| rest.ends_with(joint));
    let words = lower_case_words(material);
    let is_marked = (words.len() > 1 && words.iter().any(|word| MATERIAL_MARKS.contains(&word.as_str())))
        || (material.starts_with(char::is_uppercase)
            && worth(material) == Worth::Placeholder
            && !rest.ends_with(' '));
    let is_suffix = !material.is_empty() && !stem.is_empty() && stem.len() < rest.len();
    (is_suffix && (is_joined_by_program || is_marked)).then_some(stem)
}

fn rewritten(name: &str) -> Option<String> {
    let name = without_guid(&without_escapes(name))?;
    Some(with_plain_side(&without_element_number(&name).unwrap_or(name)))
}

/// `products` has the name of the product for each name that a CAD file gives to one of its instances.
pub(super) fn rewrite_names(
    nodes: &mut [SourceNode],
    sources: &mut [PartSource],
    products: &HashMap<String, String>,
) {
    for source in sources {
        let parent = nodes[source.node].parent.and_then(|parent| nodes[parent].name.clone());
        for name in [&mut nodes[source.node].name, &mut source.alias].into_iter().flatten() {
            let Some(stem) = source.material.as_deref().and_then(|material| without_material(name, material))
            else {
                continue;
            };
            // A piece of its parent keeps its suffix, by which the general rules know it as that.
            let is_piece = Some(stem) == parent.as_deref();
            *name = if is_piece {
                rewritten(stem).unwrap_or_default() + &name[stem.len()..]
            } else {
                stem.to_owned()
            };
        }
        source.alias = source.alias.as_deref().and_then(rewritten);
    }
    for node in nodes.iter_mut().filter(|node| !node.is_file) {
        node.name = node
            .name
            .as_ref()
            .and_then(|name| rewritten(products.get(&without_escapes(name)).unwrap_or(name)));
    }
}
