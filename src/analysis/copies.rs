//! Tells whether two surfaces are copies of each other, wherever they lie and however they are stored.
//!
//! Shapes are compared by their area and their three principal spreads. Those do not depend on position, vertex order or
//! triangulation, and the moments behind them add up over the bodies of a component. Sorting by size keeps the work
//! nearly linear.

use crate::scene::{Model, Moments, Part};

/// Two lengths are equal within this share of themselves, plus this share of the shape's size. That
/// allows for coordinates that a text file has rounded.
const TOLERANCE: f64 = 0.003;
const NOISE: f64 = 0.000_5;
/// Two parts are twins if their lengths differ by no more than this factor. Parts that touch may be two chambers of
/// one heart, so they must be more alike.
const TWIN_FACTOR: f64 = 1.4;
const TOUCHING_TWIN_FACTOR: f64 = 1.06;
/// A shape is compared with at most this many kinds of nearly its size, which keeps the work linear.
const MAX_RIVALS: usize = 64;

/// What stays the same when a surface is moved, turned or mirrored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    /// The root of its area.
    size: f64,
    /// How far it spreads along each of its principal axes.
    spreads: [f64; 3],
}

impl Shape {
    pub fn of(moments: Moments) -> Self {
        Self { size: moments.area.sqrt(), spreads: moments.spreads() }
    }

    fn agrees(self, ours: f64, theirs: f64) -> bool {
        (ours - theirs).abs() <= TOLERANCE * ours + NOISE * self.size
    }

    fn is_like(self, other: Self) -> bool {
        self.agrees(self.size, other.size)
            && self.spreads.into_iter().zip(other.spreads).all(|(ours, theirs)| self.agrees(ours, theirs))
    }
}

/// Sorts shapes into kinds, each a rising list of their positions.
pub(super) fn kinds(shapes: &[Shape]) -> Vec<Vec<usize>> {
    let mut by_size: Vec<usize> = (0..shapes.len()).collect();
    by_size.sort_by(|&a, &b| shapes[a].size.total_cmp(&shapes[b].size));
    let mut kinds: Vec<Vec<usize>> = Vec::new();
    for index in by_size {
        let shape = shapes[index];
        let mut rivals = kinds
            .iter_mut()
            .rev()
            .take(MAX_RIVALS)
            .take_while(|kind| shape.agrees(shape.size, shapes[kind[0]].size));
        match rivals.find(|kind| shape.is_like(shapes[kind[0]])) {
            Some(kind) => kind.push(index),
            None => kinds.push(vec![index]),
        }
    }
    for kind in &mut kinds {
        kind.sort_unstable();
    }
    kinds.sort();
    kinds
}

/// How many copies of one shape a part holds, with the moments of one.
pub(super) struct Contents {
    pub quantity: u32,
    pub moments: Moments,
}

impl Model {
    /// Splits each of the part's batches into `count` equal runs of triangles, and gives the moments of each share.
    pub(super) fn moments_of_shares(&self, part: &Part, count: usize) -> Vec<Moments> {
        let mut shares = vec![Moments::ZERO; count];
        for batch in self.batches_of(part) {
            if batch.instances.len().is_multiple_of(count) {
                for (share, run) in
                    shares.iter_mut().zip(batch.instances.chunks(batch.instances.len() / count))
                {
                    let own =
                        run.iter().map(|instance| self.mesh(instance).moments.transformed(instance.matrix));
                    *share = Moments::total(own.chain([*share]));
                }
                continue;
            }
            let length = self.triangle_count(&batch.instances) / count;
            let mut faces = self.faces(&batch.instances).map(Moments::of_triangle);
            for share in &mut shares {
                *share = Moments::total(std::iter::once(*share).chain(faces.by_ref().take(length)));
            }
        }
        shares
    }

