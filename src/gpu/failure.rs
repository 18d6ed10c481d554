//! Turns whatever goes wrong with a device into an error, or hands its work to the CPU.
//!
//! All work on a device goes through `Gpu::attempt`. After an error, a lost device or a panic in wgpu, an optional GPU
//! is given up by all who share it. The failed step is repeated on the CPU, and the labels keep their history.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once, OnceLock};

use super::Gpu;
use super::fork::{FORKED, is_forked};
use crate::error::{Error, Result};

const REMEDY: &str = "lower the setting `size`, or use the setting `backend = cpu`";
/// A driver's message is cut after this many characters. That of a shader may hold its whole source.
const MAX_MESSAGE: usize = 300;

thread_local! {
    /// Whether a panic on this thread will be caught and reported as an error.
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

#[derive(Debug, Default)]
pub(super) struct Health {
    /// The first error that the device has reported.
    failure: OnceLock<String>,
    is_lost: AtomicBool,
    /// The error for which the CPU has taken over.
    cause_of_giving_up: OnceLock<String>,
    is_cause_told: AtomicBool,
}

fn one_line(message: impl Display) -> String {
    let words: Vec<String> = message.to_string().split_whitespace().map(str::to_owned).collect();
    words.join(" ").chars().take(MAX_MESSAGE).collect()
}

pub(super) fn fallback_note(cause: &str) -> String {
    format!("{}; the CPU has taken over", cause.trim_end_matches(['.', ' ']))
}

/// Keeps the panics that are turned into errors off the terminal. It is for a program to call, not a library.
pub(crate) fn hush_caught_panics() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                usual(panic);
            }
        }));
    });
}

impl Health {
    pub fn watch(self: &Arc<Self>, device: &wgpu::Device) {
        let errors = self.clone();
        let losses = self.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| errors.note(error)));
        device.set_device_lost_callback(move |_, reason| {
            losses.is_lost.store(true, Ordering::Relaxed);
            losses.note(format_args!("the device was lost. {reason}"));
        });
    }

    pub fn note(&self, failure: impl Display) {
        self.failure.get_or_init(|| one_line(failure));
    }
}

impl Gpu {
    pub fn error(&self, cause: impl Display) -> Error {
        Error::Graphics(format!("{}: {cause}", self.name()))
    }

    /// The error for a job that is too large for the adapter.
    pub(super) fn past_limit(&self, cause: impl Display) -> Error {
        if self.is_optional { self.error(cause) } else { self.error(format_args!("{cause}; {REMEDY}")) }
    }

    /// Fails if the device has reported an error, was lost, or belongs to the parent of this process.
    pub fn check(&self) -> Result<()> {
        if is_forked() {
            return Err(Error::Graphics(FORKED.into()));
        }
        self.health.failure.get().map_or(Ok(()), |cause| Err(self.error(cause)))
    }

    #[cfg(feature = "viewer")]
    pub fn is_lost(&self) -> bool {
        self.health.is_lost.load(Ordering::Relaxed)
    }

    /// As if the device had reported this.
    #[cfg(test)]
    pub fn report(&self, error: &wgpu::Error) {
        self.health.note(error);
    }

    pub fn is_given_up(&self) -> bool {
        self.health.cause_of_giving_up.get().is_some()
    }

    /// Why the CPU has taken over. Only the first to ask is told.
    pub(super) fn take_cause(&self) -> Option<String> {
        let cause = self.health.cause_of_giving_up.get()?;
        (!self.health.is_cause_told.swap(true, Ordering::Relaxed)).then(|| cause.clone())
    }

    /// Runs work on the device. wgpu panics if that is lost during a wait, which becomes an error here.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.check()?;
        let was_guarded = IS_GUARDED.replace(true);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        IS_GUARDED.set(was_guarded);
        if let Err(panic) = &outcome {
            let message =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            self.health.note(message.unwrap_or("the driver failed"));
        }
        // Whatever was made while the device had an error is no result.
        self.check()?;
        outcome.unwrap_or_else(|_| Err(self.error("the driver failed")))
    }

    /// As [`Gpu::guarded`]. `None` means that the CPU must do this work, and all that follows.
    pub fn attempt<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        if self.is_given_up() {
            return Ok(None);
        }
        match self.guarded(work) {
            Err(Error::Graphics(cause)) if self.is_optional => {
                self.health.cause_of_giving_up.get_or_init(|| cause);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }
}
