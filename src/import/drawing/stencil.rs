//! Cuts lines and rings to any polygon.

use glam::DVec2;
use mixlabel_core::geometry::edges;

pub(crate) struct Stencil {
    outline: Vec<DVec2>,
    /// Convex pieces that make up the polygon, each anticlockwise.
    pieces: Vec<Vec<DVec2>>,
}

fn anticlockwise(mut ring: Vec<DVec2>) -> Vec<DVec2> {
    let double_area: f64 = edges(&ring).map(|(a, b)| (a - ring[0]).perp_dot(b - ring[0])).sum();
    if double_area < 0.0 {
        ring.reverse();
    }
    ring
}

/// What lies left of the line from `start` to `end`.
fn left_of(ring: &[DVec2], start: DVec2, end: DVec2) -> Vec<DVec2> {
    let depth = |point: DVec2| (end - start).perp_dot(point - start);
    let mut kept = Vec::new();
    for (from, to) in edges(ring) {
        if depth(from) >= 0.0 {
            kept.push(from);
        }
        if (depth(from) >= 0.0) != (depth(to) >= 0.0) {
            kept.push(from.lerp(to, depth(from) / (depth(from) - depth(to))));
        }
    }
    kept
}

impl Stencil {
    pub fn new(outline: Vec<DVec2>) -> Self {
        let outline = anticlockwise(outline);
        let steps: Vec<DVec2> = edges(&outline).map(|(from, to)| to - from).collect();
        if edges(&steps).all(|(before, after)| before.perp_dot(after) >= 0.0) {
            return Self { pieces: vec![outline.clone()], outline };
        }
        let mut corners: Vec<u32> = Vec::new();
        earcut::Earcut::new().earcut(outline.iter().map(DVec2::to_array), &[], &mut corners);
        let triangles = corners
            .chunks(3)
            .map(|triangle| triangle.iter().map(|&corner| outline[corner as usize]).collect());
        Self { pieces: triangles.map(anticlockwise).collect(), outline }
    }

    pub fn corner_count(&self) -> usize {
        self.outline.len()
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let level = edges(&self.outline).filter(|(a, b)| (a.y > point.y) != (b.y > point.y));
        let to_the_right = level.filter(|(a, b)| point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x));
        to_the_right.count() % 2 == 1
    }

    /// The shares of the way from `from` to `to` at which the outline is crossed, rising, with 0 and 1.
    fn crossings(&self, from: DVec2, to: DVec2) -> Vec<f64> {
        let mut shares = vec![0.0, 1.0];
        for (a, b) in edges(&self.outline) {
            let slant = (to - from).perp_dot(b - a);
            let share = (a - from).perp_dot(b - a) / slant;
            let along_edge = (a - from).perp_dot(to - from) / slant;
            if share > 0.0 && share < 1.0 && (0.0..=1.0).contains(&along_edge) {
                shares.push(share);
            }
        }
        shares.sort_by(f64::total_cmp);
        shares
    }

    /// A line that leaves and comes back falls into several.
    pub fn cut_line(&self, line: &[DVec2]) -> Vec<Vec<DVec2>> {
        let mut pieces: Vec<Vec<DVec2>> = Vec::new();
        let mut is_drawing = false;
        for (&from, &to) in line.iter().zip(line.iter().skip(1)) {
            for shares in self.crossings(from, to).windows(2) {
                let [start, end] = [shares[0], shares[1]].map(|share| from.lerp(to, share));
                let is_inside = self.contains(start.midpoint(end));
                match pieces.last_mut() {
                    Some(piece) if is_inside && is_drawing => piece.push(end),
                    _ if is_inside => pieces.push(vec![start, end]),
                    _ => {}
                }
                is_drawing = is_inside;
            }
        }
        pieces
    }

    /// Rings that together fill what `ring` fills within the stencil.
    pub fn cut_ring(&self, ring: &[DVec2]) -> impl Iterator<Item = Vec<DVec2>> {
        let cut = self
            .pieces
            .iter()
            .map(|piece| edges(piece).fold(ring.to_vec(), |ring, (start, end)| left_of(&ring, start, end)));
        cut.filter(|ring| ring.len() >= 3)
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec2;
    use mixlabel_core::geometry::ring_area;

    use super::*;

    #[test]
    fn a_u_keeps_the_two_ends_of_what_lies_across_it() {
        let corners =
            [[0.0, 0.0], [0.0, 9.0], [2.0, 9.0], [2.0, 2.0], [6.0, 2.0], [6.0, 9.0], [8.0, 9.0], [8.0, 0.0]];
        let stencil = Stencil::new(corners.map(DVec2::from).into());
        let pieces = stencil.cut_line(&[dvec2(-4.0, 5.0), dvec2(12.0, 5.0)]);
        assert_eq!(pieces, [[dvec2(0.0, 5.0), dvec2(2.0, 5.0)], [dvec2(6.0, 5.0), dvec2(8.0, 5.0)]]);
        let bar = [dvec2(-4.0, 4.0), dvec2(12.0, 4.0), dvec2(12.0, 7.0), dvec2(-4.0, 7.0)];
        let areas = stencil
            .cut_ring(&bar)
            .map(|ring| ring_area(&ring.iter().map(DVec2::as_vec2).collect::<Vec<_>>()));
        assert!((areas.sum::<f32>() - 12.0).abs() < 1e-3);
    }
}
