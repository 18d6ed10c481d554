//! Labels for the points of a plot that the caller draws.

use glam::{UVec2, Vec2};

use super::{Disc, Labeler, disc_ids};
use crate::error::{Error, Result};
use crate::geometry::Rect;
use crate::ids::{PartId, check_size, solid_word};
use crate::layout::{Flat, LabelSpec, Layout};
use crate::settings::Settings;

/// Whatever else the caller has drawn is one part, with this id and no label.
const INK: u32 = PartId::INK.index() as u32;
/// A smaller symbol might hold the middle of no pixel.
const MIN_RADIUS: f32 = 1.0;

/// A point of a plot that wants a label.
#[derive(Clone, Debug)]
pub struct Point {
    label: LabelSpec,
    centre: Vec2,
    radius: f32,
}

impl Point {
    /// Its symbol lies within `radius` pixels of `centre`.
    #[must_use]
    pub fn new(label: LabelSpec, centre: [f32; 2], radius: f32) -> Self {
        Self { label, centre: centre.into(), radius }
    }

    fn disc(&self) -> Result<Disc> {
        let problem = if self.label.id == INK {
            "has the highest id, which is kept for the ink"
        } else if !(self.centre.is_finite() && self.radius.is_finite()) {
            "has a place or a radius that is not finite"
        } else {
            return Ok(Disc {
                id: self.label.id,
                centre: self.centre,
                radius: self.radius.max(MIN_RADIUS),
                is_named: true,
            });
        };
        Err(Error::Invalid(format!("the point '{}' {problem}", self.label.text)))
    }
}

impl Labeler {
    /// Labels the points of a plot of `size` pixels, as those of a chart are. `ink` has an entry for each pixel, row by
    /// row, that is true where something else is drawn, such as a curve. Labels keep off it, and leaders may cross it.
    ///
    /// # Errors
    /// As [`Labeler::label`]; or if `ink` has another length, or a point has the id 65,535 or is not finite.
    pub fn label_points(
        &mut self,
        size: [u32; 2],
        ink: &[bool],
        points: &[Point],
        settings: &Settings,
    ) -> Result<Layout> {
        let size = UVec2::from(size);
        check_size(size)?;
        if ink.len() != size.element_product() as usize {
            return Err(Error::Invalid(format!(
                "{} pixels of ink do not fill {}x{}",
                ink.len(),
                size.x,
                size.y
            )));
        }
        let labels: Vec<LabelSpec> = points.iter().map(|point| point.label.clone()).collect();
        let request = self.request_for(&labels, settings)?.for_chart();
        let mut discs = points.iter().map(Point::disc).collect::<Result<Vec<_>>>()?;
        discs.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        let mut ids = disc_ids(&discs, Rect::of_size(size), size);
        for (word, _) in ids.words.iter_mut().zip(ink).filter(|(word, is_inked)| **word == 0 && **is_inked) {
            *word = solid_word(INK);
        }
        self.answer(request, &ids, &Flat)
    }
}
