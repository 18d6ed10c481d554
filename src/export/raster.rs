//! Pixels and PNG.

use tiny_skia::{FillRule, FilterQuality, LineCap, LineJoin, Paint, Path, Pixmap, PixmapPaint, Transform};

use crate::color::Color;
use crate::geometry::Rect;
use crate::ids::IdImage;
use crate::scene::{Item, Picture, Stroke};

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
    if let Some(edge) = path.stroke(&style, transform.get_scale().0.max(1.0)) {
        canvas.fill_path(&edge, &paint(stroke.color), FillRule::Winding, transform, None);
    }
}

/// `None` if the picture has no area.
pub(crate) fn rasterize(picture: &Picture, scale: f32) -> Option<Pixmap> {
    rasterize_area(&picture.items, picture.frame(), scale)
}

pub(crate) fn rasterize_area(items: &[Item], area: Rect, scale: f32) -> Option<Pixmap> {
    let size = (area.size() * scale).round();
    let mut canvas = Pixmap::new(size.x as u32, size.y as u32)?;
    let base = Transform::from_scale(scale, scale).pre_translate(-area.min.x, -area.min.y);
    for item in items {
        match item {
            Item::Image { pixels, rect } => {
                let stretch = rect.size() / glam::Vec2::new(pixels.width() as f32, pixels.height() as f32);
                let transform = base.pre_translate(rect.min.x, rect.min.y).pre_scale(stretch.x, stretch.y);
                let quality =
                    if transform.has_scale() { FilterQuality::Bilinear } else { FilterQuality::Nearest };
                canvas.draw_pixmap(
                    0,
                    0,
                    Pixmap::as_ref(pixels),
                    &PixmapPaint { quality, ..PixmapPaint::default() },
                    transform,
                    None,
                );
            }
            Item::Shape { path, fill, stroke } => {
                if let Some(color) = fill {
                    canvas.fill_path(path, &paint(*color), FillRule::EvenOdd, base, None);
                }
                if let Some(stroke) = stroke {
                    outline(&mut canvas, path, *stroke, base);
                }
            }
            Item::Text(text) => {
                let Some(path) = text.outline() else { continue };
                text.halo.iter().for_each(|&halo| outline(&mut canvas, &path, halo, base));
                canvas.fill_path(&path, &paint(text.color), FillRule::Winding, base, None);
            }
        }
    }
    Some(canvas)
}

/// RGBA bytes with straight alpha.
pub(super) fn straight(pixels: &Pixmap) -> Vec<u8> {
    let mut bytes = pixels.data().to_vec();
    for (bytes, pixel) in bytes
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(pixels.pixels())
        .filter(|(_, pixel)| (1..255).contains(&pixel.alpha()))
    {
        let color = pixel.demultiply();
        *bytes = [color.red(), color.green(), color.blue(), color.alpha()];
    }
    bytes
}

fn encode(
    size: (u32, u32),
    color: png::ColorType,
    depth: png::BitDepth,
    data: &[u8],
) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    let mut writer = encoder.write_header().map_err(|error| error.to_string())?;
    writer.write_image_data(data).and_then(|()| writer.finish()).map_err(|error| error.to_string())?;
    Ok(bytes)
}

pub(crate) fn png(pixels: &Pixmap) -> Result<Vec<u8>, String> {
    encode((pixels.width(), pixels.height()), png::ColorType::Rgba, png::BitDepth::Eight, &straight(pixels))
}

pub(super) fn ids_png(ids: &IdImage) -> Result<Vec<u8>, String> {
    let data: Vec<u8> = ids.front().flat_map(u16::to_be_bytes).collect();
    encode(ids.size.into(), png::ColorType::Grayscale, png::BitDepth::Sixteen, &data)
}
