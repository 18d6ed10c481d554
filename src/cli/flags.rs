//! The flags of the settings as clap's arguments, and their names in messages.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{
    OsStringValueParser, PathBufValueParser, PossibleValuesParser, TypedValueParser, ValueParser,
};
use clap::{Arg, ArgAction, ArgMatches, Command};
use mixlabel_core::settings::{Scalar, Section};

use super::{Failure, usage};
use crate::io::Reader;
use crate::options::{Flag, GivenFlags, Options, SHORTHANDS};

/// Refuses a value that the setting could not take, so that clap reports it as wrong usage.
fn value_parser(flag: Flag) -> ValueParser {
    if !flag.variants.is_empty() {
        return PossibleValuesParser::new(flag.variants).into();
    }
    // Shells complete the names of files for this parser.
    if flag.value_type == Some(PathBuf::TYPE_NAME) {
        return PathBufValueParser::new().into();
    }
    ValueParser::new(OsStringValueParser::new().try_map(move |text: OsString| flag.check(&text)))
}

fn argument(flag: Flag) -> Arg {
    let argument = Arg::new(flag.name.clone())
        .long(flag.name.clone())
        .help(flag.help.clone())
        .help_heading(flag.section.heading())
        .conflicts_with_all(flag.conflicts);
    if flag.value_type.is_none() {
        return argument.action(ArgAction::SetTrue);
    }
    let argument = match flag.when_alone {
        Some(value) => argument.num_args(0..=1).default_missing_value(value),
        None => argument,
    };
    argument
        .action(if flag.is_repeatable { ArgAction::Append } else { ArgAction::Set })
        .value_name(flag.value_name)
        .ignore_case(true)
        .allow_hyphen_values(flag.may_start_with_minus)
        .value_parser(value_parser(flag))
}

/// Adds the flags of its settings to a command.
pub(super) fn with_settings(command: Command) -> Command {
    let flags = Flag::of_command(command.get_name());
    command.args(flags.into_iter().map(argument))
}

pub(super) fn given_flags(matches: &ArgMatches) -> GivenFlags {
    let mut given = GivenFlags::default();
    let Some((command, matches)) = matches.subcommand() else { return given };
    for flag in Flag::of_command(command) {
        if matches.value_source(&flag.name) == Some(clap::parser::ValueSource::CommandLine) {
            for value in matches.get_raw(&flag.name).into_iter().flatten() {
                given.add(&flag, value);
            }
        }
    }
    given
}

/// The settings file, if there is one, under these inputs and flags.
pub(super) fn read_options(
    flags: &GivenFlags,
    file: Option<&Path>,
    inputs: &[PathBuf],
    reader: &mut Reader,
) -> Result<Options, Failure> {
    flags.apply(Options::read_or_default(file, reader)?, inputs).map_err(usage)
}

/// Puts flags where a library's message names settings: "the setting `map.crs`" becomes "--crs", and
/// "the setting `backend = cpu`" becomes "--backend cpu".
pub(super) fn naming_flags(message: &str) -> String {
    const OPENING: &str = "the setting `";
    let mut pieces = message.split(OPENING);
    let mut named = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('`').and_then(|(mention, rest)| Some((flag_for(mention)?, rest))) {
            Some((flag, rest)) => named.extend([flag.as_str(), rest]),
            None => named.extend([OPENING, piece]),
        }
    }
    named
}

fn flag_for(mention: &str) -> Option<String> {
    let (key, value) = mention.split_once(" =").unwrap_or((mention, ""));
    let mut shorthands = SHORTHANDS.iter().filter(|shorthand| shorthand.section == Section::Map);
    if let Some(shorthand) = shorthands.find(|shorthand| shorthand.key == key) {
        return Some(format!("--{} {}", shorthand.flag, shorthand.value_name));
    }
    let mut defaults = Options::default();
    let setting = defaults.all().into_iter().find(|setting| setting.key == key)?;
    Some(format!("--{}{value}", setting.flag()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_commands_that_the_declarations_give_are_consistent() {
        crate::cli::args::command().debug_assert();
    }

    #[test]
    fn messages_name_flags_in_place_of_settings_that_have_one() {
        let message =
            "lower the setting `size`, or use the setting `backend = cpu`; see the setting `camera.pan`";
        assert_eq!(naming_flags(message), "lower --size, or use --backend cpu; see the setting `camera.pan`");
    }
}
