//! Draws a display list into pixels.

use glam::{UVec2, Vec2};
use mixlabel_core::geometry::Rect;
use tiny_skia::{
    BlendMode, FillRule, FilterQuality, LineCap, LineJoin, Paint, Path, Pixmap, PixmapPaint, Transform,
};

use super::{Item, Picture, Stroke, path_through};
use crate::color::Color;

const SAME_SCALE: f32 = 1e-5;

fn paint(Color([red, green, blue, alpha]): Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}

fn outline(canvas: &mut Pixmap, path: &Path, stroke: Stroke, transform: Transform) {
    let style = tiny_skia::Stroke {
        width: stroke.width,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        ..Default::default()
    };
    // Stroking by hand avoids the hairline shortcut, which draws thin slanted lines too faint.
    let (scale, _) = transform.get_scale();
    if let Some(edge) = path.stroke(&style, scale.max(1.0)) {
        canvas.fill_path(&edge, &paint(stroke.color), FillRule::Winding, transform, None);
    }
}

/// Stretched to `size`. `None` if that has no area.
pub(crate) fn rasterize_to(picture: &Picture, size: UVec2) -> Option<Pixmap> {
    let scale = size.as_vec2() / picture.size.as_vec2();
    draw(&picture.items, size, Transform::from_scale(scale.x, scale.y))
}

#[cfg(feature = "viewer")]
pub(crate) fn rasterize_area(items: &[Item], area: Rect, scale: f32) -> Option<Pixmap> {
    let base = Transform::from_scale(scale, scale).pre_translate(-area.min.x, -area.min.y);
    draw(items, (area.size() * scale).round().as_uvec2(), base)
}

/// Lays a picture over one of the same size. Most of its pixels are clear or opaque, and need no arithmetic.
fn lay_over(canvas: &mut Pixmap, pixels: &Pixmap) {
    const BLOCK: usize = 16;
    let blocks = canvas.data_mut().as_chunks_mut::<4>().0.chunks_mut(BLOCK);
    for (unders, overs) in blocks.zip(pixels.data().as_chunks::<4>().0.chunks(BLOCK)) {
        let words = overs.iter().map(|&pixel| u32::from_le_bytes(pixel));
        if words.clone().fold(0, |any, word| any | word) == 0 {
            continue;
        }
        if words.fold(u32::MAX, |all, word| all & word).to_le_bytes()[3] == u8::MAX {
            unders.copy_from_slice(overs);
            continue;
        }
        for (under, over) in unders.iter_mut().zip(overs) {
            let through = u32::from(u8::MAX - over[3]);
            for (under, over) in under.iter_mut().zip(over) {
                *under = over.saturating_add(((u32::from(*under) * through + 127) / 255) as u8);
            }
        }
    }
}

fn draw_image(canvas: &mut Pixmap, pixels: &Pixmap, rect: Rect, base: Transform) {
    let stretch = rect.size() / Vec2::new(pixels.width() as f32, pixels.height() as f32);
    let mut transform = base.pre_translate(rect.min.x, rect.min.y).pre_scale(stretch.x, stretch.y);
    // A picture that was rendered for this size must not be blurred by a rounding error.
    if Vec2::new(transform.sx, transform.sy).abs_diff_eq(Vec2::ONE, SAME_SCALE) {
        transform = Transform::from_translate(transform.tx, transform.ty);
    }
    if transform.is_identity() && pixels.width() == canvas.width() && pixels.height() == canvas.height() {
        return lay_over(canvas, pixels);
    }
    let quality = if transform.has_scale() { FilterQuality::Bilinear } else { FilterQuality::Nearest };
    canvas.draw_pixmap(
        0,
        0,
        pixels.as_ref(),
        &PixmapPaint { quality, ..PixmapPaint::default() },
        transform,
        None,
    );
}

/// Clears all of a layer but `window`.
fn clear_outside(layer: &mut Pixmap, window: Rect, base: Transform) -> Option<()> {
    let inside = path_through([window.corners()], true)?.transform(base)?;
    let mut outside = tiny_skia::PathBuilder::new();
    outside.push_rect(tiny_skia::Rect::from_xywh(0.0, 0.0, layer.width() as f32, layer.height() as f32)?);
    outside.push_path(&inside);
    let eraser = Paint { blend_mode: BlendMode::DestinationOut, ..paint(Color::WHITE) };
    layer.fill_path(&outside.finish()?, &eraser, FillRule::EvenOdd, Transform::identity(), None);
    Some(())
}

fn draw(items: &[Item], size: UVec2, base: Transform) -> Option<Pixmap> {
    let mut canvas = Pixmap::new(size.x, size.y)?;
    // While a clip lasts, its items go on a layer of their own.
    let mut clipped = None;
    for item in items {
        match item {
            Item::BeginClip(window) => {
                clipped = Some((*window, std::mem::replace(&mut canvas, Pixmap::new(size.x, size.y)?)));
            }
            Item::EndClip => {
                let Some((window, under)) = clipped.take() else { continue };
                let mut layer = std::mem::replace(&mut canvas, under);
                if clear_outside(&mut layer, window, base).is_some() {
                    lay_over(&mut canvas, &layer);
                }
            }
            Item::BeginPart { .. } | Item::EndPart => {}
            Item::Image { pixels, rect } => draw_image(&mut canvas, pixels, *rect, base),
            Item::Shape { path, fill, rule, stroke } => {
                if let Some(color) = fill {
                    canvas.fill_path(path, &paint(*color), *rule, base, None);
                }
                if let Some(stroke) = stroke {
                    outline(&mut canvas, path, *stroke, base);
                }
            }
            Item::Text(text) => {
                let Some(path) = text.outline() else { continue };
                for (stroked, stroke) in text.strokes() {
                    outline(&mut canvas, &stroked, stroke, base);
                }
                canvas.fill_path(&path, &paint(text.color), FillRule::Winding, base, None);
            }
        }
    }
    Some(canvas)
}

/// RGBA bytes with straight alpha.
pub(crate) fn straight_rgba(pixels: &Pixmap) -> Vec<u8> {
    let mut bytes = pixels.data().to_vec();
    // Without a branch, so that it vectorises.
    if pixels.pixels().iter().fold(u8::MAX, |all, pixel| all & pixel.alpha()) == u8::MAX {
        return bytes;
    }
    let (quads, _) = bytes.as_chunks_mut();
    for (quad, pixel) in quads.iter_mut().zip(pixels.pixels()) {
        // Clear and opaque pixels are the same either way.
        if (1..u8::MAX).contains(&pixel.alpha()) {
            let color = pixel.demultiply();
            *quad = [color.red(), color.green(), color.blue(), color.alpha()];
        }
    }
    bytes
}
