//! Another program, run with no shell and a time limit.

use std::io::{Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::Watcher;

/// How often the program is polled, and how often the watcher is told.
const POLL: Duration = Duration::from_millis(10);
const REPORT: Duration = Duration::from_millis(100);
/// The most that is kept of its output, and of its messages.
const MAX_OUTPUT: u64 = 4 << 30;
const MAX_MESSAGES: u64 = 1 << 20;

/// For Ctrl-C to end.
static RUNNING: Mutex<Vec<Weak<Mutex<Child>>>> = Mutex::new(Vec::new());

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn end_all() {
    for child in locked(&RUNNING).iter().filter_map(Weak::upgrade) {
        let _ = locked(&child).kill();
    }
}

pub(crate) struct Finished {
    pub status: ExitStatus,
    pub output: Vec<u8>,
    pub messages: String,
}

pub(crate) enum Unfinished {
    NotStarted(std::io::Error),
    TimedOut,
    Cancelled,
}

pub(crate) struct ChildProgram<'a> {
    pub command: Command,
    pub input: Arc<[u8]>,
    pub time_limit: Duration,
    /// What the watcher is told that it does.
    pub activity: &'a str,
    pub watcher: Option<&'a dyn Watcher>,
}

/// What is past the limit is dropped, so that the program never blocks on a full pipe.
fn collect(pipe: Option<impl Read + Send + 'static>, limit: u64) -> std::thread::JoinHandle<Vec<u8>> {
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        if let Some(mut pipe) = pipe {
            let _ = pipe.by_ref().take(limit).read_to_end(&mut bytes);
            let _ = std::io::copy(&mut pipe, &mut std::io::sink());
        }
        bytes
    })
}

impl ChildProgram<'_> {
    /// `has_output` says whether its pipes are closed, which a program that it started could hold open.
    fn wait(&self, child: &Mutex<Child>, has_output: impl Fn() -> bool) -> Result<ExitStatus, Unfinished> {
        let start = Instant::now();
        let mut reported = start;
        loop {
            if let Some(status) = locked(child).try_wait().map_err(Unfinished::NotStarted)?
                && has_output()
            {
                return Ok(status);
            }
            if start.elapsed() > self.time_limit {
                return Err(Unfinished::TimedOut);
            }
            if let Some(watcher) = self.watcher
                && reported.elapsed() > REPORT
            {
                reported = Instant::now();
                watcher.wait(Some(&format!("{}, {} s", self.activity, start.elapsed().as_secs())));
                if watcher.is_cancelled() {
                    return Err(Unfinished::Cancelled);
                }
            }
            std::thread::sleep(POLL);
        }
    }

    pub fn run(mut self) -> Result<Finished, Unfinished> {
        self.command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = self.command.spawn().map_err(Unfinished::NotStarted)?;
        let pipe = child.stdin.take();
        let input = self.input.clone();
        // A program that ends without reading all of it will say why.
        std::thread::spawn(move || pipe.map(|mut pipe| pipe.write_all(&input)));
        let output = collect(child.stdout.take(), MAX_OUTPUT);
        let messages = collect(child.stderr.take(), MAX_MESSAGES);

        let child = Arc::new(Mutex::new(child));
        locked(&RUNNING).retain(|other| other.strong_count() > 0);
        locked(&RUNNING).push(Arc::downgrade(&child));
        let outcome = self.wait(&child, || output.is_finished() && messages.is_finished());
        if outcome.is_err() {
            let mut child = locked(&child);
            let _ = child.kill().and_then(|()| child.wait());
        }
        if let Some(watcher) = self.watcher {
            watcher.wait(None);
        }
        Ok(Finished {
            status: outcome?,
            output: output.join().unwrap_or_default(),
            messages: String::from_utf8_lossy(&messages.join().unwrap_or_default()).into_owned(),
        })
    }
}
