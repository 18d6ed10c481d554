//! Runs the passes of the mixed method, and keeps their buffers from frame to frame.

use glam::{IVec2, Vec2};

use super::IdFrame;
use super::carried::{Origin, boxes_around};
use super::composition::Composition;
use super::external::leader_margin;
use super::guides::GuideLines;
use super::legibility::Legibility;
use super::middles::Middles;
use super::named_points::NamedPoints;
use super::overlay::Overlaying;
use super::tuning::Tuning;
use crate::detail::Sight;
use crate::error::Result;
use crate::fields::{Engine, Fields, Grid, Plan, Scores, Scoring, Wanted};
use crate::ids::{Extent, IdImage, PartExtents};
use crate::layout::Side;
use crate::method::{Eligible, Past, Request, Timer, Visibility};
use crate::pool::join;
use crate::pool::prelude::*;
use crate::portable::power;
use crate::settings::{Arrangement, Leaders, Mode, Normalization, Settings};

/// Cells in a label's height: fine enough to tell where text fits.
const CELLS_A_LINE: f32 = 8.0;
/// On a large frame cells grow to keep their number near this, but stay this many to a label's height.
const MAX_CELLS: f32 = 1e6;
const MIN_CELLS_A_LINE: f32 = 4.0;
/// Voronoi regions reach this many label heights from the model, where leaders do the linking.
const REACH: f32 = 7.0;
/// With no leaders, they reach this many label heights past the longest label.
const REACH_PAST_LABEL: f32 = 2.0;
/// The depth, in label heights, at which an anchor is as salient as can be.
const ANCHOR_DEPTH: f32 = 0.4;
/// The length, in label heights, over which C4 falls by a factor of e.
const LEADER_LENGTH: f32 = 3.6;
/// The least fitness that counts when poor internal labels are wanted too.
const POOR_FITNESS: f32 = 1e-3;

pub(crate) struct Workspace {
    engine: Box<dyn Engine>,
    pub extents: PartExtents,
    pub legibility: Legibility,
    pub overlaying: Option<Overlaying>,
    pub is_chart: bool,
    pub middles: Middles,
    pub guides: Option<GuideLines>,
    pub named_points: Option<NamedPoints>,
    pub composition: Option<Composition>,
    pub fields: Fields,
    /// The fingerprint of the picture that `fields` were made from.
    fields_of: Option<u64>,
    pub plan: Plan,
    pub scores: Scores,
}

impl Workspace {
    pub fn new(engine: Box<dyn Engine>) -> Self {
        Self {
            engine,
            extents: PartExtents::default(),
            legibility: Legibility::default(),
            overlaying: None,
            is_chart: false,
            middles: Middles::default(),
            guides: None,
            named_points: None,
            composition: None,
            fields: Fields::default(),
            fields_of: None,
            plan: Plan::default(),
            scores: Scores::default(),
        }
    }

