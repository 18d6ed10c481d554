//! Divides a model into regions, each of which can be shown at one scale.
//!
//! A group of the tree that fits one plate stays together. All else is clustered by size and place.

use glam::Vec3;

use super::DEFAULT_PER_PLATE;

use super::wanted::Wanted;
use crate::analysis::Side;
use crate::compose::clusters::{Cluster, Limits, merged};
use crate::scene::BoundingBox;

/// A region with more labels than this is divided further.
const CROWDED: usize = DEFAULT_PER_PLATE * 3 / 2;

/// A region has two halves if this share of its labels have twins.
const PAIRED_SHARE: f32 = 0.6;

#[derive(Clone)]
pub(super) struct Region {
    pub labels: Vec<usize>,
    pub bounds: BoundingBox,
    /// See [`Cluster::small_size`].
    pub small_size: f32,
    /// If it is one half of a region.
    pub half: Option<Side>,
}

impl Region {
    pub fn of(cluster: Cluster) -> Self {
        let small_size = cluster.small_size();
        let Cluster { mut members, bounds, .. } = cluster;
        members.sort_unstable();
        Self { labels: members, bounds, small_size, half: None }
    }

    pub fn is_crowded(&self) -> bool {
        self.labels.len() > CROWDED
    }

    /// Its left and its right half, if it is made of pairs. What lies in the middle is in both.
    pub fn halves(&self, wanted: &Wanted) -> Vec<Self> {
        let has_twin =
            |label: &&usize| wanted.labels[**label].twin.is_some_and(|twin| self.labels.contains(&twin));
        if (self.labels.iter().filter(has_twin).count() as f32) < PAIRED_SHARE * self.labels.len() as f32 {
            return Vec::new();
        }
        let halves = [Side::Left, Side::Right].map(|side| {
            let mut labels = self.labels.clone();
            labels.retain(|&label| wanted.labels[label].side.is_none_or(|own| own == side));
            Self { bounds: wanted.bounds(&labels), labels, half: Some(side), ..*self }
        });
        halves.into()
    }

    /// Two feet that are too much for one plate get one each.
    fn parted_if_twins(self, wanted: &Wanted) -> Vec<Self> {
        let halves = if self.labels.len() > DEFAULT_PER_PLATE { self.halves(wanted) } else { Vec::new() };
        match &halves[..] {
            [left, right] if !left.bounds.meets(right.bounds) => halves,
            _ => vec![self],
        }
    }
}

/// A cluster for each of the outermost groups that fit one plate, and for each label that is in none of those.
fn seeds(wanted: &Wanted, labels: &[usize], limits: Limits) -> Vec<Cluster> {
    let mut singles: Vec<Option<Cluster>> = vec![None; wanted.labels.len()];
    for &label in labels {
        singles[label] = Some(wanted.cluster(label));
    }
    let mut seeds = Vec::new();
    let things =
        wanted.groups.iter().enumerate().filter(|(_, group)| group.is_whole && !group.has_both_sides);
    for (index, group) in things {
        let members = group.labels.iter().filter_map(|&label| singles[label].clone());
        let Some(mut cluster) = members.reduce(Cluster::joined) else { continue };
        if cluster.is_within(limits) {
            cluster.members.iter().for_each(|&label| singles[label] = None);
            cluster.is_named = true;
            seeds.push(cluster);
            continue;
        }
        for label in cluster.members {
            if let Some(single) = &mut singles[label] {
                single.branch = Some(index);
            }
        }
    }
    seeds.extend(singles.into_iter().flatten());
    seeds
}

/// The regions of some labels, from the top down. So a region comes before those that lie inside it.
pub(super) fn regions(wanted: &Wanted, labels: &[usize], limits: Limits, up: Vec3) -> Vec<Region> {
    let mut clusters = merged(seeds(wanted, labels, limits), limits);

    clusters.sort_by(|a, b| b.bounds.high.dot(up).total_cmp(&a.bounds.high.dot(up)));
    clusters.into_iter().flat_map(|cluster| Region::of(cluster).parted_if_twins(wanted)).collect()
}
