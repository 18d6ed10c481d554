//! The display list: everything flat, from a rendered frame to a finished figure.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use tiny_skia::{Path, PathBuilder, Pixmap, Transform};

use crate::color::Color;
use crate::geometry::Rect;
use crate::text::{Bend, Block, Glyph, Line};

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
    /// Filled by the even-odd rule.
    Shape {
        path: Arc<Path>,
        fill: Option<Color>,
        stroke: Option<Stroke>,
    },
    Text(Text),
}

/// With round caps and joins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stroke {
    pub color: Color,
    pub width: f32,
}

/// How the lines of a text sit in its box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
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
    /// Widens or narrows the letters.
    pub stretch: f32,
    /// Sets it along a curve, in place of `centre`, `angle` and `scale`.
    pub bend: Option<Bend>,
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

    /// Glyphs of one line and one font, with what takes their places into the picture.
    pub fn runs(&self) -> Vec<(&Line, &[Glyph], Transform)> {
        if let Some(bend) = &self.bend {
            let letters = bend.letters(&self.block).into_iter();
            return letters.map(|(glyphs, transform)| (&self.block.lines[0], glyphs, transform)).collect();
        }
        let whole = Transform::from_translate(self.centre.x, self.centre.y)
            .pre_rotate(self.angle.to_degrees())
            .pre_scale(self.scale * self.stretch, self.scale);
        let mut runs = Vec::new();
        for line in &self.block.lines {
            let start = self.block.start(line, self.align) - self.block.size / 2.0;
            let by_font = line.glyphs.chunk_by(|a, b| Arc::ptr_eq(&a.face, &b.face));
            runs.extend(by_font.map(|glyphs| (line, glyphs, whole.pre_translate(start.x, start.y))));
        }
        runs
    }

    pub fn outline(&self) -> Option<Path> {
        let mut path = PathBuilder::new();
        for (_, glyphs, transform) in self.runs() {
            let place = |glyph: &Glyph| {
                glyph.outline.as_deref()?.clone().transform(transform.pre_translate(glyph.at.x, glyph.at.y))
            };
            glyphs.iter().filter_map(place).for_each(|outline| path.push_path(&outline));
        }
        path.finish()
    }
}

/// A path through each list of points.
pub(crate) fn polyline<L: IntoIterator<Item = Vec2>>(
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
        Rect::at(Vec2::ZERO, self.size.as_vec2())
    }

    /// An empty path draws nothing.
    pub fn shape(&mut self, path: Option<Path>, fill: Option<Color>, stroke: Option<Stroke>) {
        self.items.extend(path.map(|path| Item::Shape { path: Arc::new(path), fill, stroke }));
    }

    pub fn text(&mut self, text: Text) {
        self.items.push(Item::Text(text));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Vec2>, color: Color, width: f32) {
        self.shape(polyline([points], false), None, Some(Stroke { color, width }));
    }

    pub fn circle(&mut self, centre: Vec2, radius: f32, fill: Option<Color>, stroke: Option<Stroke>) {
        self.shape(PathBuilder::from_circle(centre.x, centre.y, radius), fill, stroke);
    }

    pub fn rect(&mut self, rect: Rect, fill: Option<Color>, stroke: Option<Stroke>) {
        self.shape(polyline([rect.corners()], true), fill, stroke);
    }
}
