//! Proposes places for one callout.

use std::ops::ControlFlow;

use glam::Vec2;

use super::costs::{NEIGHBOURLY, flush_edge};
use super::{Site, Tag};
use crate::geometry::Rect;
use crate::select::{Candidate, Ledger};

/// Random places for a start, then the rounds around the best so far, the places in each, and what
/// is left of the radius after it.
const STARTS: u32 = 48;
const ROUNDS: u32 = 12;
const TRIES: u32 = 5;
const SHRINKING: f32 = 0.75;
/// The most neighbours that a callout tries to line up with.
const MOST_NEIGHBOURS: usize = 5;

impl Site<'_> {
    /// Luus and Jaakola's search, once for each of `count` candidates, which keep apart on at least
    /// one axis. `toll` is what a place costs with other labels, given what would be too much.
    pub(super) fn search(
        &self,
        tag: &Tag,
        count: usize,
        reach: f32,
        toll: impl Fn(&Candidate, f32) -> f32,
        rng: &mut fastrand::Rng,
    ) -> Vec<Candidate> {
        let mut found: Vec<Candidate> = Vec::new();
        for round in 0..count {
            // Now and then the text on two lines.
            let shape = usize::from(round % 4 == 3 && tag.shapes.len() > 1);
            let size = tag.shapes[shape];
            let apart = Vec2::new(size.x.min(3.0 * self.em) / 2.0, tag.shapes[0].y * 0.8);
            let mut best: Option<(f32, Candidate)> = None;
            let mut attempt = |centre: Option<Vec2>, step: Vec2| {
                let centre = centre.or(best.as_ref().map(|best| best.1.footprint.rect.centre()))?;
                let (rect, least) = (
                    Rect::around(centre + step, size).snapped(),
                    best.as_ref().map_or(f32::INFINITY, |best| best.0),
                );
                if found
                    .iter()
                    .all(|known| (known.footprint.rect.centre() - rect.centre()).abs().cmpge(apart).any())
                {
                    let candidate = self.rate(tag, rect, shape as u8, least + 1.0)?;
                    let total = candidate.cost + toll(&candidate, least - candidate.cost);
                    best = if total < least { Some((total, candidate)) } else { best.take() };
                }
                Some(())
            };
            for _ in 0..STARTS {
                // Most fall near the tag, where the best places are.
                let way = Vec2::from_angle(rng.f32() * std::f32::consts::TAU);
                attempt(
                    Some(tag.at + way.signum() * size / 2.0),
                    way * (self.em + reach * rng.f32().powi(2)),
                );
            }
            let mut radius = 3.0 * self.em;
            for _ in 0..ROUNDS {
                for _ in 0..TRIES {
                    attempt(None, (Vec2::new(rng.f32(), rng.f32()) * 2.0 - 1.0) * radius);
                }
                radius *= SHRINKING;
            }
            found.extend(best.map(|best| best.1));
        }
        found
    }

    /// A placed callout, moved into the row or the column of each of its nearest neighbours.
    pub(super) fn lined_up(&self, ledger: &Ledger, feature: usize, tag: &Tag) -> Vec<Candidate> {
        let Some(placed) = ledger.placed(feature).filter(|_| self.align) else { return Vec::new() };
        let (ours, mut moves) = (&placed.footprint, Vec::new());
        ledger.near(feature, ours, |_, theirs| {
            let (offset, pitch) =
                (theirs.rect.centre() - ours.rect.centre(), (ours.rect.size() + theirs.rect.size()) / 2.0);
            let column = flush_edge(theirs) - flush_edge(ours);
            let stacked = offset.y - offset.y.signum() * (pitch.y + 0.4 * self.em);
            if (offset.abs() - pitch).cmplt((NEIGHBOURLY + 1.0) * self.em).all() {
                let row = [0.0, -offset.y.abs(), offset.y.abs()].map(|across| Vec2::new(across, offset.y));
                moves.push((offset.length(), row, [Vec2::new(column, 0.0), Vec2::new(column, stacked)]));
            }
            ControlFlow::Continue(())
        });
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        let steps = moves
            .into_iter()
            .take(MOST_NEIGHBOURS)
            .flat_map(|(_, row, column)| row.into_iter().chain(column));
        let places = steps
            .filter(|step| (0.5..4.0 * self.em).contains(&step.length()))
            .map(|step| ours.rect.moved(step).snapped());
        places.filter_map(|rect| self.rate(tag, rect, placed.shape, placed.cost + 1.5)).collect()
    }
}
