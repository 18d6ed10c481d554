//! Frames of a map.

use std::sync::Arc;

use glam::{DVec2, Vec2};
use tiny_skia::PathBuilder;

use super::marks::Marks;
use super::{Brief, Frame, View};
use crate::color::Color;
use crate::geometry::{Rect, Shape};
use crate::scene::map::Map;
use crate::scene::{Picture, Projector, Sheet, Stroke, polyline};
use crate::timing::Stopwatch;

const SEA: Color = Color::rgb(0xe4_ef_f6);
const TINTS: [u32; 7] = [0xf6_ec_c8, 0xdc_eb_cc, 0xf4_dc_d2, 0xe2_dc_ee, 0xf8_e2_bc, 0xd2_e8_de, 0xee_e6_da];
/// A map wider than this, in radians, is of lands among seas.
const WIDE: f64 = 0.5;

pub(super) fn sheet(brief: &Brief, map: &Map, view: &View) -> Sheet {
    let (viewport, (low, high)) = (brief.viewport(), map.extent);
    if map.projector == Projector::Pixels {
        return Sheet::new(DVec2::ZERO, Vec2::ZERO, DVec2::ONE, &view.camera, viewport);
    }
    // Labels of points at the very edge need room beyond them.
    let has_points = map.features.first().is_some_and(|feature| matches!(feature.shape, Shape::Points(_)));
    let margin = if brief.config.map.extent.is_some() {
        0.0
    } else {
        brief.config.font_size * if has_points { 6.0 } else { 1.5 }
    };
    let room = (viewport.free() - margin).max(viewport.free() / 2.0).as_dvec2();
    let scale = Some((room / (high - low)).min_element()).filter(|scale| scale.is_finite()).unwrap_or(room.x);
    Sheet::new(low.midpoint(high), viewport.free() / 2.0, DVec2::new(scale, -scale), &view.camera, viewport)
}

/// A tint for each polygon that those whose boxes touch it have least of.
fn tints(shapes: &[Shape<DVec2>]) -> Vec<usize> {
    let main = |shape: &Shape<DVec2>| {
        Rect::bounding(
            shape.parts().iter().max_by_key(|ring| ring.len()).into_iter().flatten().map(DVec2::as_vec2),
        )
    };
    let boxes: Vec<Rect> =
        shapes.iter().map(main).map(|rect| rect.grown(rect.size().max_element() * 0.01)).collect();
    let mut tints: Vec<usize> = Vec::new();
    for (index, rect) in boxes.iter().enumerate() {
        let mut uses = [0; TINTS.len()];
        (index.saturating_sub(500)..index)
            .filter(|&other| boxes[other].overlaps(*rect))
            .for_each(|other| uses[tints[other]] += 1);
        tints.push(
            (0..TINTS.len())
                .map(|tint| (tint + index) % TINTS.len())
                .min_by_key(|&tint| uses[tint])
                .unwrap_or(0),
        );
    }
    tints
}

pub(super) fn draw(brief: &Arc<Brief>, map: &Map, view: &View) -> Frame {
    let mut clock = Stopwatch::start();
    let (sheet, mut picture) = (sheet(brief, map, view), Picture::new(brief.viewport().size));
    // A little past the frame, so that the cut edges of polygons are not seen.
    let (low, high) = (DVec2::splat(-2.0), picture.size.as_dvec2() + 2.0);
    let on_page = |(feature, entry): (&crate::scene::map::MapFeature, &crate::scene::Entry)| {
        if entry.hidden {
            Shape::Points(Vec::new())
        } else {
            feature.shape.map(|point| sheet.exact(point)).clipped(low, high).map(|point| point.as_vec2())
        }
    };
    let shapes: Vec<Shape<Vec2>> = map.features.iter().zip(&brief.roster.entries).map(on_page).collect();

    let on_land = map.features.first().is_some_and(|feature| matches!(feature.shape, Shape::Area(_)));
    if on_land
        && matches!(map.projector, Projector::Sphere(..))
        && map.extent.1.x - map.extent.0.x > WIDE
        && brief.config.page_color == Color::WHITE
    {
        picture.rect(picture.frame(), Some(SEA), None);
    }
    let unit = Marks::new(brief).unit;
    for layer in &map.layers {
        let needs_tints =
            layer.fill.is_none() && matches!(map.features[layer.features.start].shape, Shape::Area(_));
        let whole: Vec<_> = map.features[layer.features.clone()]
            .iter()
            .filter(|_| needs_tints)
            .map(|feature| feature.shape.clone())
            .collect();
        let (tints, mut dots) = (tints(&whole), PathBuilder::new());
        for (index, (shape, entry)) in shapes[layer.features.clone()]
            .iter()
            .zip(&brief.roster.entries[layer.features.clone()])
            .enumerate()
        {
            let path = |closed: bool| polyline(shape.parts().iter().map(|part| part.iter().copied()), closed);
            match shape {
                Shape::Area(_) => {
                    let fill = entry
                        .color
                        .or(layer.fill)
                        .unwrap_or(Color::rgb(TINTS[tints.get(index).copied().unwrap_or(0)]));
                    picture.shape(
                        path(true),
                        Some(entry.opacity.map_or(fill, |opacity| fill.with_alpha(opacity))),
                        Some(Stroke { color: layer.stroke, width: 0.6 * unit }),
                    );
                }
                Shape::Lines(_) => picture.shape(
                    path(false),
                    None,
                    Some(Stroke { color: entry.color.unwrap_or(layer.stroke), width: 0.9 * unit }),
                ),
                // A labelled point gets its full symbol with its label.
                Shape::Points(points) => {
                    points.iter().for_each(|point| dots.push_circle(point.x, point.y, 0.35 * unit));
                }
            }
        }
        picture.shape(
            dots.finish(),
            None,
            Some(Stroke { color: layer.stroke.with_alpha(0.7), width: 0.9 * unit }),
        );
    }
    clock.lap("render");
    Frame::of_shapes(brief, picture, sheet, shapes, clock)
}
