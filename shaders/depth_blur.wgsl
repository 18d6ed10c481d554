// Blurs the cells of depth_cells.wgsl along one axis. Mirrored in src/render/finish/occlusion.rs.
struct Blur {
    cells: vec2<i32>,
    step: vec2<i32>,
}

@group(0) @binding(0) var<uniform> blur: Blur;
@group(0) @binding(1) var<storage, read> cells: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read_write> blurred: array<vec4<f32>>;

// Three box filters of five cells come to these, from the middle outwards.
const REACH = 6;
const WEIGHTS = array(19.0, 18.0, 15.0, 10.0, 6.0, 3.0, 1.0);

@compute @workgroup_size(8, 8)
fn blur_cells(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let cell = vec2<i32>(invocation.xy);
    if any(cell >= blur.cells) {
        return;
    }
    var count = 0.0;
    var mean = 0.0;
    var squares = 0.0;
    for (var tap = -REACH; tap <= REACH; tap++) {
        let at = cell + tap * blur.step;
        if any(at < vec2(0)) || any(at >= blur.cells) {
            continue;
        }
        let other = cells[at.y * blur.cells.x + at.x];
        let weight = other.x * WEIGHTS[abs(tap)];
        if weight > 0.0 {
            count += weight;
            let change = other.y - mean;
            mean += change * (weight / count);
            squares += weight * (other.z + change * (other.y - mean));
        }
    }
    blurred[cell.y * blur.cells.x + cell.x] = vec4(count, mean, max(squares, 0.0) / max(count, 1.0), 0.0);
}
