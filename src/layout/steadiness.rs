//! Measures how much labels move from frame to frame.

use super::{Layout, Reason};

/// A move of more pixels than this between two frames is a jump.
const JUMP: f32 = 20.0;

#[derive(Debug, Default)]
pub(crate) struct Steadiness {
    last: Option<Layout>,
    /// Labels that were in two frames in a row.
    kept: usize,
    jumps: usize,
    flips: usize,
    blinks: usize,
    placed: usize,
    no_room: usize,
}

impl Steadiness {
    pub fn add(&mut self, layout: &Layout) {
        self.placed += layout.labels.len();
        self.no_room += layout.left_out(Reason::NoRoom);
        let Some(last) = self.last.replace(layout.clone()) else { return };
        self.blinks += last.labels.len() + layout.labels.len();
        for (before, after) in last.labels.iter().filter_map(|label| Some((label, layout.label(label.id)?))) {
            self.kept += 1;
            self.blinks -= 2;
            self.jumps += usize::from(before.bounds().centre().distance(after.bounds().centre()) > JUMP);
            self.flips += usize::from(before.kind != after.kind);
        }
    }

    /// Per 100 label-frames: jumps, changes of kind, labels that come or go, and parts without room.
    pub fn rates(&self) -> [f64; 4] {
        [
            (self.jumps, self.kept),
            (self.flips, self.kept),
            (self.blinks, self.kept),
            (self.no_room, self.placed),
        ]
        .map(|(count, of)| 100.0 * count as f64 / of.max(1) as f64)
    }
}
