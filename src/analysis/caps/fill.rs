//! Fills the loops of a section with triangles.

use glam::Vec2;
use mixlabel_core::geometry::{Rect, edges};

#[derive(Default)]
pub(super) struct Filling {
    pub points: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
    pub area: f32,
}

struct Loop {
    points: Vec<Vec2>,
    bounds: Rect,
    signed_area: f32,
}

impl Loop {
    fn new(points: Vec<Vec2>) -> Self {
        let signed_area =
            edges(&points).map(|(a, b)| (a - points[0]).perp_dot(b - points[0])).sum::<f32>() / 2.0;
        Self { bounds: Rect::bounding(points.iter().copied()), signed_area, points }
    }

    fn encloses(&self, other: &Self) -> bool {
        let point = other.points[0];
        let is_passed = |(a, b): &(Vec2, Vec2)| {
            (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.bounds.encloses(other.bounds) && edges(&self.points).filter(is_passed).count() % 2 == 1
    }
}

/// An outer loop and its holes.
struct Island {
    rim: Loop,
    holes: Vec<Loop>,
}

/// A loop is a hole if it runs against the smallest rim around it. One that runs with it is a second body.
fn islands(loops: Vec<Vec<Vec2>>) -> Vec<Island> {
    let mut loops: Vec<Loop> = loops.into_iter().map(Loop::new).collect();
    loops.sort_by(|a, b| b.signed_area.abs().total_cmp(&a.signed_area.abs()));
    let mut islands: Vec<Island> = Vec::new();
    for next in loops {
        let around = islands.iter_mut().rev().find(|island| island.rim.encloses(&next));
        match around.filter(|island| island.rim.signed_area * next.signed_area < 0.0) {
            Some(island) => island.holes.push(next),
            None => islands.push(Island { rim: next, holes: Vec::new() }),
        }
    }
    islands
}

pub(super) fn fill(loops: Vec<Vec<Vec2>>) -> Filling {
    let mut filling = Filling::default();
    let mut earcut = earcut::Earcut::new();
    for Island { rim, holes } in islands(loops) {
        filling.area += rim.signed_area.abs();
        let mut points = rim.points;
        let mut hole_starts = Vec::new();
        for hole in holes {
            hole_starts.push(points.len() as u32);
            points.extend(hole.points);
        }
        let mut corners: Vec<u32> = Vec::new();
        earcut.earcut(points.iter().map(|point| point.as_dvec2().to_array()), &hole_starts, &mut corners);
        let base = filling.points.len() as u32;
        filling
            .triangles
            .extend(corners.as_chunks().0.iter().map(|ear: &[u32; 3]| ear.map(|corner| corner + base)));
        filling.points.extend(points);
    }
    filling
}
