//! Layouts for a renderer that is not ours.

use std::sync::{Arc, Mutex};

use mixlabel::{IdImage, LabelSpec, Settings};
use mixlabel_core::plot::arrange;
use pyo3::prelude::*;

use crate::job::Job;
use crate::plot::{Arranged, Plot, PlotText};
use crate::work::{locked, run};

/// What one frame asks for, besides its picture.
#[derive(FromPyObject)]
struct Request {
    size: [u32; 2],
    labels: Vec<Label>,
    obstacles: Vec<[f32; 4]>,
    pins: Vec<(u16, [f32; 2])>,
}

#[derive(FromPyObject)]
struct Label {
    id: u16,
    text: String,
    size: [f32; 2],
    priority: f32,
    point: Option<[f32; 2]>,
}

impl From<Label> for LabelSpec {
    fn from(label: Label) -> Self {
        let spec = Self::new(label.id, label.text, label.size).with_priority(label.priority);
        match label.point {
            Some(pixel) => spec.at_point(pixel),
            None => spec,
        }
    }
}

struct State {
    labeler: mixlabel::Labeler,
    settings: Settings,
    /// The ids that the last frame has pinned.
    pinned: Vec<u16>,
}

#[pyclass(frozen, module = "mixlabel._native")]
pub struct Labeler(Arc<Mutex<State>>);

#[pymethods]
impl Labeler {
    /// The job's flags say how labels are placed.
    #[new]
    fn new(job: &Job) -> PyResult<Self> {
        let state =
            State { labeler: mixlabel::Labeler::cpu(), settings: job.settings()?, pinned: Vec::new() };
        Ok(Self(Arc::new(Mutex::new(state))))
    }

    /// Gives the layout file. `ids` are in the machine's byte order.
    fn label(&self, python: Python, request: Request, ids: &[u8]) -> PyResult<String> {
        let ids: Vec<u16> = ids.as_chunks().0.iter().copied().map(u16::from_ne_bytes).collect();
        let [width, height] = request.size;
        let state = self.0.clone();
        run(python, move |_| {
            let State { labeler, settings, pinned } = &mut *locked(&state);
            pinned.drain(..).for_each(|id| labeler.unpin(id));
            for (id, corner) in request.pins {
                labeler.pin(id, corner);
                pinned.push(id);
            }
            labeler.set_obstacles(&request.obstacles);
            let labels: Vec<LabelSpec> = request.labels.into_iter().map(Into::into).collect();
            Ok(labeler.label(&IdImage::new(width, height, &ids)?, &labels, settings)?.to_json())
        })
    }

    fn arrange(&self, python: Python, plot: Plot, texts: Vec<PlotText>) -> PyResult<Vec<Arranged>> {
        let plot = plot.into();
        let texts = texts.into_iter().map(Into::into).collect();
        let state = self.0.clone();
        let outcomes = run(python, move |_| arrange(&plot, texts, &locked(&state).settings))?;
        Ok(outcomes.into_iter().map(Into::into).collect())
    }

    fn reset(&self, python: Python) -> PyResult<()> {
        let state = self.0.clone();
        run(python, move |_| {
            locked(&state).labeler.reset();
            Ok(())
        })
    }
}
