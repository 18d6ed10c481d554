// Copies a caller's id texture into the id buffer. An id that does not fit 16 bits counts as a
// part that has no label.
@group(0) @binding(0) var source: texture_2d<u32>;
@group(0) @binding(1) var<storage, read_write> ids: array<u32>;

// The word of a pixel where a part is in front, but none may be labelled.
const UNLABELLED = 0xffff0000u;
const MAX_ID = 0xffffu;

@compute @workgroup_size(8, 8)
fn adopt(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let size = textureDimensions(source);
    if all(invocation.xy < size) {
        let id = textureLoad(source, invocation.xy, 0).x;
        ids[invocation.y * size.x + invocation.x] = select(id | (id << 16u), UNLABELLED, id > MAX_ID);
    }
}
