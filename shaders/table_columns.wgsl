// The second half of the summed-area tables: running sums down each column. They wrap, which
// leaves the sum over any one label's box exact.
@compute @workgroup_size(64)
fn table_columns(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let index = list_index(invocation);
    if index >= work.counts.columns {
        return;
    }
    // A binary search for the table that the column belongs to.
    var range = vec2(0u, work.counts.tables);
    while range.y - range.x > 1u {
        let middle = (range.x + range.y) / 2u;
        range = select(vec2(range.x, middle), vec2(middle, range.y), tables[middle].first_column <= index);
    }
    let table = tables[range.x];
    var entry = table.offset + index - table.first_column;
    var sum = 0u;
    sums[entry] = 0u;
    for (var y = 0; y < table.size.y; y++) {
        entry += u32(table.size.x) + 1u;
        sum += sums[entry];
        sums[entry] = sum;
    }
}
