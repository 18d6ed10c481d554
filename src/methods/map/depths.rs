//! How far each place in a polygon is from its border and from obstacles.

use glam::{IVec2, Vec2};
use mixlabel_core::fields::distances;
use mixlabel_core::geometry::{Lattice, Pole, Rect, fill, pole_of_inaccessibility};

/// The cells along a polygon's longer side. Between these counts a cell is one pixel.
const MIN_CELLS: f32 = 24.0;
const MAX_CELLS: f32 = 192.0;
const MIN_CELL_SIDE: f32 = 0.01;
/// The discs that stand for a label end this share of its height short of its length in all. They
/// then cover all but its very corners, which hold no ink.
const END_INSET: f32 = 0.7;
/// The most discs to each side of its middle.
const MAX_DISCS: f32 = 40.0;

pub(super) struct Depths {
    pub lattice: Lattice,
    /// In pixels, and 0 outside.
    values: Vec<f32>,
}

impl Depths {
    /// For what of `rings` lies in `bounds`.
    pub fn new(rings: &[Vec<Vec2>], bounds: Rect, is_blocked: impl Fn(Vec2) -> bool) -> Self {
        let across = bounds.size().max_element();
        let spacing = (across / MAX_CELLS).max(across.min(MIN_CELLS) / MIN_CELLS).max(MIN_CELL_SIDE);
        // A rim of cells all round is sure to lie outside.
        let size = (bounds.size() / spacing).as_ivec2() + 3;
        let lattice = Lattice { origin: bounds.min - spacing, spacing, size };
        let mut inside = vec![false; size.element_product() as usize];
        fill(
            rings,
            |point| (point - lattice.origin) / spacing,
            size,
            |span| {
                for index in span {
                    let cell = IVec2::new(index as i32 % size.x, index as i32 / size.x);
                    inside[index] = !is_blocked(lattice.point(cell));
                }
            },
        );
        let values =
            distances(&inside, size).into_iter().map(|cells| (cells - 0.5).max(0.0) * spacing).collect();
        Self { lattice, values }
    }

    fn of_cell(&self, cell: IVec2) -> f32 {
        self.values[(cell.y * self.lattice.size.x + cell.x) as usize]
    }

    pub fn at(&self, point: Vec2) -> f32 {
        let cell = ((point - self.lattice.origin) / self.lattice.spacing).as_ivec2();
        self.of_cell(cell.clamp(IVec2::ZERO, self.lattice.size - 1))
    }

    pub fn pole(&self) -> Option<Pole> {
        let middle = self.lattice.origin + self.lattice.extent() / 2.0;
        pole_of_inaccessibility(self.lattice, middle, |cell| self.of_cell(cell))
    }

    /// The room around a box that is centred on `centre` and runs along `direction`; under 0 if it does not fit.
    pub fn room(&self, centre: Vec2, size: Vec2, direction: Vec2) -> f32 {
        let radius = size.min_element() / 2.0;
        let reach = (size - size.min_element() * END_INSET).max(Vec2::ZERO) / 2.0;
        let spine = if size.x >= size.y { direction * reach.x } else { direction.perp() * reach.y };
        let discs = (spine.length() / radius * 2.0).ceil().clamp(1.0, MAX_DISCS) as i32;
        let depths = (-discs..=discs).map(|disc| self.at(centre + spine * disc as f32 / discs as f32));
        depths.fold(f32::MAX, f32::min) - radius
    }
}
