// Mirrors `Table` and `Scoring` in src/fields/plan.rs and src/fields/criteria.rs.
struct Table {
    low: vec2<i32>,
    size: vec2<i32>,
    offset: u32,
    id: u32,
    first_row: u32,
    first_column: u32,
}

struct Scoring {
    label_salience: f32,
    own_salience: f32,
    foreign_salience: f32,
    anchor_salience: f32,
    leader_length: f32,
    least_fitness: f32,
    salience_floor: f32,
    anchor_scale: f32,
    leader_scale: f32,
    linear_length: u32,
    salience_scale: u32,
    padding: u32,
}

struct Counts {
    tables: u32,
    rows: u32,
    columns: u32,
    windows: u32,
    tiles: u32,
    areas: u32,
    boxes: u32,
    padding: u32,
}

struct Work {
    scoring: Scoring,
    counts: Counts,
}

@group(0) @binding(0) var<uniform> work: Work;
@group(0) @binding(1) var<storage, read> tables: array<Table>;
@group(0) @binding(2) var<storage, read_write> sums: array<u32>;

// An entry counts cells in its low bits and sums their salience above them.
const COUNT_BITS = 12u;
const COUNT_MASK = 0xfffu;
const FULL_SALIENCE = 255u;
