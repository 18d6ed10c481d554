//! Curved labels that follow an area's shape, after Niederwolfsgruber: skeleton, paths, guides
//! fitted to them, and the best of each cluster.

mod clusters;
mod guide;
mod paths;
mod skeleton;
mod support;
#[cfg(test)]
mod tests;

use std::f32::consts::FRAC_PI_2;

use glam::Vec2;

use self::guide::Guide;
use self::skeleton::Skeleton;
use self::support::{Assessor, Support};
use crate::geometry::{Band, Border, Track};
use crate::scene::curves::{CurveOptions, Fit, Paths};

/// The most steps of the local search.
const MOST_STEPS: usize = 10;
/// The least radius of a curve, in label heights: for letters that stand alone, and for joined ones.
const LEAST_RADIUS: (f32, f32) = (4.0, 9.0);
/// The length of a band's pieces, in label heights.
const PIECE: f32 = 0.6;

/// The text that is to be bent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wording {
    pub size: Vec2,
    /// The gaps between its letters that may be widened: none in a joined script.
    pub gaps: u32,
}

impl Wording {
    fn least_radius(self) -> f32 {
        self.size.y * if self.gaps == 0 { LEAST_RADIUS.1 } else { LEAST_RADIUS.0 }
    }

    /// Its band on a stretch of `track`, unless text there would be upside down or too sharply bent.
    pub fn band(self, track: &Track, from: f32, length: f32) -> Option<Band> {
        let pieces = ((length / (PIECE * self.size.y)).ceil() as usize).clamp(2, 200);
        let mut middle = track.stretch(from, length, pieces);
        if middle[pieces].x < middle[0].x {
            middle.reverse();
        }
        let ways: Vec<Vec2> = middle.windows(2).map(|pair| (pair[1] - pair[0]).normalize_or_zero()).collect();
        let most_turn = (1.5 * length / pieces as f32 / self.least_radius()).min(FRAC_PI_2).cos();
        if ways.iter().any(|way| way.x < -1e-3)
            || ways.windows(2).any(|pair| pair[0].dot(pair[1]) < most_turn)
        {
            return None;
        }
        let chord = (middle[pieces] - middle[0]).normalize_or_zero();
        if middle.iter().all(|&point| chord.perp_dot(point - middle[0]).abs() < 0.05) {
            middle = vec![middle[0], middle[pieces]];
        }
        Some(Band::along(&middle, self.size.y))
    }
}

/// A place for a curved label.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub band: Band,
    /// From 0 to 1.
    pub quality: f32,
}

/// An area that wants a curved label.
pub(crate) struct Region<'a> {
    pub border: &'a Border,
    pub area: f32,
    pub wording: Wording,
    /// The share of the label's height that must lie inside.
    pub core: f32,
    pub options: &'a CurveOptions,
}

/// What a search found, for comparing methods.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Findings {
    pub paths: usize,
    /// One less the mean similarity of two paths.
    pub diversity: f32,
    pub quality: f32,
}

impl Region<'_> {
    /// The best curves, of which the first few lie in different parts of the area.
    pub fn curves(&self) -> (Vec<Curve>, Findings) {
        let (options, size) = (self.options, self.wording.size * Vec2::new(1.0, self.core));
        if self.area < size.element_product() || self.border.bounds.size().length() < size.x {
            return Default::default();
        }
        let skeleton = Skeleton::new(self.border, size.y);
        let paths = match options.paths {
            Paths::Krumpe => paths::by_clearance(&skeleton, size, options.candidates),
            Paths::Barrault => paths::longest(&skeleton, size, options.candidates),
        };
        let similarities = clusters::similarities(&skeleton, &paths);
        let assessor = Assessor::new(self);
        let fit = |path: &paths::Path| {
            let track = Track::new(path.nodes.iter().map(|&node| skeleton.nodes[node as usize]).collect());
            let guide = match options.fit {
                Fit::Circle => Guide::circle(&track, self.wording.least_radius()),
                Fit::Bezier => Guide::bezier(&track),
            };
            // Along an upright area, the least bend would turn some letters over.
            assessor.assess(guide).or_else(|| assessor.assess(Guide::chord(&track)))
        };
        let mut supports: Vec<Option<Support>> = paths.iter().map(fit).collect();
        let mut best: Vec<Support> = clusters::clusters(&similarities, options.clusters)
            .iter()
            .filter_map(|cluster| support::best(cluster.iter().filter_map(|&path| supports[path].take())))
            .collect();
        // The skeleton of a round area runs into its corners, where an atlas sets the name level.
        best.extend(skeleton.widest_place().and_then(|middle| assessor.assess(Guide::level(middle))));
        if options.local_search {
            best = best.into_iter().map(|support| climb(&assessor, support)).collect();
        }
        best.sort_by(|a, b| b.quality.total_cmp(&a.quality));
        let findings = Findings {
            paths: paths.len(),
            diversity: clusters::diversity(&similarities),
            quality: best.first().map_or(0.0, |support| support.quality),
        };
        (best.iter().flat_map(|support| assessor.curves(support)).collect(), findings)
    }
}

/// Moves to the best neighbour for as long as that is better.
fn climb(assessor: &Assessor, mut best: Support) -> Support {
    for _ in 0..MOST_STEPS {
        let neighbours = best.guide.neighbours(best.middle(), best.room(), best.track.length());
        match support::best(neighbours.into_iter().filter_map(|guide| assessor.assess(guide))) {
            Some(next) if next.quality > best.quality * 1.002 => best = next,
            _ => break,
        }
    }
    best
}