    pub fn backend(&self) -> &'static str {
        self.engine.name()
    }

    /// Takes on a picture, and says whether it differs from the last.
    pub fn count_parts(&mut self, ids: &IdImage) -> bool {
        let last = std::mem::replace(&mut self.extents, ids.extents().clone());
        last.fingerprint != self.extents.fingerprint
    }

    /// Measures on the host what the fields cannot tell. The parts of the frame must have been counted.
    pub fn examine(&mut self, frame: IdFrame, request: &Request) {
        let ids = frame.ids;
        let line_height = request.line_height();
        self.guides = GuideLines::new(frame.guides, ids.size);
        (self.composition, self.legibility) = join(
            || request.is_composed.then(|| Composition::new(frame)),
            || Legibility::new(ids, &self.extents, request, line_height),
        );
        self.is_chart = request.is_chart();
        self.overlaying = Overlaying::of(ids, request, line_height);
        self.named_points = NamedPoints::of(ids, &self.extents, request);
    }

    /// How each part of the request shows in the frame that was examined. One that wants no label counts as hidden.
    pub fn sights(&self, frame: IdFrame, request: &Request) -> Vec<Sight> {
        let Self { extents, legibility, .. } = self;
        let sights = request.specs.par_iter().map(|spec| {
            let extent = if spec.shapes.is_empty() { Extent::EMPTY } else { extents.part(spec.part_id()) };
            let visibility = legibility.visibility(frame.ids, extent, spec, request, Past::Unknown);
            let is_exempt = legibility.is_asked_for(spec, request) || request.settings.has_own_min_area();
            Sight {
                extent,
                is_legible: visibility == Visibility::Visible,
                is_recessed: !is_exempt && frame.recessed.binary_search(&spec.part_id()).is_ok(),
            }
        });
        sights.collect()
    }

    /// Whether the fields are those of the picture that was last counted.
    pub(super) fn has_current_fields(&self) -> bool {
        self.fields_of == Some(self.extents.fingerprint)
    }

    /// Runs the passes, on a coarser grid each time that the tables would be over budget.
    pub(super) fn score(
        &mut self,
        ids: &IdImage,
        settings: &Settings,
        eligible: &Eligible,
        line_height: f32,
        clock: &mut dyn Timer,
    ) -> Result<()> {
        let wanted = wanted(eligible, settings, line_height);
        let frame = ids.size.as_vec2();
        let sizes =
            wanted.iter().flat_map(|part| part.shapes).copied().filter(|size| size.cmple(frame).all());
        let mut cell =
            sizes.clone().fold(finest_cell(frame, line_height), |cell, size| Plan::cell_for(size, cell));
        let reach = settings.extrusion
            + if settings.parameters().regions_fill_frame {
                frame.max_element()
            } else if settings.leaders == Leaders::Never {
                sizes.fold(Vec2::ZERO, Vec2::max).length() + REACH_PAST_LABEL * line_height
            } else {
                REACH * line_height
            };
        let exit_axes = match settings.layout {
            Arrangement::AllRound => IVec2::ONE,
            Arrangement::LeftRight | Arrangement::Columns => IVec2::X,
            Arrangement::TopBottom => IVec2::Y,
        };
        self.plan = loop {
            let grid = Grid::new(ids, self.extents.model, cell, reach, settings.extrusion, exit_axes);
            if !self.has_current_fields() || grid != self.fields.grid {
                // If the engine fails, what it leaves must not pass for a result.
                self.fields_of = None;
                self.fields.resize(grid);
                self.engine.fields(ids, &mut self.fields)?;
                self.fields_of = Some(self.extents.fingerprint);
                clock.lap("fields");
            }
            let budget = if cell < Grid::LARGEST_CELL { Plan::BUDGET } else { usize::MAX };
            let scoring = self.scoring(settings, eligible, line_height);
            let each_neighbour = settings.parameters().has_factor_per_neighbour;
            match Plan::new(&self.fields, &self.extents, &wanted, scoring, each_neighbour, budget) {
                Some(plan) => break plan,
                None => cell = (cell * 2).min(Grid::LARGEST_CELL),
            }
        };
        clock.lap("plan");
        let (scored, middles) = join(
            || self.engine.score(ids, &self.fields, &self.plan, &mut self.scores),
            || Middles::new(ids, &self.fields, self.extents.model, line_height),
        );
        self.middles = middles;
        clock.lap("scores");
        scored
    }

    fn scoring(&self, settings: &Settings, eligible: &Eligible, line_height: f32) -> Scoring {
        let tuning = Tuning::new(settings, None);
        let preset = settings.parameters();
        let grid = &self.fields.grid;
        let scales = match preset.normalization {
            Normalization::FrameMaximum => {
                let maxima = self.fields.maxima();
                Scoring {
                    leader_scale: maxima.leader_length,
                    linear_length: 1,
                    ..Scoring::new(settings.weights, grid, maxima.depth)
                }
            }
            Normalization::LineHeight => Scoring {
                anchor_scale: ANCHOR_DEPTH * line_height * tuning.depth_bias().max(1.0),
                leader_scale: LEADER_LENGTH * line_height,
                ..Scoring::new(settings.weights, grid, line_height)
            },
        };
        let mut least_fitness = tuning.threshold;
        let has_forced_inside =
            eligible.free.iter().any(|part| part.spec.wanted_side() == Some(Side::Inside));
        if preset.counts_poor_candidates || settings.keeps_poor_internal() || has_forced_inside {
            least_fitness = least_fitness.min(POOR_FITNESS);
        }
        Scoring {
            least_fitness,
            salience_floor: power(preset.salience_floor, tuning.weights.label_salience),
            ..scales
        }
    }
}

/// What the passes are to score for each part.
fn wanted<'a>(eligible: &Eligible<'a>, settings: &Settings, line_height: f32) -> Vec<Wanted<'a>> {
    let parts = eligible.free.iter().chain(&eligible.pinned);
    parts
        .map(|part| {
            let shapes = &part.spec.shapes[..];
            Wanted {
                id: part.id(),
                shapes: if settings.parameters().reshapes_text { shapes } else { &shapes[..1] },
                internal: part.pin.is_none()
                    && Tuning::new(settings, part.spec.wanted_side()).mode != Mode::External,
                boxes: boxes_around(part, line_height),
                margin: leader_margin(settings, Origin::Carried),
            }
        })
        .collect()
}

/// The side of a cell, in pixels, unless a large label or the budget needs a coarser one.
fn finest_cell(frame: Vec2, line_height: f32) -> i32 {
    let for_text = (line_height / CELLS_A_LINE).round();
    let for_frame = (frame.element_product() / MAX_CELLS).sqrt().ceil().min(line_height / MIN_CELLS_A_LINE);
    (for_text.max(for_frame) as i32).clamp(1, Grid::LARGEST_CELL)
}
