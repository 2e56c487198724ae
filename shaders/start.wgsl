// Fills the first slots with the start points of a stage of u-generation, from the ends of the stage
// before. The generated `evaluate` gives a start's unknowns, and in place of the last its d-th power.

// As `read.wgsl` leaves them. UNKNOWNS counts a parent's, and OUTPUTS a start's.
@group(0) @binding(9) var<storage, read_write> parents: array<Complex>;

struct Path {
    record: u32,
    phase: Complex,
}

var<private> outputs: array<Complex, OUTPUTS>;

fn coordinate(path: Path, i: u32) -> Complex {
    return conjugate_times(path.phase, parents[path.record + 1u + i]);
}

@compute @workgroup_size(THREADS)
fn make_starts(@builtin(global_invocation_id) thread: vec3<u32>) {
    fetch_coefficients(thread.x);
    let child = batch.first + min(thread.x, batch.count - 1u);
    let record = child / batch.degree * (1u + UNKNOWNS);
    // With a positive homogeniser, the roots are numbered as on the host.
    let homogeniser = parents[record + 1u];
    evaluate(Path(record, homogeniser / max(length(homogeniser), TINY)));

    let power = outputs[OUTPUTS - 1u];
    let angle = (atan2(power.y, power.x) + 6.2831853 * f32(child % batch.degree)) / f32(batch.degree);
    // Sines are accurate only between -π and π.
    let turn = select(angle, angle - 6.2831853, angle > 3.1415927);
    outputs[OUTPUTS - 1u] = pow(length(power), 1.0 / f32(batch.degree)) * Complex(cos(turn), sin(turn));
    if thread.x < batch.count {
        let slot = slot_start(thread.x, OUTPUTS);
        #for i in 0..OUTPUTS
            knots[slot + 1u + i] = Knot(outputs[i], 0.0, 0.0);
        #end
        knots[slot] = Knot(parents[record].x, 0.0, 0.0, 0.0);
    }
}
