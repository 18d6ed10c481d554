//! Numbers in place of names, and the legend that explains them. With quantities, it is a parts list.
//!
//! This file finds the legend's room. That is reckoned from the number of rows and never from their texts, so that a
//! figure is the same in every language. `table` then wraps the texts into it.

mod blanks;
mod columns;
mod rows;
mod table;

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::ids::IdImage;

pub(crate) use self::columns::{LegendLettering, is_parts_list};
pub(crate) use self::rows::{Numbers, number, number_absent, parts_list, warn_of_item_clashes};
pub(crate) use self::table::Legend;
use super::Page;
use crate::options::{ColumnKey, LegendPlace, Options};
use crate::scene::Viewport;
use crate::text::Block;

/// The most of the frame's width, or of its height, that the legend takes.
const MAX_SHARE_OF_FRAME: f32 = 0.45;
/// In font sizes: the margin around the legend, the gap between a row's cells, and the one between runs of rows.
const MARGIN: f32 = 1.0;
const GAP: f32 = 0.4;
const GUTTER: f32 = 1.0;
/// In font sizes: the room for a name in a parts list and in a plain legend, and for a cell of any other column.
const LISTED_NAME_WIDTH: f32 = 11.0;
const NAME_WIDTH: f32 = 13.0;
const NUMBER_WIDTH: f32 = 2.4;
const OWN_WIDTH: f32 = 6.0;
/// In font sizes: the room for a row, where some wrap, and for the headings and the note of a parts list.
const ROW_HEIGHT: f32 = 1.6;
const HEADINGS_AND_NOTE: f32 = 3.6;
/// In font sizes: the room for a row that is to be filled in by hand.
const BLANK_HEIGHT: f32 = 2.0;
/// An orbit brings more parts into view, so its first frame may fill only this share of the room.
const ORBIT_FILL: f32 = 0.85;

/// The shapes that one text can take, the widest first.
pub(crate) type Shapes<'a> = &'a [Arc<Block>];

/// What the legend takes of the frame: its width at the right, or its height below.
pub(crate) fn space(options: &Options) -> Vec2 {
    let wanted = if options.numbers { options.legend_width.unwrap_or(0.0) } else { 0.0 };
    let most = glam::UVec2::from(options.size).as_vec2() * MAX_SHARE_OF_FRAME;
    let side = match options.legend {
        LegendPlace::Right => Vec2::X,
        LegendPlace::Below => Vec2::Y,
        LegendPlace::None => Vec2::ZERO,
    };
    (side * wanted).min(most).round()
}

pub(crate) fn strip(viewport: Viewport) -> Option<Rect> {
    let free = viewport.free();
    if viewport.reserved > 0.0 {
        return Some(Rect::at(Vec2::new(free.x, viewport.top), free.with_x(viewport.reserved)));
    }
    (viewport.reserved_below > 0.0)
        .then(|| Rect::at(Vec2::new(0.0, viewport.top + free.y), free.with_y(viewport.reserved_below)))
}

/// The names of the parts that show in `ids`, or of all parts if there are no ids.
pub(crate) fn names_in_sight<'a>(page: Page<'a>, ids: Option<&IdImage>) -> Vec<Shapes<'a>> {
    let extents = ids.map(IdImage::extents);
    let min_area = page.options.labels.min_area.max(1);
    let mut names = Vec::new();
    let mut listed = BTreeSet::new();
    let insets = page.part_table.insets();
    for entry in page.part_table.entries.iter().filter(|entry| entry.wants_label()) {
        let shows = entry.is_point()
            || insets.contains_key(&entry.label_key)
            || extents.as_ref().is_none_or(|extents| extents.part(entry.part_id()).count >= min_area);
        if shows && listed.insert(entry.label_key) {
            names.push(page.lettering.part_blocks(entry.id));
        }
    }
    names
}

