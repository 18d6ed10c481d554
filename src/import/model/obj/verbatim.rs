//! Tells at a glance the lines that `tobj` takes as they are, which are nearly all.

use super::outline::Counts;

/// A number with more digits is no index.
const MAX_INDEX: usize = 1 << 40;
/// A longer line is checked with care, since it may have too many corners.
const MAX_FACE_BYTES: usize = 1000;

/// Whether a line is `keyword` and `count` decimal numbers, with one space before each.
pub(super) fn is_plain_vertex(line: &str, keyword: &str, count: usize) -> bool {
    let Some(numbers) = line.strip_prefix(keyword).map(str::as_bytes) else { return false };
    let mut spaces = 0;
    let mut is_plain = numbers.last().is_some_and(u8::is_ascii_digit);
    let mut after_digit = true;
    for &byte in numbers {
        spaces += usize::from(byte == b' ');
        is_plain &= byte.is_ascii_digit() || byte == b'.' || byte == b'-' || (byte == b' ' && after_digit);
        after_digit = byte.is_ascii_digit();
    }
    is_plain && spaces == count
}

/// Whether a line is a face whose indices all count from the start and are in range, and whose corners
/// have texture coordinates if the file has any.
pub(super) fn is_plain_face(line: &str, totals: Counts) -> bool {
    if line.len() >= MAX_FACE_BYTES {
        return false;
    }
    let Some(corners) = line.strip_prefix("f ") else { return false };
    let mut corner_count = 0;
    let mut indices = [0; 3];
    let mut slot = 0;
    for byte in corners.bytes().chain([b' ']) {
        match byte {
            // A leading zero might be the index 0, which would pass for a missing one.
            b'0' if indices[slot] == 0 => return false,
            b'0'..=b'9' if indices[slot] < MAX_INDEX => {
                indices[slot] = indices[slot] * 10 + usize::from(byte - b'0');
            }
            b'/' if slot < 2 => slot += 1,
            b' ' if is_in_range(indices, totals) => {
                corner_count += 1;
                indices = [0; 3];
                slot = 0;
            }
            _ => return false,
        }
    }
    corner_count >= 3
}

/// 0 stands for an index that is missing.
fn is_in_range([position, uv, normal]: [usize; 3], totals: Counts) -> bool {
    (1..=totals.positions).contains(&position)
        && (totals.uvs.min(1)..=totals.uvs).contains(&uv)
        && normal <= totals.normals
}
