//! Which part each row is for, and whether the table fits the data at all.
//!
//! In a mask or a volume, an id is a value in the data. A model's ids are only the order of its parts, which an atlas
//! knows nothing of. So there, what the parts are called comes first.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::{NO_ID, Names, Row};
use crate::io::Reader;
use crate::scene::PartEntry;

use crate::scene::{PartKey, PartTable};

/// A message names at most this many ids.
const MAX_IDS_NAMED: usize = 3;
/// An offset other than 1 must fit at least this many values to be suggested.
const MIN_VALUES_FOR_OFFSET: usize = 3;

fn some_of(ids: &[i64]) -> String {
    let named: Vec<String> = ids.iter().take(MAX_IDS_NAMED).map(i64::to_string).collect();
    match ids.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// A name as a number and what stands around that, as in `roi_17_mask`. It is the name's last number.
struct NumberedName<'a> {
    around: [&'a str; 2],
    number: i64,
}

fn numbered(name: &str) -> Option<NumberedName<'_>> {
    let end = name.rfind(|sign: char| sign.is_ascii_digit())? + 1;
    let start = name[..end].trim_end_matches(|sign: char| sign.is_ascii_digit()).len();
    Some(NumberedName { around: [&name[..start], &name[end..]], number: name[start..end].parse().ok()? })
}

/// The ids of the parts by the numbers in their names, if the names differ only in those.
/// Unless `allows_stem`, a name must be nothing but its number.
pub(super) fn ids_by_number(part_table: &PartTable, allows_stem: bool) -> BTreeMap<i64, u32> {
    let names = part_table.entries.iter().filter_map(|entry| Some((numbered(&entry.name)?, entry.id)));
    let mut by_stem: HashMap<[&str; 2], BTreeMap<i64, u32>> = HashMap::new();
    for (name, id) in names.filter(|(name, _)| allows_stem || name.around == ["", ""]) {
        by_stem.entry(name.around).or_default().insert(name.number, id);
    }
    by_stem.into_values().find(|ids| ids.len() * 2 > part_table.entries.len()).unwrap_or_default()
}

/// For each name, the id of the one part that has it, if such parts are most of all.
fn ids_by_name<'a>(names: impl Iterator<Item = Option<&'a str>>, part_table: &PartTable) -> Option<Vec<u32>> {
    let keys: Vec<PartKey> = names.map(|name| PartKey { id: None, name }).collect();
    let ids = part_table.find(&keys).into_iter().map(|found| match found[..] {
        [index] => part_table.entries[index].id,
        _ => NO_ID,
    });
    let ids: Vec<u32> = ids.collect();
    let matched: BTreeSet<u32> = ids.iter().copied().filter(|&id| id != NO_ID).collect();
    (matched.len() * 2 > part_table.entries.len()).then_some(ids)
}

impl Row {
    fn unmatched_message(&self) -> String {
        let subject = match self.value {
            Some(value) if self.edit.id == Some(NO_ID) => format!("id {value}"),
            _ => self.edit.subject(),
        };
        let place = self.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        format!("{place}{subject} matches no part")
    }
}

impl Names {
    /// The values that have a row, other than one for the background.
    pub(super) fn listed_values(&self) -> BTreeSet<i64> {
        let is_listed = |row: &&Row| row.names_a_region() || !(self.name_is_text && row.names_background());
        self.rows.iter().filter(is_listed).filter_map(|row| row.value).collect()
    }

    /// Whether its rows have only their ids to be found by.
    fn relies_on_ids(&self) -> bool {
        let has_only_id = |row: &Row| row.value.is_some() && (self.name_is_text || row.edit.name.is_none());
        !self.rows.is_empty() && self.rows.iter().all(has_only_id)
    }

