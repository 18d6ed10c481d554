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

@compute @workgroup_size(64)
fn internal(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let index = list_index(invocation);
    if index >= work.counts.tiles {
        return;
    }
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
    for (var local = select(0, 32, hopeless); local < 32; local++) {
        let offset = corner + vec2((local % 8) * 2, local / 8);
        let low = window.low + offset;
        let high = low + window.label;
        let own = table_sum(table, low, high);
        if any(offset >= window.size) || (own >> COUNT_BITS) < window.least_salience {
            continue;
        }
        let criteria = box_criteria(own, table_sum(whole, low, high), low, high, window.neighbours);
        let fitness = raised(criteria.x, work.scoring.label_salience)
            * raised(criteria.y, work.scoring.own_salience)
            * raised(criteria.z, work.scoring.foreign_salience);
        if fitness >= work.scoring.least_fitness {
            // A positive float sorts as its bits do; the low five name the candidate.
            best = max(best, (bitcast<u32>(fitness) & ~31u) | u32(31 - local));
            capacity += u32(fitness * 255.0) + 1u;
        }
    }
    tiles[index] = vec2(best, capacity);
    if capacity > 0u {
        atomicAdd(&capacities[range.x], capacity);
    }
}
