//! What the program writes to the terminal.

use std::io::Write;
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::Failure;
use super::flags::naming_flags;
use crate::error::Error;
use crate::io::{Reader, Watcher};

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

/// Shows on a terminal what is being read.
struct Spinner(ProgressBar);

impl Watcher for Spinner {
    fn advance(&self, done: usize, count: usize) {
        // It is gone before the last file, so that no message is written over it.
        self.wait((done + 1 < count).then(|| format!("Reading file {} of {count}", done + 1)).as_deref());
    }

    fn wait(&self, activity: Option<&str>) {
        let Some(activity) = activity else { return self.0.finish_and_clear() };
        if self.0.is_finished() {
            self.0.reset();
        }
        self.0.set_message(activity.replace(char::is_control, " "));
        self.0.tick();
    }
}

/// A reader that shows its progress.
pub(super) fn watched_reader() -> Reader {
    Reader::watched_by(Arc::new(Spinner(
        progress_bar(0, "{spinner} {msg}").with_finish(ProgressFinish::AndClear),
    )))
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
