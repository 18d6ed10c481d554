//! Measures how much labels move from frame to frame.

use super::{Layout, Reason};
use crate::stats::round_to;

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
        self.blinks += layout.labels.iter().filter(|label| last.label(label.id).is_none()).count();
        for before in &last.labels {
            let Some(after) = layout.label(before.id) else {
                self.blinks += 1;
                continue;
            };
            self.kept += 1;
            self.jumps += usize::from(before.bounds().centre().distance(after.bounds().centre()) > JUMP);
            self.flips += usize::from(before.kind != after.kind);
        }
    }

    pub fn rates(&self) -> Rates {
        Rates {
            jumps: per_hundred(self.jumps, self.kept),
            flips: per_hundred(self.flips, self.kept),
            blinks: per_hundred(self.blinks, self.kept),
            no_room: per_hundred(self.no_room, self.placed),
        }
    }
}

/// How often something happens, for each 100 labels in a frame.
#[derive(Debug, serde::Serialize)]
pub(crate) struct Rates {
    jumps: f64,
    /// Changes of kind.
    flips: f64,
    /// Labels that come or go.
    blinks: f64,
    no_room: f64,
}

fn per_hundred(count: usize, of: usize) -> f64 {
    round_to(100.0 * count as f64 / of.max(1) as f64, 2)
}
