//! Turns strings into blocks of glyphs.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::Rect;
use parley::{FontFamily, FontFamilyName, FontStyle, FontWeight, Layout, LayoutContext, StyleProperty};
use skrifa::instance::NormalizedCoord;

use super::fonts::Fonts;
use super::{Block, Emphasis, Face, Glyph, Line};
use crate::error::{Result, Warnings};
use crate::io::Reader;

/// The longest text of one label, in characters. What is beyond it is cut, with a warning.
const MAX_CHARACTERS: usize = 500;
const MAX_PARAGRAPH_CHARACTERS: usize = 5000;
/// In font sizes: the height of a line, and how far its baseline lies under its top.
const LINE: f32 = 1.23;
const ASCENT: f32 = 0.94;
/// In font sizes: the step between two lines, and the room at each end of one.
const LEADING: f32 = 1.12;
const MARGIN: f32 = 0.12;
/// In font sizes: how far ink may reach past the end of a line, as a letter that was made to lean does.
const OVERHANG: f32 = 0.2;
/// A name narrower than this many font sizes is never wrapped.
const WRAP_FROM: f32 = 4.5;
/// Two lines are offered only if they are at most this share as wide as one.
const WRAP_GAIN: f32 = 0.8;

/// The narrowest share that is tried for two lines, and how many widths are tried from there up.
const WRAP_NARROWEST: f32 = 0.48;
const WRAP_TRIES: u8 = 8;

/// Tells one font from all others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FaceKey {
    file: u64,
    index: u32,
    emphasis: Emphasis,
}

#[derive(PartialEq, Eq, Hash)]
struct OutlineKey {
    face: FaceKey,
    glyph: u32,
    size_bits: u32,
}

#[derive(PartialEq, Eq, Hash)]
struct BlockKey {
    text: String,
    size_bits: u32,
    may_wrap: bool,
    emphasis: Emphasis,
}

pub(crate) struct Typesetter {
    fonts: Fonts,
    context: LayoutContext<()>,
    faces: HashMap<FaceKey, Arc<Face>>,
    outlines: HashMap<OutlineKey, Option<Arc<tiny_skia::Path>>>,
    blocks: HashMap<BlockKey, Vec<Arc<Block>>>,
    pub warnings: Warnings,
}

impl Typesetter {
    /// Bounds the memory of a viewer in which sizes keep changing.
    const MAX_BLOCKS: usize = 200_000;

    pub fn new(font: Option<&str>, reader: &mut Reader) -> Result<Self> {
        Ok(Self {
            fonts: Fonts::new(font, reader)?,
            context: LayoutContext::new(),
            faces: HashMap::new(),
            outlines: HashMap::new(),
            blocks: HashMap::new(),
            warnings: Warnings::default(),
        })
    }

    /// The text with only the line breaks that it has itself.
    pub fn block(&mut self, text: &str, size: f32) -> Arc<Block> {
        self.shapes(text, size, false, Emphasis::default()).swap_remove(0)
    }

    /// The text in lines of at most `width`, as far as it can be broken.
    pub fn paragraph(&mut self, text: &str, size: f32, width: f32, emphasis: Emphasis) -> Arc<Block> {
        let text = self.tidy(text, MAX_PARAGRAPH_CHARACTERS);
        let mut layout = self.shape(&text, size, emphasis);
        layout.break_all_lines(Some((width - 2.0 * (MARGIN + OVERHANG) * size).max(size)));
        Arc::new(self.collect(&layout, &text, size, emphasis))
    }

    /// The text as one block and, with `wrap`, also as a narrower block of two lines if it can be broken.
    pub fn shapes(&mut self, text: &str, size: f32, wrap: bool, emphasis: Emphasis) -> Vec<Arc<Block>> {
        let key = BlockKey { text: text.to_owned(), size_bits: size.to_bits(), may_wrap: wrap, emphasis };
        if let Some(known) = self.blocks.get(&key) {
            return known.clone();
        }
        if self.blocks.len() > Self::MAX_BLOCKS {
            self.blocks.clear();
            self.outlines.clear();
        }
        let text = self.tidy(text, MAX_CHARACTERS);
        let mut layout = self.shape(&text, size, emphasis);
        let mut shapes = vec![Arc::new(self.collect(&layout, &text, size, emphasis))];
        let is_long = layout.len() == 1 && layout.width() > WRAP_FROM * size;
        if wrap && is_long && break_in_two(&mut layout) {
            shapes.push(Arc::new(self.collect(&layout, &text, size, emphasis)));
        }
        self.blocks.insert(key, shapes.clone());
        shapes
    }

