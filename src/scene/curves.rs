//! The settings of curved labels.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::settings::{choice, within};

choice! {
    /// How paths are drawn from an area's skeleton.
    pub(crate) Paths {
        /// The longest at each clearance, from the widest down
        #[default]
        Krumpe,
        /// The longest of all
        Barrault,
    }
}

choice! {
    /// The kind of curve that is fitted to a path.
    pub(crate) Fit {
        /// An arc of a circle
        #[default]
        Circle,
        /// A cubic Bézier curve, which may bend both ways
        Bezier,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct CurveOptions {
    /// Whether the thin parts of a model or a segmentation get curved labels.
    pub parts: bool,
    pub paths: Paths,
    pub fit: Fit,
    /// How many paths are tried, and how many clusters are made of them.
    pub candidates: usize,
    pub clusters: usize,
    pub local_search: bool,
    /// The most space that is added between letters, in label heights.
    pub spacing: f32,
    /// The weights of the quality function.
    pub coverage: f32,
    pub curvature: f32,
    pub orientation: f32,
}

impl Default for CurveOptions {
    fn default() -> Self {
        Self {
            parts: false,
            paths: Paths::Krumpe,
            fit: Fit::Circle,
            candidates: 30,
            clusters: 6,
            local_search: true,
            spacing: 0.55,
            coverage: 1.0,
            curvature: 0.25,
            orientation: 0.1,
        }
    }
}

impl CurveOptions {
    pub fn check(&self) -> Result<()> {
        within("candidates", self.candidates, 1, 100)?;
        within("clusters", self.clusters, 1, 100)?;
        within("spacing", self.spacing, 0.0, 4.0)?;
        [("coverage", self.coverage), ("curvature", self.curvature), ("orientation", self.orientation)]
            .into_iter()
            .try_for_each(|(name, weight)| within(name, weight, 0.0, 100.0))
    }
}
