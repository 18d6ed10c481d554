//! Turns a rendering into an illustration, with lines and soft shade. It works on ids and depths, so both back
//! ends share it.

mod edges;
mod occlusion;
mod strokes;

use tiny_skia::Pixmap;

pub(crate) use self::occlusion::Occlusion;
use super::SolidLayer;
use crate::ids::{IdImage, high_id, low_id};
use crate::options::Look;
use crate::scene::Pose;

/// Half the width of an outline, in pixels of the layout at the default font size.
const OUTLINE: f32 = 0.28;
const LINE_ART_OUTLINE: f32 = 0.45;
/// In pixels: the renderers' own outlines will do for narrower ones, and none is wider than this.
const MIN_RADIUS: f32 = 0.6;
const MAX_RADIUS: f32 = 60.0;
/// Edges are found from the pixels up to this far away.
const DETECTOR_REACH: u32 = 4;

/// How lines are drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub look: Look,
    /// The picture's pixels in one of the layout.
    pub scale: f32,
    /// Lines grow with the text: 1 at the default size.
    pub line_unit: f32,
}

impl Pen {
    /// Half the width of an outline, in the picture's pixels.
    fn radius(self) -> f32 {
        let nominal = if self.look == Look::Lines { LINE_ART_OUTLINE } else { OUTLINE };
        (nominal * self.scale * self.line_unit).min(MAX_RADIUS)
    }

    fn is_broad(self) -> bool {
        self.look == Look::Lines || (self.scale > 1.0 && self.radius() >= MIN_RADIUS)
    }

    /// How far from a pixel anything can lie that changes it.
    pub(super) fn reach(self) -> u32 {
        self.radius().ceil() as u32 + DETECTOR_REACH
    }
}

/// What each pixel shows, by its index.
pub(super) struct Surfaces<'a> {
    ids: &'a IdImage,
    /// Flat regions have none.
    pose: Option<&'a Pose>,
    depths: &'a [f32],
    covers: &'a [u32],
}

impl<'a> Surfaces<'a> {
    pub fn of(pose: &'a Pose, ids: &'a IdImage, solid: &'a SolidLayer) -> Self {
        Self { ids, pose: Some(pose), depths: &solid.depths, covers: &solid.covers }
    }

    pub fn flat(ids: &'a IdImage) -> Self {
        Self { ids, pose: None, depths: &[], covers: &[] }
    }

    fn width(&self) -> usize {
        self.ids.size.x as usize
    }

    fn height(&self) -> usize {
        self.ids.size.y as usize
    }

    #[inline]
    fn front_id(&self, index: usize) -> u16 {
        high_id(self.ids.words[index])
    }

    #[inline]
    fn solid_id(&self, index: usize) -> u16 {
        self.covers.get(index).map_or_else(|| self.front_id(index), |&cover| low_id(cover))
    }

    /// How much of the solid part shows through the ghosts before it.
    #[inline]
    fn clearness(&self, index: usize) -> f32 {
        self.covers.get(index).map_or(1.0, |&cover| 1.0 - f32::from(high_id(cover)) / f32::from(u16::MAX))
    }
}

/// Adds the lines that the pen and its look call for.
pub(super) fn outline(pixels: &mut Pixmap, surfaces: &Surfaces, pen: Pen) {
    if pen.is_broad() {
        strokes::draw_broad(pixels, surfaces, pen);
    } else if pen.look == Look::Shaded {
        strokes::draw_fine(pixels, surfaces, pen);
    }
}
