//! Wall time by stage.

use std::time::Instant;

/// Milliseconds spent in each stage of one frame, in the order that they ran.
#[derive(Clone, Debug)]
pub(crate) struct Stopwatch {
    last: Instant,
    pub stages: Vec<(&'static str, f64)>,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { last: Instant::now(), stages: Vec::new() }
    }

    /// Charges the time since the last lap to `stage`.
    pub fn lap(&mut self, stage: &'static str) {
        let spent = std::mem::replace(&mut self.last, Instant::now()).elapsed().as_secs_f64() * 1e3;
        match self.stages.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += spent,
            None => self.stages.push((stage, spent)),
        }
    }

    pub fn total_ms(&self) -> f64 {
        self.stages.iter().map(|(_, ms)| ms).sum()
    }
}