    fn tidy(&mut self, text: &str, limit: usize) -> String {
        let mut kept: String = text.trim().replace("\r\n", "\n").chars().map(printable).take(limit).collect();
        if text.trim().chars().nth(limit).is_some() {
            let start: String = kept.chars().take(30).collect();
            self.warnings.add(format_args!("the text '{start}…' is cut at {limit} characters, the limit"));
            kept.push('…');
        }
        kept
    }

    /// Shapes again for as long as a system font turns up for a character that is missing.
    fn shape(&mut self, text: &str, size: f32, emphasis: Emphasis) -> Layout<()> {
        if emphasis != Emphasis::default() {
            self.fonts.add_styles();
        }
        loop {
            let families: Vec<_> =
                self.fonts.families.iter().map(|name| FontFamilyName::named(name)).collect();
            let mut builder = self.context.ranged_builder(&mut self.fonts.context, text, 1.0, false);
            builder.push_default(StyleProperty::FontSize(size));
            if emphasis.is_bold {
                builder.push_default(StyleProperty::FontWeight(FontWeight::BOLD));
            }
            if emphasis.is_italic {
                builder.push_default(StyleProperty::FontStyle(FontStyle::Italic));
            }
            builder.push_default(StyleProperty::FontFamily(FontFamily::List(families.into())));
            if !text.contains(super::bend::is_joined) {
                // A ligature could not be spaced out along a curve.
                builder.push_default(StyleProperty::FontFeatures("\"liga\" 0".into()));
            }
            let mut layout = builder.build(text);
            layout.break_all_lines(None);
            let missing = missing_characters(&layout, text);
            if !missing.iter().any(|&character| self.fonts.seek(character)) {
                if let Some(&character) = missing.first() {
                    let code = u32::from(character);
                    self.warnings.add(format_args!("no font has a glyph for '{character}' (U+{code:04X}) in '{text}'; install one, or choose another with the setting `font`"));
                }
                return layout;
            }
        }
    }

    /// The glyphs of one line from left to right, and its width. `content` is the line's range in the
    /// text, without the spaces at its end.
    fn glyphs(
        &mut self,
        line: &parley::Line<()>,
        content: Range<usize>,
        size: f32,
        emphasis: Emphasis,
    ) -> (Vec<Glyph>, f32) {
        let mut glyphs = Vec::new();
        let mut pen = 0.0;
        for run in line.runs() {
            let face_key = FaceKey { file: run.font().data.id(), index: run.font().index, emphasis };
            let face = self
                .faces
                .entry(face_key)
                .or_insert_with(|| Arc::new(Face::new(run.font(), &run.synthesis())));
            let coords: Vec<_> = run
                .normalized_coords()
                .iter()
                .map(|coord| NormalizedCoord::from_bits(coord.to_bits()))
                .collect();
            for cluster in run.visual_clusters().filter(|cluster| cluster.text_range().start < content.end) {
                let start = cluster.text_range().start - content.start;
                let end = cluster.text_range().end.min(content.end) - content.start;
                for glyph in cluster.glyphs() {
                    let key = OutlineKey { face: face_key, glyph: glyph.id, size_bits: size.to_bits() };
                    let outline = self
                        .outlines
                        .entry(key)
                        .or_insert_with(|| face.outline(glyph.id, size, &coords).map(Arc::new));
                    glyphs.push(Glyph {
                        face: face.clone(),
                        id: glyph.id,
                        at: Vec2::new(pen + glyph.x, glyph.y),
                        advance: glyph.advance,
                        text: start..end,
                        outline: outline.clone(),
                    });
                    pen += glyph.advance;
                }
            }
        }
        cover_ligatures(&mut glyphs, content.len());
        (glyphs, pen)
    }

