//! Shaping, measuring and wrapping. Layout, viewer and exports all use these same glyphs.

mod bend;
mod block;
mod fonts;
mod han;
mod markup;
mod subset;
mod typesetter;
mod wrapping;

pub(crate) use self::bend::Bend;
pub(crate) use self::block::{Align, Block, Emphasis, Glyph, Line, Stretch};
pub(crate) use self::fonts::Face;
pub(crate) use self::markup::{has_tags, without_markup};
pub(crate) use self::typesetter::{Typesetter, Wording};
pub(crate) use self::wrapping::Wrapping;
