//! Frames of a chart: vectors for the eye, and an id image of the bubbles for the labeler.

use std::sync::Arc;

use glam::{DVec2, UVec2, Vec2};

use super::Drawn;
use super::chart_guides::{GuidePainter, MAX_SWATCHES};
use crate::color::Color;
use crate::figure::{LabelPainter, PreparedFigure, Target, View, Viewing};
use crate::geometry::{Bounds, Rect, cells_between};
use crate::ids::{IdImage, solid_word};
use crate::picture::Picture;
use crate::scene::chart::Chart;
use crate::scene::{PageTransform, PartEntry, Viewport};
use crate::text::Typesetter;

/// The radius of the smallest point in font sizes, but at least so many pixels.
const MIN_RADIUS: f32 = 0.3;
const MIN_RADIUS_PIXELS: f32 = 2.8;
/// Points that stand for no size are this many times as large.
const PLAIN_POINT: f32 = 1.2;
/// The radius of the largest bubble, as a share of the frame's shorter side.
const MAX_RADIUS: f32 = 0.06;
pub(super) const BUBBLE_OPACITY: f32 = 0.9;
/// In font sizes: the margins at the left and the top, and those at the right and the bottom.
const NEAR_MARGINS: Vec2 = Vec2::new(6.0, 1.5);
const FAR_MARGINS: Vec2 = Vec2::new(1.5, 4.0);
/// In font sizes: what the legend needs beside a name, and beside its largest bubble.
const BESIDE_NAME: f32 = 1.5;
const BESIDE_BUBBLE: f32 = 3.5;
/// The room for labels inside the plot, of both sides together, in font sizes.
const LABEL_ROOM: Vec2 = Vec2::new(8.0, 3.0);

/// The sizes that do not depend on panning and zooming.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::figure) struct Plot {
    pub(super) area: Rect,
    pub(super) font_size: f32,
    /// Of a bubble with the largest value.
    pub(super) max_radius: f32,
}

impl Plot {
    pub fn new(chart: &Chart, viewport: Viewport, font_size: f32, typesetter: &mut Typesetter) -> Self {
        let free = viewport.free();
        let mut max_radius = font_size * MIN_RADIUS * PLAIN_POINT;
        let mut texts = Vec::new();
        let mut widths = Vec::new();
        if let Some(key) = &chart.key {
            texts.extend(key.swatches.iter().take(MAX_SWATCHES).map(|swatch| &swatch.name));
            texts.push(&key.title);
        }
        if let Some(key) = &chart.area {
            max_radius = max_radius.max(free.min_element() * MAX_RADIUS);
            texts.push(&key.title);
            widths.push(2.0 * max_radius + BESIDE_BUBBLE * font_size);
        }
        widths.extend(
            texts.into_iter().map(|text| typesetter.block(text, font_size).size.x + BESIDE_NAME * font_size),
        );
        // On a small frame the legend and the margins give way to the plot.
        let legend =
            widths.into_iter().reduce(f32::max).map_or(0.0, |widest| (widest + font_size).min(free.x / 4.0));
        let min = (NEAR_MARGINS * font_size).min(free / 4.0);
        let max = (free - (FAR_MARGINS * font_size + Vec2::X * legend)).max(free / 2.0);
        let area = Rect { min: min.round(), max: max.round() }.moved(Vec2::Y * viewport.top);
        Self { area, font_size, max_radius }
    }

    /// All around the plot: the axes and the legend.
    pub fn margins(&self, frame: Rect) -> [Rect; 4] {
        [
            Rect { max: frame.max.with_x(self.area.min.x), ..frame },
            Rect { max: frame.max.with_y(self.area.min.y), ..frame },
            Rect { min: frame.min.with_x(self.area.max.x), ..frame },
            Rect { min: frame.min.with_y(self.area.max.y), ..frame },
        ]
    }

