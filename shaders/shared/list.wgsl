// Long lists are dispatched as rows of 4096 workgroups of 64, to stay under the limit on one axis.
fn list_index(invocation: vec3<u32>) -> u32 {
    return invocation.y * (4096u * 64u) + invocation.x;
}
