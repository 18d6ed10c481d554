//! Draws a display list on a page of a PDF.

use std::sync::Arc;

use glam::Vec2;
use krilla::geom::{PathBuilder, Point, Size, Transform};
use krilla::image::Image;
use krilla::num::NormalizedF32;
use krilla::paint::{Fill, FillRule, LineCap, LineJoin};
use krilla::surface::Surface;
use krilla::tagging::{ContentTag, SpanTag};
use krilla::text::{Font, GlyphId, KrillaGlyph, Tag};
use mixlabel_core::geometry::Rect;
use tiny_skia::{PathSegment, Pixmap};

use crate::color::Color;
use crate::export::jpeg::Compression;
use crate::picture::{GlyphRun, Item, Picture, Stroke, Text, path_through, straight_rgba};
use crate::text::{Bend, Face, Glyph};

/// The fonts that have been loaded, so that each is embedded once. `None` if one cannot be.
#[derive(Default)]
pub(super) struct Fonts(Vec<(Arc<Face>, Option<Font>)>);

impl Fonts {
    fn of(&mut self, face: &Arc<Face>) -> Option<Font> {
        if let Some((_, font)) = self.0.iter().find(|(known, _)| known.is_same_font(face)) {
            return font.clone();
        }
        let font = load(face);
        self.0.push((face.clone(), font.clone()));
        font
    }
}

fn load(face: &Face) -> Option<Font> {
    let variations: Vec<_> = face.variations.iter().map(|(tag, value)| (Tag::new(tag), *value)).collect();
    Font::new_variable(face.data.data.as_ref().to_vec().into(), face.data.index, &variations)
}

fn paint(color: Color) -> krilla::paint::Paint {
    let [red, green, blue, _] = color.0;
    krilla::color::rgb::Color::new(red, green, blue).into()
}

fn opacity(color: Color) -> NormalizedF32 {
    NormalizedF32::new(color.unit().w).unwrap_or(NormalizedF32::ONE)
}

fn set_style(surface: &mut Surface, fill: Option<Color>, rule: FillRule, stroke: Option<Stroke>) {
    surface.set_fill(fill.map(|color| Fill { paint: paint(color), opacity: opacity(color), rule }));
    surface.set_stroke(stroke.map(|Stroke { color, width }| krilla::paint::Stroke {
        paint: paint(color),
        opacity: opacity(color),
        width,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        ..Default::default()
    }));
}

fn converted(path: &tiny_skia::Path) -> Option<krilla::geom::Path> {
    let mut builder = PathBuilder::new();
    for segment in path.segments() {
        match segment {
            PathSegment::MoveTo(to) => builder.move_to(to.x, to.y),
            PathSegment::LineTo(to) => builder.line_to(to.x, to.y),
            PathSegment::QuadTo(a, to) => builder.quad_to(a.x, a.y, to.x, to.y),
            PathSegment::CubicTo(a, b, to) => builder.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y),
            PathSegment::Close => builder.close(),
        }
    }
    builder.finish()
}

fn draw_path(surface: &mut Surface, path: &tiny_skia::Path) {
    if let Some(path) = converted(path) {
        surface.draw_path(&path);
    }
}

/// Glyphs as PDF wants them: measured in font sizes, each from where the one before left the pen.
fn in_font_sizes(glyphs: &[Glyph], size: f32) -> Vec<KrillaGlyph> {
    let mut pen = 0.0;
    let mut placed = Vec::new();
    for glyph in glyphs {
        let offset = (glyph.at - Vec2::X * pen) / size;
        pen += glyph.advance;
        let id = GlyphId::new(glyph.id);
        placed.push(KrillaGlyph::new(
            id,
            glyph.advance / size,
            offset.x,
            -offset.y,
            0.0,
            glyph.text.clone(),
            None,
        ));
    }
    placed
}

fn draw_text(surface: &mut Surface, text: &Text, fonts: &mut Fonts) -> Result<(), String> {
    // The halo is a path, so that copying the text does not give it twice.
    for (path, stroke) in text.strokes() {
        set_style(surface, None, FillRule::NonZero, Some(stroke));
        draw_path(surface, &path);
    }
    set_style(surface, Some(text.color), FillRule::NonZero, None);
    match &text.bend {
        Some(bend) => draw_curved(surface, text, bend, fonts),
        None => draw_glyphs(surface, text, fonts),
    }
}

