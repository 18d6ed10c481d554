//! `mixlabel view`.

use super::Failure;
use super::args::{DEFAULT_DEMO, ViewArgs};
use super::flags::read_options;
use super::terminal::{say_notes, say_warnings};
use crate::figure::Situation;
use crate::import::input_kind;
use crate::io::{Reader, clean_up_on_interrupt, extension};
use crate::options::{GivenFlags, InputKind, SETTINGS_EXTENSION};

pub(super) fn run(mut args: ViewArgs, flags: &GivenFlags) -> Result<(), Failure> {
    say_warnings(args.settings.warning());
    let is_settings_file = args.inputs.len() == 1 && extension(&args.inputs[0]) == SETTINGS_EXTENSION;
    let path = if is_settings_file { args.inputs.pop() } else { args.settings.file().map(Into::into) };
    let mut options = read_options(flags, path.as_deref(), &args.inputs, &mut Reader::default())?;
    // Charts and maps both have `--label`, and only now is it known which this is.
    if input_kind(&options) == InputKind::Map {
        options.map.label = options.chart.label.take().or(options.map.label);
    }
    if options.inputs.is_empty() {
        options.inputs.push(DEFAULT_DEMO.into());
    }
    say_warnings(
        Situation { options: &options, kind: input_kind(&options), document: None }.idle_warnings(flags),
    );
    clean_up_on_interrupt();
    let fixed_size = flags.has("size") || path.is_some();
    let start = crate::viewer::Start { options, fixed_size, path, is_unsaved: false };
    Ok(crate::viewer::run(start, |note| say_notes(vec![note]))?)
}
