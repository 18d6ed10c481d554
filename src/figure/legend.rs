//! Numbers in place of names, and the legend that explains them.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{UVec2, Vec2};

use super::{Frame, LabelPainter, PreparedFigure};
use crate::fields::PartExtents;
use crate::geometry::Rect;
use crate::layout::{Label, Layout};
use crate::options::Options;
use crate::picture::{Picture, Text};
use crate::scene::Viewport;
use crate::text::{Align, Block};

/// The most of the frame's width that the legend takes. Past that its text shrinks.
const MAX_SHARE_OF_FRAME: f32 = 0.45;
/// In font sizes: the margin around the legend, the gap after a number, and the one between columns.
const MARGIN: f32 = 1.0;
const GAP: f32 = 0.4;
const GUTTER: f32 = 1.0;
/// In font sizes: the gap between rows, and how much longer than the mean a column may be.
const ROW_GAP: f32 = 0.1;
const COLUMN_SLACK: f32 = 1.4;
/// An orbit brings more parts into view, so its first frame may fill only this share of the height.
const ORBIT_FILL: f32 = 0.85;
/// Text that does not fit shrinks by this factor, at most so many times.
const SHRINKING: f32 = 0.96;
const MAX_SHRINKINGS: i32 = 60;

/// The frame, less what the legend takes of it.
pub(super) fn viewport(options: &Options) -> Viewport {
    let size = UVec2::from(options.size);
    let wanted = if options.numbers { options.legend_width.unwrap_or(0.0) } else { 0.0 };
    Viewport { size, reserved: wanted.min(size.x as f32 * MAX_SHARE_OF_FRAME).round() }
}

pub(super) fn strip(viewport: Viewport) -> Option<Rect> {
    (viewport.reserved > 0.0)
        .then(|| Rect { min: Vec2::new(viewport.free().x, 0.0), max: viewport.size.as_vec2() })
}

/// Rows of names, set in columns.
struct Columns {
    /// Each row's top left corner.
    rows: Vec<Vec2>,
    size: Vec2,
}

impl Columns {
    fn new(prepared: &PreparedFigure, names: &[&Arc<Block>], max_height: f32) -> Self {
        let font_size = prepared.options.font_size;
        let row_gap = (ROW_GAP * font_size).round();
        let total: f32 = names.iter().map(|block| block.size.y + row_gap).sum();
        // Columns of even length look better than a full one and a stub.
        let count = (total / max_height.max(1.0)).ceil().max(1.0);
        let height = (total / count + font_size * COLUMN_SLACK).min(max_height);
        let mut at = Vec2::ZERO;
        let mut size = Vec2::ZERO;
        let mut rows = Vec::new();
        for block in names {
            let pitch = block.size.y + row_gap;
            if at.y > 0.0 && at.y + pitch > height {
                at = Vec2::new(size.x + GUTTER * font_size, 0.0);
            }
            rows.push(at);
            at.y += pitch;
            size = size.max(Vec2::new(at.x + number_width(prepared) + GAP * font_size + block.size.x, at.y));
        }
        Self { rows, size }
    }

    /// Columns that fit into `room` at the scale that comes with them.
    fn shrunk_to_fit(prepared: &PreparedFigure, names: &[&Arc<Block>], room: Vec2) -> (Self, f32) {
        let mut shrinkings = 0;
        loop {
            let scale = SHRINKING.powi(shrinkings);
            let columns = Self::new(prepared, names, room.y / scale);
            if columns.size.x * scale <= room.x + 0.5 || shrinkings == MAX_SHRINKINGS {
                return (columns, scale);
            }
            shrinkings += 1;
        }
    }
}

fn number_width(prepared: &PreparedFigure) -> f32 {
    prepared.lettering.numerals.last().map_or(0.0, |widest| widest.size.x)
}

/// The width that the legend of this frame needs.
pub(super) fn width_for(frame: &Frame, is_orbit: bool) -> f32 {
    let prepared = &frame.prepared;
    let extents = frame.ids().map(|ids| PartExtents::of_ids(ids));
    let min_area = prepared.options.labels.min_area.max(1);
    let mut names: Vec<&Arc<Block>> = Vec::new();
    for (&id, blocks) in &prepared.lettering.blocks {
        if extents.as_ref().is_none_or(|extents| extents.part(id as u16).count >= min_area) {
            names.push(&blocks[0]);
        }
    }
    let margin = MARGIN * prepared.options.font_size;
    let height = (frame.picture.size.y as f32 - 2.0 * margin) * if is_orbit { ORBIT_FILL } else { 1.0 };
    // The order is not known yet, so allow for a fairly long name in each column.
    names.sort_by(|a, b| b.size.x.total_cmp(&a.size.x));
    Columns::new(prepared, &names, height).size.x.ceil() + 2.0 * margin
}

/// Gives the labels without a number the next ones, clockwise from the top.
pub(super) fn number(layout: &mut Layout, numbers: &mut BTreeMap<u32, u32>) {
    let middle = Rect::bounding(layout.labels.iter().map(|label| label.bounds().centre())).centre();
    let turn = |label: &Label| {
        (label.bounds().centre() - middle).perp().to_angle().rem_euclid(std::f32::consts::TAU)
    };
    let mut order: Vec<&mut Label> = layout.labels.iter_mut().collect();
    order.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
    for label in order {
        let next = numbers.len() as u32 + 1;
        label.number = Some(*numbers.entry(label.id).or_insert(next));
    }
}

fn first_baseline(block: &Block) -> f32 {
    block.lines.first().map_or(0.0, |line| line.baseline)
}

pub(super) fn draw(prepared: &PreparedFigure, layout: &Layout) -> Picture {
    let mut picture = Picture::new(layout.size.into());
    let Some(strip) = prepared.legend_strip() else { return picture };
    let lettering = &prepared.lettering;
    let mut labels: Vec<&Label> = layout.labels.iter().collect();
    labels.sort_by_key(|label| label.number);
    let entries =
        labels.into_iter().filter_map(|label| lettering.numeral(label).zip(lettering.block(label.id, 0)));
    let (numerals, names): (Vec<_>, Vec<_>) = entries.unzip();
    let font_size = prepared.options.font_size;
    let room = strip.grown(-MARGIN * font_size);
    let (columns, scale) = Columns::shrunk_to_fit(prepared, &names, room.size());

    // A model that is zoomed in runs under the legend.
    picture.rect(strip, Some(prepared.options.page_color), None);
    let corner = Vec2::new(room.min.x, room.centre().y - columns.size.y * scale / 2.0).round();
    let ink = LabelPainter::new(prepared).ink;
    let indent = number_width(prepared);
    for ((numeral, name), row) in numerals.into_iter().zip(names).zip(columns.rows) {
        // Numbers are flush right, on the baseline of their names.
        let numeral_offset =
            Vec2::new(indent - numeral.size.x, first_baseline(name) - first_baseline(numeral));
        let name_offset = Vec2::X * (indent + GAP * font_size);
        for (block, offset) in [(numeral, numeral_offset), (name, name_offset)] {
            let centre = corner + ((row + offset).round() + block.size / 2.0) * scale;
            picture.text(Text { scale, align: Align::Left, ..Text::plain(block.clone(), centre, ink) });
        }
    }
    picture
}
