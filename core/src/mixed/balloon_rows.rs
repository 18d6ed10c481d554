//! Lines up the balloons of a technical drawing in rows and columns, as a draughtsman does.
//!
//! Each balloon's row and its column is a line that its neighbours may join. The lines that the most can join go first.

use glam::Vec2;

use super::tidier::Tidier;
use crate::geometry::Rect;
use crate::select::Candidate;
use crate::stats::ordered;

/// In label heights: how far a balloon may move to join a line, and how far along it the nearest member may be.
const MAX_SHIFT: f32 = 3.0;
const NEIGHBOURLY: f32 = 7.0;
/// Where its place on the line is taken, it may slide along that by these many label heights.
const SLIDES: [f32; 7] = [0.0, 0.5, -0.5, 1.0, -1.0, 1.6, -1.6];

/// The row or the column of one balloon.
struct Line {
    first: usize,
    /// 0 for a row, which runs along x.
    axis: usize,
    /// The balloons that could join it, the nearest first.
    joiners: Vec<usize>,
}

impl Tidier<'_> {
    fn balloon(&self, feature: usize) -> Option<Rect> {
        let footprint = &self.choices[feature].as_ref()?.footprint;
        (footprint.leader.is_some() && self.context.is_clear(footprint.rect, 0.0)).then_some(footprint.rect)
    }

    /// The places that a balloon could take on the line through `first`, leaving other labels aside.
    fn places_in_line(&self, feature: usize, first: Rect, axis: usize) -> Vec<Candidate> {
        let Some(rect) = self.balloon(feature) else { return Vec::new() };
        let line_height = self.context.line_height;
        let along = Vec2::AXES[axis];
        let shift = (first.centre() - rect.centre()).reject_from_normalized(along);
        if shift.length() > MAX_SHIFT * line_height / self.context.usual_tuning.weights.leader_length.sqrt() {
            return Vec::new();
        }
        let boxes = SLIDES.iter().map(|slide| rect.moved(shift + along * slide * line_height).snapped());
        boxes.filter_map(|rect| self.moved(feature, rect)).collect()
    }

    fn line(&self, first: usize, axis: usize, balloons: &[(usize, Rect)]) -> Option<Line> {
        let rect = self.balloon(first)?;
        let place = |other: Rect| (other.centre() - rect.centre())[axis];
        let mut others: Vec<_> = balloons.iter().filter(|(feature, _)| *feature != first).collect();
        others.sort_by_cached_key(|other| ordered(place(other.1).abs()));
        let reach = NEIGHBOURLY * self.context.line_height;
        let mut span = -reach..reach;
        let mut joiners = Vec::new();
        for &(feature, other) in others {
            if span.contains(&place(other)) && !self.places_in_line(feature, rect, axis).is_empty() {
                span = span.start.min(place(other) - reach)..span.end.max(place(other) + reach);
                joiners.push(feature);
            }
        }
        Some(Line { first, axis, joiners })
    }

    /// Says whether the balloon has found a free place on the line.
    fn join(&mut self, feature: usize, first: Rect, axis: usize) -> bool {
        for place in self.places_in_line(feature, first, axis) {
            let old = self.choices[feature].replace(place);
            if self.is_free(feature) {
                return true;
            }
            self.choices[feature] = old;
        }
        false
    }

    pub(super) fn line_up_balloons(&mut self) {
        let features = 0..self.choices.len();
        let balloons: Vec<(usize, Rect)> =
            features.clone().filter_map(|feature| Some((feature, self.balloon(feature)?))).collect();
        let both_ways =
            balloons.iter().flat_map(|&(first, _)| [0, 1].map(|axis| self.line(first, axis, &balloons)));
        let mut lines: Vec<Line> = both_ways.flatten().collect();
        let mut is_fixed: Vec<bool> = features.map(|feature| self.is_unchanged(feature)).collect();
        loop {
            for line in &mut lines {
                line.joiners.retain(|&feature| !is_fixed[feature]);
            }
            lines.retain(|line| !line.joiners.is_empty());
            let Some(fullest) = (0..lines.len()).max_by_key(|&index| lines[index].joiners.len()) else {
                return;
            };
            let Line { first, axis, joiners } = lines.remove(fullest);
            let Some(rect) = self.balloon(first) else { continue };
            for feature in joiners {
                if self.join(feature, rect, axis) {
                    is_fixed[feature] = true;
                    is_fixed[first] = true;
                }
            }
        }
    }
}
