// Both Newton corrections in one thread, with the matrix and its factors in registers.
//
// The generated code stands outside any loop or branch. Inside one, lavapipe fetches each
// coefficient once for every lane, and takes twice as long to compile and to run.

// The generated `correct_twice` gives `trial` its first correction, and fills the other three.
var<private> trial: array<Knot, UNKNOWNS>;
var<private> first: array<Complex, UNKNOWNS>;
var<private> second: array<Complex, UNKNOWNS>;
var<private> change: array<Complex, UNKNOWNS>;

fn coordinate(path: Path, i: u32) -> Complex {
    return trial[i].xy;
}

fn tangent(path: Path, i: u32) -> Complex {
    return trial[i].zw;
}

@compute @workgroup_size(THREADS)
fn correct_paths(@builtin(global_invocation_id) thread: vec3<u32>) {
    fetch_coefficients(thread.x);
    let path = path_of(thread.x);
    #for i in 0..UNKNOWNS
        trial[i] = knots[path.trial + i];
    #end
    correct_twice(path);

    var sums = Secant();
    #for i in 0..UNKNOWNS
        sums = add_to_secant(sums, first[i], second[i], change[i]);
    #end
    let weights = secant_weights(sums);
    if thread.x < live.count {
        #for i in 0..UNKNOWNS
            knots[path.trial + i] = corrected(trial[i], first[i], second[i], change[i], weights);
        #end
        report(thread.x, path);
    }
}
