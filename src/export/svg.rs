//! SVG, with one editable text element for each label.

use base64::Engine;
use tiny_skia::{Path, PathSegment};

use crate::color::Color;
use crate::scene::{Align, Item, Picture, Stroke, Text, polyline};
use crate::text::Bend;

/// Two decimals at most.
fn number(value: f32) -> f32 {
    (value * 100.0).round() / 100.0 + 0.0
}

fn escaped(text: &str) -> String {
    let plain = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    plain.replace(char::is_control, " ")
}

fn painted(property: &str, color: Color) -> String {
    let opacity = if color.0[3] == 255 {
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
    let (line, length) = (&bend.baseline, bend.baseline.length());
    let points = [line.at(-length / 2.0)]
        .into_iter()
        .chain(line.points.iter().copied())
        .chain([line.at(1.5 * length)]);
    let data = polyline([points], false).map(|path| path_data(&path)).unwrap_or_default();
    format!(
        "<defs><path id=\"curve-{id}\" d=\"{data}\"/></defs><text{style} letter-spacing=\"{}\">\
         <textPath xlink:href=\"#curve-{id}\" startOffset=\"50%\">{text}</textPath></text>",
        number(bend.spacing)
    )
}

/// Text is anchored on the side that it is flush with, so that it stays by its leader when it
/// is edited or shown in another font.
fn text_element(text: &Text, id: usize) -> String {
    let block = &text.block;
    let (anchor, share) = match (text.align, block.is_right_to_left) {
        (Align::Centre, _) => ("middle", 0.5),
        (Align::Left, reversed) => (if reversed { "end" } else { "start" }, 0.0),
        (Align::Right, reversed) => (if reversed { "start" } else { "end" }, 1.0),
    };
    let place = |line: &crate::text::Line| {
        let at = text.centre
            + (block.start(line, text.align) + glam::Vec2::X * line.width * share - block.size / 2.0)
                * text.scale;
        format!(" x=\"{}\" y=\"{}\"", number(at.x), number(at.y))
    };
    let families: String = block
        .families()
        .iter()
        .flat_map(|family| ["'".into(), escaped(&family.replace(['\'', '\\'], "")), "', ".into()])
        .collect();
    let mut style = format!(
        " font-family=\"{families}sans-serif\" font-size=\"{}\" text-anchor=\"{anchor}\"{}{}",
        number(block.font_size * text.scale),
        painted("fill", text.color),
        stroked(text.halo),
    );
    if text.halo.is_some() {
        style += " paint-order=\"stroke\"";
    }
    if block.is_right_to_left {
        style += " direction=\"rtl\"";
    }
    if let Some(bend) = &text.bend {
        return bent_element(bend, &escaped(&block.lines[0].text), &style, id);
    }
    let (degrees, centre) = (number(text.angle.to_degrees()), text.centre.map(number));
    if text.stretch != 1.0 {
        let (x, y, stretch) = (centre.x, centre.y, number(text.stretch));
        style = format!(
            "{style} transform=\"translate({x} {y}) rotate({degrees}) scale({stretch} 1) translate({} {})\"",
            -x, -y
        );
    } else if text.angle != 0.0 {
        style = format!("{style} transform=\"rotate({degrees} {} {})\"", centre.x, centre.y);
    }
    if let [line] = &block.lines[..] {
        return format!("<text{}{style}>{}</text>", place(line), escaped(&line.text));
    }
    let spans: Vec<String> = block
        .lines
        .iter()
        .map(|line| format!("<tspan{}>{}</tspan>", place(line), escaped(&line.text)))
        .collect();
    format!("<text{style}>{}</text>", spans.join(" "))
}

pub(super) fn svg(picture: &Picture) -> Result<String, String> {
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
                let data = base64::engine::general_purpose::STANDARD.encode(super::raster::png(pixels)?);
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
    Ok(lines.join("\n"))
}
