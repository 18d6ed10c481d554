//! The columns that an MTEXT flows through.

use super::codes;
use super::codes::mtext;
use super::records::Record;

pub(super) struct Columns {
    pub width: f64,
    /// From the start of one to that of the next. It is negative where they run from right to left.
    pub pitch: f64,
    /// 0 for as many as the text needs.
    count: usize,
    /// A height of 0 has no limit.
    usual_height: f64,
    own_heights: Vec<f64>,
}

impl Columns {
    /// Older files hold each column as an MTEXT of its own, and give `None`.
    pub fn of(entity: Record) -> Option<Self> {
        let places = [
            (entity.starting_at(codes::EMBEDDED_OBJECT), mtext::EMBEDDED),
            (entity.before(codes::EMBEDDED_OBJECT), mtext::IN_ENTITY),
        ];
        let (record, codes) = places.into_iter().find(|(record, codes)| record.integer(codes.kind) > 0)?;
        let width = record.number(codes.width);
        let direction = if record.integer(codes.is_reversed) == 1 { -1.0 } else { 1.0 };
        (width > 0.0).then(|| Self {
            width,
            pitch: direction * (width + record.number(codes.gutter)),
            count: record.integer(codes.count).max(0) as usize,
            usual_height: record.number(codes.height),
            own_heights: codes.own_height.into_iter().flat_map(|code| record.numbers(code)).collect(),
        })
    }

    /// Whether text goes on in the next column where it would reach this far down. The last takes all that is left.
    pub fn overflows(&self, column: usize, depth: f64) -> bool {
        let height = self.own_heights.get(column).copied().unwrap_or(self.usual_height);
        height > 0.0 && depth > height && column + 1 != self.count
    }
}

/// The stretches of a text between its column breaks.
pub(super) fn between_breaks(text: &str) -> Vec<&str> {
    let mut stretches = Vec::new();
    let mut start = 0;
    let mut is_escaped = false;
    for (at, character) in text.char_indices() {
        if is_escaped && character == 'N' {
            stretches.push(&text[start..at - 1]);
            start = at + 1;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    stretches.push(&text[start..]);
    stretches
}
