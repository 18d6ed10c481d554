//! How much it matters that each place of a drawing stays in view.

use glam::{IVec2, Vec2};

use crate::color::Color;
use crate::fields::Summed;
use crate::geometry::{Rect, Segment, fill, flattened};
use crate::scene::{Item, Picture};

/// A cell's value for an ordinary line.
const LINE: f32 = 8.0;
/// From this weight up a mark must not be touched, if any other place can be found.
pub(crate) const PRECIOUS: f32 = 4.0;
/// The value of a cell at a tag, which no label may cover.
const TAG: u8 = u8::MAX;
const TAG_COUNT: u32 = 1 << 16;
/// The share of a text's width that is kept clear beyond each end.
const WIDER: f32 = 0.15;
/// Cells in a label's height, and the most in all.
const CELLS_A_LINE: f32 = 8.0;
const MOST_CELLS: f32 = 16e6;

struct Cells {
    side: f32,
    size: IVec2,
    values: Vec<u8>,
}

impl Cells {
    fn index(&self, point: Vec2) -> Option<usize> {
        let cell = (point / self.side).as_ivec2();
        (point.min_element() >= 0.0 && cell.cmplt(self.size).all())
            .then(|| (cell.y * self.size.x + cell.x) as usize)
    }

    fn raise(&mut self, point: Vec2, value: u8) {
        self.index(point).into_iter().for_each(|index| self.values[index] = self.values[index].max(value));
    }

    fn trace(&mut self, line: Segment, width: f32, value: u8) {
        let frame = Rect::at(Vec2::ZERO, self.size.as_vec2() * self.side);
        let Some((enter, leave)) = line.span_in(frame) else { return };
        let (from, to) = (line.0.lerp(line.1, enter), line.0.lerp(line.1, leave));
        let across = (line.1 - line.0).normalize_or(Vec2::X).perp() * width;
        let [steps, lanes] = [from.distance(to).min(frame.size().element_sum()), width.min(200.0)]
            .map(|length| (length * 1.5 / self.side).ceil().max(1.0));
        for step in 0..=steps as u32 {
            for lane in 0..=lanes as u32 {
                self.raise(from.lerp(to, step as f32 / steps) + across * (lane as f32 / lanes - 0.5), value);
            }
        }
    }

    /// A fill replaces what it hides.
    fn paint(&mut self, rings: &[Vec<Vec2>], value: u8, hides: bool) {
        let (side, values) = (self.side, &mut self.values);
        fill(
            rings,
            |point| point / side,
            self.size,
            |span| {
                values[span].iter_mut().for_each(|cell| *cell = if hides { value } else { value.max(*cell) });
            },
        );
    }

    /// Ink is what differs from the commonest shade, so a blueprint or a grey scan works too.
    fn scan(&mut self, pixels: &tiny_skia::Pixmap, rect: Rect, value: f32) {
        let shade = |pixel: &tiny_skia::PremultipliedColorU8| {
            (usize::from(pixel.red()) + usize::from(pixel.green()) + usize::from(pixel.blue())) / 3 + 255
                - usize::from(pixel.alpha())
        };
        let mut counts = [0_u32; 256];
        pixels.pixels().iter().step_by(7).for_each(|pixel| counts[shade(pixel)] += 1);
        let paper = (0..256).max_by_key(|&shade| counts[shade]).unwrap_or(255);
        let pitch = rect.size() / Vec2::new(pixels.width() as f32, pixels.height() as f32);
        for (y, row) in pixels.pixels().chunks(pixels.width() as usize).enumerate() {
            for (x, contrast) in
                row.iter().map(|pixel| shade(pixel).abs_diff(paper)).enumerate().filter(|entry| entry.1 > 40)
            {
                let (corner, value) = (
                    rect.min + Vec2::new(x as f32, y as f32) * pitch,
                    (value * (contrast as f32 / 128.0).min(1.0)) as u8,
                );
                if pitch.x > self.side {
                    self.trace(
                        Segment(corner + pitch * Vec2::new(0.0, 0.5), corner + pitch * Vec2::new(1.0, 0.5)),
                        pitch.y,
                        value,
                    );
                } else {
                    self.raise(corner + pitch / 2.0, value);
                }
            }
        }
    }
}

