//! Exploded views as in a manual: each part is drawn out along an axis until it is clear of the others.

use std::ops::Range;

use glam::Vec3;

use crate::error::{Error, Result};
use crate::scene::{BoundingBox, Model, Moments, Part};

/// Each part is compared with every other.
const MAX_PARTS: usize = 5000;
/// The space between parts at an explosion of 1, in radii of the model.
const GAP: f32 = 0.16;
/// A part's own axis counts as x, y or z above this cosine.
const ALIGNED: f32 = 0.985;
/// A part is a plate if it is thinner than this share of its next side.
const PLATE: f32 = 0.4;
/// Boxes that overlap by less than this only touch.
const TOUCHING: f32 = 1e-4;

/// The way that a part came.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Guide {
    pub from: Vec3,
    pub to: Vec3,
}

pub(super) struct Explosion {
    /// By part.
    pub offsets: Vec<Vec3>,
    pub guides: Vec<Guide>,
}

/// The distances along `direction` between which a box would overlap another.
fn blocked(moving: BoundingBox, other: BoundingBox, direction: Vec3) -> Option<Range<f32>> {
    let mut range = f32::MIN..f32::MAX;
    for axis in 0..3 {
        let low = other.low[axis] - moving.high[axis] + TOUCHING;
        let high = other.high[axis] - moving.low[axis] - TOUCHING;
        if direction[axis] != 0.0 {
            let [a, b] = [low, high].map(|shift| shift / direction[axis]);
            range = range.start.max(a.min(b))..range.end.min(a.max(b));
        } else if low >= 0.0 || high <= 0.0 {
            return None;
        }
    }
    (range.start <= range.end).then_some(range)
}

/// Shafts, gears and screws come out along their own axis, and plates across their thickness. Any other part
/// takes the shortest way out of the frame that holds it.
fn axis_of(part: &Part, frame: BoundingBox) -> Vec3 {
    if let Some(own) = part.moments.round_axis() {
        let nearest = own.abs().max_position();
        return if own[nearest].abs() > ALIGNED { Vec3::AXES[nearest] } else { own * own[nearest].signum() };
    }
    let size = part.bounds.size();
    let middle = size.element_sum() - size.min_element() - size.max_element();
    let escape = (frame.size() + size) / 2.0 - (part.bounds.centre() - frame.centre()).abs();
    Vec3::AXES[if size.min_element() < PLATE * middle { size.min_position() } else { escape.min_position() }]
}

#[derive(Clone, Copy)]
struct Move {
    part: usize,
    direction: Vec3,
    /// How far out that way it reaches, before it moves.
    reach: f32,
}

/// The axis of the largest part goes first, so that small parts can ride on large ones. On an axis, inner parts lead.
/// `parts` are in order of size.
fn moves(model: &Model, parts: &[usize], frame: BoundingBox) -> Vec<Move> {
    let middle = Moments::total(model.parts.iter().map(|part| part.moments)).centroid();
    let by_axis = parts.iter().map(|&index| {
        let part = &model.parts[index];
        let axis = axis_of(part, frame);
        let offset = part.bounds.centre() - middle;
        let direction = if offset.dot(axis) < -TOUCHING { -axis } else { axis };
        let reach = offset.dot(direction) + part.bounds.size().dot(axis.abs()) / 2.0;
        (axis.abs().max_position(), Move { part: index, direction, reach })
    });
    let mut moves = Vec::new();
    for (_, mut on_axis) in mixlabel_core::grouping::grouped(by_axis) {
        on_axis.sort_by(|a, b| a.reach.total_cmp(&b.reach));
        moves.extend(on_axis);
    }
    moves
}

/// A part that has found its place.
struct Placed {
    part: usize,
    direction: Vec3,
    bounds: BoundingBox,
}

/// How far a box must go to be clear of all those, and past the ones that went the same way before it.
fn travel(start: BoundingBox, direction: Vec3, placed: &[Placed], gap: f32) -> f32 {
    let in_line = placed.iter().filter_map(|other| Some((blocked(start, other.bounds, direction)?, other)));
    let mut in_line: Vec<(Range<f32>, &Placed)> = in_line.collect();
    in_line.sort_by(|(a, _), (b, _)| a.start.total_cmp(&b.start));
    let mut distance = gap;
    for (range, other) in in_line {
        if other.direction.dot(direction) > ALIGNED || distance + gap > range.start {
            distance = distance.max(range.end + gap);
        }
    }
    distance
}

