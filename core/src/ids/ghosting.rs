//! The ghosting rule: which parts may be labelled at a pixel where see-through ones lie over others.

use super::{PartId, high_id, id_word, labelable};

/// A part may be labelled where it is this opaque, and no more than that lies in front.
const MIN_OPACITY: f32 = 0.249;
const MAX_OPACITY_IN_FRONT: f32 = 0.951;
/// An owner keeps a pixel unless a later part gives clearly more of its colour.
const OWNER_MARGIN: f32 = 0.01;

/// One surface at one pixel.
#[derive(Clone, Copy)]
pub struct Fragment {
    pub id: PartId,
    pub opacity: f32,
    /// Whether it may be labelled however faint it is.
    pub is_exempt: bool,
}

/// What the surfaces so far have made of one pixel.
#[derive(Clone, Copy, Default)]
pub struct Ghosting {
    pub opacity: f32,
    /// How much of the pixel's colour its owner gives.
    owner_share: f32,
}

impl Ghosting {
    /// Adds a surface behind the earlier ones. `first` and `second` are the pixel's words in the id buffer.
    #[inline]
    pub fn add(&mut self, fragment: Fragment, first: &mut u32, second: &mut u32) {
        let Fragment { id, opacity, is_exempt } = fragment;
        let [mut owner, other, last] = labelable([*first, *second]);
        let nearest = if *first == 0 { id } else { high_id(*first) };
        let share = opacity * (1.0 - self.opacity);
        let is_new = ![PartId::BACKGROUND, owner, other, last].contains(&id);
        if is_new && (opacity >= MIN_OPACITY || is_exempt) && self.opacity <= MAX_OPACITY_IN_FRONT {
            let mut lesser = id;
            if owner.is_background() || share > self.owner_share + OWNER_MARGIN {
                lesser = std::mem::replace(&mut owner, id);
                self.owner_share = share;
            }
            if other.is_background() {
                *second = lesser.into();
            } else if last.is_background() {
                *second = id_word(other, lesser);
            }
        }
        self.opacity += share;
        *first = id_word(owner, nearest);
    }
}
