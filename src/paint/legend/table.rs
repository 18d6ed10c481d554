//! Sets a legend's rows into its room. Long texts wrap, then the rows run on side by side, and at last the text shrinks
//! or goes on to further pages.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::Layout;

use super::blanks::blanks;
use super::columns::LegendLettering;
use super::rows::{Numbers, parts_list};
use super::{GAP, GUTTER, MARGIN, Shapes, strip};
use crate::options::LegendPlace;
use crate::paint::Page;
use crate::picture::{Picture, Text};
use crate::text::{Align, Block};

/// In font sizes: the gap between rows, how much longer than the mean a run may be, and the margin of a further page.
const ROW_GAP: f32 = 0.1;
const RUN_SLACK: f32 = 1.4;
const PAGE_MARGIN: f32 = 2.5;
/// In font sizes: the space under the headings and above the note, and the width of the rule.
const SPACE: f32 = 0.55;
const RULE: f32 = 0.06;
/// Text that does not fit shrinks by this factor, at most this many times.
const SHRINKING: f32 = 0.96;
const MAX_SHRINKINGS: i32 = 60;
/// A list goes on to further pages before its text shrinks under this.
const LEAST_PRINTED_SCALE: f32 = 0.9;

/// The widest shape that is within `width`, or else the narrowest.
fn within(shapes: Shapes<'_>, width: f32) -> Option<&Arc<Block>> {
    shapes.iter().find(|block| block.size.x <= width).or(shapes.last())
}

fn first_baseline(block: &Block) -> f32 {
    block.lines.first().map_or(0.0, |line| line.baseline)
}

/// A block for each column. A blank cell has none.
type Cells<'a> = Vec<Option<&'a Arc<Block>>>;

fn height_of(cells: &Cells) -> f32 {
    cells.iter().flatten().map(|block| block.size.y).fold(0.0, f32::max)
}

/// A legend's rows, with every shape that their texts can take.
struct Contents<'a> {
    page: Page<'a>,
    lettering: &'a LegendLettering,
    rows: Vec<Vec<Shapes<'a>>>,
    note: Shapes<'a>,
}

/// Rows in one choice of shapes, divided into runs that stand side by side.
struct Table<'a> {
    contents: &'a Contents<'a>,
    headings: Cells<'a>,
    rows: Vec<Cells<'a>>,
    note: Option<&'a Arc<Block>>,
    /// By column.
    widths: Vec<f32>,
    runs: Vec<Range<usize>>,
    scale: f32,
}

impl<'a> Table<'a> {
    /// The rows from `first` on, with texts wrapped at `limit`, in runs that are as long as `room` allows.
    fn new(contents: &'a Contents<'a>, first: usize, limit: f32, room: Vec2, scale: f32) -> Self {
        let columns = &contents.lettering.columns;
        let rows: Vec<Cells> = contents.rows[first..]
            .iter()
            .map(|row| row.iter().map(|shapes| within(shapes, limit)).collect())
            .collect();
        let widths: Vec<f32> = (columns.iter().enumerate())
            .map(|(index, column)| {
                rows.iter().filter_map(|row| Some(row[index]?.size.x)).fold(column.least_width, f32::max)
            })
            .collect();
        let headings =
            columns.iter().zip(&widths).map(|(column, &width)| within(&column.heading, width)).collect();
        let note = within(contents.note, room.x / scale);
        let mut table = Self { contents, headings, rows, note, widths, runs: Vec::new(), scale };
        table.runs = table.runs_within(room.y / scale - table.top() - table.note_height());
        table
    }

    fn font_size(&self) -> f32 {
        self.contents.page.options.font_size
    }

    /// Where the first row of a run begins.
    fn top(&self) -> f32 {
        let headings = height_of(&self.headings);
        if headings > 0.0 { (headings + SPACE * self.font_size()).round() } else { 0.0 }
    }

    fn note_height(&self) -> f32 {
        self.note.map_or(0.0, |note| note.size.y + SPACE * self.font_size())
    }

    fn pitch(&self, row: usize) -> f32 {
        height_of(&self.rows[row]) + (ROW_GAP * self.font_size()).round()
    }

