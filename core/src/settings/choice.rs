//! Settings that take one of a few named values.

/// One value of a [`Choice`], as users know it.
#[derive(Clone, Debug)]
pub struct Variant {
    /// In kebab case, as flags and files spell it.
    pub name: String,
    pub alias: Option<&'static str>,
    pub help: &'static str,
}

impl Variant {
    /// From the Rust name of the variant, and its doc comment.
    pub fn new(rust_name: &str, alias: Option<&'static str>, help: &'static str) -> Self {
        let mut name = String::new();
        for letter in rust_name.chars() {
            if letter.is_ascii_uppercase() && !name.is_empty() {
                name.push('-');
            }
            name.push(letter.to_ascii_lowercase());
        }
        Self { name, alias, help: help.trim() }
    }

    fn is_called(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
            || self.alias.is_some_and(|alias| alias.eq_ignore_ascii_case(name))
    }
}

#[cfg(feature = "clap")]
impl From<Variant> for clap::builder::PossibleValue {
    fn from(variant: Variant) -> Self {
        Self::new(variant.name).aliases(variant.alias).help(variant.help)
    }
}

/// An enum that [`choice!`](crate::choice) has declared.
pub trait Choice: Copy + PartialEq + 'static {
    const ALL: &'static [Self];

    fn variant(self) -> Variant;
}

/// The value of this name, in any letter case.
pub fn choice_named<T: Choice>(name: &str) -> Result<T, String> {
    let found = T::ALL.iter().find(|value| value.variant().is_called(name.trim()));
    found.copied().ok_or_else(|| {
        let names: Vec<String> = T::ALL.iter().map(|value| value.variant().name).collect();
        format!("'{name}' is not one of {}", names.join(", "))
    })
}

/// Declares an enum whose values are spelled alike in flags and in files. A variant's doc comment is its help, and
/// `Variant or "name"` gives it a second name.
#[doc(hidden)]
#[macro_export]
macro_rules! choice {
    (@help doc = $line:literal) => { $line };
    (@help $other_attribute:tt) => { "" };
    (
        $(#[$doc:meta])*
        $visibility:vis $name:ident {
            $($(#[$($attribute:tt)*])* $variant:ident $(or $alias:literal)?,)+
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        $visibility enum $name { $($(#[$($attribute)*])* $variant,)+ }

        impl $crate::settings::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn variant(self) -> $crate::settings::Variant {
                match self {
                    $(Self::$variant => $crate::settings::Variant::new(
                        stringify!($variant),
                        [$($alias)?].into_iter().next(),
                        concat!($($crate::choice!(@help $($attribute)*)),*),
                    ),)+
                }
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> std::result::Result<Self, D::Error> {
                let name = String::deserialize(input)?;
                $crate::settings::choice_named(&name).map_err(serde::de::Error::custom)
            }
        }

        impl $crate::settings::Scalar for $name {
            const TYPE_NAME: &'static str = "choice";

            fn parse(text: &str) -> std::result::Result<Self, String> {
                $crate::settings::choice_named(text)
            }

            fn choices() -> Vec<$crate::settings::Variant> {
                use $crate::settings::Choice;
                Self::ALL.iter().map(|value| value.variant()).collect()
            }
        }

        $crate::value_enum!($name);
    };
}

/// Implements clap's `ValueEnum` for a [`Choice`].
#[cfg(feature = "clap")]
#[doc(hidden)]
#[macro_export]
macro_rules! value_enum {
    ($name:ident) => {
        impl clap::ValueEnum for $name {
            fn value_variants<'a>() -> &'a [Self] {
                <Self as $crate::settings::Choice>::ALL
            }

            fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
                Some($crate::settings::Choice::variant(*self).into())
            }
        }
    };
}

/// Does nothing, since the feature `clap` is off.
#[cfg(not(feature = "clap"))]
#[doc(hidden)]
#[macro_export]
macro_rules! value_enum {
    ($name:ident) => {};
}
