//! What lies under a place on the map.

use glam::{IVec2, UVec2, Vec2};
use mixlabel_core::geometry::{Footprint, Rect, Segment, Shape, edges, fill, segments};
use rayon::prelude::*;

use super::MapMethod;

/// The id of a cell with nothing in it. As a label's own feature, it makes every feature another.
pub(super) const NO_FEATURE: u32 = 0;
/// The most cells in a raster; on a larger frame they are larger than a pixel.
const MAX_CELLS: f32 = 4e6;
/// A label is sampled this many pixels apart, at no more than so many points across and down.
const SAMPLE_SPACING: f32 = 2.0;
const MAX_SAMPLES: Vec2 = Vec2::new(96.0, 24.0);
/// The cost of touching a solid obstacle at all, and of lying wholly on lines.
const ON_SOLID: f32 = 0.4;
const ON_INK: f32 = 2.5;
/// Obstacles never cost more than this, so that a label on one is still better than none.
const MAX_COST: f32 = 1.5;

/// A feature as the frame shows it.
#[derive(Clone, Copy)]
struct ShownFeature<'a> {
    id: u32,
    shape: &'a Shape<Vec2>,
}

/// The shares of a label that lie on its own feature, and on others.
#[derive(Clone, Copy, Default)]
pub(super) struct Shares {
    pub own: f32,
    pub others: f32,
}

/// A grid of points in a parallelogram.
struct Samples {
    corner: Vec2,
    across: Vec2,
    down: Vec2,
    counts: UVec2,
}

impl Samples {
    fn new(corner: Vec2, across: Vec2, down: Vec2) -> Self {
        let counts = (Vec2::new(across.length(), down.length()) / SAMPLE_SPACING).ceil();
        Self { corner, across, down, counts: counts.max(Vec2::ONE).min(MAX_SAMPLES).as_uvec2() }
    }

    fn point(&self, x: u32, y: u32) -> Vec2 {
        self.corner
            + self.across * (x as f32 + 0.5) / self.counts.x as f32
            + self.down * (y as f32 + 0.5) / self.counts.y as f32
    }
}

/// Counts the samples on feature `id`, and those on any feature.
struct Tally {
    id: u32,
    own: u32,
    any: u32,
}

impl Tally {
    fn add(&mut self, found: u32) {
        self.own += u32::from(found == self.id);
        self.any += u32::from(found != NO_FEATURE);
    }

    fn shares(&self, sample_count: f32) -> Shares {
        let own = if self.id == NO_FEATURE { 0 } else { self.own };
        Shares { own: own as f32 / sample_count, others: (self.any - own) as f32 / sample_count }
    }
}

/// For each cell of the frame, the id of the last feature that was painted there.
pub(super) struct Raster {
    cell: f32,
    size: IVec2,
    /// Empty until something is painted.
    ids: Vec<u32>,
}

impl Raster {
    fn new(frame: Rect) -> Self {
        let cell = (frame.area() / MAX_CELLS).sqrt().max(1.0);
        Self { cell, size: (frame.size() / cell).ceil().as_ivec2(), ids: Vec::new() }
    }

    fn allocate(&mut self) {
        self.ids.resize(self.size.element_product() as usize, NO_FEATURE);
    }

    fn fill(&mut self, feature: ShownFeature) {
        self.allocate();
        fill(
            feature.shape.parts(),
            |point| point / self.cell,
            self.size,
            |span| self.ids[span].fill(feature.id),
        );
    }

    /// Paints a polygon's border, a line, or a small square for a point.
    fn outline(&mut self, feature: ShownFeature) {
        self.allocate();
        for part in feature.shape.parts() {
            match feature.shape {
                Shape::Area(_) => edges(part).for_each(|(a, b)| self.trace(Segment::new(a, b), feature.id)),
                Shape::Lines(_) => segments(part).for_each(|segment| self.trace(segment, feature.id)),
                Shape::Points(_) => {
                    part.iter().for_each(|&point| self.trace(Segment::new(point, point), feature.id));
                }
            }
        }
    }

    /// The column or row of a coordinate, if it is one of the first `count`.
    fn line(&self, coordinate: f32, count: i32) -> Option<usize> {
        let line = coordinate / self.cell;
        (line >= 0.0 && line < count as f32).then_some(line as usize)
    }

