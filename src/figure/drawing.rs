//! Frames of a technical drawing.

use std::sync::Arc;

use glam::{DVec2, Vec2};

use super::marks::Marks;
use super::{Brief, Frame, View};
use crate::candidates::callout::PRECIOUS;
use crate::color::Color;
use crate::geometry::{Rect, Shape};
use crate::scene::drawing::{Body, Drawing, Role};
use crate::scene::{Item, Picture, Sheet, Stroke, Text, polyline};
use crate::timing::Stopwatch;

/// Tags closer than this many pixels share an anchor, since their leaders could not be told apart there.
const SAME_PLACE: f32 = 0.7;

/// What it costs to cover a mark, and the width of its pen.
fn pen(role: Role) -> (f32, f32) {
    match role {
        Role::Hatching => (0.5, 0.45),
        Role::Line => (1.0, 0.8),
        Role::Dimension => (PRECIOUS, 0.55),
        Role::Text => (2.0 * PRECIOUS, 0.0),
    }
}

fn anchors(brief: &Brief, drawing: &Drawing, sheet: &Sheet, frame: Rect) -> Vec<Shape<Vec2>> {
    let mut known = std::collections::HashMap::new();
    let place = |(&tag, entry): (&DVec2, &crate::scene::Entry)| {
        let at = Vec2::from(crate::layout::rounded(sheet.pixel(tag)));
        if entry.hidden || !frame.contains(at) {
            return Shape::Points(Vec::new());
        }
        // Two tags in one cell are always close enough to share.
        let cell = (at / SAME_PLACE * 2.0).as_ivec2();
        let mut near =
            (0..25).filter_map(|i| known.get(&(cell + glam::IVec2::new(i % 5, i / 5) - 2)).copied());
        let shared = near.find(|other: &Vec2| other.distance(at) < SAME_PLACE).unwrap_or(at);
        known.entry((shared / SAME_PLACE * 2.0).as_ivec2()).or_insert(shared);
        Shape::Points(vec![shared])
    };
    drawing.tags.iter().zip(&brief.roster.entries).map(place).collect()
}

pub(super) fn draw(brief: &Arc<Brief>, drawing: &Drawing, view: &View) -> Frame {
    let (mut clock, viewport, config) = (Stopwatch::start(), brief.viewport(), &brief.config);
    let (low, high) =
        crate::geometry::corners_of(drawing.tags.iter().copied().chain(<[DVec2; 2]>::from(drawing.extent)));
    let room =
        (viewport.free() - config.font_size * Vec2::new(8.0, 5.0)).max(viewport.free() / 2.0).as_dvec2();
    let scale = Some((room / (high - low)).min_element()).filter(|scale| scale.is_finite()).unwrap_or(1.0);
    let upward = if drawing.original.is_some() { -1.0 } else { 1.0 };
    let sheet = Sheet::new(
        low.midpoint(high),
        viewport.free() / 2.0,
        DVec2::new(scale, scale * upward),
        &view.camera,
        viewport,
    );

    let factor = |layer: &String| {
        let mut given = config.drawing.layer_weights.iter().rev();
        given
            .find(|(glob, _)| wildmatch::WildMatch::new_case_insensitive(glob).matches(layer))
            .map_or(1.0, |(_, &weight)| weight)
    };
    let factors: Vec<f32> = drawing.layers.iter().map(factor).collect();
    let ink = Color::rgb(if config.page_color.is_dark() { 0xd0_d0_d0 } else { 0x30_30_34 });
    let (mut picture, mut weights) = (Picture::new(viewport.size), Vec::new());
    let (frame, unit) = (picture.frame(), Marks::new(brief).unit);
    let path = |shape: Shape<DVec2>| {
        let shown =
            shape.map(|point| sheet.exact(point)).clipped(DVec2::splat(-50.0), frame.max.as_dvec2() + 50.0);
        polyline(
            shown.parts().iter().map(|part| part.iter().map(DVec2::as_vec2)),
            matches!(shown, Shape::Area(_)),
        )
    };
    for mark in &drawing.marks {
        let (color, (weight, pen)) = (mark.color.unwrap_or(ink), pen(mark.role));
        match &mark.body {
            Body::Lines(lines, width) => {
                let width = ((width * sheet.scale.x) as f32).min(frame.max.x).max(if mark.color.is_some() {
                    0.4
                } else {
                    pen * unit
                });
                picture.shape(path(Shape::Lines(lines.clone())), None, Some(Stroke { color, width }));
            }
            Body::Fill(rings) => {
                // A hairline closes the seams between solids that make up one shape.
                let seam = mark.color.is_none().then_some(Stroke { color, width: 0.25 });
                picture.shape(path(Shape::Area(rings.clone())), Some(color), seam);
            }
            Body::Text { block, centre, right, up } => {
                let [right, up] = [right, up].map(|step| (*step * sheet.scale).as_vec2());
                // Mirrored text is set to be read.
                let angle = if right.perp_dot(up) > 0.0 && right.x < 0.0 { -right } else { right }.to_angle();
                let (centre, scale) = (sheet.pixel(*centre), up.length());
                if scale > 1e-3
                    && right.length() > 1e-4
                    && frame.grown(block.size.x * right.length() + block.size.y * scale).contains(centre)
                {
                    picture.text(Text {
                        angle,
                        scale,
                        stretch: right.length() / scale,
                        ..Text::plain(block.clone(), centre, color)
                    });
                }
            }
            Body::Image(pixels, corners) => {
                picture.items.push(Item::Image {
                    pixels: pixels.clone(),
                    rect: Rect::bounding(corners.map(|corner| sheet.pixel(corner))),
                });
            }
        }
        weights.resize(picture.items.len(), weight * factors[mark.layer]);
    }
    clock.lap("render");
    let anchors = anchors(brief, drawing, &sheet, frame);
    Frame { weights, ..Frame::of_shapes(brief, picture, sheet, anchors, clock) }
}
