//! Long work, done while Python stays free and hears Ctrl-C.
//!
//! Each call runs on threads of its own, since a lasting pool would be missing in a forked process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use mixlabel::Interrupt;
use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;

/// How often Python gets to look for a signal.
const POLL: Duration = Duration::from_millis(50);
/// After a signal, the work gets this long to remove its unfinished files and end other programs.
const GRACE: Duration = Duration::from_millis(500);
/// The stack size of a program's main thread.
const STACK_BYTES: usize = 8 << 20;

pyo3::create_exception!(
    _native,
    Failure,
    PyException,
    "An error of the library: its kind, its message and its file."
);

pub fn failure(error: mixlabel::Error) -> PyErr {
    let (kind, path) = match &error {
        mixlabel::Error::File { path, .. } => ("file", Some(path.clone())),
        mixlabel::Error::Graphics(_) => ("graphics", None),
        _ => ("invalid", None),
    };
    Failure::new_err((kind, error.to_string(), path))
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn bug() -> PyErr {
    PyRuntimeError::new_err("mixlabel has a bug, and gave up this call; standard error has the details")
}

/// Each call has threads of its own, since those of a lasting pool would be missing in a process that Python forks.
pub fn run<T: Send + 'static>(
    python: Python,
    work: impl FnOnce(&Interrupt) -> Result<T, mixlabel::Error> + Send + 'static,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("no thread can be started: {error}")))?;
    let interrupt = Interrupt::default();
    let (sender, receiver) = channel();
    let heard = interrupt.clone();
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&heard))))));
    let receiver = Mutex::new(receiver);
    let wait = |time: Duration| python.detach(|| locked(&receiver).recv_timeout(time));
    loop {
        match wait(POLL) {
            Ok(Ok(outcome)) => return outcome.map_err(failure),
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => return Err(bug()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(signal) = python.check_signals() {
            interrupt.raise();
            let _ = wait(GRACE);
            return Err(signal);
        }
    }
}
