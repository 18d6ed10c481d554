//! Whether a reader can make a part out well enough for a label to point at it.

use glam::IVec2;

use super::carried::Origin;
use crate::fields::{DepthGauge, Spot};
use crate::geometry::Rect;
use crate::ids::{Extent, IdImage, PartExtents, PartId};
use crate::layout::{LabelSpec, Role};
use crate::method::{Past, Request, Visibility};
use crate::pool::prelude::*;

/// In label heights: the depth that an anchor's dot needs, and that at which no edge is near any more.
pub const DOT_DEPTH: f32 = 0.14;
const AMPLE_DEPTH: f32 = 0.33;
/// An anchor lies at least this share as deep as its part allows, and one of the last frame this share.
const NEW_DEPTH_SHARE: f32 = 0.64;
const CARRIED_DEPTH_SHARE: f32 = 0.3;
/// A part too thin for a dot is still plain to see if it is this deep and this long, in label heights.
const THIN_DEPTH: f32 = 0.09;
const THIN_LENGTH: f32 = 4.0;
/// Or if this share of its edge is against the open page, where nothing else could be meant.
const OPEN_EDGE: f32 = 0.75;
/// A label of the last frame stays until its part has shrunk to this share of the least area, or of the least depth.
pub(super) const HOLD_AREA: f32 = 0.25;
const HOLD_DEPTH: f32 = 0.2;
/// A part that comes into view needs this area, in square label heights, or its label would often be gone
/// again at once. One that the frame's edge cuts needs more.
const ENTRY_AREA: f32 = 0.4;
const EDGE_ENTRY_AREA: f32 = 4.0;

/// The widest place of each part that wants a label.
#[derive(Default)]
pub(crate) struct Legibility {
    pub gauge: DepthGauge,
    line_height: f32,
    /// By id.
    widest: Vec<Spot>,
    lowest_priority: f32,
    is_ink_open: bool,
}

/// The share of a part's edge that faces the background.
fn open_share(ids: &IdImage, id: PartId, extent: Extent, is_ink_open: bool) -> f32 {
    let mut open = 0_u32;
    let mut all = 0_u32;
    for pixel in ids.pixels_showing(id, extent) {
        for beside in [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y].map(|step| pixel + step) {
            all += u32::from(!ids.shows(beside, id));
            open +=
                u32::from(ids.layers(beside) == [0, 0] || (is_ink_open && ids.owner(beside) == PartId::INK));
        }
    }
    open as f32 / all as f32
}

impl Legibility {
    pub fn new(ids: &IdImage, extents: &PartExtents, request: &Request, line_height: f32) -> Self {
        let gauge = DepthGauge::new(AMPLE_DEPTH * line_height);
        let wanted: Vec<&LabelSpec> = request.specs.iter().filter(|spec| !spec.shapes.is_empty()).collect();
        let mut widest =
            vec![Spot::default(); wanted.iter().map(|spec| spec.part_id().index() + 1).max().unwrap_or(0)];
        if request.settings.parameters().measures_depth_exactly {
            let visible =
                wanted.par_iter().map(|spec| spec.part_id()).filter(|&id| extents.part(id).count > 0);
            let spots: Vec<(PartId, Spot)> =
                visible.map(|id| (id, gauge.deepest(ids, id, extents.part(id)))).collect();
            for (id, spot) in spots {
                widest[id.index()] = spot;
            }
        }
        let lowest_priority = wanted.iter().map(|spec| spec.priority).fold(f32::INFINITY, f32::min);
        Self { gauge, line_height, widest, lowest_priority, is_ink_open: request.has_moving_parts }
    }

    pub fn widest(&self, id: PartId) -> Spot {
        self.widest.get(id.index()).copied().unwrap_or_default()
    }

    /// The least depth for an anchor of this part. Weights that favour short leaders over clear anchors ask for less.
    pub(super) fn min_anchor_depth(&self, id: PartId, origin: Origin, depth_bias: f32) -> f32 {
        let widest = self.widest(id).depth;
        let usual = match origin {
            Origin::New => (NEW_DEPTH_SHARE * widest).max(widest.min(DOT_DEPTH * self.line_height)),
            Origin::Carried => CARRIED_DEPTH_SHARE * widest,
        };
        usual * depth_bias.min(1.0)
    }

    fn is_plain_to_see(&self, ids: &IdImage, id: PartId, extent: Extent) -> bool {
        let depth = self.widest(id).depth;
        let length = extent.count as f32 / (2.0 * depth);
        depth >= DOT_DEPTH * self.line_height
            || (depth >= THIN_DEPTH * self.line_height && length >= THIN_LENGTH * self.line_height)
            || open_share(ids, id, extent, self.is_ink_open) >= OPEN_EDGE
    }

    fn has_arrived(&self, ids: &IdImage, extent: Extent) -> bool {
        let area = if extent.is_cut_by(ids.size) { EDGE_ENTRY_AREA } else { ENTRY_AREA };
        extent.count as f32 >= area * self.line_height.powi(2)
    }

    pub fn is_asked_for(&self, spec: &LabelSpec, request: &Request) -> bool {
        request.is_selection || spec.priority > self.lowest_priority.max(0.0)
    }

    pub fn visibility(
        &self,
        ids: &IdImage,
        extent: Extent,
        spec: &LabelSpec,
        request: &Request,
        past: Past,
    ) -> Visibility {
        let settings = &request.settings;
        let id = spec.part_id();
        let goes_by_area =
            !settings.parameters().measures_depth_exactly || settings.has_own_min_area() || spec.is_point();
        if let Some(mark) = spec.mark() {
            let is_gone = past != Past::Labelled && !mark.has_arrived(past != Past::Unlabelled);
            return match extent.count {
                _ if is_gone || !Rect::of_size(ids.size).contains(mark.at) => Visibility::Hidden,
                _ if spec.role == Role::Unnamed => Visibility::TooSmall,
                _ if spec.role == Role::Crowded => Visibility::Crowded,
                0 => Visibility::Crowded,
                _ => Visibility::Visible,
            };
        }
        if extent.count == 0 {
            return Visibility::Hidden;
        }
        match spec.role {
            Role::Unnamed => return Visibility::TooSmall,
            Role::Crowded => return Visibility::Crowded,
            Role::Group { .. } => return Visibility::Visible,
            Role::Part | Role::Twin => {}
        }
        // A point that others lie on shows little, and is named all the same.
        let is_large_enough =
            extent.count >= settings.min_area || (spec.is_point() && !settings.has_own_min_area());
        let is_visible = if goes_by_area {
            is_large_enough
        } else {
            let has_arrived = past != Past::Unlabelled || self.has_arrived(ids, extent);
            self.is_asked_for(spec, request)
                || (is_large_enough && has_arrived && self.is_plain_to_see(ids, id, extent))
        };
        let may_stay = past == Past::Labelled
            && extent.count as f32 >= settings.min_area as f32 * HOLD_AREA
            && (goes_by_area || self.widest(id).depth >= HOLD_DEPTH * DOT_DEPTH * self.line_height);
        if is_visible {
            Visibility::Visible
        } else if may_stay {
            Visibility::Shrinking
        } else {
            Visibility::TooSmall
        }
    }
}
