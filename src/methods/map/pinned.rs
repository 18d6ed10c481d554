//! How a pinned label is tied to its feature on a map.

use glam::Vec2;
use mixlabel_core::geometry::{EdgeIndex, Footprint, Leader, Shape};
use mixlabel_core::layout::Label;
use mixlabel_core::method::EligiblePart;
use mixlabel_core::select::Candidate;
use mixlabel_core::settings::LeaderStyle;

use super::nearest_point;

/// A pin keeps its box, and gets a leader if that lies away from its feature.
pub(super) fn candidate(pin: &Label, shape: &Shape<Vec2>, style: LeaderStyle, line_height: f32) -> Candidate {
    let rect = pin.bounds();
    let inside = matches!(shape, Shape::Area(rings) if EdgeIndex::of_rings(rings).contains(rect.centre()));
    let leader = nearest_point(shape, rect.centre())
        .and_then(|anchor| style.leaders(anchor, rect, line_height).next().or(Leader::to_box(anchor, rect)))
        .filter(|leader| !inside && leader.length() > line_height / 2.0);
    let body = pin.band().map_or(Footprint::new(rect, None), Footprint::of_band);
    Candidate { inside, ..Candidate::new(Footprint { leader, ..body }, 0.0, pin.fitness) }
}

/// All else stays as the pin has it: its turn, its symbol and its shape.
pub(super) fn label(part: &EligiblePart, pin: &Label, candidate: &Candidate) -> Label {
    let mut label = pin.with_box_moved(candidate.footprint.rect.min - pin.bounds().min);
    label.name.clone_from(&part.spec.name);
    label.text.clone_from(&part.spec.text);
    label.kind = candidate.kind();
    label.leader = candidate.footprint.leader.map(|leader| leader.points().map(Into::into).collect());
    label
}
