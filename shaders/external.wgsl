// Scores each pixel as an anchor, and scatters it into its part's bin. A bin keeps the deepest
// anchor, and the one whose leader to the silhouette is fittest by C1, C3, C4 and C5.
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

// The top 16 bits of a score from 0 to 1, over the anchor's place in its bin.
fn offer(bin: u32, score: f32, place: u32) {
    let packed = ((bitcast<u32>(score) << 2u) & 0xffff0000u) | place;
    if score > 0.0 && packed > atomicLoad(&bins[bin]) {
        atomicMax(&bins[bin], packed);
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
    let c1 = box_criteria(table_sum(tables[area.table], low, high), 0u, low, high, area.neighbours).x;
    let share = length(vec2<f32>(leader)) / scoring.leader_scale;
    let c4 = select(exp(-share), 1.0 - share, scoring.linear_length != 0u);
    return raised(mix(scoring.salience_floor, 1.0, c1), scoring.label_salience)
        * raised(min(depth / scoring.anchor_scale, 1.0), scoring.anchor_salience)
        * raised(c4, scoring.leader_length);
}

@compute @workgroup_size(8, 8)
fn external_candidates(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let pixel = work.counts.model_low + vec2<i32>(invocation.xy);
    let layers = layers_at(pixel);
    let cell = min((pixel - grid.origin) / grid.cell, grid.size - 1);
    let distance = cell_distance(cells[cell_index(cell)]);
    // Away from the outlines a cell is all one part, so one pixel speaks for it.
    let speaks = distance == 0u || all(pixel == grid.origin + cell * grid.cell + grid.cell / 2);
    if layers.x == 0u || !speaks {
        return;
    }
    var depth = (f32(distance) / DISTANCE_UNITS + 0.5) * f32(grid.cell) + 0.5;
    if distance == 0u {
        depth = 0.375;
        for (var i = 0; i < 9; i++) {
            depth += select(0.0, 0.125, all(layers_at(pixel + vec2(i % 3, i / 3) - 1) == layers));
        }
    }
    var parts = vec3(layers.x & 0xffffu, layers.y & 0xffffu, layers.y >> 16u);
    for (; parts.x != 0u; parts = vec3(parts.yz, 0u)) {
        let area = areas[min(parts.x, work.counts.areas - 1u)];
        if area.bin_size == 0 {
            continue;
        }
        let own_depth = depth * select(SHARED_PIXEL, 1.0, parts.x == (layers.x & 0xffffu));
        let across = vec2<u32>((pixel - area.low) / area.bin_size);
        let within = vec2<u32>((pixel - area.low) % area.bin_size);
        let bin = 2u * (area.first_bin + across.y * area.bins_across + across.x);
        let place = 0xffffu - (within.y * 256u + within.x);
        offer(bin, own_depth / 65536.0, place);
        offer(bin + 1u, leader_fitness(area, pixel, exits[cell_index(cell)], own_depth), place);
    }
}
