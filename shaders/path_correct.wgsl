// One Newton correction in one thread, with the whole matrix in registers.
//
// The generated code stands outside any loop or branch. Inside one, lavapipe fetches each
// coefficient once for every lane, and takes twice as long to compile and to run. So the host
// dispatches this twice, and threads past the last order follow a stale one but store nothing.

var<private> point: array<Complex, UNKNOWNS>;
// The generated `evaluate_and_solve` fills these two.
var<private> correction: array<Complex, UNKNOWNS>;
var<private> velocity: array<Complex, UNKNOWNS>;

fn coordinate(path: Path, i: u32) -> Complex {
    return point[i];
}

@compute @workgroup_size(THREADS)
fn correct_paths(@builtin(global_invocation_id) thread: vec3<u32>) {
    fetch_coefficients(thread.x);
    let path = unpack(orders[thread.x]);
    #for i in 0..UNKNOWNS
        point[i] = knots[path.trial + i].xy;
    #end
    evaluate_and_solve(path);

    if thread.x < batch.orders {
        let before = reports[thread.x];
        var report = Report(before.second, 0u, 0u, (before.status + 1u) | breakdown_flag());
        #for i in 0..UNKNOWNS
            knots[path.trial + i] = Knot(point[i] - correction[i], -velocity[i]);
            let weight = norm_weight(point[i]);
            report.second = max(report.second, size_bits(correction[i] * weight));
            report.speed = max(report.speed, size_bits(velocity[i] * weight));
        #end
        reports[thread.x] = report;
    }
}
