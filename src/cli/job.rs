//! A command with its flags, for programs that offer the same words in another language.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueEnum;
use mixlabel_core::settings::{Form, Section, Setting};

use super::Failure;
use super::flags::{GivenFlags, sections};
use crate::error::{Error, Result};
use crate::figure::{NamedMesh, Pipeline, Situation, Workload, build_model};
use crate::io::{Interrupt, Reader, Surroundings};
use crate::options::{InputKind, Options, SHORTHANDS};

/// A flag of a command that stands for a setting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Flag {
    /// Without its dashes.
    pub name: String,
    /// Its key in the settings file, by which messages name it.
    pub key: String,
    /// What it does, and its default.
    pub help: String,
    /// What its value is, in the words of the settings' reference: "number", "path" and so on. A switch has none.
    pub value_type: Option<&'static str>,
    /// The values that it can have, if they are few.
    pub choices: Vec<String>,
    /// Whether it may be given several times.
    pub is_repeatable: bool,
    section: Section,
    conflicts: &'static [&'static str],
    /// Its value where it is given without one.
    when_alone: Option<&'static str>,
}

impl Flag {
    fn of(setting: &Setting, section: Section) -> Option<Self> {
        let form = setting.value.form();
        Some(Self {
            name: setting.flag().filter(|_| setting.declaration.section == Some(section))?.to_owned(),
            key: setting.key.clone(),
            help: super::flags::help(setting),
            value_type: if let Form::Single(name) | Form::List(name) = form { Some(name) } else { None },
            choices: setting.value.choices().into_iter().map(|choice| choice.name).collect(),
            is_repeatable: matches!(form, Form::List(_)),
            section,
            conflicts: setting.declaration.conflicts,
            when_alone: setting.declaration.when_alone,
        })
    }

    fn all_in(section: Section) -> Vec<Self> {
        let mut flags: Vec<Self> =
            Options::default().all().iter().filter_map(|setting| Self::of(setting, section)).collect();
        flags.extend(SHORTHANDS.iter().filter(|shorthand| shorthand.section == section).map(|shorthand| {
            Self {
                name: shorthand.flag.into(),
                key: shorthand.key.into(),
                help: shorthand.help.into(),
                value_type: Some(shorthand.value_name),
                choices: Vec::new(),
                is_repeatable: true,
                section,
                conflicts: &[],
                when_alone: None,
            }
        }));
        flags
    }
}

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
        let mut flags: Vec<Flag> = Vec::new();
        for flag in sections(command).iter().flat_map(|&section| Flag::all_in(section)) {
            if flags.iter().all(|known| known.name != flag.name) {
                flags.push(flag);
            }
        }
        Ok(Self {
            kind,
            flags,
            given: GivenFlags::default(),
            settings_file: None,
            inputs: Vec::new(),
            meshes: Vec::new(),
            surroundings: Surroundings::default(),
            workload: Workload::OneFigure,
        })
    }

    /// Those that the command takes.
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
        self.given.add(name, flag.section, value).map_err(|cause| invalid(&cause))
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
        let options = self.given.options(self.settings_file.as_deref(), &self.inputs, reader);
        Ok(Options { kind: Some(self.kind), ..options.map_err(Failure::into_error)? })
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
        for warning in self.given.idle_warnings(situation) {
            pipeline.warn(warning);
        }
        Ok(pipeline)
    }
}
