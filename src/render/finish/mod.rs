//! Turns a rendering into an illustration, with lines and soft shade. It works on ids and depths. At the size of
//! the layout, `finish.wgsl` is its twin; enlarged pictures are finished here for both back ends.
//!
//! A crease is a change in the slope of the depth. Soft shade is the depth minus its blurred copy, after Luft, Colditz
//! and Deussen. The blur is made once, at the size of the layout, so that all tiles of a print agree.

mod edges;
mod occlusion;
mod relief;
mod strokes;

use std::ops::Range;

use glam::IVec2;
use mixlabel_core::ids::{IdImage, PartId, high_id, low_id};
use tiny_skia::Pixmap;

pub(super) use self::edges::MIN_STEP;
pub(crate) use self::occlusion::Occlusion;
pub(super) use self::relief::Border;
pub(crate) use self::relief::Relief;
pub(super) use self::strokes::CREASE_WIDTH;
use super::SolidLayer;
use super::pose::Pose;
use crate::options::Look;

/// Half the width of an outline, in pixels of the layout at the default font size.
const OUTLINE: f32 = 0.28;
pub(super) const LINE_ART_OUTLINE: f32 = 0.45;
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

#[derive(Default)]
struct PixelBox {
    columns: Range<usize>,
    rows: Range<usize>,
}

/// The depths of a run of pixels, and those of their neighbours.
struct DepthRun<'a> {
    own: &'a [f32],
    left: &'a [f32],
    right: &'a [f32],
    above: &'a [f32],
    below: &'a [f32],
}

/// The places `stride` before and after `first`, up to `last`. Where one is missing, the other stands in.
fn either_side(first: usize, stride: usize, last: usize) -> [usize; 2] {
    let before = first.checked_sub(stride);
    let after = Some(first + stride).filter(|&after| after <= last);
    [before.or(after), after.or(before)].map(|place| place.unwrap_or(first))
}

impl<'a> DepthRun<'a> {
    /// At the picture's sides a neighbour is from another row, which matters little: the gentler side counts.
    #[inline(always)]
    fn new(surfaces: &Surfaces<'a>, y: usize, columns: &Range<usize>) -> Self {
        let depths = surfaces.depths;
        let count = columns.len();
        let first = y * surfaces.width() + columns.start;
        let [left, right] = either_side(first, 1, depths.len() - count);
        let [above, below] = either_side(first, surfaces.width(), depths.len() - count);
        Self {
            own: &depths[first..][..count],
            left: &depths[left..][..count],
            right: &depths[right..][..count],
            above: &depths[above..][..count],
            below: &depths[below..][..count],
        }
    }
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

    /// The pixels in the box around the model, less a border of the picture.
    fn covered(&self, border: usize) -> PixelBox {
        let model = self.ids.extents().model;
        let low = model.low.max(IVec2::splat(border as i32));
        let high = model.high.min(self.ids.size.as_ivec2() - border as i32);
        if low.cmpge(high).any() {
            return PixelBox::default();
        }
        PixelBox { columns: low.x as usize..high.x as usize, rows: low.y as usize..high.y as usize }
    }

    #[inline]
    fn front_id(&self, index: usize) -> PartId {
        high_id(self.ids.words[index])
    }

    #[inline]
    fn solid_id(&self, index: usize) -> PartId {
        self.covers.get(index).map_or_else(|| self.front_id(index), |&cover| low_id(cover))
    }

    /// How much of the solid part shows through the ghosts before it.
    #[inline]
    fn clearness(&self, index: usize) -> f32 {
        self.covers.get(index).map_or(1.0, |&cover| 1.0 - (cover >> u16::BITS) as f32 / f32::from(u16::MAX))
    }
}

/// Adds the lines that the pen and its look call for.
pub(super) fn outline(pixels: &mut Pixmap, surfaces: &Surfaces, pen: Pen) {
    if pen.is_broad() {
        strokes::draw_broad(pixels, surfaces, pen);
    } else if pen.look == Look::Shaded {
        strokes::draw_fine(pixels, surfaces, &surfaces.bends(pen, strokes::FINE_ANGLES[0]));
    }
}

/// Finishes a picture at the size of the layout. The shade that it gives serves for other sizes too.
pub(super) fn at_layout_size(
    pixels: &mut Pixmap,
    surfaces: &Surfaces,
    pose: &Pose,
    pen: Pen,
) -> (Relief, Option<Occlusion>) {
    // Both tasks need the extents, and would otherwise each count them.
    surfaces.ids.extents();
    let (occlusion, bends) = rayon::join(
        || (pen.look == Look::Shaded).then(|| Occlusion::of(surfaces)),
        || if pen.look == Look::Plain { Vec::new() } else { surfaces.bends(pen, strokes::FINE_ANGLES[0]) },
    );
    let (relief, ()) = rayon::join(
        || Relief::of(surfaces, &bends, pose, pen),
        || {
            if let Some(occlusion) = &occlusion {
                occlusion.shade(pixels, surfaces, IVec2::ZERO, pen.scale);
                strokes::draw_fine(pixels, surfaces, &bends);
            }
        },
    );
    (relief, occlusion)
}
