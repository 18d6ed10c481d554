//! Wildcards in inputs, which the shells of Windows pass on as they are.

use std::path::{Component, Path, PathBuf};

use wildmatch::WildMatch;

fn has_wildcard(step: Component) -> bool {
    matches!(step, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']))
}

/// What lies in `folder` and fits `pattern`, in order of name. As in a shell, hidden files are left out.
fn fitting(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(Path::new(".").join(folder)) else { return Vec::new() };
    let pattern = WildMatch::new_case_insensitive(pattern);
    let mut names: Vec<_> = entries.flatten().map(|entry| entry.file_name()).collect();
    names.retain(|name| {
        let name = name.to_string_lossy();
        !name.starts_with('.') && pattern.matches(&name)
    });
    names.sort();
    names.into_iter().map(|name| folder.join(name)).collect()
}

/// The paths that fit `input`. An input that exists, or that nothing fits, stays as it is.
pub(crate) fn expand_wildcards(input: &Path) -> Vec<PathBuf> {
    if !input.components().any(has_wildcard) || input.exists() {
        return vec![input.to_owned()];
    }
    let mut paths = vec![PathBuf::new()];
    for step in input.components() {
        if has_wildcard(step) {
            let pattern = step.as_os_str().to_string_lossy();
            paths = paths.iter().flat_map(|folder| fitting(folder, &pattern)).collect();
        } else {
            paths.iter_mut().for_each(|path| path.push(step));
        }
    }
    paths.retain(|path| path.exists());
    if paths.is_empty() { vec![input.to_owned()] } else { paths }
}
