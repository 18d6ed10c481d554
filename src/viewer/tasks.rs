//! Work that takes a while and runs beside the window: loading, exporting, a native file dialog.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui::Context;

use crate::error::{Error, Result};
use crate::io::Watcher;

/// What a task and the window share.
#[derive(Debug, Default)]
pub(super) struct Progress {
    share: AtomicU32,
    cancelled: AtomicBool,
    /// What another program is doing for it.
    activity: Mutex<Option<String>>,
}

impl Watcher for Progress {
    fn advance(&self, done: usize, count: usize) {
        self.set(done as f32 / count as f32);
    }

    fn wait(&self, activity: Option<&str>) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = activity.map(str::to_owned);
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}

impl Progress {
    pub fn set(&self, share: f32) {
        self.share.store(share.to_bits(), Relaxed);
    }

    pub fn share(&self) -> f32 {
        f32::from_bits(self.share.load(Relaxed))
    }

    pub fn activity(&self) -> Option<String> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Notes the share that is done. Fails once the window no longer wants the result.
    pub fn report(&self, share: f32) -> Result<()> {
        self.set(share);
        if self.is_cancelled() { Err(Error::Invalid("cancelled".into())) } else { Ok(()) }
    }
}

/// Dropping it cancels it.
pub(super) struct Task<T> {
    pub title: String,
    pub progress: Arc<Progress>,
    result: Receiver<Result<T>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(
        context: &Context,
        title: String,
        work: impl FnOnce(&Arc<Progress>) -> Result<T> + Send + 'static,
    ) -> Self {
        let progress = Arc::<Progress>::default();
        let (sender, result) = channel();
        let shared = progress.clone();
        let context = context.clone();
        std::thread::spawn(move || {
            let _ = sender.send(work(&shared));
            context.request_repaint();
        });
        Self { title, progress, result }
    }

    /// Empties `slot` and gives the result, if its task has ended.
    pub fn finished(slot: &mut Option<Self>) -> Option<Result<T>> {
        let task = slot.as_ref()?;
        let result = match task.result.try_recv() {
            Ok(result) => result,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => Err(Error::Invalid(format!("{} failed", task.title))),
        };
        *slot = None;
        Some(result)
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancelled.store(true, Relaxed);
    }
}
