//! Animated GIF.

use tiny_skia::Pixmap;

use super::formats::{Animation, Sink, Timeline};
use crate::error::cause_of;
use crate::picture::straight_rgba;

/// One pixel in this many trains a frame's palette.
const PALETTE_SAMPLING: i32 = 12;
/// Browsers slow anything quicker than this many hundredths of a second right down.
const MIN_DELAY: u16 = 2;

struct Gif<'a> {
    encoder: gif::Encoder<Sink<'a>>,
    /// In hundredths of a second.
    delay: u16,
}

pub(super) fn start_animation(sink: Sink<'_>, timeline: Timeline) -> Result<Box<dyn Animation + '_>, String> {
    let size = timeline.size.as_u16vec2();
    let mut encoder = gif::Encoder::new(sink, size.x, size.y, &[]).map_err(cause_of)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(cause_of)?;
    Ok(Box::new(Gif { encoder, delay: (100 / timeline.frames_a_second).max(MIN_DELAY) }))
}

impl Animation for Gif<'_> {
    fn add(&mut self, pixels: &Pixmap) -> Result<(), String> {
        let mut bytes = straight_rgba(pixels);
        let page = [bytes[0], bytes[1], bytes[2]];
        let mut frame = gif::Frame::from_rgba_speed(
            pixels.width() as u16,
            pixels.height() as u16,
            &mut bytes,
            PALETTE_SAMPLING,
        );
        // Each frame has its own palette; the page must not flicker with it.
        if let Some(palette) = &mut frame.palette {
            palette[usize::from(frame.buffer[0]) * 3..][..3].copy_from_slice(&page);
        }
        frame.delay = self.delay;
        frame.dispose = gif::DisposalMethod::Background;
        self.encoder.write_frame(&frame).map_err(cause_of)
    }

    fn finish(self: Box<Self>) -> Result<(), String> {
        self.encoder.into_inner().map(drop).map_err(cause_of)
    }
}
