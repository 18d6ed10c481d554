//! The names of an axis's categories, which are turned, made smaller or shortened until they fit.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, SQRT_2};
use std::sync::Arc;

use crate::text::{Block, Typesetter};

/// Names are turned before they shrink below the first of these shares of their size, and never shrink below the second.
const SMALLEST_LEVEL: f32 = 0.85;
pub(super) const SMALLEST: f32 = 0.7;
/// In font sizes: the space between two level names, and the step between two that lie one above the other.
const CLEARANCE: f32 = 0.8;
pub(super) const STEP: f32 = 1.3;

/// How the names under the plot are turned.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Turn {
    #[default]
    Level,
    Slanted,
    Upright,
}

impl Turn {
    /// `widths` are those of the names, `pitch` is the distance between two, and `first` is that of the first from the
    /// frame's left edge. All are in font sizes.
    pub fn needed(widths: &[f32], pitch: f32, first: f32) -> Self {
        let widest_pair = widths.windows(2).map(|pair| pair[0].midpoint(pair[1])).fold(0.0, f32::max);
        let stays_in_frame =
            (0_u16..).zip(widths).all(|(index, width)| width / SQRT_2 < first + f32::from(index) * pitch);
        if (widest_pair + CLEARANCE) * SMALLEST_LEVEL <= pitch {
            Self::Level
        } else if STEP * SQRT_2 <= pitch && stays_in_frame {
            Self::Slanted
        } else {
            Self::Upright
        }
    }

    /// Clockwise, in radians.
    pub fn angle(self) -> f32 {
        match self {
            Self::Level => 0.0,
            Self::Slanted => -FRAC_PI_4,
            Self::Upright => -FRAC_PI_2,
        }
    }
}

/// A name that is too long for its room even at the smallest size ends in an ellipsis, with a warning.
pub(super) fn fitted(name: &str, size: f32, room: f32, typesetter: &mut Typesetter) -> Arc<Block> {
    let mut block = typesetter.block(name, size);
    let mut kept = name.to_owned();
    while block.size.x * SMALLEST > room && kept.pop().is_some() {
        block = typesetter.block(&format!("{}…", kept.trim_end()), size);
    }
    if kept != name {
        typesetter
            .warnings
            .add("the names of some categories are cut short; a larger figure has room for them");
    }
    block
}
