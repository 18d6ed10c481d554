//! The shifts from geodetic datums to WGS 84. Many datums have one for each region.

use glam::DVec2;
use mixlabel_core::geometry::Bounds;

use crate::scene::DatumShift;

/// `assets/datums.py` writes it.
const TABLE: &str = include_str!("../../../assets/datums.csv");

struct RegionalShift {
    /// In degrees. Across the antimeridian its east is over 180.
    region: Bounds,
    /// In metres.
    accuracy: f64,
    shift: DatumShift,
}

impl RegionalShift {
    fn parse(cells: &str) -> Option<Self> {
        let numbers: Vec<f64> = cells.split([',', ' ']).flat_map(str::parse).collect();
        let (&[west, south, east, north, accuracy], shift) = numbers.split_first_chunk()?;
        let east = if east < west { east + 360.0 } else { east };
        let region = Bounds { min: DVec2::new(west, south), max: DVec2::new(east, north) };
        Some(Self { region, accuracy, shift: shift.try_into().ok()? })
    }

    fn distance(&self, place: DVec2) -> f64 {
        self.region.distance(place).min(self.region.distance(place + DVec2::X * 360.0))
    }

    /// The lowest is the best: the nearest region, then the most accurate shift, then the smallest region.
    fn rank(&self, place: DVec2) -> [f64; 3] {
        [self.distance(place), self.accuracy, self.region.size().element_product()]
    }
}

/// ESRI puts `D_` before a datum's name, and every program has its own spaces and underscores.
fn key(name: &str) -> String {
    let lower = name.to_lowercase();
    lower.strip_prefix("d_").unwrap_or(&lower).chars().filter(char::is_ascii_alphanumeric).collect()
}

/// The best shift at a place, for a datum that is known by its name or its EPSG code.
pub(super) fn shift_at(datum: &str, place: DVec2) -> Option<DatumShift> {
    let wanted = key(datum);
    let rows = TABLE.lines().filter_map(|line| line.split_once(','));
    let own = rows.filter(|(names, _)| names.split(' ').any(|name| name == wanted));
    let shifts = own.filter_map(|(_, cells)| RegionalShift::parse(cells));
    let best = shifts.reduce(|best, next| if next.rank(place) < best.rank(place) { next } else { best });
    best.map(|best| best.shift)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_whole_and_a_datum_has_the_shift_of_its_region() {
        for line in TABLE.lines().skip(1) {
            assert!(RegionalShift::parse(line.split_once(',').unwrap().1).is_some(), "{line}");
        }
        let [madrid, cairo] = [DVec2::new(-3.7, 40.4), DVec2::new(31.2, 30.0)];
        assert_eq!(shift_at("D_European_1950", madrid), shift_at("6230", madrid));
        assert_ne!(shift_at("6230", madrid).unwrap(), shift_at("6230", cairo).unwrap());
        assert_eq!(shift_at("D_Atlantis", madrid), None);
    }
}
