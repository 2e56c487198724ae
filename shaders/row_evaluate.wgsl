// Writes some rows of each path's matrix at its trial point, or of its two right-hand sides alone, a
// thread a path. As in `path_correct.wgsl`, the generated code stands outside any branch, so threads past
// the last order fill a spare matrix.

fn coordinate(path: Path, i: u32) -> Complex {
    return knots[path.trial + i].xy;
}

fn tangent(path: Path, i: u32) -> Complex {
    return knots[path.trial + i].zw;
}

@compute @workgroup_size(THREADS)
fn evaluate_paths(@builtin(global_invocation_id) thread: vec3<u32>) {
    fetch_coefficients(thread.x);
    evaluate(path_of(thread.x), matrix_start(thread.x));
    if thread.x < live.count {
        mark_finished(thread.x);
    }
}
