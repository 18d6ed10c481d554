//! What the program writes to the terminal.

use std::io::Write;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::Failure;
use super::flags::naming_flags;
use crate::error::Error;
use crate::io::{Reader, Watcher};

/// Work that is done within this time shows no progress.
const PATIENCE: Duration = Duration::from_millis(900);
const TICK: Duration = Duration::from_millis(100);

/// Writes a line to standard error. Names from files may hold terminal escapes, which are dropped.
pub(super) fn say(message: impl std::fmt::Display) {
    let text = naming_flags(&message.to_string()).replace(|c: char| c.is_control() && c != '\n', " ");
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub(super) fn say_warnings(warnings: impl IntoIterator<Item = String>) {
    for warning in warnings {
        say(format_args!("warning: {warning}"));
    }
}

pub(super) fn say_notes(notes: impl IntoIterator<Item = String>) {
    for note in notes {
        say(format_args!("note: {note}"));
    }
}

/// A progress bar that shows only on a terminal.
pub(super) fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style)
}

/// Says on a terminal what is being done, once the program has run for a second.
#[derive(Clone)]
pub(super) struct Spinner {
    bar: ProgressBar,
    /// What is said while the reader has nothing more exact.
    activity: Arc<Mutex<String>>,
    created: Instant,
}

/// The spinner turns until this is dropped.
pub(super) struct Spinning {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Spinning {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        // The line must be gone before a message is written.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Spinner {
    pub fn new() -> Self {
        let bar = progress_bar(0, "{spinner} {wide_msg}");
        bar.set_draw_target(ProgressDrawTarget::hidden());
        Self { bar, activity: Arc::default(), created: Instant::now() }
    }

    /// A reader whose progress it shows.
    pub fn reader(&self) -> Reader {
        Reader::watched_by(Arc::new(self.clone()))
    }

    pub fn start(&self, activity: &str) -> Spinning {
        activity.clone_into(&mut self.activity.lock().unwrap_or_else(PoisonError::into_inner));
        self.wait(None);
        let (stop, stopped) = channel();
        let bar = self.bar.clone();
        let delay = PATIENCE.saturating_sub(self.created.elapsed()).max(TICK);
        let thread = std::thread::spawn(move || {
            if stopped.recv_timeout(delay) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            bar.reset();
            bar.set_draw_target(ProgressDrawTarget::stderr());
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                bar.tick();
            }
            bar.finish_and_clear();
            bar.set_draw_target(ProgressDrawTarget::hidden());
        });
        Spinning { stop, thread: Some(thread) }
    }

    pub fn during<T>(&self, activity: &str, work: impl FnOnce() -> T) -> T {
        let _spinning = self.start(activity);
        work()
    }
}

impl Watcher for Spinner {
    fn advance(&self, done: usize, count: usize) {
        if count > 1 {
            self.wait(Some(&format!("Reading file {} of {count}", done + 1)));
        }
    }

    fn wait(&self, activity: Option<&str>) {
        let usual = self.activity.lock().unwrap_or_else(PoisonError::into_inner);
        self.bar.set_message(activity.unwrap_or(&usual).replace(char::is_control, " "));
    }
}

/// Writes to standard output. A reader that has gone, such as `head`, is no error.
pub(super) fn print(text: &[u8]) -> Result<(), Failure> {
    match std::io::stdout().write_all(text) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Invalid(format!("standard output: {error}")).into())
        }
        _ => Ok(()),
    }
}

/// Whether standard output is a regular file, as opposed to a terminal or a pipe.
pub(super) fn prints_to_a_file() -> bool {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&std::io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&std::io::stdout()).try_clone_to_owned();
    handle.and_then(|handle| std::fs::File::from(handle).metadata()).is_ok_and(|metadata| metadata.is_file())
}
