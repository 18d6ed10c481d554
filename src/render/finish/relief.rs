//! What the depths tell a labeler that the ids do not.

use glam::IVec2;
use mixlabel_core::ids::{IdImage, PartId};

use super::edges::Bend;
use super::{Pen, Surfaces};
use crate::render::Pose;

/// A bend of this angle, in radians, is drawn dark enough to disturb text.
const CREASE_ANGLE: f32 = 0.6;
/// Only a part that shows fewer pixels than this, at a line unit of 1, is tested for being recessed.
const MAX_RECESSED_AREA: f32 = 400.0;
/// It is recessed if others lie in front of this share of its edge, by this many pixels or more.
const OCCLUDED_EDGE: f32 = 0.6;
const MIN_STEP: f32 = 1.0;
/// And if it shows less than this share of its usual outline, which for a convex part is a quarter of its surface.
const MAX_EXPOSURE: f32 = 0.25;

#[derive(Debug, Default)]
pub(crate) struct Relief {
    /// The pixels at which a part's surface has an edge.
    pub creases: Vec<IVec2>,
    /// The small parts of which a little shows from behind others, rising.
    pub recessed: Vec<PartId>,
}

/// The sides of a part's pixels that border on something else.
#[derive(Default)]
pub(in crate::render) struct Border {
    pub sides: u32,
    /// Those at which the other thing is in front.
    pub occluded: u32,
}

/// Whether a part is small, and shows little of itself.
fn is_glimpsed(id: PartId, pose: &Pose, ids: &IdImage, pen: Pen) -> bool {
    let area = ids.extents().part(id).count as f32;
    let Some(part) = pose.model.part(id.into()) else { return false };
    let Some(scale) = pose.scale_at(part.bounds.centre()) else { return false };
    let usual_outline = part.moments.area as f32 / 4.0 * scale.powi(2);
    area <= MAX_RECESSED_AREA * pen.line_unit.powi(2) && area <= MAX_EXPOSURE * usual_outline
}

impl Relief {
    pub(in crate::render) fn new(
        creases: Vec<IVec2>,
        pose: &Pose,
        ids: &IdImage,
        pen: Pen,
        border: impl Fn(PartId) -> Border,
    ) -> Self {
        let recessed = ids.extents().ids().filter(|&id| is_glimpsed(id, pose, ids, pen)).filter(|&id| {
            let Border { sides, occluded } = border(id);
            occluded as f32 > OCCLUDED_EDGE * sides as f32
        });
        Self { creases, recessed: recessed.collect() }
    }

    pub(super) fn of(surfaces: &Surfaces, bends: &[Bend], pose: &Pose, pen: Pen) -> Self {
        let width = surfaces.width();
        let creases = bends.iter().filter(|bend| bend.angle > CREASE_ANGLE);
        let creases =
            creases.map(|bend| IVec2::new((bend.index % width) as i32, (bend.index / width) as i32));
        Self::new(creases.collect(), pose, surfaces.ids, pen, |id| surfaces.border(id, pose))
    }
}

impl Surfaces<'_> {
    fn border(&self, id: PartId, pose: &Pose) -> Border {
        let extent = self.ids.extents().part(id);
        let last = self.ids.size.as_ivec2() - 1;
        let index = |pixel: IVec2| pixel.y as usize * self.width() + pixel.x as usize;
        let mut border = Border::default();
        for pixel in self.ids.pixels_showing(id, extent).filter(|&pixel| self.solid_id(index(pixel)) == id) {
            let depth = self.depths[index(pixel)];
            let steps = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y];
            let around = steps.map(|step| index((pixel + step).clamp(IVec2::ZERO, last)));
            for other in around.into_iter().filter(|&other| self.solid_id(other) != id) {
                border.sides += 1;
                border.occluded +=
                    u32::from((self.depths[other] - depth) * pose.depth_scale.at(depth) >= MIN_STEP);
            }
        }
        border
    }
}
