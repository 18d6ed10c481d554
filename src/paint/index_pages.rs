//! Sets the index of a set of plates, or the key of a quiz, in columns on pages of their size.

use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::Label;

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
/// In font sizes: the room that a plate's title needs under it in its column.
const UNDER_HEADING: f32 = 4.0;
/// In font sizes, before each of a name's numbers.
const SPACE: f32 = 0.2;
/// The columns fit this share of the names on one line, and are at least this many font sizes wide.
const FITTING: f32 = 0.85;
const MIN_COLUMN: f32 = 14.0;
/// The line that leads from a name to its number: its opacity, and its width in font sizes.
const RULE_OPACITY: f32 = 0.2;
const RULE: f32 = 0.04;

pub(crate) const INDEX_HEADING: &str = "Index";
pub(crate) const KEY_HEADING: &str = "Key";

#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    /// A number that stands before the text.
    pub item: Option<u32>,
    /// With any markup.
    pub text: String,
    /// The numbers after it, and the one of those that shows it best.
    pub plates: Vec<usize>,
    pub best_plate: Option<usize>,
    /// Whether it is bold, and stays with the rows under it.
    pub is_heading: bool,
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

struct Line<'a> {
    row: &'a Row,
    item: Option<Arc<Block>>,
    name: Arc<Block>,
    numbers: Vec<PlateNumber>,
}

/// Where there are several, the best is in bold.
fn plate_numbers(row: &Row, size: f32, typesetter: &mut Typesetter) -> Vec<PlateNumber> {
    let numbers = row.plates.iter().map(|&plate| {
        let text = if row.plates.last() == Some(&plate) { plate.to_string() } else { format!("{plate},") };
        let emphasis =
            Emphasis { is_bold: row.best_plate == Some(plate) && row.plates.len() > 1, is_italic: false };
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
    /// The room for the numbers before the texts.
    indent: f32,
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
        if let Some(item) = &line.item {
            self.write(item, at + Vec2::X * (self.indent - GAP * font_size / 2.0 - item.size.x));
            return self.write(&line.name, at + Vec2::X * self.indent);
        }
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
            (self.pages.last_mut(), line.name.lines.last(), line.row.best_plate)
        else {
            return;
        };
        let start = at + Vec2::new(last_line.width + GAP * font_size / 2.0, last_line.baseline);
        let color = self.page.style.ink.with_alpha(RULE_OPACITY);
        current.picture.line([start, start.with_x(rest.max.x.max(start.x))], color, RULE * font_size);
        current.links.push(IndexLink { rect: rest, plate: best });
        current.links.extend(links);
    }

    fn set(mut self, lines: &[Line]) -> Vec<IndexPage> {
        let pitch = self.column_width + GUTTER * self.page.options.font_size;
        let mut at = self.body.min;
        self.begin_page();
        for line in lines {
            let font_size = self.page.options.font_size;
            let mut needed = line.name.size.y;
            if line.row.is_heading && at.y > self.body.min.y {
                at.y += GAP * font_size;
                needed += UNDER_HEADING * font_size;
            }
            if at.y > self.body.min.y && at.y + needed > self.body.max.y {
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

fn typesetter_for(page: Page) -> Result<Typesetter> {
    Ok(Typesetter::new(page.options.font.as_deref(), &mut Reader::default())?
        .with_markup(page.options.markup))
}

/// There is no page if there is no row.
pub(crate) fn pages(heading: &str, rows: &[Row], page: Page) -> Result<Vec<IndexPage>> {
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    let size = page.options.font_size;
    let mut typesetter = typesetter_for(page)?;
    typesetter.expect(rows.iter().map(|row| row.text.as_str()));
    let heading =
        typesetter.paragraph(heading, HEADING * size, f32::MAX, Emphasis { is_bold: true, is_italic: false });
    let mut body = Rect::of_size(page.options.size.into()).grown(-(MARGIN * size).round());
    body.min.y += heading.size.y + GAP * size;

    let mut lines = Vec::new();
    for row in rows {
        let item = row.item.map(|item| typesetter.block(&item.to_string(), size));
        let numbers = plate_numbers(row, size, &mut typesetter);
        lines.push(Line { row, item, name: typesetter.block(&row.text, size), numbers });
    }
    let indent = lines
        .iter()
        .filter_map(|line| Some(line.item.as_ref()?.size.x + GAP * size / 2.0))
        .fold(0.0, f32::max);
    let beside = |line: &Line| indent + width_of(&line.numbers, size) + GAP * size;
    let mut widths: Vec<f32> = lines.iter().map(|line| line.name.size.x + beside(line)).collect();
    widths.sort_by(f32::total_cmp);
    let wanted = widths[(FITTING * widths.len() as f32) as usize].max(MIN_COLUMN * size);
    let columns = ((body.size().x + GUTTER * size) / (wanted + GUTTER * size)).floor().max(1.0);
    let column_width = (body.size().x + GUTTER * size) / columns - GUTTER * size;
    for line in &mut lines {
        let emphasis = Emphasis { is_bold: line.row.is_heading, is_italic: false };
        line.name =
            typesetter.paragraph(&line.row.text, size, (column_width - beside(line)).max(size), emphasis);
    }
    Ok(PageSetter { page, heading, body, column_width, indent, pages: Vec::new() }.set(&lines))
}

/// A plate's number, for one whose title does not give it. It goes to a corner that no caption and no label takes.
pub(crate) fn folio(number: usize, page: Page, labels: &[Label]) -> Result<Text> {
    let size = page.options.font_size;
    let block = typesetter_for(page)?.block(&number.to_string(), size);
    let area = Rect::of_size(page.viewport.size).grown(-size / 2.0);
    let style = &page.options.style;
    let mut corners = vec![area.min.with_x(area.max.x)];
    if style.caption.is_none() && style.credit.is_none() {
        corners.splice(..0, [area.max, area.max.with_x(area.min.x)]);
    }
    let places = corners.into_iter().map(|corner| Rect::around(corner, block.size).kept_within(area));
    let place =
        places.min_by_key(|&place| labels.iter().any(|label| label.bounds().overlaps(place))).unwrap_or(area);
    Ok(Text::plain(block, place.centre(), page.style.ink))
}