    /// Matches rows to parts that are called by a row's name, or by a cell of another column.
    fn match_by_name(&mut self, part_table: &PartTable) -> Option<String> {
        let own = ids_by_name(self.edits().map(|edit| edit.name.as_deref()), part_table);
        let (ids, how) = if let Some(ids) = own {
            (ids, "their names".to_owned())
        } else {
            let mut columns = self
                .columns
                .iter()
                .enumerate()
                .filter(|(position, column)| column.is_spare || self.listed_columns.contains(position));
            let (position, ids) = columns.find_map(|(position, column)| {
                let words = column
                    .cells
                    .iter()
                    .map(|cell| Some(cell.as_str()).filter(|cell| cell.parse::<i64>().is_err()));
                Some((position, ids_by_name(words, part_table)?))
            })?;
            self.columns[position].is_spare = false;
            (ids, format!("its column '{}'", self.columns[position].heading))
        };
        let is_as_by_id = self.rows.iter().zip(&ids).all(|(row, &id)| id == NO_ID || row.edit.id == Some(id));
        if is_as_by_id {
            return None;
        }
        for (row, id) in self.rows.iter_mut().zip(ids) {
            row.edit.id = Some(id);
        }
        Some(how)
    }

    /// Matches rows to parts that are called by a row's id, as `688.obj` is.
    fn match_by_number(&mut self, part_table: &PartTable, are_files: bool) -> Option<String> {
        let ids = ids_by_number(part_table, are_files && self.name_is_text);
        let listed = self.listed_values();
        if ids.is_empty() || ids.keys().filter(|number| listed.contains(number)).count() * 2 < ids.len() {
            return None;
        }
        self.renumber(&ids);
        let is_as_by_id = ids.iter().all(|(&number, &id)| number == i64::from(id));
        (!is_as_by_id).then(|| "the numbers in the parts' names".to_owned())
    }

    /// For a model or a folder of masks, before [`Names::apply`]. `are_files` says that each part is a file.
    pub fn match_by_part_names(&mut self, part_table: &PartTable, are_files: bool, reader: &mut Reader) {
        if self.data_values.is_some() || !self.relies_on_ids() {
            return;
        }
        if let Some(how) =
            self.match_by_name(part_table).or_else(|| self.match_by_number(part_table, are_files))
        {
            reader.note(&self.path, format_args!("its rows are matched to the parts by {how}"));
            // Such a table is an atlas's, of which the user has taken some parts.
            self.is_atlas = true;
        } else if self.data_values.is_none() && self.name_is_text {
            let values: Vec<i64> = part_table.entries.iter().map(|entry| entry.id.into()).collect();
            let listed = self.listed_values();
            if listed.iter().any(|value| values.binary_search(value).is_err()) {
                let doubt = "no part is called by one of its ids or names, so id 1 goes to the first part, id 2 to the \
                             second, and so on; `mixlabel parts` shows that order";
                reader.warnings.about(&self.path, doubt);
            }
            self.data_values = Some(values);
        }
    }

    /// Why the table seems not to be made for these values, if it does.
    fn misfit(&self, values: &[i64]) -> Option<String> {
        let listed = self.listed_values();
        let regions: Vec<i64> = values.iter().copied().filter(|&value| value > 0).collect();
        let unlisted = |offset: i64| -> Vec<i64> {
            regions.iter().copied().filter(|value| !listed.contains(&value.saturating_sub(offset))).collect()
        };
        let missing = unlisted(0);
        // In a picture, 0 may well be a region. Nowhere else is it drawn.
        let lost_zero = if values.contains(&0) { None } else { self.class_zero() };
        let mut findings = Vec::new();
        if let Some(row) = lost_zero {
            findings.push(format!("its id 0 names '{}', which no part has", row.edit.text.as_deref()?));
        }
        if !missing.is_empty() {
            findings.push(format!("it has no row for {}", some_of(&missing)));
        }
        let mut offsets = vec![1, -1];
        if regions.len() >= MIN_VALUES_FOR_OFFSET {
            offsets.push(regions[0].saturating_sub(*listed.first()?));
        }
        let offset = offsets.into_iter().find(|&offset| offset != 0 && unlisted(offset).is_empty());
        let may_count_from_zero = lost_zero.is_some() && !values.contains(listed.last()?);
        let findings = findings.join(", and ");
        match offset {
            Some(offset) if !missing.is_empty() || (may_count_from_zero && offset == 1) => Some(format!(
                "{findings}, so the names may be on the wrong parts. If its ids are off, use the setting `id-offset = {}`",
                offset.saturating_add(self.offset)
            )),
            _ if missing.len() * 2 > regions.len()
                && listed.iter().any(|value| values.binary_search(value).is_err()) =>
            {
                Some(format!(
                    "{findings}, so it may be made for other data; the setting `id-offset` shifts its ids"
                ))
            }
            _ => None,
        }
    }

