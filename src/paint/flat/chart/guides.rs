//! The grid, the axes and the legend of a chart. Lengths are in font sizes, unless they say otherwise.

use glam::{DVec2, Vec2};
use mixlabel_core::geometry::{Bounds, Rect};

use super::BUBBLE_OPACITY;
use super::categories::{self, Turn};
use crate::color::Color;
use crate::paint::flat::Plot;
use crate::picture::{Picture, Stroke, Text};
use crate::scene::PageTransform;
use crate::scene::axis::{Axis, Scale, Tick, round_up};
use crate::scene::chart::{AreaKey, Chart, ColorKey};
use crate::text::Typesetter;

/// Beyond this the legend says only how many more groups there are.
pub(super) const MAX_SWATCHES: usize = 20;
/// The room for each tick, across and down, and the fewest and the most on an axis.
const TICK_SPACING: Vec2 = Vec2::new(8.0, 5.0);
const MIN_TICKS: f64 = 2.0;
const MAX_TICKS: f64 = 12.0;
/// The least space between the texts of two ticks.
const TICK_CLEARANCE: f32 = 0.8;
const TICK_LENGTH: f32 = 0.4;
const TICK_TEXT_GAP: f32 = 0.55;
const GRID_OPACITY: f32 = 0.08;
/// The size of an axis's title, how far under the plot the one lies, and how far into the frame the other.
const TITLE_SIZE: f32 = 1.1;
const X_TITLE_DROP: f32 = 2.8;
const Y_TITLE_INSET: f32 = 1.1;
/// The legend's start from the plot's top right corner, the step between its rows, and that between its keys.
const LEGEND_OFFSET: Vec2 = Vec2::new(1.2, 0.6);
const LEGEND_ROW: f32 = 1.6;
const KEY_GAP: f32 = 3.0;
/// A swatch's radius, the place of its middle, and that of its name.
const SWATCH_RADIUS: f32 = 0.5;
const SWATCH_INDENT: f32 = 0.6;
const NAME_INDENT: f32 = 1.4;
/// The sample bubbles have about these shares of the largest area.
const SAMPLE_SHARES: [f64; 3] = [0.4, 0.04, 0.004];
const SAMPLE_COLOR: Color = Color::rgb(0xd8_d8_d8);
const SAMPLE_OPACITY: f32 = 0.5;
/// Half the least height of a sample's row, the gap between rows, and the one before the value.
const SAMPLE_HALF_ROW: f32 = 0.6;
const SAMPLE_GAP: f32 = 0.5;
const VALUE_GAP: f32 = 0.3;
/// The rim of a bubble: its width in pixels, and how far its colour is darkened.
const RIM: f32 = 0.7;
const RIM_DARKENING: f32 = 0.6;

pub(super) struct GuidePainter<'a> {
    pub picture: Picture,
    pub typesetter: &'a mut Typesetter,
    pub plot: Plot,
    pub transform: PageTransform,
    pub chart: &'a Chart,
    pub ink: Color,
}

/// The most ticks that an axis has room for, if their texts are short.
pub(super) fn tick_count(plot: &Plot, axis: usize) -> f64 {
    f64::from(plot.area.size()[axis] / (TICK_SPACING[axis] * plot.font_size)).clamp(MIN_TICKS, MAX_TICKS)
}