    fn index(&self, point: Vec2) -> Option<usize> {
        let column = self.line(point.x, self.size.x)?;
        let row = self.line(point.y, self.size.y)?;
        (!self.ids.is_empty()).then_some(row * self.size.x as usize + column)
    }

    /// Two cells wide, so that sampling cannot step over it.
    fn trace(&mut self, segment: Segment, id: u32) {
        let steps = (segment.length() / self.cell).ceil().max(1.0);
        for step in 0..=steps as u32 {
            for corner in Rect::around(segment.at(step as f32 / steps), Vec2::splat(self.cell)).corners() {
                if let Some(index) = self.index(corner) {
                    self.ids[index] = id;
                }
            }
        }
    }

    pub fn at(&self, point: Vec2) -> u32 {
        self.index(point).map_or(NO_FEATURE, |index| self.ids[index])
    }

    /// `id` is the label's own feature.
    pub fn shares(&self, footprint: &Footprint, id: u32) -> Shares {
        if self.ids.is_empty() {
            return Shares::default();
        }
        let mut tally = Tally { id, own: 0, any: 0 };
        let mut all = 0.0;
        for [corner, right, _, below] in footprint.quads() {
            let samples = Samples::new(corner, right - corner, below - corner);
            if samples.across.y == 0.0 && samples.down.x == 0.0 {
                self.count_level(&samples, &mut tally);
            } else {
                self.count_turned(&samples, &mut tally);
            }
            all += samples.counts.element_product() as f32;
        }
        tally.shares(all)
    }

    fn count_turned(&self, samples: &Samples, tally: &mut Tally) {
        for y in 0..samples.counts.y {
            for x in 0..samples.counts.x {
                tally.add(self.at(samples.point(x, y)));
            }
        }
    }

    /// All rows of a level box have the same columns.
    fn count_level(&self, samples: &Samples, tally: &mut Tally) {
        let mut columns = Vec::with_capacity(samples.counts.x as usize);
        columns.extend((0..samples.counts.x).filter_map(|x| self.line(samples.point(x, 0).x, self.size.x)));
        for row in (0..samples.counts.y).filter_map(|y| self.line(samples.point(0, y).y, self.size.y)) {
            let ids = &self.ids[row * self.size.x as usize..];
            columns.iter().for_each(|&column| tally.add(ids[column]));
        }
    }
}

/// The rasters that one layer's labels are judged against.
pub(super) struct ObstacleRasters {
    /// Polygons that are obstacles, in other layers.
    pub solid: Raster,
    /// Lines and points that are obstacles, and the borders of the layer's own polygons if those are.
    ink: Raster,
    /// The layer's own polygons.
    pub areas: Raster,
}

impl ObstacleRasters {
    pub fn of_each_layer(method: &MapMethod) -> Vec<Self> {
        (0..method.map.layers.len()).into_par_iter().map(|layer| Self::new(method, layer)).collect()
    }

    fn new(method: &MapMethod, own_layer: usize) -> Self {
        let frame = method.frame();
        let mut rasters =
            Self { solid: Raster::new(frame), ink: Raster::new(frame), areas: Raster::new(frame) };
        for (layer, about) in method.map.layers.iter().enumerate() {
            let is_obstacle = method.options.map.obstacles && about.is_obstacle;
            for index in about.features.clone() {
                let feature = ShownFeature { id: index as u32 + 1, shape: &method.features.shapes[index] };
                let is_own = layer == own_layer;
                if is_own && feature.shape.is_area() {
                    rasters.areas.fill(feature);
                }
                if is_obstacle && feature.shape.is_area() && !is_own {
                    rasters.solid.fill(feature);
                } else if is_obstacle {
                    rasters.ink.outline(feature);
                }
            }
        }
        rasters
    }

    /// The cost of the obstacles under a label of feature `id`.
    pub fn cost(&self, footprint: &Footprint, id: u32) -> f32 {
        let solid = self.solid.shares(footprint, id).others;
        let ink = self.ink.shares(footprint, id).others;
        (f32::from(solid > 0.0) * ON_SOLID + solid + ink * ON_INK).min(MAX_COST)
    }

    pub fn is_off_solids(&self, footprint: &Footprint) -> bool {
        self.solid.shares(footprint, NO_FEATURE).others == 0.0
    }
}
