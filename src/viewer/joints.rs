//! A slider for each joint of a robot.

use std::collections::BTreeMap;

use eframe::egui::{Button, Slider, SliderClamping, Ui};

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
    let slider = Slider::new(&mut position, low..=high)
        .text(&joint.name)
        .suffix(unit)
        .max_decimals(decimals)
        .clamping(SliderClamping::Edits);
    if ui.add(slider).on_hover_text(&joint.name).changed() {
        positions.insert(joint.name.clone(), position);
    }
}

/// One slider for each independent joint.
pub(super) fn joint_controls(ui: &mut Ui, joints: &[Joint], positions: &mut BTreeMap<String, f32>) {
    ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Truncate);
    for joint in joints.iter().filter(|joint| joint.mimic.is_none()) {
        joint_slider(ui, joint, positions);
    }
    if ui.add_enabled(!positions.is_empty(), Button::new("Reset all joints")).clicked() {
        positions.clear();
    }
}
