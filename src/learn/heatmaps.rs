//! A picture of what a style's network sees.

use std::sync::Arc;

use glam::{DVec2, UVec2, Vec2};
use mixlabel_core::geometry::{Rect, Shape};
use tiny_skia::Pixmap;

use super::parcels::Parcel;
use super::patch::Patch;
use super::{ParcelIndex, Style};
use crate::color::Color;
use crate::picture::{Item, Picture, Stroke, path_through};

/// The patches across and down the picture.
const TILES: UVec2 = UVec2::new(3, 2);
/// In pixels.
const TILE_SIDE: u32 = 384;
const TILE_GAP: u32 = 4;
const RING_RADIUS: f32 = 3.5;
const RING_MARGIN: f32 = 4.0;
const BORDER: Stroke = Stroke { color: Color::WHITE, width: 1.0 };
const RING: Stroke = Stroke { color: Color::rgb(0xe8_28_28), width: 1.6 };

/// The heatmap's first row is its lowest.
fn heat_pixels(heat: &[f32], cells: usize) -> Option<Pixmap> {
    let bytes =
        heat.chunks(cells).rev().flatten().flat_map(|value| Color::ramp(value.clamp(0.0, 1.0)).0).collect();
    Pixmap::from_vec(bytes, tiny_skia::IntSize::from_wh(cells as u32, cells as u32)?)
}

fn draw_parcels(picture: &mut Picture, index: &ParcelIndex, patch: &Patch, tile: Rect) {
    let lower_left = tile.min.with_y(tile.max.y);
    let onto_tile =
        |point: DVec2| lower_left + patch.onto_grid(point, TILE_SIDE as usize) * Vec2::new(1.0, -1.0);
    for parcel in index.within(patch.bounds()) {
        let borders = Shape::Lines(parcel.rings.iter().map(|ring| [ring, &ring[..1]].concat()).collect());
        let shown = borders.clipped(patch.bounds()).map(onto_tile);
        picture.shape(path_through(shown.parts().iter().cloned(), false), None, Some(BORDER));
        if let Some(at) = parcel.label.map(onto_tile)
            && tile.grown(-RING_MARGIN).contains(at)
        {
            picture.circle(at, RING_RADIUS, None, Some(RING));
        }
    }
}

/// The heatmaps around a few examples, with the borders in white and the given places as red rings.
pub(crate) fn heatmaps(style: &Style, index: &ParcelIndex, examples: &[&Parcel]) -> Picture {
    let network = style.network();
    let tile_count = TILES.element_product();
    let mut picture = Picture::new(TILES * (TILE_SIDE + TILE_GAP) - TILE_GAP);
    for slot in 0..tile_count {
        let example = examples[examples.len() * slot as usize / tile_count as usize];
        let patch = Patch::around(&example.polygon, &style.design);
        let corner = UVec2::new(slot % TILES.x, slot / TILES.x) * (TILE_SIDE + TILE_GAP);
        let tile = Rect::at(corner.as_vec2(), Vec2::splat(TILE_SIDE as f32));
        let heat = network.heat(patch.image(index, &style.design));
        if let Some(pixels) = heat_pixels(&heat, style.design.cells()) {
            picture.items.push(Item::Image { pixels: Arc::new(pixels), rect: tile });
        }
        draw_parcels(&mut picture, index, &patch, tile);
    }
    picture
}
