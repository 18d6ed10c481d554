// Copies a caller's id texture into the id buffer. An id that does not fit 16 bits counts as a
// part that has no label.
@group(0) @binding(0) var source: texture_2d<u32>;
@group(0) @binding(1) var<storage, read_write> ids: array<u32>;

@compute @workgroup_size(8, 8)
fn adopt(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let size = textureDimensions(source);
    if all(invocation.xy < size) {
        let id = textureLoad(source, invocation.xy, 0).x;
        ids[invocation.y * size.x + invocation.x] = select(id * 0x10001u, 0xffff0000u, id > 0xffffu);
    }
}
