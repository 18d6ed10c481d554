//! Finds a names file that lies beside an input whose parts have only numbers.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use super::matching::ids_by_number;
use crate::import::model::files_in;
use crate::import::words::has_word;
use crate::io::{Reader, extension, stem};
use crate::scene::PartTable;

/// Files with these extensions hold nothing but names.
const ATLAS_EXTENSIONS: [&str; 3] = ["ctbl", "label", "lut"];
/// One with these must be called like the input, or by one of the words.
const OTHER_EXTENSIONS: [&str; 6] = ["csv", "json", "tsv", "txt", "xlsx", "xml"];
const TELLING_WORDS: [&str; 11] = [
    "atlas",
    "classes",
    "colors",
    "colours",
    "dataset",
    "dseg",
    "label",
    "labels",
    "lut",
    "names",
    "structures",
];
/// At most this many files are tried, and none of more bytes.
const MAX_FILES: usize = 16;
const MAX_BYTES: u64 = 4 << 20;

fn is_namesake(path: &Path, input: &Path) -> bool {
    stem(input).to_lowercase().starts_with(&stem(path).to_lowercase())
}

fn candidates(input: &Path) -> Vec<PathBuf> {
    let may_hold_names = |path: &Path| {
        let extension = extension(path);
        let has_telling_name = is_namesake(path, input) || has_word(&stem(path), &TELLING_WORDS);
        ATLAS_EXTENSIONS.contains(&extension.as_str())
            || (OTHER_EXTENSIONS.contains(&extension.as_str()) && has_telling_name)
    };
    let around = input.parent().map(|folder| if folder == Path::new("") { Path::new(".") } else { folder });
    let mut files: Vec<PathBuf> = [input]
        .into_iter()
        .chain(around)
        .flat_map(|folder| files_in(folder, may_hold_names))
        .flatten()
        .collect();
    files.retain(|path| path.metadata().is_ok_and(|metadata| metadata.len() <= MAX_BYTES));
    files.sort_by_key(|path| !is_namesake(path, input));
    files.truncate(MAX_FILES);
    files
}

impl Reader {
    /// Notes the file that has names for most of the numbers that the parts go by, if there is one.
    pub fn offer_names_beside(&mut self, input: &Path, part_table: &PartTable) {
        let numbers = ids_by_number(part_table, input.is_dir());
        if numbers.is_empty() || !input.exists() {
            return;
        }
        let fitting = candidates(input).into_iter().filter_map(|path| {
            let names = Self::default().names(&path).ok().filter(|names| !names.is_plain_list)?;
            let listed = names.listed_values();
            let count = numbers.keys().filter(|number| listed.contains(number)).count();
            (count * 2 > numbers.len()).then_some((path, count))
        });
        if let Some((path, _)) = fitting.min_by_key(|(_, count)| Reverse(*count)) {
            let path = path.strip_prefix(".").unwrap_or(&path).display();
            self.notes
                .push(format!("{path} seems to have names for the parts; give it with the setting `names`"));
        }
    }
}
