//! The projection that a map is drawn in.

use mixlabel_core::choice;
use mixlabel_core::settings::{Scalar, choice_named};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

choice! {
    /// A projection that is fitted to the map.
    pub(crate) NamedProjection {
        /// The one that suits the data; projected layers stay as they are
        #[default]
        Auto,
        /// Degrees as they are
        PlateCarree,
        /// True shapes, up to 85 degrees of latitude
        Mercator,
        /// True areas, for the world
        EqualEarth,
        /// True areas, for a large region
        Conic,
        /// True areas, around the nearer pole
        Polar,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Projection {
    Named(NamedProjection),
    Epsg(u16),
}

impl Default for Projection {
    fn default() -> Self {
        Self::Named(NamedProjection::Auto)
    }
}

impl Scalar for Projection {
    const TYPE_NAME: &'static str = "text";

    fn parse(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        if let Ok(code) = lower.strip_prefix("epsg:").unwrap_or(&lower).parse() {
            return Ok(Self::Epsg(code));
        }
        choice_named(text).map(Self::Named).map_err(|cause| format!("{cause}, or a code such as EPSG:3035"))
    }
}

impl Serialize for Projection {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Named(name) => name.serialize(output),
            Self::Epsg(code) => output.collect_str(&format_args!("EPSG:{code}")),
        }
    }
}

impl<'de> Deserialize<'de> for Projection {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(input)?).map_err(serde::de::Error::custom)
    }
}
