//! The title above a figure, and the caption and the credit line under it.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use mixlabel_core::geometry::Rect;

use crate::color::Color;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::picture::{Picture, Text};
use crate::text::{Align, Block, Emphasis, Typesetter};

/// In font sizes: the sizes of the title and of the credit line, and the space around and between the texts.
const TITLE_SIZE: f32 = 1.35;
const CREDIT_SIZE: f32 = 0.8;
const MARGIN: f32 = 0.6;
const GAP: f32 = 0.3;
/// The most of the page's height that they may take together.
const MAX_SHARE: f32 = 0.6;
/// How far the credit line fades towards the page.
const CREDIT_FADING: f32 = 0.3;

struct Paragraph {
    block: Arc<Block>,
    /// Its top left corner.
    corner: Vec2,
    align: Align,
    is_credit: bool,
}

#[derive(Default)]
pub(crate) struct Captions {
    paragraphs: Vec<Paragraph>,
    /// The heights that they take at the top and at the bottom of the page.
    pub top: f32,
    pub bottom: f32,
    /// The room for a scale bar, above the caption.
    pub scale_band: Option<Rect>,
}

impl Paragraph {
    /// Flush with the margin on the side where its script begins; a credit line on the other.
    fn new(block: Arc<Block>, top: f32, is_credit: bool, options: &Options) -> Self {
        let margin = MARGIN * options.font_size;
        let is_right = block.is_right_to_left != is_credit;
        let left = if is_right { options.size[0] as f32 - margin - block.size.x } else { margin };
        let align = if is_right { Align::Right } else { Align::Left };
        Self { block, corner: Vec2::new(left, top).round(), align, is_credit }
    }
}

impl Captions {
    pub fn new(options: &Options, has_scale_bar: bool, typesetter: &mut Typesetter) -> Result<Self> {
        let page = UVec2::from(options.size).as_vec2();
        let style = &options.style;
        let margin = MARGIN * options.font_size;
        let gap = GAP * options.font_size;
        let width = page.x - 2.0 * margin;
        let mut set = |text: Option<&str>, scale: f32, is_bold: bool| {
            let text = text.filter(|text| !text.trim().is_empty())?;
            Some(typesetter.paragraph(
                text,
                scale * options.font_size,
                width,
                Emphasis { is_bold, is_italic: false },
            ))
        };
        let mut captions = Self::default();
        if let Some(title) = set(style.title.as_deref(), TITLE_SIZE, true) {
            captions.top = (margin + title.size.y + gap).ceil();
            captions.paragraphs.push(Paragraph::new(title, margin, false, options));
        }
        // From the bottom up.
        let mut taken = margin;
        for (text, scale, is_credit) in [(&style.credit, CREDIT_SIZE, true), (&style.caption, 1.0, false)] {
            let Some(block) = set(text.as_deref(), scale, false) else { continue };
            taken += block.size.y;
            captions.paragraphs.push(Paragraph::new(block, page.y - taken, is_credit, options));
            taken += gap;
            captions.bottom = taken.ceil();
        }
        if has_scale_bar {
            taken += options.line_height();
            captions.scale_band = Some(Rect::at(
                Vec2::new(margin, page.y - taken).round(),
                Vec2::new(width, options.line_height()),
            ));
            captions.bottom = taken.ceil();
        }
        captions.paragraphs.sort_by(|a, b| a.corner.y.total_cmp(&b.corner.y));
        captions.check(page)?;
        Ok(captions)
    }

    fn check(&self, page: Vec2) -> Result<()> {
        let height = self.top + self.bottom;
        let width = self.paragraphs.iter().map(|paragraph| paragraph.block.size.x).fold(0.0, f32::max);
        if height > MAX_SHARE * page.y || width > page.x {
            return Err(Error::Invalid(format!(
                "the title, the caption and the credit line need {width}x{height} points, and may take {}x{} of this page; \
                 shorten them, or change the setting `size` or the setting `font-size`",
                page.x,
                (MAX_SHARE * page.y).floor()
            )));
        }
        Ok(())
    }

    /// Whether a text is the title or the caption, which may name what the figure shows.
    pub fn may_tell(&self, text: &Text) -> bool {
        self.paragraphs
            .iter()
            .any(|paragraph| !paragraph.is_credit && Arc::ptr_eq(&paragraph.block, &text.block))
    }

    /// What they take of a frame.
    pub fn bands(&self, frame: Rect) -> impl Iterator<Item = Rect> {
        let top = Rect { max: frame.max.with_y(self.top), ..frame };
        let bottom = Rect { min: frame.min.with_y(frame.max.y - self.bottom), ..frame };
        [top, bottom].into_iter().filter(|band| band.size().y > 0.0)
    }

    pub fn draw(&self, size: UVec2, ink: Color, page: Color) -> Picture {
        let mut picture = Picture::new(size);
        // A subject that is zoomed in runs under them.
        for band in self.bands(picture.frame()) {
            picture.rect(band, Some(page), None);
        }
        for Paragraph { block, corner, align, is_credit } in &self.paragraphs {
            let color = if *is_credit { ink.with_alpha(1.0 - CREDIT_FADING) } else { ink };
            picture.text(Text {
                align: *align,
                ..Text::plain(block.clone(), *corner + block.size / 2.0, color)
            });
        }
        picture
    }
}
