//! A run of figures: a still, an orbit, a movement or a set of plates. The library, the command line and the viewer all use it.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::sync_channel;

use mixlabel_core::settings::within;

use super::playing::Play;
use super::{Figure, Pipeline};
use crate::compose::{DEFAULT_PER_PLATE, FigureRequest, MAX_PER_PLATE, Plates};
use crate::error::{Error, Result, Warnings};
use crate::io::Interrupt;
use crate::scene::Moment;

pub(crate) const DEFAULT_FPS: u16 = 25;
pub(crate) const MAX_FPS: u16 = 240;

/// A turn of the camera about the up axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Orbit {
    pub frames: u32,
    /// Degrees in all.
    pub sweep: f64,
    /// The pace of an animation of it.
    pub frames_a_second: u16,
}

impl Orbit {
    pub const FULL_TURN: f64 = 360.0;
    pub const MAX_FRAMES: u32 = 100_000;
    const MAX_SWEEP: f64 = 1e6;

    /// By default it is a full turn at the usual pace.
    pub fn new(frames: u32, sweep: Option<f64>, frames_a_second: Option<u16>) -> Result<Self> {
        let sweep = sweep.unwrap_or(Self::FULL_TURN);
        let frames_a_second = frames_a_second.unwrap_or(DEFAULT_FPS);
        within("orbit", frames, 1, Self::MAX_FRAMES)?;
        within("sweep", sweep, -Self::MAX_SWEEP, Self::MAX_SWEEP)?;
        within("fps", frames_a_second, 1, MAX_FPS)?;
        Ok(Self { frames, sweep, frames_a_second })
    }

    /// How many degrees the camera has turned in a frame.
    pub fn turn(self, index: u32) -> f64 {
        self.sweep * f64::from(index) / f64::from(self.frames)
    }
}

/// How the stages of a sequence share the processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Schedule {
    /// One frame is drawn while the one before is labelled and the one before that is written.
    Overlapped,
    /// One stage after another, so that their timings are true.
    InTurn,
}

/// Which figures a sequence has.
#[derive(Clone)]
pub(crate) enum Series {
    Still,
    Orbit(Orbit),
    Play(Play),
    Plates(Arc<Plates>),
}

impl Series {
    pub fn count(&self) -> u32 {
        match self {
            Self::Still => 1,
            Self::Orbit(orbit) => orbit.frames,
            Self::Play(play) => play.frames,
            Self::Plates(plates) => plates.list.len() as u32,
        }
    }

    pub fn moment(&self, index: u32) -> Moment {
        match self {
            Self::Orbit(orbit) => Moment { turn: Some(orbit.turn(index)), time: None },
            Self::Play(play) => play.moment(index),
            Self::Still | Self::Plates(_) => Moment::STILL,
        }
    }

    /// The pace of its frames, if they are those of a moving picture.
    pub fn frames_a_second(&self) -> Option<u16> {
        match self {
            Self::Orbit(orbit) => Some(orbit.frames_a_second),
            Self::Play(play) => Some(play.frames_a_second),
            Self::Still | Self::Plates(_) => None,
        }
    }

    /// What one figure shows. `usual` is what the pipeline's options ask for.
    fn request<'a>(&'a self, index: u32, usual: &'a FigureRequest) -> &'a FigureRequest {
        match self {
            Self::Plates(plates) => &plates.list[index as usize].request,
            _ => usual,
        }
    }

    /// The settings file that a figure is from.
    fn source(&self, index: u32) -> Option<&Path> {
        let Self::Plates(plates) = self else { return None };
        plates.list[index as usize].source.as_deref()
    }

    /// Whether a figure starts from the labels of the one before it.
    fn follows_on(&self, index: u32) -> bool {
        index > 0 && self.frames_a_second().is_some()
    }
}

/// The figures of an orbit, of a movement or of a set of plates. They are made as they are asked for, and none is kept.
pub struct Sequence {
    pub(crate) pipeline: Pipeline,
    pub(crate) series: Series,
    /// The index of the figure that the labels in the pipeline lead to.
    next: u32,
}

impl std::fmt::Debug for Sequence {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Sequence").field("count", &self.count()).finish_non_exhaustive()
    }
}

impl Sequence {
    pub(crate) fn new(pipeline: Pipeline, series: Series) -> Self {
        Self { pipeline, series, next: 0 }
    }

    /// Turns a model about its up axis by `sweep` degrees in all, by default 360. An animation of it shows 25 frames
    /// a second, unless that is given.
    ///
    /// # Errors
    /// If the subject is no model, or a number or a setting is out of range.
    pub fn orbit(
        mut pipeline: Pipeline,
        frames: u32,
        sweep: Option<f64>,
        frames_a_second: Option<u16>,
    ) -> Result<Self> {
        let series = Series::Orbit(Orbit::new(frames, sweep, frames_a_second)?);
        pipeline.reopen_if_need_be()?;
        pipeline.prepare(series.moment(0))?.model_on_page()?;
        Ok(Self::new(pipeline, series))
    }

    /// Plays the clips that the setting `animation` names. If it names none, a model with the setting `explode` is taken
    /// apart, and any other plays its first clip, or all its clips if they move different things. It has 25 frames a
    /// second, unless that is given.
    ///
    /// # Errors
    /// If the subject is no model, it has no such clip, or a number or a setting is out of range.
    pub fn play(mut pipeline: Pipeline, frames_a_second: Option<u16>) -> Result<Self> {
        pipeline.reopen_if_need_be()?;
        let play = pipeline.play(None, frames_a_second)?;
        Ok(Self::new(pipeline, Series::Play(play)))
    }