    fn length(&self, run: Range<usize>) -> f32 {
        run.map(|row| self.pitch(row)).sum()
    }

    fn runs_within(&self, height: f32) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        let mut filled = 0.0;
        for row in 0..self.rows.len() {
            match runs.last_mut() {
                Some(run) if filled + self.pitch(row) <= height => run.end += 1,
                _ => {
                    runs.push(row..row + 1);
                    filled = 0.0;
                }
            }
            filled += self.pitch(row);
        }
        runs
    }

    /// Runs of even length look better than a full one and a stub.
    fn evened(mut self) -> Self {
        let mean = self.length(0..self.rows.len()) / self.runs.len() as f32;
        let even = self.runs_within((mean + RUN_SLACK * self.font_size()).min(self.longest_run()));
        if even.len() == self.runs.len() {
            self.runs = even;
        }
        self
    }

    fn longest_run(&self) -> f32 {
        self.runs.iter().map(|run| self.length(run.clone())).fold(0.0, f32::max)
    }

    fn run_width(&self) -> f32 {
        self.widths.iter().sum::<f32>() + GAP * self.font_size() * (self.widths.len() - 1) as f32
    }

    fn run_pitch(&self) -> f32 {
        self.run_width() + GUTTER * self.font_size()
    }

    /// On the page.
    fn size(&self) -> Vec2 {
        let runs = self.run_pitch() * self.runs.len() as f32 - GUTTER * self.font_size();
        let width = runs.max(self.note.map_or(0.0, |note| note.size.x));
        Vec2::new(width, self.top() + self.longest_run() + self.note_height()) * self.scale
    }

    fn fits(&self, room: Vec2) -> bool {
        self.size().cmple(room + 0.5).all()
    }

    fn draw_text(&self, block: &Arc<Block>, at: Vec2, corner: Vec2, picture: &mut Picture) {
        let centre = corner + (at.round() + block.size / 2.0) * self.scale;
        let plain = Text::plain(block.clone(), centre, self.contents.page.style.ink);
        picture.text(Text { scale: self.scale, align: Align::Left, ..plain });
    }

    /// Numbers are flush right, and all cells share their first baseline.
    fn draw_row(&self, cells: &Cells, mut at: Vec2, corner: Vec2, picture: &mut Picture) {
        let baseline = cells.iter().flatten().map(|block| first_baseline(block)).fold(0.0, f32::max);
        for ((cell, column), width) in cells.iter().zip(&self.contents.lettering.columns).zip(&self.widths) {
            if let Some(block) = cell {
                let indent = if column.has_numbers() { width - block.size.x } else { 0.0 };
                self.draw_text(
                    block,
                    at + Vec2::new(indent, baseline - first_baseline(block)),
                    corner,
                    picture,
                );
            }
            at.x += width + GAP * self.font_size();
        }
    }

    fn draw(&self, corner: Vec2, picture: &mut Picture) {
        let corner = corner.round();
        for (index, run) in self.runs.iter().enumerate() {
            let mut at = Vec2::X * self.run_pitch() * index as f32;
            if self.top() > 0.0 {
                self.draw_row(&self.headings, at, corner, picture);
                let start = corner + at.with_y(height_of(&self.headings).midpoint(self.top())) * self.scale;
                let size = Vec2::new(self.run_width(), RULE * self.font_size()) * self.scale;
                picture.rect(Rect::at(start.floor(), size), Some(self.contents.page.style.ink), None);
            }
            at.y = self.top();
            for row in run.clone() {
                self.draw_row(&self.rows[row], at, corner, picture);
                at.y += self.pitch(row);
            }
        }
        if let Some(note) = self.note {
            let top = self.top() + self.longest_run() + SPACE * self.font_size();
            self.draw_text(note, Vec2::Y * top, corner, picture);
        }
    }
}

