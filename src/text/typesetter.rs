//! Turns strings into blocks of glyphs.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec2;
use parley::{FontFamily, FontFamilyName, Layout, LayoutContext, StyleProperty};
use skrifa::instance::NormalizedCoord;

use super::fonts::Fonts;
use super::{Block, Face, Glyph, Line};
use crate::error::{Result, Warnings};
use crate::import::Reader;

/// The longest text of one label, in characters. What is beyond it is cut, with a warning.
const MOST_CHARACTERS: usize = 500;
/// In font sizes: the height of a line, the step between two, and the room at each end.
const LINE: f32 = 1.23;
const LEADING: f32 = 1.12;
const MARGIN: f32 = 0.12;
/// A name narrower than this many font sizes is never wrapped.
const WRAP_FROM: f32 = 4.5;
/// Two lines are offered only if they are at most this share as wide as one.
const WRAP_GAIN: f32 = 0.8;

type Outlines = HashMap<(u64, u32, u32, u32), Option<Arc<tiny_skia::Path>>>;

pub(crate) struct Typesetter {
    fonts: Fonts,
    context: LayoutContext<()>,
    faces: HashMap<(u64, u32), Arc<Face>>,
    outlines: Outlines,
    /// By text, size and whether wrapping is offered.
    blocks: HashMap<(String, u32, bool), Vec<Arc<Block>>>,
    pub warnings: Warnings,
}

impl Typesetter {
    /// Bounds the memory of a long session in which sizes keep changing.
    const MOST_BLOCKS: usize = 200_000;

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

    /// Whether `--font` names a file, as opposed to a family.
    pub fn is_font_file(name: &str) -> bool {
        Fonts::is_file(name)
    }

    /// The text with only the line breaks that it has itself.
    pub fn block(&mut self, text: &str, size: f32) -> Arc<Block> {
        self.shapes(text, size, false).swap_remove(0)
    }

    /// That block and, with `wrap`, a narrower one on two lines if the text allows it.
    pub fn shapes(&mut self, text: &str, size: f32, wrap: bool) -> Vec<Arc<Block>> {
        let key = (text.to_owned(), size.to_bits(), wrap);
        if let Some(known) = self.blocks.get(&key) {
            return known.clone();
        }
        if self.blocks.len() > Self::MOST_BLOCKS {
            self.blocks.clear();
            self.outlines.clear();
        }
        let text = self.tidy(text);
        let mut layout = self.shape(&text, size);
        let mut shapes = vec![Arc::new(self.collect(&layout, &text, size))];
        let width = layout.width();
        if wrap && layout.len() == 1 && width > WRAP_FROM * size {
            let mut limits = (0..8).map(|step| width * (0.48 + (WRAP_GAIN - 0.48) * step as f32 / 7.0));
            if limits.any(|limit| {
                layout.break_all_lines(Some(limit));
                layout.len() == 2 && layout.width() <= limit
            }) {
                shapes.push(Arc::new(self.collect(&layout, &text, size)));
            }
        }
        self.blocks.insert(key, shapes.clone());
        shapes
    }