/// The room for one run of rows. Settings of versions 1 and 2 had it fitted to their names.
fn run_width(page: Page, lettering: &LegendLettering, names: &[Shapes]) -> f32 {
    let font_size = page.options.font_size;
    if page.options.quiz {
        return (NUMBER_WIDTH + GAP + NAME_WIDTH) * font_size;
    }
    let widest_name = names.iter().filter_map(|shapes| Some(shapes.first()?.size.x)).fold(0.0, f32::max);
    let widths = lettering.columns.iter().map(|column| match column.key {
        ColumnKey::Name if !page.options.compose => widest_name.max(column.least_width),
        _ if !page.options.compose => column.least_width,
        ColumnKey::Name if lettering.has_headings() => LISTED_NAME_WIDTH * font_size,
        ColumnKey::Name => NAME_WIDTH * font_size,
        ColumnKey::Item | ColumnKey::Quantity => NUMBER_WIDTH * font_size,
        ColumnKey::Own(_) => OWN_WIDTH * font_size,
    });
    widths.map(|width| width + GAP * font_size).sum::<f32>() - GAP * font_size
}

/// The height of a legend with this many rows in a run.
fn height_of(page: Page, rows: f32) -> f32 {
    let has_headings = page.lettering.legend.as_ref().is_some_and(LegendLettering::has_headings);
    let besides = if has_headings { HEADINGS_AND_NOTE } else { 0.0 };
    rows * row_height(page) + (besides + 2.0 * MARGIN) * page.options.font_size
}

fn row_height(page: Page) -> f32 {
    page.options.font_size * if page.options.quiz { BLANK_HEIGHT } else { ROW_HEIGHT }
}

/// The most rows that a legend can have at its full size. With no legend, any number.
pub(crate) fn capacity(page: Page) -> f32 {
    let options = page.options;
    let Some(lettering) = &page.lettering.legend else { return f32::INFINITY };
    let size = page.viewport.size.as_vec2();
    let room = match options.legend {
        LegendPlace::Right => page.viewport.free().with_x(MAX_SHARE_OF_FRAME * size.x),
        LegendPlace::Below => size.with_y(MAX_SHARE_OF_FRAME * size.y),
        LegendPlace::None => return f32::INFINITY,
    };
    let pitch = run_width(page, lettering, &names_in_sight(page, None)) + GUTTER * options.font_size;
    let runs = ((room.x - (2.0 * MARGIN - GUTTER) * options.font_size) / pitch).floor().max(1.0);
    // A row is spared for a title, and for names that wrap.
    runs * ((room.y - height_of(page, 1.0)) / row_height(page)).floor()
}

/// The height that a legend at the right needs for these names, in one run.
pub(crate) fn height_for(page: Page, names: &[Shapes]) -> f32 {
    if page.options.legend == LegendPlace::Right { height_of(page, names.len() as f32) } else { 0.0 }
}

/// The width that the legend needs for these names, or its height if it lies below.
pub(crate) fn width_for(page: Page, names: &[Shapes], is_orbit: bool) -> f32 {
    let Some(lettering) = &page.lettering.legend else { return 0.0 };
    let font_size = page.options.font_size;
    let rows = names.len() as f32 / if is_orbit && !lettering.is_whole { ORBIT_FILL } else { 1.0 };
    let pitch = run_width(page, lettering, names) + GUTTER * font_size;
    let borders = (2.0 * MARGIN - GUTTER) * font_size;
    let free = page.viewport.free();
    if page.options.legend == LegendPlace::Below {
        let runs = ((free.x - borders) / pitch).floor().max(1.0);
        // Runs are short here, so one name that wraps needs a row to spare.
        return height_of(page, (rows / runs).ceil() + 1.0).ceil();
    }
    let rows_a_run = ((free.y - height_of(page, 0.0)) / row_height(page)).max(1.0);
    ((rows / rows_a_run).ceil().max(1.0) * pitch + borders).ceil()
}
