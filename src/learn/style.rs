//! The style file: JSON with the network's design, its weights, and what a training needs to go on.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::DVec2;
use mixlabel_core::geometry::NormalizedPolygon;
use mixlabel_core::layout::Header;
use serde::{Deserialize, Serialize};

use super::network::{Network, Processor, weight_count};
use super::parcels::Parcel;
use super::{Design, ParcelIndex, peaks};
use crate::error::{Error, Result};
use crate::io::{Reader, checksum, write_whole};
use crate::options::StyleAnchor;

const FORMAT: &str = "mixlabel-style";
/// Version 1 had neither a predictor nor a choice of blocks.
const VERSION: u32 = 2;

/// Little-endian floats in base 64, after a hash of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Weights(pub Vec<f32>);

impl From<Weights> for String {
    fn from(weights: Weights) -> Self {
        let bytes: Vec<u8> = weights.0.iter().flat_map(|weight| weight.to_le_bytes()).collect();
        format!("{}:{}", checksum(&bytes), STANDARD.encode(&bytes))
    }
}

impl TryFrom<String> for Weights {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (hash, data) = text.split_once(':').unwrap_or_default();
        let bytes = STANDARD.decode(data).ok().filter(|bytes| checksum(bytes) == hash);
        let bytes = bytes.ok_or("its weights do not match their checksum")?;
        Ok(Self(bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect()))
    }
}

/// What gives a style's places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Predictor {
    #[default]
    Network,
    ShiftedCentroid,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Style {
    format: String,
    version: u32,
    pub anchor: StyleAnchor,
    #[serde(default)]
    pub predictor: Predictor,
    pub design: Design,
    /// The median offset of the training labels from the centroid, and from the pole of inaccessibility.
    pub offsets: [[f64; 2]; 2],
    /// How long it has been trained.
    pub steps: u64,
    pub seconds: f64,
    /// The weights that did best on the validation parcels.
    pub weights: Weights,
    /// The last ones, while a training is unfinished and they are others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checkpoint: Option<Weights>,
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("this is not a style file, or it is damaged: {cause}")
}

impl Style {
    pub fn untrained(design: Design, anchor: StyleAnchor, seed: u64) -> Self {
        let weights = Weights(super::network::random_weights(&design, seed));
        Self {
            format: FORMAT.into(),
            version: VERSION,
            anchor,
            predictor: Predictor::Network,
            design,
            offsets: [[0.0; 2]; 2],
            steps: 0,
            seconds: 0.0,
            weights,
            checkpoint: None,
        }
    }

    fn from_json(text: &str) -> Result<Self, String> {
        let header: Header = serde_json::from_str(text).map_err(damaged)?;
        if header.format.as_deref() != Some(FORMAT) {
            return Err("this is not a style file; `mixlabel learn train` makes one".into());
        }
        if let Some(version) = header.version.filter(|&version| version > VERSION) {
            return Err(format!(
                "this style has version {version}, and this mixlabel reads up to {VERSION}; update mixlabel"
            ));
        }
        let style: Self = serde_json::from_str(text).map_err(damaged)?;
        style.design.check().map_err(damaged)?;
        let wanted = weight_count(&style.design);
        if style.checkpoint.iter().chain([&style.weights]).any(|weights| weights.0.len() != wanted) {
            return Err(damaged("its weights do not fit its design"));
        }
        Ok(Self { version: VERSION, ..style })
    }

    pub fn read(path: &Path, reader: &mut Reader) -> Result<Self> {
        Self::from_json(&reader.text(path)?).map_err(|cause| Error::file(path, cause))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let text = serde_json::to_string_pretty(self).map_err(|error| Error::file(path, error))?;
        write_whole(path, (text + "\n").as_bytes())
    }

    /// The place for a polygon with no peak: its centre, shifted as the examples usually are.
    pub(super) fn fallback(&self, polygon: &NormalizedPolygon) -> DVec2 {
        let [from_centroid, _] = self.offsets;
        polygon.centre() + DVec2::from(from_centroid)
    }

    pub(super) fn shifted_centroid(&self, polygon: &NormalizedPolygon) -> DVec2 {
        let [from_centroid, _] = self.offsets;
        polygon.centroid() + DVec2::from(from_centroid)
    }

    /// The place in each of some parcels. `None` where the network finds no peak.
    pub(super) fn predict(&self, index: &ParcelIndex, parcels: &[&Parcel]) -> Vec<Option<DVec2>> {
        match self.predictor {
            Predictor::Network => peaks::find(&self.network(), index, parcels),
            Predictor::ShiftedCentroid => {
                parcels.iter().map(|parcel| Some(self.shifted_centroid(&parcel.polygon))).collect()
            }
        }
    }

    pub(super) fn network(&self) -> Network {
        Network::new(self.design, &self.weights.0, &Processor::Cpu.device())
    }
}
