//! A frame's ids, small enough that a page can hold an orbit.

use base64::Engine;
use glam::IVec2;
use mixlabel_core::geometry::cells_between;
use mixlabel_core::ids::{IdImage, clearest_id};

/// The bits of a number in each byte. The eighth says that more follow.
const DIGIT_BITS: u32 = 7;

fn push_number(mut number: usize, bytes: &mut Vec<u8>) {
    while number >> DIGIT_BITS != 0 {
        bytes.push(number as u8 | 1 << DIGIT_BITS);
        number >>= DIGIT_BITS;
    }
    bytes.push(number as u8);
}

/// The id of every `step`th pixel across and down, in runs: an id and a length, then the next. In base 64.
pub(super) fn id_runs(ids: &IdImage, step: i32) -> String {
    let cells = cells_between(IVec2::ZERO, (ids.size.as_ivec2() - 1) / step);
    let words = cells.map(|cell| ids.layers(cell * step)[0]);
    let owners: Vec<u16> = words.map(clearest_id).map(u16::from).collect();
    let mut bytes = Vec::new();
    for run in owners.chunk_by(|a, b| a == b) {
        push_number(run[0].into(), &mut bytes);
        push_number(run.len(), &mut bytes);
    }
    base64::engine::general_purpose::STANDARD.encode(bytes)
}
