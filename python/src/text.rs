//! Texts as pixels, for the scripts that VTK cannot set.

use std::sync::{Arc, Mutex};

use pyo3::prelude::*;

use crate::work::{failure, locked, run};

#[pyclass(frozen, module = "mixlabel._native")]
pub struct TextPainter(Arc<Mutex<mixlabel::TextPainter>>);

#[pymethods]
impl TextPainter {
    #[new]
    fn new(font: Option<&str>) -> PyResult<Self> {
        Ok(Self(Arc::new(Mutex::new(mixlabel::TextPainter::new(font).map_err(failure)?))))
    }

    fn coverage(&self, python: Python, text: String, font_size: f32) -> PyResult<([u32; 2], Vec<u8>)> {
        let painter = self.0.clone();
        run(python, move |_| locked(&painter).coverage(&text, font_size))
    }

    fn take_warnings(&self) -> Vec<String> {
        locked(&self.0).take_warnings()
    }
}
