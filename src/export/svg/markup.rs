//! Numbers, text, colours and paths as SVG writes them.

use base64::Engine;
use tiny_skia::{Path, PathSegment};

use crate::color::Color;
use crate::picture::Stroke;

pub(in crate::export) fn data_uri(media_type: &str, bytes: &[u8]) -> String {
    format!("data:{media_type};base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

/// Two decimals at most. Adding zero turns -0 into 0.
pub(in crate::export) fn number(value: f32) -> f32 {
    (value * 100.0).round() / 100.0 + 0.0
}

pub(in crate::export) fn escaped(text: &str) -> String {
    let plain = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    plain.replace(char::is_control, " ")
}

pub(super) fn painted(property: &str, color: Color) -> String {
    let opacity = if color.is_opaque() {
        String::new()
    } else {
        format!(" {property}-opacity=\"{}\"", number(color.unit().w))
    };
    format!(" {property}=\"{}\"{opacity}", color.hex())
}

pub(super) fn stroked(stroke: Option<Stroke>) -> String {
    stroke
        .map(|stroke| {
            format!("{} stroke-width=\"{}\"", painted("stroke", stroke.color), number(stroke.width))
        })
        .unwrap_or_default()
}

pub(super) fn path_data(path: &Path) -> String {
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