/// `shown` are the parts that are drawn. The largest stays, and so does a floor.
pub(super) fn along_axes(model: &Model, shown: Vec<usize>, amount: f32) -> Result<Explosion> {
    if shown.len() > MAX_PARTS {
        return Err(Error::Invalid(format!(
            "{} parts are too many to explode along axes; the limit is {MAX_PARTS}. Try the setting `import.depth`",
            shown.len()
        )));
    }
    let bounds_of = |part: usize| model.parts[part].bounds;
    let mut explosion = Explosion { offsets: vec![Vec3::ZERO; model.parts.len()], guides: Vec::new() };
    let mut parts = model.without_backdrops(shown);
    parts.sort_by(|&a, &b| bounds_of(b).diagonal().total_cmp(&bounds_of(a).diagonal()));
    let Some((&frame, rest)) = parts.split_first() else { return Ok(explosion) };

    let mut placed = vec![Placed { part: frame, direction: Vec3::ZERO, bounds: bounds_of(frame) }];
    for Move { part, direction, .. } in moves(model, rest, bounds_of(frame)) {
        let hosts = placed.iter().map(|other| other.part).filter(|&other| {
            model.contacts[part].binary_search(&other).is_ok()
                && bounds_of(other).diagonal() > bounds_of(part).diagonal()
        });
        let host = hosts.min_by(|&a, &b| bounds_of(a).diagonal().total_cmp(&bounds_of(b).diagonal()));
        let ride = host.map_or(Vec3::ZERO, |host| explosion.offsets[host].reject_from_normalized(direction));
        let start = bounds_of(part).moved(ride);
        let step = direction * travel(start, direction, &placed, GAP * amount);
        explosion.offsets[part] = ride + step;
        explosion.guides.push(Guide { from: start.centre(), to: start.centre() + step });
        placed.push(Placed { part, direction, bounds: start.moved(step) });
    }
    Ok(explosion)
}

#[cfg(test)]
mod tests {
    use glam::{DQuat, DVec3};

    use super::super::builder::ModelBuilder;
    use super::*;
    use crate::import::model::demo;
    use crate::scene::Mesh;

    #[test]
    fn every_part_comes_clear() {
        for name in demo::NAMES {
            let mut builder = ModelBuilder::default();
            demo::build(name, &mut builder).unwrap();
            let model = builder.build().unwrap();
            let Explosion { offsets, guides } =
                along_axes(&model, (0..model.parts.len()).collect(), 0.3).unwrap();
            let boxes: Vec<BoundingBox> =
                model.parts.iter().zip(offsets).map(|(part, by)| part.bounds.moved(by)).collect();
            for (index, a) in boxes.iter().enumerate() {
                assert!(
                    boxes[..index].iter().all(|b| a.overlap(*b).size().min_element() <= 2.0 * TOUCHING),
                    "{name}"
                );
            }
            assert_eq!(guides.len(), model.parts.len() - 1);
        }
    }

    #[test]
    fn a_slanting_pin_comes_out_along_itself() {
        let turn = DQuat::from_rotation_z(0.6);
        let block = |size: DVec3, place: &dyn Fn(DVec3) -> DVec3| {
            let corners = (0..8).map(|bits| {
                place(DVec3::from_array([0, 1, 2].map(|axis| f64::from(bits >> axis & 1))) * size)
            });
            let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
            let triangles = faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
            vec![Mesh { positions: corners.collect(), triangles, ..Mesh::default() }]
        };
        let mut builder = ModelBuilder::default();
        builder.add("case", block(DVec3::splat(4.0), &|point| point - 2.0)).unwrap();
        builder.add("pin", block(DVec3::new(2.0, 0.3, 0.3), &|point| turn * point)).unwrap();
        let offsets = along_axes(&builder.build().unwrap(), vec![0, 1], 1.0).unwrap().offsets;
        assert_eq!(offsets[0], Vec3::ZERO);
        assert!(offsets[1].normalize().distance((turn * DVec3::X).as_vec3()) < 1e-3);
    }
}
