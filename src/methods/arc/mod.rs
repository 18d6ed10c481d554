//! Curved labels that follow an area's shape, after Niederwolfsgruber: skeleton, paths, guides
//! fitted to them, and the best of each cluster.
//!
//! It differs from the thesis in these ways:
//!
//! | Change | Why |
//! |---|---|
//! | The skeleton comes from about 320 points on the border, not from its vertices | Time then hardly depends on the vertex count, and pixel outlines work too |
//! | Each piece of a band is tested against a grid of the true edges | Two circles alone miss a spike or a hole between them |
//! | Krumpe's search also takes side branches, and needs a path only half as long as the text | The height is fixed, so a path has only to give a direction |
//! | A level line through the widest place is always tried | The skeleton of a round area runs into its corners |
//! | Curvature is rated against the line's own length, not the largest radius found | One straight candidate would make all others score 0 |
//! | Local search also turns an arc, and bends it both ways | The fit to a path is often a few degrees off |
//! | Bézier control points are fitted by least squares | Points on the path pull the curve off it |

mod clusters;
mod guide;
mod paths;
mod skeleton;
mod support;
#[cfg(test)]
mod tests;
mod thin_parts;

use std::f32::consts::FRAC_PI_2;

use glam::Vec2;
use mixlabel_core::geometry::{Band, EdgeIndex, Polyline, segments};
use mixlabel_core::layout::LabelSpec;

use self::guide::Guide;
use self::skeleton::Skeleton;
use self::support::{Assessor, Support};
pub(crate) use self::thin_parts::CurvedCandidates;
use crate::options::{CurveOptions, Fit, Paths};

/// The most steps of the local search.
const MAX_STEPS: usize = 10;
/// A step of it must raise the quality by this factor.
const MIN_IMPROVEMENT: f32 = 1.002;
/// The least radius of a curve, in label heights: for letters that stand alone, and for joined ones.
const MIN_RADIUS: f32 = 4.0;
const MIN_JOINED_RADIUS: f32 = 9.0;
/// One bend may be this many times as sharp as that radius allows.
const BEND_SLACK: f32 = 1.5;
/// Text may run leftwards by this much of a unit step, which is rounding on an upright line.
const UPRIGHT_SLACK: f32 = 1e-3;
/// A line that strays from its chord by fewer pixels than this is straight.
const STRAIGHT_ENOUGH: f32 = 0.05;
const MAX_PIECES: usize = 200;
/// The length of a band's pieces, in label heights.
const PIECE: f32 = 0.6;

/// The text that is to be bent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BendableText {
    pub size: Vec2,
    /// The gaps between its letters that may be widened: none in a joined script.
    pub gaps: u32,
}

impl BendableText {
    pub fn of(spec: &LabelSpec) -> Option<Self> {
        Some(Self { size: *spec.shapes.first()?, gaps: spec.letter_gaps? })
    }

    fn min_radius(self) -> f32 {
        self.size.y * if self.gaps == 0 { MIN_JOINED_RADIUS } else { MIN_RADIUS }
    }

    /// Its band on a stretch of `line`, unless text there would be upside down or too sharply bent.
    pub fn band(self, line: &Polyline, from: f32, length: f32) -> Option<Band> {
        let pieces = ((length / (PIECE * self.size.y)).ceil() as usize).clamp(2, MAX_PIECES);
        let mut middle = line.stretch(from, length, pieces);
        if middle[pieces].x < middle[0].x {
            middle.reverse();
        }
        let directions: Vec<Vec2> =
            segments(&middle).map(|piece| piece.vector().normalize_or_zero()).collect();
        let min_cosine = (BEND_SLACK * length / pieces as f32 / self.min_radius()).min(FRAC_PI_2).cos();
        let runs_backwards = directions.iter().any(|direction| direction.x < -UPRIGHT_SLACK);
        let bends_sharply = directions.windows(2).any(|pair| pair[0].dot(pair[1]) < min_cosine);
        if runs_backwards || bends_sharply {
            return None;
        }
        let chord = (middle[pieces] - middle[0]).normalize_or_zero();
        if middle.iter().all(|&point| chord.perp_dot(point - middle[0]).abs() < STRAIGHT_ENOUGH) {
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
    pub border: &'a EdgeIndex,
    pub area: f32,
    pub text: BendableText,
    /// The share of the label's height that must lie inside.
    pub core: f32,
    pub options: &'a CurveOptions,
}

/// What a search found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    /// The best curves, of which the first few lie in different parts of the area.
    pub curves: Vec<Curve>,
    /// The quality of the best curve.
    pub quality: f32,
    /// For comparing methods: how many paths were tried, and one less the mean similarity of two.
    pub paths: usize,
    pub diversity: f32,
}

impl Region<'_> {
    pub fn search(&self) -> Findings {
        let options = self.options;
        let size = self.text.size * Vec2::new(1.0, self.core);
        if self.area < size.element_product() || self.border.bounds.size().length() < size.x {
            return Findings::default();
        }
        let skeleton = Skeleton::new(self.border, size.y);
        let paths = match options.paths {
            Paths::Krumpe => paths::by_clearance(&skeleton, size, options.candidates),
            Paths::Barrault => paths::longest(&skeleton, size, options.candidates),
        };
        let similarities = clusters::similarities(&skeleton, &paths);
        let assessor = Assessor::new(self);
        let fit = |path: &paths::Path| {
            let line = Polyline::new(path.nodes.iter().map(|&node| skeleton.nodes[node as usize]).collect());
            let guide = match options.fit {
                Fit::Circle => Guide::circle(&line, self.text.min_radius()),
                Fit::Bezier => Guide::bezier(&line),
            };
            // Along an upright area, the least bend would turn some letters over.
            assessor.assess(guide).or_else(|| assessor.assess(Guide::chord(&line)))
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
        Findings {
            curves: best.iter().flat_map(|support| assessor.curves(support)).collect(),
            paths: paths.len(),
            diversity: clusters::diversity(&similarities),
            quality: best.first().map_or(0.0, |support| support.quality),
        }
    }
}

/// Moves to the best neighbour for as long as that is better.
fn climb(assessor: &Assessor, mut best: Support) -> Support {
    for _ in 0..MAX_STEPS {
        let neighbours = best.guide.neighbours(best.middle(), best.room(), best.line.length());
        match support::best(neighbours.into_iter().filter_map(|guide| assessor.assess(guide))) {
            Some(next) if next.quality > best.quality * MIN_IMPROVEMENT => best = next,
            _ => break,
        }
    }
    best
}
