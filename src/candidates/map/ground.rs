//! What lies under a place on the map.

use glam::{IVec2, Vec2};

use crate::geometry::{Footprint, Rect, Shape, edges, fill};

/// The most cells in a raster; on a larger frame they are larger than a pixel.
const MOST_CELLS: f32 = 4e6;

/// For each cell of the frame, the id of the last feature that was painted there.
#[derive(Default)]
pub(crate) struct Raster {
    cell: f32,
    size: IVec2,
    ids: Vec<u32>,
}

impl Raster {
    /// Polygons are filled, unless `borders`; lines are traced; a point is a small square.
    pub fn new<'a>(frame: Rect, shapes: impl Iterator<Item = (u32, &'a Shape<Vec2>)>, borders: bool) -> Self {
        let cell = (frame.size().element_product() / MOST_CELLS).sqrt().max(1.0);
        let mut raster = Self { cell, size: (frame.size() / cell).ceil().as_ivec2(), ids: Vec::new() };
        for (id, shape) in shapes {
            raster.ids.resize(raster.size.element_product() as usize, 0);
            match shape {
                Shape::Area(rings) if borders => {
                    rings.iter().flat_map(|ring| edges(ring)).for_each(|(a, b)| raster.trace(a, b, id));
                }
                Shape::Area(rings) => {
                    fill(rings, |point| point / cell, raster.size, |span| raster.ids[span].fill(id));
                }
                Shape::Lines(lines) => lines
                    .iter()
                    .flat_map(|line| line.windows(2))
                    .for_each(|pair| raster.trace(pair[0], pair[1], id)),
                Shape::Points(points) => points.iter().for_each(|&point| raster.trace(point, point, id)),
            }
        }
        raster
    }

    fn index(&self, point: Vec2) -> Option<usize> {
        let cell = (point / self.cell).floor().as_ivec2();
        (!self.ids.is_empty() && cell.as_uvec2().cmplt(self.size.as_uvec2()).all())
            .then(|| (cell.y * self.size.x + cell.x) as usize)
    }

    /// Two cells wide, so that sampling cannot step over it.
    fn trace(&mut self, from: Vec2, to: Vec2, id: u32) {
        let steps = (from.distance(to) / self.cell).ceil().max(1.0);
        for step in 0..=steps as u32 {
            for corner in Rect::around(from.lerp(to, step as f32 / steps), Vec2::splat(self.cell)).corners() {
                self.index(corner).into_iter().for_each(|index| self.ids[index] = id);
            }
        }
    }

    pub fn at(&self, point: Vec2) -> u32 {
        self.index(point).map_or(0, |index| self.ids[index])
    }

    /// The shares of a label's box that lie on feature `id`, and on others.
    pub fn shares(&self, footprint: &Footprint, id: u32) -> (f32, f32) {
        if self.ids.is_empty() {
            return (0.0, 0.0);
        }
        let (mut own, mut others, mut all) = (0.0, 0.0, 0.0);
        for [corner, right, _, below] in footprint.quads() {
            let (across, down) = (right - corner, below - corner);
            let counts = (Vec2::new(across.length(), down.length()) / 2.0)
                .ceil()
                .max(Vec2::ONE)
                .min(Vec2::new(96.0, 24.0));
            for y in 0..counts.y as u32 {
                for x in 0..counts.x as u32 {
                    let found = self.at(corner
                        + across * (x as f32 + 0.5) / counts.x
                        + down * (y as f32 + 0.5) / counts.y);
                    own += f32::from(found == id);
                    others += f32::from(found != id && found != 0);
                }
            }
            all += counts.element_product();
        }
        (own / all, others / all)
    }
}

/// The rasters that one layer's labels are judged against.
#[derive(Default)]
pub(crate) struct Ground {
    /// Polygons that are obstacles, in other layers.
    pub solid: Raster,
    /// Lines and points that are obstacles.
    pub ink: Raster,
    /// The layer's own polygons.
    pub areas: Raster,
}

impl Ground {
    pub fn new<'a>(
        frame: Rect,
        obstacles: &[(u32, &'a Shape<Vec2>)],
        own: &[(u32, &'a Shape<Vec2>)],
    ) -> Self {
        let is_area = |entry: &(u32, &Shape<Vec2>)| matches!(entry.1, Shape::Area(_));
        let is_own = |id: u32| {
            own.first().zip(own.last()).is_some_and(|(first, last)| (first.0..=last.0).contains(&id))
        };
        Self {
            solid: Raster::new(
                frame,
                obstacles.iter().copied().filter(|entry| is_area(entry) && !is_own(entry.0)),
                false,
            ),
            ink: Raster::new(
                frame,
                obstacles.iter().copied().filter(|entry| !is_area(entry) || is_own(entry.0)),
                true,
            ),
            areas: Raster::new(frame, own.iter().copied().filter(is_area), false),
        }
    }

    /// The cost of the obstacles under a label.
    pub fn cost(&self, footprint: &Footprint, id: u32) -> f32 {
        let (solid, ink) = (self.solid.shares(footprint, id).1, self.ink.shares(footprint, id).1);
        (f32::from(solid > 0.0) * 0.4 + solid + ink * 2.5).min(1.5)
    }
}
