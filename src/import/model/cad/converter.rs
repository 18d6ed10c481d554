//! Runs Open CASCADE, in a Python program of its own.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use super::Format;
use crate::io::{ChildProgram, Finished, Unfinished, Watcher};

const CONVERTER: &str = include_str!("../../../../assets/convert_cad.py");
/// Its exit code where cascadio is missing.
const NOT_INSTALLED: i32 = 3;
/// Names the one Python to use.
const PYTHON_VARIABLE: &str = "MIXLABEL_PYTHON";
const PYTHONS: &[&str] = if cfg!(windows) { &["py", "python", "python3"] } else { &["python3", "python"] };
/// The first thing that it prints, which shows that a Python has started it.
const STARTED: &str = "mixlabel's converter has started";

pub(super) struct Conversion<'a> {
    pub format: Format,
    pub input: Arc<[u8]>,
    pub seconds: f64,
    /// How far triangles may stray, as a share of the size.
    pub tolerance: f64,
    pub activity: String,
    pub watcher: Option<&'a dyn Watcher>,
    /// The program that this one is part of, if that is Python.
    pub host: Option<&'a Path>,
}

fn pythons(host: Option<&Path>) -> Vec<OsString> {
    let named = std::env::var_os(PYTHON_VARIABLE).filter(|python| !python.is_empty());
    match named.or(host.map(OsString::from)) {
        Some(python) => vec![python],
        None => PYTHONS.iter().map(OsString::from).collect(),
    }
}

fn last_line(messages: &str) -> &str {
    messages
        .lines()
        .map(str::trim)
        .rfind(|line| !line.is_empty() && *line != STARTED)
        .unwrap_or("it gave no reason")
}

impl Conversion<'_> {
    fn run_with(&self, python: &OsStr) -> Result<Finished, Unfinished> {
        let mut command = Command::new(python);
        command.args(["-c", CONVERTER, &self.format.name().to_lowercase(), &self.tolerance.to_string()]);
        let time_limit = Duration::from_secs_f64(self.seconds);
        ChildProgram {
            command,
            input: self.input.clone(),
            time_limit,
            activity: &self.activity,
            watcher: self.watcher,
        }
        .run()
    }

    /// With the first Python that has cascadio.
    pub fn run(&self) -> Result<Finished, String> {
        let mut lacking = None;
        let mut failures = Vec::new();
        for python in pythons(self.host) {
            let name = python.to_string_lossy().into_owned();
            match self.run_with(&python) {
                // It may crash on what it has found damaged, and the damage is then the cause to tell.
                Ok(finished)
                    if (finished.status.success() && finished.messages.contains(STARTED))
                        || first_fault(&finished.messages).is_some() =>
                {
                    return Ok(finished);
                }
                Ok(finished) if finished.status.code() == Some(NOT_INSTALLED) => {
                    lacking.get_or_insert((name, last_line(&finished.messages).to_owned()));
                }
                // It was Python 2, or a stand-in that only says how to install Python.
                Ok(finished) if !finished.messages.contains(STARTED) => {
                    failures.push(format!("{name}: {}", last_line(&finished.messages)));
                }
                Ok(Finished { status, messages, .. }) => {
                    return Err(format!(
                        "Open CASCADE could not convert it ({status}): {}",
                        last_line(&messages)
                    ));
                }
                Err(Unfinished::NotStarted(error)) => failures.push(format!("{name}: {error}")),
                Err(Unfinished::Cancelled) => return Err("its conversion was stopped".into()),
                Err(Unfinished::TimedOut) => {
                    return Err(format!(
                        "Open CASCADE has not converted it in {} s; allow more with the setting `import.time-limit`",
                        self.seconds
                    ));
                }
            }
        }
        let need =
            format!("{} is read by Open CASCADE, through the Python package cascadio", self.format.name());
        Err(match lacking {
            Some((python, cause)) => {
                format!("{need} ({cause}). Install it with: {python} -m pip install -U cascadio")
            }
            None => format!(
                "{need}, and no Python starts ({}). Install Python, or name one in {PYTHON_VARIABLE}, and run: {} -m pip install -U cascadio",
                failures.join("; "),
                PYTHONS[0]
            ),
        })
    }
}

/// The first of Open CASCADE's messages about something that it could not read.
pub(super) fn first_fault(messages: &str) -> Option<String> {
    let (_, rest) = messages.split_once("ERR ")?;
    // Stars and a terminal's colour codes stand around it.
    let text = rest.split(|character: char| character == '*' || character.is_control()).next()?;
    Some(text.trim().replace(" :", ":"))
}

/// The names of the parts that Open CASCADE has found no surface in.
pub(super) fn undrawn_parts(messages: &str) -> Vec<&str> {
    let reports = messages.split("skipped node '").skip(1);
    let mut names: Vec<&str> = reports.filter_map(|report| Some(report.split_once("' without")?.0)).collect();
    names.sort_unstable();
    names.dedup();
    names
}
