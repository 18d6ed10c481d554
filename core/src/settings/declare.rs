//! The macros and types with which a setting is declared once.
//!
//! A declaration gives a setting's type, default, help text, range and flag. The settings file, the
//! command line, the range checks and the reference in the manual all follow from it.

use std::ffi::OsStr;
use std::ops::RangeInclusive;

use super::Form;
use super::value::Value;
use crate::error::{Error, Result};

/// Declares a table of settings. Each field is written `name: Type = default => declaration`, and
/// its doc comment is its help text. The declaration is a [`Declaration`], and may be left out.
#[doc(hidden)]
#[macro_export]
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $(
                $(#[doc = $help:literal])+
                $(#[serde($($serde:tt)*)])?
                $field_visibility:vis $field:ident: $type:ty = $default:expr $(=> $declaration:expr)?,
            )+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
        #[non_exhaustive]
        $visibility struct $name {
            $(
                $(#[doc = $help])+
                $(#[serde($($serde)*)])?
                $field_visibility $field: $type,
            )+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        impl $crate::settings::Value for $name {
            fn form(&self) -> $crate::settings::Form {
                $crate::settings::Form::Table
            }

            fn show(&self) -> Option<String> {
                serde_json::to_string(self).ok()
            }

            fn check_range(&self, _: &str, _: &$crate::settings::Declaration) -> $crate::error::Result<()> {
                $(
                    let declaration = [$($declaration)?].into_iter().next().unwrap_or_default();
                    $crate::settings::Value::check_range(&self.$field, stringify!($field), &declaration)?;
                )+
                Ok(())
            }

            fn members(&mut self) -> Vec<$crate::settings::Setting<'_>> {
                vec![$(
                    $crate::settings::Setting::new(
                        stringify!($field),
                        concat!($($help),+),
                        &mut self.$field,
                        [$($declaration)?].into_iter().next(),
                    ),
                )+]
            }
        }

        impl $crate::settings::ListEntry for $name {
            const LIST_FORM: $crate::settings::Form = $crate::settings::Form::Tables;
        }
    };
}

/// A group of flags under one heading of the help. A command takes whole sections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Figure,
    Style,
    Placement,
    Scene,
    Parts,
    Points,
    Segmentation,
    Chart,
    Map,
    Drawing,
}

impl Section {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Figure => "Figure",
            Self::Style => "House style",
            Self::Placement => "Placement",
            Self::Scene => "Camera and scene",
            Self::Parts => "Parts",
            Self::Points => "Points and scale",
            Self::Segmentation => "Segmentation",
            Self::Chart => "Chart",
            Self::Map => "Map",
            Self::Drawing => "Drawing",
        }
    }
}

pub type Conversion = fn(&str) -> Result<String, String>;

/// What is declared of a setting besides its type, default and help text.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    /// The setting has a flag if it has a section.
    pub section: Option<Section>,
    /// What stands for the value in the help.
    pub value_name: Option<&'static str>,
    /// The key and the flag are the field's name, unless they are given here.
    pub key: Option<&'static str>,
    pub flag_name: Option<&'static str>,
    /// For a flag that says the opposite of its setting.
    pub flag_help: Option<&'static str>,
    /// What happens when an optional setting is left out.
    pub when_unset: Option<&'static str>,
    /// The value of a flag that is given without one.
    pub when_alone: Option<&'static str>,
    pub range: Option<RangeInclusive<f64>>,
    /// Flags that cannot be given together with this one.
    pub conflicts: &'static [&'static str],
    pub may_start_with_minus: bool,
    /// Turns typed text into the plain form of the value, for example by converting its unit.
    pub convert: Option<Conversion>,
    /// Whether the inputs must be read again when it changes.
    pub affects_reading: bool,
}

/// A setting that only the settings file holds.
pub fn file_only() -> Declaration {
    Declaration::default()
}

/// A setting with a flag that takes a value.
pub fn flag(section: Section, value_name: &'static str) -> Declaration {
    Declaration { value_name: Some(value_name), ..switch(section) }
}

