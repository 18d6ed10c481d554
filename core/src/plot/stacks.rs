//! Spreads texts that stand in a column, such as the names at the ends of lines, or in a row.

use glam::Vec2;

use super::{PlotText, Subject};

/// Texts whose left edges, middles or right edges differ by less than this many pixels stand in line.
const IN_LINE: f32 = 1.0;
/// The space between texts in a column, in pixels, and in a row, in heights of a text.
const COLUMN_GAP: f32 = 0.5;
const ROW_GAP: f32 = 0.3;

/// Neighbours that touch, and so move as one.
struct Block {
    count: usize,
    length: f32,
    /// The sum, over its texts, of where each would have the block start.
    wished_starts: f32,
    lowest_start: f32,
    highest_start: f32,
}

impl Block {
    fn start(&self) -> f32 {
        (self.wished_starts / self.count as f32).min(self.highest_start).max(self.lowest_start)
    }

    fn followed_by(self, next: &Self) -> Self {
        Self {
            count: self.count + next.count,
            length: self.length + next.length,
            wished_starts: self.wished_starts + next.wished_starts - self.length * next.count as f32,
            lowest_start: self.lowest_start.max(next.lowest_start - self.length),
            highest_start: self.highest_start.min(next.highest_start - self.length),
        }
    }
}

/// Gives the texts of each column and row new homes, which keep their order and lie as near the old ones as can be.
pub(super) fn spread(texts: &mut [PlotText]) {
    for axis in [1, 0] {
        let mut stackable: Vec<usize> =
            (0..texts.len()).filter(|&index| stacks_along(&texts[index], axis)).collect();
        let across = 1 - axis;
        // A text's anchor is where it is aligned, unless the text names a point.
        let line_of = |text: &PlotText| match text.subject {
            Subject::Point { .. } => text.home.unwrap_or_default()[across],
            Subject::Place | Subject::Area => text.anchor[across],
        };
        stackable.sort_by(|&a, &b| line_of(&texts[a]).total_cmp(&line_of(&texts[b])));
        let stacks: Vec<Vec<usize>> = stackable
            .chunk_by(|&a, &b| line_of(&texts[b]) - line_of(&texts[a]) < IN_LINE)
            .map(Vec::from)
            .collect();
        for stack in stacks {
            spread_stack(texts, stack, axis);
        }
    }
}

/// Rows are spread only if their texts cannot step up or down instead. A point's label is better off all round it.
fn stacks_along(text: &PlotText, axis: usize) -> bool {
    let is_free = text.shifts.min[axis] < 0.0 && text.shifts.max[axis] > 0.0;
    let is_bound_across = text.shifts.size()[1 - axis] == 0.0;
    let is_beside_its_subject = match (text.subject, text.home_box()) {
        (_, None) => return false,
        (Subject::Point { radius }, Some(rect)) => {
            let beside = rect.nearest(text.anchor) - text.anchor;
            is_bound_across && beside[1 - axis].abs() > radius
        }
        (Subject::Place | Subject::Area, Some(_)) => true,
    };
    is_free && is_beside_its_subject && (axis == 1 || is_bound_across)
}

/// Pools neighbours that overlap into blocks, which gives the least sum of squared shifts.
fn spread_stack(texts: &mut [PlotText], mut stack: Vec<usize>, axis: usize) {
    let middle = |text: &PlotText| text.home.unwrap_or_default()[axis] + text.size[axis] / 2.0;
    let length =
        |text: &PlotText| text.size[axis] + if axis == 1 { COLUMN_GAP } else { ROW_GAP * text.size.y };
    stack.sort_by(|&a, &b| middle(&texts[a]).total_cmp(&middle(&texts[b])));
    let mut blocks: Vec<Block> = Vec::new();
    for text in stack.iter().map(|&index| &texts[index]) {
        let mut block = Block {
            count: 1,
            length: length(text),
            wished_starts: text.home.unwrap_or_default()[axis],
            lowest_start: text.bounds.min[axis],
            highest_start: text.bounds.max[axis] - text.size[axis],
        };
        while let Some(before) = blocks.pop_if(|before| before.start() + before.length > block.start()) {
            block = before.followed_by(&block);
        }
        blocks.push(block);
    }

    let mut members = stack.into_iter();
    for block in blocks {
        let mut start = block.start();
        // A single text has no reason to move, and a block that is too long for its bounds is left to the search.
        let moves = block.count > 1 && block.lowest_start <= block.highest_start;
        for index in members.by_ref().take(block.count) {
            let text = &mut texts[index];
            if moves {
                move_home(text, axis, start);
            }
            start += length(text);
        }
    }
}

fn move_home(text: &mut PlotText, axis: usize, start: f32) {
    let Some(home) = &mut text.home else { return };
    let mut shift = Vec2::ZERO;
    shift[axis] = start - home[axis];
    *home += shift;
    // The order of a stack tells what each text names. Leaders along its edge would lie on each other.
    if text.marker_radius().is_none() {
        text.anchor += shift;
    }
}
