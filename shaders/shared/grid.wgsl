// The grid of cells that the fields are computed on. Mirrors `Grid` in src/fields/grid.rs.
struct Grid {
    frame: vec2<i32>,
    origin: vec2<i32>,
    size: vec2<i32>,
    cell: i32,
    reach: i32,
    extrusion_squared: i32,
    layered: u32,
    axes: vec2<i32>,
    inner_low: vec2<i32>,
    inner_high: vec2<i32>,
}

// A cell holds its region in bits 0-15, its distance from the outlines in bits 16-30, and this flag.
const COVERED = 0x80000000u;
const ID_MASK = 0xffffu;
const DISTANCE_SHIFT = 16u;
const DISTANCE_MASK = 0x7fffu;
const DISTANCE_UNITS = 16.0;

// A seed is a cell packed into a word, with its row in the high half. This one is no cell.
const NO_SEED = 0xffffffffu;

fn cell_index(cell: vec2<i32>) -> i32 {
    return cell.y * grid.size.x + cell.x;
}

fn cell_distance(word: u32) -> u32 {
    return (word >> DISTANCE_SHIFT) & DISTANCE_MASK;
}

fn pack_cell(cell: vec2<i32>) -> u32 {
    return u32(cell.x) | (u32(cell.y) << 16u);
}

fn unpack_cell(seed: u32) -> vec2<i32> {
    return vec2(i32(seed & 0xffffu), i32(seed >> 16u));
}
