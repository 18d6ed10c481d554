//! Draws a frame's picture again at another resolution, for paper or for a fine screen.

use std::sync::{Arc, Mutex, PoisonError};

use glam::UVec2;
use mixlabel_core::pool::in_pool;
use tiny_skia::Pixmap;

use super::{Frame, Viewing};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::options::Look;
use crate::paint::{draw_line_art, flat};
use crate::picture::{Item, Picture};
use crate::render::{LineArt, Renderer, Rendering};

/// All the frames of a pipeline share one. Its renderer is its own, so that neither keeps resizing its buffers.
#[derive(Default)]
pub(super) struct Enlarger {
    gpu: Option<Gpu>,
    /// Made when it is first needed.
    renderer: Mutex<Option<Renderer>>,
}

impl Enlarger {
    pub fn new(gpu: Option<&Gpu>) -> Self {
        Self { gpu: gpu.cloned(), renderer: Mutex::new(None) }
    }

    fn model(&self, rendering: &Rendering, size: UVec2, line_unit: f32) -> Result<Pixmap> {
        let mut slot = self.renderer.lock().unwrap_or_else(PoisonError::into_inner);
        let renderer = match slot.take() {
            Some(renderer) => renderer,
            None => Renderer::on(self.gpu.as_ref())?,
        };
        slot.insert(renderer).resized(rendering, size, line_unit)
    }
}

/// How finely a frame is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fineness {
    /// The pixels of what is rendered of a model or a mask.
    pub size: UVec2,
    /// Whether a line drawing is made of paths, which takes too long for a moving picture.
    pub has_paths: bool,
}

impl Frame {
    pub fn picture_at(&self, fineness: Fineness) -> Result<Picture> {
        let mut picture = self.subject_at(fineness)?;
        picture.items.extend(self.inset_items(fineness)?);
        Ok(picture)
    }

    fn subject_at(&self, Fineness { size, has_paths }: Fineness) -> Result<Picture> {
        let mut picture = self.picture.clone();
        picture.items.truncate(self.own_items);
        let prepared = &self.prepared;
        if let Viewing::Model(view) = &self.viewing
            && has_paths
            && prepared.options.look == Look::Lines
            && LineArt::hindrance(&view.pose.model).is_none()
        {
            let paths =
                view.line_paths.get_or_init(|| in_pool(|| draw_line_art(&view.pose, prepared.page())));
            // The rendering is the first item, and the guide lines follow it.
            picture.items.splice(..1, paths.items.iter().cloned());
            return Ok(picture);
        }
        let sharp = match (&self.viewing, prepared.mask()) {
            _ if size == picture.size => return Ok(picture),
            (Viewing::Model(view), _) => self.enlarger.model(&view.rendering, size, prepared.style.unit)?,
            (Viewing::Flat(page), Some(mask)) => flat::regions(prepared.page(), mask, page, size)?.0,
            (Viewing::Flat(_), None) => return Ok(picture),
        };
        // A mask's background comes before it.
        if let Some(Item::Image { pixels, .. }) =
            picture.items.iter_mut().rfind(|item| matches!(item, Item::Image { .. }))
        {
            *pixels = Arc::new(sharp);
        }
        Ok(picture)
    }
}
