//! The flags that stand for settings, made from the declarations. The command line and [`Job`](crate::Job) share them.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use mixlabel_core::settings::{Form, Section, Setting, Variant};

use super::shorthands::Shorthand;
use super::{Options, SHORTHANDS};
use crate::error::Error;
use crate::io::expand_wildcards;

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
    pub(crate) section: Section,
    /// What the help calls its value.
    pub(crate) value_name: &'static str,
    /// The `choices`, with their help and their other names.
    pub(crate) variants: Vec<Variant>,
    pub(crate) conflicts: &'static [&'static str],
    /// Its value where it is given without one.
    pub(crate) when_alone: Option<&'static str>,
    pub(crate) may_start_with_minus: bool,
}

/// Each figure of a book has its own settings, which only these flags override.
const BOOK_FLAGS: [&str; 3] = ["backend", "dpi", "quiz"];

/// The sections of flags that a command takes. Where two declare one flag, it belongs to the first.
fn sections(command: &str) -> &'static [Section] {
    use Section::{Chart, Drawing, Figure, Map, Parts, Placement, Points, Scene, Segmentation, Style};
    match command {
        "model" => &[Figure, Style, Placement, Scene, Parts, Points],
        "image" => &[Segmentation, Figure, Style, Placement, Points],
        "chart" => &[Chart, Figure, Style, Placement],
        "map" => &[Map, Figure, Style],
        "drawing" => &[Drawing, Figure, Style],
        "parts" => &[Parts],
        "book" => &[Figure],
        "bench" => &[Figure, Placement, Scene, Parts, Points, Map, Drawing],
        "view" => &[Figure, Style, Placement, Scene, Parts, Points, Segmentation, Chart, Map, Drawing],
        _ => &[],
    }
}

fn help(setting: &Setting) -> String {
    let mut help = setting.declaration.flag_help.unwrap_or(setting.help).trim_end_matches('.').to_owned();
    match (setting.value.form(), setting.default_text()) {
        (Form::List(_), _) => help += ". Repeatable",
        (Form::Single(_), Some(default)) => help = format!("{help} [default: {default}]"),
        _ => {}
    }
    help
}

impl Flag {
    fn of_setting(setting: &Setting) -> Option<Self> {
        let declaration = &setting.declaration;
        let form = setting.value.form();
        let variants = setting.value.choices();
        Some(Self {
            name: setting.flag()?.to_owned(),
            key: setting.key.clone(),
            help: help(setting),
            value_type: if let Form::Single(name) | Form::List(name) = form { Some(name) } else { None },
            choices: variants.iter().map(|variant| variant.name.clone()).collect(),
            is_repeatable: matches!(form, Form::List(_)),
            section: declaration.section?,
            value_name: declaration.value_name.unwrap_or_default(),
            variants,
            conflicts: declaration.conflicts,
            when_alone: declaration.when_alone,
            may_start_with_minus: declaration.may_start_with_minus,
        })
    }

    fn of_shorthand(shorthand: &Shorthand) -> Self {
        Self {
            name: shorthand.flag.into(),
            key: shorthand.key.into(),
            help: shorthand.help.into(),
            value_type: Some(shorthand.value_name),
            choices: Vec::new(),
            is_repeatable: true,
            section: shorthand.section,
            value_name: shorthand.value_name,
            variants: Vec::new(),
            conflicts: &[],
            when_alone: None,
            may_start_with_minus: false,
        }
    }

    /// The flags that a command takes, section by section. Settings of one section may share a flag.
    pub(crate) fn of_command(command: &str) -> Vec<Self> {
        let mut all: Vec<Self> = Options::default().all().iter().filter_map(Self::of_setting).collect();
        all.extend(SHORTHANDS.iter().map(Self::of_shorthand));
        if command == "book" {
            all.retain(|flag| BOOK_FLAGS.contains(&flag.name.as_str()));
        }
        let mut flags: Vec<Self> = Vec::new();
        for &section in sections(command) {
            for flag in all.extract_if(.., |flag| flag.section == section) {
                match flags.iter_mut().find(|known| known.name == flag.name) {
                    Some(known) if known.section == section => {
                        known.help = format!("{}. {}", known.help, flag.help);
                    }
                    Some(_) => {}
                    None => flags.push(flag),
                }
            }
        }
        flags
    }

