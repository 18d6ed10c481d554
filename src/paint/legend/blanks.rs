//! The legend of a quiz: each number, with a line to write its name on.

use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::Layout;

use super::{BLANK_HEIGHT, GAP, GUTTER, MARGIN, NUMBER_WIDTH};
use crate::paint::Page;
use crate::picture::{Picture, Text};

/// In font sizes: the most that a row is high, the least that a line is long, and its width.
const MAX_PITCH: f32 = 2.8;
const MIN_LENGTH: f32 = 7.0;
const RULE: f32 = 0.05;
const RULE_OPACITY: f32 = 0.6;

pub(super) fn blanks(page: Page, layout: &Layout, strip: Rect) -> Picture {
    let font_size = page.options.font_size;
    let mut picture = Picture::new(page.options.size.into());
    picture.rect(strip, Some(page.options.page_color), None);
    let mut labels: Vec<_> = layout.labels.iter().collect();
    labels.sort_by_key(|label| label.number);

    let room = strip.grown(-MARGIN * font_size);
    let most_runs = (room.size().x / ((NUMBER_WIDTH + MIN_LENGTH) * font_size)).max(1.0) as usize;
    let rows_that_fit = (room.size().y / (BLANK_HEIGHT * font_size)).max(1.0) as usize;
    let runs = labels.len().div_ceil(rows_that_fit).clamp(1, most_runs);
    let rows = labels.len().div_ceil(runs).max(1);
    let pitch = Vec2::new(
        (room.size().x + GUTTER * font_size) / runs as f32,
        (room.size().y / rows as f32).min(MAX_PITCH * font_size),
    );
    let top = room.centre().y - pitch.y * rows as f32 / 2.0;
    let numerals: Vec<_> = labels.iter().filter_map(|label| page.lettering.numeral(label)).collect();
    let widest = numerals.iter().map(|numeral| numeral.size.x).fold(0.0, f32::max);
    for (index, &numeral) in numerals.iter().enumerate() {
        let left = room.min.x + pitch.x * (index / rows) as f32;
        let bottom = top + pitch.y * (index % rows + 1) as f32;
        let scale = (pitch.y / numeral.size.y).min(1.0);
        let centre = Vec2::new(left + widest, bottom) - numeral.size * scale / 2.0;
        picture.text(Text { scale, ..Text::plain(numeral.clone(), centre, page.style.ink) });
        let ends = [left + widest + GAP * font_size, left + pitch.x - GUTTER * font_size];
        picture.line(
            ends.map(|x| Vec2::new(x, bottom)),
            page.style.ink.with_alpha(RULE_OPACITY),
            RULE * font_size,
        );
    }
    picture
}
