//! The flags of the settings, made from their declarations. A flag that is given overrides the settings file.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::builder::{
    OsStringValueParser, PathBufValueParser, PossibleValuesParser, TypedValueParser, ValueParser,
};
use clap::{Arg, ArgAction, ArgMatches, Command};
use mixlabel_core::settings::{Form, Scalar, Section, Setting};

use super::terminal::say_warnings;
use super::{Failure, usage};
use crate::figure::Situation;
use crate::io::Reader;
use crate::options::{Options, SHORTHANDS};

/// The sections of flags that a command takes. Where two declare one flag, it belongs to the first.
pub(super) fn sections(command: &str) -> &'static [Section] {
    use Section::{Chart, Drawing, Figure, Map, Parts, Placement, Scene, Segmentation, Style};
    match command {
        "model" => &[Figure, Style, Placement, Scene, Parts],
        "image" => &[Segmentation, Figure, Style, Placement],
        "chart" => &[Chart, Figure, Style, Placement],
        "map" => &[Map, Figure, Style],
        "drawing" => &[Drawing, Figure, Style],
        "parts" => &[Parts],
        "bench" => &[Figure, Placement, Scene, Parts, Map, Drawing],
        "view" => &[Figure, Style, Placement, Scene, Parts, Segmentation, Chart, Map, Drawing],
        _ => &[],
    }
}

pub(super) fn help(setting: &Setting) -> String {
    let mut help = setting.declaration.flag_help.unwrap_or(setting.help).trim_end_matches('.').to_owned();
    match (setting.value.form(), setting.default_text()) {
        (Form::List(_), _) => help += ". Repeatable",
        (Form::Single(_), Some(default)) => help = format!("{help} [default: {default}]"),
        _ => {}
    }
    help
}

/// Refuses a value that the setting could not take, so that clap reports it as wrong usage.
fn value_parser(setting: &Setting) -> ValueParser {
    let choices = setting.value.choices();
    if !choices.is_empty() {
        return PossibleValuesParser::new(choices).into();
    }
    // Shells complete the names of files for this parser.
    if setting.value.form() == Form::Single(PathBuf::TYPE_NAME) {
        return PathBufValueParser::new().into();
    }
    let key = setting.key.clone();
    ValueParser::new(OsStringValueParser::new().try_map(move |text: OsString| {
        let mut trial = Options::default();
        let setting = trial.all().into_iter().find(|setting| setting.key == key);
        setting.map_or(Ok(()), |mut setting| setting.set(&text))
    }))
}

fn argument(flag: &str, setting: &Setting) -> Arg {
    let declaration = &setting.declaration;
    let argument = Arg::new(flag.to_owned())
        .long(flag.to_owned())
        .help(help(setting))
        .conflicts_with_all(declaration.conflicts);
    let action = match setting.value.form() {
        Form::Switch => return argument.action(ArgAction::SetTrue),
        Form::List(_) => ArgAction::Append,
        _ => ArgAction::Set,
    };
    let argument = match declaration.when_alone {
        Some(value) => argument.num_args(0..=1).default_missing_value(value),
        None => argument,
    };
    argument
        .action(action)
        .value_name(declaration.value_name)
        .value_parser(value_parser(setting))
        .ignore_case(true)
        .allow_hyphen_values(declaration.may_start_with_minus)
}

/// The arguments of one section. Settings that share a flag share its argument.
fn arguments(section: Section) -> Vec<Arg> {
    let mut arguments: Vec<Arg> = Vec::new();
    let mut defaults = Options::default();
    for setting in defaults.all().iter().filter(|setting| setting.declaration.section == Some(section)) {
        let Some(flag) = setting.flag() else { continue };
        match arguments.iter_mut().find(|known| known.get_id() == flag) {
            Some(known) => {
                let first_help = known.get_help().map(ToString::to_string).unwrap_or_default();
                *known = known.clone().help(format!("{first_help}. {}", help(setting)));
            }
            None => arguments.push(argument(flag, setting)),
        }
    }
    for shorthand in SHORTHANDS.iter().filter(|shorthand| shorthand.section == section) {
        let apply = shorthand.apply;
        let argument = Arg::new(shorthand.flag)
            .long(shorthand.flag)
            .value_name(shorthand.value_name)
            .help(shorthand.help)
            .action(ArgAction::Append)
            .value_parser(move |text: &str| apply(&mut Options::default(), text));
        arguments.push(argument);
    }
    arguments
}

/// Adds the flags of its sections to a command.
pub(super) fn with_settings(mut command: Command) -> Command {
    for &section in sections(command.get_name()) {
        for argument in arguments(section) {
            if command.get_arguments().all(|known| known.get_id() != argument.get_id()) {
                command = command.arg(argument.help_heading(section.heading()));
            }
        }
    }
    command
}

/// A flag on the command line, with each value that it was given. A switch has one.
struct GivenFlag {
    name: String,
    section: Section,
    values: Vec<OsString>,
}

