//! Learns where in a polygon its label goes, after Li et al.: borders as an image, a stacked
//! hourglass network, and the peaks of its heatmap.

mod bottleneck;
mod design;
mod evaluate;
mod generate;
mod heatmaps;
mod network;
mod parcels;
mod patch;
mod peaks;
mod style;
mod train;
mod verdict;

use glam::DVec2;
use rayon::prelude::*;

pub(crate) use self::design::Design;
pub(crate) use self::evaluate::evaluate;
pub(crate) use self::generate::generate_parcels;
pub(crate) use self::heatmaps::heatmaps;
pub(crate) use self::network::Processor;
pub(crate) use self::parcels::ParcelIndex;
pub(crate) use self::style::{Predictor, Style};
pub(crate) use self::train::{Budget, Run, Training};
use crate::import::Example;

/// A place for each polygon, and how many of them had no peak and got the rule's.
pub(crate) fn places(style: &Style, polygons: &[&[Vec<DVec2>]]) -> (Vec<DVec2>, usize) {
    let index = ParcelIndex::new(
        polygons.iter().map(|rings| Example { rings: rings.to_vec(), place: None }).collect(),
    );
    let all: Vec<&parcels::Parcel> = index.parcels.iter().collect();
    let peaks = style.predict(&index, &all);
    let places = peaks
        .par_iter()
        .zip(all)
        .map(|(peak, parcel)| peak.unwrap_or_else(|| style.fallback(&parcel.polygon)));
    (places.collect(), peaks.iter().filter(|peak| peak.is_none()).count())
}