    /// Where ids are values in the data, they never shift. A name that no part has is then just a remark.
    fn forget_idle_names(&mut self, part_table: &PartTable, has_fixed_ids: bool) {
        let keys: Vec<PartKey> =
            self.edits().map(|edit| PartKey { id: None, name: edit.name.as_deref() }).collect();
        let found = part_table.find(&keys);
        for (row, found) in self.rows.iter_mut().zip(found) {
            if row.edit.id.is_some() && (self.name_is_text || (has_fixed_ids && found.is_empty())) {
                row.edit.name = None;
            }
        }
    }

    /// Gives each part the cells that its row has for the parts list.
    fn copy_listed_cells(&self, part_table: &mut PartTable) {
        if self.listed_columns.is_empty() {
            return;
        }
        let keys: Vec<_> =
            self.edits().map(|edit| PartKey { id: edit.id, name: edit.name.as_deref() }).collect();
        for (row, parts) in part_table.find(&keys).into_iter().enumerate() {
            for part in parts {
                let cells = self.listed_columns.iter().map(|&column| self.columns[column].cells[row].clone());
                part_table.entries[part].cells = cells.collect();
            }
        }
    }

    /// Edits the parts, and warns where the table does not fit them.
    pub fn apply(mut self, part_table: &mut PartTable, reader: &mut Reader) {
        if self.rows.is_empty() && self.path != Path::new("") {
            reader.warnings.about(&self.path, "it has no rows");
        }
        if let Some(doubt) = self.data_values.as_ref().and_then(|values| self.misfit(values)) {
            reader.warnings.about(&self.path, doubt);
        }
        if let Some(doubt) = &self.item_doubt {
            reader.warnings.about(&self.path, doubt);
        }
        let spare = self.columns.iter().filter(|column| column.is_spare);
        let headings: Vec<String> = spare.map(|column| format!("'{}'", column.heading)).collect();
        if !headings.is_empty() {
            reader
                .note(&self.path, format_args!("nothing uses these of its columns: {}", headings.join(", ")));
        }
        self.forget_idle_names(part_table, self.data_values.is_some());
        // A list of regions may well have the id that a point has been given.
        for row in self.rows.iter_mut().filter(|_| self.name_is_text) {
            if row.edit.id.and_then(|id| part_table.get(id)).is_some_and(PartEntry::is_point) {
                row.edit.id = Some(NO_ID);
            }
        }
        let edits: Vec<_> = self.edits().cloned().collect();
        self.copy_listed_cells(part_table);
        let mut unmatched: Vec<&Row> =
            part_table.edit(&edits).into_iter().map(|row| &self.rows[row]).collect();
        if self.is_atlas && unmatched.len() < self.rows.len() {
            return;
        }
        // The background, and what is to be ignored, are listed and never labelled.
        unmatched.retain(|row| row.value.is_none_or(|value| value > 0));
        let absent: Vec<i64> = unmatched.iter().filter_map(|row| row.value).collect();
        if absent.len() > MAX_IDS_NAMED {
            let message = format!("{} of its ids match no part: {}", absent.len(), some_of(&absent));
            reader.warnings.about(&self.path, message);
            unmatched.retain(|row| row.value.is_none());
        }
        for row in unmatched {
            reader.warnings.about(&self.path, row.unmatched_message());
        }
    }
}
