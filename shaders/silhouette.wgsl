// Stores each cell's exit: the nearest cell outside the extruded silhouette.
@group(0) @binding(0) var<uniform> grid: Grid;
@group(0) @binding(1) var flooded: texture_2d<u32>;
@group(0) @binding(2) var<storage, read_write> exits: array<u32>;

// Stands for a cell that is its own exit. All of those are then alike, and take no room on the way to the host.
const OUTSIDE = 0xfffffffeu;

@compute @workgroup_size(8, 8)
fn silhouette(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let cell = vec2<i32>(invocation.xy);
    if all(cell < grid.size) {
        let inner = all(cell >= grid.inner_low) && all(cell < grid.inner_high);
        let exit = textureLoad(flooded, cell, 0).x;
        exits[cell_index(cell)] = select(OUTSIDE, exit, inner && exit != pack_cell(cell));
    }
}
