//! A page of one feature's candidates, with a bit for each: which of them each placed label blocks.
//!
//! A feature's candidates are paged in the order of their cost, so most searches read only its first few pages.
//!
//! A page is brought up to date only when it is read. Eight footprints are tested at once, after a test of their hull.

use std::sync::Arc;

use fearless_simd::{Simd, dispatch};

use super::Problem;
use crate::geometry::{BUNDLE_SIZE, Bundle, Conflicts, Footprint, Leader, Rect};
use crate::simd::{level, members};
use crate::stats::ordered;

pub(in crate::select) const PAGE_SIZE: usize = 256;
/// In pixels.
const ROW_HEIGHT: i32 = 16;
const WORDS: usize = PAGE_SIZE / u64::BITS as usize;

/// A set of a page's candidates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::select) struct Bits([u64; WORDS]);

impl Bits {
    #[inline]
    pub fn with(self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| join(self.0[word], other.0[word])))
    }

    #[inline]
    pub fn has(&self, bit: u8) -> bool {
        self.0[usize::from(bit / 64)] >> (bit % 64) & 1 != 0
    }

    #[inline]
    pub fn add(&mut self, bit: u8) {
        self.0[usize::from(bit / 64)] |= 1 << (bit % 64);
    }

    /// Removes the lowest.
    #[inline]
    pub fn pop(&mut self) -> Option<u8> {
        let (index, word) = (0..).zip(&mut self.0).find(|(_, word)| **word != 0)?;
        let bit = index * 64 + word.trailing_zeros() as u8;
        *word &= *word - 1;
        Some(bit)
    }
}

/// The footprints of a page. They are bundled by where they lie, so a candidate's *slot* is not its *rank* by cost.
#[derive(Debug)]
pub(in crate::select) struct Footprints {
    /// By slot.
    candidates: Vec<u32>,
    ranks: Vec<u8>,
    /// By rank.
    slots: Vec<u8>,
    bundles: Vec<Bundle>,
    hulls: Vec<Bundle>,
    /// With the clearance.
    pub bounds: Rect,
}

/// Sorts the candidates from one anchor together, in their order around it. Those without a leader go by rows.
fn bundling_key(footprint: &Footprint) -> i64 {
    let (group, place) = match footprint.leader {
        Some(Leader { anchor, end, .. }) => {
            // This rises with the angle, and is cheaper.
            let way = end - anchor;
            let turn = (1.0 - way.x / way.abs().element_sum()).copysign(way.y);
            ((anchor.y as i32) << 16 ^ anchor.x as i32, turn)
        }
        None => (i32::MIN + footprint.rect.min.y.max(0.0) as i32 / ROW_HEIGHT, footprint.rect.min.x),
    };
    (i64::from(group) << 32) + i64::from(ordered(place))
}

impl Footprints {
    /// `by_cost` are at most [`PAGE_SIZE`] candidates.
    pub fn new(problem: &Problem, by_cost: &[u32]) -> Self {
        let footprint = |candidate: u32| &problem.candidate(candidate).footprint;
        let mut ranks: Vec<u8> = (0..=u8::MAX).take(by_cost.len()).collect();
        if by_cost.len() > BUNDLE_SIZE {
            ranks.sort_by_cached_key(|&rank| bundling_key(footprint(by_cost[usize::from(rank)])));
        }
        let mut slots = vec![0; ranks.len()];
        for (slot, &rank) in (0..=u8::MAX).zip(&ranks) {
            slots[usize::from(rank)] = slot;
        }
        let candidates: Vec<u32> = ranks.iter().map(|&rank| by_cost[usize::from(rank)]).collect();
        let bundles: Vec<Bundle> = candidates
            .chunks(BUNDLE_SIZE)
            .map(|some| Bundle::of(some.iter().copied().map(footprint)))
            .collect();
        let hulls = bundles.chunks(BUNDLE_SIZE).map(Bundle::hulls_of).collect();
        let bounds =
            candidates.iter().fold(Rect::EMPTY, |all, &candidate| all.union(footprint(candidate).bounds()));
        Self {
            candidates,
            ranks,
            slots,
            bundles,
            hulls,
            bounds: bounds.grown(problem.clearance.widest() + 1.0),
        }
    }

    /// The slots whose candidates conflict with `other`. Adds the bundles that it has tested to `tests`.
    pub fn conflicts(&self, problem: &Problem, other: &Footprint, tests: &mut u64) -> Bits {
        dispatch!(level(), simd => self.find_conflicts(simd, problem, other, tests))
    }

