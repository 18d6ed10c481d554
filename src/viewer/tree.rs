//! The rows of the parts list: the file's tree, or what a search finds.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::scene::{Group, PartEntry};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Item {
    Part(usize),
    Assembly(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Row {
    pub item: Item,
    /// How many assemblies it lies in.
    pub depth: usize,
}

/// Every assembly and part that is not inside a folded assembly.
pub(super) fn unfolded(assemblies: &[Arc<Group>], part_count: usize, folded: &BTreeSet<usize>) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut upcoming = assemblies.iter().enumerate().peekable();
    // Where each of the assemblies around the present part ends.
    let mut ends: Vec<usize> = Vec::new();
    let mut hidden_until = 0;
    for part in 0..part_count {
        ends.retain(|&end| end > part);
        while let Some((index, assembly)) = upcoming.next_if(|(_, assembly)| assembly.span().start == part) {
            if part >= hidden_until {
                rows.push(Row { item: Item::Assembly(index), depth: ends.len() });
                if folded.contains(&index) {
                    hidden_until = assembly.span().end;
                }
            }
            ends.push(assembly.span().end);
        }
        if part >= hidden_until {
            rows.push(Row { item: Item::Part(part), depth: ends.len() });
        }
    }
    rows
}

/// Whether a word occurs in a text. A number is not found at the end of a longer one.
fn has_word(text: &str, word: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let is_number = word.starts_with(is_digit);
    text.match_indices(word).any(|(start, _)| !(is_number && text[..start].ends_with(is_digit)))
}

/// The assemblies and parts that have every word of `search` in a name or a text.
pub(super) fn matching(assemblies: &[Arc<Group>], entries: &[PartEntry], search: &str) -> Vec<Row> {
    let search = search.to_lowercase();
    let has_words = |texts: &[&str]| {
        search.split_whitespace().all(|word| texts.iter().any(|text| has_word(&text.to_lowercase(), word)))
    };
    let wholes = (0..assemblies.len()).filter(|&index| has_words(&[&assemblies[index].name]));
    let parts = (0..entries.len()).filter(|&index| {
        let entry = &entries[index];
        has_words(&[&entry.text, &entry.name, entry.title()])
    });
    wholes.map(Item::Assembly).chain(parts.map(Item::Part)).map(|item| Row { item, depth: 0 }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::GroupKind;

    #[test]
    fn a_number_is_not_found_inside_another() {
        let entries =
            [PartEntry::new(1, "Part 9"), PartEntry::new(2, "Part 19"), PartEntry::new(3, "M9 nut")];
        let found: Vec<Item> = matching(&[], &entries, "9").iter().map(|row| row.item).collect();
        assert_eq!(found, [Item::Part(0), Item::Part(2)]);
    }

    #[test]
    fn folding_an_assembly_hides_all_that_is_in_it() {
        let assemblies = [0..3, 0..2, 3..5].map(|parts| {
            Arc::new(Group::new(GroupKind::Assembly { is_named: false }, String::new(), parts.collect()))
        });
        let outline = |folded: &[usize]| {
            let rows = unfolded(&assemblies, 6, &folded.iter().copied().collect());
            let lines = rows.iter().map(|row| match row.item {
                Item::Part(index) => format!("{}p{index}", "-".repeat(row.depth)),
                Item::Assembly(index) => format!("{}A{index}", "-".repeat(row.depth)),
            });
            lines.collect::<Vec<_>>().join(" ")
        };
        assert_eq!(outline(&[]), "A0 -A1 --p0 --p1 -p2 A2 -p3 -p4 p5");
        assert_eq!(outline(&[1, 2]), "A0 -A1 -p2 A2 p5");
        assert_eq!(outline(&[0]), "A0 A2 -p3 -p4 p5");
    }
}
