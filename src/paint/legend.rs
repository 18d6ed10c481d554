//! Numbers in place of names, and the legend that explains them. With quantities, it is a parts list.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::ids::IdImage;
use mixlabel_core::layout::{Label, Layout};

use super::Page;
use crate::color::Color;
use crate::error::Warnings;
use crate::options::Options;
use crate::picture::{Picture, Text};
use crate::scene::Viewport;
use crate::text::{Align, Block};

/// The most of the frame's width that the legend takes. Past that its names wrap, and at last its text shrinks.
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
/// Text that does not fit shrinks by this factor, at most this many times.
const SHRINKING: f32 = 0.96;
const MAX_SHRINKINGS: i32 = 60;
/// The height of the headings of a parts list, and the width of the rule under them, in font sizes.
const HEADING_HEIGHT: f32 = 1.6;
const RULE: f32 = 0.06;

/// What the legend takes of the frame.
pub(crate) fn width(options: &Options) -> f32 {
    let wanted = if options.numbers { options.legend_width.unwrap_or(0.0) } else { 0.0 };
    wanted.min(options.size[0] as f32 * MAX_SHARE_OF_FRAME).round()
}

pub(crate) fn strip(viewport: Viewport) -> Option<Rect> {
    (viewport.reserved > 0.0).then(|| {
        Rect::at(Vec2::new(viewport.free().x, viewport.top), viewport.free().with_x(viewport.reserved))
    })
}

/// The shapes that one name can take, the widest first.
pub(crate) type Shapes<'a> = &'a [Arc<Block>];

/// Each name in its widest shape that is within `width`, or else in its narrowest.
fn within<'a>(names: &[Shapes<'a>], width: f32) -> Vec<&'a Arc<Block>> {
    names
        .iter()
        .filter_map(|shapes| shapes.iter().find(|block| block.size.x <= width).or(shapes.last()))
        .collect()
}

/// Rows of names, set in columns.
struct Columns {
    /// Each row's top left corner.
    rows: Vec<Vec2>,
    /// From the left to the right edge of each column.
    spans: Vec<Range<f32>>,
    size: Vec2,
}

impl Columns {
    fn new(page: Page, names: &[&Arc<Block>], max_height: f32) -> Self {
        let font_size = page.options.font_size;
        let row_gap = (ROW_GAP * font_size).round();
        let top = heading_height(page);
        let total: f32 = names.iter().map(|block| block.size.y + row_gap).sum();
        // Columns of even length look better than a full one and a stub.
        let count = (total / (max_height - top).max(1.0)).ceil().max(1.0);
        let height = (top + total / count + font_size * COLUMN_SLACK).min(max_height);
        let beside_name = beside_name(page);
        let least_name = page.lettering.parts_list.as_ref().map_or(0.0, |list| list.name_heading.size.x);
        let mut at = Vec2::new(0.0, top);
        let mut columns = Self { rows: Vec::new(), spans: Vec::new(), size: Vec2::ZERO };
        for block in names {
            let pitch = block.size.y + row_gap;
            if at.y > top && at.y + pitch > height {
                columns.spans.push(at.x..columns.size.x);
                at = Vec2::new(columns.size.x + GUTTER * font_size, top);
            }
            columns.rows.push(at);
            at.y += pitch;
            columns.size =
                columns.size.max(Vec2::new(at.x + beside_name + block.size.x.max(least_name), at.y));
        }
        columns.spans.push(at.x..columns.size.x);
        columns
    }

    /// The width of the column that a row stands in.
    fn width_at(&self, row: Vec2) -> f32 {
        self.spans.iter().find(|span| span.start == row.x).map_or(0.0, |span| span.end - span.start)
    }
}

/// The legend's names in columns that fit their room.
struct Fitted<'a> {
    names: Vec<&'a Arc<Block>>,
    columns: Columns,
    scale: f32,
}

