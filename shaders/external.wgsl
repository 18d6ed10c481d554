// Scores anchors, and scatters them into their parts' bins. A bin keeps the deepest pixel, and
// the middle of the cell whose leader to the silhouette is fittest by C1, C3, C4 and C5.
struct Area {
    low: vec2<i32>,
    label: vec2<i32>,
    neighbours: vec2<u32>,
    table: u32,
    first_bin: u32,
    bins_across: u32,
    bin_size: i32,
}

@group(0) @binding(4) var<uniform> grid: Grid;
@group(0) @binding(5) var<storage, read> ids: array<u32>;
@group(0) @binding(6) var<storage, read> cells: array<u32>;
@group(0) @binding(7) var<storage, read> exits: array<u32>;
@group(0) @binding(8) var<storage, read> areas: array<Area>;
@group(0) @binding(9) var<storage, read_write> bins: array<atomic<u32>>;

// An anchor counts for this much where its part is seen through or behind a clearer one.
const SHARED_PIXEL = 0.25;
// On an outline a pixel is this deep, and this much deeper for each of the nine around it that is alike.
const OUTLINE_DEPTH = 0.375;
const DEPTH_PER_ALIKE = 0.125;

// The two winners of a bin. They are packed as src/fields/scores.rs describes.
const DEEPEST = 0u;
const FITTEST = 1u;
const MAX_BIN_SIZE = 256u;
const PLACE_MASK = 0xffffu;
const UNUSED_SCORE_BITS = 2u;
const MAX_DEPTH = 65536.0;

// `score` is from 0 to 1, and `place` is the anchor's within its bin.
fn offer(winner: u32, score: f32, place: vec2<u32>) {
    let score_bits = (bitcast<u32>(score) << UNUSED_SCORE_BITS) & ~PLACE_MASK;
    let packed = score_bits | (PLACE_MASK - (place.y * MAX_BIN_SIZE + place.x));
    if score > 0.0 && packed > atomicLoad(&bins[winner]) {
        atomicMax(&bins[winner], packed);
    }
}

fn leader_fitness(area: Area, pixel: vec2<i32>, exit: u32, depth: f32) -> f32 {
    let scoring = work.scoring;
    let end = unpack_cell(exit);
    let leader = grid.origin + end * grid.cell + grid.cell / 2 - pixel;
    let low = end - area.label * vec2(i32(leader.x < 0), i32(leader.y < 0));
    let high = low + area.label + 1;
    let in_frame = all(grid.origin + low * grid.cell >= vec2(0)) && all(grid.origin + high * grid.cell <= grid.frame);
    if exit == NO_SEED || !in_frame || table_sum(tables[0], low, high) != 0u {
        return 0.0;
    }
    let c1 = box_criteria(table_sum(tables[area.table], low, high), 0u, low, high, area.neighbours).c1;
    let share = length(vec2<f32>(leader)) / scoring.leader_scale;
    let c4 = select(exp(-share), 1.0 - share, scoring.linear_length != 0u);
    return raised(mix(scoring.salience_floor, 1.0, c1), scoring.label_salience)
        * raised(min(depth / scoring.anchor_scale, 1.0), scoring.anchor_salience)
        * raised(c4, scoring.leader_length);
}

// On an outline cell the pixel's neighbours tell its depth more finely than the field does.
fn pixel_depth(pixel: vec2<i32>, layers: vec2<u32>, distance: u32) -> f32 {
    var alike = 0.0;
    for (var y = -1; y <= 1 && distance == 0u; y++) {
        alike += f32(all(layers_at(pixel + vec2(-1, y)) == layers))
            + f32(all(layers_at(pixel + vec2(0, y)) == layers))
            + f32(all(layers_at(pixel + vec2(1, y)) == layers));
    }
    let by_field = (f32(distance) / DISTANCE_UNITS + 0.5) * f32(grid.cell) + 0.5;
    return select(by_field, OUTLINE_DEPTH + DEPTH_PER_ALIKE * alike, distance == 0u);
}

// Offers a pixel to each part that it shows, in the contest for the DEEPEST or the FITTEST.
fn scatter(pixel: vec2<i32>, distance: u32, contest: u32, exit: u32) {
    let layers = layers_at(pixel);
    let depth = pixel_depth(pixel, layers, distance);
    let owner = layers.x & ID_MASK;
    let shown = vec3(owner, layers.y & ID_MASK, layers.y >> 16u);
    // The parts move up a place each time round, which needs no indexing.
    for (var parts = shown; parts.x != 0u; parts = vec3(parts.yz, 0u)) {
        let area = areas[min(parts.x, work.counts.areas - 1u)];
        let own_depth = depth * select(SHARED_PIXEL, 1.0, parts.x == owner);
        let size = u32(max(area.bin_size, 1));
        let offset = vec2<u32>(pixel - area.low);
        // Exact for any frame, and far cheaper than an integer division.
        let across = vec2<u32>((vec2<f32>(offset) + 0.5) / f32(size));
        let within = offset - across * size;
        var score = own_depth / MAX_DEPTH;
        if contest == FITTEST {
            score = leader_fitness(area, pixel, exit, own_depth);
        }
        if area.bin_size != 0 {
            let bin = area.first_bin + across.y * area.bins_across + across.x;
            offer(2u * bin + contest, score, within);
        }
    }
}

@compute @workgroup_size(8, 8)
fn external_candidates(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let cell = grid.inner_low + vec2<i32>(invocation.xy);
    if any(cell >= grid.inner_high) || cells[cell_index(cell)] < COVERED {
        return;
    }
    let distance = cell_distance(cells[cell_index(cell)]);
    let corner = grid.origin + cell * grid.cell;
    let middle = vec2(grid.cell / 2);
    scatter(corner + middle, distance, FITTEST, exits[cell_index(cell)]);
    // Away from the outlines a cell is all one part, so its middle speaks for it.
    let first = select(middle, vec2(0), distance == 0u);
    let last = select(middle, vec2(grid.cell - 1), distance == 0u);
    for (var y = first.y; y <= last.y; y++) {
        for (var x = first.x; x <= last.x; x++) {
            scatter(corner + vec2(x, y), distance, DEEPEST, NO_SEED);
        }
    }
}
