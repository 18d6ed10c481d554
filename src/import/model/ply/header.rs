//! The header of a PLY file, and the rows that it describes.

use crate::import::binary::{ByteOrder, NumberType};
use crate::import::xml::number;
use crate::io::decode;

const END: &str = "end_header";
pub(super) const TRUNCATED: &str = "the file is truncated, or its rows are not as its header says";

pub(super) struct Property {
    /// In lower case.
    pub name: String,
    pub number_type: NumberType,
    /// For a list, the type of its length.
    length_type: Option<NumberType>,
}

/// What PLY calls an element: this many rows with the same properties.
pub(super) struct Table {
    /// In lower case.
    pub name: String,
    pub row_count: usize,
    pub properties: Vec<Property>,
}

#[derive(Default)]
pub(super) struct Header {
    /// `None` for text.
    pub order: Option<ByteOrder>,
    pub tables: Vec<Table>,
    pub comments: Vec<String>,
}

fn number_type(name: &str) -> Result<NumberType, String> {
    NumberType::named(name).ok_or_else(|| format!("'{name}' is no type of number"))
}

impl Header {
    fn add_property(&mut self, name: &str, own: &str, length: Option<&str>) -> Result<(), String> {
        let table = self.tables.last_mut().ok_or("a property comes before any element")?;
        let length_type = length.map(number_type).transpose()?;
        table.properties.push(Property {
            name: name.to_owned(),
            number_type: number_type(own)?,
            length_type,
        });
        Ok(())
    }

    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let lower = line.to_lowercase();
        match lower.split_whitespace().collect::<Vec<_>>()[..] {
            ["format", "ascii", ..] => self.order = None,
            ["format", "binary_little_endian", ..] => self.order = Some(ByteOrder::Little),
            ["format", "binary_big_endian", ..] => self.order = Some(ByteOrder::Big),
            ["element", name, count] => {
                let row_count = count.parse().map_err(|_| format!("'{count}' is no count"))?;
                self.tables.push(Table { name: name.to_owned(), row_count, properties: Vec::new() });
            }
            ["property", "list", length, own, name] => self.add_property(name, own, Some(length))?,
            ["property", own, name] => self.add_property(name, own, None)?,
            ["format" | "element" | "property", ..] => return Err(format!("'{line}' is not understood")),
            _ => self.comments.push(line.trim().to_owned()),
        }
        Ok(())
    }

    /// The header, and the bytes after it.
    pub fn split(bytes: &[u8]) -> Result<(Self, &[u8]), String> {
        if !bytes.trim_ascii_start().get(..3).is_some_and(|start| start.eq_ignore_ascii_case(b"ply")) {
            return Err("this is not PLY: it does not begin with 'ply'".into());
        }
        let mut ends = memchr::memmem::find_iter(bytes, END);
        let end = ends
            .find(|&at| b"\r\n".contains(&bytes[at - 1]))
            .ok_or("the file is truncated: its header has no end")?;
        let mut header = Self::default();
        for (number, line) in (1..).zip(decode(bytes[..end].to_vec()).text.lines()) {
            header.read_line(line).map_err(|cause| format!("line {number}: {cause}"))?;
        }
        let mut body = &bytes[end + END.len()..];
        while let [b' ' | b'\t', rest @ ..] = body {
            body = rest;
        }
        let line_end = if body.starts_with(b"\r\n") { 2 } else { 1 };
        Ok((header, body.get(line_end..).unwrap_or_default()))
    }
}

/// The numbers after the header.
pub(super) struct Body<'a> {
    pub rest: &'a [u8],
    pub order: Option<ByteOrder>,
}

impl Body<'_> {
    fn next(&mut self, number_type: NumberType) -> Option<f64> {
        if let Some(order) = self.order {
            return number_type.first(self.rest.split_off(..number_type.bytes())?, order);
        }
        self.rest = self.rest.trim_ascii_start();
        let length = self.rest.iter().position(u8::is_ascii_whitespace).unwrap_or(self.rest.len());
        number(std::str::from_utf8(self.rest.split_off(..length)?).ok()?)
    }

    /// Fills `row` with the numbers of each property.
    pub fn read_row(&mut self, table: &Table, row: &mut [Vec<f64>]) -> Option<()> {
        for (property, numbers) in table.properties.iter().zip(row) {
            let length = property.length_type.map_or(Some(1.0), |length_type| self.next(length_type))?;
            numbers.clear();
            for _ in 0..length as usize {
                numbers.push(self.next(property.number_type)?);
            }
        }
        Some(())
    }
}

impl Property {
    pub fn is_list(&self) -> bool {
        self.length_type.is_some()
    }
}

impl Table {
    /// The position of the first property that has one of these names.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|property| names.contains(&property.name.as_str()))
    }

    /// Finds several properties at once. Each must be a number, not a list.
    pub fn find_all<const N: usize>(&self, names: [&[&str]; N]) -> Option<[usize; N]> {
        let found = names.iter().filter_map(|names| self.find(names));
        let single: Vec<usize> = found.filter(|&index| !self.properties[index].is_list()).collect();
        single.try_into().ok()
    }
}
