//! Every setting of a figure, and the TOML file that holds them.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::{ChartOptions, ModelOptions, Reader, extension};
use crate::layout::Label;
use crate::scene::curves::CurveOptions;
use crate::scene::drawing::DrawingOptions;
use crate::scene::map::{MapOptions, RULE_STYLES};
use crate::scene::{CameraSettings, Clip, PartEdit};
use crate::settings::{Backend, Settings, within};
use crate::text::Typesetter;

const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum InputKind {
    Model,
    Image,
    Chart,
    Map,
    Drawing,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Config {
    pub version: u32,
    /// What the inputs are; by default, their extension tells.
    pub kind: Option<InputKind>,
    /// In the file, paths are relative to it.
    pub inputs: Vec<PathBuf>,
    /// An image to show under a segmentation.
    pub background: Option<PathBuf>,
    pub names: Option<PathBuf>,
    pub pins: Option<PathBuf>,
    pub backend: Backend,
    pub size: [u32; 2],
    pub font: Option<String>,
    pub font_size: f32,
    pub page_color: Color,
    pub wrap: bool,
    pub numbers: bool,
    /// Pixels kept for the legend of numbers; by default, what the first frame needs.
    pub legend_width: Option<f32>,
    pub only: Vec<String>,
    pub except: Vec<String>,
    pub explode: f32,
    pub clip: Option<Clip>,
    pub labels: Settings,
    pub camera: CameraSettings,
    pub import: ModelOptions,
    pub chart: ChartOptions,
    pub map: MapOptions,
    pub curves: CurveOptions,
    pub drawing: DrawingOptions,
    #[serde(rename = "part", skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<PartEdit>,
    #[serde(rename = "pin", skip_serializing_if = "Vec::is_empty")]
    pub pinned: Vec<Label>,
    pub shown: Option<Shown>,
}

/// The labels as the viewer showed them. Where they lie depends on how the camera got there, so
/// the settings alone could not give them again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shown {
    /// The [`Config::fingerprint`] that they belong to.
    pub settings: String,
    #[serde(default, rename = "label")]
    pub labels: Vec<Label>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            version: VERSION,
            kind: None,
            inputs: Vec::new(),
            background: None,
            names: None,
            pins: None,
            backend: Backend::Auto,
            size: [1280, 800],
            font: None,
            font_size: 13.0,
            page_color: Color::WHITE,
            wrap: true,
            numbers: false,
            legend_width: None,
            only: Vec::new(),
            except: Vec::new(),
            explode: 0.0,
            clip: None,
            labels: Settings::default(),
            camera: CameraSettings::default(),
            import: ModelOptions::default(),
            chart: ChartOptions::default(),
            map: MapOptions::default(),
            curves: CurveOptions::default(),
            drawing: DrawingOptions::default(),
            parts: Vec::new(),
            pinned: Vec::new(),
            shown: None,
        }
    }
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

impl Config {
    pub fn read(path: &Path, reader: &mut Reader) -> Result<Self> {
        let text = reader.text(path)?;
        let failed = |error: toml::de::Error| {
            let before = error.span().and_then(|span| text.get(..span.start));
            let line = before.map(|before| format!("line {}: ", before.matches('\n').count() + 1));
            Error::file(path, format_args!("{}{}", line.unwrap_or_default(), error.message()))
        };
        if let Some(version) =
            toml::from_str::<Versioned>(&text).map_err(failed)?.version.filter(|&v| v > VERSION)
        {
            return Err(Error::file(
                path,
                format_args!(
                    "these settings have version {version}, and this mixlabel reads up to {VERSION}; update mixlabel"
                ),
            ));
        }
        let mut config: Self = toml::from_str(&text).map_err(failed)?;
        config.check().map_err(|error| Error::file(path, error))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        config.map_paths(|file| folder.join(file));
        Ok(config)
    }

