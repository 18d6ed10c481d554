//! Turns strings into blocks of glyphs.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::Rect;
use parley::{FontFamily, FontFamilyName, FontStyle, FontWeight, Layout, LayoutContext, StyleProperty};
use skrifa::instance::NormalizedCoord;

use super::fonts::{Fonts, NO_COLOR_FONTS};
use super::han::HanForms;
use super::markup::{Span, Style, StyledText};
use super::wrapping::{LineBreaker, Wrapping};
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
/// The most shapes that are offered for a label.
const MAX_SHAPES: usize = 3;
const EMOJI: [RangeInclusive<char>; 2] = ['\u{2600}'..='\u{27bf}', '\u{1f000}'..='\u{1faff}'];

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
    wording: Wording,
    size_bits: u32,
    wrapping: Wrapping,
}

/// What a label says.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Wording {
    pub text: String,
    /// A second, smaller paragraph.
    pub note: String,
    pub emphasis: Emphasis,
}

pub(crate) struct Typesetter {
    fonts: Fonts,
    reads_markup: bool,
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
            reads_markup: false,
            context: LayoutContext::new(),
            faces: HashMap::new(),
            outlines: HashMap::new(),
            blocks: HashMap::new(),
            warnings: Warnings::default(),
        })
    }

    pub fn with_markup(self, reads_markup: bool) -> Self {
        Self { reads_markup, ..self }
    }

    /// Lets all texts of a figure decide which font their Chinese characters get. Each alone may not tell.
    pub fn expect<'a>(&mut self, mut texts: impl Iterator<Item = &'a str>) {
        if self.fonts.set_han_forms(texts.find_map(HanForms::of_text)) {
            self.blocks.clear();
        }
    }

    /// The text with only the line breaks that it has itself.
    pub fn block(&mut self, text: &str, size: f32) -> Arc<Block> {
        self.shapes(Wording { text: text.to_owned(), ..Wording::default() }, size, Wrapping::Never)
            .swap_remove(0)
    }

    /// The text in lines of at most `width`, as far as it can be broken.
    pub fn paragraph(&mut self, text: &str, size: f32, width: f32, emphasis: Emphasis) -> Arc<Block> {
        let text =
            StyledText::new(&self.tidy(text, MAX_PARAGRAPH_CHARACTERS), "", emphasis, self.reads_markup);
        let mut layout = self.shape(&text, size);
        layout.break_all_lines(Some((width - 2.0 * (MARGIN + OVERHANG) * size).max(size)));
        Arc::new(self.collect(&layout, &text, size))
    }

    /// The shapes that a label can take: the preferred one, and then narrower ones with more lines.
    pub fn shapes(&mut self, wording: Wording, size: f32, wrapping: Wrapping) -> Vec<Arc<Block>> {
        let key = BlockKey { wording, size_bits: size.to_bits(), wrapping };
        if let Some(known) = self.blocks.get(&key) {
            return known.clone();
        }
        if self.blocks.len() > Self::MAX_BLOCKS {
            self.blocks.clear();
            self.outlines.clear();
        }
        let Wording { text, note, emphasis } = &key.wording;
        let [text, note] = [text, note].map(|paragraph| self.tidy(paragraph, MAX_CHARACTERS));
        let styled = StyledText::new(&text, &note, *emphasis, self.reads_markup);
        let mut breaker =
            LineBreaker { layout: self.shape(&styled, size), text: &styled.text, font_size: size, wrapping };
        breaker.break_first();
        let mut shapes = vec![Arc::new(self.collect(&breaker.layout, &styled, size))];
        while (shapes.len() < MAX_SHAPES || wrapping == Wrapping::InCell) && breaker.break_narrower() {
            shapes.push(Arc::new(self.collect(&breaker.layout, &styled, size)));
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
    fn shape(&mut self, StyledText { text, spans }: &StyledText, size: f32) -> Layout<()> {
        if spans.iter().any(|span| span.style.emphasis != Emphasis::default()) {
            self.fonts.add_styles();
        }
        loop {
            let families: Vec<_> =
                self.fonts.families.iter().map(|name| FontFamilyName::named(name)).collect();
            let mut builder = self.context.ranged_builder(&mut self.fonts.context, text, 1.0, false);
            builder.push_default(StyleProperty::FontSize(size));
            for Span { range, style } in spans {
                builder
                    .push(StyleProperty::FontSize(size * style.paragraph_scale * style.scale), range.clone());
                if style.emphasis.is_bold {
                    builder.push(StyleProperty::FontWeight(FontWeight::BOLD), range.clone());
                }
                if style.emphasis.is_italic {
                    builder.push(StyleProperty::FontStyle(FontStyle::Italic), range.clone());
                }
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
                    let limit = if EMOJI.iter().any(|block| block.contains(&character)) {
                        format!(" ({NO_COLOR_FONTS})")
                    } else {
                        String::new()
                    };
                    self.warnings.add(format_args!("no font has a glyph for '{character}' (U+{code:04X}) in '{text}'; install one, or choose another with the setting `font`{limit}"));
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
        text: &StyledText,
        font_size: f32,
    ) -> (Vec<Glyph>, f32) {
        let mut glyphs = Vec::new();
        let mut pen = 0.0;
        for run in line.runs() {
            let size = run.font_size();
            let coords: Vec<_> = run
                .normalized_coords()
                .iter()
                .map(|coord| NormalizedCoord::from_bits(coord.to_bits()))
                .collect();
            for cluster in run.visual_clusters().filter(|cluster| cluster.text_range().start < content.end) {
                let Style { emphasis, paragraph_scale, rise, .. } = text.style_at(cluster.text_range().start);
                let rise = rise * paragraph_scale * font_size;
                let face_key = FaceKey { file: run.font().data.id(), index: run.font().index, emphasis };
                let face = self
                    .faces
                    .entry(face_key)
                    .or_insert_with(|| Arc::new(Face::new(run.font(), &run.synthesis(), emphasis)));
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
                        at: Vec2::new(pen + glyph.x, glyph.y - rise),
                        advance: glyph.advance,
                        size,
                        rise,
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

    fn collect(&mut self, layout: &Layout<()>, text: &StyledText, font_size: f32) -> Block {
        let mut size = font_size;
        let mut lines: Vec<Line> = Vec::new();
        let mut bottom = 0.0_f32;
        for line in layout.lines() {
            let Some(content) = text.text.get(line.text_range()).map(str::trim_end) else { continue };
            let start = line.text_range().start;
            let size_above = size;
            size = font_size * text.style_at(start).paragraph_scale;
            let (glyphs, width) = self.glyphs(&line, start..start + content.len(), text, font_size);
            let ink =
                Rect::bounding(glyphs.iter().flat_map(ink_corners).chain([Vec2::ZERO, Vec2::X * width]));
            // Baselines fall on whole pixels. Tall scripts push the lines apart.
            let usual = lines.last().map_or(ASCENT * size, |last| last.baseline + LEADING * size_above);
            let baseline = usual.round().max((bottom - ink.min.y).ceil());
            bottom = baseline + ink.max.y;
            let leans = glyphs.iter().any(|glyph| glyph.face.lean != 0.0);
            let overhang = (-ink.min.x).max(ink.max.x - width) + if leans { OVERHANG * size } else { 0.0 };
            let margin = MARGIN * font_size + overhang;
            lines.push(Line { text: content.to_owned(), glyphs, width, baseline, margin });
        }
        let width = lines.iter().map(|line| line.width + 2.0 * line.margin).fold(1.0, f32::max);
        let last_top = lines.last().map_or(0.0, |last| last.baseline - (ASCENT * size).round());
        let height = (last_top + LINE * size).round().max(bottom.ceil());
        Block { lines, size: Vec2::new(width.ceil(), height), font_size, is_right_to_left: layout.is_rtl() }
    }
}

/// A space in place of a character that XML and PDF cannot hold.
fn printable(character: char) -> char {
    let is_forbidden = character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    if is_forbidden && character != '\n' { ' ' } else { character }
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

    const FREE: Wrapping = Wrapping::Free { max_letters: None };

    fn wording(text: &str) -> Wording {
        Wording { text: text.into(), ..Wording::default() }
    }

    fn typesetter() -> Typesetter {
        Typesetter::new(None, &mut Reader::default()).unwrap()
    }

    #[test]
    fn long_names_wrap_evenly_and_short_ones_not_at_all() {
        let typesetter = &mut typesetter();
        let shapes = typesetter.shapes(wording("left common carotid artery"), 13.0, FREE);
        assert_eq!(
            shapes[1].lines.iter().map(|line| line.text.as_str()).collect::<Vec<_>>(),
            ["left common", "carotid artery"]
        );
        assert_eq!(typesetter.shapes(wording("rib 4"), 13.0, FREE).len(), 1);
        assert_eq!(typesetter.shapes(wording("sternocleidomastoid"), 13.0, FREE).len(), 1);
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

    #[test]
    fn no_line_has_more_letters_than_asked_and_no_word_is_lost() {
        let typesetter = &mut typesetter();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let words: Vec<String> = (0..random.usize(1..30))
                .map(|_| ["i", "W", "n"][random.usize(0..3)].repeat(random.usize(1..14)))
                .collect();
            let limit = random.u32(5..50);
            for block in typesetter.shapes(
                wording(&words.join(" ")),
                13.0,
                Wrapping::Free { max_letters: Some(limit) },
            ) {
                let lines: Vec<&str> = block.lines.iter().map(|line| line.text.as_str()).collect();
                assert!(
                    lines.iter().all(|line| line.len() <= limit as usize || !line.contains(' ')),
                    "{limit}: {lines:?}"
                );
                assert_eq!(lines.join(" "), words.join(" "));
            }
        }
    }
}
