//! Gathers parts of like size that lie together, as long as the small ones among them would show on one page.
//!
//! Each cluster looks for the partner with which it would be the most compact. Pairs that suit each other merge, and
//! this repeats until no two may.

use rayon::prelude::*;

use crate::scene::BoundingBox;

/// The size of a cluster's small parts is the mean of their sizes with this power.
const SMALL_POWER: f64 = -3.0;
/// A cluster with fewer members than this would make a thin figure, so it joins any other that can take it.
const THIN: usize = 10;
/// Larger clusters merge only if their parts differ in size by less than this factor, and their boxes come within this
/// share of their size.
const ALIKE: f64 = 2.5;
const TOUCHING: f32 = 0.01;
/// Merging costs this many times as much between different branches of the group tree, and between different kinds.
const ACROSS_BRANCHES: f32 = 2.0;
const OTHER_KIND: f32 = 2.0;
/// The cost of merging grows with this power of the ratio of the parts' sizes.
const UNLIKE_POWER: f32 = 0.2;
/// Files tend to list what belongs together in one run. Merging parts from its two ends costs this share more.
const APART_IN_FILE: f32 = 1.5;
/// A cluster waits for a later round rather than take a partner that costs this many times its best.
const SECOND_BEST: f32 = 1.3;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// How many times as wide as its small parts a cluster may be.
    pub spread: f32,
    /// The most members of a cluster that has a name, and of any.
    pub named_members: usize,
    pub members: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Cluster {
    pub members: Vec<usize>,
    pub bounds: BoundingBox,
    /// The innermost group of the tree around it, and whether it has been made from a group itself.
    pub branch: Option<usize>,
    pub is_named: bool,
    /// What most of its members are, such as veins or teeth.
    pub kind: usize,

    /// The sum of its members' places in their file, each from 0 to 1.
    pub places: f32,
    /// Sums over the sizes of its members.
    powers: f64,
    logarithms: f64,
    /// The geometric mean of those sizes.
    usual_size: f64,
}

impl Cluster {
    /// `area` is that of the member's surface.
    pub fn single(member: usize, bounds: BoundingBox, area: f64) -> Self {
        // On average, a convex body shows a quarter of its surface.
        let size = (area / 4.0).sqrt().max(f32::EPSILON.into());
        Self {
            members: vec![member],
            bounds,
            branch: None,
            is_named: false,
            kind: 0,

            places: 0.0,
            powers: size.powf(SMALL_POWER),
            logarithms: size.ln(),
            usual_size: size,
        }
    }

    pub fn joined(mut self, other: Self) -> Self {
        if other.members.len() > self.members.len() {
            self.branch = other.branch;
            self.kind = other.kind;
        }
        self.members.extend(other.members);
        self.bounds = BoundingBox::around([self.bounds, other.bounds]);
        self.is_named |= other.is_named;
        self.places += other.places;

        self.powers += other.powers;
        self.logarithms += other.logarithms;
        self.usual_size = (self.logarithms / self.members.len() as f64).exp();
        self
    }

    /// The side of a square with the area that one of its small parts shows.
    pub fn small_size(&self) -> f32 {
        small_size(self.powers, self.members.len())
    }

    pub fn is_within(&self, limits: Limits) -> bool {
        self.members.len() <= limits.named_members
            && self.bounds.size().max_element() <= limits.spread * self.small_size()
    }

    fn unlikeness(&self, other: &Self) -> f64 {
        self.usual_size.max(other.usual_size) / self.usual_size.min(other.usual_size)
    }

    fn merging_cost(&self, other: &Self) -> f32 {
        let mut cost = BoundingBox::around([self.bounds, other.bounds]).diagonal();
        cost *= (self.unlikeness(other) as f32).powf(UNLIKE_POWER);
        if self.branch != other.branch {
            cost *= ACROSS_BRANCHES;
        }
        if self.kind != other.kind {
            cost *= OTHER_KIND;
        }

        let [ours, theirs] = [self, other].map(|cluster| cluster.places / cluster.members.len() as f32);
        cost * (1.0 + APART_IN_FILE * (ours - theirs).abs())
    }

