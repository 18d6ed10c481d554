//! Curved labels on long thin parts.

use glam::{IVec2, Vec2};
use mixlabel_core::geometry::{EdgeIndex, Footprint, Rect, Segment};
use mixlabel_core::ids::{IdImage, PartId, low_id};
use mixlabel_core::layout::LabelSpec;
use mixlabel_core::mixed::{ExtraCandidates, internal_cost};
use mixlabel_core::select::Candidate;

use super::{BendableText, Curve, Region};
use crate::options::CurveOptions;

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

/// Offers the mixed method curved labels on the parts of an id buffer.
pub(crate) struct CurvedCandidates<'a> {
    pub ids: &'a IdImage,
    pub options: &'a CurveOptions,
}

impl CurvedCandidates<'_> {
    /// The sides of the part's pixels that face other pixels.
    fn border(&self, id: PartId) -> EdgeIndex {
        let extent = self.ids.extents().part(id);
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
}

impl ExtraCandidates for CurvedCandidates<'_> {
    /// For a long thin part, and for any other on which no level label fits well.
    fn add(&self, spec: &LabelSpec, page: Rect, batch: &mut Vec<Candidate>) {
        let Some(text) = BendableText::of(spec) else { return };
        let size = text.size;
        let area = self.ids.extents().part(spec.part_id()).count as f32;
        if area < size.element_product() * CORE {
            return;
        }
        let border = &self.border(spec.part_id());
        let width = 2.0 * area / border.edges.len() as f32;
        let is_thin = width < THIN_WIDTH * size.y && border.bounds.size().length() > THIN_ELONGATION * width;
        if !is_thin && batch.iter().any(|level| level.inside && level.fitness > FITS) {
            return;
        }
        let options = &CurveOptions { spacing: self.options.spacing.min(MAX_SPACING), ..*self.options };
        let region = Region { border, area, text, core: CORE, options };
        for Curve { band, quality } in region.search().curves {
            if page.encloses(band.bounds()) {
                let cost =
                    if is_thin { THIN_COST * (1.0 - quality) } else { internal_cost(quality * FITS, 0.0) };
                batch.push(Candidate::new(Footprint::of_band(band), cost, quality).inside());
            }
        }
    }
}
