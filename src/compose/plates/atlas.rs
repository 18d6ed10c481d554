//! Goes through the regions in rounds, and makes plates for each until too little of it is left.
//!
//! What the first round leaves is divided into regions again, so that the rests of neighbours share a plate. The last
//! rounds only see to it that every part is named.

use std::collections::BTreeSet;

use mixlabel_core::grouping::grouped;

use super::choice::Chooser;
use super::maker::{Draft, PlateMaker};
use super::regions::{Region, regions};
use super::{Coverage, DEFAULT_PER_PLATE, Progress, Survey, Unshown};
use crate::compose::clusters::Limits;
use crate::error::Result;

/// On average, this share of a part's width shows on its plate.
const SHOWN_WIDTH: f32 = 0.75;
/// Fewer labels than this are worth no plate in the first round.
const FEW: usize = 3;
/// The rest of a region waits for the next round if it would fill less than one in this many places of a plate; in a
/// crowded region, whose rests soon add up, one in this many.
const REST_ONE_IN: usize = 4;
const CROWDED_REST_ONE_IN: usize = 2;
/// A crowded region is divided into pieces of at most this many labels, since some of each will be covered.
const MAX_PIECE: usize = DEFAULT_PER_PLATE * 6 / 5;
/// With more labels than this, each half of a region has enough for a lateral and a medial view.
const DEEP: usize = 4 * DEFAULT_PER_PLATE;
/// Parts that have been named get another plate if more than one in this many of all parts still shows too small.
const TOO_SMALL_ONE_IN: usize = 14;
/// At most this many plates are made for specks that lie too far apart to share one.
const MAX_SPECK_PLATES: usize = 2;

impl Survey {
    /// Regions whose small parts would show `area` pixels, and that have no more than so many `members`.
    fn regions(&self, labels: &[usize], area: f32, members: usize) -> Vec<Region> {
        let spread = SHOWN_WIDTH * self.room.min_element() / area.sqrt();
        regions(
            &self.wanted,
            labels,
            Limits { spread, named_members: DEFAULT_PER_PLATE, members },
            self.compass.up,
        )
    }

    /// Whether a region is one or two parts that are too small to be named on a plate of the whole.
    fn is_speck(&self, region: &Region) -> bool {
        let scale = self.room.min_element() / self.bounds.size().max_element();
        region.labels.len() < FEW && (region.small_size * scale).powi(2) < self.legible
    }
}

/// When a region gets a plate.
#[derive(Clone, Copy)]
struct Round {
    goal: Coverage,
    /// The labels that must fall short of that: for its first plate, and for each later one.
    least_first: usize,
    least_later: usize,
    /// Whether parts of other regions may share its plates.
    takes_neighbours: bool,
}

impl Round {
    fn of_showing(least_first: usize, least_later: usize) -> Self {
        Self { goal: Coverage::Shown, least_first, least_later, takes_neighbours: true }
    }
}

pub(super) struct Atlas<'a> {
    pub maker: PlateMaker<'a>,
    progress: Progress<'a>,
    pub drafts: Vec<Draft>,
    /// By label.
    pub coverage: Vec<Coverage>,
    /// The regions of all the labels, and by label, which of those it is in.
    homes: Vec<Region>,
    home_of: Vec<usize>,
    /// The labels whose regions have had a turn.
    passed: BTreeSet<usize>,
}

impl<'a> Atlas<'a> {
    pub fn new(maker: PlateMaker<'a>, progress: Progress<'a>) -> Self {
        let survey = maker.survey;
        let all = survey.wanted.all();
        let homes = survey.regions(&all, survey.well_shown, usize::MAX);
        let mut home_of = vec![0; all.len()];
        for (index, home) in homes.iter().enumerate() {
            home.labels.iter().for_each(|&label| home_of[label] = index);
        }
        let coverage = vec![Coverage::Unnamed; all.len()];
        Self { maker, progress, drafts: Vec::new(), coverage, homes, home_of, passed: BTreeSet::new() }
    }

    fn add(&mut self, draft: Draft) {
        for &(label, coverage) in &draft.coverage {
            self.coverage[label] = self.coverage[label].max(coverage);
        }
        self.drafts.push(draft);
    }

    fn short_of(&self, goal: Coverage) -> Vec<usize> {
        (0..self.coverage.len()).filter(|&label| self.coverage[label] < goal).collect()
    }

