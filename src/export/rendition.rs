//! A figure on its way to files: how finely it is drawn, and how its pictures are compressed.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use glam::UVec2;
use mixlabel_core::geometry::Rect;
use tiny_skia::Pixmap;

use super::formats::Timeline;
use super::jpeg::Compression;
use crate::color::Color;
use crate::error::cause_of;
use crate::figure::{Figure, Fineness};
use crate::options::{Look, Options, POINTS_AN_INCH};
use crate::picture::{Picture, rasterize_to};

/// What printers ask of a picture.
const PRINT_DPI: f64 = 300.0;
/// A plate's picture has no more pixels than this, unless the user sets a resolution. On A5 that is still enough for print.
const PLATE_PIXELS: f64 = 4.4e6;
/// A plate's picture is a JPEG of at most this size and quality. One of the user's resolution has no limit of size.
const PLATE_BYTES: usize = 640_000;
const PLATE_QUALITY: u8 = 88;
const ORBIT_QUALITY: u8 = 70;

/// What a figure is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Still,
    /// One of a set, which must be small enough to send.
    Plate,
    /// A frame of an orbit.
    Moving,
}

/// A figure with its display list and its pixels, each made once however many formats ask.
pub(super) struct Rendition<'a> {
    pub figure: &'a Figure,
    pub role: Role,
    /// The last one that was asked for.
    picture: RefCell<Option<(Fineness, Rc<Picture>)>>,
    pixels: OnceCell<Result<Pixmap, String>>,
}

impl<'a> Rendition<'a> {
    pub fn new(figure: &'a Figure, role: Role) -> Self {
        Self { figure, role, picture: RefCell::new(None), pixels: OnceCell::new() }
    }

    pub fn options(&self) -> &'a Options {
        &self.figure.frame.prepared.options
    }

    /// The pixels of a picture in a format whose usual resolution for a still is `still_dpi`.
    pub fn size_at(&self, still_dpi: f64) -> UVec2 {
        let options = self.options();
        let usual = match self.role {
            Role::Still => still_dpi,
            Role::Plate => still_dpi
                .min(POINTS_AN_INCH * (PLATE_PIXELS / options.page_points().element_product()).sqrt()),
            Role::Moving => POINTS_AN_INCH,
        };
        options.pixels_at(options.dpi_or(usual))
    }

    /// A web page and a JPEG cannot be clear.
    pub fn opaque_page(&self) -> Color {
        let page = self.options().page_color;
        Color::WHITE.mix(page.with_alpha(1.0), page.unit().w)
    }

    /// How to shrink a picture that covers `rect` in a PDF or a web page. Only a shaded model among many is worth the loss.
    pub fn compression(&self, rect: Rect) -> Option<Compression> {
        let options = self.options();
        let frame = &self.figure.frame;
        if self.role == Role::Still || frame.model_view().is_none() || options.look == Look::Lines {
            return None;
        }
        let unlimited =
            Compression { page: self.opaque_page(), quality: PLATE_QUALITY, max_bytes: usize::MAX };
        Some(match self.role {
            Role::Moving => Compression { quality: ORBIT_QUALITY, ..unlimited },
            _ if options.dpi.is_some() => unlimited,
            // A small picture has more detail for its area.
            _ => {
                let share = (rect.area() / frame.picture.frame().area()).powf(0.75);
                Compression { max_bytes: (PLATE_BYTES as f32 * share) as usize, ..unlimited }
            }
        })
    }

    /// In a moving picture, a line drawing is pixels.
    pub fn fineness(&self, still_dpi: f64) -> Fineness {
        Fineness { size: self.size_at(still_dpi), has_paths: self.role != Role::Moving }
    }

    fn picture_of(&self, fineness: Fineness) -> Result<Rc<Picture>, String> {
        let mut kept = self.picture.borrow_mut();
        let picture = match kept.take() {
            Some((known, picture)) if known == fineness => picture,
            _ => Rc::new(self.figure.picture(fineness).map_err(cause_of)?),
        };
        *kept = Some((fineness, picture.clone()));
        Ok(picture)
    }

    /// For the vector formats.
    pub fn picture(&self) -> Result<Rc<Picture>, String> {
        self.picture_of(Fineness { size: self.size_at(PRINT_DPI), has_paths: true })
    }

    pub fn pixels(&self) -> Result<&Pixmap, String> {
        let pixels = self.pixels.get_or_init(|| {
            let fineness = self.fineness(POINTS_AN_INCH);
            rasterize_to(&*self.picture_of(fineness)?, fineness.size)
                .ok_or_else(|| "the picture is empty".into())
        });
        pixels.as_ref().map_err(Clone::clone)
    }

    pub fn timeline(&self, frames: u32, frames_a_second: u16) -> Timeline {
        Timeline {
            size: self.size_at(POINTS_AN_INCH),
            dpi: self.options().dpi_or(POINTS_AN_INCH),
            frames,
            frames_a_second,
        }
    }
}
