// Scores internal candidates by C1, C2a and C2b. Each invocation reduces one tile of a window to
// its best candidate and its summed fitness, and scatters that sum into the window's capacity.
struct Window {
    low: vec2<i32>,
    size: vec2<i32>,
    label: vec2<i32>,
    neighbours: vec2<u32>,
    table: u32,
    first_tile: u32,
    tiles_across: u32,
    least_salience: u32,
}

@group(0) @binding(4) var<storage, read> windows: array<Window>;
@group(0) @binding(5) var<storage, read_write> tiles: array<vec2<u32>>;
@group(0) @binding(6) var<storage, read_write> capacities: array<atomic<u32>>;

// A tile is 8 by 4 candidates, two cells apart across and one down.
const TILE = vec2(16, 4);
const CANDIDATES_ACROSS = 8;
const CANDIDATE_STEP = vec2(2, 1);
const CANDIDATES = 32;

// A tile's result is packed as src/fields/scores.rs describes.
const CANDIDATE_MASK = 31u;
const CAPACITY_SCALE = 255.0;

@compute @workgroup_size(64)
fn internal(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let index = list_index(invocation);
    if index >= work.counts.tiles {
        return;
    }
    // A binary search for the window that the tile belongs to.
    var range = vec2(0u, work.counts.windows);
    while range.y - range.x > 1u {
        let middle = (range.x + range.y) / 2u;
        range = select(vec2(range.x, middle), vec2(middle, range.y), windows[middle].first_tile <= index);
    }
    let window = windows[range.x];
    let table = tables[window.table];
    let whole = tables[0];
    let tile = index - window.first_tile;
    let corner = vec2(i32(tile % window.tiles_across), i32(tile / window.tiles_across)) * TILE;

    // If all the tile's boxes together hold too little of the part, no one of them can pass.
    let span = window.label + TILE;
    let most = table_sum(table, window.low + corner, window.low + corner + span) >> COUNT_BITS;
    let hopeless = span.x * span.y <= i32(COUNT_MASK) && most < window.least_salience;

    var best = 0u;
    var capacity = 0u;
    for (var candidate = select(0, CANDIDATES, hopeless); candidate < CANDIDATES; candidate++) {
        let offset = corner + vec2(candidate % CANDIDATES_ACROSS, candidate / CANDIDATES_ACROSS) * CANDIDATE_STEP;
        let low = window.low + offset;
        let high = low + window.label;
        let own = table_sum(table, low, high);
        if any(offset >= window.size) || (own >> COUNT_BITS) < window.least_salience {
            continue;
        }
        let criteria = box_criteria(own, table_sum(whole, low, high), low, high, window.neighbours);
        let fitness = raised(criteria.c1, work.scoring.label_salience)
            * raised(criteria.c2a, work.scoring.own_salience)
            * raised(criteria.c2b, work.scoring.foreign_salience);
        if fitness >= work.scoring.least_fitness {
            // A positive float sorts as its bits do.
            best = max(best, (bitcast<u32>(fitness) & ~CANDIDATE_MASK) | (CANDIDATE_MASK - u32(candidate)));
            capacity += u32(fitness * CAPACITY_SCALE) + 1u;
        }
    }
    tiles[index] = vec2(best, capacity);
    if capacity > 0u {
        atomicAdd(&capacities[range.x], capacity);
    }
}
