//! The few figures that together name every part. Each peels away what those before it have named.
//!
//! For each plate, the remaining parts are drawn small from up to 12 sides, always on the CPU. Sight lines tell what
//! share of each part shows. From the best side, a neighbourhood of visible parts is grown and labelled. Only the parts
//! that did get a label count as named.
//!
//! A plate is a [`FigureRequest`]: an exact camera, a selection of parts, and its labels. It converts to ordinary
//! settings, so the viewer and saved files need no special case.

mod choice;
mod maker;
mod title;
mod views;
mod wanted;

use mixlabel_core::layout::{Label, Layout};

use self::maker::PlateMaker;
use self::views::ViewFinder;
pub(crate) use self::wanted::Unshown;
use self::wanted::WantedLabel;
use super::framing::ModelOnPage;
use super::request::FigureRequest;
use crate::error::{Error, Result};
use crate::options::{Detail, Options};
use crate::scene::PartTable;

pub(crate) const DEFAULT_PER_PLATE: usize = 40;
pub(crate) const MAX_PER_PLATE: u16 = 1000;
/// Each plate looks at all that is left, so the work grows with the square of this.
const MAX_LABELS: usize = 10_000;
/// The last plate is too empty if the fullest plate has this many times as many labels.
const THIN_ONE_IN: usize = 3;
/// At most this many plates are made again to even out a last plate that is too empty.
const MAX_REMADE: usize = 4;
/// This many leftover labels get no plate of their own if earlier plates already have them.
const STRAGGLERS: usize = 2;

/// One figure of a set.
#[derive(Clone, Debug)]
pub(crate) struct Plate {
    pub title: String,
    pub request: FigureRequest,
    /// The wanted labels that it shows well. Later plates peel their parts away.
    main: Vec<usize>,
}

impl Plate {
    fn labels(&self) -> &[Label] {
        self.request.labels.as_deref().unwrap_or_default()
    }
}

#[derive(Clone)]
pub(crate) struct Plates {
    /// The title of the whole set.
    pub title: String,
    pub list: Vec<Plate>,
    pub named_parts: usize,
    pub unshown: Vec<Unshown>,
}

/// Prepares and labels the figures that choosing plates needs to try.
pub(crate) trait FigureMaker {
    fn model_on_page(&mut self, request: &FigureRequest) -> Result<ModelOnPage>;

    /// A layout that owes nothing to earlier figures.
    fn layout(&mut self, request: &FigureRequest) -> Result<Layout>;
}

/// Is told the share of the parts that have a plate, and may stop the work with an error.
pub(crate) type Progress<'a> = &'a dyn Fn(f32) -> Result<()>;

/// What the next plate is to draw, and how many labels it may have.
#[derive(Clone, Copy)]
struct PlateRequest<'a> {
    earlier: &'a [Plate],
    /// The wanted labels whose parts it draws, in order.
    drawn: &'a [usize],
    quota: usize,
}

/// The plates so far, and what is left.
#[derive(Clone)]
struct Draft {
    plates: Vec<Plate>,
    /// In order.
    remaining: Vec<usize>,
    failed: Vec<usize>,
}

impl Draft {
    fn named(&self) -> usize {
        self.plates.iter().map(|plate| plate.main.len()).sum()
    }

    /// Adds a plate. If no remaining label can be placed, it draws half as many parts and tries again.
    fn extend(&mut self, maker: &mut PlateMaker, quota: usize) -> Result<()> {
        let mut drawn = &self.remaining[..];
        loop {
            let plate = maker.make(PlateRequest { earlier: &self.plates, drawn, quota })?;
            if !plate.main.is_empty() {
                self.remaining.retain(|label| !plate.main.contains(label));
                self.plates.push(plate);
                return Ok(());
            }
            if drawn.len() == 1 {
                self.failed.push(self.remaining.remove(0));
                return Ok(());
            }
            drawn = &drawn[..drawn.len().div_ceil(2)];
        }
    }

    /// Counts the last few labels with the last plate, if they have been glimpsed there or before.
    fn absorb_stragglers(&mut self, wanted: &[WantedLabel], part_table: &PartTable) -> bool {
        let is_named = |&label: &usize| {
            let placed = self.plates.iter().flat_map(Plate::labels);
            let mut named = placed.filter_map(|placed| part_table.position(placed.id));
            named.any(|part| wanted[label].family.parts.contains(&part))
        };
        let are_all_named = self.remaining.len() <= STRAGGLERS && self.remaining.iter().all(is_named);
        if are_all_named && let Some(last) = self.plates.last_mut() {
            last.main.append(&mut self.remaining);
        }
        are_all_named
    }

