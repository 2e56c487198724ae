// Applies the second Newton correction of the row layout, a thread a path.

@compute @workgroup_size(THREADS)
fn correct_paths(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= live.count {
        return;
    }
    let path = path_of(thread.x);
    let first = matrix_start(thread.x) + entry_offset(0u, SAVED);
    let second = matrix_start(thread.x) + entry_offset(0u, VALUES);
    let change = matrix_start(thread.x) + entry_offset(0u, SLOPES);
    var sums = Secant();
    for (var i = 0u; i < UNKNOWNS; i++) {
        let row = entry_offset(i, 0u);
        sums = add_to_secant(sums, matrices[first + row], matrices[second + row], matrices[change + row]);
    }
    let weights = secant_weights(sums);
    for (var i = 0u; i < UNKNOWNS; i++) {
        let row = entry_offset(i, 0u);
        let knot = knots[path.trial + i];
        knots[path.trial + i] =
            corrected(knot, matrices[first + row], matrices[second + row], matrices[change + row], weights);
    }
    report(thread.x, path);
}
