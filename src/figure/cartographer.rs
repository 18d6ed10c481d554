//! Labels the frames of a map.

use glam::Vec2;
use rayon::prelude::*;

use super::{Frame, Marks};
use crate::candidates::map::{Ground, Surveyor};
use crate::geometry::{Clearance, Footprint, Leader, Rect, Shape, ring_area};
use crate::layout::{History, Kind, Label, Layout, Reason};
use crate::scene::Projector;
use crate::scene::map::Map;
use crate::select::{Candidate, Feature, Problem, solve};
use crate::settings::Leaders;
use crate::timing::Stopwatch;

/// The cost of leaving out the least of features: more than any place for a label costs.
const OMISSION: f32 = 6.0;
/// Of the points in a patch the size of a label, only this many get candidates, the most important
/// first. No more could be placed, and conflicts grow with the square of their number.
const MOST_IN_A_PATCH: u32 = 6;
/// What a label of the last frame must gain to move, and what it is worth more than a new one.
const MOVE: f32 = 0.5;
const HELD: f32 = 1.3;
/// A lake of fewer square label heights is a speck, whose name would only hide the map.
const LEAST_LAKE: f32 = 0.2;
/// How much more the polygons of the first layer are worth, since all else is found by them.
const BASE: f32 = 2.5;
const BATCH: usize = 2048;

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
fn contenders(frame: &Frame, map: &Map, shapes: &[Shape<Vec2>], layout: &mut Layout) -> Vec<(usize, f32)> {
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

fn grounds(map: &Map, shapes: &[Shape<Vec2>], frame: Rect, obstacles: bool) -> Vec<Ground> {
    let of = |layer: &crate::scene::map::Layer| {
        layer.features.clone().map(|index| (index as u32 + 1, &shapes[index])).collect::<Vec<_>>()
    };
    let in_the_way: Vec<_> =
        map.layers.iter().filter(|layer| obstacles && layer.is_obstacle).flat_map(of).collect();
    map.layers.par_iter().map(|layer| Ground::new(frame, &in_the_way, &of(layer))).collect()
}

pub(super) fn label(
    frame: &Frame,
    map: &Map,
    shapes: &[Shape<Vec2>],
    history: &History,
    clock: &mut Stopwatch,
) -> Layout {
    let (brief, page) = (&frame.brief, frame.picture.frame());
    let (options, settings, specs) = (&brief.config.map, &brief.config.labels, &brief.request.specs);
    let mut layout = Layout { size: frame.picture.size.into(), backend: "cpu".into(), ..Layout::default() };
    let contenders = contenders(frame, map, shapes, &mut layout);
    let grounds = grounds(map, shapes, page, options.obstacles);
    let (is_plan, symbol, em) =
        (matches!(map.projector, Projector::Planar(_)), Marks::new(brief).dot, brief.config.font_size * 1.25);
    let propose = |&(index, _): &(usize, f32)| {
        let (feature, spec) = (&map.features[index], &specs[index]);
        let (layer, ground, leaders) =
            (&map.layers[feature.layer], &grounds[feature.layer], settings.leaders != Leaders::Never);
        let (curves, wording) = (
            &brief.config.curves,
            (feature.size.is_none() && !matches!(shapes[index], Shape::Points(_)))
                .then(|| brief.wording(spec.id))
                .flatten(),
        );
        let wanted = feature
            .wanted
            .zip(frame.map.as_ref())
            .map(|((place, anchor), (sheet, _))| (sheet.pixel(place), anchor));
        let surveyor = Surveyor {
            options,
            layer,
            ground,
            frame: page,
            is_plan,
            symbol,
            leaders,
            curves,
            wording,
            wanted,
        };
        let mut candidates =
            surveyor.candidates(spec.id, &shapes[index], &spec.shapes, feature.size.is_some());
        let held = history.previous(spec.id, &*frame.surface).is_some_and(|previous| {
            let distance = |candidate: &Candidate| {
                candidate.footprint.rect.centre().distance(previous.rect.centre() + previous.drift)
            };
            let least = candidates.iter().map(distance).fold(f32::MAX, f32::min);
            candidates
                .iter_mut()
                .filter(|candidate| distance(candidate) > least)
                .for_each(|candidate| candidate.cost += MOVE);
            least < 2.0 * em
        });
        (candidates, held)
    };
    // Boxes that the file fixes are the user's own measure, margins included.
    let exact = contenders.iter().all(|&(index, _)| map.features[index].size.is_some());
    // Where there are more ranked places than could ever be named, air matters more than a few of them.
    let is_airy = options.obstacles
        && options.density < 1.0
        && contenders.iter().any(|&(index, _)| map.features[index].rank > 0.0)
        && layout.left_out(Reason::NoRoom) > contenders.len();
    let clearance = Clearance {
        between_labels: if is_airy { Vec2::new(0.45, 0.2) } else { Vec2::new(0.15, 0.0) } * em,
        leader_to_label: 0.05 * em,
        between_leaders: 0.12 * em,
    };
    let mut problem = Problem::new(page, clearance.scaled(if exact { 0.0 } else { 1.0 }));
    problem.obstacles = brief
        .request
        .obstacles
        .iter()
        .cloned()
        .chain(layout.labels.iter().map(Label::footprint))
        .collect::<Vec<Footprint>>();
    problem.candidates.reserve(contenders.len() * options.positions as usize);
    let mut start = Vec::new();
    let least = contenders.iter().map(|contender| contender.1).fold(1.0, f32::min);
    // A batch at a time, so that the same memory serves for each.
    let proposals =
        contenders.chunks(BATCH).flat_map(|batch| batch.par_iter().map(propose).collect::<Vec<_>>());
    for (feature, ((mut candidates, held), (_, worth))) in proposals.zip(&contenders).enumerate() {
        let worth = (worth / least).min(4000.0) * if held { HELD } else { 1.0 };
        // An important label does not give up a good place for the sake of a few minor ones.
        candidates.iter_mut().for_each(|candidate| candidate.cost *= worth);
        problem.add(
            Feature { tier: (40.0 - 3.0 * worth.log2()) as u32, ..Feature::plain(OMISSION * worth, 0) },
            candidates,
        );
        start.extend(held.then_some(feature));
    }
    clock.lap("candidates");
    let choices = solve(&problem, &start, options.solver, settings.effort, settings.seed);
    clock.lap("solve");

    let mut chosen = vec![None; specs.len()];
    for (&(index, _), choice) in contenders.iter().zip(choices) {
        chosen[index] = Some(choice);
    }
    layout.labels.reserve(contenders.len());
    for (index, spec) in specs.iter().enumerate() {
        let candidate = match chosen[index] {
            Some(Some(choice)) => &problem.candidates[choice],
            Some(None) => {
                layout.leave_out(spec, Reason::NoRoom);
                continue;
            }
            None => continue,
        };
        let near = |a: &Vec2, b: &Vec2| {
            a.distance(candidate.footprint.rect.centre())
                .total_cmp(&b.distance(candidate.footprint.rect.centre()))
        };
        let symbol =
            matches!(shapes[index], Shape::Points(_)).then(|| shapes[index].points().min_by(near)).flatten();
        layout.labels.push(Label { point: symbol.map(Into::into), ..Label::new(spec, candidate) });
    }
    layout.sort();
    clock.lap("layout");
    layout
}

/// Remembers a layout for the next frame.
pub(super) fn remember(history: &mut History, layout: &Layout, frame: &Frame) {
    let hold = |label: &Label| {
        label
            .point
            .or(label.leader.iter().flatten().next().copied())
            .map_or(label.bounds().centre(), Vec2::from)
    };
    *history =
        History::default().next(layout.labels.iter().map(|label| (label, hold(label))), &[], &*frame.surface);
}
