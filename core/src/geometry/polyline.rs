//! Lines on which places are found by distance.

use glam::Vec2;

use super::segments;

/// A line of at least two points, on which places are found by their distance from its start.
#[derive(Clone, Debug)]
pub struct Polyline {
    pub points: Vec<Vec2>,
    /// How far along the line each point is.
    distances: Vec<f32>,
}

impl Polyline {
    pub fn new(points: Vec<Vec2>) -> Self {
        let mut distances = vec![0.0];
        let mut length = 0.0;
        for segment in segments(&points) {
            length += segment.length();
            distances.push(length);
        }
        Self { points, distances }
    }

    pub fn length(&self) -> f32 {
        self.distances[self.distances.len() - 1]
    }

    /// The index of the point that ends the piece at `distance`.
    pub fn next(&self, distance: f32) -> usize {
        self.distances.partition_point(|&reached| reached < distance).clamp(1, self.distances.len() - 1)
    }

    /// Past either end, it runs straight on.
    pub fn at(&self, distance: f32) -> Vec2 {
        let next = self.next(distance);
        let from = self.distances[next - 1];
        let to = self.distances[next];
        self.points[next - 1].lerp(self.points[next], (distance - from) / (to - from).max(1e-6))
    }

    /// The ends of `pieces` equal pieces of the stretch that begins at `from`.
    pub fn stretch(&self, from: f32, length: f32, pieces: usize) -> Vec<Vec2> {
        (0..=pieces).map(|piece| self.at(from + length * piece as f32 / pieces as f32)).collect()
    }

    /// The unit direction of each piece.
    pub fn directions(&self) -> Vec<Vec2> {
        segments(&self.points).map(|segment| segment.vector().normalize_or_zero()).collect()
    }
}
