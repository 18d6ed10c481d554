// Long lists are dispatched as rows of workgroups, to stay under the limit on one axis.
const GROUPS_PER_ROW = 4096u;
const GROUP_SIZE = 64u;

fn list_index(invocation: vec3<u32>) -> u32 {
    return invocation.y * (GROUPS_PER_ROW * GROUP_SIZE) + invocation.x;
}
