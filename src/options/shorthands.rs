//! Repeatable flags that stand for a longer entry in the settings file.

use super::{Options, PartEdit, Scalar, Section};

pub(crate) struct Shorthand {
    pub flag: &'static str,
    /// The entry that it stands for.
    pub key: &'static str,
    pub section: Section,
    pub value_name: &'static str,
    pub help: &'static str,
    pub apply: fn(&mut Options, &str) -> Result<(), String>,
}

pub(crate) const SHORTHANDS: [Shorthand; 3] = [
    Shorthand {
        flag: "weight",
        key: "labels.weights",
        section: Section::Placement,
        value_name: "NAME=W",
        help: "label-salience (c1), own-salience (c2a), foreign-salience (c2b), anchor-salience (c3) or \
               leader-length (c4), from 0 to 20. Repeatable [default: 1]",
        apply: set_weight,
    },
    Shorthand {
        flag: "opacity",
        key: "part",
        section: Section::Scene,
        value_name: "GLOB=A",
        help: "Ghost the parts whose names match; from 0.25 up they keep their labels. Repeatable",
        apply: set_opacity,
    },
    Shorthand {
        flag: "hide",
        key: "part",
        section: Section::Scene,
        value_name: "GLOB",
        help: "Do not draw the parts whose names match. Repeatable",
        apply: |options, glob| {
            options.parts.push(PartEdit { hide: Some(true), ..PartEdit::of_glob(glob) });
            Ok(())
        },
    },
];

fn set_weight(options: &mut Options, text: &str) -> Result<(), String> {
    let (name, weight) = text.split_once('=').ok_or("write NAME=W, like leader-length=2")?;
    options.labels.weights.set(name, f32::parse(weight)?)
}

fn set_opacity(options: &mut Options, text: &str) -> Result<(), String> {
    let (glob, opacity) = text.rsplit_once('=').ok_or("write GLOB=A, like 'housing*=0.3'")?;
    options.parts.push(PartEdit { opacity: Some(f32::parse(opacity)?), ..PartEdit::of_glob(glob) });
    Ok(())
}
