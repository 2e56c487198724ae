// Moves points between their slots and a packed list, a thread a point. Each record of the list
// starts with a tag, whose first part is a small whole number.

@group(0) @binding(5) var<storage, read> places: array<u32>;
@group(0) @binding(6) var<storage, read_write> packed: array<Complex>;

// Fills the first bank and the parameters of the slot that each record's tag names.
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
}

// Copies out the banks that start at `places`, and tags each with the stamp.
@compute @workgroup_size(THREADS)
fn read_points(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= batch.transfers {
        return;
    }
    let record = thread.x * (1u + batch.unknowns);
    let place = places[thread.x];
    for (var i = 0u; i < batch.unknowns; i++) {
        packed[record + 1u + i] = knots[place + i].xy;
    }
    packed[record] = Complex(Real(f32(batch.stamp)), 0.0);
}
