//! The few figures that together name every part. Each peels away what those before it have named.

mod cast;
mod index;
mod index_pages;
mod maker;
mod outlook;
mod subjects;
mod title;

use std::sync::Arc;

use mixlabel_core::layout::Label;

pub(crate) use self::index::{Index, IndexEntry};
pub(crate) use self::index_pages::IndexLink;
use self::maker::PlateMaker;
use self::outlook::Scout;
use self::subjects::Subject;
pub(crate) use self::subjects::Unshown;
use super::{Document, FrameLabeler, FrameRenderer, View};
use crate::error::{Error, Result, Warnings};
use crate::options::Options;
use crate::scene::PartTable;

pub(crate) const DEFAULT_PER_PLATE: usize = 40;
pub(crate) const MAX_PER_PLATE: u16 = 1000;
/// Each plate looks at all that is left, so the work grows with the square of this.
const MAX_SUBJECTS: usize = 10_000;
/// A last plate is too thin with no more than one in so many of the subjects of the fullest.
const THIN_ONE_IN: usize = 3;
/// To mend that, at most this many plates are made again.
const MAX_REMADE: usize = 4;
/// So few subjects get no plate of their own if other plates have named them.
const STRAGGLERS: usize = 2;

/// One figure of a set.
#[derive(Clone, Debug)]
pub(crate) struct Plate {
    pub title: String,
    /// They give it label for label.
    pub options: Options,
    /// Those that it shows well, and that later plates peel away.
    subjects: Vec<usize>,
}

impl Plate {
    fn labels(&self) -> &[Label] {
        self.options.shown.as_ref().map_or(&[], |shown| &shown.labels)
    }
}

#[derive(Clone)]
pub(crate) struct Plates {
    pub list: Vec<Plate>,
    pub named_parts: usize,
    pub unshown: Vec<Unshown>,
    /// It has no plates yet.
    pub index: Index,
}

/// Hears the share of the parts that have a plate, and may stop the work with an error.
pub(crate) type Progress<'a> = &'a dyn Fn(f32) -> Result<()>;

/// Where a plate stands in its set.
#[derive(Clone, Copy)]
struct Brief<'a> {
    earlier: &'a [Plate],
    /// The subjects that it draws, in order.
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
        self.plates.iter().map(|plate| plate.subjects.len()).sum()
    }

    /// Adds a plate. Where none of the remaining subjects can be labelled among the others, fewer and fewer are drawn.
    fn extend(&mut self, maker: &mut PlateMaker, quota: usize) -> Result<()> {
        let mut drawn = &self.remaining[..];
        loop {
            let plate = maker.make(Brief { earlier: &self.plates, drawn, quota })?;
            if !plate.subjects.is_empty() {
                self.remaining.retain(|subject| !plate.subjects.contains(subject));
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

    /// Counts the last few subjects with the last plate, if they have been glimpsed there or before.
    fn absorb_stragglers(&mut self, subjects: &[Subject], part_table: &PartTable) -> bool {
        let is_named = |&subject: &usize| {
            let labels = self.plates.iter().flat_map(Plate::labels);
            let mut named = labels.filter_map(|label| part_table.position(label.id));
            named.any(|part| subjects[subject].family.parts.contains(&part))
        };
        let are_all_named = self.remaining.len() <= STRAGGLERS && self.remaining.iter().all(is_named);
        if are_all_named && let Some(last) = self.plates.last_mut() {
            last.subjects.append(&mut self.remaining);
        }
        are_all_named
    }

    /// Adds plates of even size until nothing remains.
    fn complete(&mut self, maker: &mut PlateMaker, per_plate: usize, progress: Progress) -> Result<()> {
        while !self.remaining.is_empty() {
            progress(1.0 - self.remaining.len() as f32 / maker.subjects.len() as f32)?;

            if self.absorb_stragglers(maker.subjects, &maker.document.part_table) {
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
        let mut sizes = self.plates.iter().map(|plate| plate.subjects.len());
        sizes.next_back().is_some_and(|last| sizes.any(|size| last * THIN_ONE_IN <= size))
    }

    /// The same with its last `count` plates made again as equals, if that is better.
    fn evened(
        &self,
        count: usize,
        maker: &mut PlateMaker,
        per_plate: usize,
        progress: Progress,
    ) -> Result<Option<Self>> {
        let (earlier, last) = self.plates.split_at(self.plates.len() - count);
        let mut remaining: Vec<usize> = last.iter().flat_map(|plate| &plate.subjects).copied().collect();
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
            |draft: &Self| draft.plates[earlier.len()..].iter().map(|plate| plate.subjects.len()).min();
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

    pub(super) fn choose(
        document: &Arc<Document>,
        options: &Options,
        renderer: &mut FrameRenderer,
        labeler: &mut FrameLabeler,
        per_plate: usize,
        progress: Progress,
    ) -> Result<Self> {
        let plain = Options { reveal: false, ..options.clone() };
        let whole =
            renderer.prepare(document, &plain, &View::still(&options.camera), &mut Warnings::default())?;
        let mut unshown = Vec::new();
        let subjects = subjects::subjects(&whole, whole.setup()?, &mut unshown);
        if subjects.len() > MAX_SUBJECTS {
            return Err(Error::Invalid(format!(
                "{} labels are too many for plates; the limit is {MAX_SUBJECTS}. Try the setting `only`",
                subjects.len()
            )));
        }
        let scout = Scout::new(&whole)?;
        let mut maker =
            PlateMaker { document, options, whole, subjects: &subjects, renderer, labeler, scout };
        let mut draft =
            Draft { plates: Vec::new(), remaining: (0..subjects.len()).collect(), failed: Vec::new() };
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
        unshown.extend(failed.into_iter().map(|subject| Unshown {
            name: subjects[subject].family.name.clone(),
            reason: "it is too thin or too faint, or its label does not fit".into(),
        }));
        let index = Index::new(maker.whole.title(), &unshown);
        let named_parts = plates
            .iter()
            .flat_map(|plate| &plate.subjects)
            .map(|&subject| subjects[subject].family.parts.len())
            .sum();
        Ok(Self { list: plates, named_parts, unshown, index })
    }
}