#[derive(Default)]
pub(super) struct GivenFlags(Vec<GivenFlag>);

impl GivenFlags {
    pub fn of(matches: &ArgMatches) -> Self {
        let mut given: Vec<GivenFlag> = Vec::new();
        let Some((command, matches)) = matches.subcommand() else { return Self(given) };
        for &section in sections(command) {
            for name in arguments(section).iter().map(|argument| argument.get_id().as_str()) {
                let is_given = matches.value_source(name) == Some(clap::parser::ValueSource::CommandLine);
                if is_given && given.iter().all(|known| known.name != name) {
                    let values = matches.get_raw(name).into_iter().flatten().map(OsStr::to_owned).collect();
                    given.push(GivenFlag { name: name.to_owned(), section, values });
                }
            }
        }
        Self(given)
    }

    /// Refuses a value that the flag cannot take.
    pub fn add(&mut self, name: &str, section: Section, value: &OsStr) -> Result<(), String> {
        let new = GivenFlag { name: name.to_owned(), section, values: vec![value.to_owned()] };
        new.apply(&mut Options::default())?;
        match self.0.iter_mut().find(|known| known.name == name) {
            Some(known) => known.values.extend(new.values),
            None => self.0.push(new),
        }
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|flag| flag.name == name)
    }

    pub fn warn_of_idle(&self, situation: Situation) {
        say_warnings(self.idle_warnings(situation));
    }

    /// One for each flag that was given and can have no effect.
    pub fn idle_warnings(&self, situation: Situation) -> Vec<String> {
        let messages = self.0.iter().filter_map(|flag| {
            let reason = flag.why_idle(situation)?;
            Some(format!("--{} has no effect: {reason}", flag.name))
        });
        messages.collect()
    }

    /// The settings file, if there is one, under these inputs and flags.
    pub fn options(
        &self,
        file: Option<&Path>,
        inputs: &[PathBuf],
        reader: &mut Reader,
    ) -> Result<Options, Failure> {
        let mut options = file.map(|path| Options::read(path, reader)).transpose()?.unwrap_or_default();
        if !inputs.is_empty() {
            options.inputs = inputs.to_vec();
        }
        // Angles ask for a fitted camera, in place of the file's exact one.
        let has_angles = self.has("azimuth") || self.has("elevation");
        if (has_angles || self.has("view")) && options.camera.eye.take().is_some() {
            options.camera.target = None;
        }
        if has_angles {
            options.camera.view = None;
        }
        for flag in &self.0 {
            flag.apply(&mut options).map_err(usage)?;
        }
        options.check().map_err(usage)?;
        Ok(options)
    }
}

impl GivenFlag {
    fn sets(&self, setting: &Setting) -> bool {
        setting.flag() == Some(&self.name) && setting.declaration.section == Some(self.section)
    }

    /// Where settings of several sections share the flag, the one for this kind of figure counts.
    fn why_idle(&self, situation: Situation) -> Option<String> {
        if let Some(shorthand) = SHORTHANDS.iter().find(|shorthand| shorthand.flag == self.name) {
            return situation.why_idle(shorthand.key, shorthand.section);
        }
        let mut defaults = Options::default();
        let own = defaults.all().into_iter().filter(|setting| setting.flag() == Some(&self.name));
        let mut sections: Vec<(String, Section)> =
            own.filter_map(|setting| Some((setting.key, setting.declaration.section?))).collect();
        sections.sort_by_key(|(_, section)| !situation.kind.takes(*section));
        let (key, section) = sections.first()?;
        situation.why_idle(key, *section)
    }

    fn apply(&self, options: &mut Options) -> Result<(), String> {
        if let Some(shorthand) = SHORTHANDS.iter().find(|shorthand| shorthand.flag == self.name) {
            return self
                .values
                .iter()
                .try_for_each(|value| (shorthand.apply)(options, &value.to_string_lossy()));
        }
        // Saved settings hold every key, so only the flag can tell that the default area was asked for.
        options.labels.area_decides |= self.name == "min-area";
        if self.name == "size"
            && let Some(text) = self.values.last()
        {
            options.note_size(&text.to_string_lossy());
        }
        for mut setting in options.all().into_iter().filter(|setting| self.sets(setting)) {
            if setting.value.form() == Form::Switch {
                let is_on = !self.name.starts_with("no-");
                setting.value.set(is_on.to_string().as_ref())?;
                continue;
            }
            setting.value.clear();
            for value in &self.values {
                setting.set(value)?;
            }
        }
        Ok(())
    }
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

    #[test]
    fn every_switch_turns_its_default_over() {
        let mut defaults = Options::default();
        for setting in defaults.all().iter().filter(|setting| setting.value.form() == Form::Switch) {
            let Some(flag) = setting.flag() else { continue };
            assert_eq!(setting.value.show(), Some(flag.starts_with("no-").to_string()), "{flag}");
        }
    }
}
