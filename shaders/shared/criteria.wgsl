// The criteria of a box. Mirrors src/fields/sums.rs.
@group(0) @binding(3) var<storage, read> neighbours: array<u32>;

fn table_sum(table: Table, low: vec2<i32>, high: vec2<i32>) -> u32 {
    let a = vec2<u32>(clamp(low - table.low, vec2(0), table.size));
    let b = vec2<u32>(clamp(high - table.low, vec2(0), table.size));
    let stride = u32(table.size.x) + 1u;
    let top = table.offset + a.y * stride;
    let bottom = table.offset + b.y * stride;
    return sums[bottom + b.x] - sums[bottom + a.x] - sums[top + b.x] + sums[top + a.x];
}

fn raised(criterion: f32, weight: f32) -> f32 {
    if weight == 0.0 {
        return 1.0;
    }
    if weight == 1.0 || criterion <= 0.0 {
        return max(criterion, 0.0);
    }
    return pow(criterion, weight);
}

struct BoxCriteria {
    c1: f32,
    c2a: f32,
    c2b: f32,
}

// `own` and `whole` are the sums of the part's table and of the model's, and `listed` is the range of its
// neighbours. The vectors in here hold a count of cells as x and their salience as y.
fn box_criteria(own: u32, whole: u32, low: vec2<i32>, high: vec2<i32>, listed: vec2<u32>) -> BoxCriteria {
    let cells = u32((high.x - low.x) * (high.y - low.y));
    let unit = vec2(1.0, 1.0 / f32(FULL_SALIENCE)) / f32(cells);
    let ours = vec2(own & COUNT_MASK, own >> COUNT_BITS);
    var rest = vec2(cells, whole >> COUNT_BITS) - ours;
    var clear = vec2(1.0);
    for (var i = listed.x; i < listed.y && rest.x > 0u; i++) {
        let sum = table_sum(tables[neighbours[i]], low, high);
        let theirs = vec2(sum & COUNT_MASK, sum >> COUNT_BITS);
        clear *= 1.0 - vec2<f32>(theirs) * unit;
        rest -= theirs;
    }
    clear *= 1.0 - vec2<f32>(rest) * unit;
    let share = vec2<f32>(ours) * unit;
    return BoxCriteria(share.x * clear.x, share.y, clear.y);
}
