//! What is said about the frames once they are written.

use mixlabel_core::layout::{Reason, Unplaced};
use serde_json::{Map, Value, json};

use super::Failure;
use super::terminal::{say, say_warnings};
use crate::error::Warnings;
use crate::figure::{Figure, Pipeline};
use crate::gpu::Gpu;
use crate::options::{Backend, InputKind};
use crate::scene::PartEntry;

/// A message names at most this many parts.
const MAX_NAMES: usize = 10;
const MAX_NAMES_IN_SUMMARY: usize = 3;
/// The summary gives advice if more than one part in this many is hidden.
const MUCH_HIDDEN_ONE_IN: usize = 3;

#[derive(Default)]
pub(super) struct Report {
    /// Whether the figure goes only to files in which a long legend runs on.
    has_pages: bool,
    frames: u32,
    first_summary: String,
    advice: &'static str,
    /// Summed over the frames.
    labels: usize,

    no_room: usize,
    /// Names the parts that found no room in the first frame where any did.
    crowding: Option<String>,
    /// A short form of `crowding`, to follow the summary.
    left_out: String,
    /// Why the first frame has no label, if it has none.
    why_no_label: Option<String>,
    /// An entry for each frame, if they are wanted.
    timings: Option<Vec<Value>>,
    warnings: Warnings,
}

/// "a, b and 3 more".
pub(super) fn listed<'a>(names: impl Iterator<Item = &'a str>, max_names: usize) -> String {
    // Copies have one text.
    let mut seen = std::collections::HashSet::new();
    let mut names: Vec<&str> = names.filter(|text| seen.insert(*text)).collect();
    let unlisted = names.len().saturating_sub(max_names);
    names.truncate(max_names);
    let more = if unlisted > 0 { format!(" and {unlisted} more") } else { String::new() };
    format!("{}{more}", names.join(", "))
}

fn no_room_for(parts: &[&Unplaced], max_names: usize) -> String {
    format!("no room for {}", listed(parts.iter().map(|part| part.text.as_str()), max_names))
}

/// What to try, if much of a model is out of sight, or the chosen parts are small.
fn advice(figure: &Figure) -> &'static str {
    let prepared = &figure.frame.prepared;
    let wanted = prepared.part_table.entries.iter().filter(|entry| entry.wants_label()).count();
    let hidden = figure.layout.unplaced.iter().filter(|part| {
        part.reason == Reason::Hidden
            && part.labelled_by.is_none()
            && prepared.part_table.get(part.id).is_some_and(PartEntry::wants_label)
    });
    let lacks_room = figure.layout.left_out(Reason::NoRoom) + figure.layout.left_out(Reason::TooSmall) > 0;
    if prepared.staging.is_some()
        && !prepared.options.only.is_empty()
        && prepared.options.focus.is_empty()
        && lacks_room
    {
        "; to frame the chosen parts, try --focus"
    } else if prepared.staging.is_none() || hidden.count() * MUCH_HIDDEN_ONE_IN <= wanted {
        ""
    } else if !prepared.part_table.points().is_empty() {
        "; to name what is hidden, try --view best or --plates"
    } else if prepared.options.reveal {
        "; to name the hidden parts too, try --plates"
    } else {
        "; to name the hidden parts, try --reveal or --plates"
    }
}

fn crowding_message(parts: &[&Unplaced]) -> String {
    format!("{}; try a larger --size, a smaller --font-size or --numbers", no_room_for(parts, MAX_NAMES))
}

impl Report {
    pub fn new(is_timed: bool, has_pages: bool) -> Self {
        Self { has_pages, timings: is_timed.then(Vec::new), ..Self::default() }
    }

    pub fn add(&mut self, figure: &Figure) {
        let layout = &figure.layout;
        if self.frames == 0 {
            self.first_summary = layout.summary();
            self.advice = advice(figure);
            self.why_no_label = figure.why_no_label();
            self.warnings.absorb(&mut figure.warnings(self.has_pages));
        }
        self.frames += 1;
        let without_room: Vec<_> =
            layout.unplaced.iter().filter(|part| part.reason == Reason::NoRoom).collect();
        self.labels += layout.labels.len();

        self.no_room += without_room.len();
        if self.crowding.is_none() && !without_room.is_empty() {
            self.crowding = Some(crowding_message(&without_room));
            self.left_out = format!("; {}", no_room_for(&without_room, MAX_NAMES_IN_SUMMARY));
        }
        if let Some(timings) = &mut self.timings {
            let stages: Map<_, _> =
                figure.clock.stages.iter().map(|stage| (stage.name.to_owned(), stage.ms.into())).collect();
            timings.push(json!({
                "render_ms": figure.frame.clock.total_ms(),
                "label_ms": figure.clock.total_ms(),
                "stages": stages,
                "backend": layout.backend,
                "label_host_ms": figure.clock.host_ms(),
                "readback_bytes": { "render": figure.frame.clock.traffic.bytes, "label": figure.clock.traffic.bytes },
            }));
        }
    }

    pub fn timings_file(&self, gpu: Option<&Gpu>) -> String {
        let adapter = gpu.map_or_else(|| "cpu".into(), Gpu::name);
        format!("{:#}\n", json!({ "adapter": adapter, "frames": self.timings }))
    }

    pub fn backend_note(pipeline: &Pipeline) -> &'static str {
        let had_a_choice =
            pipeline.document().subject.kind().has_ids() && pipeline.options().backend == Backend::Auto;
        if had_a_choice && pipeline.gpu().is_none() { "; the CPU back end ran" } else { "" }
    }

    fn summary(&self) -> String {
        if self.frames == 1 {
            return self.first_summary.clone();
        }
        let frames = f64::from(self.frames);
        format!(
            "{frames} frames with {:.1} labels on average, and {:.1} left out for lack of room",
            self.labels as f64 / frames,
            self.no_room as f64 / frames
        )
    }

    /// Gives the warnings and the summary. With `is_strict`, a part without room is a failure, and so is having no label at all.
    pub fn conclude(mut self, pipeline: &Pipeline, is_strict: bool) -> Result<(), Failure> {
        let document = pipeline.document();
        let kind = document.subject.kind();
        // On a drawing every tag is meant to be seen, so one that is not is named.
        if let Some(message) = &self.crowding
            && kind == InputKind::Drawing
            && !is_strict
        {
            self.warnings.add(message);
        }
        let why_no_label = if self.labels == 0 { self.why_no_label.take() } else { None };
        if let Some(message) = &why_no_label
            && !is_strict
        {
            self.warnings.add(message);
        }
        say_warnings(self.warnings.take());
        let note = Self::backend_note(pipeline);
        say(format_args!("{}: {}{}{}{note}", document.title, self.summary(), self.left_out, self.advice));
        match self.crowding.or(why_no_label) {
            Some(message) if is_strict => Err(Failure::Crowded(message)),
            _ => Ok(()),
        }
    }
}
