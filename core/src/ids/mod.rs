//! The id buffer: which part each pixel shows.

mod extents;
mod ghosting;
mod part_id;
mod pieces;

use std::any::Any;
use std::sync::{Arc, OnceLock};

use glam::{IVec2, UVec2, Vec2};

pub use self::extents::{Extent, PartExtents};
pub use self::ghosting::{Fragment, Ghosting};
pub use self::part_id::PartId;
pub(crate) use self::pieces::Pieces;
use crate::error::{Error, Result};

/// The longest side of any picture, in pixels.
pub const MAX_PIXELS_A_SIDE: u32 = 16_384;
/// The most pixels in any picture.
pub const MAX_PIXELS: u64 = 1 << 26;

pub fn check_size(size: UVec2) -> Result<()> {
    let pixels = size.as_u64vec2().element_product();
    if pixels == 0 || pixels > MAX_PIXELS || size.max_element() > MAX_PIXELS_A_SIDE {
        return Err(Error::Invalid(format!(
            "a size of {}x{} is past the limit: 1 to {MAX_PIXELS_A_SIDE} pixels a side, and {} million in all",
            size.x,
            size.y,
            MAX_PIXELS / 1_000_000
        )));
    }
    Ok(())
}

/// The bits of a word that hold its first id. The rest hold its second.
pub const ID_MASK: u32 = 0xffff;
const ID_BITS: u32 = 16;
/// How many ids there are, the background's included.
pub const ID_COUNT: usize = 1 << ID_BITS;

#[inline]
pub fn low_id(word: u32) -> PartId {
    PartId::new(word as u16)
}

#[inline]
pub fn high_id(word: u32) -> PartId {
    PartId::new((word >> ID_BITS) as u16)
}

/// The owner in a word of the first plane, or else the front part.
#[inline]
pub fn clearest_id(word: u32) -> PartId {
    if low_id(word).is_background() { high_id(word) } else { low_id(word) }
}

#[inline]
pub fn id_word(low: PartId, high: PartId) -> u32 {
    u32::from(high) << ID_BITS | u32::from(low)
}

/// The word of a pixel where one solid part is both the owner and in front.
pub fn solid_word(id: u32) -> u32 {
    id << ID_BITS | id
}

/// An id buffer: for each pixel the id of the part that it shows, or 0 for the background.
#[derive(Clone, Debug)]
pub struct IdImage {
    #[doc(hidden)]
    pub size: UVec2,
    /// One plane of words, or two when parts show through each other.
    ///
    /// A word of the first holds the *owner* (the clearest part that may be labelled there) in its
    /// low half and the *front* part in its high half. A word of the second holds up to two more
    /// parts that may be labelled there.
    #[doc(hidden)]
    pub words: Vec<u32>,
    /// A handle to a copy of the words on a GPU. Only the engine that runs there knows its type.
    #[doc(hidden)]
    pub resident: Option<Arc<dyn Any + Send + Sync>>,
    /// Counted when they are first needed, unless the GPU has done that.
    extents: OnceLock<PartExtents>,
}

impl IdImage {
    /// Wraps `width * height` ids, row by row from the top left.
    ///
    /// # Errors
    /// If the size is zero or past the limit, or `ids` has another length.
    pub fn new(width: u32, height: u32, ids: &[u16]) -> Result<Self> {
        let size = UVec2::new(width, height);
        check_size(size)?;
        if ids.len() != size.element_product() as usize {
            return Err(Error::Invalid(format!("{} ids do not fill {width}x{height} pixels", ids.len())));
        }
        Ok(Self::from_words(size, ids.iter().map(|&id| solid_word(id.into())).collect()))
    }

    #[doc(hidden)]
    pub fn from_words(size: UVec2, words: Vec<u32>) -> Self {
        Self { size, words, resident: None, extents: OnceLock::new() }
    }

    /// Notes what the GPU knows of these words: where it has them, and what it has counted in them.
    #[doc(hidden)]
    pub fn set_resident(&mut self, buffer: Arc<dyn Any + Send + Sync>, extents: PartExtents) {
        self.resident = Some(buffer);
        self.extents = extents.into();
    }

    /// Where each part may be labelled.
    #[doc(hidden)]
    pub fn extents(&self) -> &PartExtents {
        // Counting uses the thread pool, so it must not run while the cell is locked.
        self.extents.get().unwrap_or_else(|| {
            let counted = PartExtents::of_ids(self);
            self.extents.get_or_init(|| counted)
        })
    }

    /// The index of a pixel that lies at least `margin` inside a frame of one plane. Its neighbours can then be
    /// read from `words` with no further checks.
    #[inline]
    pub(crate) fn plain_index(&self, pixel: IVec2, margin: i32) -> Option<usize> {
        let is_inside = pixel.min(self.size.as_ivec2() - 1 - pixel).min_element() >= margin;
        (is_inside && !self.is_layered()).then(|| pixel.y as usize * self.size.x as usize + pixel.x as usize)
    }

    #[doc(hidden)]
    pub fn pixels(&self) -> usize {
        self.size.element_product() as usize
    }

    #[doc(hidden)]
    pub fn is_layered(&self) -> bool {
        self.words.len() > self.pixels()
    }

