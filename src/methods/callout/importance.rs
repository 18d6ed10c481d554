//! How much it matters that each place of a drawing stays in view.

use glam::{IVec2, Vec2};
use mixlabel_core::fields::SummedAreaTable;
use mixlabel_core::geometry::{FillRule, Rect, Segment, fill_by_rule, segments};
use tiny_skia::{Path, Pixmap, PremultipliedColorU8};

use crate::color::Color;
use crate::picture::{Item, Picture, Stroke, Text, flatten_path};

/// A cell's value for an ordinary line.
const LINE: f32 = 8.0;
/// From this weight up a mark must not be touched, if any other place can be found.
pub(crate) const PROTECTED_WEIGHT: f32 = 4.0;
/// The value of a cell at a tag, which no label may cover.
const TAG: u8 = u8::MAX;
/// What a tag's cell counts for among protected cells: more than any box has of those.
const TAG_COUNT: u32 = 1 << 16;
/// The share of a text's width that is kept clear beyond each end, up to this many of its heights. In
/// the font that a CAD program has for it, the text may be wider.
const TEXT_OVERRUN: f32 = 0.15;
const MAX_TEXT_OVERRUN: f32 = 2.0;
/// Cells in a label's height, and the most in all.
const CELLS_A_LINE: f32 = 8.0;
const MAX_CELLS: f32 = 16e6;
/// Samples in a cell's side when a line is traced, and the widest pen that is followed, in pixels.
const SAMPLES_A_CELL: f32 = 1.5;
const MAX_PEN: f32 = 200.0;
/// Curves are followed to this many pixels.
const CURVE_TOLERANCE: f64 = 0.1;
/// A fill's share of its weight is its contrast with the page times the first, less the second. So a
/// pale wash is paper, as far as a label cares.
const FILL_GAIN: f32 = 1.4;
const FILL_OFFSET: f32 = 0.2;
/// An edge with less contrast than this, from 0 to 1, does not count.
const MIN_EDGE_CONTRAST: f32 = 0.15;
/// In a scan, of 255: the contrast up to which a pixel is paper, and from which it is full ink.
const SCAN_NOISE: usize = 40;
const SCAN_INK: f32 = 128.0;
/// One pixel in this many tells the shade of a scan's paper.
const PAPER_SAMPLING: usize = 7;

/// The value of each cell.
struct Raster {
    /// The side of a cell, in pixels.
    side: f32,
    size: IVec2,
    values: Vec<u8>,
}

/// The value for this weight.
fn cell_value(weight: f32) -> u8 {
    (weight * LINE).ceil().min(f32::from(TAG - 1)) as u8
}

fn contrast(color: Color, page: Color) -> f32 {
    (color.unit() - page.unit()).truncate().abs().max_element() * color.unit().w
}

/// From 0 to 255, as it looks on white.
fn shade(pixel: PremultipliedColorU8) -> usize {
    let sum = usize::from(pixel.red()) + usize::from(pixel.green()) + usize::from(pixel.blue());
    sum / 3 + usize::from(u8::MAX - pixel.alpha())
}

/// The commonest shade, so that a blueprint or a grey scan works too.
fn paper_shade(pixels: &Pixmap) -> usize {
    let mut counts = [0_u32; 256];
    for &pixel in pixels.pixels().iter().step_by(PAPER_SAMPLING) {
        counts[shade(pixel)] += 1;
    }
    (0..counts.len()).max_by_key(|&shade| counts[shade]).unwrap_or_default()
}

impl Raster {
    fn index(&self, point: Vec2) -> Option<usize> {
        let cell = (point / self.side).as_ivec2();
        let is_inside = point.min_element() >= 0.0 && cell.cmplt(self.size).all();
        is_inside.then(|| (cell.y * self.size.x + cell.x) as usize)
    }

    fn raise(&mut self, point: Vec2, value: u8) {
        if let Some(index) = self.index(point) {
            self.values[index] = self.values[index].max(value);
        }
    }

    fn samples(&self, length: f32) -> f32 {
        (length * SAMPLES_A_CELL / self.side).ceil().max(1.0)
    }

    fn trace(&mut self, line: Segment, width: f32, value: u8) {
        let frame = Rect::at(Vec2::ZERO, self.size.as_vec2() * self.side);
        let Some(shown) = line.clipped(frame) else { return };
        let across = line.vector().normalize_or(Vec2::X).perp() * width;
        let steps = self.samples(shown.length().min(frame.size().element_sum()));
        let lanes = self.samples(width.min(MAX_PEN));
        for step in 0..=steps as u32 {
            for lane in 0..=lanes as u32 {
                self.raise(shown.at(step as f32 / steps) + across * (lane as f32 / lanes - 0.5), value);
            }
        }
    }

