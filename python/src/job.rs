//! A command with its flags and inputs.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Mutex;

use mixlabel::{NamedMesh, Settings};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::figures::{Figure, Sequence};
use crate::work::{failure, locked, run};

#[pyclass(frozen, get_all, module = "mixlabel._native")]
pub struct Flag {
    name: String,
    key: String,
    help: String,
    value_type: Option<&'static str>,
    choices: Vec<String>,
    is_repeatable: bool,
}

/// A job can be run once: the call that makes its figures uses it up.
#[pyclass(frozen, module = "mixlabel._native")]
pub struct Job(Mutex<Option<mixlabel::Job>>);

fn used_up() -> PyErr {
    PyRuntimeError::new_err("this job has been run")
}

/// Rows of three numbers in the machine's byte order.
fn triples<T, const N: usize>(bytes: &[u8], read: fn([u8; N]) -> T) -> Vec<[T; 3]> {
    bytes.as_chunks::<N>().0.as_chunks::<3>().0.iter().map(|row| row.map(read)).collect()
}

impl Job {
    fn with<T>(&self, change: impl FnOnce(&mut mixlabel::Job) -> T) -> PyResult<T> {
        locked(&self.0).as_mut().map(change).ok_or_else(used_up)
    }

    fn take(&self) -> PyResult<mixlabel::Job> {
        locked(&self.0).take().ok_or_else(used_up)
    }

    /// How its flags place labels.
    pub fn settings(&self) -> PyResult<Settings> {
        Ok(self.with(|job| job.options())?.map_err(failure)?.labels)
    }
}

#[pymethods]
impl Job {
    #[new]
    fn new(command: &str) -> PyResult<Self> {
        Ok(Self(Mutex::new(Some(mixlabel::Job::new(command).map_err(failure)?))))
    }

    fn flags(&self) -> PyResult<Vec<Flag>> {
        let flags = self.with(|job| job.flags().to_vec())?.into_iter().map(|flag| Flag {
            name: flag.name,
            key: flag.key,
            help: flag.help,
            value_type: flag.value_type,
            choices: flag.choices,
            is_repeatable: flag.is_repeatable,
        });
        Ok(flags.collect())
    }

    fn add_flag(&self, name: &str, value: Option<OsString>) -> PyResult<()> {
        self.with(|job| job.add_flag(name, value.as_deref()))?.map_err(failure)
    }

    fn set_settings_file(&self, path: PathBuf) -> PyResult<()> {
        self.with(|job| job.set_settings_file(path))
    }

    fn set_python(&self, program: PathBuf) -> PyResult<()> {
        self.with(|job| job.set_python(program))
    }

    fn add_input(&self, path: PathBuf) -> PyResult<()> {
        self.with(|job| job.add_input(path))
    }

    fn add_file_in_memory(&self, name: PathBuf, bytes: &[u8]) -> PyResult<()> {
        self.with(|job| job.add_file_in_memory(name, bytes.to_vec()))
    }

    fn add_mesh(
        &self,
        name: String,
        positions: &[u8],
        triangles: &[u8],
        rgba: Option<[u8; 4]>,
    ) -> PyResult<()> {
        let mut mesh = NamedMesh::new(
            name,
            &triples(positions, f64::from_ne_bytes),
            &triples(triangles, u32::from_ne_bytes),
        );
        if let Some(rgba) = rgba {
            mesh = mesh.with_color(rgba);
        }
        self.with(|job| job.add_mesh(mesh))
    }

    /// With the warnings.
    fn figure(&self, python: Python) -> PyResult<(Figure, Vec<String>)> {
        let job = self.take()?;
        run(python, move |interrupt| {
            let mut pipeline = job.open(interrupt)?;
            Ok((pipeline.figure()?.into(), pipeline.take_warnings()))
        })
    }

    fn orbit(&self, python: Python, frames: u32, sweep: Option<f64>, fps: Option<u16>) -> PyResult<Sequence> {
        let mut job = self.take()?;
        job.expect_many_figures();
        run(python, move |interrupt| {
            Ok(mixlabel::Sequence::orbit(job.open(interrupt)?, frames, sweep, fps)?.into())
        })
    }

    /// With `frames`, it plays in an orbit.
    fn play(
        &self,
        python: Python,
        frames: Option<u32>,
        sweep: Option<f64>,
        fps: Option<u16>,
    ) -> PyResult<Sequence> {
        let mut job = self.take()?;
        job.expect_many_figures();
        run(python, move |interrupt| {
            let pipeline = job.open(interrupt)?;
            let sequence = match frames {
                Some(frames) => mixlabel::Sequence::play_in_orbit(pipeline, frames, sweep, fps),
                None => mixlabel::Sequence::play(pipeline, fps),
            };
            Ok(sequence?.into())
        })
    }

    fn plates(&self, python: Python, per_plate: Option<u16>) -> PyResult<Sequence> {
        let mut job = self.take()?;
        job.expect_many_figures();
        run(python, move |interrupt| {
            Ok(mixlabel::Sequence::plates(job.open(interrupt)?, per_plate, interrupt)?.into())
        })
    }
}

#[pyfunction]
pub fn book(python: Python, files: Vec<PathBuf>, title: Option<String>) -> PyResult<Sequence> {
    run(python, move |interrupt| Ok(mixlabel::Sequence::book(files, title.as_deref(), interrupt)?.into()))
}
