// The prediction for a small system. Every index is a constant, so each knot is read once and stays
// in registers.

@compute @workgroup_size(THREADS)
fn predict_paths(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= live.count {
        return;
    }
    let weights = hermite(thread.x);
    let path = path_of(thread.x);
    var current: array<Knot, UNKNOWNS>;
    var previous: array<Knot, UNKNOWNS>;
    var point: array<Complex, UNKNOWNS>;
    #for start..end in groups
        var sums = Overlaps();
        #for i in start..end
            current[i] = knots[path.current + i];
            previous[i] = knots[path.previous + i];
            sums = add_overlaps(sums, current[i], previous[i]);
        #end
        let parts = mixture(sums, weights);
        var largest = Real(0.0);
        #for i in start..end
            point[i] = predicted(parts, current[i], previous[i]);
            largest = max(largest, size(point[i]));
        #end
        let scale = real_reciprocal(largest);
        #for i in start..end
            knots[path.trial + i] = Knot(point[i] * scale, 0.0, 0.0);
        #end
    #end
    mark_finished(thread.x);
}
