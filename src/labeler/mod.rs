//! From an id buffer and label sizes to a layout: fields, candidates, selection.

#[cfg(feature = "viewer")]
pub(crate) mod inspect;
#[cfg(test)]
mod tests;
mod texture;

use std::sync::OnceLock;

use glam::{IVec2, Vec2};

use crate::candidates::mixed::{Curves, Part, Proposer, Site};
use crate::error::{Error, Result};
use crate::fields::{
    Census, CpuFields, Engine, Fields, GpuFields, Grid, Plan, Scores, Scoring, Sums, Wanted,
};
use crate::geometry::Footprint;
use crate::gpu::Gpu;
use crate::ids::IdImage;
use crate::layout::{Flat, History, Label, LabelSpec, Layout, Reason, Surface};
use crate::select::{Board, Search, lowest_capacity_first, repair};
use crate::settings::{Arrangement, Effort, Leaders, Mode, Settings};
use crate::timing::Stopwatch;

/// Cells in a label's height: fine enough to tell where text fits.
const CELLS_A_LINE: f32 = 8.0;
/// On a large frame cells grow, up to twice that size, to keep their number near this.
const MOST_CELLS: f32 = 1e6;
/// Voronoi regions reach this many label heights from the model, where leaders do the linking.
const REACH: f32 = 7.0;
/// The depth, in label heights, at which an anchor is as salient as can be.
const ANCHOR_DEPTH: f32 = 0.4;
/// The length, in label heights, over which C4 falls by a factor of e.
const LEADER_LENGTH: f32 = 3.6;
/// C1 of a label with a leader never falls below this: by default, and as the thesis has it,
/// where the floor only keeps the order of an inner part's candidates.
const SALIENCE_FLOOR: (f32, f32) = (0.85, 1e-3);
/// The least fitness that counts when poor internal labels are wanted too.
const POOR: f32 = 1e-3;
/// A label of the last frame stays until its part has shrunk to this share of the least area.
const HOLD_AREA: f32 = 0.25;

/// When most anchors move this many label heights at once, the frame starts afresh.
const CUT: f32 = 2.5;

/// With more visible parts than this a page is full whatever is done, and searching gains little.
const OVERFULL: usize = 300;

/// What the user wants of a frame, apart from its picture.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Request {
    pub specs: Vec<LabelSpec>,
    pub settings: Settings,
    pub pins: Vec<Label>,
    /// What labels and leaders must keep off, such as a legend.
    pub obstacles: Vec<Footprint>,
    pub curves: Option<Curves>,
}

impl Request {
    fn check(&self) -> Result<()> {
        let mut seen = vec![false; 1 << 16];
        for spec in &self.specs {
            let problem = match seen.get_mut(spec.id as usize).map(|seen| std::mem::replace(seen, true)) {
                _ if spec.id == 0 => "has id 0, which is the background",
                Some(true) | None => "has the id of another label",
                _ if !spec.shapes.iter().all(|size| size.is_finite() && size.min_element() > 0.0) => {
                    "has a size that is not positive"
                }
                _ if !spec.priority.is_finite() => "has a priority that is not a number",
                Some(false) => continue,
            };
            return Err(Error::Invalid(format!("the label '{}' {problem}", spec.text)));
        }
        self.settings.check()
    }

    /// The usual height of a label.
    fn em(&self) -> f32 {
        let mut heights: Vec<f32> =
            self.specs.iter().filter_map(|spec| Some(spec.shapes.first()?.y)).collect();
        heights.sort_by(f32::total_cmp);
        heights.get(heights.len() / 4).map_or(16.0, |height| height.max(4.0))
    }
}

/// Places labels on id buffers. It remembers the last frame, so that labels stay steady.
pub struct Labeler {
    engine: Box<dyn Engine>,
    adopter: Option<texture::Adopter>,
    request: Request,
    em: f32,
    census: Census,
    fields: Fields,
    /// The picture that `fields` were made from.
    fields_of: Option<u64>,
    plan: Plan,
    scores: Scores,
    pub(crate) history: History,
    /// The last layout, while it still answers the request.
    layout: Option<Layout>,
    pub(crate) clock: Stopwatch,
}

impl std::fmt::Debug for Labeler {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Labeler").field("backend", &self.engine.name()).finish_non_exhaustive()
    }
}

impl Labeler {
    /// A labeler that runs on the CPU and loads no graphics driver.
    #[must_use]
    pub fn cpu() -> Self {
        Self::with_engine(Box::new(CpuFields::default()))
    }

    pub(crate) fn on(gpu: Option<&Gpu>) -> Result<Self> {
        gpu.map_or_else(|| Ok(Self::cpu()), |gpu| Ok(Self::with_engine(Box::new(GpuFields::new(gpu)?))))
    }

    fn with_engine(engine: Box<dyn Engine>) -> Self {
        Self {
            engine,
            adopter: None,
            request: Request::default(),
            em: 16.0,
            census: Census::default(),
            fields: Fields::default(),
            fields_of: None,
            plan: Plan::default(),
            scores: Scores::default(),
            history: History::default(),
            layout: None,
            clock: Stopwatch::start(),
        }
    }