    /// As [`Sequence::orbit`], while the model moves as in [`Sequence::play`].
    ///
    /// # Errors
    /// As those two.
    pub fn play_in_orbit(
        mut pipeline: Pipeline,
        frames: u32,
        sweep: Option<f64>,
        frames_a_second: Option<u16>,
    ) -> Result<Self> {
        let orbit = Orbit::new(frames, sweep, frames_a_second)?;
        pipeline.reopen_if_need_be()?;
        let play = pipeline.play(Some(orbit), frames_a_second)?;
        Ok(Self::new(pipeline, Series::Play(play)))
    }

    /// Chooses the few figures that together name every part of a model, with at most `per_plate` labels on each, by
    /// default 40.
    ///
    /// # Errors
    /// If the subject is no model, no part can be labelled, a number or a setting is out of range, or it is interrupted.
    pub fn plates(mut pipeline: Pipeline, per_plate: Option<u16>, interrupt: &Interrupt) -> Result<Self> {
        let per_plate = per_plate.map_or(DEFAULT_PER_PLATE, usize::from);
        within("per-plate", per_plate, 1, MAX_PER_PLATE.into())?;
        pipeline.reopen_if_need_be()?;
        pipeline.prepare(Moment::STILL)?;
        let plates = pipeline.choose_plates(per_plate, &|_| interrupt.check())?;
        Ok(Self::new(pipeline, Series::Plates(Arc::new(plates))))
    }

    /// How many figures it has.
    #[must_use]
    pub fn count(&self) -> u32 {
        self.series.count()
    }

    /// The parts that no plate can show, each with the reason.
    #[must_use]
    pub fn unshown(&self) -> Vec<String> {
        match &self.series {
            Series::Still | Series::Orbit(_) | Series::Play(_) => Vec::new(),
            Series::Plates(plates) => {
                plates.unshown.iter().map(|part| format!("{} ({})", part.name, part.reason)).collect()
            }
        }
    }

    /// As [`Pipeline::take_warnings`].
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.pipeline.take_warnings()
    }

    /// The figure with this index, from 0. Each frame of a moving picture follows from the one before, so going back makes
    /// all the earlier ones again.
    ///
    /// # Errors
    /// If there is no such figure, it is interrupted, or a GPU that was demanded fails.
    pub fn figure(&mut self, index: u32, interrupt: &Interrupt) -> Result<Figure> {
        if index >= self.count() {
            return Err(Error::Invalid(format!("there is no figure {index} among {}", self.count())));
        }
        if !self.series.follows_on(index) {
            self.next = index;
        } else if index < self.next {
            self.next = 0;
        }
        loop {
            interrupt.check()?;
            let figure = self.make_next()?;
            if self.next > index {
                self.pipeline.note_warnings_of(&figure);
                return Ok(figure);
            }
        }
    }

    /// Forgets the labels that the pipeline has. Those of a movement are planned anew.
    fn start_afresh(&mut self) -> Result<()> {
        self.pipeline.labeler.reset();
        if let Series::Play(play) = self.series {
            self.pipeline.rehearse(play)?;
        }
        Ok(())
    }

    fn make_next(&mut self) -> Result<Figure> {
        if !self.series.follows_on(self.next) {
            self.start_afresh()?;
        }
        let usual = self.pipeline.request();
        let request = self.series.request(self.next, &usual);
        let figure = match self.series.source(self.next) {
            Some(source) => self.pipeline.make_saved(request).map_err(|error| Error::file(source, error))?,
            None => self.pipeline.make(request, self.series.moment(self.next))?,
        };
        self.next += 1;
        Ok(figure)
    }

    /// Hands `each` all the figures, in order.
    pub(crate) fn run(
        &mut self,
        schedule: Schedule,
        mut each: impl FnMut(&Figure) -> Result<()>,
    ) -> Result<()> {
        let count = self.count();
        self.next = 0;
        if schedule == Schedule::InTurn || count == 1 || self.series.source(0).is_some() {
            return (0..count).try_for_each(|_| each(&self.make_next()?));
        }
        self.start_afresh()?;
        let usual = self.pipeline.request();
        let document = self.pipeline.document().clone();
        let Self { pipeline: Pipeline { renderer, labeler, .. }, series, .. } = self;
        let series = &*series;
        let mut frames = (0..count).map(|index| {
            renderer.frame(
                &document,
                series.request(index, &usual),
                series.moment(index),
                &mut Warnings::default(),
            )
        });
        std::thread::scope(|scope| {
            let (drawn, to_label) = sync_channel(1);
            let (labelled, to_write) = sync_channel(1);
            // A stage stops when the next one hangs up, which it does on the first error.
            scope.spawn(move || frames.all(|frame| drawn.send(frame).is_ok()));
            scope.spawn(move || {
                let mut figures = (0..).zip(to_label).map(|(index, frame)| {
                    if index > 0 && !series.follows_on(index) {
                        labeler.reset();
                    }
                    labeler.label(&frame?)
                });
                figures.all(|figure| labelled.send(figure).is_ok())
            });
            to_write.into_iter().try_for_each(|figure| each(&figure?))
        })
    }
}
