//! Frames of a technical drawing.

use std::collections::HashMap;

use glam::{DVec2, IVec2, Vec2};
use mixlabel_core::geometry::{Bounds, Rect, Shape, cells_within};
use mixlabel_core::layout::rounded;
use wildmatch::WildMatch;

use super::{FlatPicture, fitting_scale};
use crate::color::Color;
use crate::methods::Target;
use crate::methods::callout::{PROTECTED_WEIGHT, Tags};
use crate::options::DrawingOptions;
use crate::paint::Page;
use crate::picture::{Item, Picture, Stroke, Text, path_through};
use crate::scene::drawing::{Body, Drawing, Mark, Role};
use crate::scene::{PageTransform, View};

/// The colour of a drawing's lines on a light page and on a dark one.
const INK: Color = Color::rgb(0x30_30_34);
const LIGHT_INK: Color = Color::rgb(0xd0_d0_d0);
/// The margins of both sides together, across and down, in font sizes.
const MARGINS: Vec2 = Vec2::new(8.0, 5.0);
/// Marks are cut this many pixels past the frame, so that the ends of wide lines are not seen.
const BLEED: f64 = 50.0;
/// In pixels: the thinnest line that has its own colour, and the line that closes the seams between solids.
const MIN_COLORED_WIDTH: f32 = 0.4;
const SEAM: f32 = 0.25;
/// Text that is scaled down to less than this, upwards or along its line, is not drawn.
const MIN_TEXT_HEIGHT: f32 = 1e-3;
const MIN_TEXT_WIDTH: f32 = 1e-4;
/// Tags closer than this many pixels share an anchor, since their leaders could not be told apart there.
const SAME_PLACE: f32 = 0.7;

impl Role {
    /// What it costs to cover a mark.
    fn weight(self) -> f32 {
        match self {
            Self::Hatching => 0.5,
            Self::Line => 1.0,
            Self::Dimension => PROTECTED_WEIGHT,
            Self::Text => 2.0 * PROTECTED_WEIGHT,
        }
    }

    /// The width of its pen, in line units.
    fn pen(self) -> f32 {
        match self {
            Self::Hatching => 0.45,
            Self::Line => 0.8,
            Self::Dimension => 0.55,
            Self::Text => 0.0,
        }
    }
}

/// Two tags in one cell are always close enough to share an anchor, and any that are lie within two cells.
fn anchor_cell(at: Vec2) -> IVec2 {
    (at / SAME_PLACE * 2.0).as_ivec2()
}

fn anchors(page: Page, drawing: &Drawing, transform: &PageTransform, frame: Rect) -> Vec<Option<Vec2>> {
    let mut known: HashMap<IVec2, Vec2> = HashMap::new();
    let mut anchors = Vec::new();
    for (&tag, entry) in drawing.tags.iter().zip(&page.part_table.entries) {
        let at = rounded(transform.pixel(tag));
        if entry.hidden || !frame.contains(at) {
            anchors.push(None);
            continue;
        }
        let mut near = cells_within(2).filter_map(|step| known.get(&(anchor_cell(at) + step)).copied());
        let shared = near.find(|other| other.distance(at) < SAME_PLACE).unwrap_or(at);
        known.entry(anchor_cell(shared)).or_insert(shared);
        anchors.push(Some(shared));
    }
    anchors
}

/// What the figure shows.
fn extent(drawing: &Drawing) -> Bounds {
    let corners = [drawing.extent.min, drawing.extent.max];
    drawing.window.unwrap_or_else(|| Bounds::of(drawing.tags.iter().copied().chain(corners)))
}

fn page_transform(page: Page, drawing: &Drawing, view: &View) -> PageTransform {
    let viewport = page.viewport;
    let extent = extent(drawing);
    let room = (viewport.free() - page.options.font_size * MARGINS).max(viewport.free() / 2.0);
    let scale = fitting_scale(room.as_dvec2(), extent).unwrap_or(1.0);
    let down = if drawing.original.is_some() { -scale } else { scale };
    PageTransform::new(extent.centre(), viewport.middle(), DVec2::new(scale, down), &view.camera, viewport)
}

/// The user's factor on the weights of a layer. Of several globs that fit, the last in order counts.
fn layer_factor(layer: &str, options: &DrawingOptions) -> f32 {
    let mut given = options.layer_weights.iter().rev();
    given
        .find(|(glob, _)| WildMatch::new_case_insensitive(glob).matches(layer))
        .map_or(1.0, |(_, &factor)| factor)
}

