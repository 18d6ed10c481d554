//! The style file: JSON with the network's design, its weights, and what a training needs to go on.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::network::{Network, Processor, weight_count};
use crate::config::fnv;
use crate::error::{Error, Result};
use crate::geometry::Lot;
use crate::import::Reader;
use crate::layout::Header;
use crate::scene::map::Anchor;
use crate::settings::within;

const FORMAT: &str = "mixlabel-style";
const VERSION: u32 = 1;
const MOST_GIGABYTES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    /// Map units in a pixel, for the polygons that fit a patch.
    pub resolution: f64,
    /// The side of a patch in pixels, and the width of borders in it.
    pub patch: usize,
    pub line: f32,
    /// The channels of each layer, the halvings in an hourglass, and the hourglasses.
    pub width: usize,
    pub depth: usize,
    pub stacks: usize,
    /// Of a target's Gaussian, in cells of the heatmap.
    pub sigma: f32,
    pub batch: usize,
    pub learning_rate: f64,
}

impl Design {
    /// Trains in minutes on two cores. Its resolution comes from the examples.
    pub const QUICK: Self = Self {
        resolution: 1.0,
        patch: 128,
        line: 1.5,
        width: 24,
        depth: 3,
        stacks: 2,
        sigma: 1.3,
        batch: 4,
        learning_rate: 2.5e-3,
    };
    pub const PAPER: Self = Self {
        resolution: 0.125,
        patch: 512,
        line: 2.0,
        width: 256,
        depth: 4,
        stacks: 2,
        sigma: 1.0,
        batch: 12,
        learning_rate: 2e-4,
    };

    /// The side of the heatmap.
    pub fn cells(&self) -> usize {
        self.patch / 4
    }

    pub fn check(&self) -> Result<()> {
        within("resolution", self.resolution, 1e-6, 1e6)?;
        within("patch", self.patch, 32, 1024)?;
        within("line", self.line, 0.5, 8.0)?;
        within("width", self.width, 4, 512)?;
        within("depth", self.depth, 1, 6)?;
        within("stacks", self.stacks, 1, 8)?;
        within("sigma", self.sigma, 0.5, 4.0)?;
        within("batch", self.batch, 1, 64)?;
        within("learning-rate", self.learning_rate, 1e-6, 0.1)?;
        // Each convolution keeps nine copies of its input for the way back.
        let gigabytes = (self.batch * self.cells().pow(2) * self.width * 9 * 4 * 3 * self.stacks) >> 30;
        if gigabytes > MOST_GIGABYTES {
            return Err(Error::Invalid(format!(
                "a step would need about {gigabytes} GB, past the limit of {MOST_GIGABYTES}; lower batch, patch or width"
            )));
        } else if !self.patch.is_multiple_of(4 << self.depth) {
            let (patch, depth) = (self.patch, self.depth);
            return Err(Error::Invalid(format!(
                "patch is {patch}, but at depth {depth} must be a multiple of {}",
                4 << depth
            )));
        }
        Ok(())
    }
}

/// Little-endian floats in base 64, after a hash of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Weights(pub Vec<f32>);

impl From<Weights> for String {
    fn from(weights: Weights) -> Self {
        let bytes: Vec<u8> = weights.0.iter().flat_map(|weight| weight.to_le_bytes()).collect();
        format!("{:016x}:{}", fnv(&bytes), STANDARD.encode(&bytes))
    }
}

impl TryFrom<String> for Weights {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (hash, data) = text.split_once(':').unwrap_or_default();
        let bytes = STANDARD.decode(data).ok().filter(|bytes| format!("{:016x}", fnv(bytes)) == hash);
        let bytes = bytes.ok_or("its weights do not match their checksum")?;
        Ok(Self(bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect()))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Style {
    format: String,
    version: u32,
    pub anchor: Anchor,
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

impl Style {
    pub fn untrained(design: Design, anchor: Anchor, seed: u64) -> Self {
        let weights = Weights(super::network::random_weights(&design, seed));
        Self {
            format: FORMAT.into(),
            version: VERSION,
            anchor,
            design,
            offsets: [[0.0; 2]; 2],
            steps: 0,
            seconds: 0.0,
            weights,
            checkpoint: None,
        }
    }

    fn from_json(text: &str) -> Result<Self, String> {
        let damaged =
            |cause: &dyn std::fmt::Display| format!("this is not a style file, or it is damaged: {cause}");
        let header: Header = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        if header.format.as_deref() != Some(FORMAT) {
            return Err("this is not a style file; `mixlabel learn train` makes one".into());
        } else if let Some(version) = header.version.filter(|&version| version > VERSION) {
            return Err(format!(
                "this style has version {version}, and this mixlabel reads up to {VERSION}; update mixlabel"
            ));
        }
        let style: Self = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        style.design.check().map_err(|error| damaged(&error))?;
        if style
            .checkpoint
            .iter()
            .chain([&style.weights])
            .any(|weights| weights.0.len() != weight_count(&style.design))
        {
            return Err(damaged(&"its weights do not fit its design"));
        }
        Ok(style)
    }

    pub fn read(path: &Path, reader: &mut Reader) -> Result<Self> {
        Self::from_json(&reader.text(path)?).map_err(|cause| Error::file(path, cause))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let text = serde_json::to_string_pretty(self).map_err(|error| Error::file(path, error))?;
        crate::export::write_whole(path, (text + "\n").as_bytes())
    }

    /// The place for a polygon with no peak: its centre, shifted as the examples usually are.
    pub(super) fn fallback(&self, lot: &Lot) -> DVec2 {
        lot.centre() + DVec2::from(self.offsets[0])
    }

    pub(super) fn network(&self) -> Network {
        Network::new(self.design, &self.weights.0, &Processor::Cpu.device())
    }
}
