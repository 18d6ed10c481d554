//! What a path says about its file, and finding the files that others refer to.

use std::path::{Component, Path, PathBuf};

/// An input that starts with this names a built-in model, not a file.
pub(crate) const DEMO_PREFIX: &str = "demo:";
const FONT_EXTENSIONS: [&str; 6] = ["ttf", "otf", "ttc", "otc", "woff", "woff2"];

/// The extension in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn demo_name(input: &Path) -> Option<&str> {
    input.to_str()?.strip_prefix(DEMO_PREFIX)
}

/// Whether a font is named by its file, as opposed to its family.
pub(crate) fn is_font_file(name: &str) -> bool {
    let path = Path::new(name);
    path.is_file() || FONT_EXTENSIONS.contains(&extension(path).as_str())
}

/// Finds the file that `from` calls `name`, though the name was written on another system: with
/// backslashes, in another case, or as an absolute path that no longer exists.
pub(crate) fn locate(from: &Path, name: &str) -> Result<PathBuf, String> {
    if name.contains("://") && !name.starts_with("file://") {
        return Err(format!("'{name}' is a network address, and nothing is ever fetched"));
    }
    let folder = from.parent().unwrap_or(Path::new(""));
    let given = PathBuf::from(name.trim().trim_matches('"').trim_start_matches("file://").replace('\\', "/"));
    if folder.join(&given).is_file() {
        return Ok(folder.join(given));
    }
    let steps: Vec<_> = given
        .components()
        .filter(|step| matches!(step, Component::Normal(_) | Component::ParentDir))
        .collect();
    // Leading folders are dropped one by one, down to the bare file name.
    for skipped in 0..steps.len() {
        let mut remaining = steps[skipped..].iter();
        let found = remaining.try_fold(folder.to_owned(), |path, step| in_any_case(&path, step.as_ref()));
        if let Some(path) = found
            && path.is_file()
        {
            return Ok(path);
        }
    }
    Err(format!("'{name}' was not found beside it, or is not a regular file"))
}

fn in_any_case(folder: &Path, name: &Path) -> Option<PathBuf> {
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    let wanted = name.to_string_lossy().to_lowercase();
    let entries = std::fs::read_dir(Path::new(".").join(folder)).ok()?;
    let names = entries.flatten().map(|entry| entry.file_name());
    let found = names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()?;
    Some(folder.join(found))
}
