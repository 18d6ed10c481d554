// The first half of the summed-area tables: running sums along each row of each table.
// Row 0 and column 0 of a table hold zeros.
@group(0) @binding(3) var<storage, read> cells: array<u32>;
@group(0) @binding(4) var<uniform> grid: Grid;

// As in src/fields/criteria.rs.
const HALF_CELL = 8u;
const SCALE_BITS = 12u;

@compute @workgroup_size(64)
fn table_rows(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let index = list_index(invocation);
    if index >= work.counts.rows {
        return;
    }
    // A binary search for the table that the row belongs to.
    var range = vec2(0u, work.counts.tables);
    while range.y - range.x > 1u {
        let middle = (range.x + range.y) / 2u;
        range = select(vec2(range.x, middle), vec2(middle, range.y), tables[middle].first_row <= index);
    }
    let table = tables[range.x];
    let row = index - table.first_row;
    let start = table.offset + (row + 1u) * (u32(table.size.x) + 1u);
    let source = cell_index(table.low + vec2(0, i32(row)));
    let scale = work.scoring.salience_scale;
    var sum = 0u;
    sums[start] = 0u;
    for (var x = 0; x < table.size.x; x++) {
        let word = cells[source + x];
        let covered = word >= COVERED;
        let scaled = ((cell_distance(word) + HALF_CELL) * scale) >> SCALE_BITS;
        let salience = select(0u, min(scaled, FULL_SALIENCE), covered);
        let counted = select((word & ID_MASK) == table.id, covered, table.id == 0u);
        sum += select(0u, 1u + (salience << COUNT_BITS), counted);
        sums[start + u32(x) + 1u] = sum;
    }
}
