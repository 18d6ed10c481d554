//! How long a pixel of a frame is.

use super::{Frame, Viewing};
use crate::error::{Error, Result};
use crate::paint::Scale;
use crate::scene::{Subject, View};

impl Subject {
    /// The length of its file's unit, if that states one.
    pub(crate) fn metres_a_unit(&self) -> Option<f64> {
        match self {
            Self::Model(model) => model.metres_a_unit,
            Self::Volume(stacks) => stacks.metres_a_unit,
            _ => None,
        }
    }
}

impl Frame {
    /// How many pixels the file's unit takes. In perspective, that is at the middle of what is framed.
    fn pixels_a_unit(&self, view: &View) -> Result<Option<f64>> {
        let prepared = &self.prepared;
        Ok(match &self.viewing {
            Viewing::Model(shown) => {
                let model = prepared.model_on_page()?;
                let middle = model.bounds(&model.framed_parts(view)).centre();
                shown.pose.scale_at(middle).map(|scale| f64::from(scale) / shown.pose.model.radius)
            }
            Viewing::Flat(page) => {
                Some(page.scale.x / prepared.slice.as_ref().map_or(1.0, |slice| slice.pixel_width))
            }
        })
    }

    /// `None` if it has no scale bar, or the middle of the model is behind the eye.
    pub(super) fn scale(&self, view: &View) -> Result<Option<Scale>> {
        let prepared = &self.prepared;
        if prepared.captions.scale_band.is_none() {
            return Ok(None);
        }
        let given = prepared.options.units.as_ref();
        let metres_a_unit = given.map(|unit| unit.metres).or(prepared.document.subject.metres_a_unit()).ok_or_else(|| {
            Error::Invalid(
                "the input states no unit, so the setting `scale-bar` needs the setting `units`: such as mm, or 0.5um \
                 for a picture's pixel"
                    .into(),
            )
        })?;
        Ok(self.pixels_a_unit(view)?.map(|pixels| Scale {
            metres_a_pixel: metres_a_unit / pixels,
            named_metres: given.map(|unit| unit.named_metres),
            is_in_perspective: self.model_view().is_some_and(|shown| !shown.camera.ortho),
        }))
    }
}
