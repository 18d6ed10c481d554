//! Frames of a chart: vectors for the eye, and an id image of the bubbles for the labeler.

use std::sync::Arc;

use glam::{DVec2, IVec2, Vec2};

use super::{Brief, Frame, Marks, View};
use crate::color::Color;
use crate::geometry::{Footprint, Rect};
use crate::ids::IdImage;
use crate::scene::chart::{Chart, round_up, tick_text};
use crate::scene::{Picture, Sheet, Stroke, Text};
use crate::text::Typesetter;
use crate::timing::Stopwatch;

/// The radius of the smallest point, in font sizes, and of the largest bubble, in plot heights.
const LEAST_RADIUS: f32 = 0.3;
const MOST_RADIUS: f32 = 0.06;
/// Beyond this the legend says only how many more groups there are.
const MOST_GROUPS: usize = 20;

/// The sizes that do not depend on panning and zooming.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Plot {
    area: Rect,
    font_size: f32,
    /// Of a bubble with the largest value.
    radius: f32,
}

impl Plot {
    pub fn new(chart: &Chart, free: Vec2, font_size: f32, typesetter: &mut Typesetter) -> Self {
        let radius = if chart.area.is_some() { free.min_element() * MOST_RADIUS } else { 0.0 }
            .max(font_size * LEAST_RADIUS * 1.2);
        let groups = chart
            .key
            .iter()
            .flat_map(|(title, groups)| groups.iter().take(MOST_GROUPS).map(|group| &group.0).chain([title]));
        let names = groups
            .chain(chart.area.iter().map(|area| &area.0))
            .map(|name| typesetter.block(name, font_size).size.x + 1.5 * font_size);
        let bubbles = chart.area.as_ref().map(|_| 2.0 * radius + 3.5 * font_size);
        let legend = names
            .chain(bubbles)
            .reduce(f32::max)
            .map_or(0.0, |widest| (widest + font_size).min(free.x / 4.0));
        let min = (Vec2::new(6.0, 1.5) * font_size).min(free / 4.0);
        let max = (free - Vec2::new(legend + 1.5 * font_size, 4.0 * font_size)).max(free / 2.0);
        Self { area: Rect { min: min.round(), max: max.round() }, font_size, radius }
    }

    /// All around the plot: the axes and the legend.
    pub fn margins(&self, frame: Rect) -> [Footprint; 4] {
        let Rect { min, max } = self.area;
        let [left, top] = [Vec2::new(min.x, frame.max.y), Vec2::new(frame.max.x, min.y)]
            .map(|max| Rect { min: frame.min, max });
        let [right, bottom] =
            [Vec2::new(max.x, 0.0), Vec2::new(0.0, max.y)].map(|min| Rect { min, max: frame.max });
        [left, top, right, bottom].map(|rect| Footprint::new(rect, None))
    }

    fn radius(&self, area: f64) -> f32 {
        (self.radius * area.sqrt() as f32).max((self.font_size * LEAST_RADIUS).max(2.8))
    }
}

struct Pen<'a> {
    picture: Picture,
    typesetter: &'a mut Typesetter,
    plot: Plot,
    ink: Color,
}

impl Pen<'_> {
    /// `side` is where the text lies from `at`: -1, 0 or 1 on each axis.
    fn write(&mut self, text: &str, at: Vec2, side: Vec2) {
        let block = self.typesetter.block(text, self.plot.font_size);
        let centre = Rect::around(at + block.size * side / 2.0, block.size).snapped().centre();
        self.picture.text(Text::plain(block, centre, self.ink));
    }

    fn bubble(&mut self, centre: Vec2, radius: f32, color: Color, opacity: f32) {
        self.picture.circle(
            centre,
            radius - 0.35,
            Some(color.with_alpha(opacity)),
            Some(Stroke { color: color.mix(Color::INK, 0.6), width: 0.7 }),
        );
    }

    fn axes(&mut self, chart: &Chart, ticks: &[Vec<(f32, String)>; 2]) {
        let (Rect { min, max }, unit) = (self.plot.area, self.plot.font_size);
        self.picture.line([min - 0.5, Vec2::new(min.x - 0.5, max.y + 0.5), max + 0.5], self.ink, 1.0);
        for (axis, outward) in [(0, Vec2::Y), (1, -Vec2::X)] {
            for (at, text) in &ticks[axis] {
                let foot = if axis == 0 { Vec2::new(*at, max.y) } else { Vec2::new(min.x, *at) };
                self.picture.line([foot + outward, foot + outward * 0.4 * unit], self.ink, 1.0);
                self.write(text, foot + outward * 0.55 * unit, outward);
            }
            let axis_title = format!(
                "{}{}",
                chart.axes[axis].title,
                if chart.axes[axis].is_log { " (log scale)" } else { "" }
            );
            let (block, middle) = (self.typesetter.block(&axis_title, unit * 1.1), self.plot.area.centre());
            let (centre, angle) = if axis == 0 {
                (Vec2::new(middle.x, max.y + 2.8 * unit), 0.0)
            } else {
                (Vec2::new(1.1 * unit, middle.y), -std::f32::consts::FRAC_PI_2)
            };
            self.picture.text(Text { angle, ..Text::plain(block, centre, self.ink) });
        }
    }

    fn legend(&mut self, chart: &Chart) {
        let unit = self.plot.font_size;
        let mut at = Vec2::new(self.plot.area.max.x + 1.2 * unit, self.plot.area.min.y + 0.6 * unit);
        if let Some((title, groups)) = &chart.key {
            self.write(title, at, Vec2::X);
            for (name, color) in groups.iter().take(MOST_GROUPS) {
                at.y += 1.6 * unit;
                self.bubble(at + Vec2::X * 0.6 * unit, 0.5 * unit, *color, 0.9);
                self.write(name, at + Vec2::X * 1.4 * unit, Vec2::X);
            }
            if groups.len() > MOST_GROUPS {
                at.y += 1.6 * unit;
                self.write(&format!("{} more", groups.len() - MOST_GROUPS), at, Vec2::X);
            }
            at.y += 3.0 * unit;
        }
        if let Some((title, largest)) = &chart.area {
            self.write(title, at, Vec2::X);
            at.y += unit;
            for value in [0.4, 0.04, 0.004].map(|share| round_up(largest * share)) {
                let radius = self.plot.radius(value / largest);
                let centre = at + Vec2::new(self.plot.radius, radius.max(0.6 * unit));
                self.bubble(centre, radius, Color::rgb(0xd8_d8_d8), 0.5);
                self.write(
                    &tick_text(value, value),
                    centre + Vec2::X * (self.plot.radius + 0.3 * unit),
                    Vec2::X,
                );
                at.y += 2.0 * radius.max(0.6 * unit) + 0.5 * unit;
            }
        }
    }
}

