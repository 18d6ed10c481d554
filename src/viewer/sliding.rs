//! Drags the parts of an exploded view along their axes.

use glam::{Vec2, Vec3};

use super::app::App;
use super::navigation::Navigator;
use crate::figure::Frame;
use crate::scene::PartEntry;

/// An axis that points at the eye counts as at least this share of its length, so that a drag does not fling its part.
const LEAST_FORESHORTENING: f32 = 0.25;

struct SlidingPart {
    entry: PartEntry,
    /// In the model's unit sphere, at the start of the drag.
    offset: Vec3,
    direction: Vec3,
}

/// The selected parts, which all go as far along their own axes as the one under the pointer.
pub(super) struct Slide {
    parts: Vec<SlidingPart>,
    /// How far they go for each pixel that the pointer moves across and down.
    gearing: Vec2,
    radius: f64,
}

impl App {
    /// `None` unless the part is selected, and has been exploded.
    pub fn start_slide(&mut self, id: u32, frame: &Frame) -> Option<Slide> {
        let pose = &frame.model_view()?.pose;
        let exploded = &pose.setup.exploded;
        let held = pose.model.position(id)?;
        let direction = exploded.direction(held)?;
        if !self.selection.contains(id) {
            return None;
        }
        let middle = pose.model.parts[held].bounds.centre();
        let scale = pose.scale_at(middle)?;
        let on_page = (pose.on_screen(middle + direction / scale)? - pose.on_screen(middle)?).truncate();
        let gearing = on_page.normalize_or(Vec2::NEG_Y) / on_page.length().max(LEAST_FORESHORTENING) / scale;

        let parts = self.selection.ids().filter_map(|id| {
            let part = pose.model.position(id)?;
            let entry = frame.prepared.part_table.entries[part].clone();
            Some(SlidingPart {
                entry,
                offset: exploded.explosion.offsets[part],
                direction: exploded.direction(part)?,
            })
        });
        let slide = Slide { parts: parts.collect(), gearing, radius: pose.model.radius };
        // A camera that was fitted again would move the part from under the pointer.
        Navigator { options: &mut self.edits.options, frame }.make_exact();
        Some(slide)
    }

    /// `by` is how far the pointer has come.
    pub fn slide(&mut self, slide: &Slide, by: Vec2) {
        for part in &slide.parts {
            let offset = part.offset + part.direction * slide.gearing.dot(by);
            self.edits
                .parts([&part.entry], |edit| edit.own_move = Some((offset.as_dvec3() * slide.radius).into()));
        }
    }
}
