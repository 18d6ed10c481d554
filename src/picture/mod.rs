//! The display list: everything flat, from a rendered frame to a finished figure.

mod flatten;
mod raster;

use std::sync::Arc;

use glam::{UVec2, Vec2};
use mixlabel_core::geometry::Rect;
use tiny_skia::{FillRule, Path, PathBuilder, Pixmap, Transform};

pub(crate) use self::flatten::flatten_path;
#[cfg(feature = "viewer")]
pub(crate) use self::raster::rasterize_area;
pub(crate) use self::raster::{rasterize_to, straight_rgba};
use crate::color::Color;
use crate::text::{Align, Bend, Block, Glyph, Line};

/// In font sizes.
const THICKENING: f32 = 0.04;

/// Drawn in order, in output pixels.
#[derive(Clone, Debug, Default)]
pub(crate) struct Picture {
    pub size: UVec2,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// Stretched over `rect`.
    Image {
        pixels: Arc<Pixmap>,
        rect: Rect,
    },
    Shape {
        path: Arc<Path>,
        fill: Option<Color>,
        rule: FillRule,
        stroke: Option<Stroke>,
    },
    Text(Text),
    /// What follows shows only in this box, up to the next [`Item::EndClip`]. Clips do not nest.
    BeginClip(Rect),
    EndClip,
    /// What follows is one part of the subject, up to the next [`Item::EndPart`]. An editor shows it as a group.
    BeginPart {
        id: u32,
        name: String,
    },
    EndPart,
}

impl Item {
    /// For a picture within a picture. Its clips and its parts are left out, since neither may nest or repeat.
    pub fn moved(self, by: Vec2) -> Option<Self> {
        match self {
            Self::Image { pixels, rect } => Some(Self::Image { pixels, rect: rect.moved(by) }),
            Self::Shape { path, fill, rule, stroke } => {
                let path = Arc::unwrap_or_clone(path).transform(Transform::from_translate(by.x, by.y))?;
                Some(Self::Shape { path: Arc::new(path), fill, rule, stroke })
            }
            Self::Text(text) => Some(Self::Text(Text { centre: text.centre + by, ..text })),
            Self::BeginClip(_) | Self::EndClip | Self::BeginPart { .. } | Self::EndPart => None,
        }
    }
}

/// With round caps and joins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stroke {
    pub color: Color,
    pub width: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub block: Arc<Block>,
    /// The middle of its box.
    pub centre: Vec2,
    /// Clockwise about the middle, in radians.
    pub angle: f32,
    pub scale: f32,
    pub align: Align,
    pub color: Color,
    pub halo: Option<Stroke>,
    /// Widens or narrows the letters. Under 0 it mirrors them.
    pub stretch: f32,
    /// Sets it along a curve, in place of `centre`, `angle` and `scale`.
    pub bend: Option<Bend>,
}

/// Glyphs of one line, one font and one size.
pub(crate) struct GlyphRun<'a> {
    pub line: &'a Line,
    pub glyphs: &'a [Glyph],
    /// From the glyphs' places to the picture.
    pub transform: Transform,
}

impl Text {
    pub fn plain(block: Arc<Block>, centre: Vec2, color: Color) -> Self {
        Self {
            block,
            centre,
            angle: 0.0,
            scale: 1.0,
            align: Align::Centre,
            color,
            halo: None,
            stretch: 1.0,
            bend: None,
        }
    }

    /// The glyphs that are to be bold though their font has no bold, and the stroke that makes them so.
    pub fn thickening(&self) -> Option<(Path, Stroke)> {
        let path = self.outline_of(|glyph| glyph.face.is_thickened)?;
        Some((path, Stroke { color: self.color, width: THICKENING * self.block.font_size * self.scale }))
    }

    /// What is stroked before the glyphs are filled: the halo, and then the thickening.
    pub fn strokes(&self) -> impl Iterator<Item = (Path, Stroke)> {
        self.halo.and_then(|halo| Some((self.outline()?, halo))).into_iter().chain(self.thickening())
    }