    /// Of a bubble with this share of the largest area.
    pub(super) fn radius(&self, area: f64) -> f32 {
        (self.max_radius * area.sqrt() as f32).max(self.font_size * MIN_RADIUS).max(MIN_RADIUS_PIXELS)
    }

    fn page_transform(&self, chart: &Chart, view: &View, viewport: Viewport) -> PageTransform {
        let data = Bounds::of(chart.points.iter().flatten().map(|point| point.at));
        // Values that are all the same, or differ only in their last digits, still need a span.
        let span = data.size().max(data.max.abs() * 1e-9);
        let span = DVec2::select(data.max.cmpeq(data.min), data.max.abs().max(DVec2::ONE), span);
        let room = self.area.size() - 2.0 * self.max_radius - LABEL_ROOM * self.font_size;
        let room = room.max(self.area.size() / 2.0).max(Vec2::ONE);
        let scale = room.as_dvec2() / span * DVec2::new(1.0, -1.0);
        PageTransform::new(data.centre(), self.area.centre(), scale, &view.camera, viewport)
    }
}

struct Bubble<'a> {
    entry: &'a PartEntry,
    centre: Vec2,
    radius: f32,
}

/// The bubbles that reach into the plot. Small ones come last, so that none is lost under a large one.
fn bubbles<'a>(prepared: &'a PreparedFigure, chart: &Chart, page: &PageTransform) -> Vec<Bubble<'a>> {
    let plot = &prepared.plot;
    let mut bubbles = Vec::new();
    for (entry, point) in prepared.part_table.entries.iter().zip(&chart.points) {
        let Some(point) = point else { continue };
        let bubble = Bubble { entry, centre: page.pixel(point.at), radius: plot.radius(point.area) };
        if !entry.hidden && plot.area.grown(bubble.radius).contains(bubble.centre) {
            bubbles.push(bubble);
        }
    }
    bubbles.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    bubbles
}

fn id_image(bubbles: &[Bubble], area: Rect, size: UVec2) -> IdImage {
    let mut words = vec![0; size.element_product() as usize];
    for bubble in bubbles {
        let first = (bubble.centre - bubble.radius).max(area.min).as_ivec2();
        let past = (bubble.centre + bubble.radius + 1.0).min(area.max).as_ivec2();
        for pixel in cells_between(first, past - 1) {
            if (pixel.as_vec2() + 0.5).distance(bubble.centre) <= bubble.radius {
                words[(pixel.y * size.x as i32 + pixel.x) as usize] = solid_word(bubble.entry.id);
            }
        }
    }
    IdImage::from_words(size, words)
}

pub(in crate::figure) fn chart(
    prepared: &PreparedFigure,
    chart: &Chart,
    view: &View,
    typesetter: &mut Typesetter,
) -> Drawn {
    let plot = prepared.plot;
    let viewport = prepared.viewport();
    let colors = LabelPainter::new(prepared);
    let page = plot.page_transform(chart, view, viewport);
    let mut painter =
        GuidePainter { picture: Picture::new(viewport.size), typesetter, plot, page, chart, ink: colors.ink };
    painter.grid();
    let bubbles = bubbles(prepared, chart, &page);
    for Bubble { entry, centre, radius } in &bubbles {
        painter.bubble(
            *centre,
            *radius,
            entry.color.unwrap_or(Color::nth(0)),
            entry.opacity.unwrap_or(BUBBLE_OPACITY),
        );
    }
    // When the chart is zoomed in, bubbles run out under the axes.
    if bubbles.iter().any(|bubble| !plot.area.grown(-bubble.radius).contains(bubble.centre)) {
        for margin in plot.margins(painter.picture.frame()) {
            painter.picture.rect(margin, Some(colors.paper), None);
        }
    }
    painter.axes();
    painter.legend();
    let ids = id_image(&bubbles, plot.area, viewport.size);
    Drawn { picture: painter.picture, target: Target::Ids(Arc::new(ids)), viewing: Viewing::Flat(page) }
}
