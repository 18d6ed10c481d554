//! The command line: flags become options, and the pipeline does the rest.

mod args;
mod bench;
mod book;
mod flags;
#[cfg(feature = "learn")]
mod learn;
#[cfg(feature = "learn")]
mod learn_args;
mod listings;
mod plates;
mod report;
mod run;
mod steadiness;
mod terminal;
#[cfg(feature = "viewer")]
mod view;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches};

use self::args::{Cli, Command};
use self::terminal::{print, say};
use crate::error::Error;
use crate::options::InputKind;

/// Why the program stops short.
enum Failure {
    Job(Error),
    Usage(String),
    /// `--strict`, and a part found no room or no plate, or there is no label at all.
    Crowded(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Job(error)
    }
}

fn usage(cause: impl std::fmt::Display) -> Failure {
    Failure::Usage(cause.to_string())
}

impl Failure {
    fn report(self) -> ExitCode {
        let (code, message) = match self {
            Self::Job(error) => (1, error.to_string()),
            Self::Usage(message) => (2, message),
            Self::Crowded(message) => (3, message),
        };
        say(format_args!("error: {message}"));
        ExitCode::from(code)
    }
}

/// Runs the `mixlabel` program with these arguments, of which the first is its name.
pub fn run_command_line(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    crate::gpu::hush_caught_panics();
    let matches = args::command().try_get_matches_from(arguments);
    match matches.and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches))) {
        Ok((cli, matches)) => dispatch(cli, &matches).map_or_else(Failure::report, |()| ExitCode::SUCCESS),
        Err(error) => {
            // Help and the version come this way too, with the exit code 0.
            let _ = error.print();
            ExitCode::from(error.exit_code() as u8)
        }
    }
}

fn dispatch(cli: Cli, matches: &ArgMatches) -> Result<(), Failure> {
    let flags = &flags::given_flags(matches);
    match cli.command {
        Some(Command::Model(args)) => {
            run::make(InputKind::Model, &args.inputs, flags, &args.figure, &args.series)
        }
        Some(Command::Image(args)) => {
            run::still(InputKind::Image, args.input.as_slice(), flags, &args.figure)
        }
        Some(Command::Chart(args)) => {
            run::still(InputKind::Chart, args.input.as_slice(), flags, &args.figure)
        }
        Some(Command::Map(args)) => run::still(InputKind::Map, &args.inputs, flags, &args.figure),
        Some(Command::Drawing(args)) => {
            run::still(InputKind::Drawing, args.input.as_slice(), flags, &args.figure)
        }
        #[cfg(feature = "learn")]
        Some(Command::Learn(command)) => learn::run(&command),
        #[cfg(not(feature = "learn"))]
        Some(Command::Learn { .. }) => Err(Error::Invalid(crate::error::NO_LEARNING.into()).into()),
        Some(Command::Book(args)) => book::run(&args, flags),
        Some(Command::Bench(args)) => bench::run(&args, flags),
        Some(Command::Parts(args)) => listings::parts(&args, flags),
        Some(Command::Adapters) => listings::adapters(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::command(), "mixlabel", &mut script);
            print(&script)
        }
        #[cfg(feature = "viewer")]
        Some(Command::View(args)) => view::run(args, flags),
        #[cfg(feature = "viewer")]
        None => view::run(args::ViewArgs::default(), flags),
        #[cfg(not(feature = "viewer"))]
        None => Err(usage(format_args!("no command was given\n\n{}", args::command().render_help()))),
    }
}
