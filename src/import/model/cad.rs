//! STEP and IGES. Open CASCADE turns them into glTF, in a Python program of its own.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use memchr::memmem;

use super::gltf;
use crate::analysis::ModelBuilder;
use crate::error::{Error, Result};
use crate::io::{ChildProgram, Finished, Reader, Unfinished, Watcher};
use crate::options::{ModelOptions, Up};

const CONVERTER: &str = include_str!("../../../assets/convert_cad.py");
/// Its exit code where cascadio is missing.
const NOT_INSTALLED: i32 = 3;
/// Names the one Python to use.
const PYTHON_VARIABLE: &str = "MIXLABEL_PYTHON";
const PYTHONS: &[&str] = if cfg!(windows) { &["py", "python", "python3"] } else { &["python3", "python"] };
/// The marks of a format are looked for in this many bytes at each end.
const END_BYTES: usize = 1 << 16;
/// An IGES line tells its section by the letter in this column, counted from 0.
const SECTION_COLUMN: usize = 72;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Step,
    Iges,
}

impl Format {
    fn name(self) -> &'static str {
        if self == Self::Step { "STEP" } else { "IGES" }
    }

    /// Open CASCADE reads what it can of a file that is cut short, and says nothing.
    fn check_ends(self, bytes: &[u8]) -> Result<(), String> {
        let start = bytes[..bytes.len().min(END_BYTES)].to_ascii_uppercase();
        let end = bytes[bytes.len().saturating_sub(END_BYTES)..].to_ascii_uppercase();
        let has_section = |text: &[u8], letter: u8| {
            text.split(|&byte| byte == b'\n' || byte == b'\r')
                .any(|line| line.get(SECTION_COLUMN) == Some(&letter))
        };
        let [has_start, has_end] = match self {
            Self::Step => [memmem::find(&start, b"ISO-10303-21"), memmem::find(&end, b"END-ISO-10303-21")]
                .map(|at| at.is_some()),
            Self::Iges => [has_section(&start, b'S') || has_section(&start, b'G'), has_section(&end, b'T')],
        };
        if !has_start {
            return Err(format!("this is not {}: it does not begin as such a file does", self.name()));
        }
        if !has_end {
            return Err("the file is truncated: its last line is missing".into());
        }
        Ok(())
    }
}

struct Conversion<'a> {
    format: Format,
    input: Arc<[u8]>,
    seconds: f64,
    activity: String,
    watcher: Option<&'a dyn Watcher>,
    /// The program that this one is part of, if that is Python.
    host: Option<&'a Path>,
}

fn pythons(host: Option<&Path>) -> Vec<OsString> {
    let named = std::env::var_os(PYTHON_VARIABLE).filter(|python| !python.is_empty());
    match named.or(host.map(OsString::from)) {
        Some(python) => vec![python],
        None => PYTHONS.iter().map(OsString::from).collect(),
    }
}

fn last_line(messages: &str) -> &str {
    messages.lines().map(str::trim).rfind(|line| !line.is_empty()).unwrap_or("it gave no reason")
}

/// Whether the program was Python 2, or a stub that only says that Python is not installed.
fn is_no_python_3(finished: &Finished) -> bool {
    /// The exit codes for a missing command, of a Unix shell and of Windows.
    const NOT_FOUND: [i32; 2] = [127, 9009];
    finished.status.code().is_some_and(|code| NOT_FOUND.contains(&code))
        || last_line(&finished.messages).starts_with("SyntaxError")
}

impl Conversion<'_> {
    fn run_with(&self, python: &OsStr) -> Result<Finished, Unfinished> {
        let mut command = Command::new(python);
        command.args(["-c", CONVERTER, &self.format.name().to_lowercase()]);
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
    fn run(&self) -> Result<Finished, String> {
        let mut lacking = None;
        let mut failures = Vec::new();
        for python in pythons(self.host) {
            let name = python.to_string_lossy().into_owned();
            match self.run_with(&python) {
                // It may crash on what it has found damaged, and the damage is then the cause to tell.
                Ok(finished) if finished.status.success() || first_fault(&finished.messages).is_some() => {
                    return Ok(finished);
                }
                Ok(finished) if finished.status.code() == Some(NOT_INSTALLED) => {
                    lacking.get_or_insert((name, last_line(&finished.messages).to_owned()));
                }
                Ok(finished) if is_no_python_3(&finished) => {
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
fn first_fault(messages: &str) -> Option<String> {
    let (_, rest) = messages.split_once("ERR ")?;
    // Stars and a terminal's colour codes stand around it.
    let text = rest.split(|character: char| character == '*' || character.is_control()).next()?;
    Some(text.trim().replace(" :", ":"))
}

fn read(
    format: Format,
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let bytes = reader.bytes(path)?;
    // Names are escaped in both formats, but some programs write them in their own code page.
    let input: Arc<[u8]> =
        if format == Format::Step { reader.decode(path, bytes).into_bytes() } else { bytes }.into();
    format.check_ends(&input).map_err(|cause| Error::file(path, cause))?;
    let activity = format!("Converting {}", path.file_name().unwrap_or_default().display());
    let conversion = Conversion {
        format,
        input,
        seconds: options.time_limit,
        activity,
        watcher: reader.watcher.as_deref(),
        host: reader.surroundings.python.as_deref(),
    };
    let Finished { output, messages, .. } = conversion.run().map_err(|cause| Error::file(path, cause))?;
    if let Some(fault) = first_fault(&messages) {
        return Err(Error::file(path, format_args!("the file is damaged. Open CASCADE says: {fault}")));
    }
    if output.is_empty() {
        return Err(Error::file(path, "Open CASCADE finds no solid or surface in it"));
    }
    let claims = builder.axes.len();
    gltf::read_bytes(reader, path, &output, options, builder)?;
    builder.axes.truncate(claims);
    builder.up = Up::Z;
    Ok(())
}

pub(crate) fn read_step(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    read(Format::Step, reader, path, options, builder)
}

pub(crate) fn read_iges(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    read(Format::Iges, reader, path, options, builder)
}
