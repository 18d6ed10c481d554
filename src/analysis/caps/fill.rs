//! Fills the loops of a section with triangles.

use glam::Vec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use mixlabel_core::geometry::{Rect, edges};

#[derive(Default)]
pub(super) struct Filling {
    pub points: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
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

    fn to_contour(&self, is_reversed: bool) -> Vec<[f32; 2]> {
        let points = self.points.iter().map(|&point| point.into());
        if is_reversed { points.rev().collect() } else { points.collect() }
    }

    fn encloses(&self, other: &Self) -> bool {
        let point = other.points[0];
        let is_passed = |(a, b): &(Vec2, Vec2)| {
            (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.bounds.encloses(other.bounds) && edges(&self.points).filter(is_passed).count() % 2 == 1
    }
}

/// An outer loop that runs anticlockwise, and then its holes, which run clockwise.
type Island = Vec<Vec<[f32; 2]>>;

/// What a plane cuts of one part.
pub(super) struct Region {
    islands: Vec<Island>,
    pub bounds: Rect,
    /// With its holes, so that a ring is larger than what it holds.
    pub area: f32,
}

impl Region {
    /// A loop is a hole if it runs against the smallest rim around it. One that runs with it is a second body.
    pub fn new(loops: Vec<Vec<Vec2>>) -> Self {
        let mut loops: Vec<Loop> = loops.into_iter().map(Loop::new).collect();
        loops.sort_by(|a, b| b.signed_area.abs().total_cmp(&a.signed_area.abs()));
        let mut islands: Vec<Vec<Loop>> = Vec::new();
        for next in loops {
            let around = islands.iter_mut().rev().find(|island| island[0].encloses(&next));
            match around.filter(|island| island[0].signed_area * next.signed_area < 0.0) {
                Some(island) => island.push(next),
                None => islands.push(vec![next]),
            }
        }
        let rims = islands.iter().map(|island| &island[0]);
        let oriented = islands.iter().map(|island| {
            let is_reversed = island[0].signed_area < 0.0;
            island.iter().map(|each| each.to_contour(is_reversed)).collect()
        });
        Self {
            bounds: Rect::bounding(rims.clone().flat_map(|rim| [rim.bounds.min, rim.bounds.max])),
            area: rims.map(|rim| rim.signed_area.abs()).sum(),
            islands: oriented.collect(),
        }
    }

    fn moved(&self, by: Vec2) -> impl Iterator<Item = Island> {
        let moved = move |contour: &Vec<[f32; 2]>| {
            contour.iter().map(|&point| (Vec2::from(point) + by).into()).collect()
        };
        self.islands.iter().map(move |island| island.iter().map(moved).collect())
    }

    /// Triangles that fill it, but for what some others cover, each after a shift.
    pub fn filling_without<'a>(&self, others: impl Iterator<Item = (&'a Self, Vec2)>) -> Filling {
        let covered: Vec<Island> = others.flat_map(|(other, shift)| other.moved(shift)).collect();
        if covered.is_empty() {
            return fill(&self.islands);
        }
        fill(&self.islands.overlay(&covered, OverlayRule::Difference, FillRule::NonZero))
    }
}

fn fill(islands: &[Island]) -> Filling {
    let mut filling = Filling::default();
    let mut earcut = earcut::Earcut::new();
    for island in islands {
        let mut points: Vec<Vec2> = Vec::new();
        let mut starts = Vec::new();
        for contour in island {
            starts.push(points.len() as u32);
            points.extend(contour.iter().map(|&point| Vec2::from(point)));
        }
        let mut corners: Vec<u32> = Vec::new();
        earcut.earcut(points.iter().map(|point| point.as_dvec2().to_array()), &starts[1..], &mut corners);
        let base = filling.points.len() as u32;
        filling
            .triangles
            .extend(corners.as_chunks().0.iter().map(|ear: &[u32; 3]| ear.map(|corner| corner + base)));
        filling.points.extend(points);
    }
    filling
}
