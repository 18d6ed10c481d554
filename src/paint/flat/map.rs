//! Frames of a map.

use std::sync::Arc;

use glam::{DVec2, Vec2};
use mixlabel_core::geometry::{Bounds, Rect, Shape};
use tiny_skia::PathBuilder;

use super::{FlatPicture, fitting_scale};
use crate::color::Color;
use crate::methods::Target;
use crate::methods::map::Features;
use crate::options::Options;
use crate::paint::Page;
use crate::picture::{Picture, Stroke, path_through};
use crate::scene::map::{Layer, Map, MapFeature};
use crate::scene::{PageTransform, PartEntry, View};

const SEA: Color = Color::rgb(0xe4_ef_f6);
const TINTS: [u32; 7] = [0xf6_ec_c8, 0xdc_eb_cc, 0xf4_dc_d2, 0xe2_dc_ee, 0xf8_e2_bc, 0xd2_e8_de, 0xee_e6_da];
/// A polygon's tint differs from those of this many before it, where their boxes come within this share
/// of their size.
const TINT_MEMORY: usize = 500;
const NEIGHBOURING: f32 = 0.01;
/// A map wider than this, in radians, is of lands among seas.
const WIDE: f64 = 0.5;
/// The margins of both sides together, in font sizes. Labels of points at the very edge need room beyond them.
const MARGINS: f32 = 1.5;
const POINT_MARGINS: f32 = 6.0;
/// Where at least this many polygons that are narrower than their names lie near the left or the right side, that
/// side gets this much open ground for those, in font sizes, but no more than this share of the page.
const MIN_SMALL_POLYGONS: usize = 5;
const COAST_MARGIN: f32 = 9.0;
const MAX_COAST_SHARE: f32 = 0.12;
/// A map wider than this, in radians, is one of the world, which has open ground enough.
const WORLD: f64 = 3.5;
/// Shapes are cut this many pixels past the frame, so that the cut edges are not seen.
const BLEED: f64 = 2.0;
/// In line units: the width of borders and of lines, and the radius of a point without a label.
const BORDER: f32 = 0.6;
const LINE: f32 = 0.9;
const DOT: f32 = 0.35;
const DOT_OPACITY: f32 = 0.7;

/// Those of both sides together, in pixels.
fn margins(page: Page, map: &Map) -> f32 {
    let margins = if page.options.map.extent.is_some() {
        0.0
    } else if map.features.first().is_some_and(|feature| feature.shape.is_points()) {
        POINT_MARGINS
    } else {
        MARGINS
    };
    margins * page.options.font_size
}

fn page_transform(page: Page, map: &Map, view: &View) -> PageTransform {
    let viewport = page.viewport;
    if map.projector.is_pixels() {
        return PageTransform::new(DVec2::ZERO, Vec2::ZERO, DVec2::ONE, &view.camera, viewport);
    }

    let room = (viewport.free() - margins(page, map)).max(viewport.free() / 2.0).as_dvec2();
    let scale = fitting_scale(room, map.extent).unwrap_or(room.x);
    let [left, right] = coast_margins(page, map, scale);
    // What the map does not need of the width is open ground already.
    let spare = (room.x - scale * map.extent.size().x) as f32;
    let shift =
        ((left - right) / 2.0).abs().min((left.max(right) - spare / 2.0).max(0.0)).copysign(left - right);
    let scale = fitting_scale(room - DVec2::X * f64::from(left + right), map.extent).unwrap_or(scale);
    PageTransform::new(
        map.extent.centre(),
        viewport.middle() + Vec2::X * shift,
        DVec2::new(scale, -scale),
        &view.camera,
        viewport,
    )
}

/// The pixels that the left and the right side need for the labels of small polygons.
fn coast_margins(page: Page, map: &Map, scale: f64) -> [f32; 2] {
    if !map.projector.is_sphere() || map.extent.size().x > WORLD || page.options.map.extent.is_some() {
        return [0.0; 2];
    }
    let margin = (COAST_MARGIN * page.options.font_size).min(MAX_COAST_SHARE * page.viewport.free().x);
    let named = map.features.iter().zip(page.specs).filter(|(feature, _)| feature.shape.is_area());
    let boxes = named.filter_map(|(feature, spec)| Some((main_box(feature), spec.shapes.first()?.x)));
    let small: Vec<Rect> =
        boxes.filter(|(rect, name)| rect.size().x * (scale as f32) < *name).map(|(rect, _)| rect).collect();
    [map.extent.min.x, map.extent.max.x].map(|side| {
        let near =
            small.iter().filter(|rect| (rect.centre().x - side as f32).abs() * (scale as f32) < margin);
        if near.count() >= MIN_SMALL_POLYGONS { margin } else { 0.0 }
    })
}

