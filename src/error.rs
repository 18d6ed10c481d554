//! Errors, which stop a job, and warnings, which do not.
//!
//! A message never names a command-line flag. It says "the setting `map.crs`", with the key of the
//! settings file, and the command line puts the flag in its place.

use std::fmt;
use std::path::Path;

pub(crate) use mixlabel_core::error::{Error, Result};

#[cfg(not(feature = "learn"))]
pub(crate) const NO_LEARNING: &str = "this build has no learned styles; to get them, run `cargo install --locked --path . --features learn` in mixlabel's source";

/// Things that went wrong without stopping the job, each kept once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    messages: Vec<String>,
    dropped: usize,
}

impl Warnings {
    /// A broken file can raise a warning per record; past this many they are only counted.
    const LIMIT: usize = 200;

    pub fn add(&mut self, message: impl fmt::Display) {
        if self.messages.len() >= Self::LIMIT {
            self.dropped += 1;
            return;
        }
        let message = message.to_string();
        if !self.messages.contains(&message) {
            self.messages.push(message);
        }
    }

    pub fn about(&mut self, path: &Path, message: impl fmt::Display) {
        self.add(format_args!("{}: {message}", path.display()));
    }

    /// Takes over the messages of `other`.
    pub fn absorb(&mut self, other: &mut Self) {
        for message in other.take() {
            self.add(message);
        }
    }

    /// Hands the messages over and starts again.
    pub fn take(&mut self) -> Vec<String> {
        let Self { mut messages, dropped } = std::mem::take(self);
        if dropped > 0 {
            messages.push(format!("and {dropped} more warnings"));
        }
        messages
    }
}

/// "a, b or c", for a message.
pub(crate) fn one_of(choices: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let mut choices: Vec<String> = choices.into_iter().map(|choice| choice.to_string()).collect();
    let last = choices.pop().unwrap_or_default();
    if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) }
}

/// The cause of a failure, for `map_err` where the caller adds the file.
pub(crate) fn cause_of(error: impl fmt::Display) -> String {
    error.to_string()
}
