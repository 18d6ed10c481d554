//! Rules that the source must keep.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::support::{files_under, project};

/// A module may use only those in the rows above its own. `docs/architecture.md` gives the reasons.
const CORE_LAYERS: &[&[&str]] = &[
    &["grouping", "pool", "portable", "simd", "stats"],
    &["error"],
    &["geometry", "ids"],
    &["layout"],
    &["settings"],
    &["fields", "select"],
    &["method"],
    &["detail"],
    &["mixed"],
    &["labeler"],
    &["plot"],
];

/// The same for the main crate, whose modules may all use the core.
const LAYERS: &[&[&str]] = &[
    &["dxf_codes", "error", "timing"],
    &["color", "io"],
    &["options"],
    &["gpu", "text"],
    &["picture"],
    &["scene"],
    &["analysis"],
    &["import", "render", "fields"],
    &["methods", "learn"],
    &["labeler"],
    &["paint"],
    &["compose"],
    &["figure"],
    &["export"],
    &["viewer"],
    &["cli"],
];

/// Imports that the order would allow, and that must still not be made.
const KEPT_APART: &[(&str, &[&str])] = &[
    ("fields", &["scene", "analysis", "picture", "text"]),
    ("paint", &["import", "fields", "labeler"]),
    ("compose", &["import", "fields", "labeler"]),
    ("cli", &["render", "labeler"]),
    ("viewer", &["render", "labeler"]),
];

struct SourceFile {
    path: PathBuf,
    module: String,
    /// Without comments and tests.
    code: String,
}

fn source_files(folder: &str) -> Vec<SourceFile> {
    let root = project(folder);
    let mut files = Vec::new();
    for path in files_under(&root) {
        if ["lib.rs", "main.rs", "tests.rs"].iter().any(|name| path.ends_with(name))
            || path.parent().unwrap().ends_with("tests")
        {
            continue;
        }
        let top = path.strip_prefix(&root).unwrap().iter().next().unwrap().to_str().unwrap();
        let module = top.trim_end_matches(".rs").to_owned();
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text
            .lines()
            .take_while(|line| *line != "mod tests {")
            .filter(|line| !line.trim_start().starts_with("//"));
        files.push(SourceFile { code: lines.collect::<Vec<_>>().join("\n"), path, module });
    }
    assert!(files.len() > 50);
    files
}

/// What follows each `prefix` in `code`, up to the first character that `is_part` refuses.
fn words_after<'a>(code: &'a str, prefix: &str, is_part: fn(char) -> bool) -> BTreeSet<&'a str> {
    code.split(prefix).skip(1).map(|rest| rest.split(|c| !is_part(c)).next().unwrap()).collect()
}

fn layer_of(module: &str, layers: &[&[&str]]) -> usize {
    layers
        .iter()
        .position(|layer| layer.contains(&module))
        .unwrap_or_else(|| panic!("'{module}' is in no layer"))
}

fn may_use(module: &str, used: &str, layers: &[&[&str]]) -> bool {
    let is_kept_apart = KEPT_APART.iter().any(|(own, others)| *own == module && others.contains(&used));
    module == used || (layer_of(used, layers) < layer_of(module, layers) && !is_kept_apart)
}

/// The imports under `folder` that run against `layers`.
fn wrong_imports(folder: &str, layers: &[&[&str]]) -> Vec<String> {
    let mut faults = Vec::new();
    for file in source_files(folder) {
        // A path through the crate's root by `super`, or a group under `crate::`, would slip past this test.
        let depth = file.path.strip_prefix(project(folder)).unwrap().iter().count()
            - usize::from(file.path.ends_with("mod.rs"));
        assert!(!file.code.contains(&"super::".repeat(depth)), "{}", file.path.display());
        for used in words_after(&file.code, "crate::", |c| c.is_alphanumeric() || c == '_') {
            // The macros that declare settings lie at the root of the core.
            let used = if ["choice", "settings", "value_enum"].contains(&used) { "settings" } else { used };
            if !may_use(&file.module, used, layers) {
                faults.push(format!("{} uses {used}", file.path.display()));
            }
        }
    }
    faults
}

#[test]
fn imports_run_one_way() {
    assert_eq!(wrong_imports("src", LAYERS), [""; 0]);
    assert_eq!(wrong_imports("core/src", CORE_LAYERS), [""; 0]);
}

/// These compile for WebAssembly, and then fail when they run.
#[test]
fn the_core_reads_no_clock_and_no_file_and_starts_no_thread() {
    for file in source_files("core/src") {
        for banned in ["std::time", "std::fs", "std::env", "std::thread::spawn", "std::process"] {
            assert!(!file.code.contains(banned), "{:?} uses {banned}", file.path);
        }
    }
}

#[test]
fn the_library_s_messages_name_settings_that_exist_and_no_flags() {
    let reference = std::fs::read_to_string(project("docs/settings.md")).unwrap();
    let mut named = 0;
    for file in source_files("src").into_iter().chain(source_files("core/src")) {
        for key in words_after(&file.code, "the setting `", |c| c.is_alphanumeric() || ".-".contains(c)) {
            assert!(
                key.is_empty() || reference.contains(&format!("| `{key}` |")),
                "{:?} names {key}",
                file.path
            );
            named += 1;
        }
        if file.module != "cli" {
            for flag in words_after(&file.code, "--", |c| c.is_alphabetic() || c == '-') {
                assert!(!reference.contains(&format!("`--{flag}`")), "{:?} names --{flag}", file.path);
            }
        }
    }
    assert!(named > 10);
}
