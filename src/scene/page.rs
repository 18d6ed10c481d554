//! How a flat subject lies on the page.

use glam::{DVec2, Vec2, Vec3};

use super::Viewport;
use crate::geometry::Rect;
use crate::layout::Surface;
use crate::options::CameraSettings;

/// From a subject's own coordinates to pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PageTransform {
    /// The point that is at `middle` when nothing is panned.
    origin: DVec2,
    /// Where `origin` is now.
    offset: DVec2,
    /// Pixels for each unit. A negative y turns the subject's y upwards.
    pub scale: DVec2,
}

impl PageTransform {
    /// `origin` goes to `middle` at `scale`; the camera then zooms about the middle of the free
    /// area and pans by shares of the frame.
    pub fn new(
        origin: DVec2,
        middle: Vec2,
        scale: DVec2,
        camera: &CameraSettings,
        viewport: Viewport,
    ) -> Self {
        let pivot = viewport.middle().as_dvec2();
        let offset = pivot
            + (middle.as_dvec2() - pivot - DVec2::from(camera.pan) * viewport.size.as_dvec2()) * camera.zoom;
        Self { origin, offset, scale: scale * camera.zoom }
    }

    /// [`PageTransform::pixel`] in double precision, for points that may lie far off the page.
    pub fn exact(&self, point: DVec2) -> DVec2 {
        (point - self.origin) * self.scale + self.offset
    }

    pub fn pixel(&self, point: DVec2) -> Vec2 {
        self.exact(point).as_vec2()
    }

    pub fn point(&self, pixel: Vec2) -> DVec2 {
        (pixel.as_dvec2() - self.offset) / self.scale + self.origin
    }

    pub fn rect(&self, rect: Rect) -> Rect {
        Rect::bounding([rect.min, rect.max].map(|corner| self.pixel(corner.as_dvec2())))
    }
}

impl Surface for PageTransform {
    fn lift(&self, _: u32, pixel: Vec2) -> Option<Vec3> {
        Some((self.point(pixel) - self.origin).as_vec2().extend(0.0))
    }

    fn project(&self, _: u32, point: Vec3) -> Option<Vec2> {
        Some(self.pixel(point.truncate().as_dvec2() + self.origin))
    }
}
