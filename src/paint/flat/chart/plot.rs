//! The part of the page that a chart's points take, and the room that is left for their labels.

use std::collections::HashMap;

use glam::{DVec2, IVec2, Vec2};
use mixlabel_core::geometry::{Bounds, Rect, cells_within};

use super::categories::Turn;
use super::guides::{MAX_SWATCHES, tick_count};
use crate::options::CameraSettings;
use crate::scene::axis::Scale;
use crate::scene::chart::Chart;
use crate::scene::{PageTransform, PartTable, Viewport};
use crate::text::Typesetter;

/// The radius of the smallest point in font sizes, but at least this many pixels.
const MIN_RADIUS: f32 = 0.3;
const MIN_RADIUS_PIXELS: f32 = 2.8;
/// Points that stand for no size are this many times as large.
const PLAIN_POINT: f32 = 1.2;
/// The radius of the largest bubble, as a share of the frame's shorter side.
const MAX_RADIUS: f32 = 0.06;
/// In font sizes: the least margins at the left and the top, and those at the right and the bottom.
const NEAR_MARGINS: Vec2 = Vec2::new(6.0, 1.5);
const FAR_MARGINS: Vec2 = Vec2::new(1.5, 4.0);
/// In font sizes: what the left margin needs beside the longest tick, for the title.
const BESIDE_TICK: f32 = 3.0;
/// In font sizes: what the legend needs beside a name, and beside its largest bubble.
const BESIDE_NAME: f32 = 1.5;
const BESIDE_BUBBLE: f32 = 3.5;
/// The least room for labels between the points and each side of the plot, in font sizes.
const LABEL_ROOM: Vec2 = Vec2::new(4.0, 1.5);
/// Named points are counted in squares of three cells, each this many font sizes across.
const CROWD_CELL: f32 = 3.0;
/// The labels of a crowd reach this many font sizes from it, times the root of their number.
const CROWD_REACH: f32 = 2.0;
/// Turned names take no more than this share of the frame's height.
const MAX_NAMES_SHARE: f32 = 0.25;
/// No side gives more than this share of the plot to labels.
const MAX_ROOM: f32 = 0.15;

/// The sizes that do not depend on panning and zooming.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plot {
    pub(super) area: Rect,
    /// The box around the points' values, and where that lies on the page.
    data: Bounds,
    data_area: Rect,
    pub(super) font_size: f32,
    /// The radius of a bubble with the largest value.
    pub(super) max_radius: f32,
    pub(super) turn: Turn,
    /// The pixels by which turned names have made the bottom margin deeper.
    pub(super) deepening: f32,
}

fn data_bounds(chart: &Chart) -> Bounds {
    let nameless = chart.nameless.iter().map(|nameless| &nameless.point);
    let data = Bounds::of(chart.points.iter().flatten().chain(nameless).map(|point| point.at));
    // Values that are all the same, or differ only in their last digits, still need a span.
    let span = data.size().max(data.max.abs() * 1e-9);
    let mut span = DVec2::select(data.max.cmpeq(data.min), data.max.abs().max(DVec2::ONE), span);
    for (index, axis) in chart.axes.iter().enumerate() {
        span[index] = axis.scale.shown_span(data.size()[index]).unwrap_or(span[index]);
    }
    Bounds { min: data.centre() - span / 2.0, max: data.centre() + span / 2.0 }
}

fn legend_width(chart: &Chart, max_radius: f32, font_size: f32, typesetter: &mut Typesetter) -> f32 {
    let mut texts = Vec::new();
    let mut widths = Vec::new();
    if let Some(key) = &chart.key {
        texts.extend(key.swatches.iter().take(MAX_SWATCHES).map(|swatch| &swatch.name));
        texts.push(&key.title);
    }
    if let Some(key) = &chart.area {
        texts.push(&key.axis.title);
        widths.push(2.0 * max_radius + BESIDE_BUBBLE * font_size);
    }
    widths.extend(
        texts.into_iter().map(|text| typesetter.block(text, font_size).size.x + BESIDE_NAME * font_size),
    );
    widths.into_iter().reduce(f32::max).map_or(0.0, |widest| widest + font_size)
}

