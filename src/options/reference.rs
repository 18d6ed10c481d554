//! Writes `docs/settings.md` from the declarations, and keeps it up to date.

use std::fmt::Write;

use mixlabel_core::settings::{Form, Scalar};

use super::{LayerOptions, Options, PartEdit, SHORTHANDS, Setting};

const INTRODUCTION: &str = "# Settings

Every key of the [settings file](files.md#the-settings-file), with its flag. `Options::set` in the
[library](library.md) takes the same keys. A key with a dot lies in a table: `map.gap` is `gap` under `[map]`.
`[[part]]` and `[[map.layer]]` may be repeated. This page is made from the declarations in `src/options`.

| Key | Flag | Values | Default | Meaning |
|---|---|---|---|---|
";

fn values(setting: &Setting) -> String {
    let choices = setting.value.choices();
    let names: Vec<String> = choices.iter().map(|choice| format!("`{}`", choice.name)).collect();
    let kind = match setting.value.form() {
        _ if !names.is_empty() => names.join(", "),
        Form::Switch => bool::TYPE_NAME.to_owned(),
        Form::Single(name) => name.to_owned(),
        Form::List(name) => format!("any number of: {name}"),
        Form::Table | Form::Tables | Form::Stored => "written by the viewer".to_owned(),
    };
    // Wider ranges only keep arithmetic from overflowing.
    match &setting.declaration.range {
        Some(range) if *range.end() < 1e6 => format!("{kind}, {} to {}", range.start(), range.end()),
        _ => kind,
    }
}

fn reference() -> String {
    let mut options = Options::default();
    options.parts.push(PartEdit::default());
    options.map.layers.push(LayerOptions::default());
    let mut page = INTRODUCTION.to_owned();
    for setting in options.all() {
        let flag = setting.flag().map(|flag| format!("`--{flag}`")).unwrap_or_default();
        let default = setting.default_text().unwrap_or_default();
        let values = values(&setting);
        writeln!(page, "| `{}` | {flag} | {values} | {default} | {} |", setting.key, setting.help).unwrap();
    }
    page += "\nThese flags stand for entries above:\n\n| Flag | Meaning |\n|---|---|\n";
    for shorthand in &SHORTHANDS {
        writeln!(page, "| `--{} {}` | {} |", shorthand.flag, shorthand.value_name, shorthand.help).unwrap();
    }
    page
}

#[test]
fn the_manual_lists_every_setting_as_it_is_declared() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/settings.md");
    if std::env::var_os("MIXLABEL_UPDATE").is_some() {
        std::fs::write(path, reference()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert_eq!(written, reference(), "run this test with MIXLABEL_UPDATE=1 to write the page again");
}