impl Contents<'_> {
    /// The first table that passes a test. The widest texts wrap first, and only then does all text shrink.
    fn first_table(&self, first: usize, room: Vec2, passes: impl Fn(&mut Table) -> bool) -> Table<'_> {
        let blocks = self.rows[first..].iter().flatten().copied().flatten();
        let mut limits: Vec<f32> = blocks.map(|block| block.size.x).chain([f32::MAX]).collect();
        limits.sort_by(|a, b| b.total_cmp(a));
        limits.dedup_by(|narrower, wider| *narrower > SHRINKING * *wider);
        let mut shrinkings = 0;
        loop {
            for &limit in &limits {
                let mut table = Table::new(self, first, limit, room, SHRINKING.powi(shrinkings));
                if passes(&mut table) || shrinkings == MAX_SHRINKINGS {
                    return table;
                }
            }
            shrinkings += 1;
        }
    }

    /// As many of the rows from `first` on as fit the room. That is at least one.
    fn leading_rows(&self, first: usize, room: Vec2) -> Table<'_> {
        let mut table = self.first_table(first, room, |table| {
            let run_count = (room.x / table.scale + GUTTER * table.font_size()) / table.run_pitch();
            table.runs.truncate((run_count as usize).max(1));
            table.fits(room)
        });
        table.rows.truncate(table.runs.last().map_or(0, |run| run.end));
        table
    }

    /// A page with a table in the legend's strip.
    fn in_strip(&self, table: &Table, strip: Rect) -> Picture {
        let options = self.page.options;
        let mut picture = Picture::new(options.size.into());
        // A model that is zoomed in runs under the legend.
        picture.rect(strip, Some(options.page_color), None);
        let mut corner = strip.centre() - table.size() / 2.0;
        if options.legend == LegendPlace::Right {
            corner.x = strip.min.x + MARGIN * options.font_size;
        }
        table.draw(corner, &mut picture);
        picture
    }

    /// The strip of the figure's own page, and then whole pages.
    fn run_on(&self, strip: Rect) -> Vec<Picture> {
        let options = self.page.options;
        let leading = self.leading_rows(0, strip.grown(-MARGIN * options.font_size).size());
        let mut done = leading.rows.len();
        let mut pages = vec![self.in_strip(&leading, strip)];
        while done < self.rows.len() {
            let mut picture = Picture::new(options.size.into());
            picture.rect(picture.frame(), Some(options.page_color), None);
            let room = picture.frame().grown(-PAGE_MARGIN * options.font_size);
            let table = self.leading_rows(done, room.size());
            table.draw(room.min, &mut picture);
            done += table.rows.len();
            pages.push(picture);
        }
        pages
    }
}

#[derive(Clone, Default)]
pub(crate) struct Legend {
    /// All of it, on the figure's page.
    pub picture: Picture,
    /// The size of its text there, if that had to shrink.
    pub shrunk_to: Option<f32>,
    /// If it had to shrink much: what a file with pages shows in its place, and then the further pages.
    pub pages: Vec<Picture>,
}

impl Legend {
    pub fn new(page: Page, layout: &Layout, numbers: &Numbers) -> Self {
        let (Some(strip), Some(lettering)) = (strip(page.viewport), &page.lettering.legend) else {
            return Self::default();
        };
        if page.options.quiz {
            return Self { picture: blanks(page, layout, strip), ..Self::default() };
        }
        let mut listed = parts_list(page, layout, numbers);
        listed.retain(|row| row.label.is_some() || lettering.is_whole);
        let has_absent = listed.iter().any(|row| row.label.is_none());
        let rows = listed
            .iter()
            .map(|row| lettering.columns.iter().map(|column| column.cell(row, page.lettering)).collect());
        let contents = Contents {
            page,
            lettering,
            rows: rows.collect(),
            note: if has_absent { &lettering.note } else { &[] },
        };

        let room = strip.grown(-MARGIN * page.options.font_size).size();
        let table = contents.first_table(0, room, |table| table.fits(room)).evened();
        Self {
            picture: contents.in_strip(&table, strip),
            shrunk_to: (table.scale < 1.0).then_some(table.scale * page.options.font_size),
            pages: if table.scale < LEAST_PRINTED_SCALE { contents.run_on(strip) } else { Vec::new() },
        }
    }
}
