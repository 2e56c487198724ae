// A whole step in one thread. Every index is a constant, so the arrays can live in registers.

var<private> point: array<Complex, UNKNOWNS>;
// The generated `evaluate_and_solve` fills these two.
var<private> correction: array<Complex, UNKNOWNS>;
var<private> velocity: array<Complex, UNKNOWNS>;

fn predict(order: Order, path: Path) {
    var current: array<Knot, UNKNOWNS>;
    var previous: array<Knot, UNKNOWNS>;
    #for start..end in groups
        var sums = Overlaps();
        #for i in start..end
            current[i] = knots[path.current + i];
            previous[i] = knots[path.previous + i];
            sums = add_overlaps(sums, current[i], previous[i]);
        #end
        let parts = mixture(sums, order);
        var largest = Real(0.0);
        #for i in start..end
            point[i] = predicted(parts, current[i], previous[i]);
            largest = max(largest, size(point[i]));
        #end
        let scale = real_reciprocal(largest);
        #for i in start..end
            point[i] *= scale;
        #end
    #end
}

@compute @workgroup_size(THREADS)
fn step_paths(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= batch.orders {
        return;
    }
    let order = orders[thread.x];
    let path = unpack(order);
    predict(order, path);

    var report = Report();
    for (var iteration = 0u; iteration < 2u; iteration++) {
        evaluate_and_solve(path);
        report = Report(report.second, 0u, 0u, 0u);
        #for i in 0..UNKNOWNS
            let weight = norm_weight(point[i]);
            point[i] -= correction[i];
            report.second = max(report.second, size_bits(correction[i] * weight));
            report.speed = max(report.speed, size_bits(velocity[i] * weight));
        #end
    }

    #for i in 0..UNKNOWNS
        knots[path.trial + i] = Knot(point[i], -velocity[i]);
    #end
    report.status = (batch.stamp + 1u) | breakdown_flag();
    reports[thread.x] = report;
}
