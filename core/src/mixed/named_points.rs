//! The named points of a frame. A leader that runs over one on its way seems to name that one.

use glam::{IVec2, Vec2};

use crate::geometry::Leader;
use crate::ids::{IdImage, PartExtents, PartId};
use crate::method::Request;

/// The side of the cells in which the points are noted, in pixels. A leader that grazes a point then counts too.
const CELL: i32 = 2;
/// What running over one costs: as much as lying on a guide line.
const COST: f32 = 1.2;
/// Deep in a cluster every way out runs over some, and a short leader is then the clearest.
const MAX_COUNTED: u8 = 2;

pub(crate) struct NamedPoints {
    size: IVec2,
    /// The id of a named point in each cell, or 0.
    cells: Vec<PartId>,
}

impl NamedPoints {
    /// `None` if there are none.
    pub fn of(ids: &IdImage, extents: &PartExtents, request: &Request) -> Option<Self> {
        let mut named =
            request.specs.iter().filter(|spec| spec.is_point() && !spec.shapes.is_empty()).peekable();
        if named.peek().is_none() || !request.settings.parameters().keeps_clear_space {
            return None;
        }
        let size = (ids.size.as_ivec2() + CELL - 1) / CELL;
        let mut cells = vec![PartId::BACKGROUND; size.element_product() as usize];
        for spec in named {
            let id = spec.part_id();
            for pixel in ids.pixels_showing(id, extents.part(id)) {
                let cell = pixel / CELL;
                cells[(cell.y * size.x + cell.x) as usize] = id;
            }
        }
        Some(Self { size, cells })
    }

    fn at(&self, point: Vec2) -> PartId {
        let cell = (point.as_ivec2() / CELL).clamp(IVec2::ZERO, self.size - 1);
        self.cells[(cell.y * self.size.x + cell.x) as usize]
    }

    /// What the leader of the point `own` pays for the others in its way.
    pub(super) fn cost(&self, own: PartId, leader: Leader) -> f32 {
        let mut last = own;
        let mut count = 0;
        for segment in leader.segments() {
            let steps = (segment.length() / CELL as f32).max(1.0) as u32;
            let share = 1.0 / steps as f32;
            for step in 1..=steps {
                let id = self.at(segment.at(step as f32 * share));
                if !id.is_background() && id != own && id != last {
                    last = id;
                    count = MAX_COUNTED.min(count + 1);
                }
            }
        }
        COST * f32::from(count)
    }
}
