//! A slider for each joint of a robot.

use std::collections::BTreeMap;

use eframe::egui::{Button, Slider, Ui};

use super::controls::slider_row;
use crate::scene::{Joint, Motion};

/// The ends of the slider of a joint with no limits, in degrees and in metres.
const FREE_TURN: f32 = 180.0;
const FREE_SLIDE: f32 = 1.0;

fn joint_slider(ui: &mut Ui, joint: &Joint, positions: &mut BTreeMap<String, f32>) {
    let (free, unit, decimals) = match joint.motion {
        Motion::Turning => (FREE_TURN, "°", 1),
        Motion::Sliding => (FREE_SLIDE, " m", 4),
    };
    let [low, high] = joint.limits.map_or([-free, free], |limits| limits.map(|end| end as f32));
    let mut position = joint.position(positions);
    let slider = Slider::new(&mut position, low..=high).suffix(unit).max_decimals(decimals);
    if slider_row(ui, &joint.name, slider).changed() {
        positions.insert(joint.name.clone(), position);
    }
}

/// One slider for each independent joint.
pub(super) fn joint_controls(ui: &mut Ui, joints: &[Joint], positions: &mut BTreeMap<String, f32>) {
    for joint in joints.iter().filter(|joint| joint.mimic.is_none()) {
        joint_slider(ui, joint, positions);
    }
    if ui.add_enabled(!positions.is_empty(), Button::new("Reset all joints")).clicked() {
        positions.clear();
    }
}
