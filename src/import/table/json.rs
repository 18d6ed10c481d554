//! Tables in JSON: records, one a line or in a list, lists of cells under a header, and every form that pandas writes.
//!
//! A table with a `schema`, after Frictionless Data's Table Schema, states the type of each column. The Python package
//! hands its data frames over in that form.

use std::collections::HashMap;

use super::json_tree::Json;
use super::{ColumnType, MAX_ROWS, key};
use crate::io::standard_json;

const MAX_COLUMNS: usize = 2000;
/// What the column of the rows' own keys is called.
const INDEX: &str = "index";
const NO_TABLE: &str =
    r#"this JSON is no table; write a list of records, as in [{"name": "a", "x": 1, "y": 2}]"#;

#[derive(Default)]
pub(super) struct JsonTable {
    pub header: Vec<String>,
    pub types: Vec<ColumnType>,
    /// A row may be short.
    pub rows: Vec<Vec<String>>,
    positions: HashMap<String, usize>,
}

/// Whether a text starts as a table that states its types does.
pub(crate) fn has_schema(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(r#""schema""#))
}

/// A file with one document a line gives a list of them.
pub(super) fn document(text: &str) -> Result<Json, String> {
    let text = standard_json(text);
    let documents: Result<Vec<Json>, _> = serde_json::Deserializer::from_str(&text).into_iter().collect();
    let mut documents = documents.map_err(|error| format!("this is not valid JSON: {error}"))?;
    Ok(if documents.len() == 1 { documents.remove(0) } else { Json::List(documents) })
}

fn declared_type(field: &Json) -> ColumnType {
    if let Some(categories) = field.get("constraints").get("enum").list() {
        return ColumnType::Categories(categories.iter().map(|name| name.text().trim().to_owned()).collect());
    }
    match field.get("type").text() {
        "number" | "integer" => ColumnType::Numbers,
        "datetime" | "date" => ColumnType::Times,
        _ => ColumnType::Unknown,
    }
}

fn are_all_digits<'a>(mut keys: impl Iterator<Item = &'a (String, Json)>) -> bool {
    keys.all(|(key, _)| key.parse::<u64>().is_ok())
}

impl JsonTable {
    /// `wanted` are the columns that the caller will ask for. They tell columns from rows where both are objects.
    pub fn of(root: &Json, wanted: &[&str]) -> Result<Self, String> {
        let mut table = Self::default();
        let entries = root.entries();
        let lists: Vec<&[Json]> = entries.iter().filter_map(|(_, value)| value.list()).collect();
        let of_records: Vec<&[Json]> =
            lists.iter().copied().filter(|list| list.first().is_some_and(Json::is_object)).collect();
        let data = root.get("data").list();
        if let Some(rows) = root.list() {
            table.add_list(rows)?;
        } else if let Some((fields, rows)) = root.get("schema").get("fields").list().zip(data) {
            for field in fields {
                table.add_column(field.get("name").text(), declared_type(field))?;
            }
            table.add_rows(rows)?;
        } else if let Some((names, rows)) = root.get("columns").list().zip(data) {
            table.add_header(names)?;
            table.add_rows(rows)?;
            table.add_index(root.get(INDEX).list().unwrap_or_default())?;
        } else if let [records] = of_records[..] {
            table.add_rows(records)?;
        } else if lists.len() == entries.len() {
            table.add_columns(entries)?;
        } else if entries.iter().all(|(_, value)| value.is_object()) {
            table.add_nested(entries, wanted)?;
        } else if entries.iter().all(|(_, value)| value.list().is_none() && !value.is_object()) {
            table.add_rows(std::slice::from_ref(root))?;
        }
        if table.header.is_empty() || table.rows.is_empty() { Err(NO_TABLE.into()) } else { Ok(table) }
    }

    fn add_column(&mut self, name: &str, column_type: ColumnType) -> Result<usize, String> {
        if self.header.len() == MAX_COLUMNS {
            return Err(format!("the table has more than {MAX_COLUMNS} columns, the limit"));
        }
        self.positions.entry(name.to_owned()).or_insert(self.header.len());
        self.header.push(name.trim().to_owned());
        self.types.push(column_type);
        Ok(self.header.len() - 1)
    }

    fn add_header(&mut self, names: &[Json]) -> Result<(), String> {
        names.iter().try_for_each(|name| self.add_column(name.text(), ColumnType::Unknown).map(drop))
    }

    fn set_cell(&mut self, row: usize, column: usize, value: &Json) -> Result<(), String> {
        if row >= MAX_ROWS {
            return Err(format!("the table has more than {MAX_ROWS} rows, the limit"));
        }
        self.rows.resize(self.rows.len().max(row + 1), Vec::new());
        let cells = &mut self.rows[row];
        cells.resize(cells.len().max(column + 1), String::new());
        value.text().clone_into(&mut cells[column]);
        if matches!(value, Json::Number(_)) && self.types[column] == ColumnType::Unknown {
            self.types[column] = ColumnType::Numbers;
        }
        Ok(())
    }

    /// The keys of a nested object become columns of their own, as in `position.x`.
    fn set_named_cell(&mut self, row: usize, name: &str, value: &Json) -> Result<(), String> {
        if value.is_object() {
            let mut inner = value.entries().iter();
            return inner
                .try_for_each(|(key, value)| self.set_named_cell(row, &format!("{name}.{key}"), value));
        }
        let column = match self.positions.get(name) {
            Some(&column) => column,
            None => self.add_column(name, ColumnType::Unknown)?,
        };
        self.set_cell(row, column, value)
    }