/// Readers take letters that are turned and spaced apart for single words, so no search would find the name. So the
/// letters are paths, and the name lies over them as one line of clear text.
fn draw_curved(surface: &mut Surface, text: &Text, bend: &Bend, fonts: &mut Fonts) -> Result<(), String> {
    let Some(outline) = text.outline() else { return Ok(()) };
    draw_path(surface, &outline);
    let line = &bend.baseline;
    let chord = line.at(line.length()) - line.at(0.0);
    let straight = Text {
        angle: chord.to_angle(),
        stretch: (chord.length() / text.block.size.x).max(1.0),
        ..Text::plain(text.block.clone(), line.at(line.length() / 2.0), text.color)
    };
    set_style(surface, Some(text.color.with_alpha(0.0)), FillRule::NonZero, None);
    let name = text.block.lines[0].text.as_str();
    surface.start_tagged(ContentTag::Span(SpanTag::empty().with_actual_text(Some(name))));
    let drawn = draw_glyphs(surface, &straight, fonts);
    surface.end_tagged();
    drawn
}

fn draw_glyphs(surface: &mut Surface, text: &Text, fonts: &mut Fonts) -> Result<(), String> {
    for GlyphRun { line, glyphs, transform } in text.runs() {
        let face = &glyphs[0].face;
        let size = glyphs[0].size;
        let font = fonts.of(face).ok_or_else(|| format!("the font '{}' cannot be embedded", face.family))?;
        let placed = in_font_sizes(glyphs, size);
        let tiny_skia::Transform { sx, ky, kx, sy, tx, ty } = transform;
        surface.push_transform(&Transform::from_row(sx, ky, kx, sy, tx, ty));
        surface.draw_glyphs(Point::from_xy(0.0, 0.0), &placed, font, &line.text, size, false);
        surface.pop();
    }

    Ok(())
}

fn draw_image(
    surface: &mut Surface,
    pixels: &Pixmap,
    mut rect: Rect,
    compression: Option<Compression>,
) -> Result<(), String> {
    let image = if let Some(compression) = compression {
        let Some(jpeg) = compression.apply(pixels, rect)? else { return Ok(()) };
        rect = jpeg.rect;
        Image::from_jpeg(jpeg.bytes.into(), false)?
    } else {
        Image::from_rgba8(straight_rgba(pixels), pixels.width(), pixels.height())
    };
    let Some(size) = Size::from_wh(rect.size().x, rect.size().y) else { return Ok(()) };
    surface.push_transform(&Transform::from_translate(rect.min.x, rect.min.y));
    surface.draw_image(image, size);
    surface.pop();
    Ok(())
}

/// `stretch` is the points in one of the picture's pixels.
pub(super) fn draw(
    mut surface: Surface,
    picture: &Picture,
    stretch: Vec2,
    fonts: &mut Fonts,
    compression: &dyn Fn(Rect) -> Option<Compression>,
) -> Result<(), String> {
    surface.push_transform(&Transform::from_scale(stretch.x, stretch.y));

    for item in &picture.items {
        match item {
            Item::Image { pixels, rect } => draw_image(&mut surface, pixels, *rect, compression(*rect))?,
            Item::Shape { path, fill, rule, stroke } => {
                let rule =
                    if *rule == tiny_skia::FillRule::Winding { FillRule::NonZero } else { FillRule::EvenOdd };
                set_style(&mut surface, *fill, rule, *stroke);
                draw_path(&mut surface, path);
            }
            Item::Text(text) => draw_text(&mut surface, text, fonts)?,
            Item::BeginClip(window) => {
                let outline = path_through([window.corners()], true).as_ref().and_then(converted);
                surface.push_clip_path(&outline.ok_or("the window has no size")?, &FillRule::NonZero);
            }
            Item::EndClip => surface.pop(),
            Item::BeginPart { .. } | Item::EndPart => {}
        }
    }
    surface.pop();
    surface.finish();
    Ok(())
}
