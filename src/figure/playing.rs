//! The frames in which a model's movement is shown.

use mixlabel_core::settings::within;

use super::Pipeline;
use super::sequence::{DEFAULT_FPS, MAX_FPS, Orbit};
use crate::analysis::{Movement, Span};
use crate::error::{Error, Result};
use crate::scene::Moment;

/// A movement that passes a whole number of frames by less than this share of one does so by rounding.
const ROUNDING: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Play {
    pub frames: u32,
    pub frames_a_second: u16,
    pub span: Span,
    /// The seconds of the movement from one frame to the next.
    step: f64,
    orbit: Option<Orbit>,
}

impl Play {
    /// A loop lacks its last pose, which is its first.
    fn new(span: Span, frames_a_second: u16) -> Result<Self> {
        let steps = span.seconds * f64::from(frames_a_second);
        let frames = if span.is_loop { steps.round().max(1.0) } else { (steps - ROUNDING).ceil() + 1.0 };
        if frames > Orbit::MAX_FRAMES.into() {
            return Err(Error::Invalid(format!(
                "{} seconds at {frames_a_second} frames a second are more than {} frames, the limit",
                span.seconds,
                Orbit::MAX_FRAMES
            )));
        }
        let step = f64::from(frames_a_second).recip();
        Ok(Self { frames: frames as u32, frames_a_second, span, step, orbit: None })
    }

    /// A loop runs a whole number of times, so that it closes when the orbit does. Any other movement keeps its pace
    /// and then rests, unless the orbit is too short for it.
    fn in_orbit(span: Span, orbit: Orbit) -> Self {
        let Orbit { frames, frames_a_second, .. } = orbit;
        let usual = f64::from(frames_a_second).recip();
        let step = if span.is_loop && span.seconds > 0.0 {
            (f64::from(frames) * usual / span.seconds).round().max(1.0) * span.seconds / f64::from(frames)
        } else {
            usual.max(span.seconds / f64::from(frames.max(2) - 1))
        };
        Self { frames, frames_a_second, span, step, orbit: Some(orbit) }
    }

    /// With so many frames. A loop repeats at its own pace, and any other movement is spread over them.
    pub fn with_frames(self, frames: u32) -> Self {
        let step = if self.span.is_loop { self.step } else { self.span.seconds / f64::from(frames) };
        Self { frames, step, ..self }
    }

    pub fn moment(self, index: u32) -> Moment {
        let time = self.span.wrapped(f64::from(index) * self.step);
        Moment { turn: self.orbit.map(|orbit| orbit.turn(index)), time: Some(time) }
    }
}

impl Pipeline {
    /// Prepares the figure for the whole of its model's movement. In an orbit, that gives the number and the pace of the
    /// frames.
    pub(crate) fn play(&mut self, orbit: Option<Orbit>, frames_a_second: Option<u16>) -> Result<Play> {
        let frames_a_second = frames_a_second.unwrap_or(DEFAULT_FPS);
        within("fps", frames_a_second, 1, MAX_FPS)?;
        let model =
            self.document().subject.model().ok_or_else(|| Error::Invalid("this needs a 3D model".into()))?;
        let fault = model.rig.clips.first().and_then(|clip| clip.fault.clone());
        // What a figure shows and names is decided in the first pose of a clip, or with the parts apart.
        self.options_mut().time = match model.movement(self.options())? {
            Some(Movement::Clips(_)) => Some(0.0),
            Some(Movement::ComingApart) | None => None,
        };
        let first = Moment { turn: orbit.map(|orbit| orbit.turn(0)), time: Some(0.0) };
        let Some(span) = self.prepare(first)?.model_on_page()?.setup.span() else {
            return Err(Error::Invalid(match fault {
                Some(fault) => format!("the model's animation cannot be played: {fault}"),
                None => {
                    "the model has no animation to play; with the setting `explode`, it is taken apart".into()
                }
            }));
        };
        orbit.map_or_else(|| Play::new(span, frames_a_second), |orbit| Ok(Play::in_orbit(span, orbit)))
    }
}