impl<'a> Fitted<'a> {
    /// The widest names wrap first.
    fn new(page: Page, shapes: &[Shapes<'a>], room: Vec2) -> Self {
        let mut limits: Vec<f32> = shapes.iter().copied().flatten().map(|block| block.size.x).collect();
        limits.push(f32::MAX);
        limits.sort_by(|a, b| b.total_cmp(a));
        limits.dedup_by(|narrower, wider| *narrower > SHRINKING * *wider);
        let mut shrinkings = 0;
        loop {
            let scale = SHRINKING.powi(shrinkings);
            for &limit in &limits {
                let names = within(shapes, limit);
                let columns = Columns::new(page, &names, room.y / scale);
                if columns.size.x * scale <= room.x + 0.5 || shrinkings == MAX_SHRINKINGS {
                    return Self { names, columns, scale };
                }
            }
            shrinkings += 1;
        }
    }
}

/// The width of a row without its name.
fn beside_name(page: Page) -> f32 {
    number_width(page) + GAP * page.options.font_size + quantity_width(page)
}

fn number_width(page: Page) -> f32 {
    let lettering = page.lettering;
    let heading = lettering.parts_list.as_ref().map(|list| &list.item_heading);
    lettering
        .numerals
        .values()
        .next_back()
        .into_iter()
        .chain(heading)
        .map(|block| block.size.x)
        .fold(0.0, f32::max)
}

/// With the gap before it.
fn quantity_width(page: Page) -> f32 {
    let Some(list) = &page.lettering.parts_list else { return 0.0 };
    let widths = list.quantities.values().chain([&list.quantity_heading]).map(|block| block.size.x);
    GAP * page.options.font_size + widths.fold(0.0, f32::max)
}

fn heading_height(page: Page) -> f32 {
    if page.lettering.parts_list.is_some() { (HEADING_HEIGHT * page.options.font_size).round() } else { 0.0 }
}

/// The names of the parts that show in `ids`, or of all parts if there are no ids.
pub(crate) fn names_in_sight<'a>(page: Page<'a>, ids: Option<&IdImage>) -> Vec<Shapes<'a>> {
    let extents = ids.map(IdImage::extents);
    let min_area = page.options.labels.min_area.max(1);
    let mut names = Vec::new();
    let mut listed = BTreeSet::new();
    for entry in &page.part_table.entries {
        let shows = extents.as_ref().is_none_or(|extents| extents.part(entry.part_id()).count >= min_area);
        if shows && listed.insert(entry.label_key) {
            names.push(page.lettering.part_blocks(entry.id));
        }
    }
    names
}

/// The height of these names in one column.
pub(crate) fn height_for(page: Page, shapes: &[Shapes]) -> f32 {
    let width = page.viewport.reserved - 2.0 * MARGIN * page.options.font_size - beside_name(page);
    Columns::new(page, &within(shapes, width), f32::MAX).size.y + 2.0 * MARGIN * page.options.font_size
}

/// The width that the legend needs for these names.
pub(crate) fn width_for(page: Page, shapes: &[Shapes], is_orbit: bool) -> f32 {
    let mut names = within(shapes, f32::MAX);
    let margin = MARGIN * page.options.font_size;
    let height = (page.viewport.free().y - 2.0 * margin) * if is_orbit { ORBIT_FILL } else { 1.0 };
    // The order is not known yet, so allow for a fairly long name in each column.
    names.sort_by(|a, b| b.size.x.total_cmp(&a.size.x));
    Columns::new(page, &names, height).size.x.ceil() + 2.0 * margin
}

/// Gives the labels without a number the lowest that are free, clockwise from the top.
pub(crate) fn number(layout: &mut Layout, numbers: &mut BTreeMap<u32, u32>) {
    let middle = Rect::bounding(layout.labels.iter().map(|label| label.bounds().centre())).centre();
    let turn = |label: &Label| {
        (label.bounds().centre() - middle).perp().to_angle().rem_euclid(std::f32::consts::TAU)
    };
    let mut order: Vec<&mut Label> = layout.labels.iter_mut().collect();
    order.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
    let taken: std::collections::BTreeSet<u32> = numbers.values().copied().collect();
    let mut free = (1..=u32::MAX).filter(|number| !taken.contains(number));
    for label in order {
        label.number = Some(*numbers.entry(label.key()).or_insert_with(|| free.next().unwrap_or_default()));
    }
}

fn first_baseline(block: &Block) -> f32 {
    block.lines.first().map_or(0.0, |line| line.baseline)
}

