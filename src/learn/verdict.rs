//! Whether a network is worth keeping, or the shifted centroid does as well.

use glam::DVec2;

use super::parcels::Parcel;
use super::{Predictor, Style};

/// The network must gain this many standard errors, since on a few examples it may win by luck.
const STANDARD_ERRORS: f64 = 2.0;

/// The mean errors on the validation parcels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    pub network: f64,
    pub shifted_centroid: f64,
    pub better: Predictor,
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

impl Verdict {
    /// `peaks` are those of the style's network in `parcels`.
    pub(super) fn of(style: &Style, parcels: &[&Parcel], peaks: &[Option<DVec2>]) -> Self {
        let errors = parcels.iter().zip(peaks).filter_map(|(parcel, peak)| {
            let places = [
                peak.unwrap_or_else(|| style.fallback(&parcel.polygon)),
                style.shifted_centroid(&parcel.polygon),
            ];
            let label = parcel.label?;
            Some(places.map(|place| place.distance(label)))
        });
        Self::of_errors(&errors.collect::<Vec<_>>())
    }

    /// Each parcel has the network's error and the centroid's.
    fn of_errors(errors: &[[f64; 2]]) -> Self {
        let [network, shifted_centroid] = [0, 1].map(|which| mean(errors.iter().map(|pair| pair[which])));
        let gain = shifted_centroid - network;
        let variance = mean(errors.iter().map(|[network, centroid]| (centroid - network - gain).powi(2)));
        let is_clear = gain > STANDARD_ERRORS * (variance / errors.len() as f64).sqrt();
        Self {
            network,
            shifted_centroid,
            better: if is_clear { Predictor::Network } else { Predictor::ShiftedCentroid },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_counts_only_if_it_is_steady() {
        assert_eq!(Verdict::of_errors(&[[1.0, 1.4], [2.0, 2.6]].repeat(5)).better, Predictor::Network);
        assert_eq!(
            Verdict::of_errors(&[[1.0, 5.0], [5.0, 2.0]].repeat(5)).better,
            Predictor::ShiftedCentroid
        );
    }
}
