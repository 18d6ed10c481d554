// Rates the boxes that the host knows it will ask about: those around each label of the last frame.
// Mirrors `KnownBox` in src/fields/plan.rs and `Sums::rate` in src/fields/sums.rs.
struct KnownBox {
    low: vec2<i32>,
    high: vec2<i32>,
    // The same box with the margin that it must keep from the model.
    margin_low: vec2<i32>,
    margin_high: vec2<i32>,
    neighbours: vec2<u32>,
    table: u32,
    padding: u32,
}

struct Rating {
    c1: f32,
    c2a: f32,
    c2b: f32,
    has_room: u32,
}

@group(0) @binding(4) var<storage, read> boxes: array<KnownBox>;
@group(0) @binding(5) var<storage, read_write> ratings: array<Rating>;

@compute @workgroup_size(64)
fn rate_boxes(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let index = list_index(invocation);
    if index >= work.counts.boxes {
        return;
    }
    let known = boxes[index];
    let own = table_sum(tables[known.table], known.low, known.high);
    let whole = table_sum(tables[0], known.low, known.high);
    let criteria = box_criteria(own, whole, known.low, known.high, known.neighbours);
    let has_room = table_sum(tables[0], known.margin_low, known.margin_high) == 0u;
    ratings[index] = Rating(criteria.c1, criteria.c2a, criteria.c2b, u32(has_room));
}
