//! A picture that has no regions, and is labelled only at named points.

use std::collections::HashSet;
use std::path::Path;

use glam::UVec2;

use super::mask::looks_like_photograph;
use super::samples::{PHOTOGRAPH, Samples};
use super::texture::{orientation, to_pixmap};
use super::window::decode_scan;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::scene::Segmentation;

const JPEG_START: &[u8] = b"\xff\xd8\xff";
/// A picture that comes with points is no mask if it has more colours than this; or as many greys, and changes value
/// at more than one pixel in this many.
const MAX_MASK_COLORS: usize = 64;
const CHANGES_ONE_IN: usize = 10;

/// Which pictures are taken for photographs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Photographs {
    /// Those that cannot be masks.
    Plain,
    /// Also those that could be, but hardly are.
    Likely,
}

fn is_likely_photograph(samples: &Samples) -> bool {
    let mut values = HashSet::new();
    let has_many = samples.runs().any(|run| values.insert(run[0]) && values.len() > MAX_MASK_COLORS);
    has_many && (samples.is_rgb || samples.runs().count() * CHANGES_ONE_IN > samples.values.len())
}

impl Reader {
    /// `None` if the file is a mask.
    pub fn photograph(&mut self, path: &Path, taken: Photographs) -> Result<Option<Segmentation>> {
        let bytes = self.bytes(path)?;
        let is_photograph = bytes.starts_with(JPEG_START)
            || match Samples::decode(&bytes) {
                Ok(samples) => {
                    looks_like_photograph(&samples)
                        || (taken == Photographs::Likely && is_likely_photograph(&samples))
                }
                Err(cause) => cause == PHOTOGRAPH,
            };
        if !is_photograph {
            return Ok(None);
        }
        let mut image = decode_scan(&bytes).map_err(|cause| Error::file(path, cause))?;
        // Points are measured on the picture as other programs show it.
        image.apply_orientation(orientation(&bytes));
        let size = UVec2::new(image.width(), image.height());
        let pixels = to_pixmap(image).map_err(|cause| Error::file(path, cause))?;
        Ok(Some(Segmentation::new(size, vec![0; size.element_product() as usize], Some(pixels))))
    }
}
