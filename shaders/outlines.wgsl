// Gives each cell an owner, and seeds the Voronoi flood at the cells that an outline touches.
@group(0) @binding(0) var<uniform> grid: Grid;
@group(0) @binding(1) var<storage, read> ids: array<u32>;
@group(0) @binding(2) var<storage, read_write> owners: array<u32>;
@group(0) @binding(3) var seeds: texture_storage_2d<r32uint, write>;

@compute @workgroup_size(8, 8)
fn outlines(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let cell = vec2<i32>(invocation.xy);
    if any(cell >= grid.size) {
        return;
    }
    let corner = grid.origin + cell * grid.cell;
    let first = layers_at(corner);
    var owner = first.x;
    var mixed = false;
    for (var y = 0; y < grid.cell; y++) {
        for (var x = select(0, 1, y == 0); x < grid.cell; x++) {
            let layers = layers_at(corner + vec2(x, y));
            mixed = mixed || any(layers != first);
            owner = select(owner, layers.x, owner == 0u);
        }
    }
    // A cell of one part is still an outline if a pixel next to it differs.
    for (var i = 0; i < grid.cell && owner != 0u && !mixed; i++) {
        mixed = any(layers_at(corner + vec2(i, -1)) != first)
            || any(layers_at(corner + vec2(i, grid.cell)) != first)
            || any(layers_at(corner + vec2(-1, i)) != first)
            || any(layers_at(corner + vec2(grid.cell, i)) != first);
    }
    owners[cell_index(cell)] = (owner & ID_MASK) | select(0u, COVERED, owner != 0u);
    textureStore(seeds, cell, vec4(select(NO_SEED, pack_cell(cell), mixed)));
}
