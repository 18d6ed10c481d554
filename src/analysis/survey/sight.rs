//! The parts that lie behind one another from one side. With these, what any choice of ghosts would show is known
//! without drawing it.

use glam::{Affine3A, Mat3, Vec3};

use crate::analysis::rays::{Lattice, RayGrid};
use crate::analysis::setup::Setup;
use crate::scene::BoundingBox;

pub(crate) struct SightLines {
    /// For one line after another, the parts that it meets: the nearest first, and each once.
    parts: Vec<u16>,
    ends: Vec<usize>,
    /// The area that each line stands for.
    pub area_a_line: f32,
}

impl SightLines {
    /// `side` by `side` parallel lines through `parts`, that cover the box `target`. They come from `towards_eye`.
    pub fn cast(setup: &Setup, parts: &[usize], towards_eye: Vec3, target: BoundingBox, side: f32) -> Self {
        let model = &setup.model;
        let (right, up) = towards_eye.any_orthonormal_pair();
        let from_view = Mat3::from_cols(right, up, -towards_eye);
        let to_view = from_view.transpose();
        // A room's walls are open towards the eye.
        let blocking =
            parts.iter().copied().filter(|&part| !model.batches[model.parts[part].batches.start].is_wall);
        let half = to_view.abs() * target.size() / 2.0;
        let centre = to_view * target.centre();
        let bounds = BoundingBox { low: centre - half, high: centre + half };
        let grid = RayGrid::cast_moved(model, blocking, Lattice { axis: 2, bounds, side }, |part| {
            Affine3A::from_mat3_translation(to_view, Vec3::Z * model.parts[part].setback)
        });

        let area_a_line = (bounds.size().x * bounds.size().y / grid.side.powi(2)).max(f32::MIN_POSITIVE);
        let mut lines = Self { parts: Vec::new(), ends: Vec::new(), area_a_line };
        let mut last_line_of = vec![usize::MAX; model.parts.len()];
        for (line, hits) in grid.rays().enumerate() {
            for hit in hits.iter().filter(|hit| setup.clip.dot((from_view * hit.point).extend(1.0)) <= 0.0) {
                if std::mem::replace(&mut last_line_of[hit.part], line) != line {
                    lines.parts.push(hit.part as u16);
                }
            }
            lines.ends.push(lines.parts.len());
        }
        lines
    }

    /// The positions of the parts on each line.
    pub fn iter(&self) -> impl Iterator<Item = &[u16]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.parts[start..end])
    }
}
