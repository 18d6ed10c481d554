//! A command with its flags, for programs that offer the same words in another language.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueEnum;

use super::{NamedMesh, Pipeline, Situation, Workload, build_model};
use crate::error::{Error, Result};
use crate::io::{Interrupt, Reader, Surroundings};
use crate::options::{Flag, GivenFlags, InputKind, Options};

/// One of the commands that make a figure, put together piece by piece. It gives what the command line gives, and
/// also takes inputs that are in memory.
///
/// ```
/// use mixlabel::{Interrupt, Job};
///
/// let mut job = Job::new("chart")?;
/// job.add_file_in_memory("moons.csv", b"name,mass,radius\nIo,8.9,1822\nEuropa,4.8,1561".to_vec());
/// job.add_input("moons.csv");
/// for (flag, value) in [("x", "mass"), ("y", "radius"), ("label", "name")] {
///     job.add_flag(flag, Some(value.as_ref()))?;
/// }
/// let figure = job.open(&Interrupt::default())?.figure()?;
/// assert_eq!(figure.layout().labels.len(), 2);
/// # Ok::<(), mixlabel::Error>(())
/// ```
pub struct Job {
    kind: InputKind,
    flags: Vec<Flag>,
    given: GivenFlags,
    settings_file: Option<PathBuf>,
    inputs: Vec<PathBuf>,
    meshes: Vec<NamedMesh>,
    surroundings: Surroundings,
    workload: Workload,
}

impl std::fmt::Debug for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_struct("Job")
            .field("kind", &self.kind)
            .field("inputs", &self.inputs)
            .finish_non_exhaustive()
    }
}

impl Job {
    /// `command` is `model`, `image`, `chart`, `map` or `drawing`.
    ///
    /// # Errors
    /// If it is none of those.
    pub fn new(command: &str) -> Result<Self> {
        let kind = InputKind::from_str(command, false)
            .map_err(|_| Error::Invalid(format!("'{command}' is no command that makes a figure")))?;
        Ok(Self {
            kind,
            flags: Flag::of_command(command),
            given: GivenFlags::default(),
            settings_file: None,
            inputs: Vec::new(),
            meshes: Vec::new(),
            surroundings: Surroundings::default(),
            workload: Workload::OneFigure,
        })
    }

    /// The flags that the command takes.
    #[must_use]
    pub fn flags(&self) -> &[Flag] {
        &self.flags
    }

    /// `name` is without its dashes. A switch has no value.
    ///
    /// # Errors
    /// If the command has no such flag, the value does not suit it, or it conflicts with an earlier one.
    pub fn add_flag(&mut self, name: &str, value: Option<&OsStr>) -> Result<()> {
        let invalid = |cause: &str| Error::Invalid(format!("--{name}: {cause}"));
        let flag = self
            .flags
            .iter()
            .find(|flag| flag.name == name)
            .ok_or_else(|| invalid("there is no such flag"))?;
        let value = match (flag.value_type, value.or(flag.when_alone.map(OsStr::new))) {
            (Some(_), Some(value)) => value,
            (None, None) => OsStr::new(""),
            (Some(_), None) => return Err(invalid("it needs a value")),
            (None, Some(_)) => return Err(invalid("it takes no value")),
        };
        let conflicts =
            |other: &&Flag| other.conflicts.contains(&name) || flag.conflicts.contains(&other.name.as_str());
        if let Some(other) = self.flags.iter().filter(conflicts).find(|other| self.given.has(&other.name)) {
            return Err(invalid(&format!("it cannot be used with --{}", other.name)));
        }
        flag.check(value).map_err(|cause| invalid(&cause))?;
        self.given.add(flag, value);
        Ok(())
    }

    /// The flags override what this file says.
    pub fn set_settings_file(&mut self, path: impl Into<PathBuf>) {
        self.settings_file = Some(path.into());
    }

    /// A file, a folder, or `demo:NAME`.
    pub fn add_input(&mut self, path: impl Into<PathBuf>) {
        self.inputs.push(path.into());
    }

    /// A part of a model that has no input files.
    pub fn add_mesh(&mut self, mesh: NamedMesh) {
        self.meshes.push(mesh);
    }

    /// An input or a flag that names this file gets these bytes, and the disk is not asked.
    pub fn add_file_in_memory(&mut self, name: impl Into<PathBuf>, bytes: Vec<u8>) {
        self.surroundings.files.insert(name.into(), bytes.into());
    }

    /// The Python that converts STEP and IGES, unless the environment names one.
    pub fn set_python(&mut self, program: impl Into<PathBuf>) {
        self.surroundings.python = Some(program.into());
    }

    /// Says that an orbit or plates will be made, for which a GPU is worth starting.
    pub fn expect_many_figures(&mut self) {
        self.workload = Workload::ManyFigures;
    }

    /// The settings that the file and the flags come to.
    ///
    /// # Errors
    /// If the settings file cannot be read, or a setting is out of range.
    pub fn options(&self) -> Result<Options> {
        self.options_through(&mut Reader::default())
    }

    fn options_through(&self, reader: &mut Reader) -> Result<Options> {
        let from_file = Options::read_or_default(self.settings_file.as_deref(), reader)?;
        Ok(Options { kind: Some(self.kind), ..self.given.apply(from_file, &self.inputs)? })
    }

    /// Reads the inputs. Each flag that can have no effect gets a warning in the pipeline.
    ///
    /// # Errors
    /// As [`Pipeline::open`]; or if it has both meshes and inputs, or is interrupted.
    pub fn open(self, interrupt: &Interrupt) -> Result<Pipeline> {
        let mut reader = Reader::watched_by(Arc::new(interrupt.clone()));
        let mut options = self.options_through(&mut reader)?;
        reader.surroundings = self.surroundings;
        options.check_page()?;
        let mut model = None;
        if !self.meshes.is_empty() {
            if self.kind != InputKind::Model || !self.inputs.is_empty() {
                return Err(Error::Invalid(
                    "meshes in memory make a model of their own, with no files".into(),
                ));
            }
            options.inputs.clear();
            model = Some(Arc::new(build_model(self.meshes)?));
        }
        let mut pipeline = Pipeline::read(options, model, reader, self.workload)?;
        let situation =
            Situation { options: pipeline.options(), kind: self.kind, document: Some(pipeline.document()) };
        for warning in situation.idle_warnings(&self.given) {
            pipeline.warn(warning);
        }
        Ok(pipeline)
    }
}
