//! The command line: flags become settings, and library calls do the rest.

/// Copies each flag that was given into the setting of the same name.
macro_rules! take {
    ($from:expr => $to:expr; $($field:ident),+) => {
        $(if let Some(value) = &$from.$field { $to.$field = value.clone().into(); })+
    };
}

mod args;
mod bench;
mod flags;
#[cfg(feature = "learn")]
mod learn;
#[cfg(feature = "learn")]
mod learn_args;
mod listings;
mod run;
mod values;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command};
use crate::error::{Error, Warnings};

/// Why the program stops short.
enum Failure {
    Job(Error),
    Usage(String),
    /// `--strict`, and a part found no room.
    Crowded(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Job(error)
    }
}

/// Writes a line to standard error. Names from files may hold terminal escapes, which are dropped.
fn say(message: impl std::fmt::Display) {
    let text = message.to_string().replace(|c: char| c.is_control() && c != '\n', " ");
    let _ = writeln!(std::io::stderr(), "{text}");
}

fn say_warnings(warnings: &mut Warnings) {
    warnings.take().iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

/// It shows only on a terminal.
fn progress_bar(length: u64, template: &str) -> indicatif::ProgressBar {
    let style = indicatif::ProgressStyle::with_template(template);
    indicatif::ProgressBar::new(length)
        .with_style(style.unwrap_or_else(|_| indicatif::ProgressStyle::default_bar()))
}

/// Writes to standard output. A reader that has gone, such as `head`, is no error.
fn print(text: &[u8]) -> Result<(), Failure> {
    match std::io::stdout().write_all(text) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Invalid(format!("standard output: {error}")).into())
        }
        _ => Ok(()),
    }
}

/// Runs the `mixlabel` program with these arguments, of which the first is its name.
pub fn run_command_line(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let (code, message) = match dispatch(cli) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Job(error)) => (1, error.to_string()),
        Err(Failure::Usage(message)) => (2, message),
        Err(Failure::Crowded(message)) => (3, message),
    };
    say(format_args!("error: {message}"));
    ExitCode::from(code)
}

fn dispatch(cli: Cli) -> Result<(), Failure> {
    match cli.command {
        Some(Command::Model(args)) => run::model(&args),
        Some(Command::Image(args)) => run::image(&args),
        Some(Command::Chart(args)) => run::chart(&args),
        Some(Command::Map(args)) => run::map(&args),
        Some(Command::Drawing(args)) => run::drawing(&args),
        #[cfg(feature = "learn")]
        Some(Command::Learn(command)) => learn::run(&command),
        #[cfg(not(feature = "learn"))]
        Some(Command::Learn { .. }) => Err(Error::Invalid(crate::error::NO_LEARNING.into()).into()),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Parts(args)) => listings::parts(&args),
        Some(Command::Adapters) => listings::adapters(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mixlabel", &mut script);
            print(&script)
        }
        #[cfg(feature = "viewer")]
        Some(Command::View(args)) => run::view(*args),
        #[cfg(feature = "viewer")]
        None => run::view(args::ViewArgs::default()),
        #[cfg(not(feature = "viewer"))]
        None => Err(Failure::Usage(format!("no command was given\n\n{}", Cli::command().render_help()))),
    }
}
