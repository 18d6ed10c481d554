// Each pass ends with one of these entry points, which counts it. See src/gpu/commands.rs.
@group(0) @binding(0) var<storage, read_write> passes: atomic<u32>;

@compute @workgroup_size(1)
fn count_compute_pass() {
    atomicAdd(&passes, 1u);
}

// A triangle over the whole viewport, which is one pixel.
@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(f32(corner & 1u) * 6.0 - 2.0, f32(corner >> 1u) * 6.0 - 2.0, 0.5, 1.0);
}

@fragment
fn count_render_pass() {
    atomicAdd(&passes, 1u);
}
