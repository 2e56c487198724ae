// Fills the first bank and the parameters of some slots, a thread a slot, and leaves a receipt for
// each after the step's reports.

// Each record is the slot's number, the point, and the parameters.
@group(0) @binding(6) var<storage, read_write> packed: array<Complex>;

@compute @workgroup_size(THREADS)
fn load_points(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= batch.transfers {
        return;
    }
    let length = batch.unknowns + batch.parameters;
    let record = thread.x * (1u + length);
    let slot = u32(f32(packed[record].x)) * (3u * batch.unknowns + batch.parameters);
    for (var i = 0u; i < length; i++) {
        let skipped = select(0u, 2u * batch.unknowns, i >= batch.unknowns);
        knots[slot + skipped + i] = Knot(packed[record + 1u + i], 0.0, 0.0);
    }
    reports[batch.orders + thread.x].status = batch.stamp;
}