pub(crate) struct Importance {
    cells: Cells,
    all: Summed,
    /// Counts precious cells, and above those the tags.
    precious: Summed,
}

impl Importance {
    /// `weights` has one for each item of the picture: 1 for an ordinary line.
    pub fn new(
        picture: &Picture,
        weights: &[f32],
        tags: impl Iterator<Item = Vec2>,
        page: Color,
        em: f32,
    ) -> Self {
        let frame = picture.size.as_vec2();
        let side = (em / CELLS_A_LINE).round().max((frame.element_product() / MOST_CELLS).sqrt().ceil());
        let size = (frame / side).ceil().as_ivec2();
        let mut cells = Cells { side, size, values: vec![0; size.element_product() as usize] };
        let page = if page.0[3] == 0 { Color::WHITE } else { page };
        for (item, weight) in picture.items.iter().zip(weights) {
            let value = |share: f32| (weight * LINE * share).ceil().min(f32::from(TAG - 1)) as u8;
            let contrast =
                |color: Color| (color.unit() - page.unit()).truncate().abs().max_element() * color.unit().w;
            match item {
                Item::Image { pixels, rect } => cells.scan(pixels, *rect, weight * LINE),
                Item::Shape { path, fill, stroke } => {
                    let lines = flattened(path);
                    if let Some(color) = *fill {
                        // A pale wash is paper, as far as a label cares.
                        let share = (contrast(color) * 1.4 - 0.2).clamp(0.0, 1.0);
                        cells.paint(
                            &lines,
                            value(share),
                            color.0[3] == 255 && *weight < PRECIOUS && share < 1.0,
                        );
                    }
                    let edge =
                        stroke.map(|stroke| (stroke.width, stroke.color)).or(fill.map(|color| (0.0, color)));
                    if let Some((width, _)) = edge.filter(|edge| contrast(edge.1) > 0.15) {
                        lines
                            .iter()
                            .flat_map(|line| line.windows(2))
                            .for_each(|pair| cells.trace(Segment(pair[0], pair[1]), width, value(1.0)));
                    }
                }
                Item::Text(text) => {
                    let (way, size) = (
                        Vec2::from_angle(text.angle),
                        text.block.size * text.scale * Vec2::new(text.stretch, 1.0),
                    );
                    // In the font that a CAD program has for it, the text may be wider.
                    let half = way * (size.x / 2.0 + (WIDER * size.x).min(2.0 * size.y));
                    cells.trace(Segment(text.centre - half, text.centre + half), size.y, value(1.0));
                }
            }
        }
        for tag in tags {
            Rect::around(tag, Vec2::splat(side))
                .corners()
                .into_iter()
                .for_each(|corner| cells.raise(corner, TAG));
        }
        let precious =
            |value: u8| if value == TAG { TAG_COUNT } else { u32::from(f32::from(value) >= PRECIOUS * LINE) };
        let (all, precious) = rayon::join(
            || Summed::new(&cells.values, size, u32::from),
            || Summed::new(&cells.values, size, precious),
        );
        Self { cells, all, precious }
    }

    fn over(&self, table: &Summed, rect: Rect) -> u32 {
        table.over((rect.min / self.cells.side).as_ivec2(), (rect.max / self.cells.side).as_ivec2() + 1)
    }

    /// The weighted square pixels of ink under a box.
    pub fn ink(&self, rect: Rect) -> f32 {
        self.over(&self.all, rect) as f32 / LINE * self.cells.side * self.cells.side
    }

    /// Whether a box touches something precious. `None` if it covers a tag.
    pub fn is_precious(&self, rect: Rect) -> Option<bool> {
        Some(self.over(&self.precious, rect)).filter(|&count| count < TAG_COUNT).map(|count| count > 0)
    }

    /// The weighted pixels of a line that run over ink, but for its first `skip`.
    pub fn along(&self, line: Segment, skip: f32) -> f32 {
        let (length, side) = (line.length(), self.cells.side);
        let at = |step: u32| line.0.lerp(line.1, (skip + step as f32 * side) / length);
        let cells = (0..((length - skip) / side) as u32).filter_map(|step| self.cells.index(at(step)));
        cells.map(|index| u32::from(self.cells.values[index])).sum::<u32>() as f32 / LINE * side
    }
}
