//! The settings file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use mixlabel_core::layout::Label;
use mixlabel_core::settings::{Form, NOT_TYPED, Scalar};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::{Backend, Options, RuleStyle, SvgText};
use crate::error::{Error, Result};
use crate::io::{Reader, checksum, demo_name, is_font_file, resolved};

pub(super) const VERSION: u32 = 3;
const PATH_ADVICE: &str = "write a path with / between its folders, or in single quotes";
#[cfg(feature = "viewer")]
pub(crate) const SETTINGS_EXTENSION: &str = "toml";

/// The labels as the viewer showed them. Where they lie depends on how the camera got there, so
/// the settings alone could not give them again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SavedLabels {
    /// The [`Options::fingerprint`] that they belong to.
    pub settings: String,
    #[serde(default, rename = "label")]
    pub labels: Vec<Label>,
}

impl Scalar for SavedLabels {
    const TYPE_NAME: &'static str = "labels";
    const FORM: Form = Form::Stored;

    fn parse(_: &str) -> Result<Self, String> {
        Err(NOT_TYPED.into())
    }
}

/// Read first, since a newer file may have keys that would be errors here.
#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
    size: Option<toml::Value>,
}

impl Options {
    /// Reads a settings file. The paths in it are relative to the file.
    ///
    /// # Errors
    /// If it cannot be read, has an unknown key or a value out of range, or is from a newer release.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), &mut Reader::default())
    }

    /// The settings in a file, or the defaults if there is none.
    pub(crate) fn read_or_default(path: Option<&Path>, reader: &mut Reader) -> Result<Self> {
        path.map_or_else(|| Ok(Self::default()), |path| Self::read(path, reader))
    }

    fn read(path: &Path, reader: &mut Reader) -> Result<Self> {
        let mut options = Self::from_toml(&reader.text(path)?).map_err(|cause| Error::file(path, cause))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut garbled = None;
        options.map_paths(|file| {
            // In "C:\new", TOML takes the backslash and the n for a line break.
            if file.to_string_lossy().contains(char::is_control) {
                garbled = Some(file.to_string_lossy().escape_debug().to_string());
            }
            // A file from an older release on Windows has backslashes, which elsewhere could be part of a name.
            let as_written = folder.join(file);
            let found = if as_written.exists() { as_written } else { folder.join(with_slashes(file, '\\')) };
            reader.protect(&found);
            found
        });
        match garbled {
            Some(file) => {
                Err(Error::file(path, format_args!("the path \"{file}\" has an escape; {PATH_ADVICE}")))
            }
            None => Ok(options),
        }
    }

    fn from_toml(text: &str) -> Result<Self, String> {
        let header: Versioned = toml::from_str(text).map_err(|error| with_line(text, &error))?;
        if let Some(version) = header.version
            && version > VERSION
        {
            return Err(format!(
                "these settings have version {version}, and this mixlabel reads up to {VERSION}; update mixlabel"
            ));
        }
        let mut options: Self = toml::from_str(text).map_err(|error| with_line(text, &error))?;
        match (&header.size, options.paper) {
            (Some(toml::Value::String(size)), _) => options.note_size(size),
            (None, Some(paper)) => options.size = paper.layout_size(),
            _ => {}
        }
        options.migrate();
        options.check().map_err(|error| error.to_string())?;
        Ok(options)
    }

    /// The text of a settings file that is to lie at `path`.
    pub(crate) fn to_toml(&self, path: &Path) -> Result<String> {
        let folder = resolved(&Path::new(".").join(path.parent().unwrap_or(Path::new(""))));
        let mut options = self.clone();
        options.map_paths(|file| {
            let file = resolved(file);
            let path = file
                .strip_prefix(&folder)
                .map_or_else(|_| file.clone(), |inside| Path::new(".").join(inside));
            with_slashes(&path, std::path::MAIN_SEPARATOR)
        });
        toml::to_string(&options).map_err(|error| Error::file(path, error))
    }

    /// Changes every setting that names a file.
    fn map_paths(&mut self, mut change: impl FnMut(&Path) -> PathBuf) {
        let inputs = self.inputs.iter_mut().filter(|input| demo_name(input).is_none());
        let others = [&mut self.background, &mut self.names, &mut self.pins, &mut self.drawing.tags];
        for path in inputs.chain(&mut self.points).chain(others.into_iter().flatten()) {
            *path = change(path);
        }
        let fonts = self.map.layers.iter_mut().flat_map(|layer| &mut layer.font).chain(&mut self.font);
        let font_files = fonts.filter(|font| is_font_file(font));
        let style_file = self.map.style.iter_mut().filter(|style| RuleStyle::named(style).is_none());
        // A label file is told from a property by its extension or its folder.
        let label_files = self.import.regions.iter_mut().filter(|name| name.contains(['.', '/', '\\']));
        for file in font_files.chain(style_file).chain(label_files) {
            *file = change(Path::new(file)).to_string_lossy().into_owned();
        }
    }

    /// A hash of the settings that shape the figure. Only those that differ from their defaults
    /// count, so that a setting added in a later release leaves it as it is.
    pub(crate) fn fingerprint(&self) -> String {
        let mut shaping =
            Self { kind: None, inputs: Vec::new(), backend: Backend::Auto, shown: None, ..self.clone() };
        // These change how a figure is written, and not where its labels are.
        shaping.dpi = None;
        shaping.style.svg_text = SvgText::default();
        shaping.map_paths(|path| path.file_name().unwrap_or_default().into());
        let ours = serde_json::to_value(shaping).unwrap_or_default();
        let defaults = serde_json::to_value(Self::default()).unwrap_or_default();
        let mut text = String::new();
        list_differences("", &ours, &defaults, &mut text);
        checksum(text.as_bytes())
    }
}

