//! The mixed method, after Pavlovec: internal and external labels from the fields of an id buffer.
//!
//! Each part's pixels are counted first, and all later work is sized from those counts. An engine makes the fields and
//! the scores. The greedy loop then takes the part with the lowest capacity first, and lowers capacities as candidates
//! are blocked.
//!
//! Some things are always measured here, on the host, so they are the same for every engine:
//!
//! - `legibility`: cells are too coarse to tell how wide a small part is, so that is measured on the pixels. Anchors are
//!   kept near the depth of the part's widest place.
//! - `middles`: salience saturates, so it cannot tell the middle of a large part from its edge.
//! - `overlay`: a box over the picture is rated as if its leader were longer, and pays for the outlines under it. The
//!   more of the frame's edge the model covers, the smaller that penalty.
//! - `composition`: what a label costs for covering its part, an anchor for lying off its part's main piece, and a
//!   leader for crossing the model.
//! - `named_points`: a leader pays for each named point that it crosses.
//! - `rehearsal` and `planner`: places that serve all the frames of a movement.
//! - `tuning` and `revision`: how the rules follow the weights, and how a layout changes when those do.
//! - `tidier`, `balloon_rows` and `settling`: in a first frame, stacked labels are aligned if that lengthens their leaders little.
//!   Anchors and internal labels then move to the best pixel nearby.

mod adjacent;
mod anchors;
mod balloon_rows;
mod carried;
mod columns;
mod composition;
mod confirm;
mod context;
mod costs;
mod coverage;
mod external;
mod guides;
mod inspect;
mod internal;
mod legibility;
mod middles;
mod named_points;
mod overlay;
mod pinned;
mod planner;
mod proposer;
mod rehearsal;
mod revision;
mod settling;
mod tidier;
mod tuning;
mod workspace;

use std::sync::OnceLock;

use glam::{IVec2, UVec2, Vec2};

use self::confirm::RimPixel;
use self::context::MixedContext;
pub use self::costs::internal as internal_cost;
pub use self::inspect::{Criterion, Inspector};
pub use self::legibility::DOT_DEPTH;
use self::planner::Planner;
use self::proposer::Proposer;
pub use self::rehearsal::Rehearsal;
use self::tidier::Tidier;
pub(crate) use self::workspace::Workspace;
use crate::error::Result;
use crate::geometry::{Rect, Segment};
use crate::ids::{IdImage, PartId};
use crate::layout::{History, Kind, Label, LabelSpec, Layout, Surface};
use crate::method::{Eligible, EligiblePart, Method, Past, Placement, Request, Task, Timer, Visibility};
use crate::select::{
    Candidate, FeasibleState, Search, enforce_priority, keep, lowest_capacity_first, repair, revise,
};
use crate::settings::{Effort, Settings};

/// When most anchors move this many label heights at once, the frame starts afresh.
const CUT_DISTANCE: f32 = 2.5;
/// With more visible parts than this a page is full whatever is done, and searching in a later frame gains little.
const OVERFULL: usize = 300;
/// With more visible parts than this, a crowded first frame is searched for longer, up to twice as long.
const USUAL_PARTS: usize = 55;
/// The greedy start may ask for more candidates until it has spent this many times the steps of the search.
const GREEDY_STEPS_FACTOR: u64 = 5;

/// A browser places labels frame by frame, so its download is spared the planner.
pub(crate) const CAN_PLAN: bool = !cfg!(target_family = "wasm");
/// The plan for a movement compares this many footprints for each step that a first frame may search.
const PLANNING_TESTS_A_STEP: u64 = 100;

/// Steps of tidying for each step of eviction.
const TIDYING_SHARE: f32 = 0.7;

/// What a change must gain in a first frame, and in a later one, where it would disturb the eye.
const FIRST_GAIN: f32 = 0.005;
const LATER_GAIN: f32 = 0.03;

/// Offers a part more places than the method finds by itself, such as curved ones.
pub trait ExtraCandidates: Sync {
    /// Adds to the part's level internal `candidates`. New ones must lie within `page`.
    fn add(&self, spec: &LabelSpec, page: Rect, candidates: &mut Vec<Candidate>);
}

