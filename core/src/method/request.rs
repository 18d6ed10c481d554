//! What the user wants of a frame, apart from its picture.

use std::collections::HashSet;

use super::pins::Pin;
use crate::error::{Error, Result};
use crate::geometry::Footprint;
use crate::layout::{GroupSpec, LabelSpec, Side, Target};
use crate::settings::Settings;
use crate::stats::ordered;

/// The height of a label, in pixels, where no part has one; and the least that is reckoned with.
const DEFAULT_LINE_HEIGHT: f32 = 16.0;
const MIN_LINE_HEIGHT: f32 = 4.0;
/// The greatest label height, since some work grows with its square. Two lines of the largest font fit.
const MAX_LINE_HEIGHT: f32 = 1000.0;

/// Labels sit among points, not around them, so their gap is this share of the usual one.
const POINT_EXTRUSION: f32 = 0.4;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    pub specs: Vec<LabelSpec>,
    pub settings: Settings,
    /// Where two collide, the last gives way least.
    pub pins: Vec<Pin>,
    /// What labels and leaders must keep off, such as a legend.
    pub obstacles: Vec<Footprint>,

    /// Whether the user has picked the parts out, so that each gets a label if it shows at all.
    pub is_selection: bool,

    /// Whether labels keep to an illustrator's rules: they leave small parts uncovered, and their leaders take the
    /// short way out from a part's main piece.
    pub is_composed: bool,
    /// Whether labels are balloons that stand in rows and columns, as on a technical drawing.
    pub lines_up_balloons: bool,
    /// Whether each frame chooses what to name: glimpses are left out, and `groups` may stand for their members.
    pub chooses_detail: bool,
    /// Whether ink in the picture is open page that moving parts pass over.
    pub has_moving_parts: bool,
    /// Wholes come last. Otherwise each group comes after those that have fewer parts.
    pub groups: Vec<GroupSpec>,
    /// The height of a label on one line, if the sizes in `specs` do not tell it.
    pub given_line_height: Option<f32>,
}

impl Request {
    /// The same request for a chart, whose id buffer has a symbol for each point.
    pub fn for_chart(mut self) -> Self {
        self.specs.iter_mut().for_each(|spec| spec.target = Target::Point(None));
        self.settings.extrusion *= POINT_EXTRUSION;
        self
    }

    /// Whether the picture is made of the symbols of points, so that labels lie among them.
    pub(crate) fn is_chart(&self) -> bool {
        self.specs.iter().all(|spec| spec.target == Target::Point(None))
    }

    /// The same request for a picture that is `scale` times as large. It has no pins.
    pub fn scaled(mut self, scale: f32) -> Self {
        self.given_line_height = Some(self.line_height() * scale);
        self.settings.extrusion *= scale;
        self.pins.clear();
        let labels = self.specs.iter_mut().chain(self.groups.iter_mut().map(|group| &mut group.label));
        for size in labels.flat_map(|label| &mut label.shapes) {
            *size = (*size * scale).ceil();
        }
        for obstacle in &mut self.obstacles {
            *obstacle = Footprint::new(obstacle.rect.scaled(scale), None);
        }
        self
    }

    /// The side that is wanted for each label.
    pub(crate) fn sides(&self) -> impl Iterator<Item = (u32, Side)> {
        self.specs.iter().filter_map(|spec| Some((spec.id, spec.side?)))
    }

    /// Refuses what a caller of the library may have got wrong.
    pub fn check(&self) -> Result<()> {
        let mut ids = HashSet::new();
        for spec in &self.specs {
            let problem = if spec.id == 0 {
                "has id 0, which is the background"
            } else if !ids.insert(spec.id) {
                "has the id of another label"
            } else if !spec.shapes.iter().all(|size| size.is_finite() && size.min_element() > 0.0) {
                "has a size that is not positive"
            } else if !spec.priority.is_finite() {
                "has a priority that is not a number"
            } else if spec.mark().is_some_and(|mark| !mark.at.is_finite()) {
                "has a point that is not finite"
            } else {
                continue;
            };
            return Err(Error::Invalid(format!("the label '{}' {problem}", spec.text)));
        }

        if !self.obstacles.iter().all(|obstacle| obstacle.rect.is_proper()) {
            return Err(Error::Invalid(
                "an obstacle is not finite, or has a size that is not positive".into(),
            ));
        }
        self.settings.check()
    }

    /// The usual height of a label. The lower quartile is taken, since some labels have several lines.
    pub fn line_height(&self) -> f32 {
        if let Some(height) = self.given_line_height {
            return height;
        }
        let mut heights: Vec<f32> =
            self.specs.iter().filter_map(|spec| Some(spec.shapes.first()?.y)).collect();
        heights.sort_by_cached_key(|&height| ordered(height));
        let usual = heights.get(heights.len() / 4).copied().unwrap_or(DEFAULT_LINE_HEIGHT);
        usual.clamp(MIN_LINE_HEIGHT, MAX_LINE_HEIGHT)
    }
}
