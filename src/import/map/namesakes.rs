//! Finds the features of a layer that are pieces of one thing, and gives them one label.
//!
//! Such pieces have one name. Lines share an end, or run side by side as the carriageways of a road do. Polygons share a
//! stretch of their borders.

use std::collections::HashMap;

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::style::OutlineStyle;
use mixlabel_core::geometry::Shape;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::streets::{end, joined, start};
use crate::scene::PartEntry;
use crate::scene::map::{MapFeature, Piece};

/// In shares of the map's longer side: lines this near each other are side by side, and borders touch.
const BESIDE: f64 = 0.025;
const TOUCHING: f64 = 1e-4;
/// The share of a line's length that must lie beside another line.
const MOSTLY: f64 = 0.6;
/// These bound the work for a long edge, and for a crowd of namesakes.
const MAX_SAMPLES_AN_EDGE: f64 = 16.0;
const MAX_EDGES_NEARBY: usize = 256;

/// Disjoint sets of features. The lowest index stands for each.
struct Sets {
    parents: Vec<usize>,
}

impl Sets {
    fn first_of(&mut self, mut feature: usize) -> usize {
        while self.parents[feature] != feature {
            self.parents[feature] = self.parents[self.parents[feature]];
            feature = self.parents[feature];
        }
        feature
    }

    fn unite(&mut self, a: usize, b: usize) {
        let a = self.first_of(a);
        let b = self.first_of(b);
        self.parents[a.max(b)] = a.min(b);
    }
}

/// An edge, with the first feature of its set.
type Edge = GeomWithData<Line<[f64; 2]>, usize>;

/// The first piece of each thing takes its label, and the others get none.
/// Without a `map_side`, only lines that share an end are pieces of one thing.
pub(super) fn merge(features: &mut [MapFeature], entries: &mut [PartEntry], map_side: Option<f64>) {
    let mut sets = Sets { parents: (0..features.len()).collect() };
    unite_at_ends(&mut sets, features, entries);
    if let Some(side) = map_side {
        for namesakes in namesakes(features, entries) {
            unite_alongside(&mut sets, features, &namesakes, side);
        }
    }

    let mut pieces = vec![Vec::new(); features.len()];
    for (index, entry) in entries.iter_mut().enumerate() {
        let first = sets.first_of(index);
        entry.labelled &= first == index;
        pieces[first].push(index);
    }
    for (first, pieces) in pieces.iter().enumerate() {
        match &features[first].shape {
            Shape::Lines(_) if !pieces.is_empty() => join_lines(features, pieces),
            Shape::Area(_) if pieces.len() > 1 => {
                join_polygons(features, pieces, TOUCHING * map_side.unwrap_or(0.0));
            }
            _ => {}
        }
    }
}

fn unite_at_ends(sets: &mut Sets, features: &[MapFeature], entries: &[PartEntry]) {
    let mut first_at = HashMap::new();
    for (index, (feature, entry)) in features.iter().zip(entries).enumerate() {
        if let Shape::Lines(lines) = &feature.shape
            && !entry.name.is_empty()
        {
            for point in lines.iter().flat_map(|line| [start(line), end(line)]) {
                sets.unite(*first_at.entry((&entry.name, point)).or_insert(index), index);
            }
        }
    }
}

/// The lines that share a name, and the polygons that do. Neighbours with one value, such as `12`, each show it.
fn namesakes(features: &[MapFeature], entries: &[PartEntry]) -> Vec<Vec<usize>> {
    let mut by_name: HashMap<(&str, bool), Vec<usize>> = HashMap::new();
    for (index, (feature, entry)) in features.iter().zip(entries).enumerate() {
        if !feature.shape.is_points() && entry.name.contains(char::is_alphabetic) {
            by_name.entry((&entry.name, feature.shape.is_area())).or_default().push(index);
        }
    }
    by_name.into_values().filter(|indices| indices.len() > 1).collect()
}

fn edges_of(shape: &Shape<DVec2>, set: usize) -> impl Iterator<Item = Edge> {
    shape.parts().iter().flat_map(move |part| {
        let ends = part.iter().cycle().skip(1).take(part.len() - usize::from(!shape.is_area()));
        part.iter().zip(ends).map(move |(from, to)| Edge::new(Line::new(from.to_array(), to.to_array()), set))
    })
}

/// Samples lie inside the edges, so polygons that only meet at a corner stay apart.
fn unite_alongside(sets: &mut Sets, features: &[MapFeature], namesakes: &[usize], map_side: f64) {
    let are_polygons = features[namesakes[0]].shape.is_area();
    let reach = map_side * if are_polygons { TOUCHING } else { BESIDE };
    let edges: Vec<Edge> =
        namesakes.iter().flat_map(|&index| edges_of(&features[index].shape, sets.first_of(index))).collect();
    if edges.iter().all(|edge| edge.data == edges[0].data) {
        return;
    }
    let tree = RTree::bulk_load(edges);
    let mut lengths: HashMap<usize, f64> = HashMap::new();
    let mut lengths_beside: HashMap<[usize; 2], f64> = HashMap::new();
    for edge in &tree {
        let [from, to] = [edge.geom().from, edge.geom().to].map(DVec2::from);
        let length = from.distance(to);
        *lengths.entry(edge.data).or_default() += length;
        let sample_count =
            if are_polygons { 1.0 } else { (length / reach).ceil().clamp(1.0, MAX_SAMPLES_AN_EDGE) };
        for sample in 0..sample_count as u32 {
            let point = from.lerp(to, (f64::from(sample) + 0.5) / sample_count);
            let nearby = tree.locate_within_distance(point.to_array(), reach * reach).take(MAX_EDGES_NEARBY);
            let mut others: Vec<usize> =
                nearby.map(|other| other.data).filter(|&other| other != edge.data).collect();
            others.sort_unstable();
            others.dedup();
            for other in others {
                *lengths_beside.entry([edge.data, other]).or_default() += length / sample_count;
            }
        }
    }
    for ([own, other], length) in lengths_beside {
        if are_polygons || length >= MOSTLY * lengths[&own] {
            sets.unite(own, other);
        }
    }
}

fn join_lines(features: &mut [MapFeature], pieces: &[usize]) {
    let mut lines = Shape::Lines(Vec::new());
    for &piece in pieces[..1].iter().chain(pieces[1..].iter().rev()) {
        lines.absorb(std::mem::replace(&mut features[piece].shape, Shape::Lines(Vec::new())));
    }
    if let Shape::Lines(lines) = lines {
        features[pieces[0]].shape = Shape::Lines(joined(lines));
    }
}

/// Each polygon grows by `gap` first, which closes the slivers between them.
fn join_polygons(features: &mut [MapFeature], pieces: &[usize], gap: f64) {
    let mut islands = Vec::new();
    for &index in pieces {
        let shape = std::mem::replace(&mut features[index].shape, Shape::Area(Vec::new()));
        islands.extend(shape.map(|point| point.to_array()).parts().simplify_shape(FillRule::EvenOdd));
        features[index].piece = Some(Piece { shape, first: pieces[0] });
    }
    let rings = islands.outline(&OutlineStyle::new(gap)).into_iter().flatten();
    features[pieces[0]].shape =
        Shape::Area(rings.map(|ring| ring.into_iter().map(DVec2::from).collect()).collect());
}