    fn add_list(&mut self, rows: &[Json]) -> Result<(), String> {
        match rows.split_first() {
            Some((Json::List(names), rest)) if names.iter().all(|name| matches!(name, Json::Text(_))) => {
                self.add_header(names)?;
                self.add_rows(rest)
            }
            Some((Json::Object(_), _)) => self.add_rows(rows),
            _ => Err(NO_TABLE.into()),
        }
    }

    /// Each is a record, or a list with a cell for each column.
    fn add_rows(&mut self, rows: &[Json]) -> Result<(), String> {
        for (row, cells) in rows.iter().enumerate() {
            match cells {
                Json::List(cells) if cells.len() == self.header.len() => {
                    cells
                        .iter()
                        .enumerate()
                        .try_for_each(|(column, cell)| self.set_cell(row, column, cell))?;
                }
                Json::Object(cells) => {
                    cells.iter().try_for_each(|(name, cell)| self.set_named_cell(row, name, cell))?;
                }
                _ => {
                    return Err(format!(
                        "row {}: it is no record, and has not one cell for each column",
                        row + 1
                    ));
                }
            }
        }
        Ok(())
    }

    /// An index that only numbers the rows is no column.
    fn add_index(&mut self, keys: &[Json]) -> Result<(), String> {
        if self.positions.contains_key(INDEX) || keys.iter().all(|key| key.text().parse::<u64>().is_ok()) {
            return Ok(());
        }
        keys.iter().enumerate().try_for_each(|(row, key)| self.set_named_cell(row, INDEX, key))
    }

    fn add_columns(&mut self, columns: &[(String, Json)]) -> Result<(), String> {
        for (name, cells) in columns {
            let cells = cells.list().unwrap_or_default();
            if !self.header.is_empty() && cells.len() != self.rows.len() {
                return Err(format!(
                    "the column '{name}' has {} cells, and '{}' has {}",
                    cells.len(),
                    self.header[0],
                    self.rows.len()
                ));
            }
            cells.iter().enumerate().try_for_each(|(row, cell)| self.set_named_cell(row, name, cell))?;
        }
        Ok(())
    }

    /// Objects within an object: columns with a key for each row, unless the keys show that it is the other way round.
    fn add_nested(&mut self, outer: &[(String, Json)], wanted: &[&str]) -> Result<(), String> {
        let inner = outer.first().map_or(&[][..], |(_, first)| first.entries());
        let wanted_count = |entries: &[(String, Json)]| {
            wanted.iter().filter(|name| entries.iter().any(|(own, _)| key(own) == key(name))).count()
        };
        let is_numbered = are_all_digits(outer.iter()) && !are_all_digits(inner.iter());
        let outer_are_rows = is_numbered || wanted_count(inner) > wanted_count(outer);
        let mut row_keys = Vec::new();
        let mut rows = HashMap::new();
        for (outer_key, cells) in outer {
            for (inner_key, cell) in cells.entries() {
                let (row_key, name) =
                    if outer_are_rows { (outer_key, inner_key) } else { (inner_key, outer_key) };
                let row = *rows.entry(row_key).or_insert_with(|| {
                    row_keys.push(Json::Text(row_key.clone()));
                    row_keys.len() - 1
                });
                self.set_named_cell(row, name, cell)?;
            }
        }
        self.add_index(&row_keys)
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::super::Table;

    #[test]
    fn every_form_gives_the_same_table() {
        for text in [
            r#"[{"name": "1,5", "size": 1.234}, {"size": NaN, "name": "NA"}]"#,
            "{\"name\": \"1,5\", \"size\": 1.234}\n{\"name\": \"NA\"}\n",
            r#"[["name", "size"], ["1,5", 1.234], ["NA", null]]"#,
            r#"{"name": ["1,5", "NA"], "size": ["1.234", Infinity]}"#,
            r#"{"name": {"0": "1,5", "1": "NA"}, "size": {"1": null, "0": 1.234}}"#,
            r#"{"7": {"name": "1,5", "size": 1.234}, "3": {"name": "NA"}}"#,
            r#"{"first": {"name": "1,5", "size": 1.234}, "second": {"name": "NA"}}"#,
            r#"{"columns": ["name", "size"], "index": [0, 1], "data": [["1,5", 1.234], ["NA", null]]}"#,
            r#"{"count": 2, "results": [{"name": "1,5", "size": 1.234}, {"name": "NA"}]}"#,
            r#"{"schema": {"fields": [{"name": "name"}, {"name": "size", "type": "number"}]},
                "data": [["1,5", "1.234"], {"name": "NA"}]}"#,
        ] {
            let table = Table::parse(Path::new("t.json"), text, &["name", "size"]).unwrap();
            assert_eq!(table.header()[..2], ["name", "size"], "{text}");
            assert_eq!(table.cells(0).collect::<Vec<_>>(), ["1,5", "NA"], "{text}");
            assert_eq!(table.numbers(1).unwrap(), [Some(1.234), None], "{text}");
        }
    }

    #[test]
    fn what_is_no_table_is_named() {
        for (text, cause) in [
            (r#"[{"x": 1}, {"x": "#, "not valid JSON"),
            ("[1, 2]", "no table"),
            ("{}", "no table"),
            (r#"{"x": [1, 2], "y": [1]}"#, "the column 'y' has 1 cells, and 'x' has 2"),
            (r#"[["x", "y"], [1, 2], [3]]"#, "row 2: it is no record"),
            (r#"[{"x": 1}, {"x": "1,5"}]"#, "row 2: '1,5' in column 'x' is not a number"),
        ] {
            let read = Table::parse(Path::new("t.json"), text, &[]).and_then(|table| table.numbers(0));
            let message = read.unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
