//! Parcels, and a way to find those in a part of the map.

use glam::DVec2;
use mixlabel_core::geometry::{Bounds, NormalizedPolygon};
use rayon::prelude::*;

use crate::import::Example;

/// One parcel in this many is among the largest, which are searched one by one.
const PARCELS_PER_LARGE: usize = 100;

pub(crate) struct Parcel {
    /// Its position in the index.
    pub number: usize,
    pub rings: Vec<Vec<DVec2>>,
    pub polygon: NormalizedPolygon,
    /// Where its label was put, if it is an example.
    pub label: Option<DVec2>,
}

pub(crate) struct ParcelIndex {
    pub parcels: Vec<Parcel>,
    /// All but the largest, and how far across any of them is at most.
    west_to_east: Vec<usize>,
    max_across: f64,
    largest: Vec<usize>,
}

impl ParcelIndex {
    pub fn new(examples: Vec<Example>) -> Self {
        let parcels: Vec<Parcel> = examples
            .into_par_iter()
            .enumerate()
            .map(|(number, Example { rings, place })| Parcel {
                number,
                polygon: NormalizedPolygon::new(&rings),
                rings,
                label: place,
            })
            .collect();
        let mut usual: Vec<&Parcel> = parcels.iter().collect();
        usual.sort_by(|a, b| a.polygon.across().total_cmp(&b.polygon.across()));
        let largest = usual.split_off(usual.len() - usual.len() / PARCELS_PER_LARGE);
        let max_across = usual.last().map_or(0.0, |parcel| parcel.polygon.across());
        usual.sort_by(|a, b| a.polygon.bounds.min.x.total_cmp(&b.polygon.bounds.min.x));
        let [west_to_east, largest] =
            [usual, largest].map(|list| list.iter().map(|parcel| parcel.number).collect());
        Self { parcels, west_to_east, max_across, largest }
    }

    /// The parcels that have a label's place.
    pub fn examples(&self) -> Vec<&Parcel> {
        self.parcels.iter().filter(|parcel| parcel.label.is_some()).collect()
    }

    fn count_west_of(&self, x: f64) -> usize {
        self.west_to_east.partition_point(|&number| self.parcels[number].polygon.bounds.min.x < x)
    }

    /// The parcels whose boxes overlap `area`.
    pub(super) fn within(&self, area: Bounds) -> impl Iterator<Item = &Parcel> {
        let near = &self.west_to_east
            [self.count_west_of(area.min.x - self.max_across)..self.count_west_of(area.max.x)];
        near.iter().chain(&self.largest).map(|&number| &self.parcels[number]).filter(move |parcel| {
            let Bounds { min, max } = parcel.polygon.bounds;
            min.cmplt(area.max).all() && max.cmpgt(area.min).all()
        })
    }
}
