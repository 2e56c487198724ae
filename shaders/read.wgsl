// Copies out the points of the banks that start at `places`, a thread a point.

@group(0) @binding(5) var<storage, read> places: array<u32>;
// Each record is the stamp, and then the point.
@group(0) @binding(6) var<storage, read_write> packed: array<Complex>;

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
