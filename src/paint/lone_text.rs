//! One text as pixels, for a program that cannot set every script by itself.

use crate::color::Color;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::picture::{Picture, Text, rasterize_to};
use crate::text::Typesetter;

/// Sets texts as the labels of a figure are set. It serves the Python package, and may change in any release.
pub struct TextPainter(Typesetter);

impl TextPainter {
    /// `font` is a file or the name of a family.
    ///
    /// # Errors
    /// If there is no such font.
    pub fn new(font: Option<&str>) -> Result<Self> {
        Typesetter::new(font, &mut Reader::default()).map(Self)
    }

    /// The width and the height of the text, and how far it covers each pixel, row by row.
    ///
    /// # Errors
    /// If the picture would be past the limit of size.
    pub fn coverage(&mut self, text: &str, font_size: f32) -> Result<([u32; 2], Vec<u8>)> {
        let block = self.0.block(text, font_size);
        let size = block.size.ceil().max(glam::Vec2::ONE).as_uvec2();
        mixlabel_core::ids::check_size(size)?;
        let mut picture = Picture::new(size);
        picture.text(Text::plain(block, picture.frame().centre(), Color::WHITE));
        let pixels =
            rasterize_to(&picture, size).ok_or_else(|| Error::Invalid(format!("'{text}' is too large")))?;
        Ok((size.into(), pixels.pixels().iter().map(|pixel| pixel.alpha()).collect()))
    }

    /// The warnings since the last call, such as of letters that no font has.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.0.warnings.take()
    }
}
