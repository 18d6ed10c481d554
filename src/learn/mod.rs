//! Learns where in a polygon its label goes, after Li et al.: borders as an image, a stacked
//! hourglass network, and the peaks of its heatmap.

mod estate;
mod evaluate;
mod generate;
mod network;
mod peaks;
mod style;
mod train;

use glam::DVec2;
use rayon::prelude::*;

pub(crate) use self::estate::Estate;
pub(crate) use self::evaluate::{evaluate, heatmaps};
pub(crate) use self::generate::parcels;
pub(crate) use self::network::Processor;
pub(crate) use self::style::{Design, Style};
pub(crate) use self::train::{Budget, Training};

/// A place for each polygon, and how many of them had no peak and got the rule's.
pub(crate) fn places(style: &Style, polygons: &[&[Vec<DVec2>]]) -> (Vec<DVec2>, usize) {
    let estate = Estate::new(polygons.iter().map(|rings| (rings.to_vec(), None)).collect());
    let all: Vec<usize> = (0..polygons.len()).collect();
    let peaks = peaks::find(&style.network(), &estate, &all);
    let places = peaks
        .par_iter()
        .zip(&estate.parcels)
        .map(|(peak, parcel)| peak.unwrap_or_else(|| style.fallback(&parcel.lot)));
    (places.collect(), peaks.iter().filter(|peak| peak.is_none()).count())
}
