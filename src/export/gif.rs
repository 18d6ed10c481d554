//! Animated GIF.

use super::formats::{Animation, Rendition, Sink, Timeline};
use crate::error::cause_of;
use crate::picture::straight_rgba;

/// One pixel in this many trains a frame's palette.
const PALETTE_SAMPLING: i32 = 12;
/// Browsers slow anything quicker than this many hundredths of a second right down.
const MIN_DELAY: u64 = 2;

struct Gif<'a> {
    encoder: gif::Encoder<Sink<'a>>,
    timeline: Timeline,
    frames_seen: u32,
    /// The sum of the delays so far, in hundredths of a second.
    elapsed: u64,
}

pub(super) fn start_animation(sink: Sink<'_>, timeline: Timeline) -> Result<Box<dyn Animation + '_>, String> {
    let size = timeline.size.as_u16vec2();
    let mut encoder = gif::Encoder::new(sink, size.x, size.y, &[]).map_err(cause_of)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(cause_of)?;
    Ok(Box::new(Gif { encoder, timeline, frames_seen: 0, elapsed: 0 }))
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
        frame.delay = delay as u16;
        frame.dispose = gif::DisposalMethod::Background;
        self.encoder.write_frame(&frame).map_err(cause_of)
    }

    fn finish(self: Box<Self>) -> Result<(), String> {
        self.encoder.into_inner().map(drop).map_err(cause_of)
    }
}