    /// The text of a settings file that is to lie at `path`.
    pub fn to_toml(&self, path: &Path) -> Result<String> {
        let whole = |path: &Path| {
            path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
        };
        let folder = whole(&Path::new(".").join(path.parent().unwrap_or(Path::new(""))));
        let mut config = self.clone();
        config.map_paths(|file| {
            whole(file)
                .strip_prefix(&folder)
                .map_or_else(|_| whole(file), |inside| Path::new(".").join(inside))
        });
        toml::to_string(&config).map_err(|error| Error::file(path, error))
    }

    pub fn kind(&self) -> InputKind {
        self.kind.unwrap_or_else(|| {
            match self.inputs.first().map(|path| extension(path)).unwrap_or_default().as_str() {
                "dxf" | "dwg" | "svg" => InputKind::Drawing,
                _ if self.drawing.tags.is_some() => InputKind::Drawing,
                "png" | "tif" | "tiff" | "jpg" | "jpeg" | "webp" => InputKind::Image,
                "geojson" | "json" | "shp" => InputKind::Map,
                "csv" | "tsv" | "txt" if self.map != MapOptions::default() => InputKind::Map,
                "csv" | "tsv" | "txt" | "xlsx" | "xls" => InputKind::Chart,
                _ => InputKind::Model,
            }
        })
    }

    fn map_paths(&mut self, change: impl Fn(&Path) -> PathBuf) {
        let files = self.inputs.iter_mut().filter(|input| !input.to_string_lossy().starts_with("demo:"));
        for path in files
            .chain(&mut self.background)
            .chain(&mut self.names)
            .chain(&mut self.pins)
            .chain(&mut self.drawing.tags)
        {
            *path = change(path);
        }
        let fonts = self.map.layers.iter_mut().flat_map(|layer| &mut layer.font).chain(&mut self.font);
        let style =
            self.map.style.iter_mut().filter(|style| !RULE_STYLES.contains(&style.to_lowercase().as_str()));
        for file in fonts.filter(|font| Typesetter::is_font_file(font)).chain(style) {
            *file = change(Path::new(file)).to_string_lossy().into_owned();
        }
    }

    /// Checks everything but the size, whose limit depends on the back end.
    pub fn check(&self) -> Result<()> {
        within("font-size", self.font_size, 4.0, 400.0)?;
        within("explode", self.explode, 0.0, 10.0)?;
        within("legend-width", self.legend_width.unwrap_or(0.0), 0.0, 16_384.0)?;
        within("depth", self.import.depth.unwrap_or(1), 1, u32::MAX)?;
        for edit in &self.parts {
            within("opacity", edit.opacity.unwrap_or(1.0), 0.0, 1.0)?;
            within("priority", edit.priority.unwrap_or(0.0), -1e30, 1e30)?;
        }
        self.camera.check()?;
        self.map.check()?;
        self.curves.check()?;
        self.drawing.check()?;
        self.labels.check()
    }

    /// Names the settings that shape the figure. Only those that differ from their defaults
    /// count, so that a setting added in a later release leaves it as it is.
    pub fn fingerprint(&self) -> String {
        let mut shaping =
            Self { kind: None, inputs: Vec::new(), backend: Backend::Auto, shown: None, ..self.clone() };
        shaping.map_paths(|path| path.file_name().unwrap_or_default().into());
        let [ours, usual] =
            [shaping, Self::default()].map(|config| serde_json::to_value(config).unwrap_or_default());
        let mut text = String::new();
        differences("", &ours, &usual, &mut text);
        format!("{:016x}", fnv(text.as_bytes()))
    }
}

/// FNV-1a, since the standard hasher may change between releases of Rust.
pub(crate) fn fnv(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

fn differences(path: &str, ours: &serde_json::Value, usual: &serde_json::Value, text: &mut String) {
    use serde_json::Value;
    match ours {
        _ if ours == usual => {}
        Value::Object(fields) => {
            let sorted: std::collections::BTreeMap<_, _> = fields.iter().collect();
            for (key, value) in sorted {
                differences(&format!("{path}.{key}"), value, &usual[key], text);
            }
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                differences(&format!("{path}.{index}"), item, &Value::Null, text);
            }
        }
        _ => text.extend([path, "=", &ours.to_string(), ";"]),
    }
}