    /// Row `y` of the first (0) or second (1) plane.
    #[doc(hidden)]
    pub fn row(&self, plane: usize, y: i32) -> &[u32] {
        let width = self.size.x as usize;
        &self.words[plane * self.pixels() + y as usize * width..][..width]
    }

    /// Both words of a pixel; outside the frame there is only background.
    #[inline]
    #[doc(hidden)]
    pub fn layers(&self, pixel: IVec2) -> [u32; 2] {
        if !pixel.as_uvec2().cmplt(self.size).all() {
            return [0, 0];
        }
        let index = (pixel.y as u32 * self.size.x + pixel.x as u32) as usize;
        [self.words[index], self.words.get(index + self.pixels()).copied().unwrap_or(0)]
    }

    #[doc(hidden)]
    pub fn owner(&self, pixel: IVec2) -> PartId {
        low_id(self.layers(pixel)[0])
    }

    /// The part that lies inside or behind the see-through one which owns a pixel from the front, or 0.
    pub(crate) fn behind_ghost(&self, pixel: IVec2) -> PartId {
        let [first, second] = self.layers(pixel);
        if low_id(first) == high_id(first) { low_id(second) } else { PartId::BACKGROUND }
    }

    /// Whether this is the front part, and another can be labelled through it.
    pub(crate) fn is_in_front_of_another(&self, pixel: IVec2, id: PartId) -> bool {
        let [first, second] = self.layers(pixel);
        high_id(first) == id && second != 0
    }

    /// Whether the part may carry its label at this pixel.
    #[inline]
    #[doc(hidden)]
    pub fn shows(&self, pixel: IVec2, id: PartId) -> bool {
        labelable(self.layers(pixel)).contains(&id)
    }

    /// The pixels within `extent` at which the part may carry its label, row by row.
    #[doc(hidden)]
    pub fn pixels_showing(&self, id: PartId, extent: Extent) -> impl Iterator<Item = IVec2> {
        (extent.low.y..extent.high.y).flat_map(move |y| {
            let columns = extent.low.x as usize..extent.high.x as usize;
            let owners = &self.row(0, y)[columns.clone()];
            let others = if self.is_layered() { &self.row(1, y)[columns] } else { &[] };
            let shown = owners.iter().enumerate().filter(move |&(x, &owner)| {
                low_id(owner) == id
                    || others.get(x).is_some_and(|&word| low_id(word) == id || high_id(word) == id)
            });
            shown.map(move |(x, _)| IVec2::new(extent.low.x + x as i32, y))
        })
    }

    /// A copy in which the background between two corners is ink, which labels keep off.
    #[doc(hidden)]
    pub fn with_ink(&self, corners: [Vec2; 2]) -> Self {
        let mut words = self.words.clone();
        let [low, high] = corners.map(|corner| corner.round().as_uvec2().min(self.size));
        for y in low.y..high.y {
            let row = &mut words[(y * self.size.x + low.x) as usize..(y * self.size.x + high.x) as usize];
            row.iter_mut().filter(|word| **word == 0).for_each(|word| *word = solid_word(PartId::INK.into()));
        }
        Self::from_words(self.size, words)
    }

    /// A copy in which the background is ink wherever `mask`, which has a byte for each pixel, is not 0.
    #[doc(hidden)]
    pub fn with_ink_under(&self, mask: &[u8]) -> Self {
        let ink = solid_word(PartId::INK.into());
        let inked = |(&word, &cover): (&u32, &u8)| if word == 0 && cover != 0 { ink } else { word };
        // This runs for each frame of a movement. One pass is faster than a copy that is then changed.
        let mut words = Vec::with_capacity(self.words.len());
        words.extend(self.words.iter().zip(mask).map(inked));
        words.extend_from_slice(&self.words[words.len()..]);
        Self::from_words(self.size, words)
    }

    /// Puts another image, which must fit, over this one.
    #[doc(hidden)]
    pub fn paste(&mut self, corner: UVec2, patch: &Self) {
        let pixels = self.pixels();
        let mut words = std::mem::take(&mut self.words);
        if patch.is_layered() {
            words.resize(2 * pixels, 0);
        }
        for (plane, words) in words.chunks_mut(pixels).enumerate() {
            let rows = words.chunks_mut(self.size.x as usize).skip(corner.y as usize);
            for (y, row) in (0..patch.size.y.cast_signed()).zip(rows) {
                let covered = &mut row[corner.x as usize..][..patch.size.x as usize];
                if plane == 0 || patch.is_layered() {
                    covered.copy_from_slice(patch.row(plane, y));
                } else {
                    covered.fill(0);
                }
            }
        }
        *self = Self::from_words(self.size, words);
    }

    /// The front part's id at each pixel.
    #[doc(hidden)]
    pub fn front(&self) -> impl Iterator<Item = u16> {
        self.words[..self.pixels()].iter().map(|&word| high_id(word).into())
    }
}

/// The parts that may be labelled at a pixel: the owner first, zeros last.
pub fn labelable([first, second]: [u32; 2]) -> [PartId; 3] {
    [low_id(first), low_id(second), high_id(second)]
}
