//! The room that a subject has on the page, and how a flat subject lies there.

use glam::{DVec2, UVec2, Vec2};
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::Surface;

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
    fn lift(&self, _: u32, pixel: [f32; 2]) -> Option<[f32; 3]> {
        Some((self.point(pixel.into()) - self.origin).as_vec2().extend(0.0).into())
    }

    fn project(&self, _: u32, [x, y, _]: [f32; 3]) -> Option<[f32; 2]> {
        Some(self.pixel(Vec2::new(x, y).as_dvec2() + self.origin).into())
    }
}

/// The frame, and the part of it that the model is centred in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewport {
    pub size: UVec2,
    /// Pixels that are kept for a legend: at the right, or as the upper part of `bottom`.
    pub reserved: f32,
    pub reserved_below: f32,
    /// Pixels at the top and at the bottom that are kept for a title and a caption.
    pub top: f32,
    pub bottom: f32,
    /// Pixels that a model leaves to its insets: at the right or below, or if negative at the left or above.
    pub aside: Vec2,
}

impl Viewport {
    pub fn of_size(size: UVec2) -> Self {
        Self { size, reserved: 0.0, reserved_below: 0.0, top: 0.0, bottom: 0.0, aside: Vec2::ZERO }
    }

    pub fn scaled(self, by: f32) -> Self {
        Self {
            size: (self.size.as_vec2() * by).ceil().as_uvec2(),
            reserved: self.reserved * by,
            reserved_below: self.reserved_below * by,
            top: self.top * by,
            bottom: self.bottom * by,
            aside: self.aside * by,
        }
    }

    /// The size of what is left.
    pub fn free(self) -> Vec2 {
        self.size.as_vec2() - Vec2::new(self.reserved, self.top + self.bottom)
    }

    /// The middle of what is left.
    pub fn middle(self) -> Vec2 {
        self.free() / 2.0 + Vec2::Y * self.top
    }

    pub fn free_area(self) -> Rect {
        Rect::around(self.middle(), self.free())
    }

    /// What the insets leave of that.
    pub fn stage(self) -> Rect {
        Rect::around(self.middle() - self.aside / 2.0, self.free() - self.aside.abs())
    }
}
