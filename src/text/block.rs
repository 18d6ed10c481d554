//! Text that has been shaped into glyphs.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec2;
use tiny_skia::Path;

use super::Face;

/// How the lines of a text sit in its box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Emphasis {
    pub is_bold: bool,
    pub is_italic: bool,
}

/// Shaped text in a box that holds all of its ink. Pixels from the box's top left corner.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub lines: Vec<Line>,
    pub size: Vec2,
    pub font_size: f32,
    pub is_right_to_left: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub text: String,
    /// From left to right.
    pub glyphs: Vec<Glyph>,
    pub width: f32,
    pub baseline: f32,
    /// Room at each end, for the halo and for ink that overhangs.
    pub margin: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Glyph {
    pub face: Arc<Face>,
    pub id: u32,
    /// From the left end of the baseline.
    pub at: Vec2,
    pub advance: f32,
    /// The font size, and how far a subscript or a superscript lies above the baseline. `at` includes that.
    pub size: f32,
    pub rise: f32,
    /// The part of the line's text that it stands for.
    pub text: Range<usize>,
    /// About its origin. A space has none.
    pub outline: Option<Arc<Path>>,
}

/// A piece of a line in one style.
pub(crate) struct Stretch<'a> {
    pub text: &'a str,
    /// One of its glyphs, which tells the style.
    pub sample: &'a Glyph,
    /// From the left end of the baseline.
    pub across: Range<f32>,
}

impl Line {
    /// In reading order.
    pub fn stretches(&self) -> Vec<Stretch<'_>> {
        let mut glyphs: Vec<&Glyph> = self.glyphs.iter().collect();
        glyphs.sort_by_key(|glyph| glyph.text.start);
        let runs =
            glyphs.chunk_by(|a, b| (a.size, a.rise, a.face.emphasis) == (b.size, b.rise, b.face.emphasis));
        let stretches = runs.map(|run| {
            let left = run.iter().map(|glyph| glyph.at.x).fold(f32::MAX, f32::min);
            Stretch {
                text: self.text.get(run[0].text.start..run[run.len() - 1].text.end).unwrap_or_default(),
                sample: run[0],
                across: left..left + run.iter().map(|glyph| glyph.advance).sum::<f32>(),
            }
        });
        stretches.collect()
    }
}

impl Block {
    /// The left end of a line's baseline.
    pub fn start(&self, line: &Line, align: Align) -> Vec2 {
        let x = match align {
            Align::Left => line.margin,
            Align::Centre => (self.size.x - line.width) / 2.0,
            Align::Right => self.size.x - line.margin - line.width,
        };
        Vec2::new(x, line.baseline)
    }

    pub fn glyphs(&self) -> impl Iterator<Item = &Glyph> {
        self.lines.iter().flat_map(|line| &line.glyphs)
    }

    /// Only scripts whose letters join are set with ligatures.
    pub fn has_ligatures(&self) -> bool {
        self.lines.iter().any(|line| line.text.contains(super::bend::is_joined))
    }

    /// The fonts that it uses, each once.
    pub fn families(&self) -> Vec<&str> {
        let mut families = Vec::new();
        for glyph in self.glyphs() {
            if !families.contains(&glyph.face.family.as_str()) {
                families.push(glyph.face.family.as_str());
            }
        }
        families
    }
}
