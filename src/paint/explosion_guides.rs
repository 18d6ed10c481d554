//! The guide lines of an exploded view, where no part hides them.

use glam::{Vec2, Vec3};
use mixlabel_core::geometry::{Rect, Segment};

use super::Page;
use crate::picture::{Picture, Stroke, path_through};
use crate::render::Rendering;

/// In line units: a dash, a dash with its gap, and the line's width.
const DASH: f32 = 5.0;
const PERIOD: f32 = 8.0;
const WIDTH: f32 = 0.5;
const OPACITY: f32 = 0.6;
/// What hides a dash is looked for in this many steps.
const STEPS: u8 = 8;

/// The dashes that can be seen.
pub(crate) fn guide_dashes(rendering: &Rendering) -> Vec<Segment> {
    let pose = &rendering.pose;
    let mut dashes = Vec::new();
    for guide in &pose.setup.explosion.guides {
        let Some((from, to)) = pose.on_screen(guide.from).zip(pose.on_screen(guide.to)) else { continue };
        let whole = Segment::new(from.truncate(), to.truncate());
        let Some(span) = whole.span_in(Rect::of_size(pose.size)) else { continue };
        let unit = rendering.line_unit / whole.length();
        for dash in 0..((span.end - span.start) / (PERIOD * unit)).ceil() as u32 {
            let start = span.start + dash as f32 * PERIOD * unit;
            let end = (start + DASH * unit).min(span.end);
            // Depth is linear across the screen.
            let points: Vec<Vec3> = (0..=STEPS)
                .map(|step| from.lerp(to, start + (end - start) * f32::from(step) / f32::from(STEPS)))
                .collect();
            for seen in points.split(|&point| !rendering.shows(point)) {
                if let [first, _, .., last] = seen {
                    dashes.push(Segment::new(first.truncate(), last.truncate()));
                }
            }
        }
    }
    dashes
}

pub(crate) fn draw_guides(dashes: &[Segment], page: Page, picture: &mut Picture) {
    let style = page.style;
    let lines = dashes.iter().map(|dash| -> [Vec2; 2] { [dash.start, dash.end] });
    let stroke = Stroke { color: style.line_ink.with_alpha(OPACITY), width: WIDTH * style.unit };
    picture.shape(path_through(lines, false), None, Some(stroke));
}
