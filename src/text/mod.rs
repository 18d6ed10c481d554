//! Shaping, measuring and wrapping. Layout, viewer and exports all use these same glyphs.

mod bend;
mod block;
mod fonts;
mod subset;
mod typesetter;

pub(crate) use self::bend::Bend;
pub(crate) use self::block::{Align, Block, Emphasis, Glyph, Line};
pub(crate) use self::fonts::Face;
pub(crate) use self::typesetter::Typesetter;
