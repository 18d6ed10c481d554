//! SVG, with one editable text element for each label.

use base64::Engine;
use glam::Vec2;
use tiny_skia::{Path, PathSegment};

use super::formats::Rendition;
use crate::color::Color;
use crate::picture::{Item, Stroke, Text, path_through};
use crate::text::{Align, Bend, Line};

/// Two decimals at most. Adding zero turns -0 into 0.
fn number(value: f32) -> f32 {
    (value * 100.0).round() / 100.0 + 0.0
}

fn escaped(text: &str) -> String {
    let plain = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    plain.replace(char::is_control, " ")
}

fn painted(property: &str, color: Color) -> String {
    let opacity = if color.is_opaque() {
        String::new()
    } else {
        format!(" {property}-opacity=\"{}\"", number(color.unit().w))
    };
    format!(" {property}=\"{}\"{opacity}", color.hex())
}

fn stroked(stroke: Option<Stroke>) -> String {
    stroke
        .map(|stroke| {
            format!("{} stroke-width=\"{}\"", painted("stroke", stroke.color), number(stroke.width))
        })
        .unwrap_or_default()
}

fn path_data(path: &Path) -> String {
    let step = |command: &str, points: &[tiny_skia::Point]| {
        let pairs: Vec<String> =
            points.iter().map(|point| format!("{} {}", number(point.x), number(point.y))).collect();
        format!("{command}{}", pairs.join(" "))
    };
    let segment = |segment| match segment {
        PathSegment::MoveTo(to) => step("M", &[to]),
        PathSegment::LineTo(to) => step("L", &[to]),
        PathSegment::QuadTo(control, to) => step("Q", &[control, to]),
        PathSegment::CubicTo(first, second, to) => step("C", &[first, second, to]),
        PathSegment::Close => step("Z", &[]),
    };
    path.segments().map(segment).collect()
}

/// The path runs on past both ends, since letters that a wider font pushes off it would vanish.
fn bent_element(bend: &Bend, text: &str, style: &str, id: usize) -> String {
    let line = &bend.baseline;
    let length = line.length();
    let points = [line.at(-length / 2.0)]
        .into_iter()
        .chain(line.points.iter().copied())
        .chain([line.at(1.5 * length)]);
    let data = path_through([points], false).map(|path| path_data(&path)).unwrap_or_default();
    format!(
        "<defs><path id=\"curve-{id}\" d=\"{data}\"/></defs><text{style} letter-spacing=\"{}\">\
         <textPath xlink:href=\"#curve-{id}\" startOffset=\"50%\">{text}</textPath></text>",
        number(bend.spacing)
    )
}

/// Text is anchored on the side that it is flush with, so that it stays by its leader when it
/// is edited or shown in another font.
fn text_anchor(text: &Text) -> &'static str {
    match (text.align, text.block.is_right_to_left) {
        (Align::Centre, _) => "middle",
        (Align::Left, false) | (Align::Right, true) => "start",
        (Align::Left, true) | (Align::Right, false) => "end",
    }
}

/// The attributes that put a line's anchor in its place.
fn line_position(text: &Text, line: &Line) -> String {
    let share = match text.align {
        Align::Left => 0.0,
        Align::Centre => 0.5,
        Align::Right => 1.0,
    };
    let in_block = text.block.start(line, text.align) + Vec2::X * line.width * share;
    let at = text.centre + (in_block - text.block.size / 2.0) * text.scale;
    format!(" x=\"{}\" y=\"{}\"", number(at.x), number(at.y))
}

fn text_style(text: &Text) -> String {
    let block = &text.block;
    let mut families: Vec<String> = block
        .families()
        .iter()
        .map(|family| format!("'{}'", escaped(&family.replace(['\'', '\\'], ""))))
        .collect();
    families.push("sans-serif".into());
    let mut style = format!(
        " font-family=\"{}\" font-size=\"{}\" text-anchor=\"{}\"{}{}",
        families.join(", "),
        number(block.font_size * text.scale),
        text_anchor(text),
        painted("fill", text.color),
        stroked(text.halo),
    );
    if text.halo.is_some() {
        style += " paint-order=\"stroke\"";
    }
    if block.is_right_to_left {
        style += " direction=\"rtl\"";
    }
    style
}

/// The attribute that turns and stretches a text about its middle, if it needs one.
fn text_transform(text: &Text) -> String {
    let degrees = number(text.angle.to_degrees());
    let x = number(text.centre.x);
    let y = number(text.centre.y);
    if text.stretch != 1.0 {
        let stretch = number(text.stretch);
        format!(
            " transform=\"translate({x} {y}) rotate({degrees}) scale({stretch} 1) translate({} {})\"",
            -x, -y
        )
    } else if text.angle != 0.0 {
        format!(" transform=\"rotate({degrees} {x} {y})\"")
    } else {
        String::new()
    }
}

fn text_element(text: &Text, id: usize) -> String {
    let block = &text.block;
    let mut style = text_style(text);
    if let Some(bend) = &text.bend {
        return bent_element(bend, &escaped(&block.lines[0].text), &style, id);
    }
    style += &text_transform(text);
    if let [line] = &block.lines[..] {
        return format!("<text{}{style}>{}</text>", line_position(text, line), escaped(&line.text));
    }
    let spans: Vec<String> = block
        .lines
        .iter()
        .map(|line| format!("<tspan{}>{}</tspan>", line_position(text, line), escaped(&line.text)))
        .collect();
    format!("<text{style}>{}</text>", spans.join(" "))
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let picture = rendition.picture();
    let (width, height) = picture.size.into();
    let mut lines = vec![
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>".to_owned(),
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"0 0 {width} {height}\" fill-rule=\"evenodd\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\" text-rendering=\"geometricPrecision\">"
        ),
    ];
    for (id, item) in picture.items.iter().enumerate() {
        lines.push(match item {
            Item::Image { pixels, rect } => {
                let [x, y, width, height] = rect.xywh().map(number);
                let data = base64::engine::general_purpose::STANDARD.encode(super::png::encode_pixels(pixels)?);
                format!(
                    "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
                     xlink:href=\"data:image/png;base64,{data}\"/>"
                )
            }
            Item::Shape { path, fill, stroke } => {
                let fill = fill.map_or_else(|| " fill=\"none\"".into(), |color| painted("fill", color));
                format!("<path d=\"{}\"{fill}{}/>", path_data(path), stroked(*stroke))
            }
            Item::Text(text) => text_element(text, id),
        });
    }
    lines.push("</svg>\n".into());
    Ok(lines.join("\n").into_bytes())
}
