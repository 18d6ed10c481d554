//! The directions in which a polygon runs.

use glam::Vec2;

use super::{Rect, Segment, edges};

/// The indices of the convex hull, by the monotone chain.
pub fn convex_hull(ring: &[Vec2]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..ring.len()).collect();
    order.sort_by(|&a, &b| ring[a].x.total_cmp(&ring[b].x).then(ring[a].y.total_cmp(&ring[b].y)));
    let mut hull: Vec<usize> = Vec::new();
    // One half of the hull from left to right, then the other half back.
    for _ in 0..2 {
        let half_start = hull.len();
        for &next in &order {
            while let [.., a, b] = hull[half_start..]
                && (ring[b] - ring[a]).perp_dot(ring[next] - ring[a]) <= 0.0
            {
                hull.pop();
            }
            hull.push(next);
        }
        hull.pop();
        order.reverse();
    }
    hull
}

/// The direction of the long side of the smallest rectangle around a hull.
fn long_side(ring: &[Vec2], hull: &[usize]) -> Option<Vec2> {
    // That rectangle has a side along one of the hull's edges.
    let directions = edges(hull).filter_map(|(a, b)| (ring[b] - ring[a]).try_normalize());
    let rectangles = directions.map(|along| {
        let turned = hull.iter().map(|&index| Vec2::new(along.dot(ring[index]), along.perp_dot(ring[index])));
        (along, Rect::bounding(turned))
    });
    let (along, smallest) = rectangles.min_by(|(_, a), (_, b)| a.area().total_cmp(&b.area()))?;
    Some(if smallest.size().x >= smallest.size().y { along } else { along.perp() })
}

/// The indices after `from` and before `to`, going round a ring of `count` points.
fn between(from: usize, to: usize, count: usize) -> impl Iterator<Item = usize> {
    (1..(to + count - from) % count).map(move |step| (from + step) % count)
}

/// A point of a ring that lies off its hull, between the hull's corners `before` and `after`.
struct Dent {
    index: usize,
    before: usize,
    after: usize,
    depth: f32,
}

fn deepest_dent(ring: &[Vec2], mut hull: Vec<usize>) -> Option<Dent> {
    hull.sort_unstable();
    let dents = edges(&hull).flat_map(|(before, after)| {
        let lid = Segment::new(ring[before], ring[after]);
        between(before, after, ring.len()).map(move |index| Dent {
            index,
            before,
            after,
            depth: lid.distance(ring[index]),
        })
    });
    dents.max_by(|a, b| a.depth.total_cmp(&b.depth))
}

/// Cuts a ring at its deepest dents into nearly convex pieces, `cuts` levels deep, and gives the
/// direction of the whole and of each piece. Dents shallower than `tolerance` are not cut.
pub fn main_directions(ring: &[Vec2], tolerance: f32, cuts: u32) -> Vec<Vec2> {
    let hull = convex_hull(ring);
    let mut directions = Vec::from_iter(long_side(ring, &hull));
    if cuts == 0 {
        return directions;
    }
    let Some(dent) = deepest_dent(ring, hull).filter(|dent| dent.depth > tolerance) else {
        return directions;
    };
    // The cut runs from the dent to the nearest point outside its own pocket.
    let from_dent = |index: usize| ring[index].distance(ring[dent.index]);
    let outside = between(dent.after, dent.before, ring.len());
    if let Some(across) = outside.min_by(|&a, &b| from_dent(a).total_cmp(&from_dent(b))) {
        let from = dent.index.min(across);
        let to = dent.index.max(across);
        directions.extend(main_directions(&ring[from..=to], tolerance, cuts - 1));
        directions.extend(main_directions(&[&ring[to..], &ring[..=from]].concat(), tolerance, cuts - 1));
    }
    directions
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;

    #[test]
    fn a_bent_strip_runs_in_the_direction_of_each_arm() {
        let turn = Vec2::from_angle(0.3);
        let corners = [[0.0, 0.0], [100.0, 0.0], [100.0, 10.0], [10.0, 10.0], [10.0, 80.0], [0.0, 80.0]];
        let directions = main_directions(&corners.map(|[x, y]| turn.rotate(vec2(x, y))), 3.0, 3);
        for arm in [turn, turn.perp()] {
            assert!(directions.iter().any(|direction| direction.dot(arm).abs() > 0.999), "{directions:?}");
        }
    }
}