    fn collect(&mut self, layout: &Layout<()>, text: &str, size: f32, emphasis: Emphasis) -> Block {
        let mut lines: Vec<Line> = Vec::new();
        let mut bottom = 0.0_f32;
        for line in layout.lines() {
            let Some(content) = text.get(line.text_range()).map(str::trim_end) else { continue };
            let start = line.text_range().start;
            let (glyphs, width) = self.glyphs(&line, start..start + content.len(), size, emphasis);
            let ink =
                Rect::bounding(glyphs.iter().flat_map(ink_corners).chain([Vec2::ZERO, Vec2::X * width]));
            // Baselines fall on whole pixels. Tall scripts push the lines apart.
            let usual = lines.last().map_or(ASCENT * size, |last| last.baseline + LEADING * size);
            let baseline = usual.round().max((bottom - ink.min.y).ceil());
            bottom = baseline + ink.max.y;
            let leans = glyphs.iter().any(|glyph| glyph.face.lean != 0.0);
            let overhang = (-ink.min.x).max(ink.max.x - width) + if leans { OVERHANG * size } else { 0.0 };
            let margin = MARGIN * size + overhang;
            lines.push(Line { text: content.to_owned(), glyphs, width, baseline, margin });
        }
        let width = lines.iter().map(|line| line.width + 2.0 * line.margin).fold(1.0, f32::max);
        let last_top = lines.last().map_or(0.0, |last| last.baseline - (ASCENT * size).round());
        let height = (last_top + LINE * size).round().max(bottom.ceil());
        Block {
            lines,
            size: Vec2::new(width.ceil(), height),
            font_size: size,
            is_right_to_left: layout.is_rtl(),
        }
    }
}

/// A space in place of a character that XML and PDF cannot hold.
fn printable(character: char) -> char {
    let is_forbidden = character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    if is_forbidden && character != '\n' { ' ' } else { character }
}

/// Breaks one line into two that are as narrow as can be, and says whether that worked.
fn break_in_two(layout: &mut Layout<()>) -> bool {
    let width = layout.width();
    (0..WRAP_TRIES).any(|step| {
        let share =
            WRAP_NARROWEST + (WRAP_GAIN - WRAP_NARROWEST) * f32::from(step) / f32::from(WRAP_TRIES - 1);
        layout.break_all_lines(Some(width * share));
        layout.len() == 2 && layout.width() <= width * share
    })
}

/// The characters for which no font had a glyph.
fn missing_characters(layout: &Layout<()>, text: &str) -> Vec<char> {
    let mut missing = Vec::new();
    for run in layout.lines().flat_map(|line| line.runs()) {
        for cluster in run.clusters().filter(|cluster| cluster.glyphs().any(|glyph| glyph.id == 0)) {
            missing.extend(text[cluster.text_range()].chars().next());
        }
    }
    missing.retain(|character| !character.is_whitespace());
    missing
}

fn ink_corners(glyph: &Glyph) -> impl Iterator<Item = Vec2> {
    let bounds = glyph.outline.iter().map(|outline| outline.bounds());
    bounds.flat_map(|ink| {
        [Vec2::new(ink.left(), ink.top()) + glyph.at, Vec2::new(ink.right(), ink.bottom()) + glyph.at]
    })
}

/// A ligature's glyph stands for the characters after it too, which have none of their own.
fn cover_ligatures(glyphs: &mut [Glyph], length: usize) {
    let mut starts: Vec<usize> = glyphs.iter().map(|glyph| glyph.text.start).chain([length]).collect();
    starts.sort_unstable();
    for glyph in glyphs {
        glyph.text.end =
            starts[starts.partition_point(|&start| start <= glyph.text.start).min(starts.len() - 1)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn typesetter() -> Typesetter {
        Typesetter::new(None, &mut Reader::default()).unwrap()
    }

    #[test]
    fn long_names_wrap_evenly_and_short_ones_not_at_all() {
        let typesetter = &mut typesetter();
        let shapes = typesetter.shapes("left common carotid artery", 13.0, true, Emphasis::default());
        assert_eq!(
            shapes[1].lines.iter().map(|line| line.text.as_str()).collect::<Vec<_>>(),
            ["left common", "carotid artery"]
        );
        assert_eq!(typesetter.shapes("rib 4", 13.0, true, Emphasis::default()).len(), 1);
        assert_eq!(typesetter.shapes("sternocleidomastoid", 13.0, true, Emphasis::default()).len(), 1);
    }

    #[test]
    fn right_to_left_text_is_reordered_and_joined() {
        let typesetter = &mut typesetter();
        let word = typesetter.block("بيت", 13.0);
        let glyphs = &word.lines[0].glyphs;
        assert!(glyphs.first().unwrap().text.start > glyphs.last().unwrap().text.start);
        assert_ne!(glyphs.last().unwrap().id, typesetter.block("ب", 13.0).lines[0].glyphs[0].id);
    }

    #[test]
    fn a_glyph_that_no_font_has_and_an_endless_text_are_reported() {
        let typesetter = &mut typesetter();
        typesetter.block("a\u{50000}", 13.0);
        typesetter.block(&"x".repeat(100_000), 13.0);
        let warnings = typesetter.warnings.take();
        assert!(warnings[0].contains("U+50000"), "{warnings:?}");
        assert!(warnings[1].contains("cut at 500"), "{warnings:?}");
    }
}