/// The box around the ring with the most points.
fn main_box(feature: &MapFeature) -> Rect {
    let ring = feature.shape.parts().iter().max_by_key(|ring| ring.len());
    let rect = Rect::bounding(ring.into_iter().flatten().map(DVec2::as_vec2));
    rect.grown(rect.size().max_element() * NEIGHBOURING)
}

/// For each polygon, the index of the tint that its neighbours have least of.
fn tints(features: &[MapFeature]) -> Vec<usize> {
    let boxes: Vec<Rect> = features.iter().map(main_box).collect();
    let mut tints: Vec<usize> = Vec::new();
    let mut tinted: Vec<usize> = Vec::new();
    for (index, rect) in boxes.iter().enumerate() {
        if let Some(piece) = features[index].piece.as_ref().filter(|piece| piece.first != index) {
            tints.push(tints[piece.first]);
            continue;
        }
        let mut uses = [0; TINTS.len()];
        for &other in tinted.iter().rev().take(TINT_MEMORY) {
            if boxes[other].overlaps(*rect) {
                uses[tints[other]] += 1;
            }
        }
        // Each polygon starts from another tint, so that all get used.
        let in_turn = (0..TINTS.len()).map(|tint| (tint + index) % TINTS.len());
        tints.push(in_turn.min_by_key(|&tint| uses[tint]).unwrap_or(0));
        tinted.push(index);
    }
    tints
}

fn has_sea(map: &Map, options: &Options) -> bool {
    let starts_with_land = map.features.first().is_some_and(|feature| feature.shape.is_area());
    starts_with_land
        && map.projector.is_sphere()
        && map.extent.size().x > WIDE
        && options.page_color == Color::WHITE
}

fn on_page(
    shape: &Shape<DVec2>,
    entry: &PartEntry,
    transform: PageTransform,
    picture: &Picture,
) -> Shape<Vec2> {
    if entry.hidden {
        return Shape::EMPTY;
    }
    let window = Bounds::from(picture.frame()).grown(BLEED);
    shape.map(|point| transform.exact(point)).clipped(window).map(|point| point.as_vec2())
}

fn draw_layer(picture: &mut Picture, page: Page, features: &Features, layer: &Layer) {
    let unit = page.style.unit;
    let whole = &features.map.features[layer.features.clone()];
    let tints = if layer.fill.is_none() && whole[0].shape.is_area() { tints(whole) } else { Vec::new() };
    let entries = &page.part_table.entries[layer.features.clone()];
    let mut dots = PathBuilder::new();
    for (index, (shape, entry)) in features.shapes[layer.features.clone()].iter().zip(entries).enumerate() {
        let piece =
            whole[index].piece.as_ref().map(|piece| on_page(&piece.shape, entry, features.page, picture));
        let shape = piece.as_ref().unwrap_or(shape);
        let parts = shape.parts().iter().map(|part| part.iter().copied());
        match shape {
            Shape::Area(_) => {
                let tint = Color::rgb(TINTS[tints.get(index).copied().unwrap_or(0)]);
                let color = entry.color.or(layer.fill).unwrap_or(tint);
                let fill = entry.opacity.map_or(color, |opacity| color.with_alpha(opacity));
                let border = Stroke { color: layer.stroke, width: BORDER * unit };
                picture.shape(path_through(parts, true), Some(fill), Some(border));
            }
            Shape::Lines(_) => {
                let stroke = Stroke { color: entry.color.unwrap_or(layer.stroke), width: LINE * unit };
                picture.shape(path_through(parts, false), None, Some(stroke));
            }
            // A labelled point gets its full symbol with its label.
            Shape::Points(points) => {
                for point in points {
                    dots.push_circle(point.x, point.y, DOT * unit);
                }
            }
        }
    }
    picture.shape(
        dots.finish(),
        None,
        Some(Stroke { color: layer.stroke.with_alpha(DOT_OPACITY), width: LINE * unit }),
    );
}

pub(crate) fn map(page: Page, map: &Arc<Map>, view: &View) -> FlatPicture {
    let transform = page_transform(page, map, view);
    let mut picture = Picture::new(page.viewport.size);
    let features = map.features.iter().zip(&page.part_table.entries);
    let shapes = features.map(|(feature, entry)| on_page(&feature.shape, entry, transform, &picture));
    let features = Features { map: map.clone(), page: transform, shapes: shapes.collect() };
    if has_sea(map, page.options) {
        picture.rect(picture.frame(), Some(SEA), None);
    }
    for layer in &map.layers {
        draw_layer(&mut picture, page, &features, layer);
    }
    let needed_height = (map.extent.size().y * transform.scale.y.abs()) as f32 + margins(page, map);
    FlatPicture { picture, target: Target::Features(features), transform, needed_height }
}