/// A picture to label, with what its renderer knows of it.
#[derive(Clone, Copy)]
pub struct IdFrame<'a> {
    pub ids: &'a IdImage,
    pub surface: &'a dyn Surface,
    /// Lines in the picture that labels keep off where they can.
    pub guides: &'a [Segment],
    /// The pixels at which a part's surface has an edge.
    pub creases: &'a [IVec2],
    /// The small parts of which a little shows from behind others, rising.
    pub recessed: &'a [PartId],
    pub extra_candidates: Option<&'a dyn ExtraCandidates>,
    /// With this, the labels are placed for the whole movement that the picture is from, and stay there.
    pub rehearsal: Option<&'a Rehearsal>,
}

pub(crate) struct MixedMethod<'a> {
    extra_candidates: Option<&'a dyn ExtraCandidates>,
    rehearsal: Option<&'a Rehearsal>,
    workspace: &'a mut Workspace,
    ids: &'a IdImage,
    request: &'a Request,
    line_height: f32,
    to_revise: Option<&'a Layout>,
    rim: OnceLock<Vec<RimPixel>>,
}

impl<'a> MixedMethod<'a> {
    /// `workspace` must have examined the frame.
    pub fn new(
        workspace: &'a mut Workspace,
        frame: IdFrame<'a>,
        request: &'a Request,
        to_revise: Option<&'a Layout>,
    ) -> Self {
        let IdFrame { ids, extra_candidates, rehearsal, .. } = frame;
        Self {
            rehearsal,
            extra_candidates,
            workspace,
            ids,
            request,
            line_height: request.line_height(),
            to_revise,
            rim: OnceLock::new(),
        }
    }

    fn context(&self) -> MixedContext<'_> {
        let mut context =
            MixedContext::new(self.workspace, self.ids, self.request, self.line_height, &self.rim);
        context.extra_candidates = self.extra_candidates;
        if context.preset.repairs {
            context.to_revise = self.to_revise;
        }
        context
    }
}

impl Method for MixedMethod<'_> {
    fn size(&self) -> UVec2 {
        self.ids.size
    }

    fn backend(&self) -> &'static str {
        self.workspace.backend()
    }

    fn follows(&self, history: &History, surface: &dyn Surface) -> bool {
        follows(self.request, history, surface)
    }

    fn visibility(&self, index: usize, past: Past) -> Visibility {
        let spec = &self.request.specs[index];
        let extent = self.workspace.extents.part(spec.part_id());
        self.workspace.legibility.visibility(self.ids, extent, spec, self.request, past)
    }

    fn prominence(&self, index: usize) -> f32 {
        self.workspace.extents.part(self.request.specs[index].part_id()).count as f32
    }

    fn prepare(&mut self, eligible: &Eligible, clock: &mut dyn Timer) -> Result<()> {
        self.workspace.score(self.ids, &self.request.settings, eligible, self.line_height, clock)
    }

    fn pin_candidates(&self, part: &EligiblePart, pin: &Label) -> Vec<Candidate> {
        self.context().pin_candidates(part, pin)
    }

    fn place(&self, task: Task, clock: &mut dyn Timer) -> Placement {
        let context = self.context().among(task.parts.len());
        let mut search = search(context.settings, &task);
        if context.is_chart && search.is_first_frame && context.is_crowded() {
            search = for_crowded_chart(search, task.parts.len());
        }
        let (proposer, problem) = Proposer::new(&context, task.parts, task.obstacles);
        clock.lap("candidates");
        let mut state = FeasibleState::new(problem, &proposer);
        if context.to_revise.is_some() {
            keep(&mut state, |feature, candidate| context.is_unchanged(&task.parts[feature], candidate));
            keep(&mut state, |feature, candidate| context.stays(&task.parts[feature], candidate));
        }
        lowest_capacity_first(&mut state, GREEDY_STEPS_FACTOR * search.steps);
        clock.lap("greedy");
        if context.to_revise.is_some() {
            revise(&mut state, search);
        } else if context.preset.repairs {
            repair(&mut state, search);
        }
        enforce_priority(&mut state);
        clock.lap("repair");
        let obstacles = state.problem.obstacles.clone();
        let clearance = state.problem.clearance;
        let problem = (CAN_PLAN && self.rehearsal.is_some()).then(|| state.problem.clone());
        let mut choices = state.into_choices();
        // Later frames keep their labels still, which matters more than keeping them in line.
        if search.is_first_frame && context.preset.keeps_clear_space {
            let mut tidier = Tidier {
                context: &context,
                parts: task.parts,
                obstacles: &obstacles,
                clearance,
                choices: &mut choices,
            };
            if self.request.lines_up_balloons && !context.has_columns() {
                tidier.line_up_balloons();
            } else {
                tidier.tidy_stacks();
            }
            tidier.settle_all();
        }
        if let Some((rehearsal, problem)) = self.rehearsal.zip(problem) {
            let budget = PLANNING_TESTS_A_STEP * search.steps;
            choices = Planner::new(&proposer, &problem, rehearsal, &choices).plan(budget, search.seed);
        }
        Placement { choices, cost: None }
    }

    fn label(&self, part: &EligiblePart, candidate: &Candidate) -> Label {
        let label = candidate.to_label(part.spec);
        Label { over: label.kind == Kind::External && self.context().covers_model(label.bounds()), ..label }
    }

    fn hold(&self, part: &EligiblePart, label: &Label) -> Vec2 {
        self.context().hold(part, label)
    }
}