impl GuidePainter<'_> {
    /// `side` is where the text lies from `at`: -1, 0 or 1 on each axis.
    fn write(&mut self, text: &str, at: Vec2, side: Vec2) {
        let block = self.typesetter.block(text, self.plot.font_size);
        let centre = Rect::around(at + block.size * side / 2.0, block.size).snapped().centre();
        self.picture.text(Text::plain(block, centre, self.ink));
    }

    pub fn bubble(&mut self, centre: Vec2, radius: f32, color: Color, opacity: f32) {
        let rim = Stroke { color: color.mix(Color::INK, RIM_DARKENING), width: RIM };
        self.picture.circle(centre, radius - RIM / 2.0, Some(color.with_alpha(opacity)), Some(rim));
    }

    /// The size at which the texts of some ticks just keep clear of each other, as a share of the usual.
    fn fitting_size(&mut self, axis: usize, ticks: &[Tick]) -> f32 {
        let unit = self.plot.font_size;
        let clearance = if axis == 0 { TICK_CLEARANCE * unit } else { 0.0 };
        let sizes: Vec<f32> =
            ticks.iter().map(|tick| self.typesetter.block(&tick.text, unit).size[axis]).collect();
        let place = |tick: &Tick| self.at_tick(Vec2::ZERO, axis, tick)[axis];
        let pairs = ticks.windows(2).zip(sizes.windows(2));
        pairs
            .map(|(ticks, sizes)| {
                (place(&ticks[1]) - place(&ticks[0])).abs() / (sizes[0].midpoint(sizes[1]) + clearance)
            })
            .fold(1.0, f32::min)
    }

    /// Long texts get fewer ticks.
    fn ticks(&mut self, axis: usize) -> Vec<Tick> {
        let area = self.plot.area;
        let shown = Bounds::of([area.min, area.max].map(|corner| self.transform.point(corner)));
        let mut count = tick_count(&self.plot, axis);
        loop {
            let ticks = self.chart.axes[axis].ticks(shown.min[axis], shown.max[axis], count);
            if count <= MIN_TICKS || self.fitting_size(axis, &ticks) >= 1.0 {
                return ticks;
            }
            count -= 1.0;
        }
    }

    /// The texts of ticks that lie side by side under the plot.
    fn level_texts(&mut self, ticks: &[Tick]) {
        let unit = self.plot.font_size;
        let scale = self.fitting_size(0, ticks);
        for tick in ticks {
            let block = self.typesetter.block(&tick.text, unit);
            let size = block.size * scale;
            let centre =
                self.at_tick(self.plot.area.max, 0, tick) + Vec2::Y * (TICK_TEXT_GAP * unit + size.y / 2.0);
            let rect = Rect::around(centre, size).kept_within(self.picture.frame());
            self.picture.text(Text { scale, ..Text::plain(block, rect.snapped().centre(), self.ink) });
        }
    }

    /// The texts of ticks that each end at their tick: those at the left, and turned ones under the plot.
    fn stacked_texts(&mut self, axis: usize, ticks: &[Tick], outward: Vec2) {
        let Plot { area, font_size: unit, turn, deepening, .. } = self.plot;
        let angle = if axis == 0 { turn.angle() } else { 0.0 };
        let along = Vec2::from_angle(angle);
        let corner = Vec2::new(area.min.x, area.max.y) + outward * TICK_TEXT_GAP * unit;
        // A long name stays clear of the axis's title.
        let room =
            if axis == 0 { deepening / -along.y } else { corner.x - 2.0 * Y_TITLE_INSET * unit }.max(unit);
        let pitch = match ticks {
            [first, second, ..] => (self.transform.scale[axis] * (second.at - first.at)).abs() as f32,
            _ => f32::INFINITY,
        };
        let fitting = pitch * along.perp()[axis].abs() / (categories::STEP * unit);
        let every = (categories::SMALLEST / fitting).ceil().max(1.0);
        if every > 1.0 {
            self.typesetter
                .warnings
                .add("there is no room for the names of all categories; a larger figure has more");
        }
        for tick in ticks.iter().step_by(every as usize) {
            let block = categories::fitted(&tick.text, unit, room, self.typesetter);
            let scale = (fitting * every).min(room / block.size.x).min(1.0);
            let size = block.size * scale;
            let end =
                self.at_tick(corner, axis, tick) + outward * (along.perp() * outward).length() * size.y / 4.0;
            let mut centre = end - along * size.x / 2.0;
            if axis == 1 {
                centre = Rect::around(centre, size).kept_within(self.picture.frame()).snapped().centre();
            }
            self.picture.text(Text { angle, scale, ..Text::plain(block, centre, self.ink) });
        }
    }

    /// `point`, moved along an axis to the middle of the pixel that a tick lies in.
    fn at_tick(&self, mut point: Vec2, axis: usize, tick: &Tick) -> Vec2 {
        point[axis] = self.transform.pixel(DVec2::splat(tick.at))[axis].floor() + 0.5;
        point
    }

    pub fn grid(&mut self) {
        let area = self.plot.area;
        for axis in 0..2 {
            for tick in self.ticks(axis) {
                let ends = [area.min, area.max].map(|corner| self.at_tick(corner, axis, &tick));
                self.picture.line(ends, self.ink.with_alpha(GRID_OPACITY), 1.0);
            }
        }
    }

    pub fn axes(&mut self) {
        let Rect { min, max } = self.plot.area;
        let unit = self.plot.font_size;
        self.picture.line([min - 0.5, Vec2::new(min.x - 0.5, max.y + 0.5), max + 0.5], self.ink, 1.0);
        for (axis, outward) in [(0, Vec2::Y), (1, -Vec2::X)] {
            let ticks = self.ticks(axis);
            for tick in &ticks {
                let foot = self.at_tick(Vec2::new(min.x, max.y), axis, tick);
                self.picture.line([foot + outward, foot + outward * TICK_LENGTH * unit], self.ink, 1.0);
            }
            if axis == 0 && self.plot.turn == Turn::Level {
                self.level_texts(&ticks);
            } else {
                self.stacked_texts(axis, &ticks, outward);
            }
            self.title(axis);
        }
    }

    fn title(&mut self, axis: usize) {
        let Axis { title, scale, .. } = &self.chart.axes[axis];
        let unit = self.plot.font_size;
        let text = if *scale == Scale::Logarithmic { format!("{title} (log scale)") } else { title.clone() };
        let block = self.typesetter.block(&text, unit * TITLE_SIZE);
        let middle = self.plot.area.centre();
        self.picture.text(if axis == 0 {
            Text::plain(
                block,
                middle.with_y(self.plot.area.max.y + self.plot.deepening + X_TITLE_DROP * unit),
                self.ink,
            )
        } else {
            Text {
                angle: -std::f32::consts::FRAC_PI_2,
                ..Text::plain(block, middle.with_x(Y_TITLE_INSET * unit), self.ink)
            }
        });
    }

    pub fn legend(&mut self) {
        let area = self.plot.area;
        let mut at = Vec2::new(area.max.x, area.min.y) + LEGEND_OFFSET * self.plot.font_size;
        if let Some(key) = &self.chart.key {
            at = self.color_key(key, at);
        }
        if let Some(key) = &self.chart.area {
            self.area_key(key, at);
        }
    }

    /// Gives the place where the next key starts.
    fn color_key(&mut self, key: &ColorKey, mut at: Vec2) -> Vec2 {
        let unit = self.plot.font_size;
        self.write(&key.title, at, Vec2::X);
        for swatch in key.swatches.iter().take(MAX_SWATCHES) {
            at.y += LEGEND_ROW * unit;
            self.bubble(
                at + Vec2::X * SWATCH_INDENT * unit,
                SWATCH_RADIUS * unit,
                swatch.color,
                BUBBLE_OPACITY,
            );
            self.write(&swatch.name, at + Vec2::X * NAME_INDENT * unit, Vec2::X);
        }
        if key.swatches.len() > MAX_SWATCHES {
            at.y += LEGEND_ROW * unit;
            self.write(&format!("{} more", key.swatches.len() - MAX_SWATCHES), at, Vec2::X);
        }
        at + Vec2::Y * KEY_GAP * unit
    }

    fn area_key(&mut self, key: &AreaKey, mut at: Vec2) {
        let unit = self.plot.font_size;
        self.write(&key.axis.title, at, Vec2::X);
        at.y += unit;
        for value in SAMPLE_SHARES.map(|share| round_up(key.largest * share)) {
            let radius = self.plot.radius(value / key.largest);
            let half_row = radius.max(SAMPLE_HALF_ROW * unit);
            let centre = at + Vec2::new(self.plot.max_radius, half_row);
            self.bubble(centre, radius, SAMPLE_COLOR, SAMPLE_OPACITY);
            self.write(
                &key.axis.text(value, value),
                centre + Vec2::X * (self.plot.max_radius + VALUE_GAP * unit),
                Vec2::X,
            );
            at.y += 2.0 * half_row + SAMPLE_GAP * unit;
        }
    }
}
