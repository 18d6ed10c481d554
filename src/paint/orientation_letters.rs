//! The letters at the edges of a figure that tell a patient's sides.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::Rect;

use super::Page;
use super::label_style::LabelStyle;
use crate::options::Options;
use crate::picture::{Picture, Stroke, Text};
use crate::scene::{Orientation, Viewport};
use crate::text::{Block, Emphasis, Typesetter};

/// In font sizes: the letters' size, the room for the most that one edge can have, its distance from the edge, and
/// the width of their halo.
const SIZE: f32 = 1.1;
const ROOM: Vec2 = Vec2::new(2.8, 1.5);
const MARGIN: f32 = 0.4;
const HALO: f32 = 0.3;
/// How far they fade towards the page, so that they are not taken for labels.
const FADING: f32 = 0.35;

pub(crate) struct OrientationLetters {
    /// At the left, right, top and bottom edge.
    pub places: [Rect; 4],
    /// How far the letters reach into the page from a side, and from the top or the bottom.
    pub depth: Vec2,
    blocks: HashMap<String, Arc<Block>>,
}

impl OrientationLetters {
    pub fn new(viewport: Viewport, options: &Options, typesetter: &mut Typesetter) -> Self {
        let room = ROOM * options.font_size;
        let reach = (viewport.free() - room) / 2.0 - MARGIN * options.font_size;
        let places = [Vec2::NEG_X, Vec2::X, Vec2::NEG_Y, Vec2::Y]
            .map(|side| Rect::around(viewport.middle() + side * reach, room).snapped());
        let bold = Emphasis { is_bold: true, is_italic: false };
        let blocks = Orientation::all_letters().into_iter().map(|letters| {
            let block = typesetter.paragraph(&letters, SIZE * options.font_size, f32::MAX, bold);
            (letters, block)
        });
        Self { places, depth: room + MARGIN * options.font_size, blocks: blocks.collect() }
    }

    pub fn draw(&self, orientation: Orientation, page: Page, picture: &mut Picture) {
        let LabelStyle { ink, paper, .. } = *page.style;
        let halo = Some(Stroke { color: paper, width: HALO * page.options.font_size });
        for (text, place) in orientation.letters().iter().zip(self.places) {
            let Some(block) = self.blocks.get(text) else { continue };
            picture.text(Text { halo, ..Text::plain(block.clone(), place.centre(), ink.mix(paper, FADING)) });
        }
    }
}
