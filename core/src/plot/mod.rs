//! Arranges the texts of a plot that another program draws. Unlike a part's label, such a text may already have a place,
//! may be bound to one direction, and may have to be shown whatever it covers.
//!
//! 1. `stacks`: texts that stand in one column and overlap are spread along it, in their order.
//! 2. A text that is clear where it stands is fixed there.
//! 3. The mixed method labels the marked points, on free ground.
//! 4. `search`: the other texts take the places that do the least harm, by the prices in `costs`.
//!    Leaders cross only if that lets every text be shown.

mod costs;
mod ground;
mod rays;
mod search;
mod stacks;
mod state;
mod sweep;
#[cfg(test)]
mod tests;

use std::ops::Range;

use glam::{UVec2, Vec2};

use self::costs::Costs;
use self::ground::Ground;
use self::search::{Crossings, Search};
use self::state::State;
use crate::error::Result;
use crate::geometry::{Leader, Rect};
use crate::labeler::{Labeler, Point};
use crate::layout::LabelSpec;
use crate::settings::{Arrangement, Leaders, Mode, Settings};

const ANY_SHIFT: Rect = Rect { min: Vec2::NEG_INFINITY, max: Vec2::INFINITY };
/// The mixed method keeps the last id for the ink.
const MAX_POINTS: usize = u16::MAX as usize - 1;
/// A crowd is dense if it has so many texts, and this share of them find no free place at once.
const MANY_TEXTS: Range<usize> = 100..1000;
const DENSE_SHARE: f32 = 0.1;
/// A text that lies on this many anchors of others is in a tangle with them. Their anchors get this radius, in pixels.
const TANGLE: usize = 2;
const BARE_RADIUS: f32 = 1.5;

/// All that is drawn besides the texts. The images have an entry for each pixel, row by row.
pub struct Plot {
    pub size: UVec2,
    /// How far the ink differs from the background: 0 for none, 255 for black on white.
    pub contrast: Vec<u8>,
    /// Nonzero where the user has asked that no text lies.
    pub avoided: Vec<u8>,
    /// Nonzero outside the axes.
    pub outside: Vec<u8>,
    /// Legends and other text, which leaders keep off too.
    pub obstacles: Vec<Rect>,
}

/// What a text names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    /// A point, with a marker of this radius. The text keeps off it.
    Point { radius: f32 },
    /// The place where it was put, such as the end of a line.
    Place,
    /// What it lies on, such as a bar or a cloud of points.
    Area,
}

#[derive(Clone, Debug)]
pub struct PlotText {
    pub text: String,
    pub size: Vec2,
    pub subject: Subject,
    /// Where its leader starts.
    pub anchor: Vec2,
    /// The top left corner that its owner gave it.
    pub home: Option<Vec2>,
    /// The least and the greatest shift from `home`, along each axis.
    pub shifts: Rect,
    /// The box that it stays in, as far as `shifts` allows.
    pub bounds: Rect,
    pub may_leave_axes: bool,
    /// Whether it is shown even where it does harm.
    pub is_required: bool,
    pub priority: f32,
}

impl PlotText {
    fn home_box(&self) -> Option<Rect> {
        self.home.map(|corner| Rect::at(corner, self.size))
    }

    fn marker_radius(&self) -> Option<f32> {
        match self.subject {
            Subject::Point { radius } => Some(radius),
            Subject::Place | Subject::Area => None,
        }
    }

    fn marker(&self) -> Option<Rect> {
        self.marker_radius().map(|radius| Rect::around(self.anchor, Vec2::splat(2.0 * radius)))
    }

    fn moves_freely(&self) -> bool {
        self.home.is_none() || self.shifts == ANY_SHIFT
    }

    fn is_held(&self) -> bool {
        self.home.is_some() && self.shifts.min == self.shifts.max
    }

    /// The box nearest to `rect` that the text may take.
    fn allowed(&self, rect: Rect) -> Rect {
        let corner = rect.kept_within(self.bounds).min;
        let corner = self.home.map_or(corner, |home| self.shifts.moved(home).nearest(corner));
        Rect::at(corner, self.size)
    }
}

/// Where a text goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub rect: Rect,
    pub leader: Option<Leader>,
    /// Whether the text is bound to one direction. Its leader then often cannot get past the other texts.
    is_bound: bool,
}

impl Spot {
    fn new(rect: Rect, leader: Option<Leader>) -> Self {
        Self { rect, leader, is_bound: false }
    }

    /// Whether the two leaders cross.
    fn crosses(self, other: Self) -> bool {
        let leaders = self.leader.zip(other.leader);
        leaders.is_some_and(|(ours, theirs)| ours.any(|one| theirs.any(|other| one.crosses(other))))
    }
}

/// What became of one text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    /// `None` for a text that is left out.
    pub spot: Option<Spot>,
    /// Whether it is left out, or covers something that it should not.
    pub lacks_room: bool,
}