    #[inline(always)]
    fn find_conflicts<S: Simd>(
        &self,
        simd: S,
        problem: &Problem,
        other: &Footprint,
        tests: &mut u64,
    ) -> Bits {
        let clearance = problem.clearance;
        let mut suspects = 0_u64;
        for (index, hulls) in self.hulls.iter().enumerate() {
            suspects |= u64::from(hulls.may_conflict(simd, other, clearance)) << (index * BUNDLE_SIZE);
        }
        *tests += self.hulls.len() as u64 + u64::from(suspects.count_ones());
        let mut by_bundle = [0_u8; PAGE_SIZE / BUNDLE_SIZE];
        for bundle in members(suspects) {
            let Conflicts { mut sure, unsure } = self.bundles[bundle].conflicts(simd, other, clearance);
            for lane in members(unsure) {
                let own = &problem.candidate(self.candidates[bundle * BUNDLE_SIZE + lane]).footprint;
                sure |= u8::from(own.conflicts(other, clearance)) << lane;
            }
            by_bundle[bundle] = sure;
        }
        Bits(std::array::from_fn(|word| u64::from_le_bytes(by_bundle.as_chunks().0[word])))
    }
}

/// The slots that one placed label blocks.
#[derive(Clone, Copy, Debug)]
pub(in crate::select) struct Blockade {
    pub feature: u32,
    pub candidate: u32,
    pub slots: Bits,
}

#[derive(Clone, Debug)]
pub(in crate::select) struct CandidatePage {
    pub footprints: Arc<Footprints>,
    /// Tells it from every other page that a state has made.
    pub serial: u32,
    /// The slots that hold a candidate which no obstacle blocks.
    usable: Bits,
    /// One entry for each label that blocks a candidate, as of the state's tick `seen_at`.
    pub blockades: Vec<Blockade>,
    pub seen_at: u64,
    /// The slots with at least one, two and three blockers.
    blocked: [Bits; 3],
}

impl CandidatePage {
    pub fn new(problem: &Problem, footprints: Arc<Footprints>, serial: u32, tests: &mut u64) -> Self {
        let mut usable = Bits::default();
        for slot in (0..=u8::MAX).take(footprints.candidates.len()) {
            usable.add(slot);
        }
        for obstacle in
            problem.obstacles.iter().filter(|obstacle| obstacle.bounds().overlaps(footprints.bounds))
        {
            usable = usable
                .with(footprints.conflicts(problem, obstacle, tests), |usable, blocked| usable & !blocked);
        }
        Self { footprints, serial, usable, blockades: Vec::new(), seen_at: 0, blocked: Default::default() }
    }

    /// To be called when the blockades have changed.
    pub fn recount(&mut self) {
        let [mut once, mut twice, mut thrice] = [Bits::default(); 3];
        for &Blockade { slots, .. } in &self.blockades {
            thrice = thrice.with(twice.with(slots, |twice, new| twice & new), |old, new| old | new);
            twice = twice.with(once.with(slots, |once, new| once & new), |old, new| old | new);
            once = once.with(slots, |old, new| old | new);
        }
        self.blocked = [once, twice, thrice];
    }

    /// The ranks of the candidates with at most `max_blockers`, from 0 to 2.
    pub fn open_ranks(&self, max_blockers: usize) -> Bits {
        let slots = self.usable.with(self.blocked[max_blockers], |usable, blocked| usable & !blocked);
        let mut ranks = Bits::default();
        for (word, &bits) in slots.0.iter().enumerate() {
            members(bits).for_each(|bit| ranks.add(self.footprints.ranks[word * 64 + bit]));
        }
        ranks
    }

    /// The features in the way of the candidate at a rank, unless they are more than `max_blockers`.
    #[inline]
    pub fn blockers(&self, rank: u8, max_blockers: usize) -> Option<impl Iterator<Item = usize>> {
        let slot = self.footprints.slots[usize::from(rank)];
        let count = usize::from(self.blocked[0].has(slot)) + usize::from(self.blocked[1].has(slot));
        let blockades = self.blockades.iter().filter(move |blockade| blockade.slots.has(slot));
        (!self.blocked[max_blockers].has(slot))
            .then(|| blockades.map(|blockade| blockade.feature as usize).take(count))
    }
}
