//! Measures how much labels move from frame to frame.

use mixlabel_core::layout::{Layout, Reason};
use mixlabel_core::stats::round_to;

/// A move of more pixels than this between two frames is a jump.
const JUMP: f32 = 20.0;

#[derive(Debug, Default)]
pub(crate) struct Steadiness {
    last: Option<Layout>,
    /// How far each label moved that was in two frames in a row, in pixels.
    moves: Vec<f32>,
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
            self.moves.push(before.bounds().centre().distance(after.bounds().centre()));
            self.flips += usize::from(before.kind != after.kind);
        }
    }

    pub fn rates(&self) -> Rates {
        let kept = self.moves.len();
        Rates {
            jumps: per_hundred(self.moves.iter().filter(|&&distance| distance > JUMP).count(), kept),
            flips: per_hundred(self.flips, kept),
            blinks: per_hundred(self.blinks, kept),
            no_room: per_hundred(self.no_room, self.placed),
        }
    }

    pub fn moves(&self) -> Moves {
        let mut sorted = self.moves.clone();
        sorted.sort_by(f32::total_cmp);
        let sum: f64 = sorted.iter().copied().map(f64::from).sum();
        Moves {
            mean: round_to(sum / sorted.len().max(1) as f64, 2),
            percentile_95: sorted
                .get(sorted.len() * 95 / 100)
                .map_or(0.0, |&distance| round_to(distance.into(), 2)),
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

/// How far a label moves from one frame to the next, in pixels.
#[derive(Debug, serde::Serialize)]
pub(crate) struct Moves {
    mean: f64,
    percentile_95: f64,
}

fn per_hundred(count: usize, of: usize) -> f64 {
    round_to(100.0 * count as f64 / of.max(1) as f64, 2)
}
