//! One frame's fields and scores, from which candidates are made.

use std::sync::OnceLock;

use glam::Vec2;

use super::composition::Composition;
use super::confirm::RimPixel;
use super::guides::GuideLines;
use super::legibility::Legibility;
use super::middles::Middles;
use super::named_points::NamedPoints;
use super::overlay::Overlaying;
use super::tuning::Tuning;
use super::{ExtraCandidates, Workspace};
use crate::fields::{BoxCriteria, Fields, Scores, Scoring, Sums};
use crate::geometry::{Clearance, Leader, Rect};
use crate::ids::{IdImage, PartExtents, PartId};
use crate::layout::Layout;
use crate::method::{EligiblePart, Request};
use crate::settings::{Arrangement, Leaders, PresetParameters, Settings};

/// A chart begins to be crowded when one stack of its labels would take this share of its half
/// perimeter, and is fully so at this much more.
const ROOMY_LOAD: f32 = 0.4;
const CROWDING_LOAD: f32 = 0.3;
/// The margin of a composed page that no label enters, in label heights. A crowded page needs that room.
const COMPOSED_MARGIN: f32 = 0.4;

/// The space between things, in label heights, at which the eye can still follow each leader.
const ROOMY: Clearance = Clearance {
    between_labels: Vec2::new(0.5, 0.08),
    leader_to_label: 0.26,
    between_leaders: 0.26,
    between_anchors: 0.5,
    end_to_label: 0.42,
};
/// The points of a chart lie where the data puts them, so its labels must come closer.
const ROOMY_CHART: Clearance = Clearance {
    between_labels: ROOMY.between_labels,
    leader_to_label: 0.13,
    between_leaders: 0.16,
    ..CROWDED_CHART
};
const CROWDED_CHART: Clearance = Clearance {
    between_labels: Vec2::new(0.35, 0.0),
    leader_to_label: 0.02,
    between_leaders: 0.12,
    ..Clearance::TIGHT
};

pub(super) struct MixedContext<'a> {
    pub ids: &'a IdImage,
    pub extents: &'a PartExtents,
    pub legibility: &'a Legibility,
    pub middles: &'a Middles,
    guides: Option<&'a GuideLines>,
    named_points: Option<&'a NamedPoints>,
    pub composition: Option<&'a Composition>,
    pub overlaying: Option<Overlaying>,
    pub is_chart: bool,
    pub has_moving_parts: bool,
    pub fields: &'a Fields,
    pub scores: &'a Scores,
    pub sums: Sums<'a>,
    /// The frame less a margin, so that no text touches the edge of the picture.
    pub page: Rect,
    pub settings: &'a Settings,
    pub preset: &'static PresetParameters,
    /// The height of a label on one line, in pixels: the unit of most distances here.
    pub line_height: f32,
    /// How many parts are being placed.
    pub part_count: usize,
    /// The pixels on the model's edge, found when first needed.
    pub rim: &'a OnceLock<Vec<RimPixel>>,
    pub extra_candidates: Option<&'a dyn ExtraCandidates>,
    /// A layout of this picture under other weights or sides.
    pub to_revise: Option<&'a Layout>,
    /// For a part that has no side of its own.
    pub usual_tuning: Tuning,
}

impl EligiblePart<'_> {
    /// Its id in the id buffer.
    pub(super) fn id(&self) -> PartId {
        self.spec.part_id()
    }
}

impl<'a> MixedContext<'a> {
    pub fn new(
        workspace: &'a Workspace,
        ids: &'a IdImage,
        request: &'a Request,
        line_height: f32,
        rim: &'a OnceLock<Vec<RimPixel>>,
    ) -> Self {
        Self {
            ids,
            extents: &workspace.extents,
            legibility: &workspace.legibility,
            middles: &workspace.middles,
            guides: workspace.guides.as_ref(),
            named_points: workspace.named_points.as_ref(),
            composition: workspace.composition.as_ref(),
            overlaying: workspace.overlaying,
            is_chart: workspace.is_chart,
            has_moving_parts: request.has_moving_parts,
            fields: &workspace.fields,
            scores: &workspace.scores,
            sums: Sums::new(&workspace.fields, &workspace.plan, &workspace.scores),
            page: Rect::of_size(ids.size)
                .grown(-(line_height * request.settings.parameters().page_margin).round()),
            settings: &request.settings,
            preset: request.settings.parameters(),
            line_height,
            part_count: 0,
            rim,
            extra_candidates: None,
            to_revise: None,
            usual_tuning: Tuning::new(&request.settings, None),
        }
    }

    /// For placing this many parts.
    pub fn among(mut self, part_count: usize) -> Self {
        self.part_count = part_count;
        if self.composition.is_some() && !self.is_crowded() {
            self.page = self.frame().grown(-(self.line_height * COMPOSED_MARGIN).round());
        }
        self
    }

    pub fn tuning(&self, part: &EligiblePart) -> Tuning {
        let side = part.spec.wanted_side();
        if side.is_some() { Tuning::new(self.settings, side) } else { self.usual_tuning }
    }

    pub fn scoring(&self) -> &Scoring {
        &self.sums.plan.scoring
    }

    pub fn frame(&self) -> Rect {
        Rect::of_size(self.ids.size)
    }

    pub fn has_leaders(&self) -> bool {
        self.settings.leaders != Leaders::Never
    }

    pub fn has_columns(&self) -> bool {
        self.settings.layout == Arrangement::Columns
    }

    pub fn criteria(&self, id: PartId, rect: Rect) -> BoxCriteria {
        self.sums.criteria(id, self.fields.grid.cells_around(rect))
    }

    pub fn c1(&self, id: PartId, rect: Rect) -> f32 {
        self.sums.c1(id, self.fields.grid.cells_around(rect))
    }

    /// What a box pays for lying on a guide line.
    pub fn guide_cost(&self, rect: Rect) -> f32 {
        self.guides.map_or(0.0, |guides| guides.cost(rect))
    }

    /// What a leader pays for running over named points.
    pub fn crossing_cost(&self, leader: Leader) -> f32 {
        self.named_points.map_or(0.0, |points| points.cost(self.ids.owner(leader.anchor.as_ivec2()), leader))
    }

    /// Whether a box keeps `margin` pixels from the model.
    pub fn is_clear(&self, rect: Rect, margin: f32) -> bool {
        self.sums.is_clear(self.fields.grid.cells_under(rect.grown(margin)))
    }

    /// The share of the frame's half perimeter that one stack of all labels would take.
    pub fn load(&self) -> f32 {
        self.part_count as f32 * self.line_height / self.frame().size().element_sum()
    }

    /// The space between two labels of a column.
    pub fn row_gap(&self) -> f32 {
        Self { part_count: 0, ..*self }.clearance().between_labels.y
    }

    /// The space that labels keep. On a crowded page some are left out, so that the rest can still be followed.
    pub fn clearance(&self) -> Clearance {
        if !self.preset.keeps_clear_space {
            return Clearance::TIGHT;
        }
        if !self.is_chart {
            return ROOMY.scaled(self.line_height);
        }
        let crowding = ((self.load() - ROOMY_LOAD) / CROWDING_LOAD).clamp(0.0, 1.0);
        ROOMY_CHART.towards(CROWDED_CHART, crowding).scaled(self.line_height)
    }
}
