//! Animated GIF and PNG, written a frame at a time.

use std::fs::File;
use std::path::Path;

use glam::UVec2;
use tiny_skia::Pixmap;

use super::raster::straight;
use super::{Format, Staged};
use crate::error::{Error, Result};

/// One pixel in this many trains a GIF frame's palette.
const PALETTE_SAMPLING: i32 = 12;

enum Encoder {
    Gif { encoder: gif::Encoder<File>, hundredths: u16 },
    Apng(png::Writer<File>),
}

pub(super) struct Animation {
    encoder: Encoder,
    file: Staged,
}

fn text(error: impl std::fmt::Display) -> String {
    error.to_string()
}

impl Animation {
    pub fn new(path: &Path, format: Format, size: UVec2, frames: u32, frames_a_second: u16) -> Result<Self> {
        let file = Staged::new(path)?;
        let encoder = file.writer().and_then(|writer| {
            if format == Format::Gif {
                let mut encoder =
                    gif::Encoder::new(writer, size.x as u16, size.y as u16, &[]).map_err(text)?;
                encoder.set_repeat(gif::Repeat::Infinite).map_err(text)?;
                // Browsers slow anything quicker than two hundredths right down.
                return Ok(Encoder::Gif { encoder, hundredths: (100 / frames_a_second).max(2) });
            }
            let mut encoder = png::Encoder::new(writer, size.x, size.y);
            encoder.set_color(png::ColorType::Rgba);
            encoder.set_deflate_compression(png::DeflateCompression::Level(3));
            encoder
                .set_animated(frames, 0)
                .and_then(|()| encoder.set_frame_delay(1, frames_a_second))
                .map_err(text)?;
            encoder.write_header().map(Encoder::Apng).map_err(text)
        });
        Ok(Self {
            encoder: encoder
                .map_err(|cause| Error::file(path, format_args!("cannot be written: {cause}")))?,
            file,
        })
    }

    pub fn add(&mut self, pixels: &Pixmap) -> Result<(), String> {
        let mut bytes = straight(pixels);
        match &mut self.encoder {
            Encoder::Apng(writer) => writer.write_image_data(&bytes).map_err(text),
            Encoder::Gif { encoder, hundredths } => {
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
                (frame.delay, frame.dispose) = (*hundredths, gif::DisposalMethod::Background);
                encoder.write_frame(&frame).map_err(text)
            }
        }
    }

    pub fn finish(self) -> Result<Staged, String> {
        match self.encoder {
            Encoder::Gif { encoder, .. } => encoder.into_inner().map(drop).map_err(text)?,
            Encoder::Apng(writer) => writer.finish().map_err(text)?,
        }
        Ok(self.file)
    }
}
