// Fills the first slots, a thread a slot.

// Each record is the slot's row of the parameters, and then the point.
@group(0) @binding(1) var<storage, read> records: array<Complex>;

@compute @workgroup_size(THREADS)
fn load_points(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= batch.count {
        return;
    }
    let record = thread.x * (1u + batch.unknowns);
    let slot = slot_start(thread.x, batch.unknowns);
    for (var i = 1u; i <= batch.unknowns; i++) {
        knots[slot + i] = Knot(records[record + i], 0.0, 0.0);
    }
    knots[slot] = Knot(1.0, records[record].x, 0.0, 0.0);
}
