//! Shaping, measuring and wrapping. Layout, viewer and exports all use these same glyphs.

mod bend;
mod block;
mod fonts;
mod typesetter;

pub(crate) use bend::Bend;
pub(crate) use block::{Block, Glyph, Line};
pub(crate) use fonts::Face;
pub(crate) use typesetter::Typesetter;
