// Writes each path's matrix at its trial point, a thread a path.

// The generated `evaluate` reads this.
var<private> point: array<Complex, UNKNOWNS>;

@compute @workgroup_size(THREADS)
fn evaluate_paths(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= batch.orders {
        return;
    }
    let path = unpack(orders[thread.x]);
    #for i in 0..UNKNOWNS
        point[i] = knots[path.trial + i].xy;
    #end
    evaluate(path, matrix_start(thread.x));
    reports[thread.x].status += 1u;
}
