// Counts each id in an image, and finds the box around it. Only the two ends of a run scatter anything.
// Mirrored in src/ids/extents.rs, and read by src/gpu/census.rs.
struct Image {
    size: vec2<u32>,
    // 2 if a second plane holds two more ids for each pixel.
    planes: u32,
    // The bits of a word that count.
    mask: u32,
}

// The least coordinates are kept inverted, so that a cleared entry is empty.
struct Extent {
    count: atomic<u32>,
    inverted_low_x: atomic<u32>,
    inverted_low_y: atomic<u32>,
    high_x: atomic<u32>,
    high_y: atomic<u32>,
}

struct Tally {
    fingerprint_low: atomic<u32>,
    fingerprint_high: atomic<u32>,
    // By id. That of id 0 is for all that is not background.
    extents: array<Extent>,
}

@group(0) @binding(0) var<uniform> picture: Image;
@group(0) @binding(1) var<storage, read> words: array<u32>;
@group(0) @binding(2) var<storage, read_write> tally: Tally;

const ID_MASK = 0xffffu;
const ID_BITS = 16u;
// The entry of a word with no id.
const NOTHING = 0xffffffffu;

fn scrambled(bits: u32) -> u32 {
    let once = (bits ^ (bits >> 16u)) * 0x9e3779b1u;
    let twice = (once ^ (once >> 15u)) * 0x85ebca77u;
    return twice ^ (twice >> 13u);
}

fn entry_of(id: u32) -> u32 {
    return select(id, NOTHING, id == 0u);
}

// Where the left and the right side of `at` belong to different entries, one run ends and another begins.
// A run's length is its end less its start, and the sums wrap.
fn note_boundary(at: vec2<u32>, left: u32, right: u32) {
    if left == right {
        return;
    }
    if left != NOTHING {
        atomicAdd(&tally.extents[left].count, at.x);
        atomicMax(&tally.extents[left].high_x, at.x);
        atomicMax(&tally.extents[left].high_y, at.y + 1u);
    }
    if right != NOTHING {
        atomicAdd(&tally.extents[right].count, 0u - at.x);
        atomicMax(&tally.extents[right].inverted_low_x, ~at.x);
        atomicMax(&tally.extents[right].inverted_low_y, ~at.y);
    }
}

// There is an invocation for the left side of each pixel, and one for the right side of the last.
@compute @workgroup_size(8, 8)
fn census(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let at = invocation.xy;
    if at.x > picture.size.x || at.y >= picture.size.y {
        return;
    }
    for (var plane = 0u; plane < picture.planes; plane++) {
        let row = (plane * picture.size.y + at.y) * picture.size.x;
        let left = select(words[row + max(at.x, 1u) - 1u] & picture.mask, 0u, at.x == 0u);
        let right = select(words[row + min(at.x, picture.size.x - 1u)] & picture.mask, 0u, at.x == picture.size.x);
        if left == right {
            continue;
        }
        let place = row + at.y + at.x + plane * picture.size.y;
        atomicAdd(&tally.fingerprint_low, scrambled(scrambled(place) + right));
        atomicAdd(&tally.fingerprint_high, scrambled(scrambled(~place) ^ scrambled(right)));
        note_boundary(at, entry_of(left & ID_MASK), entry_of(right & ID_MASK));
        if plane == 0u {
            note_boundary(at, select(0u, NOTHING, left == 0u), select(0u, NOTHING, right == 0u));
        } else {
            note_boundary(at, entry_of(left >> ID_BITS), entry_of(right >> ID_BITS));
        }
    }
}