    pub fn runs(&self) -> Vec<GlyphRun<'_>> {
        let mut runs = self.upright_runs();
        for run in &mut runs {
            run.transform = run.transform.pre_concat(Transform::from_skew(-run.glyphs[0].face.lean, 0.0));
        }
        runs
    }

    fn upright_runs(&self) -> Vec<GlyphRun<'_>> {
        if let Some(bend) = &self.bend {
            let letters = bend.letters(&self.block).into_iter();
            let line = &self.block.lines[0];
            return letters.map(|(glyphs, transform)| GlyphRun { line, glyphs, transform }).collect();
        }
        let whole = Transform::from_translate(self.centre.x, self.centre.y)
            .pre_rotate(self.angle.to_degrees())
            .pre_scale(self.scale * self.stretch, self.scale);
        let mut runs = Vec::new();
        for line in &self.block.lines {
            let start = self.block.start(line, self.align) - self.block.size / 2.0;
            let by_font = line.glyphs.chunk_by(|a, b| Arc::ptr_eq(&a.face, &b.face) && a.size == b.size);
            let transform = whole.pre_translate(start.x, start.y);
            runs.extend(by_font.map(|glyphs| GlyphRun { line, glyphs, transform }));
        }
        runs
    }

    pub fn outline(&self) -> Option<Path> {
        self.outline_of(|_| true)
    }

    fn outline_of(&self, is_wanted: fn(&Glyph) -> bool) -> Option<Path> {
        if !self.block.glyphs().any(is_wanted) {
            return None;
        }
        let mut path = PathBuilder::new();
        for run in self.runs() {
            for glyph in run.glyphs.iter().filter(|glyph| is_wanted(glyph)) {
                let Some(outline) = glyph.outline.as_deref() else { continue };
                if let Some(placed) =
                    outline.clone().transform(run.transform.pre_translate(glyph.at.x, glyph.at.y))
                {
                    path.push_path(&placed);
                }
            }
        }
        path.finish()
    }
}

/// A path through each list of points.
pub(crate) fn path_through<L: IntoIterator<Item = Vec2>>(
    lines: impl IntoIterator<Item = L>,
    closed: bool,
) -> Option<Path> {
    let mut path = PathBuilder::new();
    for line in lines {
        let mut points = line.into_iter();
        let Some(first) = points.next() else { continue };
        path.move_to(first.x, first.y);
        points.for_each(|point| path.line_to(point.x, point.y));
        if closed {
            path.close();
        }
    }
    path.finish()
}

impl Picture {
    pub fn new(size: UVec2) -> Self {
        Self { size, items: Vec::new() }
    }

    pub fn frame(&self) -> Rect {
        Rect::of_size(self.size)
    }

    /// Filled by the even-odd rule. An empty path draws nothing.
    pub fn shape(&mut self, path: Option<Path>, fill: Option<Color>, stroke: Option<Stroke>) {
        self.shape_by_rule(path, fill, FillRule::EvenOdd, stroke);
    }

    pub fn shape_by_rule(
        &mut self,
        path: Option<Path>,
        fill: Option<Color>,
        rule: FillRule,
        stroke: Option<Stroke>,
    ) {
        self.items.extend(path.map(|path| Item::Shape { path: Arc::new(path), fill, rule, stroke }));
    }

    pub fn text(&mut self, text: Text) {
        self.items.push(Item::Text(text));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Vec2>, color: Color, width: f32) {
        self.shape(path_through([points], false), None, Some(Stroke { color, width }));
    }

    pub fn circle(&mut self, centre: Vec2, radius: f32, fill: Option<Color>, stroke: Option<Stroke>) {
        self.shape(PathBuilder::from_circle(centre.x, centre.y, radius), fill, stroke);
    }

    pub fn rect(&mut self, rect: Rect, fill: Option<Color>, stroke: Option<Stroke>) {
        self.shape(path_through([rect.corners()], true), fill, stroke);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::Reader;
    use crate::text::{Emphasis, Typesetter, Wording, Wrapping};

    #[test]
    fn the_box_of_a_text_holds_all_its_ink() {
        let typesetter = &mut Typesetter::new(None, &mut Reader::default()).unwrap();
        for text in ["left kidney", "jÅƒ", "Ẫ̈g̣̣ tall", "two\nlines", "שלום עולם", "الكلية اليسرى", "office"]
        {
            for size in [7.0, 13.0, 40.5] {
                let styles = [Emphasis::default(), Emphasis { is_bold: true, is_italic: true }];
                for block in styles
                    .map(|emphasis| {
                        typesetter.shapes(
                            Wording { text: text.into(), note: text.into(), emphasis },
                            size,
                            Wrapping::InTwo,
                        )
                    })
                    .concat()
                {
                    for align in [Align::Left, Align::Centre, Align::Right] {
                        let placed =
                            Text { align, ..Text::plain(block.clone(), block.size / 2.0, Color::INK) };
                        let ink = placed.outline().unwrap().bounds();
                        assert!(ink.left() >= 0.0, "{text} {size}");
                        assert!(ink.top() >= -0.01, "{text} {size}");
                        assert!(ink.right() <= block.size.x, "{text} {size}");
                        assert!(ink.bottom() <= block.size.y + 0.01, "{text} {size}");
                    }
                }
            }
        }
    }
}
