// Solves for two new right-hand sides, by repeating on them what `row_factor.wgsl` did to the rows.

// Every row shows its sides for each column, which costs less than a branch for the pivot's. Columns use the
// two halves in turn, so that one barrier each is enough.
var<workgroup> shown_sides: array<Knot, 2u * UNKNOWNS * TILE>;

@compute @workgroup_size(TILE, UNKNOWNS)
fn solve_rows(@builtin(workgroup_id) tile: vec3<u32>, @builtin(local_invocation_id) thread: vec3<u32>) {
    let lane = thread.x;
    let index = tile.x * TILE + lane;
    let own = matrix_start(index) + entry_offset(thread.y, 0u);
    let role = matrices[own + entry_offset(0u, ROLES)];
    let unknown = min(u32(f32(role.y)), UNKNOWNS - 1u);
    var sides = Knot(matrices[own + entry_offset(0u, VALUES)], matrices[own + entry_offset(0u, SLOPES)]) * role.x;
    #for column in 0..UNKNOWNS
        shown_sides[(column % 2u * UNKNOWNS + unknown) * TILE + lane] = sides;
        workgroupBarrier();
        let multiplier = matrices[own + entry_offset(0u, column)];
        let pivot = shown_sides[(column % 2u * UNKNOWNS + column) * TILE + lane];
        sides = Knot(minus_product(sides.xy, multiplier, pivot.xy), minus_product(sides.zw, multiplier, pivot.zw));
    #end
    let inverse = matrices[own + entry_offset(0u, RECIPROCALS)];
    // Every thread has read its sides before another's solution takes their place.
    storageBarrier();
    matrices[matrix_start(index) + entry_offset(unknown, VALUES)] = times(sides.xy, inverse);
    matrices[matrix_start(index) + entry_offset(unknown, SLOPES)] = times(sides.zw, inverse);
    if index < live.count && thread.y == 0u {
        live.each[index].status += 1u;
    }
}
