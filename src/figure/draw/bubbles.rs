//! The bubbles of a chart, and their id image.

use std::collections::HashMap;
use std::f32::consts::TAU;

use glam::{IVec2, UVec2, Vec2};

use crate::figure::PreparedFigure;
use crate::geometry::{Rect, cells_between};
use crate::ids::{IdImage, solid_word};
use crate::scene::chart::Chart;
use crate::scene::{PageTransform, PartEntry};

/// Bubbles whose middles share a square of this side, in pixels, lie on one another.
const SAME_PLACE: f32 = 1.0;
/// Each of several such bubbles claims the pixels around a point this share of its radius from the middle.
const TIE_SPREAD: f32 = 0.5;
/// Bubbles whose radii differ by less than this share are of one size.
const SAME_SIZE: f32 = 0.15;

pub(super) struct Bubble<'a> {
    pub entry: &'a PartEntry,
    pub centre: Vec2,
    pub radius: f32,
}

impl Bubble<'_> {
    fn pixels(&self, area: Rect) -> impl Iterator<Item = IVec2> {
        let first = (self.centre - self.radius).max(area.min).as_ivec2();
        let past = (self.centre + self.radius + 1.0).min(area.max).as_ivec2();
        cells_between(first, past - 1)
            .filter(|pixel| (pixel.as_vec2() + 0.5).distance(self.centre) <= self.radius)
    }
}

/// The bubbles that reach into the plot, in the order in which they are drawn: named ones over the others, and
/// small ones over large ones.
pub(super) fn bubbles<'a>(
    prepared: &'a PreparedFigure,
    chart: &Chart,
    page: &PageTransform,
) -> Vec<Bubble<'a>> {
    let plot = &prepared.plot;
    let mut bubbles = Vec::new();
    for (entry, point) in prepared.part_table.entries.iter().zip(&chart.points) {
        let Some(point) = point else { continue };
        let bubble = Bubble { entry, centre: page.pixel(point.at), radius: plot.radius(point.area) };
        if !entry.hidden && plot.area.grown(bubble.radius).contains(bubble.centre) {
            bubbles.push(bubble);
        }
    }
    bubbles.sort_by(|a, b| {
        a.entry.wants_label().cmp(&b.entry.wants_label()).then(b.radius.total_cmp(&a.radius))
    });
    bubbles
}

/// For each bubble, the point around which it claims pixels: its middle, unless named ones share that.
fn seats(bubbles: &[Bubble]) -> Vec<Vec2> {
    let mut seats: Vec<Vec2> = bubbles.iter().map(|bubble| bubble.centre).collect();
    let mut places: HashMap<IVec2, Vec<usize>> = HashMap::new();
    for (index, bubble) in bubbles.iter().enumerate().filter(|(_, bubble)| bubble.entry.wants_label()) {
        places.entry((bubble.centre / SAME_PLACE).as_ivec2()).or_default().push(index);
    }
    for tied in places.values().filter(|tied| tied.len() > 1) {
        for (turn, &index) in tied.iter().enumerate() {
            seats[index] +=
                Vec2::from_angle(TAU * turn as f32 / tied.len() as f32) * TIE_SPREAD * bubbles[index].radius;
        }
    }
    seats
}

/// Named bubbles of one size divide the pixels that they share, so that a leader can reach each of them.
pub(super) fn id_image(bubbles: &[Bubble], area: Rect, size: UVec2) -> IdImage {
    let position = |pixel: IVec2| (pixel.y * size.x as i32 + pixel.x) as usize;
    let seats = seats(bubbles);
    let mut owners: Vec<Option<u16>> = vec![None; size.element_product() as usize];
    let mut areas = vec![0_u32; bubbles.len()];
    for (index, bubble) in bubbles.iter().enumerate() {
        for pixel in bubble.pixels(area) {
            let distance = |seat: Vec2| seat.distance_squared(pixel.as_vec2() + 0.5);
            if let Some(under) = owners[position(pixel)].map(usize::from) {
                let is_rival = bubbles[under].entry.wants_label()
                    && bubbles[under].radius < bubble.radius * (1.0 + SAME_SIZE);
                let is_its_last = bubbles[under].entry.wants_label() && areas[under] == 1;
                if is_its_last || (is_rival && distance(seats[under]) < distance(seats[index])) {
                    continue;
                }
                areas[under] -= 1;
            }
            owners[position(pixel)] = Some(index as u16);
            areas[index] += 1;
        }
    }
    let words = owners
        .into_iter()
        .map(|owner| owner.map_or(0, |index| solid_word(bubbles[usize::from(index)].entry.id)));
    IdImage::from_words(size, words.collect())
}
