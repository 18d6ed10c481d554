//! The types that a setting can have, and how each is read from text.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::PathBuf;

use serde::Serialize;

use super::{Declaration, Setting, Variant, within};
use crate::error::Error;

pub const NOT_TYPED: &str = "it cannot be set from one piece of text";

/// How a setting is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// On or off.
    Switch,
    /// One value of the named type.
    Single(&'static str),
    /// Any number of values of the named type.
    List(&'static str),
    /// A table of further settings.
    Table,
    /// Any number of such tables.
    Tables,
    /// Data that the viewer stores, and that nobody types.
    Stored,
}

/// A value of which a setting may hold any number.
pub trait ListEntry: Value + Sized {
    const LIST_FORM: Form;

    fn from_text(_text: &OsStr) -> Result<Self, String> {
        Err(NOT_TYPED.into())
    }
}

/// The value of any setting.
pub trait Value {
    fn form(&self) -> Form;

    /// The value as it would be typed, or `None` if it is unset.
    fn show(&self) -> Option<String>;

    /// Sets the value from text. A list gains an entry.
    fn set(&mut self, _text: &OsStr) -> Result<(), String> {
        Err(NOT_TYPED.into())
    }

    /// Empties a list before it is given afresh.
    fn clear(&mut self) {}

    /// The numbers in it that its range applies to.
    fn numbers(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Refuses a number outside the range that is declared for `field`. A table checks each of its own settings.
    fn check_range(&self, field: &str, declaration: &Declaration) -> Result<(), Error> {
        check_numbers(&self.numbers(), field, declaration)
    }

    fn choices(&self) -> Vec<Variant> {
        Vec::new()
    }

    /// For tables, the settings directly inside.
    fn members(&mut self) -> Vec<Setting<'_>> {
        Vec::new()
    }
}

fn check_numbers(numbers: &[f64], field: &str, declaration: &Declaration) -> Result<(), Error> {
    let Some(range) = &declaration.range else { return Ok(()) };
    numbers
        .iter()
        .try_for_each(|&number| within(&declaration.key_of(field), number, *range.start(), *range.end()))
}

/// A type that is written as one piece of text.
pub trait Scalar: Serialize + Sized {
    /// What the reference calls the type.
    const TYPE_NAME: &'static str;
    const FORM: Form = Form::Single(Self::TYPE_NAME);

    fn parse(text: &str) -> Result<Self, String>;

    fn parse_os(text: &OsStr) -> Result<Self, String> {
        Self::parse(text.to_str().ok_or("it is not valid Unicode")?)
    }

    fn to_text(&self) -> String {
        let json = serde_json::to_string(self).unwrap_or_default();
        json.trim_matches(['"', '[', ']']).to_owned()
    }

    fn as_number(&self) -> Option<f64> {
        None
    }

    fn choices() -> Vec<Variant> {
        Vec::new()
    }
}

impl<T: Scalar> Value for T {
    fn form(&self) -> Form {
        T::FORM
    }

    fn show(&self) -> Option<String> {
        Some(self.to_text())
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        *self = T::parse_os(text)?;
        Ok(())
    }

    fn numbers(&self) -> Vec<f64> {
        self.as_number().into_iter().collect()
    }

    fn choices(&self) -> Vec<Variant> {
        T::choices()
    }
}

impl<T: Scalar> Value for Option<T> {
    fn form(&self) -> Form {
        T::FORM
    }

    fn show(&self) -> Option<String> {
        self.as_ref().map(T::to_text)
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        *self = Some(T::parse_os(text)?);
        Ok(())
    }

    fn numbers(&self) -> Vec<f64> {
        self.iter().filter_map(T::as_number).collect()
    }

    fn choices(&self) -> Vec<Variant> {
        T::choices()
    }
}

impl<T: Scalar> ListEntry for T {
    const LIST_FORM: Form =
        if matches!(T::FORM, Form::Stored) { Form::Stored } else { Form::List(T::TYPE_NAME) };

    fn from_text(text: &OsStr) -> Result<Self, String> {
        T::parse_os(text)
    }
}

impl<T: ListEntry> Value for Vec<T> {
    fn form(&self) -> Form {
        T::LIST_FORM
    }

    fn show(&self) -> Option<String> {
        let entries: Vec<String> = self.iter().filter_map(T::show).collect();
        (!entries.is_empty()).then(|| entries.join(", "))
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        self.push(T::from_text(text)?);
        Ok(())
    }

    fn clear(&mut self) {
        Vec::clear(self);
    }

    fn check_range(&self, field: &str, declaration: &Declaration) -> Result<(), Error> {
        self.iter().try_for_each(|entry| entry.check_range(field, declaration))
    }

    fn members(&mut self) -> Vec<Setting<'_>> {
        self.iter_mut().flat_map(T::members).collect()
    }
}

