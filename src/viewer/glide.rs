//! Labels on the screen glide to their places and fade in and out.

use std::collections::BTreeMap;

use glam::Vec2;
use mixlabel_core::layout::Label;

use super::workers::Labelled;
use crate::figure::Frame;

/// Seconds in which a label covers 63% of the way.
const GLIDE: f32 = 0.06;
/// Seconds that a fade takes.
const FADE: f32 = 0.16;
/// A drift of fewer pixels than this is rounding in the projection, which must not blur text at rest.
const MIN_DRIFT: f32 = 0.05;
/// A label this many pixels from its place has arrived.
const ARRIVED: f32 = 0.3;

pub(super) struct Gliding {
    /// As it was laid out.
    pub label: Label,
    /// How far its part has moved since, in the frame on the screen.
    pub drift: Vec2,
    /// How far its anchor has moved besides, with a part that moves by itself.
    swing: Vec2,
    /// How far it still is from where it belongs.
    lag: Vec2,
    pub opacity: f32,
}

impl Gliding {
    /// From where it was laid out to where it is shown.
    pub fn shift(&self) -> Vec2 {
        self.drift + self.lag
    }

    /// The label where it is shown now. Its anchor stays on its part, while the rest of the leader glides with the text.
    pub fn shifted(&self) -> Label {
        let mut label = self.label.clone();
        label.rect = label.bounds().moved(self.shift()).xywh();
        label.point = label.point.map(|point| (Vec2::from(point) + self.drift + self.swing).into());
        for (index, point) in label.leader.iter_mut().flatten().enumerate() {
            let shift = if index == 0 { self.drift + self.swing } else { self.shift() };
            *point = (Vec2::from(*point) + shift).into();
        }
        label
    }
}

#[derive(Default)]
pub(super) struct Glide {
    pub labels: BTreeMap<u32, Gliding>,
}

impl Glide {
    /// Advances by `seconds`, and says whether anything is still moving. `held` follow the
    /// pointer, so they must not lag.
    pub fn advance(&mut self, labelled: &Labelled, frame: &Frame, seconds: f32, held: &[Label]) -> bool {
        let layout = &labelled.figure.layout;
        for label in &layout.labels {
            let last = labelled.history.previous(label.id, frame.surface());
            let (drift, swing) = last.map(|last| (last.drift, last.swing)).unwrap_or_default();
            let drift = if drift.length() < MIN_DRIFT { Vec2::ZERO } else { drift };
            let shown = self.labels.entry(label.id).or_insert_with(|| Gliding {
                label: label.clone(),
                drift,
                swing,
                lag: Vec2::ZERO,
                opacity: 0.0,
            });
            if shown.label != *label {
                shown.lag += shown.label.bounds().centre() + shown.drift - label.bounds().centre() - drift;
                shown.label = label.clone();
            }
            shown.drift = drift;
            shown.swing = swing;
        }
        let mut moving = false;
        self.labels.retain(|&id, shown| {
            let wanted = layout.label(id).is_some();
            shown.opacity = (shown.opacity + seconds / FADE * if wanted { 1.0 } else { -1.0 }).min(1.0);
            if shown.lag.length() < ARRIVED || held.iter().any(|label| label.id == id) {
                shown.lag = Vec2::ZERO;
            }
            shown.lag *= (-seconds / GLIDE).exp();
            moving |= shown.opacity < 1.0 || shown.lag != Vec2::ZERO;
            wanted || shown.opacity > 0.0
        });
        moving
    }
}
