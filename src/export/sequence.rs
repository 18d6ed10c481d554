//! An orbit or a set of plates, for a caller of the library.

use std::path::Path;

use mixlabel_core::settings::within;

use super::{DEFAULT_FPS, Exporter, MAX_FPS, Output, Series};
use crate::error::{Error, Result};
use crate::figure::{DEFAULT_PER_PLATE, Figure, MAX_PER_PLATE, Orbit, Pipeline, Plates, Schedule};
use crate::io::Interrupt;

enum Plan {
    Orbit {
        orbit: Orbit,
        frames_a_second: u16,
        /// The frame that the pipeline's history leads to.
        next_frame: u32,
    },
    Plates(Box<Plates>),
}

/// The figures of an orbit or of a set of plates. They are made as they are asked for, and none is kept.
pub struct Sequence {
    pipeline: Pipeline,
    plan: Plan,
}

impl std::fmt::Debug for Sequence {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Sequence").field("count", &self.count()).finish_non_exhaustive()
    }
}

impl Sequence {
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
        let orbit = Orbit::new(frames, sweep.unwrap_or(Orbit::FULL_TURN))?;
        let frames_a_second = frames_a_second.unwrap_or(DEFAULT_FPS);
        within("fps", frames_a_second, 1, MAX_FPS)?;
        pipeline.reopen_if_need_be()?;
        pipeline.prepare_for(Some(orbit))?.setup()?;
        pipeline.reset();
        Ok(Self { pipeline, plan: Plan::Orbit { orbit, frames_a_second, next_frame: 0 } })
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
        pipeline.prepare_for(None)?;
        let plates = pipeline.choose_plates(per_plate, &|_| interrupt.check())?;
        Ok(Self { pipeline, plan: Plan::Plates(Box::new(plates)) })
    }

    /// How many figures it has.
    #[must_use]
    pub fn count(&self) -> u32 {
        self.series().numbering().count
    }

    /// The parts that no plate can show, each with the reason.
    #[must_use]
    pub fn unshown(&self) -> Vec<String> {
        match &self.plan {
            Plan::Orbit { .. } => Vec::new(),
            Plan::Plates(plates) => plates.unshown_parts(),
        }
    }

    /// As [`Pipeline::take_warnings`].
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.pipeline.take_warnings()
    }

    fn series(&self) -> Series {
        match &self.plan {
            Plan::Orbit { orbit, frames_a_second, .. } => {
                Series::Frames { count: orbit.frames, frames_a_second: *frames_a_second }
            }
            Plan::Plates(plates) => Series::of_plates(plates),
        }
    }

    /// The figure with this index, from 0. Each frame of an orbit follows from the one before, so going back makes
    /// all the earlier ones again.
    ///
    /// # Errors
    /// If there is no such figure, it is interrupted, or a GPU that was demanded fails.
    pub fn figure(&mut self, index: u32, interrupt: &Interrupt) -> Result<Figure> {
        if index >= self.count() {
            return Err(Error::Invalid(format!("there is no figure {index} among {}", self.count())));
        }
        let (orbit, next_frame) = match &mut self.plan {
            Plan::Plates(plates) => return self.pipeline.figure_under(&plates.list[index as usize].options),
            Plan::Orbit { orbit, next_frame, .. } => (*orbit, next_frame),
        };
        if index < *next_frame {
            self.pipeline.reset();
            *next_frame = 0;
        }
        loop {
            interrupt.check()?;
            let figure = self.pipeline.frame_of(orbit, *next_frame)?;
            *next_frame += 1;
            if *next_frame > index {
                return Ok(figure);
            }
        }
    }

    /// Writes one file for all the figures, or with `{frame}` in the name, one for each.
    ///
    /// # Errors
    /// As [`Figure::save`]; or if the format cannot hold them all, or it is interrupted.
    pub fn save(&mut self, path: impl AsRef<Path>, interrupt: &Interrupt) -> Result<()> {
        let output = match self.plan {
            Plan::Orbit { orbit, .. } => Output::new(path.as_ref(), orbit.frames)?,
            Plan::Plates(_) => Output::for_plates(path.as_ref())?,
        };
        let mut exporter = Exporter::new(&[output], self.series(), &self.pipeline.document().sources)?;
        let each = |figure: &Figure| interrupt.check().and_then(|()| exporter.add(figure));
        match &mut self.plan {
            Plan::Plates(plates) => self.pipeline.run_plates(plates, each),
            Plan::Orbit { orbit, next_frame, .. } => {
                self.pipeline.reset();
                *next_frame = orbit.frames;
                self.pipeline.run(Some(*orbit), Schedule::Overlapped, each)
            }
        }
    }
}