/// Gives an outcome for each text.
///
/// # Errors
/// As [`Labeler::label_points`].
pub fn arrange(plot: &Plot, mut texts: Vec<PlotText>, settings: &Settings) -> Result<Vec<Outcome>> {
    stacks::spread(&mut texts);
    mark_tangled_places(&mut texts);
    let ground = Ground::new(plot, &texts)?;
    let costs = Costs::new(&ground, &texts, settings.leaders);
    let mut state = State::new(&costs);
    fix_clear_texts(&mut state);
    Ok(place_the_rest(state, settings)?.outcomes(settings.leaders == Leaders::Always))
}

fn place_the_rest<'a>(mut state: State<'a>, settings: &Settings) -> Result<State<'a>> {
    if let Some(complete) = search_alone_if_dense(&state, settings) {
        return Ok(complete);
    }
    label_marked_points(&mut state, settings)?;
    // A label that is placed freely would break the order of columns, or the rule that all lie inside.
    let is_free_layout = settings.layout == Arrangement::AllRound && settings.mode != Mode::Internal;
    let has_required_texts = state.costs.texts.iter().any(|text| text.is_required);
    let search = Search::start(state, is_free_layout, settings.seed);
    if !is_free_layout || (search.is_page_full() && !has_required_texts) {
        return Ok(search.finish(Crossings::Barred));
    }
    Ok(search.make_room([Crossings::Allowed, Crossings::Barred], settings.effort))
}

/// In a dense crowd the short leaders of the mixed method cannot reach every point, and most of its labels would be
/// evicted again. Unless the settings ask for what only it can do, the search then works alone, in half the time.
fn search_alone_if_dense<'a>(state: &State<'a>, settings: &Settings) -> Option<State<'a>> {
    let plain = Settings {
        mode: Mode::External,
        leaders: settings.leaders,
        seed: settings.seed,
        ..Settings::default()
    };
    let count = state.spots().iter().filter(|spot| spot.is_none()).count();
    if !MANY_TEXTS.contains(&count) || *settings != plain {
        return None;
    }
    let search = Search::start(state.clone(), true, settings.seed);
    if search.waiting_share() < DENSE_SHARE || search.is_page_full() {
        return None;
    }
    Some(search.make_room([Crossings::Allowed; 2], settings.effort)).filter(|result| !result.is_tangled())
}

/// Where several texts lie on each other's anchors, all will need leaders, and none may cover those anchors.
/// So their places are labelled as points are.
fn mark_tangled_places(texts: &mut [PlotText]) {
    let places: Vec<usize> = (0..texts.len())
        .filter(|&index| texts[index].subject == Subject::Place && texts[index].moves_freely())
        .collect();
    for &index in &places {
        let Some(rect) = texts[index].home_box() else { continue };
        let covered: Vec<usize> = places
            .iter()
            .copied()
            .filter(|&other| other != index && rect.contains(texts[other].anchor))
            .collect();
        if covered.len() >= TANGLE {
            for tangled in covered.into_iter().chain([index]) {
                texts[tangled].subject = Subject::Point { radius: BARE_RADIUS };
            }
        }
    }
}

/// A text is clear if it covers nothing, and touches no other text that covers nothing.
fn fix_clear_texts(state: &mut State) {
    let costs = state.costs;
    for (index, text) in costs.texts.iter().enumerate() {
        let home = text.home_box().filter(|&rect| text.is_held() || costs.is_clear(index, rect));
        state.set(index, home.map(|rect| costs.spot_at_home(index, rect)));
    }
    let is_clear = |index: usize| costs.texts[index].is_held() || !state.overlaps_another(index);
    let clear: Vec<bool> = (0..costs.texts.len()).map(is_clear).collect();
    for (index, is_clear) in clear.into_iter().enumerate() {
        if is_clear && state.spot(index).is_some() {
            state.fix(index);
        } else {
            state.set(index, None);
        }
    }
}

fn label_marked_points(state: &mut State, settings: &Settings) -> Result<()> {
    let Costs { texts, ground, .. } = *state.costs;
    let mut indices = Vec::new();
    let mut points = Vec::new();
    for (index, text) in texts.iter().enumerate() {
        if let Some(radius) = text.marker_radius()
            && text.moves_freely()
            && state.spot(index).is_none()
            && points.len() < MAX_POINTS
        {
            indices.push(index);
            let spec = LabelSpec::new(indices.len() as u16, &text.text, text.size.into())
                .with_priority(text.priority);
            points.push(Point::new(spec, text.anchor.into(), radius));
        }
    }
    if points.is_empty() {
        return Ok(());
    }

    let fixed = (0..texts.len()).filter_map(|index| state.spot(index)).map(|spot| spot.rect);
    let obstacles: Vec<[f32; 4]> =
        ground.plot.obstacles.iter().copied().chain(fixed).map(Rect::xywh).collect();
    let ink = ground.ink_without(indices.iter().map(|&index| &texts[index]));
    let mut labeler = Labeler::cpu();
    labeler.set_obstacles(&obstacles);
    for label in labeler.label_points(ground.plot.size.into(), &ink, &points, settings)?.labels {
        let index = indices[label.id as usize - 1];
        let spot = Spot::new(label.bounds(), label.leader_line());
        state.set(index, Some(spot));
        if spot.rect.contains(texts[index].anchor) {
            state.fix(index);
        }
    }
    Ok(())
}
