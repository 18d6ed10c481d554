//! Colours by which parts that touch can be told apart.

use std::collections::HashMap;

use glam::Vec3;

use super::families::with_twins_joined;
use crate::color::Color;
use crate::options::{Colors, Options};
use crate::scene::{Group, Model, Paint, PartTable};

/// In Oklab: the distance that a colour of the palette keeps from its neighbours', and the one under which two
/// colours of the file look the same.
const PALETTE_DISTANCE: f32 = 0.075;
const SAME_DISTANCE: f32 = 0.035;
/// Shading washes out the differences between colours that are both lighter than this, so they need this distance.
const PALE: f32 = 0.82;
const PALE_DISTANCE: f32 = 0.06;
/// How many colours of the palette a part may choose from.
const PALETTE_CHOICES: usize = 12;
/// The steps in Oklab from a file's colour to its shades, the slightest first.
const SHADES: [Vec3; 9] = [
    Vec3::ZERO,
    Vec3::new(0.08, 0.0, 0.0),
    Vec3::new(-0.08, 0.0, 0.0),
    Vec3::new(0.04, 0.0, 0.04),
    Vec3::new(-0.04, 0.03, -0.03),
    Vec3::new(0.15, 0.0, 0.0),
    Vec3::new(-0.15, 0.0, 0.0),
    Vec3::new(0.11, 0.03, -0.03),
    Vec3::new(-0.11, 0.0, 0.04),
];

struct Painter<'a> {
    model: &'a Model,
    mode: Colors,
    /// The distance under which two pale colours look the same.
    pale_distance: f32,
    /// The colour that the file gives to most parts, if some of those touch.
    dominant: Option<Color>,
    /// By part, in Oklab, once it is settled.
    settled: Vec<Option<Vec3>>,
}

fn dominant_color(model: &Model, families: &[Group]) -> Option<Color> {
    let mut counts: HashMap<Color, usize> = HashMap::new();
    for family in families {
        if let Paint::Plain(color) = model.parts[family.parts[0]].paint {
            *counts.entry(color).or_default() += 1;
        }
    }
    let (color, _) = counts.into_iter().find(|&(_, count)| count * 2 > families.len())?;
    let has_it = |part: &usize| model.parts[*part].paint == Paint::Plain(color);
    let touches_its_like = |family: &Group| {
        let mut neighbours =
            family.parts.iter().filter(|part| has_it(part)).flat_map(|&part| &model.contacts[part]);
        neighbours.any(|other| has_it(other) && family.parts.binary_search(other).is_err())
    };
    families.iter().any(touches_its_like).then_some(color)
}

/// The first choice that keeps `distance` from all the neighbours, or else the one that keeps the most.
fn clearest(choices: impl Iterator<Item = Color>, neighbours: &[Vec3], distance: f32) -> Option<Color> {
    let mut best = None;
    let mut best_gap = -1.0;
    for color in choices {
        let place = color.oklab();
        let gap = neighbours.iter().map(|other| other.distance(place)).fold(f32::MAX, f32::min);
        if gap >= distance {
            return Some(color);
        }
        if gap > best_gap {
            best = Some(color);
            best_gap = gap;
        }
    }
    best
}

impl Painter<'_> {
    fn takes_palette(&self, paint: Paint) -> bool {
        match self.mode {
            Colors::Distinct => true,
            Colors::File => paint == Paint::Bare,
            Colors::Auto => {
                paint == Paint::Bare
                    || self.model.is_uniform
                    || self.dominant.map(Paint::Plain) == Some(paint)
            }
        }
    }

    /// For parts of one family and one paint. `None` leaves them as the file has them.
    fn color(&self, parts: &[usize], paint: Paint) -> Option<Color> {
        let touched = parts.iter().flat_map(|&part| &self.model.contacts[part]);
        let neighbours: Vec<Vec3> = touched.filter_map(|&other| self.settled[other]).collect();
        if self.takes_palette(paint) {
            return clearest(
                (parts[0]..).take(PALETTE_CHOICES).map(Color::nth),
                &neighbours,
                PALETTE_DISTANCE,
            );
        }
        let Paint::Plain(own) = paint else { return None };
        let base = own.oklab();
        let is_among_pale = base.x > PALE && neighbours.iter().any(|other| other.x > PALE);
        let least_distance = if is_among_pale { self.pale_distance } else { SAME_DISTANCE };
        if self.mode == Colors::File || neighbours.iter().all(|other| other.distance(base) >= least_distance)
        {
            return None;
        }
        clearest(
            SHADES.into_iter().map(|step| Color::from_oklab(base + step)),
            &neighbours,
            (1.5 * SAME_DISTANCE).max(least_distance),
        )
    }
}

/// Gives a colour to the parts that need one and have none from the user. In a composed figure, twins get the same.
pub(crate) fn color_parts(model: &Model, families: &[Group], options: &Options, part_table: &mut PartTable) {
    let joined = options.composes().then(|| with_twins_joined(families, model, part_table));
    let entries = &mut part_table.entries;
    let mut painter = Painter {
        model,
        mode: options.colors,
        pale_distance: if options.composes() { PALE_DISTANCE } else { SAME_DISTANCE },
        dominant: dominant_color(model, families),
        settled: entries.iter().map(|entry| entry.color.map(Color::oklab)).collect(),
    };
    let mut lots: Vec<(Paint, Vec<usize>)> = Vec::new();
    for family in joined.as_deref().unwrap_or(families) {
        let uncolored = family.parts.iter().filter(|&&part| entries[part].color.is_none());
        lots.extend(mixlabel_core::grouping::grouped(uncolored.map(|&part| {
            let paint = model.parts[part].paint;
            (if painter.takes_palette(paint) { Paint::Bare } else { paint }, part)
        })));
    }
    // The file's colours are settled before the palette's, and large parts before small ones.
    let area = |parts: &[usize]| model.parts[parts[0]].moments.area;
    lots.sort_by(|(a_paint, a), (b_paint, b)| {
        (*a_paint == Paint::Bare).cmp(&(*b_paint == Paint::Bare)).then(area(b).total_cmp(&area(a)))
    });
    for (paint, parts) in lots {
        let chosen = painter.color(&parts, paint);
        let own = if let Paint::Plain(color) = paint { Some(color) } else { None };
        let shown = chosen.or(own).map(Color::oklab);
        for part in parts {
            entries[part].color = chosen;
            painter.settled[part] = shown;
        }
    }
}
