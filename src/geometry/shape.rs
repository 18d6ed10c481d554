//! The geometry of map features: clipping, filling, and the directions that a polygon runs in.

use std::ops::Range;

use glam::{DVec2, IVec2, Vec2};

/// Points, lines, or the rings of polygons. Rings are open, and filled by the even-odd rule.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape<P> {
    Points(Vec<P>),
    Lines(Vec<Vec<P>>),
    Area(Vec<Vec<P>>),
}

impl<P: Copy> Shape<P> {
    pub fn parts(&self) -> &[Vec<P>] {
        match self {
            Self::Points(points) => std::slice::from_ref(points),
            Self::Lines(parts) | Self::Area(parts) => parts,
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Vec<P>] {
        match self {
            Self::Points(points) => std::slice::from_mut(points),
            Self::Lines(parts) | Self::Area(parts) => parts,
        }
    }

    pub fn points(&self) -> impl Iterator<Item = P> {
        self.parts().iter().flatten().copied()
    }

    pub fn map<Q>(&self, change: impl Fn(P) -> Q) -> Shape<Q> {
        let part = |part: &Vec<P>| part.iter().map(|&point| change(point)).collect();
        match self {
            Self::Points(points) => Shape::Points(part(points)),
            Self::Lines(lines) => Shape::Lines(lines.iter().map(part).collect()),
            Self::Area(rings) => Shape::Area(rings.iter().map(part).collect()),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.points().next().is_none()
    }

    /// Takes in the parts of another shape of the same kind.
    pub fn absorb(&mut self, other: Self) {
        match (self, other) {
            (Self::Points(ours), Self::Points(theirs)) => ours.extend(theirs),
            (Self::Lines(ours), Self::Lines(theirs)) | (Self::Area(ours), Self::Area(theirs)) => {
                ours.extend(theirs);
            }
            _ => {}
        }
    }
}

impl Shape<DVec2> {
    /// What lies within a box.
    pub fn clipped(mut self, low: DVec2, high: DVec2) -> Self {
        for (axis, edge, sign) in [(0, low.x, 1.0), (0, high.x, -1.0), (1, low.y, 1.0), (1, high.y, -1.0)] {
            let depth = |point: DVec2| (point[axis] - edge) * sign;
            if self.points().all(|point| depth(point) >= 0.0) {
                continue;
            }
            // An edge gives its start, if that is inside, and the place where it crosses.
            let walk = |a: DVec2, b: DVec2| {
                let crossing = ((depth(a) >= 0.0) != (depth(b) >= 0.0)).then(|| {
                    let mut on_edge = a.lerp(b, depth(a) / (depth(a) - depth(b)));
                    on_edge[axis] = edge;
                    on_edge
                });
                [(depth(a) >= 0.0).then_some(a), crossing]
            };
            match &mut self {
                Self::Points(points) => points.retain(|&point| depth(point) >= 0.0),
                Self::Area(rings) => {
                    rings.iter_mut().for_each(|ring| {
                        *ring = edges(ring).flat_map(|(a, b)| walk(a, b)).flatten().collect();
                    });
                    rings.retain(|ring| ring.len() >= 3);
                }
                Self::Lines(lines) => {
                    let cut = |line: &Vec<DVec2>| {
                        let steps: Vec<_> = line
                            .iter()
                            .zip(line.iter().skip(1).chain(line.last()))
                            .flat_map(|(&a, &b)| {
                                let [start, crossing] = walk(a, b);
                                [Some(start), crossing.map(Some)]
                            })
                            .flatten()
                            .collect();
                        steps
                            .split(Option::is_none)
                            .filter(|run| run.len() >= 2)
                            .map(|run| run.iter().flatten().copied().collect())
                            .collect::<Vec<_>>()
                    };
                    *lines = lines.iter().flat_map(cut).collect();
                }
            }
        }
        self
    }
}

/// The least and the greatest corner of the box around some points.
pub(crate) fn corners_of(points: impl Iterator<Item = DVec2>) -> (DVec2, DVec2) {
    points.fold((DVec2::MAX, DVec2::MIN), |(low, high), point| (low.min(point), high.max(point)))
}

/// A path as straight lines. A closed one ends on its first point.
pub(crate) fn flattened(path: &tiny_skia::Path) -> Vec<Vec<Vec2>> {
    use tiny_skia::PathSegment::{Close, CubicTo, LineTo, MoveTo, QuadTo};
    let (mut lines, mut line) = (Vec::new(), Vec::<Vec2>::new());
    let at = |point: tiny_skia::Point| Vec2::new(point.x, point.y);
    for segment in path.segments() {
        let (from, shares) =
            (line.last().copied().unwrap_or_default(), (1..=12_u8).map(|step| f32::from(step) / 12.0));
        let quad = |[a, b, c]: [Vec2; 3], t: f32| a.lerp(b, t).lerp(b.lerp(c, t), t);
        match segment {
            MoveTo(to) => lines.push(std::mem::replace(&mut line, vec![at(to)])),
            LineTo(to) => line.push(at(to)),
            QuadTo(b, c) => line.extend(shares.map(|t| quad([from, at(b), at(c)], t))),
            CubicTo(b, c, d) => {
                line.extend(
                    shares.map(|t| quad([from, at(b), at(c)], t).lerp(quad([b, c, d].map(at), t), t)),
                );
            }
            Close => line.extend(line.first().copied()),
        }
    }
    lines.into_iter().chain([line]).filter(|line| !line.is_empty()).collect()
}

/// Each edge of an open ring.
pub(crate) fn edges<P: Copy>(ring: &[P]) -> impl Iterator<Item = (P, P)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

pub(crate) fn ring_area(ring: &[Vec2]) -> f32 {
    edges(ring).map(|(a, b)| (a - ring[0]).perp_dot(b - ring[0])).sum::<f32>().abs() / 2.0
}

/// Calls `span` with each run of cells, in a grid of `size`, whose centres lie inside the rings.
pub(crate) fn fill(
    rings: &[Vec<Vec2>],
    to_grid: impl Fn(Vec2) -> Vec2,
    size: IVec2,
    mut span: impl FnMut(Range<usize>),
) {
    let first = |edge: f32, count: i32| ((edge - 0.5).ceil() as i32).clamp(0, count);
    let mut crossings = Vec::new();
    for (a, b) in rings.iter().flat_map(|ring| edges(ring)).map(|(a, b)| (to_grid(a), to_grid(b))) {
        for y in first(a.y.min(b.y), size.y)..first(a.y.max(b.y), size.y) {
            crossings.push((y, first(a.x + (y as f32 + 0.5 - a.y) / (b.y - a.y) * (b.x - a.x), size.x)));
        }
    }
    crossings.sort_unstable();
    for &[(y, from), (_, to)] in crossings.as_chunks().0 {
        span((y * size.x + from) as usize..(y * size.x + to) as usize);
    }
}

/// The indices of the convex hull, by the monotone chain.
fn hull(ring: &[Vec2]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..ring.len()).collect();
    order.sort_by(|&a, &b| ring[a].x.total_cmp(&ring[b].x).then(ring[a].y.total_cmp(&ring[b].y)));
    let mut hull: Vec<usize> = Vec::new();
    for _ in 0..2 {
        let base = hull.len();
        for &next in &order {
            while matches!(hull[base..], [.., a, b] if (ring[b] - ring[a]).perp_dot(ring[next] - ring[a]) <= 0.0)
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

/// Cuts a ring at its deepest dents into nearly convex pieces, and gives the direction of the long
/// side of the smallest rectangle around each. Dents shallower than `tolerance` are let be.
pub(crate) fn main_directions(ring: &[Vec2], tolerance: f32, cuts: u32) -> Vec<Vec2> {
    let mut corners = hull(ring);
    let ways = edges(&corners).filter_map(|(a, b)| (ring[b] - ring[a]).try_normalize());
    let sides = |way: Vec2| {
        super::Rect::bounding(
            corners.iter().map(|&index| Vec2::new(way.dot(ring[index]), way.perp_dot(ring[index]))),
        )
        .size()
    };
    let tightest = ways
        .map(|way| (way, sides(way)))
        .min_by(|a, b| a.1.element_product().total_cmp(&b.1.element_product()));
    let mut directions: Vec<Vec2> =
        tightest.map(|(way, sides)| if sides.x >= sides.y { way } else { way.perp() }).into_iter().collect();

    corners.sort_unstable();
    let count = ring.len();
    let pockets = edges(&corners)
        .flat_map(|(a, b)| (1..(b + count - a) % count).map(move |step| (a, b, (a + step) % count)));
    let depth = |&(a, b, index): &(usize, usize, usize)| {
        super::Segment(ring[a], ring[b]).nearest(ring[index]).distance(ring[index])
    };
    let Some((a, b, dent)) = pockets
        .max_by(|p, q| depth(p).total_cmp(&depth(q)))
        .filter(|deepest| cuts > 0 && depth(deepest) > tolerance)
    else {
        return directions;
    };
    // The cut runs from the dent to the nearest corner outside its own pocket.
    let beyond = (1..(a + count - b) % count).map(|step| (b + step) % count);
    if let Some(across) =
        beyond.min_by(|&p, &q| ring[p].distance(ring[dent]).total_cmp(&ring[q].distance(ring[dent])))
    {
        let (from, to) = (dent.min(across), dent.max(across));
        directions.extend(main_directions(&ring[from..=to], tolerance, cuts - 1));
        directions.extend(main_directions(&[&ring[to..], &ring[..=from]].concat(), tolerance, cuts - 1));
    }
    directions
}

#[cfg(test)]
mod tests {
    use glam::{dvec2, vec2};

    use super::*;

    #[test]
    fn clipping_keeps_exactly_what_is_inside() {
        let (low, high) = (DVec2::ZERO, DVec2::splat(10.0));
        let line = Shape::Lines(vec![vec![
            dvec2(-5.0, 5.0),
            dvec2(5.0, 5.0),
            dvec2(5.0, 15.0),
            dvec2(8.0, 15.0),
            dvec2(8.0, 2.0),
        ]]);
        let expected = vec![
            vec![dvec2(0.0, 5.0), dvec2(5.0, 5.0), dvec2(5.0, 10.0)],
            vec![dvec2(8.0, 10.0), dvec2(8.0, 2.0)],
        ];
        assert_eq!(line.clipped(low, high), Shape::Lines(expected));
        let square =
            Shape::Area(vec![vec![dvec2(4.0, -9.0), dvec2(30.0, -9.0), dvec2(30.0, 5.0), dvec2(4.0, 5.0)]])
                .clipped(low, high)
                .map(|point| point.as_vec2());
        let mut cells = 0;
        fill(square.parts(), |point| point, IVec2::splat(10), |span| cells += span.len());
        assert_eq!((ring_area(&square.parts()[0]), cells), (30.0, 30));
    }

    #[test]
    fn a_bent_strip_runs_in_the_direction_of_each_arm() {
        let turn = Vec2::from_angle(0.3);
        let ell = [
            vec2(0.0, 0.0),
            vec2(100.0, 0.0),
            vec2(100.0, 10.0),
            vec2(10.0, 10.0),
            vec2(10.0, 80.0),
            vec2(0.0, 80.0),
        ]
        .map(|point| turn.rotate(point));
        let directions = main_directions(&ell, 3.0, 3);
        assert!(
            [turn, turn.perp()].iter().all(|arm| directions.iter().any(|way| way.dot(*arm).abs() > 0.999)),
            "{directions:?}"
        );
    }
}
