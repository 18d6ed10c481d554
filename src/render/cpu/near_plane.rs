//! Cuts a triangle at the near plane.

use glam::Vec4;

use super::shading::{Corner, Shader, Surface};

/// A corner with its place in clip space.
#[derive(Clone, Copy)]
struct Unprojected {
    corner: Corner,
    clip: Vec4,
}

impl Unprojected {
    fn new(shader: &Shader, vertex: u32) -> Self {
        let position = shader.vertices[vertex as usize].position;
        Self { corner: shader.light(vertex, shader.project(position)), clip: shader.in_clip_space(position) }
    }

    fn distance(self) -> f32 {
        self.clip.w - self.clip.z
    }

    /// Always from the kept end, so that two triangles cut their shared edge alike.
    fn cut_towards(self, lost: Self, shader: &Shader) -> Corner {
        let share = self.distance() / (self.distance() - lost.distance());
        Corner {
            position: shader.on_screen(self.clip.lerp(lost.clip, share)),
            color: self.corner.color.lerp(lost.corner.color, share),
            surface: Surface(self.corner.surface.0.lerp(lost.corner.surface.0, share)),
        }
    }
}

/// The outline of what lies beyond the near plane of a triangle.
pub(super) fn beyond_near_plane(shader: &Shader, triangle: [u32; 3]) -> Vec<Corner> {
    let ends = triangle.map(|vertex| Unprojected::new(shader, vertex));
    let mut outline = Vec::new();
    for side in 0..3 {
        let from = ends[side];
        let to = ends[(side + 1) % 3];
        match [from, to].map(|end| end.corner.is_before_near_plane()) {
            [false, false] => outline.push(from.corner),
            [false, true] => outline.extend([from.corner, from.cut_towards(to, shader)]),
            [true, false] => outline.push(to.cut_towards(from, shader)),
            [true, true] => {}
        }
    }
    outline
}
