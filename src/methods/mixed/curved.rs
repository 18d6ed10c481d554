//! Curved labels on long thin parts.

use glam::{IVec2, Vec2};

use super::context::MixedContext;
use super::costs;
use crate::geometry::{EdgeIndex, Footprint, Segment};
use crate::ids::low_id;
use crate::methods::Part;
use crate::methods::arc::{BendableText, Curve, Region};
use crate::options::CurveOptions;
use crate::select::Candidate;

/// The share of a label's height that must lie on its part: that of its small letters.
const CORE: f32 = 0.5;
/// Wider spacing would hide more of the part, and cut off more leaders.
const MAX_SPACING: f32 = 0.08;
/// A thin part is on average under this many label heights wide, and over this many times as long as wide.
const THIN_WIDTH: f32 = 2.2;
const THIN_ELONGATION: f32 = 7.0;
/// What the worst curve on a thin part costs, which is still less than most level labels.
const THIN_COST: f32 = 0.2;
/// A level label of this fitness needs no bending.
const FITS: f32 = 0.6;

impl MixedContext<'_> {
    /// The sides of the part's pixels that face other pixels.
    fn border(&self, id: u16) -> EdgeIndex {
        let extent = self.extents.part(id);
        let mut edges = Vec::new();
        let is_own = |pixel: IVec2| {
            pixel.cmpge(extent.low).all()
                && pixel.cmplt(extent.high).all()
                && low_id(self.ids.row(0, pixel.y)[pixel.x as usize]) == id
        };
        for y in extent.low.y..=extent.high.y {
            for pixel in (extent.low.x..=extent.high.x).map(|x| IVec2::new(x, y)) {
                for (back, along) in [(IVec2::X, Vec2::Y), (IVec2::Y, Vec2::X)] {
                    if is_own(pixel) != is_own(pixel - back) {
                        edges.push(Segment::new(pixel.as_vec2(), pixel.as_vec2() + along));
                    }
                }
            }
        }
        EdgeIndex::new(edges)
    }

    /// For a long thin part, and for any other on which no level label fits well.
    pub(super) fn curved_candidates(&self, part: &Part, batch: &mut Vec<Candidate>) {
        let Some(options) = self.curves else { return };
        let Some(text) = BendableText::of(part.spec) else { return };
        let size = text.size;
        let area = self.extents.part(part.id()).count as f32;
        if area < size.element_product() * CORE {
            return;
        }
        let border = &self.border(part.id());
        let width = 2.0 * area / border.edges.len() as f32;
        let is_thin = width < THIN_WIDTH * size.y && border.bounds.size().length() > THIN_ELONGATION * width;
        if !is_thin && batch.iter().any(|level| level.inside && level.fitness > FITS) {
            return;
        }
        let options = &CurveOptions { spacing: options.spacing.min(MAX_SPACING), ..*options };
        let region = Region { border, area, text, core: CORE, options };
        for Curve { band, quality } in region.search().curves {
            if self.page.encloses(band.bounds()) {
                let cost =
                    if is_thin { THIN_COST * (1.0 - quality) } else { costs::internal(quality * FITS, 0.0) };
                batch.push(Candidate::new(Footprint::of_band(band), cost, quality).inside());
            }
        }
    }
}
