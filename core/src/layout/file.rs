//! The layout file.

use serde::{Deserialize, Serialize};

use super::Layout;
use crate::error::{Error, Result};

const FORMAT: &str = "mixlabel-layout";
const VERSION: u32 = 1;

/// What every stored JSON file says of itself. It is read before the rest is trusted.
#[derive(Deserialize)]
pub struct Header {
    pub format: Option<String>,
    pub version: Option<u32>,
}

/// JSON with one label on a line, so that files are easy to edit and compare.
fn rows<T: Serialize>(items: &[T]) -> String {
    let lines: Vec<String> = items.iter().map(|item| format!("\n    {}", json(item))).collect();
    format!("[{}{}]", lines.join(","), if items.is_empty() { "" } else { "\n  " })
}

/// A further field, unless it would be empty.
fn optional_rows<T: Serialize>(name: &str, items: &[T]) -> String {
    if items.is_empty() { String::new() } else { format!(",\n  \"{name}\": {}", rows(items)) }
}

fn json<T: Serialize>(value: &T) -> String {
    // Only maps with keys that are not strings can fail, and a layout has none.
    serde_json::to_string(value).unwrap_or_default()
}

impl Layout {
    /// The layout file: the same layout always gives the same bytes.
    #[must_use]
    pub fn to_json(&self) -> String {
        let camera =
            self.camera.map(|camera| format!("\n  \"camera\": {},", json(&camera))).unwrap_or_default();
        let moves = optional_rows("moves", &self.moves);
        let insets = optional_rows("insets", &self.insets);
        format!(
            "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},\n  \"size\": {},\n  \"backend\": {},{camera}\n  \
             \"labels\": {},\n  \"unplaced\": {}{moves}{insets}\n}}\n",
            json(&self.size),
            json(&self.backend),
            rows(&self.labels),
            rows(&self.unplaced)
        )
    }

    /// Reads a layout file. Fields that it does not know are ignored.
    ///
    /// # Errors
    /// If the text is not a layout file, or is from a newer release.
    pub fn from_json(text: &str) -> Result<Self> {
        let invalid = |error| Error::Invalid(format!("not a layout file: {error}"));
        let header: Header = serde_json::from_str(text).map_err(invalid)?;
        if let Some(format) = header.format.filter(|format| format != FORMAT) {
            return Err(Error::Invalid(format!(
                "not a layout file: its format is '{format}', not '{FORMAT}'"
            )));
        }
        if let Some(version) = header.version.filter(|&version| version > VERSION) {
            return Err(Error::Invalid(format!(
                "this layout has version {version}, and this mixlabel reads up to {VERSION}; update mixlabel"
            )));
        }
        let mut layout: Self = serde_json::from_str(text).map_err(invalid)?;
        layout.sort();
        Ok(layout)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A file as version 1 writes it. Every later release must read it whole.
    const VERSION_1: &str = r#"{
  "format": "mixlabel-layout",
  "version": 1,
  "size": [640,400],
  "backend": "cpu",
  "camera": {"eye":[0.0,1.0,5.0],"target":[0.0,0.0,0.0],"up":[0.0,1.0,0.0],"fov":30.0,"ortho":true},
  "labels": [
    {"id":2,"name":"a_b","text":"a \"b\"","kind":"external","box":[9.0,2.0,74.0,18.0],"leader":[[1.5,2.5],[8.5,9.25]],"fitness":0.71,"shape":1,"number":4,"pinned":true}
  ],
  "unplaced": [
    {"id":3,"name":"c","text":"c","reason":"too-small"}
  ]
}
"#;

    #[test]
    fn version_1_is_read_and_written_byte_for_byte() {
        assert_eq!(Layout::from_json(VERSION_1).unwrap().to_json(), VERSION_1);
    }

    #[test]
    fn unknown_fields_are_ignored_and_newer_versions_refused() {
        assert!(Layout::from_json(&VERSION_1.replace("\"backend\"", "\"note\": 1, \"backend\"")).is_ok());
        let error = Layout::from_json(&VERSION_1.replace("\"version\": 1", "\"version\": 9")).unwrap_err();
        assert!(error.to_string().contains("version 9"));
    }
}
