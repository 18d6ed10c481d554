//! Cuts a TrueType font down to the glyphs that a figure uses.
//!
//! The subsetters for PDF drop the tables by which a browser finds and places glyphs. This one keeps those,
//! and every glyph's number, and only empties the outlines that are not needed.

use std::collections::{BTreeMap, BTreeSet};

use skrifa::raw::TableProvider;
use skrifa::raw::tables::glyf::Glyph;
use skrifa::{FontRef, GlyphId, MetadataProvider, Tag};

use super::Face;

const KEPT_TABLES: [&[u8; 4]; 19] = [
    b"GDEF", b"GPOS", b"GSUB", b"HVAR", b"OS/2", b"STAT", b"avar", b"cmap", b"cvt ", b"fpgm", b"fvar",
    b"gvar", b"head", b"hhea", b"hmtx", b"maxp", b"name", b"post", b"prep",
];
const TRUETYPE: u32 = 0x0001_0000;
/// The version of `post` that has no names of glyphs, and its length.
const NAMELESS_POST: u32 = 0x0003_0000;
const POST_BYTES: usize = 32;
/// Places in `head`.
const CHECKSUM_ADJUSTMENT: std::ops::Range<usize> = 8..12;
const OFFSET_FORMAT: std::ops::Range<usize> = 50..52;
const HEADER_BYTES: usize = 12;
const RECORD_BYTES: usize = 16;

type Tables = BTreeMap<[u8; 4], Vec<u8>>;

fn pad(bytes: &mut Vec<u8>) {
    bytes.resize(bytes.len().next_multiple_of(4), 0);
}

fn font_file(tables: Tables) -> Vec<u8> {
    let count = tables.len() as u16;
    let search_range = (RECORD_BYTES as u16) << count.ilog2();
    let mut file = TRUETYPE.to_be_bytes().to_vec();
    for field in [count, search_range, count.ilog2() as u16, count * RECORD_BYTES as u16 - search_range] {
        file.extend(field.to_be_bytes());
    }
    let start = HEADER_BYTES + RECORD_BYTES * tables.len();
    let mut body = Vec::new();
    for (tag, mut table) in tables {
        let length = table.len();
        pad(&mut table);
        let checksum =
            table.as_chunks().0.iter().map(|&word| u32::from_be_bytes(word)).fold(0, u32::wrapping_add);
        file.extend(tag);
        for field in [checksum, (start + body.len()) as u32, length as u32] {
            file.extend(field.to_be_bytes());
        }
        body.extend(table);
    }
    file.extend(body);
    file
}

/// The tables `glyf` and `loca`, with the outlines of these glyphs and of those that they are made of.
fn outline_tables(font: &FontRef, mut wanted: Vec<u32>) -> Option<Tables> {
    let offsets = font.loca(None).ok()?;
    let glyphs = font.glyf().ok()?;
    let mut kept = BTreeSet::new();
    while let Some(id) = wanted.pop() {
        if kept.insert(id)
            && let Ok(Some(Glyph::Composite(composite))) = offsets.get_glyf(GlyphId::new(id), &glyphs)
        {
            wanted.extend(composite.components().map(|component| component.glyph.to_u32()));
        }
    }
    let old = font.table_data(Tag::new(b"glyf"))?.as_bytes();
    let mut outlines = Vec::new();
    let mut locations = 0_u32.to_be_bytes().to_vec();
    for id in 0..offsets.len() {
        if kept.contains(&(id as u32)) {
            outlines.extend(old.get(offsets.get_raw(id)? as usize..offsets.get_raw(id + 1)? as usize)?);
            pad(&mut outlines);
        }
        locations.extend((outlines.len() as u32).to_be_bytes());
    }
    Some(Tables::from([(*b"glyf", outlines), (*b"loca", locations)]))
}

impl Face {
    fn font(&self) -> Option<FontRef<'_>> {
        FontRef::from_index(self.data.data.as_ref(), self.data.index).ok()
    }

    /// Fonts with PostScript outlines cannot.
    pub fn can_be_subset(&self) -> bool {
        self.font().is_some_and(|font| font.glyf().is_ok())
    }

    /// A font file that can set these characters, which were shaped into these glyphs.
    pub fn subset(&self, glyphs: &BTreeSet<u32>, characters: &BTreeSet<char>) -> Option<Vec<u8>> {
        let font = self.font()?;
        let charmap = font.charmap();
        let plain = characters.iter().filter_map(|&character| charmap.map(character)).map(GlyphId::to_u32);
        let mut tables = outline_tables(&font, glyphs.iter().copied().chain(plain).chain([0]).collect())?;
        for tag in KEPT_TABLES {
            tables.extend(font.table_data(Tag::new(tag)).map(|data| (*tag, data.as_bytes().to_vec())));
        }
        let head = tables.get_mut(b"head")?;
        head.get_mut(CHECKSUM_ADJUSTMENT)?.fill(0);
        head.get_mut(OFFSET_FORMAT)?.copy_from_slice(&1_u16.to_be_bytes());
        let post = tables.entry(*b"post").or_default();
        post.resize(POST_BYTES, 0);
        post[..4].copy_from_slice(&NAMELESS_POST.to_be_bytes());
        Some(font_file(tables))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::Reader;
    use crate::text::Typesetter;

    #[test]
    fn a_subset_draws_its_letters_as_the_font_does_and_no_others() {
        let block = Typesetter::new(None, &mut Reader::default()).unwrap().block("Öl", 13.0);
        let whole = &block.lines[0].glyphs[0].face;
        let file = whole.subset(&block.glyphs().map(|glyph| glyph.id).collect(), &BTreeSet::new()).unwrap();
        assert!(file.len() * 5 < whole.data.data.len());
        let data = parley::FontData::new(file.into(), 0);
        let subset = Face::new(&data, &fontique::Synthesis::default(), crate::text::Emphasis::default());
        let id = |character: char| subset.font().unwrap().charmap().map(character).unwrap().to_u32();
        for character in ['Ö', 'l'] {
            assert!(subset.outline(id(character), 13.0, &[]).is_some());
            assert_eq!(subset.outline(id(character), 13.0, &[]), whole.outline(id(character), 13.0, &[]));
        }
        assert_eq!(subset.outline(id('x'), 13.0, &[]), None);
    }
}
