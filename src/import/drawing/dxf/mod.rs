//! ASCII DXF. Model space is drawn from above; paper space only if that is empty.

mod annotations;
mod codes;
mod columns;
mod curves;
mod entities;
mod hatch;
mod lettering;
mod markup;
mod objects;
mod original;
mod plotter;
mod records;
mod tags;

use std::path::Path;

use self::plotter::{Inherited, Plotter};
use self::records::{Section, entities};
use self::tags::{Insertion, block_tags};
use super::RawDrawing;
use crate::error::{Error, Result};
use crate::io::{Reader, decode};
use crate::options::DrawingOptions;
use crate::scene::drawing::Drawing;

pub(in crate::import) const DWG_ADVICE: &str =
    "save it as DXF in your CAD program, or convert it with dwg2dxf";
const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";
/// The records whose text is the path of another drawing, an image or an underlay.
const LINKING_KINDS: [&str; 3] = ["BLOCK", "IMAGEDEF", "PDFDEFINITION"];
/// A drawing's own text may lack many letters; a few warnings tell enough.
const MAX_FONT_WARNINGS: usize = 3;

/// A file's text, and bytes that have the same lines, into which callouts can be put.
struct Content {
    text: String,
    bytes: Vec<u8>,
}

impl Content {
    fn decode(bytes: &[u8]) -> Self {
        // UTF-16 and UTF-32 have a zero among the first few bytes.
        let has_plain_lines = bytes.contains(&b'\n') && !bytes.iter().take(8).any(|&byte| byte == 0);
        if !has_plain_lines {
            let text = decode(bytes.to_vec()).text;
            return Self { bytes: text.clone().into_bytes(), text };
        }
        let text = match records::code_page(bytes) {
            Some(encoding) if str::from_utf8(bytes).is_err() => encoding.decode(bytes).0.into_owned(),
            _ => decode(bytes.to_vec()).text,
        };
        Self { text, bytes: bytes.strip_prefix(UTF_8_MARK).unwrap_or(bytes).to_vec() }
    }
}

/// `found_link` is told each file that it links to.
fn parse(
    bytes: &[u8],
    options: &DrawingOptions,
    notes: &mut Vec<String>,
    found_link: impl FnMut(&str),
) -> Result<RawDrawing, String> {
    if bytes.starts_with(b"AC10") {
        return Err(format!("this is a DWG file; {DWG_ADVICE}"));
    }
    if bytes.starts_with(b"AutoCAD Binary DXF") {
        return Err("this is binary DXF; save it as ASCII DXF".into());
    }
    let content = Content::decode(bytes);
    let pairs = records::pairs(&content.text)?;
    let all = records::records(&pairs);
    let links = all.iter().filter(|record| LINKING_KINDS.contains(&record.kind));
    links.map(|record| record.text(codes::TEXT)).filter(|file| !file.is_empty()).for_each(found_link);
    let section = Section::find(&all, "ENTITIES");
    let section_end =
        section.end.ok_or("it has no whole ENTITIES section; the file may have been cut short")?;
    let is_paper = entities(section.records).all(records::Entity::is_in_paper_space);

    let mut plotter = Plotter::new(&all)?;
    let mut insertions = Vec::new();
    for entity in entities(section.records) {
        let first_mark = plotter.marks.len();
        if is_paper || !entity.is_in_paper_space() {
            plotter.plot(entity, Inherited::TOP)?;
        } else if entity.record.kind != "VIEWPORT" {
            plotter.skip("in paper space");
        }
        if entity.record.kind == "INSERT" && options.tags.is_none() {
            insertions.extend(Insertion::new(
                entity,
                plotter.block_name(entity.record.name()),
                &plotter.marks[first_mark..],
            ));
        }
    }
    notes.extend(plotter.skipped_note());
    if plotter.marks.is_empty() {
        notes.insert(0, "it has nothing to draw".into());
        return Err(notes.join("; "));
    }
    notes.extend(plotter.typesetter.warnings.take().into_iter().take(MAX_FONT_WARNINGS));
    let original = Some(original::original(&all, content.bytes, section_end.line, is_paper));
    let tags = if options.tags.is_some() { Vec::new() } else { block_tags(&insertions, options, notes)? };
    Ok(RawDrawing { drawing: Drawing { original, ..plotter.finish() }, tags })
}

pub(in crate::import) fn read(
    reader: &mut Reader,
    path: &Path,
    options: &DrawingOptions,
) -> Result<RawDrawing> {
    let mut notes = Vec::new();
    let bytes = reader.bytes(path)?;
    let drawing = parse(&bytes, options, &mut notes, |file| reader.protect_named(path, file))
        .map_err(|cause| Error::file(path, cause))?;
    for note in notes {
        reader.warnings.about(path, note);
    }
    Ok(drawing)
}