/// A line of the legend.
pub(crate) struct ListedPart {
    pub item: u32,
    pub name: String,
    pub quantity: u32,
}

fn in_order(layout: &Layout) -> Vec<&Label> {
    let mut labels: Vec<&Label> = layout.labels.iter().collect();
    labels.sort_by_key(|label| label.number);
    labels
}

/// A line for each label. Without numbers, the items count up in order of id.
pub(crate) fn parts_list(page: Page, layout: &Layout) -> Vec<ListedPart> {
    let lines = (1..).zip(in_order(layout)).map(|(position, label)| ListedPart {
        item: label.number.unwrap_or(position),
        name: page.name_of(label),
        quantity: label.quantity.unwrap_or(1),
    });
    lines.collect()
}

struct Row<'a> {
    item: &'a Arc<Block>,
    name: &'a Arc<Block>,
    quantity: Option<&'a Arc<Block>>,
}

/// Sets the legend's rows on the page.
struct LegendSetter<'a> {
    page: Page<'a>,
    picture: Picture,
    corner: Vec2,
    scale: f32,
    ink: Color,
}

impl LegendSetter<'_> {
    /// Numbers are flush right, on the baseline of their names.
    fn row(&mut self, row: &Row, at: Vec2, width: f32) {
        let indent = number_width(self.page);
        let name_left = indent + GAP * self.page.options.font_size;
        let quantity = row.quantity.map(|block| (block, width - block.size.x));
        for (block, left) in
            [(row.item, indent - row.item.size.x), (row.name, name_left)].into_iter().chain(quantity)
        {
            let offset = Vec2::new(left, first_baseline(row.name) - first_baseline(block));
            let centre = self.corner + ((at + offset).round() + block.size / 2.0) * self.scale;
            self.picture.text(Text {
                scale: self.scale,
                align: Align::Left,
                ..Text::plain(block.clone(), centre, self.ink)
            });
        }
    }

    fn headings(&mut self, span: &Range<f32>) {
        let Some(list) = &self.page.lettering.parts_list else { return };
        let row = Row {
            item: &list.item_heading,
            name: &list.name_heading,
            quantity: Some(&list.quantity_heading),
        };
        let width = span.end - span.start;
        self.row(&row, Vec2::new(span.start, 0.0), width);
        let below = list.name_heading.size.y.midpoint(heading_height(self.page));
        let corner = (self.corner + Vec2::new(span.start, below) * self.scale).floor();
        let size = Vec2::new(width, RULE * self.page.options.font_size) * self.scale;
        self.picture.rect(Rect::at(corner, size), Some(self.ink), None);
    }
}

pub(crate) fn draw(page: Page, layout: &Layout, warnings: &mut Warnings) -> Picture {
    let mut picture = Picture::new(layout.size.into());
    let Some(strip) = strip(page.viewport) else { return picture };
    let lettering = page.lettering;
    let mut labels = in_order(layout);
    labels.retain(|label| !lettering.blocks(label).is_empty());
    let shapes: Vec<_> = labels.iter().map(|label| lettering.blocks(label)).collect();
    let room = strip.grown(-MARGIN * page.options.font_size);
    let Fitted { names, columns, scale } = Fitted::new(page, &shapes, room.size());
    if scale < 1.0 {
        warnings.add(format_args!("the legend fits only with its text at {:.1} points; change the setting `size` or the setting `font-size`", scale * page.options.font_size));
    }

    // A model that is zoomed in runs under the legend.
    picture.rect(strip, Some(page.options.page_color), None);
    let corner = Vec2::new(room.min.x, room.centre().y - columns.size.y * scale / 2.0).round();
    let mut setter = LegendSetter { page, picture, corner, scale, ink: page.style.ink };
    for span in columns.spans.iter().filter(|span| !span.is_empty()) {
        setter.headings(span);
    }
    for ((label, name), &at) in labels.into_iter().zip(names).zip(&columns.rows) {
        let Some(item) = lettering.numeral(label) else { continue };
        let quantity =
            lettering.parts_list.as_ref().and_then(|list| list.quantities.get(&label.quantity.unwrap_or(1)));
        setter.row(&Row { item, name, quantity }, at, columns.width_at(at));
    }
    setter.picture
}