    /// Labels one frame. Each call starts from the last one's layout, unless the settings differ.
    ///
    /// # Errors
    /// If a setting is out of range, two labels share an id, a size is not positive, or the GPU fails.
    pub fn label(&mut self, ids: &IdImage, labels: &[LabelSpec], settings: &Settings) -> Result<Layout> {
        self.ask(&Request { specs: labels.to_vec(), settings: settings.clone(), ..Request::default() })?;
        self.frame(ids, &Flat)
    }

    /// Forgets the last frame, as after a cut to another view.
    pub fn reset(&mut self) {
        self.history = History::default();
        self.layout = None;
    }

    /// Takes `layout` for the last frame's, in place of the one that was found.
    pub(crate) fn adopt(&mut self, layout: Layout, surface: &dyn Surface) -> Layout {
        let hold =
            |label: &Label| label.footprint().leader.map_or(label.bounds().centre(), |leader| leader.anchor);
        self.history = History::default().next(
            layout.labels.iter().map(|label| (label, hold(label))),
            &layout.unplaced,
            surface,
        );
        self.layout.insert(layout).clone()
    }

    /// Sets what the next frames are to show.
    pub(crate) fn ask(&mut self, request: &Request) -> Result<()> {
        if *request != self.request {
            request.check()?;
            if request.settings != self.request.settings || (request.em() - self.em).abs() > 0.5 {
                self.reset();
            }
            (self.request, self.em, self.layout) = (request.clone(), request.em(), None);
        }
        Ok(())
    }

    pub(crate) fn frame(&mut self, ids: &IdImage, surface: &dyn Surface) -> Result<Layout> {
        self.clock = Stopwatch::start();
        let census = Census::of_ids(ids);
        self.clock.lap("census");
        if let Some(layout) = self.layout.as_ref().filter(|_| census.fingerprint == self.census.fingerprint) {
            return Ok(layout.clone());
        }
        (self.census, self.layout) = (census, None);
        // Lent out, since the parts borrow from it while the rest of `self` changes.
        let request = std::mem::take(&mut self.request);
        let layout = self.lay_out(ids, &request, surface);
        self.request = request;
        Ok(self.layout.insert(layout?).clone())
    }

    fn lay_out(&mut self, ids: &IdImage, request: &Request, surface: &dyn Surface) -> Result<Layout> {
        let mut layout =
            Layout { size: ids.size.into(), backend: self.engine.name().into(), ..Layout::default() };
        let settings = &request.settings;
        if self.history.is_cut(surface, CUT * self.em) {
            self.history = History::default();
        }
        let (mut parts, mut pins) = (Vec::new(), Vec::new());
        for spec in &request.specs {
            let previous = self.history.previous(spec.id, surface).filter(|_| !settings.is_thesis());
            let waited = self.history.waited(spec.id);
            let area = self.census.part(spec.id as u16).count;
            let least = settings.min_area as f32 * if previous.is_some() { HOLD_AREA } else { 1.0 };
            match request.pins.iter().find(|pin| pin.id == spec.id) {
                _ if spec.shapes.is_empty() => layout.leave_out(spec, Reason::Excluded),
                _ if area == 0 => layout.leave_out(spec, Reason::Hidden),
                Some(pin) => pins.push((Part { spec, previous, waited }, pin)),
                None if (area as f32) < least => layout.leave_out(spec, Reason::TooSmall),
                None => parts.push(Part { spec, previous, waited }),
            }
        }
        let mut holds = Vec::new();
        if !(parts.is_empty() && pins.is_empty()) {
            self.score(ids, settings, &parts, &pins)?;
            let mut clock = self.clock.clone();
            let site = Site { curves: request.curves.as_ref(), ..self.site_with(ids, settings) };
            let fixed = site.place_pins(&pins, &request.obstacles);
            let taken = fixed.iter().flatten().map(|candidate| candidate.footprint.clone());
            let (mut proposer, problem) =
                Proposer::new(&site, &parts, request.obstacles.iter().cloned().chain(taken).collect());
            clock.lap("candidates");
            let mut board = Board::new(problem, &mut proposer);
            let search = search(settings, &self.history, parts.len());
            lowest_capacity_first(&mut board, 2 * search.steps);
            clock.lap("greedy");
            if !settings.is_thesis() {
                repair(&mut board, search);
            }
            clock.lap("repair");
            let free = parts.iter().zip(board.into_choices()).map(|(part, choice)| (part, choice, false));
            for (part, choice, pinned) in
                free.chain(pins.iter().zip(fixed).map(|((part, _), choice)| (part, choice, true)))
            {
                let Some(candidate) = choice else {
                    let small = self.census.part(part.spec.id as u16).count < settings.min_area;
                    layout.leave_out(part.spec, if small { Reason::TooSmall } else { Reason::NoRoom });
                    continue;
                };
                let label = Label { pinned, ..Label::new(part.spec, &candidate) };
                holds.push(site.hold(part, &label));
                layout.labels.push(label);
            }
            self.clock = clock;
        }
        self.history = self.history.next(layout.labels.iter().zip(holds), &layout.unplaced, surface);
        layout.sort();
        self.clock.lap("history");
        Ok(layout)
    }