    fn chooser<'r>(&self, region: &'r Region, round: Round) -> Chooser<'r>
    where
        'a: 'r,
    {
        let survey = self.maker.survey;
        if !round.takes_neighbours {
            return Chooser::new(survey, region, Vec::new(), Vec::new());
        }
        let homes: BTreeSet<usize> = region.labels.iter().map(|&label| self.home_of[label]).collect();
        let homes = homes.into_iter().map(|home| &self.homes[home]).filter(|home| !home.is_crowded());
        let leftovers = self.passed.iter().copied().filter(|&label| self.coverage[label] < Coverage::Shown);
        Chooser::new(survey, region, homes.map(|home| home.labels.clone()).collect(), leftovers.collect())
    }

    /// Makes plates of a region, from the outside in.
    fn peel(&mut self, region: &Region, round: Round) -> Result<()> {
        let mut open = region.labels.clone();
        let mut least = round.least_first;
        let mut chooser = None;
        loop {
            open.retain(|&label| self.coverage[label] < round.goal);
            if open.len() < least.max(1) {
                break;
            }
            (self.progress)(1.0 - self.short_of(Coverage::Named).len() as f32 / self.coverage.len() as f32)?;
            let chooser = chooser.get_or_insert_with(|| self.chooser(region, round));
            let seen_from =
                self.drafts.iter().filter(|draft| draft.is_mostly_of(region)).map(|draft| draft.direction);
            let Some(choice) = chooser.next(&open, &self.coverage, &seen_from.collect::<Vec<_>>()) else {
                break;
            };
            let Some(draft) = self.maker.close_up(&choice)? else {
                open.retain(|label| !choice.subjects().contains(label));
                continue;
            };
            // What has found no room gets another chance, and what has had its label does not.
            open.retain(|&label| !choice.subjects().contains(&label) || !draft.names(label));
            if draft.coverage.iter().any(|&(label, coverage)| coverage > self.coverage[label]) {
                self.add(draft);
                least = round.least_later;
            }
        }
        self.passed.extend(&region.labels);
        Ok(())
    }

    /// A part that the overview has shown comes again with its twin, if that is yet to be shown.
    fn keep_twins_together(&mut self, home: &Region) {
        for &label in &home.labels {
            if let Some(twin) = self.maker.survey.wanted.labels[label].twin
                && self.home_of[twin] == self.home_of[label]
                && self.coverage[twin] < Coverage::Shown
            {
                self.coverage[label] = self.coverage[label].min(Coverage::Named);
            }
        }
    }

    /// A crowded region is first seen from its sides, if it is a body made of pairs. What that leaves is divided further.
    fn visit_crowded(&mut self, home: &Region) -> Result<()> {
        let survey = self.maker.survey;
        let halves = if home.labels.len() > DEEP { home.halves(&survey.wanted) } else { Vec::new() };
        for half in &halves {
            let chooser = Chooser::new(survey, half, Vec::new(), Vec::new());
            for direction in half.half.map(|side| survey.compass.side_views(side)).unwrap_or_default() {
                if let Some(draft) = self.maker.close_up(&chooser.surface(direction, &self.coverage))? {
                    self.add(draft);
                }
            }
        }
        let mut rest = home.labels.clone();
        rest.retain(|&label| self.coverage[label] < Coverage::Shown);
        let least = survey.quota.min(DEFAULT_PER_PLATE) / CROWDED_REST_ONE_IN;
        for region in &survey.regions(&rest, survey.well_shown, MAX_PIECE) {
            self.peel(region, Round::of_showing(least, least))?;
        }
        Ok(())
    }

    /// Gives plates to the rests of all regions, the largest first, for as long as that is worth it.
    fn show_the_rest(&mut self, least_later: usize) -> Result<()> {
        let survey = self.maker.survey;
        let mut rests = survey.regions(&self.short_of(Coverage::Shown), survey.well_shown, usize::MAX);
        rests.retain(|region| !survey.is_speck(region));
        rests.sort_by_key(|region| std::cmp::Reverse(region.labels.len()));
        for region in &rests {
            let unnamed =
                region.labels.iter().filter(|&&label| self.coverage[label] == Coverage::Unnamed).count();
            if unnamed >= FEW || self.short_of(Coverage::Shown).len() * TOO_SMALL_ONE_IN > self.coverage.len()
            {
                self.peel(region, Round::of_showing(1, least_later))?;
            }
        }
        Ok(())
    }

    /// Names what has been named nowhere, however small it shows. Gives the specks for which no plate is made.
    fn name_the_rest(&mut self) -> Result<BTreeSet<usize>> {
        let survey = self.maker.survey;
        let mut specks = BTreeSet::new();
        // A part that gets no label among others is tried alone.
        for takes_neighbours in [true, false] {
            let mut unnamed = self.short_of(Coverage::Named);
            unnamed.retain(|label| !specks.contains(label));
            let mut regions = if takes_neighbours {
                survey.regions(&unnamed, survey.legible, usize::MAX)
            } else {
                unnamed.iter().map(|&label| Region::of(survey.wanted.cluster(label))).collect()
            };
            if specks.len() + regions.iter().filter(|region| survey.is_speck(region)).count()
                > MAX_SPECK_PLATES
            {
                specks.extend(
                    regions.extract_if(.., |region| survey.is_speck(region)).flat_map(|region| region.labels),
                );
            }
            for region in &regions {
                self.peel(
                    region,
                    Round { goal: Coverage::Named, least_first: 1, least_later: 1, takes_neighbours },
                )?;
            }
        }
        Ok(specks)
    }

    /// Makes all the plates, and gives the labels that none has.
    pub fn make(&mut self) -> Result<Vec<Unshown>> {
        let survey = self.maker.survey;
        if let Some(overview) = self.maker.overview()? {
            self.add(overview);
        }
        let first_close_up = self.drafts.len();
        let least_first = FEW.min(survey.quota);
        let least_later = (survey.quota.min(DEFAULT_PER_PLATE) / REST_ONE_IN).max(least_first);
        for home in self.homes.clone() {
            if home.is_crowded() {
                self.visit_crowded(&home)?;
            } else {
                self.keep_twins_together(&home);
                self.peel(&home, Round::of_showing(least_first, least_later))?;
            }
        }
        self.show_the_rest(least_later)?;
        let specks = self.name_the_rest()?;
        // The plates of later rounds go to the regions that most of their parts are in.
        self.drafts[first_close_up..].sort_by_cached_key(|draft| {
            let votes = grouped(draft.coverage.iter().map(|&(label, _)| (self.home_of[label], ())));
            votes.into_iter().max_by_key(|(_, votes)| votes.len()).map(|(home, _)| home)
        });

        let unshown = self.short_of(Coverage::Named).into_iter().map(|label| Unshown {
            name: survey.wanted.labels[label].family.name.clone(),
            reason: if specks.contains(&label) {
                "it is a speck, far from others of its size".into()
            } else {
                "it is too thin or too faint, or its label does not fit".into()
            },
        });
        Ok(unshown.collect())
    }
}
