//! Repeatable flags that stand for a longer entry in the settings file.

use mixlabel_core::settings::{Scalar, Section};

use super::{LayerOptions, LayerRole, Options, PartEdit};

pub(crate) struct Shorthand {
    pub flag: &'static str,
    /// The entry that it stands for.
    pub key: &'static str,
    pub section: Section,
    pub value_name: &'static str,
    pub help: &'static str,
    pub apply: fn(&mut Options, &str) -> Result<(), String>,
}

pub(crate) const SHORTHANDS: [Shorthand; 7] = [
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
    Shorthand {
        flag: "layer-label",
        key: "map.layer.label",
        section: Section::Map,
        value_name: "LAYER=FIELD",
        help: "The field with the text in one layer, which is named by its file; nothing after = for no labels. Repeatable",
        apply: |options, text| {
            let (layer, field) = layer_and_value(options, text)?;
            layer.label = Some(field.to_owned());
            Ok(())
        },
    },
    Shorthand {
        flag: "layer-priority",
        key: "map.layer.priority-field",
        section: Section::Map,
        value_name: "LAYER=FIELD",
        help: "The field with the priorities in one layer. Repeatable",
        apply: |options, text| {
            let (layer, field) = layer_and_value(options, text)?;
            layer.priority_field = Some(field.to_owned());
            Ok(())
        },
    },
    Shorthand {
        flag: "layer-crs",
        key: "map.layer.crs",
        section: Section::Map,
        value_name: "LAYER=CODE",
        help: "The coordinate system of one layer, whatever its file says. Repeatable",
        apply: |options, text| {
            let (layer, code) = layer_and_value(options, text)?;
            layer.crs = Some(code.to_owned());
            Ok(())
        },
    },
    Shorthand {
        flag: "layer-role",
        key: "map.layer.role",
        section: Section::Map,
        value_name: "LAYER=ROLE",
        help: "What one layer is: water, land, regions or buildings. Repeatable [default: guessed]",
        apply: |options, text| {
            let (layer, role) = layer_and_value(options, text)?;
            layer.role = Some(LayerRole::parse(role)?);
            Ok(())
        },
    },
];

fn layer_and_value<'a>(
    options: &'a mut Options,
    text: &'a str,
) -> Result<(&'a mut LayerOptions, &'a str), String> {
    let (file, value) = text.split_once('=').ok_or("write the layer's file name, then = and the value")?;
    Ok((options.map.layer_named(file), value))
}

fn set_weight(options: &mut Options, text: &str) -> Result<(), String> {
    let (name, weight) = text.split_once('=').ok_or("write NAME=W, like leader-length=2")?;
    options.labels.weights.set(name, f32::parse(weight)?)
}

fn set_opacity(options: &mut Options, text: &str) -> Result<(), String> {
    let (glob, opacity) = text.rsplit_once('=').ok_or("write GLOB=A, like 'housing*=0.3'")?;
    options.parts.push(PartEdit { opacity: Some(f32::parse(opacity)?), ..PartEdit::of_glob(glob) });
    Ok(())
}