    fn may_merge(&self, other: &Self, limits: Limits) -> bool {
        let count = self.members.len() + other.members.len();
        let span = BoundingBox::around([self.bounds, other.bounds]).size().max_element();
        if count > limits.members || span > limits.spread * small_size(self.powers + other.powers, count) {
            return false;
        }
        if self.members.len().min(other.members.len()) < THIN {
            return true;
        }
        let are_alike = !self.is_named && !other.is_named && self.unlikeness(other) <= ALIKE;
        self.branch == other.branch
            && (count <= limits.named_members || are_alike)
            && self.bounds.grown(TOUCHING * span).meets(other.bounds)
    }
}

fn small_size(powers: f64, count: usize) -> f32 {
    (powers / count as f64).powf(SMALL_POWER.recip()) as f32
}

#[derive(Clone, Copy)]
struct Proposal {
    from: usize,
    to: usize,
    cost: f32,
}

fn best_partner(clusters: &[Cluster], from: usize, limits: Limits) -> Option<Proposal> {
    let mut best: Option<Proposal> = None;
    for (to, other) in clusters.iter().enumerate().filter(|&(to, _)| to != from) {
        let cost = clusters[from].merging_cost(other);
        if best.is_none_or(|best| cost < best.cost) && clusters[from].may_merge(other, limits) {
            best = Some(Proposal { from, to, cost });
        }
    }
    best
}

pub(super) fn merged(mut clusters: Vec<Cluster>, limits: Limits) -> Vec<Cluster> {
    loop {
        let best: Vec<Option<Proposal>> =
            (0..clusters.len()).into_par_iter().map(|from| best_partner(&clusters, from, limits)).collect();
        let mut proposals: Vec<Proposal> = best.iter().flatten().copied().collect();
        if proposals.is_empty() {
            return clusters;
        }
        proposals.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut waiting: Vec<Option<Cluster>> = clusters.drain(..).map(Some).collect();
        for Proposal { from, to, cost } in proposals {
            let is_accepted = best[to].is_none_or(|own| cost <= SECOND_BEST * own.cost);
            if is_accepted && waiting[from].is_some() && waiting[to].is_some() {
                clusters.extend(waiting[from].take().zip(waiting[to].take()).map(|(a, b)| a.joined(b)));
            }
        }
        clusters.extend(waiting.into_iter().flatten());
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    const LIMITS: Limits = Limits { spread: 20.0, named_members: 40, members: usize::MAX };

    /// Cubes of this side in a row from `start` on.
    fn row(first: usize, count: usize, start: Vec3, side: f32) -> impl Iterator<Item = Cluster> {
        (0..count).map(move |index| {
            let low = start + Vec3::X * side * index as f32;
            Cluster::single(
                first + index,
                BoundingBox { low, high: low + side },
                6.0 * f64::from(side * side),
            )
        })
    }

    fn sorted(clusters: Vec<Cluster>) -> Vec<Vec<usize>> {
        let mut lists: Vec<Vec<usize>> = clusters.into_iter().map(|cluster| cluster.members).collect();
        lists.iter_mut().for_each(|list| list.sort_unstable());
        lists.sort();
        lists
    }

    #[test]
    fn small_parts_gather_apart_from_large_ones_and_from_those_far_away() {
        let large = row(0, 3, Vec3::ZERO, 50.0);
        let here = row(3, 12, Vec3::Y * 50.0, 1.0);
        let there = row(15, 12, Vec3::new(130.0, 50.0, 0.0), 1.0);
        let clusters = merged(large.chain(here).chain(there).collect(), LIMITS);
        assert_eq!(sorted(clusters), [0..3, 3..15, 15..27].map(Vec::from_iter));
    }

    #[test]
    fn every_member_is_in_one_cluster_that_keeps_the_limits() {
        let limits = Limits { members: 15, ..LIMITS };
        let rows = (0..20_u8).flat_map(|index| {
            let side = 1.0 + f32::from(index % 7);
            row(usize::from(index) * 30, 30, Vec3::Y * 9.0 * f32::from(index), side)
        });
        let clusters = merged(rows.collect(), limits);
        assert!(clusters.iter().all(|cluster| cluster.members.len() <= 15 && cluster.is_within(limits)));
        let mut members = sorted(clusters).concat();
        members.sort_unstable();
        assert_eq!(members, (0..600).collect::<Vec<_>>());
    }
}
