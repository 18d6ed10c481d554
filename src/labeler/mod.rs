//! The core's labeler, with the choice of a GPU for its passes.

#[cfg(test)]
mod tests;
mod texture;

use mixlabel_core::ids::IdImage;
use mixlabel_core::layout::{LabelSpec, Layout};
use mixlabel_core::settings::Settings;
use mixlabel_core::{Point, Surface};

use self::texture::TextureReader;
use crate::error::Result;
use crate::fields::FallingBack;
use crate::gpu::{Gpu, OnDevice};
use crate::timing::TrafficMeter;

/// Places labels on id buffers. It remembers the last frame, so that labels stay steady.
pub struct Labeler {
    pub(crate) core: mixlabel_core::Labeler,
    /// What its engine has read back from the GPU.
    pub(crate) traffic: TrafficMeter,
    texture_reader: OnDevice<TextureReader>,
}

impl std::fmt::Debug for Labeler {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.core.fmt(formatter)
    }
}

impl Labeler {
    /// A labeler that runs on the CPU and loads no graphics driver.
    #[must_use]
    pub fn cpu() -> Self {
        Self {
            core: mixlabel_core::Labeler::cpu(),
            traffic: TrafficMeter::default(),
            texture_reader: OnDevice(None),
        }
    }

    pub(crate) fn on(gpu: Option<&Gpu>) -> Result<Self> {
        let Some(gpu) = gpu else { return Ok(Self::cpu()) };
        let traffic = TrafficMeter::default();
        let engine = FallingBack::new(gpu, traffic.clone())?;
        Ok(Self {
            core: mixlabel_core::Labeler::with_engine(Box::new(engine)),
            traffic,
            texture_reader: OnDevice(None),
        })
    }

    /// Labels one frame. Each call starts from the last one's layout, unless the settings differ.
    ///
    /// # Errors
    /// If a setting is out of range, two labels share an id, a size is not positive, a pin or an
    /// obstacle is not finite, or the GPU fails.
    pub fn label(&mut self, ids: &IdImage, labels: &[LabelSpec], settings: &Settings) -> Result<Layout> {
        self.core.label(ids, labels, settings)
    }

    /// Like [`Labeler::label`], for a camera or parts that move. Each label follows its point on the `surface`.
    ///
    /// # Errors
    /// As [`Labeler::label`].
    pub fn label_on(
        &mut self,
        surface: &dyn Surface,
        ids: &IdImage,
        labels: &[LabelSpec],
        settings: &Settings,
    ) -> Result<Layout> {
        self.core.label_on(surface, ids, labels, settings)
    }

    /// Labels the points of a plot, as [the core's labeler](mixlabel_core::Labeler::label_points) does.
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
        self.core.label_points(size, ink, points, settings)
    }

    /// From now on, keeps the label of part `id` with its top left corner at this pixel.
    /// [The core's labeler](mixlabel_core::Labeler::pin) has the details.
    pub fn pin(&mut self, id: u16, corner: [f32; 2]) {
        self.core.pin(id, corner);
    }

    /// Lets the label of part `id` move again.
    pub fn unpin(&mut self, id: u16) {
        self.core.unpin(id);
    }

    /// From now on, keeps labels and leaders off these boxes: x, y, width and height in pixels. They replace
    /// those of any earlier call.
    pub fn set_obstacles(&mut self, boxes: &[[f32; 4]]) {
        self.core.set_obstacles(boxes);
    }

    /// Forgets the last frame, as after a cut to another view. Pins and obstacles stay.
    pub fn reset(&mut self) {
        self.core.reset();
    }
}