    /// `claimed` is the number of copies that the file's structure suggests.
    pub(super) fn contents(&self, part: &Part, claimed: usize) -> Contents {
        let divides = self
            .batches_of(part)
            .iter()
            .all(|batch| self.triangle_count(&batch.instances).is_multiple_of(claimed));
        if claimed > 1 && divides {
            let shares = self.moments_of_shares(part, claimed);
            let first = Shape::of(shares[0]);
            if shares.iter().all(|&share| first.is_like(Shape::of(share))) {
                return Contents { quantity: claimed as u32, moments: shares[0] };
            }
        }
        Contents { quantity: 1, moments: self.moments_of_shares(part, 1)[0] }
    }

    /// Whether a left and a right part are alike enough to share a colour and a label.
    pub(super) fn are_twins(&self, left: usize, right: usize) -> bool {
        let factor = if self.contacts[left].contains(&right) { TOUCHING_TWIN_FACTOR } else { TWIN_FACTOR };
        let [ours, theirs] = [left, right].map(|part| {
            let shape = Shape::of(self.parts[part].moments);
            [shape.size, shape.spreads.into_iter().fold(0.0, f64::max)]
        });
        ours.into_iter().zip(theirs).all(|(ours, theirs)| ours.max(theirs) <= factor * ours.min(theirs))
    }

    /// Sorts some parts into sets of copies. The bodies of one component are compared as a whole.
    pub(super) fn copies_among(&self, parts: Vec<usize>) -> Vec<Vec<usize>> {
        if parts.len() == 1 {
            return vec![parts];
        }
        let components = mixlabel_core::grouping::grouped(
            parts.into_iter().map(|part| (self.groups.first_body(part), part)),
        );
        let shapes: Vec<Shape> = components
            .iter()
            .map(|(_, bodies)| Shape::of(Moments::total(bodies.iter().map(|&body| self.parts[body].moments))))
            .collect();
        let sets = kinds(&shapes).into_iter().map(|kind| {
            let mut set: Vec<usize> =
                kind.into_iter().flat_map(|index| &components[index].1).copied().collect();
            set.sort_unstable();
            set
        });
        sets.collect()
    }
}

#[cfg(test)]
mod tests {
    use glam::{Quat, Vec3};

    use super::*;

    fn random_point(rng: &mut fastrand::Rng) -> Vec3 {
        Vec3::from_array(std::array::from_fn(|_| rng.f32() - 0.5))
    }

    fn shape_of(faces: impl Iterator<Item = [Vec3; 3]>) -> Shape {
        Shape::of(Moments::total(faces.map(Moments::of_triangle)))
    }

    #[test]
    fn a_rectangle_spreads_by_its_sides_over_the_root_of_twelve() {
        let [a, b, c, d] = [Vec3::ZERO, Vec3::X * 6.0, Vec3::new(6.0, 2.0, 0.0), Vec3::Y * 2.0];
        let mut spreads = shape_of([[a, b, c], [a, c, d]].into_iter()).spreads;
        spreads.sort_by(f64::total_cmp);
        for (spread, side) in spreads.into_iter().zip([0.0, 2.0, 6.0]) {
            assert!((spread - side / 12.0_f64.sqrt()).abs() < 1e-6, "{spreads:?}");
        }
    }

    #[test]
    fn copies_are_found_however_they_are_turned_mirrored_or_cut_into_triangles() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let faces: Vec<[Vec3; 3]> =
                (0..9).map(|_| std::array::from_fn(|_| random_point(&mut rng))).collect();
            let turn = Quat::from_scaled_axis(random_point(&mut rng) * 6.0);
            let shift = random_point(&mut rng) * 20.0;
            let halved =
                faces.iter().rev().flat_map(|&[a, b, c]| [[a, b, b.midpoint(c)], [c, a, b.midpoint(c)]]);
            let shapes = [
                shape_of(faces.iter().copied()),
                shape_of(faces.iter().map(|face| face.map(|point| point * Vec3::new(1.05, 1.0, 1.0)))),
                shape_of(halved.map(|face| face.map(|point| turn * -point + shift))),
            ];
            assert_eq!(kinds(&shapes), [vec![0, 2], vec![1]]);
        }
    }
}
