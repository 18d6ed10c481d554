//! What a path says about its file, and finding the files that others refer to.

use std::path::{Component, Path, PathBuf};

/// An input that starts with this names a built-in model, not a file.
pub(crate) const DEMO_PREFIX: &str = "demo:";
const DOUBLE_EXTENSIONS: [&str; 3] = [".nii.gz", ".seg.nrrd", ".mrk.json"];
/// A package is looked for in this many folders above the file that names it.
const PACKAGE_LEVELS: usize = 6;
const FONT_EXTENSIONS: [&str; 6] = ["ttf", "otf", "ttc", "otc", "woff", "woff2"];

/// The extension in lower case. That of a compressed NIfTI file, or of a segmentation or markups from 3D Slicer, has two pieces.
pub(crate) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    match DOUBLE_EXTENSIONS.iter().find(|ending| name.ends_with(*ending)) {
        Some(ending) => ending[1..].to_owned(),
        None => path.extension().unwrap_or_default().to_string_lossy().to_lowercase(),
    }
}

/// The name without that extension.
pub(crate) fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    let stem =
        if extension(path).contains('.') { Path::new(stem).file_stem().unwrap_or_default() } else { stem };
    stem.to_string_lossy().into_owned()
}

pub(crate) fn demo_name(input: &Path) -> Option<&str> {
    input.to_str()?.strip_prefix(DEMO_PREFIX)
}

/// Whether a font is named by its file, as opposed to its family.
pub(crate) fn is_font_file(name: &str) -> bool {
    let path = Path::new(name);
    path.is_file() || FONT_EXTENSIONS.contains(&extension(path).as_str())
}

/// Where a file really is or would be, through any links.
///
/// Windows cannot resolve paths on some network, memory and virtual drives, so the absolute path stands in.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    resolved_by(path, Path::canonicalize)
}

fn resolved_by(path: &Path, canonicalize: fn(&Path) -> std::io::Result<PathBuf>) -> PathBuf {
    let in_resolved_folder = || {
        let folder = canonicalize(&Path::new(".").join(path.parent()?)).ok()?;
        Some(folder.join(path.file_name()?))
    };
    canonicalize(path)
        .ok()
        .or_else(in_resolved_folder)
        .or_else(|| std::path::absolute(path).ok())
        .unwrap_or_else(|| path.to_owned())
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
    find_under(&[folder], &given)
        .ok_or_else(|| format!("'{name}' was not found beside it, or is not a regular file"))
}

/// Finds a file that `from` calls `package://NAME/PATH`. `inside` is what follows the two slashes.
///
/// Packages are renamed and taken apart when they are copied, so the folders above `from` are searched.
pub(crate) fn locate_in_package(from: &Path, inside: &str) -> Option<PathBuf> {
    let from = std::path::absolute(from).ok()?;
    let real = resolved(&from);
    let search_path = std::env::var_os("ROS_PACKAGE_PATH").unwrap_or_default();
    let listed: Vec<PathBuf> =
        std::env::split_paths(&search_path).filter(|folder| folder.is_absolute()).collect();
    let mut folders: Vec<&Path> = Vec::new();
    for file in [&from, &real] {
        folders.extend(file.ancestors().skip(1).take(PACKAGE_LEVELS));
    }
    folders.extend(listed.iter().map(PathBuf::as_path));
    find_under(&folders, Path::new(&inside.replace('\\', "/")))
}

/// The leading folders of `wanted` are dropped one by one, down to the bare file name.
fn find_under(folders: &[&Path], wanted: &Path) -> Option<PathBuf> {
    let steps: Vec<_> = wanted
        .components()
        .filter(|step| matches!(step, Component::Normal(_) | Component::ParentDir))
        .collect();
    let tails = (0..steps.len()).map(|skipped| &steps[skipped..]);
    let mut found = tails.flat_map(|tail| {
        folders.iter().filter_map(move |&folder| {
            tail.iter().try_fold(folder.to_owned(), |path, step| in_any_case(&path, step.as_ref()))
        })
    });
    found.find(|path| path.is_file())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drive_that_cannot_resolve_paths_still_gives_one_path_for_one_file() {
        let failing: fn(&Path) -> std::io::Result<PathBuf> = |_| Err(std::io::ErrorKind::Unsupported.into());
        let absolute = std::env::current_dir().unwrap().join("model.obj");
        for path in [Path::new("model.obj"), Path::new("./model.obj"), &absolute] {
            assert_eq!(resolved_by(path, failing), absolute);
        }
    }
}
