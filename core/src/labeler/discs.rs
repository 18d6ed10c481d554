//! The id image of points.

use std::collections::HashMap;
use std::f32::consts::TAU;

use glam::{IVec2, UVec2, Vec2};

use crate::geometry::{Rect, cells_between};
use crate::ids::{IdImage, solid_word};
use crate::portable::direction_at;

/// Discs whose middles share a square of this side, in pixels, lie on one another.
const SAME_PLACE: f32 = 1.0;
/// Each of several such discs claims the pixels around a point this share of its radius from the middle.
const TIE_SPREAD: f32 = 0.5;
/// Discs whose radii differ by less than this share are of one size.
const SAME_SIZE: f32 = 0.15;

/// A point's symbol.
#[derive(Clone, Copy)]
pub struct Disc {
    pub id: u32,
    pub centre: Vec2,
    pub radius: f32,
    /// Whether it wants a label.
    pub is_named: bool,
}

impl Disc {
    fn pixels(&self, area: Rect) -> impl Iterator<Item = IVec2> {
        let first = (self.centre - self.radius).max(area.min).as_ivec2();
        let past = (self.centre + self.radius + 1.0).min(area.max).as_ivec2();
        cells_between(first, past - 1)
            .filter(|pixel| (pixel.as_vec2() + 0.5).distance(self.centre) <= self.radius)
    }
}

/// For each disc, the point around which it claims pixels: its middle, unless named ones share that.
fn seats(discs: &[Disc]) -> Vec<Vec2> {
    let mut seats: Vec<Vec2> = discs.iter().map(|disc| disc.centre).collect();
    let mut places: HashMap<IVec2, Vec<usize>> = HashMap::new();
    for (index, disc) in discs.iter().enumerate().filter(|(_, disc)| disc.is_named) {
        places.entry((disc.centre / SAME_PLACE).as_ivec2()).or_default().push(index);
    }
    for tied in places.values().filter(|tied| tied.len() > 1) {
        for (turn, &index) in tied.iter().enumerate() {
            seats[index] +=
                direction_at(TAU * turn as f32 / tied.len() as f32) * TIE_SPREAD * discs[index].radius;
        }
    }
    seats
}

/// The id image of discs alone.
pub fn disc_ids(discs: &[Disc], area: Rect, size: UVec2) -> IdImage {
    with_discs(&IdImage::from_words(size, vec![0; size.element_product() as usize]), discs, area)
}

/// Later discs lie over earlier ones. Named discs of one size divide the pixels that they share, so that a leader can reach each of them.
pub(super) fn with_discs(ground: &IdImage, discs: &[Disc], area: Rect) -> IdImage {
    let size = ground.size;
    let position = |pixel: IVec2| (pixel.y * size.x as i32 + pixel.x) as usize;
    let seats = seats(discs);
    let mut owners: Vec<Option<u32>> = vec![None; size.element_product() as usize];
    let mut areas = vec![0_u32; discs.len()];
    for (index, disc) in discs.iter().enumerate() {
        for pixel in disc.pixels(area) {
            let distance = |seat: Vec2| seat.distance_squared(pixel.as_vec2() + 0.5);
            if let Some(under) = owners[position(pixel)].map(|under| under as usize) {
                let is_rival = discs[under].is_named && discs[under].radius < disc.radius * (1.0 + SAME_SIZE);
                let is_its_last = discs[under].is_named && areas[under] == 1;
                if is_its_last || (is_rival && distance(seats[under]) < distance(seats[index])) {
                    continue;
                }
                areas[under] -= 1;
            }
            owners[position(pixel)] = Some(index as u32);
            areas[index] += 1;
        }
    }
    let mut words = ground.words.clone();
    for pixel in discs.iter().flat_map(|disc| disc.pixels(area)).map(position) {
        let Some(owner) = owners[pixel] else { continue };
        words[pixel] = solid_word(discs[owner as usize].id);
        if let Some(behind) = words.get_mut(ground.pixels() + pixel) {
            *behind = 0;
        }
    }
    IdImage::from_words(size, words)
}