    fn tidy(&mut self, text: &str) -> String {
        let printable = |c: char| {
            if c == '\n' || !(c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')) { c } else { ' ' }
        };
        let mut kept: String =
            text.trim().replace("\r\n", "\n").chars().map(printable).take(MOST_CHARACTERS).collect();
        if text.trim().chars().nth(MOST_CHARACTERS).is_some() {
            let start: String = kept.chars().take(30).collect();
            self.warnings
                .add(format_args!("the text '{start}…' is cut at {MOST_CHARACTERS} characters, the limit"));
            kept.push('…');
        }
        kept
    }

    /// Shapes again for as long as a system font turns up for a character that is missing.
    fn shape(&mut self, text: &str, size: f32) -> Layout<()> {
        loop {
            let families: Vec<_> =
                self.fonts.families.iter().map(|name| FontFamilyName::named(name)).collect();
            let mut builder = self.context.ranged_builder(&mut self.fonts.context, text, 1.0, false);
            builder.push_default(StyleProperty::FontSize(size));
            builder.push_default(StyleProperty::FontFamily(FontFamily::List(families.into())));
            if !text.contains(super::bend::is_joined) {
                // A ligature could not be spaced out along a curve.
                builder.push_default(StyleProperty::FontFeatures("\"liga\" 0".into()));
            }
            let mut layout = builder.build(text);
            layout.break_all_lines(None);
            let mut missing: Vec<char> = Vec::new();
            for run in layout.lines().flat_map(|line| line.runs()) {
                let lacking = run.clusters().filter(|cluster| cluster.glyphs().any(|glyph| glyph.id == 0));
                missing.extend(
                    lacking
                        .filter_map(|cluster| text[cluster.text_range()].chars().next())
                        .filter(|c| !c.is_whitespace()),
                );
            }
            if !missing.iter().any(|&character| self.fonts.seek(character)) {
                if let Some(&character) = missing.first() {
                    let code = u32::from(character);
                    self.warnings.add(format_args!("no font has a glyph for '{character}' (U+{code:04X}) in '{text}'; install one, or use --font"));
                }
                return layout;
            }
        }
    }

    fn collect(&mut self, layout: &Layout<()>, text: &str, size: f32) -> Block {
        let mut lines: Vec<Line> = Vec::new();
        let mut bottom = 0.0_f32;
        for line in layout.lines().filter(|line| text.get(line.text_range()).is_some()) {
            let start = line.text_range().start;
            let content = text[line.text_range()].trim_end();
            let (mut glyphs, mut pen) = (Vec::new(), 0.0);
            for run in line.runs() {
                let key = (run.font().data.id(), run.font().index);
                let face = self.faces.entry(key).or_insert_with(|| Arc::new(Face::new(run.font())));
                let coords: Vec<_> = run
                    .normalized_coords()
                    .iter()
                    .map(|coord| NormalizedCoord::from_bits(coord.to_bits()))
                    .collect();
                for cluster in
                    run.visual_clusters().filter(|cluster| cluster.text_range().start < start + content.len())
                {
                    let range = cluster.text_range().start - start
                        ..(cluster.text_range().end - start).min(content.len());
                    for glyph in cluster.glyphs() {
                        let outline = self.outlines.entry((key.0, key.1, glyph.id, size.to_bits()));
                        let outline = outline
                            .or_insert_with(|| face.outline(glyph.id, size, &coords).map(Arc::new))
                            .clone();
                        let (at, advance) = (Vec2::new(pen + glyph.x, glyph.y), glyph.advance);
                        glyphs.push(Glyph {
                            face: face.clone(),
                            id: glyph.id,
                            at,
                            advance,
                            text: range.clone(),
                            outline,
                        });
                        pen += advance;
                    }
                }
            }
            cover_ligatures(&mut glyphs, content.len());
            let ink = crate::geometry::Rect::bounding(
                glyphs.iter().flat_map(ink_corners).chain([Vec2::ZERO, Vec2::X * pen]),
            );
            // Baselines fall on whole pixels. Tall scripts push the lines apart.
            let usual = lines.last().map_or(0.94 * size, |last| last.baseline + LEADING * size);
            let baseline = usual.round().max((bottom - ink.min.y).ceil());
            bottom = baseline + ink.max.y;
            let margin = MARGIN * size + (-ink.min.x).max(ink.max.x - pen);
            lines.push(Line { text: content.to_owned(), glyphs, width: pen, baseline, margin });
        }
        let width = lines.iter().map(|line| line.width + 2.0 * line.margin).fold(1.0, f32::max);
        let height =
            lines.last().map_or(LINE * size, |last| last.baseline - (0.94 * size).round() + LINE * size);
        Block {
            lines,
            size: Vec2::new(width.ceil(), height.round().max(bottom.ceil())),
            font_size: size,
            is_right_to_left: layout.is_rtl(),
        }
    }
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
    use crate::scene::{Align, Text};

    fn typesetter() -> Typesetter {
        Typesetter::new(None, &mut Reader::default()).unwrap()
    }

    #[test]
    fn the_box_holds_all_the_ink() {
        let typesetter = &mut typesetter();
        for text in ["left kidney", "jÅƒ", "Ẫ̈g̣̣ tall", "two\nlines", "שלום עולם", "الكلية اليسرى", "office"]
        {
            for size in [7.0, 13.0, 40.5] {
                for block in typesetter.shapes(text, size, true) {
                    for align in [Align::Left, Align::Centre, Align::Right] {
                        let placed = Text {
                            align,
                            ..Text::plain(block.clone(), block.size / 2.0, crate::color::Color::INK)
                        };
                        let ink = placed.outline().unwrap().bounds();
                        assert!(ink.left() >= 0.0 && ink.top() >= -0.01, "{text} {size}");
                        assert!(
                            ink.right() <= block.size.x && ink.bottom() <= block.size.y + 0.01,
                            "{text} {size}"
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn long_names_wrap_evenly_and_short_ones_not_at_all() {
        let typesetter = &mut typesetter();
        let shapes = typesetter.shapes("left common carotid artery", 13.0, true);
        assert_eq!(
            shapes[1].lines.iter().map(|line| line.text.as_str()).collect::<Vec<_>>(),
            ["left common", "carotid artery"]
        );
        assert_eq!(typesetter.shapes("rib 4", 13.0, true).len(), 1);
        assert_eq!(typesetter.shapes("sternocleidomastoid", 13.0, true).len(), 1);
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
        assert!(warnings[0].contains("U+50000") && warnings[1].contains("cut at 500"), "{warnings:?}");
    }
}
