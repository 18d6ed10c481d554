use glam::Vec2;

/// A line of at least two points, on which places are found by their distance from its start.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub points: Vec<Vec2>,
    marks: Vec<f32>,
}

impl Track {
    pub fn new(points: Vec<Vec2>) -> Self {
        let mut marks = vec![0.0];
        points.windows(2).for_each(|pair| marks.push(marks[marks.len() - 1] + pair[0].distance(pair[1])));
        Self { points, marks }
    }

    pub fn length(&self) -> f32 {
        self.marks[self.marks.len() - 1]
    }

    /// The index of the point that ends the piece at `distance`.
    pub fn next(&self, distance: f32) -> usize {
        self.marks.partition_point(|&mark| mark < distance).clamp(1, self.marks.len() - 1)
    }

    /// Past either end, it runs straight on.
    pub fn at(&self, distance: f32) -> Vec2 {
        let next = self.next(distance);
        let (from, to) = (self.marks[next - 1], self.marks[next]);
        self.points[next - 1].lerp(self.points[next], (distance - from) / (to - from).max(1e-6))
    }

    /// The ends of `pieces` equal pieces of the stretch that begins at `from`.
    pub fn stretch(&self, from: f32, length: f32, pieces: usize) -> Vec<Vec2> {
        (0..=pieces).map(|piece| self.at(from + length * piece as f32 / pieces as f32)).collect()
    }
}
