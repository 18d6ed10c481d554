//! Curved labels on long thin parts.

use glam::{IVec2, Vec2};

use super::{Part, Site, costs};
use crate::candidates::arc::{Curve, Region, Wording};
use crate::geometry::{Border, Footprint, Segment};
use crate::scene::curves::CurveOptions;
use crate::select::Candidate;

/// The share of a label's height that must lie on its part: that of its small letters.
const CORE: f32 = 0.5;
/// Wider spacing would hide more of the part, and cut off more leaders.
const MOST_SPACING: f32 = 0.08;
/// A thin part is on average under this many label heights wide, and over this many times as long.
const THIN: (f32, f32) = (2.2, 7.0);
/// A level label of this fitness needs no bending.
const FITS: f32 = 0.6;
/// Other programs read a label by its box, in which its part must have this share of the model's pixels.
pub(super) const MAJORITY: f32 = 0.52;

impl Site<'_> {
    /// The sides of the part's pixels that face other pixels.
    fn border(&self, id: u16) -> Border {
        let (extent, mut edges) = (self.census.part(id), Vec::new());
        let is_own = |pixel: IVec2| {
            pixel.cmpge(extent.low).all()
                && pixel.cmplt(extent.high).all()
                && self.ids.row(0, pixel.y)[pixel.x as usize] as u16 == id
        };
        for y in extent.low.y..=extent.high.y {
            for pixel in (extent.low.x..=extent.high.x).map(|x| IVec2::new(x, y)) {
                for (back, along) in [(IVec2::X, Vec2::Y), (IVec2::Y, Vec2::X)] {
                    if is_own(pixel) != is_own(pixel - back) {
                        edges.push(Segment(pixel.as_vec2(), pixel.as_vec2() + along));
                    }
                }
            }
        }
        Border::new(edges)
    }

    /// For a long thin part, and for any other on which no level label fits well.
    pub(super) fn curved_candidates(&self, part: &Part, batch: &mut Vec<Candidate>) {
        let Some((options, gaps)) =
            self.curves.and_then(|(options, gaps)| Some((options, *gaps.get(&part.spec.id)?)))
        else {
            return;
        };
        let (size, area) = (part.spec.shapes[0], self.census.part(part.id()).count as f32);
        if area < size.element_product() * CORE {
            return;
        }
        let border = &self.border(part.id());
        let width = 2.0 * area / border.edges.len() as f32;
        let is_thin = width < THIN.0 * size.y && border.bounds.size().length() > THIN.1 * width;
        if !is_thin && batch.iter().any(|level| level.inside && level.fitness > FITS) {
            return;
        }
        let options = &CurveOptions { spacing: options.spacing.min(MOST_SPACING), ..*options };
        let region = Region { border, area, wording: Wording { size, gaps }, core: CORE, options };
        let candidate = |Curve { band, quality }| Candidate {
            footprint: Footprint::of_band(band),
            cost: if is_thin { 0.2 * (1.0 - quality) } else { costs::internal(quality * FITS, 0.0) },
            capacity: 0,
            fitness: quality,
            shape: 0,
            inside: true,
        };
        batch.extend(
            region
                .curves()
                .0
                .into_iter()
                .filter(|curve| self.page().encloses(curve.band.bounds()))
                .map(candidate),
        );
    }
}
