//! How far a simplified surface strays from the vertices that it has lost.

use glam::{Vec3, Vec3A};

use crate::analysis::seats::nearest_on;
use crate::scene::{BoundingBox, Clusters};

/// A triangle with its box.
#[derive(Clone, Copy)]
struct Face {
    corners: [Vec3; 3],
    low: Vec3A,
    high: Vec3A,
}

impl Face {
    fn new(corners: [Vec3; 3]) -> Self {
        let BoundingBox { low, high } = BoundingBox::of(corners);
        Self { corners, low: low.into(), high: high.into() }
    }

    /// The distance of a point, if it is at most `reach`.
    #[inline]
    fn distance_within(&self, point: Vec3, reach: f32) -> Option<f32> {
        let wide = Vec3A::from(point);
        if !(self.low - wide).max(wide - self.high).cmple(Vec3A::splat(reach)).all() {
            return None;
        }
        Some(nearest_on(self.corners, point).distance(point)).filter(|&distance| distance <= reach)
    }
}

/// The greatest distance of any of `points` from a small surface, held between `least` and `most`.
pub(super) fn greatest_distance(points: &[Vec3], surface: &Clusters, least: f32, most: f32) -> f32 {
    let faces: Vec<Vec<Face>> =
        surface.list.iter().map(|cluster| surface.faces(cluster).map(Face::new).collect()).collect();
    let mut greatest = least;
    // Points that follow each other lie close together, and most are nearer to the surface than the farthest so far.
    let mut recent: &[Face] = &[];
    for &point in points {
        if recent.iter().any(|face| face.distance_within(point, greatest).is_some()) {
            continue;
        }
        let mut nearest = most;
        for (cluster, faces) in surface.list.iter().zip(&faces) {
            if nearest <= greatest {
                break;
            }
            if cluster.bounds.distance(point) > nearest {
                continue;
            }
            for face in faces {
                if let Some(distance) = face.distance_within(point, nearest) {
                    nearest = distance;
                    recent = faces;
                }
            }
        }
        greatest = greatest.max(nearest);
        if greatest >= most {
            return most;
        }
    }
    greatest
}