    /// Refuses a value that the flag cannot take.
    pub(crate) fn check(&self, value: &OsStr) -> Result<(), String> {
        GivenFlag { flag: self.clone(), values: vec![value.to_owned()] }.apply(&mut Options::default())
    }

    /// The key and the section of every setting that a flag of this name stands for, in any command.
    pub(crate) fn settings(&self) -> Vec<(String, Section)> {
        let mut defaults = Options::default();
        let own = defaults.all().into_iter().filter(|setting| setting.flag() == Some(&self.name));
        let settings: Vec<_> =
            own.filter_map(|setting| Some((setting.key, setting.declaration.section?))).collect();
        // A shorthand is not among the settings.
        if settings.is_empty() { vec![(self.key.clone(), self.section)] } else { settings }
    }
}

/// A flag with each value that it was given. A switch has one value, which is ignored.
struct GivenFlag {
    flag: Flag,
    values: Vec<OsString>,
}

impl GivenFlag {
    fn sets(&self, setting: &Setting) -> bool {
        setting.flag() == Some(&self.flag.name) && setting.declaration.section == Some(self.flag.section)
    }

    fn apply(&self, options: &mut Options) -> Result<(), String> {
        if let Some(shorthand) = SHORTHANDS.iter().find(|shorthand| shorthand.flag == self.flag.name) {
            return self
                .values
                .iter()
                .try_for_each(|value| (shorthand.apply)(options, &value.to_string_lossy()));
        }
        // Saved settings hold every key, so only the flag can tell that the default area was asked for.
        options.labels.area_decides |= self.flag.name == "min-area";
        if self.flag.name == "size"
            && let Some(text) = self.values.last()
        {
            options.note_size(&text.to_string_lossy());
        }
        for mut setting in options.all().into_iter().filter(|setting| self.sets(setting)) {
            if setting.value.form() == Form::Switch {
                let is_on = !self.flag.name.starts_with("no-");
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

/// The flags that the user gave. They override the settings file.
#[derive(Default)]
pub(crate) struct GivenFlags(Vec<GivenFlag>);

impl GivenFlags {
    pub fn add(&mut self, flag: &Flag, value: &OsStr) {
        match self.0.iter_mut().find(|given| given.flag.name == flag.name) {
            Some(given) => given.values.push(value.to_owned()),
            None => self.0.push(GivenFlag { flag: flag.clone(), values: vec![value.to_owned()] }),
        }
    }

    pub fn flags(&self) -> impl Iterator<Item = &Flag> {
        self.0.iter().map(|given| &given.flag)
    }

    pub fn has(&self, name: &str) -> bool {
        self.flags().any(|flag| flag.name == name)
    }

    /// Overrides `options` with these inputs, if there are any, and with the flags.
    pub fn apply(&self, mut options: Options, inputs: &[PathBuf]) -> crate::error::Result<Options> {
        if !inputs.is_empty() {
            options.inputs = inputs.iter().flat_map(|input| expand_wildcards(input)).collect();
        }
        // Angles and a focus ask for a fitted camera, in place of the file's exact one.
        let has_angles = self.has("azimuth") || self.has("elevation");
        let is_fitted = has_angles || self.has("view") || self.has("focus");
        if is_fitted && options.camera.eye.take().is_some() {
            options.camera.target = None;
        }
        if is_fitted || self.has("eye") {
            options.camera.name = None;
            options.camera.roll = None;
        }
        if has_angles {
            options.camera.view = None;
        }
        for flag in &self.0 {
            flag.apply(&mut options).map_err(Error::Invalid)?;
        }
        options.check()?;
        Ok(options)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_switch_turns_its_default_over() {
        let mut defaults = Options::default();
        for setting in defaults.all().iter().filter(|setting| setting.value.form() == Form::Switch) {
            let Some(flag) = setting.flag() else { continue };
            assert_eq!(setting.value.show(), Some(flag.starts_with("no-").to_string()), "{flag}");
        }
    }
}