/// Puts marks into a picture.
struct MarkPainter {
    picture: Picture,
    /// The part of the picture in which the drawing shows.
    shown: Rect,
    /// How far past that lines and fills are cut, in pixels.
    bleed: f64,
    transform: PageTransform,
    ink: Color,
    unit: f32,
}

impl MarkPainter {
    fn path(&self, shape: &Shape<DVec2>) -> Option<tiny_skia::Path> {
        let window = Bounds::from(self.shown).grown(self.bleed);
        let shown = shape.map(|point| self.transform.exact(point)).clipped(window);
        path_through(shown.parts().iter().map(|part| part.iter().map(DVec2::as_vec2)), shown.is_area())
    }

    fn paint(&mut self, mark: &Mark) {
        let color = mark.color.unwrap_or(self.ink);
        let frame = self.picture.frame();
        match &mark.body {
            Body::Lines { lines, width } => {
                let min_width =
                    if mark.color.is_some() { MIN_COLORED_WIDTH } else { mark.role.pen() * self.unit };
                let width = ((width * self.transform.scale.x) as f32).min(frame.max.x).max(min_width);
                self.picture.shape(
                    self.path(&Shape::Lines(lines.clone())),
                    None,
                    Some(Stroke { color, width }),
                );
            }
            Body::Fill { rings, rule } => {
                let seam = mark.color.is_none().then_some(Stroke { color, width: SEAM });
                self.picture.shape_by_rule(self.path(&Shape::Area(rings.clone())), Some(color), *rule, seam);
            }
            Body::Text { block, centre, right, up } => {
                let right = (*right * self.transform.scale).as_vec2();
                let up = (*up * self.transform.scale).as_vec2();
                let is_mirrored = right.perp_dot(up) > 0.0;
                let angle = if is_mirrored { -right } else { right }.to_angle();
                let centre = self.transform.pixel(*centre);
                let scale = up.length();
                let reach = block.size.x * right.length() + block.size.y * scale;
                if scale > MIN_TEXT_HEIGHT
                    && right.length() > MIN_TEXT_WIDTH
                    && self.shown.grown(reach).contains(centre)
                {
                    let stretch = right.length() / if is_mirrored { -scale } else { scale };
                    self.picture.text(Text {
                        angle,
                        scale,
                        stretch,
                        ..Text::plain(block.clone(), centre, color)
                    });
                }
            }
            Body::Image { pixels, corners } => {
                let rect = Rect::bounding(corners.map(|corner| self.transform.pixel(corner)));
                self.picture.items.push(Item::Image { pixels: pixels.clone(), rect });
            }
        }
    }
}

pub(crate) fn drawing(page: Page, drawing: &Drawing, view: &View) -> FlatPicture {
    let options = page.options;
    let transform = page_transform(page, drawing, view);
    let factors: Vec<f32> =
        drawing.layers.iter().map(|layer| layer_factor(layer, &options.drawing)).collect();
    let frame = Rect::of_size(page.viewport.size);
    let window = drawing
        .window
        .map(|window| Rect::bounding([window.min, window.max].map(|corner| transform.pixel(corner))));
    let mut painter = MarkPainter {
        shown: window
            .map_or(frame, |window| Rect { min: window.min.max(frame.min), max: window.max.min(frame.max) }),
        bleed: if window.is_some() { 0.0 } else { BLEED },
        picture: Picture::new(page.viewport.size),
        transform,
        ink: if options.page_color.is_dark() { LIGHT_INK } else { INK },
        unit: page.style.unit,
    };
    let mut weights = Vec::new();
    // Lines and fills are cut to the window, but text and images cannot be.
    if window.is_some() {
        painter.picture.items.push(Item::BeginClip(painter.shown));
        weights.push(0.0);
    }
    for mark in &drawing.marks {
        painter.paint(mark);
        // A mark outside the frame adds no item, and so no weight.
        weights.resize(painter.picture.items.len(), mark.role.weight() * factors[mark.layer]);
    }
    if window.is_some() {
        painter.picture.items.push(Item::EndClip);
        weights.push(0.0);
    }
    let anchors =
        anchors(page, drawing, &transform, if window.is_some() { painter.shown.grown(1.0) } else { frame });
    let needed_height = (extent(drawing).size().y * transform.scale.x) as f32 + MARGINS.y * options.font_size;
    FlatPicture {
        picture: painter.picture,
        target: Target::Tags(Tags { anchors, weights }),
        transform,
        needed_height,
    }
}