/// Whether the last frame is a guide to this one.
pub(crate) fn follows(request: &Request, history: &History, surface: &dyn Surface) -> bool {
    history.is_planned
        || (request.settings.parameters().keeps_labels_steady
            && !history.is_cut(surface, CUT_DISTANCE * request.line_height()))
}

/// A first frame searches long and takes any gain; a later one only mends what the motion broke.
fn search(settings: &Settings, task: &Task) -> Search {
    let is_first_frame = task.frame_number == 0;
    let base = Search {
        steps: 0,
        crowded_steps: 0,
        tidying_share: TIDYING_SHARE,
        evicts_only_one: false,
        depth: 0,
        least_gain: if is_first_frame { FIRST_GAIN } else { LATER_GAIN },
        is_first_frame,
        seed: settings.seed.wrapping_add(task.frame_number),
    };
    let mut search = match settings.effort {
        Effort::Fast if is_first_frame => Search { steps: 80_000, crowded_steps: 40_000, depth: 2, ..base },
        Effort::Fast => Search { steps: 25_000, crowded_steps: 40_000, depth: 2, ..base },
        Effort::Normal if is_first_frame => {
            Search { steps: 150_000, crowded_steps: 300_000, depth: 3, ..base }
        }
        Effort::Normal => Search { steps: 25_000, crowded_steps: 100_000, depth: 3, ..base },
        Effort::Best if is_first_frame => {
            Search { steps: 4_000_000, crowded_steps: 8_000_000, depth: 4, ..base }
        }
        Effort::Best => Search { steps: 600_000, crowded_steps: 1_500_000, depth: 4, ..base },
    };
    if is_first_frame {
        let parts = task.parts.len().clamp(USUAL_PARTS, 2 * USUAL_PARTS);
        search.crowded_steps = search.crowded_steps * parts as u64 / USUAL_PARTS as u64;
    } else if task.parts.len() > OVERFULL {
        search.crowded_steps /= 3;
    }
    search
}

/// A chart's leaders are short whatever is done, so most steps go to finding room.
/// Among many points, evicting one at a time finds it in fewer steps. Among few, that misses places.
fn for_crowded_chart(search: Search, point_count: usize) -> Search {
    const TIDYING: f64 = 0.15;
    const TIDYING_AFTER_EVICTING: f32 = 0.12;
    const EVICTING_AMONG_FEW: f64 = 1.3;
    const EVICTING_AMONG_MANY: f64 = 0.8;
    let are_many = point_count > 2 * USUAL_PARTS;
    let evicting = if are_many { EVICTING_AMONG_MANY } else { EVICTING_AMONG_FEW };
    Search {
        steps: (search.steps as f64 * TIDYING) as u64,
        crowded_steps: (search.crowded_steps as f64 * evicting) as u64,
        tidying_share: TIDYING_AFTER_EVICTING,
        evicts_only_one: are_many,
        ..search
    }
}