/// A setting with a flag that turns it from its default to the opposite.
pub fn switch(section: Section) -> Declaration {
    Declaration { section: Some(section), ..file_only() }
}

impl Declaration {
    pub(super) fn key_of(&self, field: &str) -> String {
        self.key.unwrap_or(field).replace('_', "-")
    }

    pub fn key(self, key: &'static str) -> Self {
        Self { key: Some(key), ..self }
    }

    pub fn named(self, flag_name: &'static str) -> Self {
        Self { flag_name: Some(flag_name), ..self }
    }

    pub fn help(self, flag_help: &'static str) -> Self {
        Self { flag_help: Some(flag_help), ..self }
    }

    pub fn unset(self, when_unset: &'static str) -> Self {
        Self { when_unset: Some(when_unset), ..self }
    }

    pub fn alone(self, value: &'static str) -> Self {
        Self { when_alone: Some(value), ..self }
    }

    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some(low..=high), ..self }
    }

    pub fn conflicts(self, conflicts: &'static [&'static str]) -> Self {
        Self { conflicts, ..self }
    }

    pub fn may_start_with_minus(self) -> Self {
        Self { may_start_with_minus: true, ..self }
    }

    pub fn converted_by(self, convert: Conversion) -> Self {
        Self { convert: Some(convert), ..self }
    }

    pub fn affects_reading(self) -> Self {
        Self { affects_reading: true, ..self }
    }
}

/// One setting, with access to its value.
pub struct Setting<'a> {
    /// The key in the settings file, with a dot after each enclosing table: `map.gap`.
    pub key: String,
    pub help: &'static str,
    pub value: &'a mut dyn Value,
    pub declaration: Declaration,
}

impl<'a> Setting<'a> {
    pub fn new(
        field: &str,
        help: &'static str,
        value: &'a mut dyn Value,
        declaration: Option<Declaration>,
    ) -> Self {
        let declaration = declaration.unwrap_or_default();
        Self { key: declaration.key_of(field), help: help.trim(), value, declaration }
    }

    /// The key without its tables.
    pub fn name(&self) -> &str {
        self.key.rsplit('.').next().unwrap_or_default()
    }

    /// Its flag without the dashes, if it has one.
    pub fn flag(&self) -> Option<&str> {
        self.declaration.section?;
        Some(self.declaration.flag_name.unwrap_or(self.name()))
    }

    /// The default as a person would say it. The value must be the default.
    pub fn default_text(&self) -> Option<String> {
        self.declaration.when_unset.map(str::to_owned).or_else(|| self.value.show())
    }

    /// Sets the value from text as it is typed. A list gains an entry.
    pub fn set(&mut self, text: &OsStr) -> Result<(), String> {
        match self.declaration.convert.zip(text.to_str()) {
            Some((convert, typed)) => self.value.set(convert(typed)?.as_ref()),
            None => self.value.set(text),
        }
    }
}

/// Every setting in a table and in the tables inside it.
pub fn all_settings(table: &mut dyn Value) -> Vec<Setting<'_>> {
    let mut all = Vec::new();
    for setting in table.members() {
        if !matches!(setting.value.form(), Form::Table | Form::Tables) {
            all.push(setting);
            continue;
        }
        for mut member in all_settings(setting.value) {
            member.key = format!("{}.{}", setting.key, member.key);
            member.declaration.affects_reading |= setting.declaration.affects_reading;
            all.push(member);
        }
    }
    all
}

/// Refuses any setting of a table that is outside its declared range.
pub fn check_ranges(table: &impl Value) -> Result<()> {
    table.check_range("", &file_only())
}

/// Refuses a value outside `low..=high`, and NaN.
pub fn within<T: PartialOrd + std::fmt::Display + Copy>(name: &str, value: T, low: T, high: T) -> Result<()> {
    if (low..=high).contains(&value) {
        Ok(())
    } else {
        Err(Error::Invalid(format!("{name} is {value}, but must be from {low} to {high}")))
    }
}
