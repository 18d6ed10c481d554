//! Animated GIF.

use glam::IVec2;

use super::Rendition;
use super::formats::{Animation, Sink, Timeline};
use super::palette;
use super::palette::{CLEAR, Indexed};
use crate::error::cause_of;
use crate::picture::straight_rgba;

/// Browsers slow anything quicker than this many hundredths of a second right down.
const MIN_DELAY: u64 = 2;

/// The colour of a frame's page, and the box around all else. `high` is exclusive.
#[derive(Clone, Copy)]
struct Content {
    page: [u8; 4],
    low: IVec2,
    high: IVec2,
}

impl Content {
    fn of(pixels: &[[u8; 4]], width: usize) -> Self {
        let page = pixels[0];
        let mut content = Self { page, low: IVec2::MAX, high: IVec2::MIN };
        for (y, row) in (0..).zip(pixels.chunks(width)) {
            let Some(first) = row.iter().position(|&pixel| pixel != page) else { continue };
            let last = row.iter().rposition(|&pixel| pixel != page).unwrap_or(first);
            content.low = content.low.min(IVec2::new(first as i32, y));
            content.high = content.high.max(IVec2::new(last as i32, y) + 1);
        }
        content
    }

    /// The box in which a frame of `size` may differ from the last.
    fn change_since(self, last: Option<Self>, size: IVec2) -> Self {
        match last {
            Some(last) if last.page == self.page && self.high.min_element() > 0 => {
                Self { low: self.low.min(last.low), high: self.high.max(last.high), ..self }
            }
            _ => Self { low: IVec2::ZERO, high: size, ..self },
        }
    }
}

struct Gif<'a> {
    encoder: gif::Encoder<Sink<'a>>,
    timeline: Timeline,
    frames_seen: u32,
    /// The sum of the delays so far, in hundredths of a second.
    elapsed: u64,
    /// The extent of what the previous frame showed.
    last: Option<Content>,
}

pub(super) fn start_animation(sink: Sink<'_>, timeline: Timeline) -> Result<Box<dyn Animation + '_>, String> {
    let size = timeline.size.as_u16vec2();
    let mut encoder = gif::Encoder::new(sink, size.x, size.y, &[]).map_err(cause_of)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(cause_of)?;
    Ok(Box::new(Gif { encoder, timeline, frames_seen: 0, elapsed: 0, last: None }))
}

impl Animation for Gif<'_> {
    fn add(&mut self, rendition: &Rendition) -> Result<(), String> {
        self.frames_seen += 1;
        let due =
            (100.0 * f64::from(self.frames_seen) / f64::from(self.timeline.frames_a_second)).round() as u64;
        // Above 50 frames a second, some are left out so that the speed is right.
        if due < self.elapsed + MIN_DELAY && self.frames_seen < self.timeline.frames {
            return Ok(());
        }
        let delay = (due - self.elapsed).max(MIN_DELAY);
        self.elapsed += delay;

        let pixels = rendition.pixels()?;
        let size = IVec2::new(pixels.width() as i32, pixels.height() as i32);
        let bytes = straight_rgba(pixels);
        let all: &[[u8; 4]] = bytes.as_chunks().0;
        let content = Content::of(all, size.x as usize);
        // Where anything is clear, each frame is wiped before the next. Else only what may have changed is written.
        let is_wiped = rendition.options().page_color.0[3] < u8::MAX;
        let last = if is_wiped { None } else { self.last };
        self.last = Some(content);
        let Content { page, low, high } = content.change_since(last, size);
        let rows = all.chunks(size.x as usize).take(high.y as usize).skip(low.y as usize);
        let changed: Vec<&[[u8; 4]]> = rows.map(|row| &row[low.x as usize..high.x as usize]).collect();
        let Indexed { palette, indices } = palette::reduce(&changed.concat(), page);
        let frame = gif::Frame {
            delay: delay as u16,
            dispose: if is_wiped { gif::DisposalMethod::Background } else { gif::DisposalMethod::Keep },
            transparent: is_wiped.then_some(CLEAR),
            left: low.x as u16,
            top: low.y as u16,
            width: (high.x - low.x) as u16,
            height: (high.y - low.y) as u16,
            palette: Some(palette),
            buffer: indices.into(),
            ..gif::Frame::default()
        };
        self.encoder.write_frame(&frame).map_err(cause_of)
    }

    fn finish(self: Box<Self>) -> Result<(), String> {
        self.encoder.into_inner().map(drop).map_err(cause_of)
    }
}
