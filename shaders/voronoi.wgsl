// Turns flooded seeds into Voronoi regions and distances, and seeds the silhouette flood
// at every cell outside the extruded model.
@group(0) @binding(0) var<uniform> grid: Grid;
@group(0) @binding(1) var<storage, read> owners: array<u32>;
@group(0) @binding(2) var flooded: texture_2d<u32>;
@group(0) @binding(3) var<storage, read_write> cells: array<u32>;
@group(0) @binding(4) var seeds: texture_storage_2d<r32uint, write>;

@compute @workgroup_size(8, 8)
fn voronoi(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let cell = vec2<i32>(invocation.xy);
    if any(cell >= grid.size) {
        return;
    }
    var word = owners[cell_index(cell)];
    let covered = word >= COVERED;
    let seed = textureLoad(flooded, cell, 0).x;
    let offset = unpack_cell(seed) - cell;
    let limit = grid.reach * grid.reach;
    let squared = select(min(dot(offset, offset), limit), limit, seed == NO_SEED);
    if !covered && squared < limit {
        word = owners[cell_index(unpack_cell(seed))] & ID_MASK;
    }
    cells[cell_index(cell)] = word | (u32(sqrt(f32(squared)) * DISTANCE_UNITS + 0.5) << DISTANCE_SHIFT);
    let outside = !covered && squared > grid.extrusion_squared;
    textureStore(seeds, cell, vec4(select(NO_SEED, pack_cell(cell), outside)));
}