fn with_line(text: &str, error: &toml::de::Error) -> String {
    let Some(before) = error.span().and_then(|span| text.get(..span.start)) else {
        return error.message().to_owned();
    };
    let index = before.matches('\n').count();
    let message = format!("line {}: {}", index + 1, error.message());
    let line = text.lines().nth(index).unwrap_or_default();
    let is_bad_escape = line.contains('\\') && line.parse::<toml::Table>().is_err();
    if is_bad_escape { format!("{message}; {PATH_ADVICE}") } else { message }
}

/// The form that every system reads, of a path whose folders are separated by `separator`.
fn with_slashes(path: &Path, separator: char) -> PathBuf {
    if separator == '/' {
        return path.to_owned();
    }
    let Some(text) = path.to_str() else { return path.to_owned() };
    // Windows puts these before a canonical path, and allows no slashes after them.
    let plain = match text.strip_prefix(r"\\?\UNC") {
        Some(share) => format!("/{share}"),
        None => text.trim_start_matches(r"\\?\").to_owned(),
    };
    plain.replace(separator, "/").into()
}

/// Appends `key=value;` to `text` for each value in `ours` that is not the default.
fn list_differences(key: &str, ours: &Json, default: &Json, text: &mut String) {
    if ours == default {
        return;
    }
    match ours {
        Json::Object(fields) => {
            let sorted: BTreeMap<_, _> = fields.iter().collect();
            for (name, value) in sorted {
                list_differences(&format!("{key}.{name}"), value, &default[name], text);
            }
        }
        Json::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                list_differences(&format!("{key}.{index}"), item, &Json::Null, text);
            }
        }
        _ => text.extend([key, "=", &ours.to_string(), ";"]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_from_windows_are_stored_with_slashes() {
        for (windows, stored) in [
            (r".\models\heart.glb", "./models/heart.glb"),
            (r"\\?\C:\atlas\heart.glb", "C:/atlas/heart.glb"),
            (r"\\?\UNC\server\share\heart.glb", "//server/share/heart.glb"),
        ] {
            assert_eq!(with_slashes(Path::new(windows), '\\').to_str(), Some(stored));
            assert_eq!(with_slashes(Path::new(windows), '/').to_str(), Some(windows));
        }
    }

    #[test]
    fn a_file_with_backslashes_finds_its_inputs() {
        let folder = tempfile::tempdir().unwrap();
        let model = folder.path().join("models/heart.obj");
        std::fs::create_dir(folder.path().join("models")).unwrap();
        std::fs::write(&model, "").unwrap();
        let path = folder.path().join("heart.toml");
        std::fs::write(&path, r"inputs = ['.\models\heart.obj']").unwrap();
        let options = Options::from_file(&path).unwrap();
        assert_eq!(options.inputs, [model]);
        assert!(options.to_toml(&path).unwrap().contains(r#""./models/heart.obj""#));
    }
}
