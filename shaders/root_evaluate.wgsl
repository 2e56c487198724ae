// Writes the residuals of each root as a right-hand side. The first time, the generated code also writes
// the probe: a generic vector, whose entries are larger for equations that round more.

var<private> record: u32;

fn coordinate(path: Path, i: u32) -> Complex {
    return roots[record + ROOT + i];
}

@compute @workgroup_size(THREADS)
fn evaluate_roots(@builtin(global_invocation_id) thread: vec3<u32>) {
    fetch_coefficients(thread.x);
    record = record_of(thread.x);
    evaluate(path_of(thread.x), matrix_start(thread.x));
    if thread.x < live.count {
        mark_finished(thread.x);
    }
}
