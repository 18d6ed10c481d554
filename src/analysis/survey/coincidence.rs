//! Parts that lie in one another's surface. Drawn as they are, they show through each other in a scribble,
//! so the larger one steps back.
//!
//! Surfaces coincide if they have the same depth, or weave through each other within a small gap. Only such parts get a
//! depth bias, since a bias for all parts would show what lies under a thin cover.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::rays::{Hit, RayGrid};
use crate::scene::Model;

/// In shares of the subject's diagonal: surfaces within this gap may be one, and within this they are.
const MAX_GAP: f32 = 0.002;
const TIE: f32 = 2e-6;
/// The gap is also at most this share of the smaller part's diagonal. Tiny parts in a row are neighbours, not layers.
const MAX_GAP_OF_OWN: f32 = 0.05;
/// The cosine above which two faces are parallel.
const PARALLEL: f32 = 0.97;
/// The hits further along a ray that one is compared with.
const LOOK_AHEAD: usize = 4;
/// Two surfaces weave if each lies outside at this share of their near places. Otherwise they are layers.
const WEAVING: f32 = 0.05;
/// Two surfaces must be near over this share of the smaller, and in this many places. Otherwise they only cross.
const MIN_SHARED: f32 = 0.1;
const MIN_PLACES: usize = 8;
/// The gap between the surfaces must differ at this share of those places. Machined faces keep
/// the few gaps that were designed.
const MIN_VARIETY: f32 = 0.5;
/// With more places than this, gaps repeat by chance.
const MAX_COUNTED: usize = 40;
/// The setback is this many times the widest gap, since a slanting view makes a gap deeper.
const SLANT: f32 = 3.0;
/// In shares of the diagonal: the least setback, well above the rounding of depths, and the greatest.
const MIN_SETBACK: f32 = 1e-4;
const MAX_SETBACK: f32 = 0.02;

/// The places where two parts are near and parallel.
#[derive(Default)]
struct Encounter {
    ties: usize,
    smaller_outside: usize,
    larger_outside: usize,
    /// Each gap that was met, in units of [`TIE`].
    gaps: BTreeSet<u32>,
}

impl Encounter {
    fn note(&mut self, gap: f32) {
        if gap.abs() <= TIE {
            self.ties += 1;
        } else if gap > 0.0 {
            self.smaller_outside += 1;
        } else {
            self.larger_outside += 1;
        }
        self.gaps.insert((gap.abs() / TIE) as u32);
    }

    fn places(&self) -> usize {
        self.ties + self.smaller_outside + self.larger_outside
    }

    /// The narrowest gap, unless the two only cross. `hits` is the number of all those on the smaller.
    fn least_gap(&self, hits: usize) -> Option<f32> {
        let narrowest = TIE * *self.gaps.first()? as f32;
        (self.places() as f32 >= MIN_SHARED * hits as f32).then_some(narrowest)
    }

    /// How far the larger must step back, if at all. `hits` is the number of all those on the smaller.
    fn setback(&self, hits: usize) -> Option<f32> {
        let places = self.places();
        let contested = self.ties + self.smaller_outside.min(self.larger_outside);
        let is_shared = places >= MIN_PLACES && places as f32 >= MIN_SHARED * hits as f32;
        let is_uneven = self.gaps.len() as f32 >= MIN_VARIETY * places.min(MAX_COUNTED) as f32;
        if is_shared && is_uneven && contested as f32 >= WEAVING * places as f32 {
            return self.gaps.last().map(|&widest| MIN_SETBACK + SLANT * TIE * widest as f32);
        }
        (self.ties > 0).then_some(MIN_SETBACK)
    }
}

/// Solids that lie face to face hide their contact. A sheet is seen from both sides, so its winding says nothing.
fn can_be_seen_together(model: &Model, a: &Hit, b: &Hit) -> bool {
    let cosine = a.normal.dot(b.normal);
    let has_sheet = [a, b].iter().any(|hit| model.parts[hit.part].bounds.size().min_element() <= TIE);
    cosine > PARALLEL || (has_sheet && cosine < -PARALLEL)
}

/// Sets how far each part steps back from the eye, and its clearance.
pub(super) fn keep_apart(model: &mut Model, grids: &[RayGrid; 3]) {
    let diagonal = grids[0].bounds.diagonal();
    let mut by_area: Vec<usize> = (0..model.parts.len()).collect();
    by_area.sort_by(|&a, &b| model.parts[a].moments.area.total_cmp(&model.parts[b].moments.area));
    let mut ranks = vec![0; by_area.len()];
    for (rank, &part) in by_area.iter().enumerate() {
        ranks[part] = rank;
    }

    let mut hit_counts = vec![0; ranks.len()];
    // By the ranks of the smaller and the larger part.
    let mut encounters: BTreeMap<[usize; 2], Encounter> = BTreeMap::new();
    for ray in grids.iter().flat_map(RayGrid::rays) {
        for (position, hit) in ray.iter().enumerate() {
            hit_counts[hit.part] += 1;
            for other in ray[position + 1..].iter().take(LOOK_AHEAD).filter(|other| other.part != hit.part) {
                let [smaller, larger] =
                    if ranks[hit.part] < ranks[other.part] { [hit, other] } else { [other, hit] };
                let gap = (smaller.point - larger.point).dot(larger.normal) / diagonal;
                let max_gap =
                    MAX_GAP.min(MAX_GAP_OF_OWN * model.parts[smaller.part].bounds.diagonal() / diagonal);
                let is_near = gap.abs() <= max_gap
                    && smaller.point.distance(larger.point) <= SLANT * max_gap * diagonal;
                if is_near && can_be_seen_together(model, smaller, larger) {
                    encounters.entry([ranks[smaller.part], ranks[larger.part]]).or_default().note(gap);
                }
            }
        }
    }

    // From the smallest part up, so that each has its own setback before a larger one adds to it.
    for (pair, encounter) in encounters {
        let [smaller, larger] = pair.map(|rank| by_area[rank]);
        if let Some(step) = encounter.setback(hit_counts[smaller]) {
            let setback = (model.parts[smaller].setback + step * diagonal).min(MAX_SETBACK * diagonal);
            model.parts[larger].setback = model.parts[larger].setback.max(setback);
        }
        if let Some(gap) = encounter.least_gap(hit_counts[smaller]) {
            for part in [smaller, larger] {
                model.parts[part].clearance = model.parts[part].clearance.min(gap * diagonal);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::{DAffine3, DVec3};

    use crate::analysis::ModelBuilder;
    use crate::scene::{Mesh, PlacedMesh};

    #[test]
    fn tiny_parts_in_long_rows_do_not_step_back_for_their_neighbours() {
        // A prism with three sides. Along its row, one of those lies in one plane with all the others.
        let corners = [DVec3::ZERO, DVec3::new(0.4, 0.0, 0.004), DVec3::new(0.2, 0.0, 0.3)];
        let prism = PlacedMesh::from(Mesh {
            positions: corners.into_iter().chain(corners.map(|corner| corner + DVec3::Y)).collect(),
            triangles: vec![[0, 3, 1], [1, 3, 4], [1, 4, 2], [2, 4, 5], [2, 5, 0], [0, 5, 3]],
            ..Mesh::default()
        });
        let mut builder = ModelBuilder::default();
        for step in (0..600_u16).map(f64::from) {
            let node = builder.nodes.add(None, DAffine3::from_translation(DVec3::X * step * 0.8));
            builder.add("peg", vec![prism.clone().at(node)]).unwrap();
        }
        assert!(builder.build().unwrap().parts.iter().all(|part| part.setback == 0.0));
    }
}
