//! Notes the places in a DXF file at which callouts can later be put into it.

use super::codes;
use super::records::{Record, Section};
use crate::scene::drawing::Original;

/// A higher handle is damage, and counting on from it could overflow.
const MAX_HANDLE: u64 = 1 << 62;

struct Variable<'a> {
    value: &'a str,
    /// The line of its value, counted from 0.
    line: usize,
}

fn header_variable<'a>(header: Record<'a>, name: &str) -> Option<Variable<'a>> {
    let value_index = header.pairs.iter().position(|pair| pair.value.trim() == name)? + 1;
    // The record's kind takes two lines, as each pair does, and a value stands under its code.
    let line = header.line + 2 * (1 + value_index) + 1;
    Some(Variable { value: header.pairs.get(value_index)?.value.trim(), line })
}

fn free_handle(all: &[Record]) -> u64 {
    let texts = all
        .iter()
        .flat_map(|record| record.values(codes::HANDLE).chain(record.values(codes::DIMSTYLE_HANDLE)));
    let handles = texts.flat_map(|handle| u64::from_str_radix(handle.trim(), 16));
    handles.filter(|&handle| handle < MAX_HANDLE).max().unwrap_or(0) + 1
}

fn handle_of(record: Option<Record>) -> Option<String> {
    Some(record?.values(codes::HANDLE).next()?.trim().to_owned())
}

fn table_entry<'a>(tables: &[Record<'a>], kind: &str, name: &str) -> Option<Record<'a>> {
    tables.iter().copied().find(|record| record.kind == kind && record.name().eq_ignore_ascii_case(name))
}

fn layer_name(record: &Record) -> String {
    record.text(if record.kind == "LAYER" { codes::NAME } else { codes::LAYER }).to_uppercase()
}

pub(super) fn original(all: &[Record], bytes: Vec<u8>, entities_end: usize, is_paper: bool) -> Original {
    let header = Section::find(all, "HEADER").start;
    let tables = Section::find(all, "TABLES").records;
    let layer_table = table_entry(tables, "TABLE", "LAYER");
    let layers_end =
        layer_table.and_then(|table| tables.iter().find(|end| end.kind == "ENDTAB" && end.line > table.line));
    let space = table_entry(tables, "BLOCK_RECORD", if is_paper { "*Paper_Space" } else { "*Model_Space" });
    let default_layer = table_entry(tables, "LAYER", "0").unwrap_or_default();
    let pointers = default_layer
        .pairs
        .iter()
        .filter(|pair| matches!(pair.code, codes::layer::MATERIAL | codes::layer::PLOT_STYLE));
    let version = header_variable(header, "$ACADVER")
        .and_then(|variable| variable.value.trim_start_matches("AC").parse().ok());
    Original {
        bytes,
        entities_end,
        layers_end: layers_end.map(|end| end.line),
        seed_line: header_variable(header, "$HANDSEED").map(|variable| variable.line),
        free_handle: free_handle(all),
        space_handle: handle_of(space),
        layer_table_handle: handle_of(layer_table),
        layer_pointers: pointers.map(|pair| (pair.code, pair.value.trim().to_owned())).collect(),
        is_paper,
        layer_names: all.iter().map(layer_name).collect(),
        version: version.unwrap_or(codes::RELEASE_12),
    }
}