    /// Adds plates of even size until nothing remains.
    fn complete(&mut self, maker: &mut PlateMaker, per_plate: usize, progress: Progress) -> Result<()> {
        while !self.remaining.is_empty() {
            progress(1.0 - self.remaining.len() as f32 / maker.wanted.len() as f32)?;

            if self.absorb_stragglers(maker.wanted, &maker.whole.part_table) {
                break;
            }
            let left = self.remaining.len();
            // Inner parts are hard to show, so the plates are full until the end is near.
            let is_near_the_end = (per_plate + 1..2 * per_plate).contains(&left);
            self.extend(
                maker,
                if is_near_the_end { (left * 3).div_ceil(5).min(per_plate) } else { per_plate },
            )?;
        }
        Ok(())
    }

    fn ends_thin(&self) -> bool {
        let mut sizes = self.plates.iter().map(|plate| plate.main.len());
        sizes.next_back().is_some_and(|last| sizes.any(|size| last * THIN_ONE_IN <= size))
    }

    /// The draft with its last `count` plates made again at equal sizes, if that is better.
    fn evened(
        &self,
        count: usize,
        maker: &mut PlateMaker,
        per_plate: usize,
        progress: Progress,
    ) -> Result<Option<Self>> {
        let (earlier, last) = self.plates.split_at(self.plates.len() - count);
        let mut remaining: Vec<usize> = last.iter().flat_map(|plate| &plate.main).copied().collect();
        remaining.sort_unstable();
        let mut again = Self { plates: earlier.to_vec(), remaining, failed: self.failed.clone() };
        for plates_left in (2..=count).rev() {
            if !again.remaining.is_empty() {
                progress(1.0)?;
                again.extend(maker, again.remaining.len().div_ceil(plates_left).min(per_plate))?;
            }
        }
        again.complete(maker, per_plate, progress)?;
        let thinnest =
            |draft: &Self| draft.plates[earlier.len()..].iter().map(|plate| plate.main.len()).min();
        let is_better = again.plates.len() <= self.plates.len()
            && again.named() == self.named()
            && thinnest(&again) > thinnest(self);
        Ok(is_better.then_some(again))
    }
}

impl Plates {
    /// Each part that no plate can show, with the reason.
    pub fn unshown_parts(&self) -> Vec<String> {
        self.unshown.iter().map(|part| format!("{} ({})", part.name, part.reason)).collect()
    }

    pub fn choose(
        figures: &mut dyn FigureMaker,
        options: &Options,
        title: String,
        per_plate: usize,
        progress: Progress,
    ) -> Result<Self> {
        // Plates name every part, each on a page of one size.
        let options =
            &Options { detail: Detail::All, focus: Vec::new(), height_follows: false, ..options.clone() };
        let whole =
            figures.model_on_page(&FigureRequest::new(Options { reveal: false, ..options.clone() }))?;
        let mut unshown = Vec::new();
        let labels = wanted::wanted_labels(&whole, &mut unshown);
        if labels.len() > MAX_LABELS {
            return Err(Error::Invalid(format!(
                "{} labels are too many for plates; the limit is {MAX_LABELS}. Try the setting `only`",
                labels.len()
            )));
        }
        let view_finder = ViewFinder::new(&whole, &options.camera)?;
        let mut maker = PlateMaker { options, whole, wanted: &labels, figures, view_finder };
        let mut draft =
            Draft { plates: Vec::new(), remaining: (0..labels.len()).collect(), failed: Vec::new() };
        draft.complete(&mut maker, per_plate, progress)?;
        for count in 2..=MAX_REMADE {
            if draft.ends_thin() && count <= draft.plates.len() {
                draft = draft.evened(count, &mut maker, per_plate, progress)?.unwrap_or(draft);
            }
        }
        let Draft { plates, failed, .. } = draft;
        if plates.is_empty() {
            return Err(Error::Invalid("there are no plates, since no part can be labelled".into()));
        }
        unshown.extend(failed.into_iter().map(|label| Unshown {
            name: labels[label].family.name.clone(),
            reason: "it is too thin or too faint, or its label does not fit".into(),
        }));

        let named_parts =
            plates.iter().flat_map(|plate| &plate.main).map(|&label| labels[label].family.parts.len()).sum();
        Ok(Self { title, list: plates, named_parts, unshown })
    }
}
