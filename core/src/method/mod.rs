//! What every method of labeling has in common. A method proposes candidates, and has a solver choose among them.
//!
//! [`lay_out`] does the rest for all of them: which parts are eligible, pins, priority, and the
//! history that carries labels from one frame to the next.

mod eligibility;
mod leaders;
mod pins;
mod priority;
mod representatives;
mod request;

use glam::{UVec2, Vec2};

pub(crate) use self::eligibility::Eligible;
pub use self::eligibility::{EligiblePart, Past, Visibility};
pub use self::pins::{Leeway, Pin, PinnedBox};
pub(crate) use self::representatives::LOYALTY;
pub use self::request::Request;
use crate::error::Result;
use crate::geometry::Footprint;
use crate::layout::{History, Hold, Kind, Label, LabelSpec, Layout, Surface};
use crate::select::Candidate;

/// Is told when each stage of a frame ends. The core has no clock, since a browser has none that Rust can read.
pub trait Timer: Send {
    fn lap(&mut self, stage: &'static str);
}

/// A timer that measures nothing.
pub struct Untimed;

impl Timer for Untimed {
    fn lap(&mut self, _: &'static str) {}
}

/// The free parts of one frame, which a method is to place.
pub struct Task<'a> {
    pub parts: &'a [EligiblePart<'a>],
    /// What labels and leaders must keep off, the pinned labels included.
    pub obstacles: Vec<Footprint>,
    /// Frames since the last fresh start.
    pub frame_number: u64,
}

pub struct Placement {
    /// For each part of the task, its place if it found one.
    pub choices: Vec<Option<Candidate>>,
    /// The total that the solver reached, for methods that compare solvers by it.
    pub cost: Option<f64>,
}

/// One way of labeling, set up for one frame.
pub trait Method: Sync {
    /// The size of the frame in pixels.
    fn size(&self) -> UVec2;

    /// "gpu" or "cpu".
    fn backend(&self) -> &'static str {
        "cpu"
    }

    /// Whether the last frame is a guide to this one.
    fn follows(&self, _history: &History, _surface: &dyn Surface) -> bool {
        true
    }

    /// How much shows of the part at this index of the request.
    fn visibility(&self, index: usize, past: Past) -> Visibility;

    /// Of the parts that share a label, the most prominent gets it.
    fn prominence(&self, _index: usize) -> f32 {
        0.0
    }

    /// Work that must be done before any candidate can be made.
    fn prepare(&mut self, _eligible: &Eligible, _clock: &mut dyn Timer) -> Result<()> {
        Ok(())
    }

    /// The ways of tying a pinned label to its part. Its box stays; only its leader may change.
    fn pin_candidates(&self, part: &EligiblePart, pin: &Label) -> Vec<Candidate>;

    fn place(&self, task: Task, clock: &mut dyn Timer) -> Placement;

    /// The label that a chosen candidate stands for.
    fn label(&self, part: &EligiblePart, candidate: &Candidate) -> Label {
        candidate.to_label(part.spec)
    }

    /// The pixel of its part that a placed label holds on to as the camera moves.
    fn hold(&self, _part: &EligiblePart, label: &Label) -> Vec2 {
        label.attachment()
    }
}

impl Candidate {
    pub fn kind(&self) -> Kind {
        match self.footprint.leader {
            Some(_) => Kind::External,
            None if self.inside => Kind::Internal,
            None => Kind::Adjacent,
        }
    }

    pub fn to_label(&self, spec: &LabelSpec) -> Label {
        // Four decimals keep the layout file short.
        let fitness = (self.fitness * 1e4).round() / 1e4;
        Label { fitness, shape: self.shape, ..Label::new(spec, &self.footprint, self.kind()) }
    }
}

/// Labels one frame, and makes it the last frame of `history`.
pub fn lay_out(
    method: &mut dyn Method,
    request: &Request,
    history: &mut History,
    surface: &dyn Surface,
    clock: &mut dyn Timer,
) -> Result<Layout> {
    if !method.follows(history, surface) {
        *history = History::default();
    }
    let mut layout = Layout { size: method.size().into(), ..Layout::default() };
    let eligible = Eligible::sort_out(method, request, history, surface, &mut layout);
    let mut held_pixels = Vec::new();
    if !eligible.is_empty() {
        method.prepare(&eligible, clock)?;
        let pinned = pins::place(method, &eligible.pinned, request);
        let mut obstacles = request.obstacles.clone();
        obstacles.extend(pinned.iter().flatten().map(|candidate| candidate.footprint.clone()));
        obstacles.extend(eligible.boxes_to_keep_free(history));
        let placement =
            method.place(Task { parts: &eligible.free, obstacles, frame_number: history.frames }, clock);
        layout.cost = placement.cost;

        let free = eligible.free.iter().zip(placement.choices);
        for (part, choice) in free.chain(eligible.pinned.iter().zip(pinned)) {
            let Some(candidate) = choice else {
                layout.leave_out(part.spec, part.reason_if_unplaced());
                continue;
            };
            let label = Label { pinned: part.pin.is_some(), ..method.label(part, &candidate) };
            held_pixels.push(method.hold(part, &label));
            layout.labels.push(label);
        }
    }
    let holds = layout.labels.iter().zip(held_pixels).map(|(label, pixel)| Hold { label, pixel });
    *history = history.next(holds, &request.specs, &layout.unplaced, surface);
    // Only now is it known, since the CPU may have taken over.
    layout.backend = method.backend().into();
    layout.finish();
    clock.lap("history");
    Ok(layout)
}