    /// Runs the passes, on a coarser grid each time that the tables would be over budget.
    fn score(
        &mut self,
        ids: &IdImage,
        settings: &Settings,
        parts: &[Part],
        pins: &[(Part, &Label)],
    ) -> Result<()> {
        let thesis = settings.is_thesis();
        let free = parts.iter().map(|part| (part, settings.mode != Mode::External));
        let wanted: Vec<Wanted> = (free.chain(pins.iter().map(|(part, _)| (part, false))))
            .map(|(part, internal)| {
                let shapes = &part.spec.shapes[..if thesis { 1 } else { part.spec.shapes.len() }];
                Wanted { id: part.spec.id as u16, shapes, internal }
            })
            .collect();
        let frame = ids.size.as_vec2();
        let sizes = || wanted.iter().flat_map(|part| part.shapes).filter(|size| size.cmple(frame).all());
        let finest = (self.em / CELLS_A_LINE)
            .round()
            .max((frame.element_product() / MOST_CELLS).sqrt().ceil().min(self.em / 4.0))
            .max(1.0) as i32;
        let mut cell = sizes().fold(finest.min(Grid::LARGEST_CELL), |cell, &size| Plan::cell_for(size, cell));
        let widest = sizes().fold(Vec2::ZERO, |all, &size| all.max(size)).length();
        let reach = settings.extrusion
            + match settings.leaders {
                _ if thesis => frame.max_element(),
                Leaders::Never => widest + 2.0 * self.em,
                _ => REACH * self.em,
            };
        let axes = match settings.layout {
            Arrangement::AllRound => IVec2::ONE,
            Arrangement::LeftRight | Arrangement::Columns => IVec2::X,
            Arrangement::TopBottom => IVec2::Y,
        };
        self.plan = loop {
            let grid = Grid::new(ids, self.census.model, cell, reach, settings.extrusion, axes);
            if self.fields_of != Some(self.census.fingerprint) || grid != self.fields.grid {
                self.fields_of = None;
                self.fields.resize(grid);
                self.engine.fields(ids, &mut self.fields)?;
                self.fields_of = Some(self.census.fingerprint);
                self.clock.lap("fields");
            }
            let budget = if cell < Grid::LARGEST_CELL { Plan::BUDGET } else { usize::MAX };
            match Plan::new(&self.fields, &self.census, &wanted, self.scoring(settings), thesis, budget) {
                Some(plan) => break plan,
                None => cell = (cell * 2).min(Grid::LARGEST_CELL),
            }
        };
        self.clock.lap("plan");
        self.engine.score(ids, &self.fields, &self.plan, &mut self.scores)?;
        self.clock.lap("scores");
        Ok(())
    }

    fn scoring(&self, settings: &Settings) -> Scoring {
        let grid = &self.fields.grid;
        if settings.is_thesis() {
            let (depth, length) = self.fields.maxima();
            return Scoring {
                least_fitness: settings.threshold().min(POOR),
                salience_floor: SALIENCE_FLOOR.1,
                leader_scale: length,
                linear_length: 1,
                ..Scoring::new(settings.weights, grid, depth)
            };
        }
        Scoring {
            least_fitness: settings.threshold().min(if settings.keeps_poor_internal() { POOR } else { 1.0 }),
            salience_floor: SALIENCE_FLOOR.0,
            anchor_scale: ANCHOR_DEPTH * self.em,
            leader_scale: LEADER_LENGTH * self.em,
            ..Scoring::new(settings.weights, grid, self.em)
        }
    }

    fn site_with<'a>(&'a self, ids: &'a IdImage, settings: &'a Settings) -> Site<'a> {
        let sums = Sums { plan: &self.plan, entries: &self.scores.sums };
        let (census, fields, scores) = (&self.census, &self.fields, &self.scores);
        Site { ids, census, fields, scores, sums, settings, em: self.em, rim: OnceLock::new(), curves: None }
    }
}

/// A first frame searches long and takes any gain; a later one only mends what the motion broke.
fn search(settings: &Settings, history: &History, parts: usize) -> Search {
    let first = history.frames == 0;
    let (steps, crowded_steps, depth) = match (settings.effort, first) {
        (Effort::Fast, true) => (40_000, 80_000, 2),
        (Effort::Fast, false) => (8_000, 20_000, 2),
        (Effort::Normal, true) => (90_000, 1_600_000, 3),
        (Effort::Normal, false) => (11_000, 70_000, 3),
        (Effort::Best, true) => (2_000_000, 10_000_000, 4),
        (Effort::Best, false) => (200_000, 600_000, 4),
    };
    Search {
        steps,
        crowded_steps: if parts > OVERFULL { crowded_steps / 3 } else { crowded_steps },
        depth,
        least_gain: if first { 0.005 } else { 0.03 },
        afresh: first,
        seed: settings.seed.wrapping_add(history.frames),
    }
}