/// Numbers by glob. New entries join those that the settings file has.
impl Value for BTreeMap<String, f32> {
    fn form(&self) -> Form {
        Form::List("glob = number")
    }

    fn show(&self) -> Option<String> {
        (!self.is_empty()).then(|| format!("{self:?}"))
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        let text = String::parse_os(text)?;
        let (glob, number) =
            text.rsplit_once('=').ok_or("write a name or a glob, = and a number, like 'arm*=4'")?;
        self.insert(glob.to_owned(), f32::parse(number)?);
        Ok(())
    }

    fn numbers(&self) -> Vec<f64> {
        self.values().filter_map(f32::as_number).collect()
    }
}

/// Implements [`Scalar`] for number types. `$problem` says what a text that fails is not.
macro_rules! numbers {
    ($type_name:literal, $problem:literal: $($type:ty),+) => {$(
        impl Scalar for $type {
            const TYPE_NAME: &'static str = $type_name;

            fn parse(text: &str) -> Result<Self, String> {
                let number = text.trim().parse::<Self>().ok();
                let finite = number.filter(|number| number.as_number().is_some_and(f64::is_finite));
                finite.ok_or_else(|| format!("'{text}' is not {}", $problem))
            }

            fn to_text(&self) -> String {
                self.to_string()
            }

            // Going through text keeps 0.1_f32 from becoming 0.10000000149 in messages.
            fn as_number(&self) -> Option<f64> {
                self.to_string().parse().ok()
            }
        }
    )+};
}
numbers!("number", "a finite number": f32, f64);
numbers!("whole number", "a whole number from 0 up, or is too large": u32, u64, usize);
numbers!("whole number", "a whole number, or is too large": i32);

impl Scalar for bool {
    const TYPE_NAME: &'static str = "true or false";
    const FORM: Form = Form::Switch;

    fn parse(text: &str) -> Result<Self, String> {
        text.trim().to_lowercase().parse().map_err(|_| format!("'{text}' is neither true nor false"))
    }
}

impl Scalar for String {
    const TYPE_NAME: &'static str = "text";

    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.to_owned())
    }

    fn to_text(&self) -> String {
        self.clone()
    }
}

impl Scalar for PathBuf {
    const TYPE_NAME: &'static str = "path";

    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }

    fn parse_os(text: &OsStr) -> Result<Self, String> {
        Ok(text.into())
    }

    fn to_text(&self) -> String {
        self.display().to_string()
    }
}

/// A size in pixels.
impl Scalar for [u32; 2] {
    const TYPE_NAME: &'static str = "[width, height]";

    fn parse(text: &str) -> Result<Self, String> {
        let (width, height) = text.split_once(['x', 'X', '×']).ok_or("write a width, x and a height")?;
        Ok([u32::parse(width)?, u32::parse(height)?])
    }

    fn to_text(&self) -> String {
        format!("{}x{}", self[0], self[1])
    }
}

/// Coordinates.
impl<const N: usize> Scalar for [f64; N]
where
    Self: Serialize,
{
    const TYPE_NAME: &'static str = "list of numbers";

    fn parse(text: &str) -> Result<Self, String> {
        let numbers = text.split(',').map(f64::parse).collect::<Result<Vec<_>, _>>()?;
        numbers.try_into().map_err(|_| format!("write {N} numbers with commas between them"))
    }
}
