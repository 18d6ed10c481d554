//! Why points miss their subject: another unit, or other axes.

use glam::{DMat3, DVec3};
use mixlabel_core::stats::percentile;

/// No more points than this are tried under each guess.
const MAX_TRIED: usize = 60;
/// In radii of the subject: under a right guess, three in four points lie this near. At present, half lie this far off.
const FITTING: f64 = 0.06;
const MISSING: f64 = 0.04;
/// Where most points lie far outside, a guess that brings half of them this near is worth telling.
const LOOSELY_FITTING: f64 = 0.15;
/// A right guess brings them this many times nearer.
const IMPROVEMENT: f64 = 3.0;
/// Points that span less than this share of the subject's radius have shrunk to a speck.
const SPECK: f64 = 0.05;
/// Fewer points than this may fit under a wrong guess by chance.
const TELLING_COUNT: usize = 4;

/// The factors by which points may be too large, each with an example of two such units.
const FACTORS: [(f64, &str, &str); 5] = [
    (1000.0, "millimetres", "metres"),
    (100.0, "centimetres", "metres"),
    (10.0, "millimetres", "centimetres"),
    (25.4, "millimetres", "inches"),
    (1e6, "micrometres", "metres"),
];

/// What points are judged against.
pub(crate) struct Fit<'a> {
    pub radius: f64,
    /// How far a point lies from the subject, in its radii.
    pub distance: &'a (dyn Fn(DVec3) -> f64 + Sync),
}

/// Each transform that may put the points right, with what a warning says of it.
fn guesses() -> Vec<(DMat3, String)> {
    let mut guesses = Vec::new();
    for (factor, small, large) in FACTORS {
        let scaled = |by: f64| DMat3::from_diagonal(DVec3::splat(by));
        guesses.push((scaled(factor.recip()), format!("be in another unit: they would lie on it divided by {factor}, as if they were in {small} and it in {large}")));
        guesses.push((scaled(factor), format!("be in another unit: they would lie on it multiplied by {factor}, as if they were in {large} and it in {small}")));
    }
    let flips = [
        ([-1.0, -1.0, 1.0], "x and y flipped, as between LPS and RAS"),
        ([-1.0, 1.0, 1.0], "x flipped"),
        ([1.0, -1.0, 1.0], "y flipped"),
        ([1.0, 1.0, -1.0], "z flipped"),
        ([1.0, -1.0, -1.0], "y and z flipped"),
        ([-1.0, 1.0, -1.0], "x and z flipped"),
    ];
    guesses.extend(flips.map(|(signs, words)| {
        (DMat3::from_diagonal(signs.into()), format!("have flipped axes: they would lie on it with {words}"))
    }));
    let swaps = [
        ([DVec3::X, DVec3::NEG_Z, DVec3::Y], "as x, z, -y: their axes have z up, and its own y"),
        ([DVec3::X, DVec3::Z, DVec3::NEG_Y], "as x, -z, y: their axes have y up, and its own z"),
        ([DVec3::X, DVec3::Z, DVec3::Y], "with the axes y and z swapped"),
        ([DVec3::Y, DVec3::X, DVec3::Z], "with the axes x and y swapped"),
    ];
    guesses.extend(swaps.map(|([x, y, z], words)| {
        (DMat3::from_cols(x, y, z), format!("have other axes: they would lie on it {words}"))
    }));
    guesses
}

impl Fit<'_> {
    /// This percentile of the points' distances, after a transform.
    pub fn distance_of(&self, points: &[DVec3], transform: DMat3, percent: usize) -> f64 {
        let tried = points.iter().step_by(points.len().div_ceil(MAX_TRIED).max(1));
        percentile(tried.map(|&point| (self.distance)(transform * point)), percent)
    }

    fn is_speck(&self, points: &[DVec3], transform: DMat3) -> bool {
        let span = points.iter().map(|&point| (transform * (point - points[0])).length()).fold(0.0, f64::max);
        points.len() > 1 && span < SPECK * self.radius
    }

    /// A warning, if the points plainly miss the subject, which is called `noun`. `outside` of them lie far outside it.
    pub fn warning(&self, points: &[DVec3], outside: usize, noun: &str) -> Option<String> {
        let are_outside = outside * 2 > points.len();
        let is_speck = self.is_speck(points, DMat3::IDENTITY);
        let now = self.distance_of(points, DMat3::IDENTITY, 50);
        let may_be_misplaced = points.len() >= TELLING_COUNT && now > MISSING;
        if !(are_outside || may_be_misplaced || (is_speck && now > MISSING)) {
            return None;
        }
        let fitting = guesses().into_iter().filter(|(transform, _)| !self.is_speck(points, *transform)).map(
            |(transform, words)| {
                // Real landmarks include some that lie off the surface, so where most are far out, half need fit.
                (self.distance_of(points, transform, if are_outside || is_speck { 50 } else { 75 }), words)
            },
        );
        let limit = if are_outside { LOOSELY_FITTING } else { FITTING };
        let best = fitting
            .filter(|(distance, _)| *distance < limit.min(now / IMPROVEMENT))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match best {
            Some((_, cause)) => Some(format!("its points miss the {noun}, and may {cause}")),

            None => are_outside.then(|| {
                format!("{outside} of its {} points miss the {noun}; they may be in another unit, or have other axes or another origin", points.len())
            }),
        }
    }
}
