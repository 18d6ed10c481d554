//! Wall time by stage.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use mixlabel_core::method::Timer;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    pub name: &'static str,
    pub ms: f64,
}

/// What has come back from a GPU.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    pub bytes: u64,
    /// What it would be with nothing packed, and with the summed-area tables.
    pub whole_bytes: u64,
    /// The time that the host has waited for them.
    pub waiting_ms: f64,
}

impl std::ops::AddAssign for Traffic {
    fn add_assign(&mut self, other: Self) {
        self.bytes += other.bytes;
        self.whole_bytes += other.whole_bytes;
        self.waiting_ms += other.waiting_ms;
    }
}

/// Sums up traffic. Clones share one sum, so an engine can report to the labeler that owns it.
#[derive(Clone, Debug, Default)]
pub(crate) struct TrafficMeter(Arc<Mutex<Traffic>>);

impl TrafficMeter {
    pub fn add(&self, traffic: Traffic) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) += traffic;
    }

    /// The sum since the last call.
    pub fn take(&self) -> Traffic {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// The time spent in each stage of one frame, in the order that they ran.
#[derive(Clone, Debug)]
pub(crate) struct Stopwatch {
    last: Instant,
    pub stages: Vec<Stage>,
    pub traffic: Traffic,
}

pub(crate) fn ms_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

impl Stopwatch {
    /// With its stages so far, and a new one that begins now.
    pub fn resumed(self) -> Self {
        Self { last: Instant::now(), ..self }
    }

    pub fn start() -> Self {
        Self { last: Instant::now(), stages: Vec::new(), traffic: Traffic::default() }
    }

    /// `None` if the stage did not run.
    pub fn stage_ms(&self, name: &str) -> Option<f64> {
        self.stages.iter().find(|stage| stage.name == name).map(|stage| stage.ms)
    }

    pub fn total_ms(&self) -> f64 {
        self.stages.iter().map(|stage| stage.ms).sum()
    }

    /// The time that was not spent waiting for a GPU.
    pub fn host_ms(&self) -> f64 {
        self.total_ms() - self.traffic.waiting_ms
    }
}

impl Timer for Stopwatch {
    /// Charges the time since the last lap to the stage of this name.
    fn lap(&mut self, name: &'static str) {
        let ms = ms_since(std::mem::replace(&mut self.last, Instant::now()));
        match self.stages.iter_mut().find(|stage| stage.name == name) {
            Some(stage) => stage.ms += ms,
            None => self.stages.push(Stage { name, ms }),
        }
    }
}
