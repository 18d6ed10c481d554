//! Layouts for a renderer that is not ours.

use std::sync::{Arc, Mutex};

use mixlabel::{IdImage, LabelSpec, Layout, Point, Settings};
use pyo3::prelude::*;

use crate::job::Job;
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

impl Labeler {
    /// Gives the layout file.
    fn answer(
        &self,
        python: Python,
        request: Request,
        lay_out: impl FnOnce(&mut mixlabel::Labeler, Vec<LabelSpec>, &Settings) -> Result<Layout, mixlabel::Error>
        + Send
        + 'static,
    ) -> PyResult<String> {
        let state = self.0.clone();
        run(python, move |_| {
            let State { labeler, settings, pinned } = &mut *locked(&state);
            pinned.drain(..).for_each(|id| labeler.unpin(id));
            for (id, corner) in request.pins {
                labeler.pin(id, corner);
                pinned.push(id);
            }
            labeler.set_obstacles(&request.obstacles);
            Ok(lay_out(labeler, request.labels.into_iter().map(Into::into).collect(), settings)?.to_json())
        })
    }
}

#[pymethods]
impl Labeler {
    /// The job's flags say how labels are placed.
    #[new]
    fn new(job: &Job) -> PyResult<Self> {
        let state =
            State { labeler: mixlabel::Labeler::cpu(), settings: job.settings()?, pinned: Vec::new() };
        Ok(Self(Arc::new(Mutex::new(state))))
    }

    /// `ids` are in the machine's byte order.
    fn label(&self, python: Python, request: Request, ids: &[u8]) -> PyResult<String> {
        let ids: Vec<u16> = ids.as_chunks().0.iter().copied().map(u16::from_ne_bytes).collect();
        let [width, height] = request.size;
        self.answer(python, request, move |labeler, labels, settings| {
            labeler.label(&IdImage::new(width, height, &ids)?, &labels, settings)
        })
    }

    /// `symbols` has the x, the y and the radius of each label's point.
    fn label_points(
        &self,
        python: Python,
        request: Request,
        symbols: Vec<[f32; 3]>,
        ink: &[u8],
    ) -> PyResult<String> {
        let ink: Vec<bool> = ink.iter().map(|&pixel| pixel != 0).collect();
        let size = request.size;
        self.answer(python, request, move |labeler, labels, settings| {
            let points = labels
                .into_iter()
                .zip(symbols)
                .map(|(label, [x, y, radius])| Point::new(label, [x, y], radius));
            labeler.label_points(size, &ink, &points.collect::<Vec<_>>(), settings)
        })
    }

    fn reset(&self, python: Python) -> PyResult<()> {
        let state = self.0.clone();
        run(python, move |_| {
            locked(&state).labeler.reset();
            Ok(())
        })
    }
}