pub(super) fn draw(brief: &Arc<Brief>, chart: &Chart, view: &View, typesetter: &mut Typesetter) -> Frame {
    let mut clock = Stopwatch::start();
    let (plot, viewport, marks) = (brief.plot, brief.viewport(), Marks::new(brief));
    let (low, high) = chart
        .points
        .iter()
        .flatten()
        .fold((DVec2::MAX, DVec2::MIN), |(low, high), point| (low.min(point.at), high.max(point.at)));
    let span = (high - low).max(high.abs() * 1e-9);
    let span = DVec2::select(high.cmpeq(low), high.abs().max(DVec2::ONE), span);
    let room = (plot.area.size() - 2.0 * plot.radius - Vec2::new(8.0, 3.0) * plot.font_size)
        .max(plot.area.size() / 2.0)
        .max(Vec2::ONE);
    let sheet = Sheet::new(
        low.midpoint(high),
        plot.area.centre(),
        room.as_dvec2() / span * DVec2::new(1.0, -1.0),
        &view.camera,
        viewport,
    );

    let (first, last) = (sheet.point(plot.area.min), sheet.point(plot.area.max));
    let ticks = [(0, 8.0), (1, 5.0)].map(|(axis, spacing)| {
        let most = f64::from(plot.area.size()[axis] / (spacing * plot.font_size)).clamp(2.0, 12.0);
        let found = chart.axes[axis].ticks(first.min(last)[axis], first.max(last)[axis], most);
        found
            .into_iter()
            .map(|(at, text)| (sheet.pixel(DVec2::splat(at))[axis].floor() + 0.5, text))
            .collect::<Vec<_>>()
    });
    let mut pen = Pen { picture: Picture::new(viewport.size), typesetter, plot, ink: marks.ink };
    let (Rect { min, max }, faint) = (plot.area, marks.ink.with_alpha(0.08));
    ticks[0]
        .iter()
        .for_each(|&(x, _)| pen.picture.line([Vec2::new(x, min.y), Vec2::new(x, max.y)], faint, 1.0));
    ticks[1]
        .iter()
        .for_each(|&(y, _)| pen.picture.line([Vec2::new(min.x, y), Vec2::new(max.x, y)], faint, 1.0));

    let shown = brief.roster.entries.iter().zip(&chart.points).filter(|(entry, _)| !entry.hidden);
    let mut bubbles: Vec<_> = shown
        .filter_map(|(entry, point)| {
            point.map(|point| (entry, sheet.pixel(point.at), plot.radius(point.area)))
        })
        .collect();
    bubbles.retain(|(_, centre, radius)| plot.area.grown(*radius).contains(*centre));
    // Small bubbles go on top, so that none is lost under a large one.
    bubbles.sort_by(|a, b| b.2.total_cmp(&a.2));
    let mut words = vec![0; viewport.size.element_product() as usize];
    for &(entry, centre, radius) in &bubbles {
        pen.bubble(centre, radius, entry.color.unwrap_or(Color::nth(0)), entry.opacity.unwrap_or(0.9));
        let (from, to) = ((centre - radius).max(min).as_ivec2(), (centre + radius + 1.0).min(max).as_ivec2());
        let pixels = (from.y..to.y).flat_map(|y| (from.x..to.x).map(move |x| IVec2::new(x, y)));
        for pixel in pixels.filter(|pixel| (pixel.as_vec2() + 0.5).distance(centre) <= radius) {
            words[(pixel.y * viewport.size.x as i32 + pixel.x) as usize] = entry.id * 0x1_0001;
        }
    }
    if bubbles.iter().any(|(_, centre, radius)| !plot.area.grown(-radius).contains(*centre)) {
        let margins = plot.margins(pen.picture.frame());
        margins.into_iter().for_each(|margin| pen.picture.rect(margin.rect, Some(marks.paper), None));
    }
    pen.axes(chart, &ticks);
    pen.legend(chart);
    clock.lap("render");
    Frame {
        brief: brief.clone(),
        picture: pen.picture,
        ids: Arc::new(IdImage::from_words(viewport.size, words)),
        map: None,
        weights: Vec::new(),
        surface: Arc::new(sheet),
        camera: None,
        clock,
    }
}
