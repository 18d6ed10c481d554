//! Sets the index of a set of plates in columns, on pages of their size.

use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::Rect;

use super::Page;
use crate::error::Result;
use crate::io::Reader;
use crate::picture::{Picture, Text};
use crate::text::{Align, Block, Emphasis, Typesetter};

/// In font sizes: the margin, the heading, the gap between columns, and the least gap before a plate's number.
const MARGIN: f32 = 1.5;
const HEADING: f32 = 1.35;
const GUTTER: f32 = 2.0;
const GAP: f32 = 1.0;
/// In font sizes, before each of a name's numbers.
const SPACE: f32 = 0.2;
/// The columns fit this share of the names on one line, and are at least this many font sizes wide.
const FITTING: f32 = 0.97;
const MIN_COLUMN: f32 = 14.0;
/// The line that leads from a name to its number: its opacity, and its width in font sizes.
const RULE_OPACITY: f32 = 0.2;
const RULE: f32 = 0.04;

pub(crate) const INDEX_HEADING: &str = "Index";

#[derive(Clone, Debug, Default)]
pub(crate) struct IndexEntry {
    /// What the index says: the label's text, or why there is none.
    pub text: String,
    /// The same with any markup.
    pub typed: String,
    /// Without the number of copies.
    pub name: String,
    pub quantity: u32,
    /// The number in its balloon.
    pub number: Option<u32>,
    /// The ids of its parts.
    pub ids: Vec<u32>,
    /// From 1. The last shows it best.
    pub plates: Vec<usize>,
}

pub(crate) struct IndexLink {
    pub rect: Rect,
    /// From 1.
    pub plate: usize,
}

pub(crate) struct IndexPage {
    pub picture: Picture,
    pub links: Vec<IndexLink>,
}

struct PlateNumber {
    plate: usize,
    block: Arc<Block>,
}

struct Line {
    name: Arc<Block>,
    numbers: Vec<PlateNumber>,
}

/// The last is in bold where there are several, since that plate shows the part best.
fn plate_numbers(entry: &IndexEntry, size: f32, typesetter: &mut Typesetter) -> Vec<PlateNumber> {
    let numbers = entry.plates.iter().map(|&plate| {
        let is_last = entry.plates.last() == Some(&plate);
        let text = if is_last { plate.to_string() } else { format!("{plate},") };
        let emphasis = Emphasis { is_bold: is_last && entry.plates.len() > 1, is_italic: false };
        PlateNumber { plate, block: typesetter.paragraph(&text, size, f32::MAX, emphasis) }
    });
    numbers.collect()
}

fn width_of(numbers: &[PlateNumber], size: f32) -> f32 {
    numbers.iter().map(|number| number.block.size.x + SPACE * size).sum()
}

struct PageSetter<'a> {
    page: Page<'a>,
    heading: Arc<Block>,
    /// What the columns fill.
    body: Rect,
    column_width: f32,
    pages: Vec<IndexPage>,
}

impl PageSetter<'_> {
    fn write(&mut self, block: &Arc<Block>, corner: Vec2) {
        let ink = self.page.style.ink;
        let text = Text { align: Align::Left, ..Text::plain(block.clone(), corner + block.size / 2.0, ink) };
        if let Some(current) = self.pages.last_mut() {
            current.picture.text(text);
        }
    }

    fn begin_page(&mut self) {
        let options = self.page.options;
        let mut picture = Picture::new(options.size.into());
        picture.rect(picture.frame(), Some(options.page_color), None);
        self.pages.push(IndexPage { picture, links: Vec::new() });
        self.write(&self.heading.clone(), Vec2::splat(self.body.min.x));
    }

    fn add(&mut self, line: &Line, at: Vec2) {
        let font_size = self.page.options.font_size;
        let mut rest = Rect::at(at, Vec2::new(self.column_width, line.name.size.y));
        self.write(&line.name, at);
        let mut links = Vec::new();
        for PlateNumber { plate, block } in line.numbers.iter().rev() {
            let corner = rest.max - block.size;
            self.write(block, corner);
            links.push(IndexLink { rect: Rect::at(corner, block.size), plate: *plate });
            rest.max.x = corner.x - SPACE * font_size;
        }
        let (Some(current), Some(last_line), Some(best)) =
            (self.pages.last_mut(), line.name.lines.last(), line.numbers.last())
        else {
            return;
        };
        let start = at + Vec2::new(last_line.width + GAP * font_size / 2.0, last_line.baseline);
        let color = self.page.style.ink.with_alpha(RULE_OPACITY);
        current.picture.line([start, start.with_x(rest.max.x.max(start.x))], color, RULE * font_size);
        current.links.push(IndexLink { rect: rest, plate: best.plate });
        current.links.extend(links);
    }

    fn set(mut self, lines: &[Line]) -> Vec<IndexPage> {
        let pitch = self.column_width + GUTTER * self.page.options.font_size;
        let mut at = self.body.min;
        self.begin_page();
        for line in lines {
            if at.y > self.body.min.y && at.y + line.name.size.y > self.body.max.y {
                at = Vec2::new(at.x + pitch, self.body.min.y);
                if at.x + self.column_width > self.body.max.x + 1.0 {
                    at = self.body.min;
                    self.begin_page();
                }
            }
            self.add(line, at.round());
            at.y += line.name.size.y;
        }
        self.pages
    }
}

pub(crate) fn pages(entries: &[&IndexEntry], page: Page) -> Result<Vec<IndexPage>> {
    let options = page.options;
    let size = options.font_size;
    let mut typesetter =
        Typesetter::new(options.font.as_deref(), &mut Reader::default())?.with_markup(options.markup);
    typesetter.expect(entries.iter().map(|entry| entry.text.as_str()));
    let heading = typesetter.paragraph(
        INDEX_HEADING,
        HEADING * size,
        f32::MAX,
        Emphasis { is_bold: true, is_italic: false },
    );
    let mut body = Rect::of_size(options.size.into()).grown(-(MARGIN * size).round());
    body.min.y += heading.size.y + GAP * size;

    let numbers: Vec<Vec<PlateNumber>> =
        entries.iter().map(|entry| plate_numbers(entry, size, &mut typesetter)).collect();
    let beside = |numbers: &[PlateNumber]| width_of(numbers, size) + GAP * size;
    let widths = entries
        .iter()
        .zip(&numbers)
        .map(|(entry, numbers)| typesetter.block(&entry.typed, size).size.x + beside(numbers));
    let mut widths: Vec<f32> = widths.collect();
    widths.sort_by(f32::total_cmp);
    let wanted = widths.get((FITTING * widths.len() as f32) as usize).unwrap_or(&0.0).max(MIN_COLUMN * size);
    let columns = ((body.size().x + GUTTER * size) / (wanted + GUTTER * size)).floor().max(1.0);
    let column_width = (body.size().x + GUTTER * size) / columns - GUTTER * size;

    let lines = entries.iter().zip(numbers).map(|(entry, numbers)| {
        let width = (column_width - beside(&numbers)).max(size);
        Line { name: typesetter.paragraph(&entry.typed, size, width, Emphasis::default()), numbers }
    });
    let lines: Vec<Line> = lines.collect();
    Ok(PageSetter { page, heading, body, column_width, pages: Vec::new() }.set(&lines))
}