impl Plot {
    pub fn new(
        chart: &Chart,
        part_table: &PartTable,
        viewport: Viewport,
        font_size: f32,
        typesetter: &mut Typesetter,
    ) -> Self {
        let free = viewport.free();
        let mut max_radius = font_size * MIN_RADIUS * PLAIN_POINT;
        if chart.area.is_some() {
            max_radius = max_radius.max(free.min_element() * MAX_RADIUS);
        }
        // On a small frame the legend and the margins give way to the plot.
        let legend = legend_width(chart, max_radius, font_size, typesetter).min(free.x / 4.0);
        let min = (NEAR_MARGINS * font_size).min(free / 4.0);
        let max = (free - (FAR_MARGINS * font_size + Vec2::X * legend)).max(free / 2.0);
        let area = Rect { min: min.round(), max: max.round() }.moved(Vec2::Y * viewport.top);
        let mut plot = Self {
            area,
            data: data_bounds(chart),
            data_area: area,
            font_size,
            max_radius,
            ..Self::default()
        };
        plot.make_room(chart, part_table);
        let left =
            (plot.widest_upright_tick(chart, typesetter) + BESIDE_TICK * font_size).min(free.x / 3.0).round();
        if left > plot.area.min.x {
            plot.area.min.x = left;
            plot.make_room(chart, part_table);
        }
        if let Scale::Categories(names) = &chart.axes[0].scale {
            plot.turn_names(names, free.y * MAX_NAMES_SHARE, typesetter);
            plot.make_room(chart, part_table);
        }
        plot
    }

    /// Turns the names under the plot if they need it, and takes up to `most` pixels from the plot for them.
    fn turn_names(&mut self, names: &[String], most: f32, typesetter: &mut Typesetter) {
        let unit = self.font_size;
        let widths: Vec<f32> = names.iter().map(|name| typesetter.block(name, unit).size.x / unit).collect();
        let pitch = self.scale().x as f32 / unit;
        self.turn = Turn::needed(&widths, pitch, self.data_area.min.x / unit + pitch / 2.0);
        let depth = widths.into_iter().fold(0.0, f32::max) * -self.turn.angle().sin() * unit;
        self.deepening = depth.min(most).ceil();
        self.area.max.y -= self.deepening;
    }

    /// Pixels for each unit of the axes.
    fn scale(&self) -> DVec2 {
        self.data_area.size().as_dvec2() / self.data.size() * DVec2::new(1.0, -1.0)
    }

    fn widest_upright_tick(&self, chart: &Chart, typesetter: &mut Typesetter) -> f32 {
        let value_at =
            |y: f32| self.data.centre().y + f64::from(y - self.data_area.centre().y) / self.scale().y;
        let ticks =
            chart.axes[1].ticks(value_at(self.area.max.y), value_at(self.area.min.y), tick_count(self, 1));
        ticks.iter().map(|tick| typesetter.block(&tick.text, self.font_size).size.x).fold(0.0, f32::max)
    }

    /// Keeps the points from the sides, and farther where many names crowd near one.
    fn make_room(&mut self, chart: &Chart, part_table: &PartTable) {
        let size = self.area.size();
        let least = (self.max_radius + LABEL_ROOM * self.font_size).min(size / 4.0);
        self.data_area = Rect { min: self.area.min + least, max: self.area.max - least };
        let named = chart.points.iter().zip(&part_table.entries).filter(|(_, entry)| entry.wants_label());
        let pixel =
            |at: DVec2| self.data_area.centre() + ((at - self.data.centre()) * self.scale()).as_vec2();
        let places: Vec<Vec2> = named.filter_map(|(point, _)| Some(pixel(point.as_ref()?.at))).collect();
        let cell_of = |place: Vec2| (place / (CROWD_CELL * self.font_size)).as_ivec2();
        let mut counts: HashMap<IVec2, u32> = HashMap::new();
        for &place in &places {
            *counts.entry(cell_of(place)).or_default() += 1;
        }
        let mut wanted = self.area;
        for place in places {
            let crowd: u32 = cells_within(1).filter_map(|step| counts.get(&(cell_of(place) + step))).sum();
            let reach = CROWD_REACH * self.font_size * ((crowd - 1) as f32).sqrt();
            wanted = wanted.union(Rect::around(place, Vec2::splat(2.0 * reach)));
        }
        let most = (size * MAX_ROOM - least).max(Vec2::ZERO);
        self.data_area.min += (self.area.min - wanted.min).min(most);
        self.data_area.max -= (wanted.max - self.area.max).min(most);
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

    /// Whether the middle of a point is in view.
    pub fn shows(&self, pixel: Vec2) -> bool {
        self.area.contains(pixel)
    }

    /// The radius of a bubble with this share of the largest area.
    pub(super) fn radius(&self, area: f64) -> f32 {
        (self.max_radius * area.sqrt() as f32).max(self.font_size * MIN_RADIUS).max(MIN_RADIUS_PIXELS)
    }

    pub(super) fn page_transform(&self, camera: &CameraSettings, viewport: Viewport) -> PageTransform {
        PageTransform::new(self.data.centre(), self.data_area.centre(), self.scale(), camera, viewport)
    }
}
