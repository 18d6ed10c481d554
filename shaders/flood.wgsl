// One pass of jump flooding: each cell takes the nearest seed known to the cells one step away.
struct Jump {
    // Zero on an axis keeps the search in the cell's own row or column.
    step: vec2<i32>,
    // 1 if it works on the inner cells only.
    is_inner: i32,
    padding: i32,
}

@group(0) @binding(0) var<uniform> grid: Grid;
@group(0) @binding(1) var<uniform> jump: Jump;
@group(0) @binding(2) var before: texture_2d<u32>;
@group(0) @binding(3) var after: texture_storage_2d<r32uint, write>;

fn low() -> vec2<i32> {
    return grid.inner_low * jump.is_inner;
}

fn high() -> vec2<i32> {
    return select(grid.size, grid.inner_high, jump.is_inner == 1);
}

// `best` is a seed and its squared distance.
fn nearer(best: vec2<u32>, cell: vec2<i32>, towards: vec2<i32>) -> vec2<u32> {
    let seed = textureLoad(before, clamp(cell + towards * jump.step, low(), high() - 1), 0).x;
    let offset = unpack_cell(seed) - cell;
    let distance = select(u32(dot(offset, offset)), NO_SEED, seed == NO_SEED);
    return select(best, vec2(seed, distance), distance < best.y);
}

@compute @workgroup_size(8, 8)
fn flood(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let cell = low() + vec2<i32>(invocation.xy);
    if any(cell >= high()) {
        return;
    }
    var best = nearer(vec2(NO_SEED), cell, vec2(0, 0));
    if best.y != 0u {
        best = nearer(best, cell, vec2(-1, -1));
        best = nearer(best, cell, vec2(0, -1));
        best = nearer(best, cell, vec2(1, -1));
        best = nearer(best, cell, vec2(-1, 0));
        best = nearer(best, cell, vec2(1, 0));
        best = nearer(best, cell, vec2(-1, 1));
        best = nearer(best, cell, vec2(0, 1));
        best = nearer(best, cell, vec2(1, 1));
    }
    textureStore(after, cell, vec4(best.x));
}
