//! Which features of a map compete for a label, and what each is worth.

use glam::Vec2;
use rayon::prelude::*;

use super::Frame;
use crate::geometry::{Clearance, Leader, Shape, ring_area};
use crate::layout::{Kind, Label, Layout, Reason};
use crate::scene::map::Map;

/// Of the points in a patch the size of a label, only this many get candidates, the most important
/// first. No more could be placed, and conflicts grow with the square of their number.
const MOST_IN_A_PATCH: u32 = 6;
/// A lake of fewer square label heights is a speck, whose name would only hide the map.
const LEAST_LAKE: f32 = 0.2;
/// How much more the polygons of the first layer are worth, since all else is found by them.
const BASE: f32 = 2.5;

fn largest(rings: &[Vec<Vec2>]) -> f32 {
    rings.iter().map(|ring| ring_area(ring)).fold(0.0, f32::max)
}

/// How many of the least features this one is worth.
fn worth(map: &Map, index: usize, shape: &Shape<Vec2>, priority: f32, em: f32) -> f32 {
    let feature = &map.features[index];
    let size = match shape {
        Shape::Points(_) => 1.0,
        Shape::Lines(lines) => {
            1.0 + (lines
                .iter()
                .flat_map(|line| line.windows(2))
                .map(|pair| pair[0].distance(pair[1]))
                .sum::<f32>()
                / (4.0 * em))
                .ln_1p()
                * 2.5
        }
        Shape::Area(rings) => {
            1.0 + (largest(rings) / (em * em)).ln_1p()
                * 7.0
                * if feature.layer == 0 && map.layers.len() > 1 { BASE } else { 1.0 }
        }
    };
    // The few at the top of a ranking matter far more than the many under them.
    let rank = 1.0 + 2.0 * feature.rank + 6.0 * feature.rank.powi(20) + 24.0 * feature.rank.powi(100);
    size * rank
        * (map.layers[feature.layer].options.priority + priority.clamp(-4.0, 4.0)).exp2().max(1.0 / 16.0)
}

/// A pin keeps its box, and gets a leader if that lies away from its feature.
fn pinned(pin: &Label, shape: &Shape<Vec2>, em: f32) -> Label {
    let rect = pin.bounds();
    let nearest = shape
        .points()
        .min_by(|a, b| a.distance(rect.centre()).total_cmp(&b.distance(rect.centre())))
        .unwrap_or(rect.centre());
    let mut inside = false;
    if let Shape::Area(rings) = shape {
        crate::geometry::fill(
            rings,
            |point| point - rect.centre() + 0.5,
            glam::IVec2::ONE,
            |span| inside |= !span.is_empty(),
        );
    }
    let leader = Leader::to_box(nearest, rect).filter(|leader| !inside && leader.length() > em / 2.0);
    let kind = if leader.is_some() {
        Kind::External
    } else if inside {
        Kind::Internal
    } else {
        Kind::Adjacent
    };
    Label {
        kind,
        leader: leader.map(|leader| leader.points().map(Into::into).collect()),
        pinned: true,
        ..pin.clone()
    }
}

/// A page filled to the brim with villages hides its cities, so of a layer of ranked points only the
/// first are labelled, until they take their share of the page.
fn thin_out(frame: &Frame, map: &Map, wanted: &mut Vec<(usize, f32)>, layout: &mut Layout) {
    let (options, specs) = (&frame.brief.config.map, &frame.brief.request.specs);
    let is_point = |index: usize| matches!(map.features[index].shape, Shape::Points(_));
    let ranked: Vec<bool> = map
        .layers
        .iter()
        .map(|layer| layer.features.clone().any(|index| map.features[index].rank > 0.0))
        .collect();
    if options.density >= 1.0 || !options.obstacles || !ranked.contains(&true) {
        return;
    }
    let mut room = vec![frame.picture.frame().size().element_product() * options.density; map.layers.len()];
    wanted.sort_by(|a, b| b.1.total_cmp(&a.1));
    wanted.retain(|&(index, _)| {
        let layer = map.features[index].layer;
        if !(ranked[layer] && is_point(index)) {
            return true;
        }
        room[layer] -= specs[index].shapes[0].element_product();
        if room[layer] < 0.0 {
            layout.leave_out(&specs[index], Reason::NoRoom);
        }
        room[layer] >= 0.0
    });
}

/// The features that get candidates, each with its worth, in strips from the top so that
/// neighbours lie close in memory. The others are listed in `layout`, or pinned there.
pub(super) fn contenders(
    frame: &Frame,
    map: &Map,
    shapes: &[Shape<Vec2>],
    layout: &mut Layout,
) -> Vec<(usize, f32)> {
    let (request, em) = (&frame.brief.request, frame.brief.config.font_size * 1.25);
    let mut wanted = Vec::new();
    for (index, (spec, shape)) in request.specs.iter().zip(shapes).enumerate() {
        match request.pins.iter().find(|pin| pin.id == spec.id) {
            _ if spec.shapes.is_empty() => layout.leave_out(spec, Reason::Excluded),
            _ if shape.is_empty() => layout.leave_out(spec, Reason::Hidden),
            None if map.layers[map.features[index].layer].is_water
                && matches!(shape, Shape::Area(rings) if largest(rings) < LEAST_LAKE * em * em) =>
            {
                layout.leave_out(spec, Reason::TooSmall);
            }
            Some(pin)
                if layout.labels.iter().any(|other| {
                    other.footprint().conflicts(&pinned(pin, shape, em).footprint(), Clearance::TIGHT)
                }) =>
            {
                layout.leave_out(spec, Reason::NoRoom);
            }
            Some(pin) => layout.labels.push(Label {
                name: spec.name.clone(),
                text: spec.text.clone(),
                ..pinned(pin, shape, em)
            }),
            None => wanted.push((index, worth(map, index, shape, spec.priority, em))),
        }
    }
    thin_out(frame, map, &mut wanted, layout);
    let place = |index: usize| shapes[index].points().next().unwrap_or_default();
    let patch = wanted.iter().map(|&(index, _)| request.specs[index].shapes[0]).sum::<Vec2>()
        / wanted.len().max(1) as f32;
    let mut sorted: Vec<_> =
        wanted.into_iter().map(|(index, worth)| ((place(index) / patch).as_ivec2(), index, worth)).collect();
    sorted.par_sort_unstable_by(|a, b| {
        (a.0.y, a.0.x).cmp(&(b.0.y, b.0.x)).then(b.2.total_cmp(&a.2)).then(a.1.cmp(&b.1))
    });
    let mut contenders = Vec::with_capacity(sorted.len());
    for crowd in sorted.chunk_by(|a, b| a.0 == b.0) {
        for (rank, &(_, index, worth)) in (0..).zip(crowd) {
            if rank < MOST_IN_A_PATCH * if matches!(shapes[index], Shape::Points(_)) { 1 } else { 3 } {
                contenders.push((index, worth));
            } else {
                layout.leave_out(&request.specs[index], Reason::NoRoom);
            }
        }
    }
    contenders
}
