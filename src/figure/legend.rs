//! Numbers in place of names, and the legend that explains them.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec2;

use super::{Brief, Frame};
use crate::fields::Census;
use crate::geometry::Rect;
use crate::layout::{Label, Layout};
use crate::scene::{Align, Picture, Text};
use crate::text::Block;

/// The most of the frame's width that the legend takes. Past that its text shrinks.
pub(super) const MOST_OF_FRAME: f32 = 0.45;
/// In font sizes: the margin around the legend, the gap after a number, and the one between columns.
const MARGIN: f32 = 1.0;
const GAP: f32 = 0.4;
const GUTTER: f32 = 1.0;

/// Rows of `names` in columns of at most `height`.
struct Columns {
    /// Each row's top left corner.
    rows: Vec<Vec2>,
    size: Vec2,
}

fn columns(names: &[&Arc<Block>], number_width: f32, font_size: f32, height: f32) -> Columns {
    let pitch = |block: &Block| block.size.y + (0.1 * font_size).round();
    let total: f32 = names.iter().map(|block| pitch(block)).sum();
    // Columns of even length look better than a full one and a stub.
    let height = (total / (total / height.max(1.0)).ceil().max(1.0) + font_size * 1.4).min(height);
    let (mut at, mut size, mut rows) = (Vec2::ZERO, Vec2::ZERO, Vec::new());
    for block in names {
        if at.y > 0.0 && at.y + pitch(block) > height {
            at = Vec2::new(size.x + GUTTER * font_size, 0.0);
        }
        rows.push(at);
        at.y += pitch(block);
        size = size.max(Vec2::new(at.x + number_width + GAP * font_size + block.size.x, at.y));
    }
    Columns { rows, size }
}

fn number_width(brief: &Brief) -> f32 {
    brief.numerals.last().map_or(0.0, |widest| widest.size.x)
}

/// The width that the legend of this frame needs. An orbit brings more parts into view.
pub(super) fn width_for(frame: &Frame, turning: bool) -> f32 {
    let (brief, census) = (&frame.brief, Census::of_ids(&frame.ids));
    let visible = brief.lettering.iter().filter(|(id, _)| {
        frame.map.is_some() || census.part(**id as u16).count >= brief.config.labels.min_area.max(1)
    });
    let mut names: Vec<&Arc<Block>> = visible.map(|(_, blocks)| &blocks[0]).collect();
    let margin = MARGIN * brief.config.font_size;
    let height = (brief.config.size[1] as f32 - 2.0 * margin) * if turning { 0.85 } else { 1.0 };
    // The order is not known yet, so allow for a fairly long name in each column.
    names.sort_by(|a, b| b.size.x.total_cmp(&a.size.x));
    columns(&names, number_width(brief), brief.config.font_size, height).size.x.ceil() + 2.0 * margin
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

pub(super) fn draw(brief: &Brief, layout: &Layout) -> Picture {
    let mut picture = Picture::new(layout.size.into());
    let Some(strip) = brief.legend() else { return picture };
    let entry = |label: &Label| {
        let numeral = brief.numerals.get((label.number? as usize).checked_sub(1)?)?;
        Some((label.number, numeral, brief.lettering.get(&label.id)?.first()?))
    };
    let mut entries: Vec<_> = layout.labels.iter().filter_map(entry).collect();
    entries.sort_by_key(|(number, ..)| *number);
    let names: Vec<_> = entries.iter().map(|(.., name)| *name).collect();
    let (font_size, indent) = (brief.config.font_size, number_width(brief));
    let room = strip.grown(-MARGIN * font_size);
    let attempt = |step: i32| {
        (0.96_f32.powi(step), columns(&names, indent, font_size, room.size().y / 0.96_f32.powi(step)))
    };
    let (scale, table) = (0..60)
        .map(attempt)
        .find(|(scale, table)| table.size.x * scale <= room.size().x + 0.5)
        .unwrap_or_else(|| attempt(60));

    // A model that is zoomed in runs under the legend.
    picture.rect(strip, Some(brief.config.page_color), None);
    let corner = Vec2::new(room.min.x, room.centre().y - table.size.y * scale / 2.0).round();
    let ink = super::Marks::new(brief).ink;
    for ((_, numeral, name), row) in entries.into_iter().zip(table.rows) {
        let drop = name
            .lines
            .first()
            .zip(numeral.lines.first())
            .map_or(0.0, |(name, numeral)| name.baseline - numeral.baseline);
        for (block, offset) in [
            (numeral, Vec2::new(indent - numeral.size.x, drop)),
            (name, Vec2::X * (indent + GAP * font_size)),
        ] {
            let centre = corner + ((row + offset).round() + block.size / 2.0) * scale;
            picture.text(Text { scale, align: Align::Left, ..Text::plain(block.clone(), centre, ink) });
        }
    }
    picture
}
