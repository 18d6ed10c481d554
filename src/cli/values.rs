//! Parsers for the values of flags.

use crate::scene::PartEdit;
use crate::settings::Weights;

fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| format!("'{text}' is not a finite number"))
}

pub(super) fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|&pixels| pixels > 0);
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| "write a width and a height in pixels, like 1280x800".into())
}

pub(super) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let all = text.split(',').map(number).collect::<Result<Vec<_>, _>>()?;
    all.try_into().map_err(|_| format!("write {N} numbers with commas between them"))
}

pub(super) fn weight(text: &str) -> Result<(String, f32), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=W, like leader-length=2")?;
    Weights::default().set(name, 1.0)?;
    Ok((name.to_owned(), number(value)? as f32))
}

pub(super) fn opacity(text: &str) -> Result<PartEdit, String> {
    let (glob, value) = text.rsplit_once('=').ok_or("write GLOB=A, like 'housing*=0.3'")?;
    Ok(PartEdit { glob: Some(glob.to_owned()), opacity: Some(number(value)? as f32), ..PartEdit::default() })
}

pub(super) fn layer_weight(text: &str) -> Result<(String, f32), String> {
    let (glob, value) = text.rsplit_once('=').ok_or("write GLOB=W, like 'pipes*=4'")?;
    Ok((glob.to_owned(), number(value)? as f32))
}

#[cfg(feature = "learn")]
pub(super) fn filter(text: &str) -> Result<(String, String), String> {
    let (field, glob) = text.split_once('=').ok_or("write FIELD=GLOB, like 'sheet=38*'")?;
    Ok((field.to_owned(), glob.to_owned()))
}
