//! Labels the frames of a map.

use glam::Vec2;
use rayon::prelude::*;

use super::contenders::contenders;
use super::{Frame, Marks};
use crate::candidates::map::{Ground, Surveyor};
use crate::geometry::{Clearance, Footprint, Rect, Shape};
use crate::layout::{History, Label, LabelSpec, Layout, Reason};
use crate::scene::Projector;
use crate::scene::map::Map;
use crate::select::{Candidate, Feature, Problem, solve};
use crate::settings::Leaders;
use crate::timing::Stopwatch;

/// The cost of leaving out the least of features: more than any place for a label costs.
const OMISSION: f32 = 6.0;
/// What a label of the last frame must gain to move, and what it is worth more than a new one.
const MOVE: f32 = 0.5;
const HELD: f32 = 1.3;
/// The features that get their candidates at one time.
const BATCH: usize = 2048;

fn grounds(map: &Map, shapes: &[Shape<Vec2>], frame: Rect, obstacles: bool) -> Vec<Ground> {
    let of = |layer: &crate::scene::map::Layer| {
        layer.features.clone().map(|index| (index as u32 + 1, &shapes[index])).collect::<Vec<_>>()
    };
    let in_the_way: Vec<_> =
        map.layers.iter().filter(|layer| obstacles && layer.is_obstacle).flat_map(of).collect();
    map.layers.par_iter().map(|layer| Ground::new(frame, &in_the_way, &of(layer))).collect()
}

/// Puts the choice for each contender, with its index, into the layout.
fn record(
    layout: &mut Layout,
    specs: &[LabelSpec],
    shapes: &[Shape<Vec2>],
    problem: &Problem,
    choices: impl Iterator<Item = (usize, Option<usize>)>,
) {
    let mut chosen = vec![None; specs.len()];
    for (index, choice) in choices {
        chosen[index] = Some(choice);
    }
    layout.labels.reserve(problem.features.len());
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

    record(&mut layout, specs, shapes, &problem, contenders.iter().map(|contender| contender.0).zip(choices));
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
