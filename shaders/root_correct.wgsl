// One round of refinement, as in `polish.rs` on the host. Round zero takes the trial point. Each later
// one applies a correction, except the last: that measures what is left of a perturbation along the
// probe's solution. Newton's method also converges to points of a curve, but does not undo that there.

const PERTURBATION = Real(1e-8);

fn solution(index: u32, i: u32, column: u32) -> Complex {
    return Complex(matrices[matrix_start(index) + entry_offset(i, column)]);
}

@compute @workgroup_size(THREADS)
fn correct_roots(@builtin(global_invocation_id) thread: vec3<u32>) {
    let index = thread.x;
    if index >= live.count {
        return;
    }
    let record = record_of(index);
    let round = min(live.each[index].taken, ROUNDS);
    var probed = roots[record].y;
    if round == 1u {
        var bits = 0u;
        for (var i = 0u; i < UNKNOWNS; i++) {
            bits = max(bits, size_bits(solution(index, i, SLOPES)));
            matrices[matrix_start(index) + entry_offset(i, SAVED)] = vec2<Stored>(solution(index, i, SLOPES));
        }
        probed = Real(bitcast<f32>(bits));
    }
    let trial = path_of(index).trial;
    var bits = 0u;
    for (var i = 0u; i < UNKNOWNS; i++) {
        var x = roots[record + ROOT + i];
        var correction = solution(index, i, VALUES);
        let perturbation = solution(index, i, SAVED) * (PERTURBATION / max(probed, TINY));
        if round == 0u {
            x = Complex(knots[trial + i].xy);
        } else if round == ROUNDS {
            x -= perturbation;
            correction = (correction - perturbation) / PERTURBATION;
        } else {
            x += select(Complex(), perturbation, round == ROUNDS - 1u) - correction;
        }
        bits = max(bits, size_bits(correction));
        roots[record + ROOT + i] = x;
    }
    mark_finished(index);
    live.each[index].taken = round + 1u;
    roots[record + round].x = Real(bitcast<f32>(bits));
    roots[record] = Complex(Real(f32(live.each[index].status & ~BROKEN)), probed);
}
