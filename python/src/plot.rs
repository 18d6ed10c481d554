//! The texts of a matplotlib plot.

use glam::Vec2;
use mixlabel_core::geometry::{Leader, Rect};
use mixlabel_core::plot::{self, Outcome, Subject};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

#[derive(FromPyObject)]
pub struct Plot {
    size: [u32; 2],
    contrast: PyBackedBytes,
    avoided: PyBackedBytes,
    outside: PyBackedBytes,
    obstacles: Vec<[f32; 4]>,
}

impl From<Plot> for plot::Plot {
    fn from(plot: Plot) -> Self {
        Self {
            size: plot.size.into(),
            contrast: plot.contrast.to_vec(),
            avoided: plot.avoided.to_vec(),
            outside: plot.outside.to_vec(),
            obstacles: plot.obstacles.into_iter().map(Rect::from_xywh).collect(),
        }
    }
}

#[derive(FromPyObject)]
pub struct PlotText {
    text: String,
    size: [f32; 2],
    /// 0 for a text that names no point.
    radius: f32,
    names_an_area: bool,
    anchor: [f32; 2],
    home: Option<[f32; 2]>,
    shifts: [[f32; 2]; 2],
    bounds: [f32; 4],
    may_leave_axes: bool,
    is_required: bool,
    priority: f32,
}

impl From<PlotText> for plot::PlotText {
    fn from(text: PlotText) -> Self {
        let subject = if text.names_an_area {
            Subject::Area
        } else if text.radius > 0.0 {
            Subject::Point { radius: text.radius }
        } else {
            Subject::Place
        };
        let [least_shift, greatest_shift] = text.shifts;
        Self {
            text: text.text,
            size: text.size.into(),
            subject,
            anchor: text.anchor.into(),
            home: text.home.map(Vec2::from),
            shifts: Rect { min: least_shift.into(), max: greatest_shift.into() },
            bounds: Rect::from_xywh(text.bounds),
            may_leave_axes: text.may_leave_axes,
            is_required: text.is_required,
            priority: text.priority,
        }
    }
}

/// Python gets this as a dict.
#[derive(IntoPyObject)]
pub struct Arranged {
    corner: Option<[f32; 2]>,
    leader: Vec<[f32; 2]>,
    lacks_room: bool,
}

impl From<Outcome> for Arranged {
    fn from(outcome: Outcome) -> Self {
        let leader = outcome.spot.and_then(|spot| spot.leader);
        Self {
            corner: outcome.spot.map(|spot| spot.rect.min.into()),
            leader: leader.into_iter().flat_map(Leader::points).map(Into::into).collect(),
            lacks_room: outcome.lacks_room,
        }
    }
}
