// Copies out the points of the banks that start at `places`, a thread a point.

@group(0) @binding(1) var<storage, read> places: array<u32>;
// Each record is a one, and then the point.
@group(0) @binding(5) var<storage, read_write> records: array<Complex>;

@compute @workgroup_size(THREADS)
fn read_points(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= batch.count {
        return;
    }
    let record = thread.x * (1u + batch.unknowns);
    let place = places[thread.x];
    for (var i = 0u; i < batch.unknowns; i++) {
        records[record + 1u + i] = knots[place + i].xy;
    }
    records[record] = Complex(1.0, 0.0);
}
