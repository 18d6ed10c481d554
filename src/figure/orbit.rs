//! Makes the figures of a still or of an orbit, in order.

use std::sync::Arc;
use std::sync::mpsc::sync_channel;

use super::{Annotator, Brief, Figure, Painter, View};
use crate::error::Result;
use crate::scene::CameraSettings;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Orbit {
    pub frames: u32,
    /// Degrees in all.
    pub sweep: f64,
}

impl Orbit {
    pub fn view(orbit: Option<Self>, camera: &CameraSettings, frame: u32) -> View {
        View {
            camera: camera.clone(),
            turn: orbit.map(|orbit| orbit.sweep * f64::from(frame) / f64::from(orbit.frames)),
        }
    }

    /// Hands each figure to `each`. With `overlap`, one frame is drawn while the one before is
    /// labelled and the one before that is written.
    pub fn run(
        orbit: Option<Self>,
        brief: &Arc<Brief>,
        (painter, annotator): (&mut Painter, &mut Annotator),
        overlap: bool,
        mut each: impl FnMut(&Figure) -> Result<()>,
    ) -> Result<()> {
        let count = orbit.map_or(1, |orbit| orbit.frames);
        let mut frames = (0..count)
            .map(|frame| painter.draw(brief, &Self::view(orbit, &brief.config.camera, frame)).map(Arc::new));
        if !overlap || count == 1 {
            return frames.try_for_each(|frame| each(&annotator.annotate(&frame?)?));
        }
        std::thread::scope(|scope| {
            let ((drawn, to_label), (labelled, to_write)) = (sync_channel(1), sync_channel(1));
            // A stage stops when the next one hangs up, which it does on the first error.
            scope.spawn(move || frames.all(|frame| drawn.send(frame).is_ok()));
            scope.spawn(move || {
                to_label
                    .into_iter()
                    .all(|frame| labelled.send(frame.and_then(|frame| annotator.annotate(&frame))).is_ok())
            });
            to_write.into_iter().try_for_each(|figure| each(&figure?))
        })
    }
}