    fn add_shape(
        &mut self,
        path: &Path,
        fill_color: Option<Color>,
        rule: tiny_skia::FillRule,
        stroke: Option<Stroke>,
        weight: f32,
        page: Color,
    ) {
        let lines = flatten_path(path, CURVE_TOLERANCE);
        if let Some(color) = fill_color {
            let share = (contrast(color, page) * FILL_GAIN - FILL_OFFSET).clamp(0.0, 1.0);
            let value = cell_value(weight * share);
            // An opaque pale fill replaces what it hides.
            let hides = color.is_opaque() && weight < PROTECTED_WEIGHT && share < 1.0;
            let rule =
                if rule == tiny_skia::FillRule::Winding { FillRule::Winding } else { FillRule::EvenOdd };
            fill_by_rule(
                &lines,
                rule,
                |point| point / self.side,
                self.size,
                |span| {
                    for cell in &mut self.values[span] {
                        *cell = if hides { value } else { value.max(*cell) };
                    }
                },
            );
        }
        if let Some(edge) = stroke.or(fill_color.map(|color| Stroke { color, width: 0.0 }))
            && contrast(edge.color, page) > MIN_EDGE_CONTRAST
        {
            for segment in lines.iter().flat_map(|line| segments(line)) {
                self.trace(segment, edge.width, cell_value(weight));
            }
        }
    }

    fn add_text(&mut self, text: &Text, weight: f32) {
        let size = text.block.size * text.scale * Vec2::new(text.stretch.abs(), 1.0);
        let overrun = (TEXT_OVERRUN * size.x).min(MAX_TEXT_OVERRUN * size.y);
        let half = Vec2::from_angle(text.angle) * (size.x / 2.0 + overrun);
        self.trace(Segment::new(text.centre - half, text.centre + half), size.y, cell_value(weight));
    }

    fn add_scan(&mut self, pixels: &Pixmap, rect: Rect, weight: f32) {
        let paper = paper_shade(pixels);
        let pitch = rect.size() / Vec2::new(pixels.width() as f32, pixels.height() as f32);
        for (y, row) in pixels.pixels().chunks(pixels.width() as usize).enumerate() {
            for (x, &pixel) in row.iter().enumerate() {
                let contrast = shade(pixel).abs_diff(paper);
                if contrast <= SCAN_NOISE {
                    continue;
                }
                let corner = rect.min + Vec2::new(x as f32, y as f32) * pitch;
                let value = (weight * LINE * (contrast as f32 / SCAN_INK).min(1.0)) as u8;
                if pitch.x > self.side {
                    let across = Segment::new(
                        corner + pitch * Vec2::new(0.0, 0.5),
                        corner + pitch * Vec2::new(1.0, 0.5),
                    );
                    self.trace(across, pitch.y, value);
                } else {
                    self.raise(corner + pitch / 2.0, value);
                }
            }
        }
    }
}

/// The most important thing that a box touches.
pub(super) enum Touched {
    Nothing,
    Protected,
    Tag,
}

pub(super) struct Importance {
    raster: Raster,
    ink: SummedAreaTable,
    /// Counts protected cells, and above those the tags.
    protected: SummedAreaTable,
}

fn protected_count(value: u8) -> u32 {
    if value == TAG { TAG_COUNT } else { u32::from(f32::from(value) >= PROTECTED_WEIGHT * LINE) }
}

impl Importance {
    /// `weights` has one for each item of the picture: 1 for an ordinary line.
    pub fn new(
        picture: &Picture,
        weights: &[f32],
        tags: impl Iterator<Item = Vec2>,
        page: Color,
        line_height: f32,
    ) -> Self {
        let frame = picture.size.as_vec2();
        let side =
            (line_height / CELLS_A_LINE).round().max((frame.element_product() / MAX_CELLS).sqrt().ceil());
        let size = (frame / side).ceil().as_ivec2();
        let mut raster = Raster { side, size, values: vec![0; size.element_product() as usize] };
        let page = if page.is_clear() { Color::WHITE } else { page };
        for (item, &weight) in picture.items.iter().zip(weights) {
            match item {
                Item::Image { pixels, rect } => raster.add_scan(pixels, *rect, weight),
                Item::Shape { path, fill, rule, stroke } => {
                    raster.add_shape(path, *fill, *rule, *stroke, weight, page);
                }
                Item::Text(text) => raster.add_text(text, weight),
                Item::BeginClip(_) | Item::EndClip | Item::BeginPart { .. } | Item::EndPart => {}
            }
        }
        for corner in tags.flat_map(|tag| Rect::around(tag, Vec2::splat(side)).corners()) {
            raster.raise(corner, TAG);
        }
        let (ink, protected) = rayon::join(
            || SummedAreaTable::new(&raster.values, size, u32::from),
            || SummedAreaTable::new(&raster.values, size, protected_count),
        );
        Self { raster, ink, protected }
    }

    fn sum(&self, table: &SummedAreaTable, rect: Rect) -> u32 {
        table.over((rect.min / self.raster.side).as_ivec2(), (rect.max / self.raster.side).as_ivec2() + 1)
    }

    /// The weighted square pixels of ink under a box.
    pub fn ink(&self, rect: Rect) -> f32 {
        self.sum(&self.ink, rect) as f32 / LINE * self.raster.side * self.raster.side
    }

    pub fn touches(&self, rect: Rect) -> Touched {
        match self.sum(&self.protected, rect) {
            0 => Touched::Nothing,
            1..TAG_COUNT => Touched::Protected,
            _ => Touched::Tag,
        }
    }

    /// The weighted pixels of a line that run over ink, but for its first `skip`.
    pub fn along(&self, line: Segment, skip: f32) -> f32 {
        let length = line.length();
        let side = self.raster.side;
        let points =
            (0..((length - skip) / side) as u32).map(|step| line.at((skip + step as f32 * side) / length));
        let cells = points.filter_map(|point| self.raster.index(point));
        cells.map(|index| u32::from(self.raster.values[index])).sum::<u32>() as f32 / LINE * side
    }
}
