// For each cell: how many of its pixels show the model, their mean depth, and the variance of that.
// Mirrored in src/render/finish/occlusion.rs.
@group(0) @binding(2) var<storage, read_write> cells: array<vec4<f32>>;

@compute @workgroup_size(8, 8)
fn measure_cells(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let cell = vec2<i32>(invocation.xy);
    if any(cell >= picture.cells) {
        return;
    }
    let low = max((cell - 1) * picture.cell, vec2(0));
    let high = min(cell * picture.cell, picture.size);
    // Welford's method, since a sum of squares would lose the variance in single precision.
    var count = 0.0;
    var mean = 0.0;
    var squares = 0.0;
    for (var y = low.y; y < high.y; y++) {
        for (var x = low.x; x < high.x; x++) {
            let depth = depths[y * picture.size.x + x];
            if depth > 0.0 {
                count += 1.0;
                let change = depth - mean;
                mean += change / count;
                squares += change * (depth - mean);
            }
        }
    }
    cells[cell.y * picture.cells.x + cell.x] = vec4(count, mean, squares / max(count, 1.0), 0.0);
}
