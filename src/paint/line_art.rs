//! A line drawing as paths, in a group for each part.

use tiny_skia::FillRule;

use super::{Page, plain_text};
use crate::color::Color;
use crate::picture::{Item, Picture, path_through};
use crate::render::{LineArt, Pose};

pub(crate) fn draw_line_art(pose: &Pose, page: Page) -> Picture {
    // With no page, a drawing is only its lines.
    let page_color = page.options.page_color;
    let art = LineArt::new(pose, page_color != Color::WHITE && !page_color.is_clear());
    let mut picture = Picture::new(pose.size);
    picture.shape_by_rule(path_through(art.ground, true), Some(Color::WHITE), FillRule::Winding, None);
    for of_part in art.strokes.chunk_by(|a, b| a.id == b.id) {
        let id = of_part[0].id;
        // A browser shows the name as a tooltip, which a quiz must not have.
        let entry = if page.options.quiz { None } else { page.part_table.get(id) };
        let name = entry.map(|entry| plain_text(&entry.text, page.options));
        picture.items.push(Item::BeginPart { id, name: name.unwrap_or_default() });
        for strokes in of_part {
            let path = path_through(strokes.lines.iter().map(|line| line.iter().copied()), false);
            picture.shape(path, None, Some(strokes.kind.stroke(page.style.unit)));
        }
        picture.items.push(Item::EndPart);
    }
    picture
}
