// The prediction for a system of any size, in loops that keep little in registers.

fn predict_group(weights: Weights, path: Path, start: u32, end: u32) {
    var sums = Overlaps();
    for (var i = start; i < end; i++) {
        sums = add_overlaps(sums, knots[path.current + i], knots[path.previous + i]);
    }
    let parts = mixture(sums, weights);
    var largest = Real(0.0);
    for (var i = start; i < end; i++) {
        let coordinate = predicted(parts, knots[path.current + i], knots[path.previous + i]);
        knots[path.trial + i] = Knot(coordinate, 0.0, 0.0);
        largest = max(largest, size(coordinate));
    }
    let scale = real_reciprocal(largest);
    for (var i = start; i < end; i++) {
        knots[path.trial + i] *= scale;
    }
}

@compute @workgroup_size(THREADS)
fn predict_paths(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= live.count {
        return;
    }
    let weights = hermite(thread.x);
    let path = path_of(thread.x);
    #for start..end in groups
        predict_group(weights, path, start, end);
    #end
    mark_finished(thread.x);
}
