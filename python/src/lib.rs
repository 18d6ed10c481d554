//! The native module of the Python package. It only carries values over; `python/mixlabel` gives them their form.
//!
//! Keywords become a job's flags, and most inputs in memory become the bytes of a file. So each has one parser, and
//! results cannot differ from the command's.

#![allow(clippy::needless_pass_by_value, reason = "PyO3 hands arguments over by value")]

mod figures;
mod job;
mod labeler;
mod plot;
mod text;
mod work;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs the `mixlabel` program, and gives its exit code. A window needs the main thread, so it stays on this one.
#[pyfunction]
fn run_command_line(python: Python, arguments: Vec<OsString>) -> u8 {
    let code = python.detach(|| mixlabel::run_command_line(arguments));
    // Python ends the process, and knows nothing of this buffer.
    let _ = std::io::stdout().flush();
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(1)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::figures::Figure;
    #[pymodule_export]
    use super::figures::Sequence;
    #[pymodule_export]
    use super::job::Flag;
    #[pymodule_export]
    use super::job::Job;
    #[pymodule_export]
    use super::job::book;
    #[pymodule_export]
    use super::labeler::Labeler;
    #[pymodule_export]
    use super::run_command_line;
    #[pymodule_export]
    use super::text::TextPainter;
    #[pymodule_export]
    use super::work::Failure;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
