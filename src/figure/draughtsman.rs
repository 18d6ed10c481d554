//! Labels the frames of a technical drawing.

use glam::Vec2;

use super::Frame;
use crate::candidates::callout::{Importance, Site, Tag};
use crate::geometry::{Clearance, Footprint, Leader, Rect, Shape};
use crate::layout::{History, Kind, Label, LabelSpec, Layout, Reason};
use crate::timing::Stopwatch;

/// A pin keeps its box, and takes the first leader that is free.
fn pinned(frame: &Frame, pin: &Label, spec: &LabelSpec, anchor: Vec2, taken: &[Footprint]) -> Option<Label> {
    let (config, shape) =
        (&frame.brief.config, if usize::from(pin.shape) < spec.shapes.len() { pin.shape } else { 0 });
    let size = pin.bounds().size().max(spec.shapes[usize::from(shape)]);
    let rect = Rect::at(pin.bounds().min, size).kept_within(frame.picture.frame());
    let styled = Leader::styled(config.drawing.leader_style, anchor, rect, config.font_size * 1.25);
    let leaders = styled.into_iter().flatten().map(Some).chain([Leader::to_box(anchor, rect)]);
    let is_free =
        |footprint: &Footprint| !taken.iter().any(|other| other.conflicts(footprint, Clearance::TIGHT));
    let leader = leaders.map(|leader| Footprint::new(rect, leader)).find(is_free)?.leader;
    Some(Label {
        id: spec.id,
        name: spec.name.clone(),
        text: spec.text.clone(),
        kind: if leader.is_some() { Kind::External } else { Kind::Internal },
        rect: rect.xywh(),
        leader: leader.map(|leader| leader.points().map(crate::layout::rounded).collect()),
        shape,
        pinned: true,
        ..Label::default()
    })
}

pub(super) fn label(
    frame: &Frame,
    anchors: &[Shape<Vec2>],
    history: &History,
    clock: &mut Stopwatch,
) -> Layout {
    let (config, request) = (&frame.brief.config, &frame.brief.request);
    let mut layout = Layout { size: frame.picture.size.into(), backend: "cpu".into(), ..Layout::default() };
    let (mut tags, mut specs, mut obstacles) = (Vec::new(), Vec::new(), request.obstacles.clone());
    for (spec, anchor) in request.specs.iter().zip(anchors) {
        match (anchor.points().next(), request.pins.iter().find(|pin| pin.id == spec.id)) {
            _ if spec.shapes.is_empty() => layout.leave_out(spec, Reason::Excluded),
            (None, _) => layout.leave_out(spec, Reason::Hidden),
            (Some(at), Some(pin)) => match pinned(frame, pin, spec, at, &obstacles) {
                Some(label) => obstacles.push(layout.labels.push_mut(label).footprint()),
                None => layout.leave_out(spec, Reason::NoRoom),
            },
            (Some(at), None) => {
                let previous = history
                    .previous(spec.id, &*frame.surface)
                    .map(|last| (last.rect.centre() + last.drift, last.shape));
                tags.push(Tag { id: spec.id, at, shapes: &spec.shapes, priority: spec.priority, previous });
                specs.push(spec);
            }
        }
    }
    let em = config.font_size * 1.25;
    let importance = &Importance::new(
        &frame.picture,
        &frame.weights,
        tags.iter().map(|tag| tag.at),
        config.page_color,
        em,
    );
    clock.lap("importance");
    let site = Site {
        importance,
        frame: frame.picture.frame(),
        obstacles: &obstacles,
        em,
        leader_style: config.drawing.leader_style,
        align: config.drawing.align,
        method: config.drawing.method,
        effort: config.labels.effort,
        seed: config.labels.seed,
    };
    let (choices, cost) = site.place(&tags);
    for (spec, choice) in specs.into_iter().zip(choices) {
        match choice {
            Some(candidate) => layout.labels.push(Label::new(spec, &candidate)),
            None => layout.leave_out(spec, Reason::NoRoom),
        }
    }
    layout.sort();
    clock.lap("solve");
    Layout { cost: Some(cost), ..layout }
}
