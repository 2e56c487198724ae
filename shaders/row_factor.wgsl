// The first Newton correction, by Gauss-Jordan elimination with partial pivoting. A thread keeps one row
// in registers, and a workgroup solves TILE paths. Rows never move: the thread whose row is the pivot of
// column k ends up with unknown k. The multipliers replace the matrix, for `row_solve.wgsl`.
//
// Each elimination shifts the row left by one. The pivot column is then always entry 0, so a loop
// needs no computed index, which would put the row in scratch memory. The loop is cut into phases, each
// narrower than the last. In all but large systems a phase is one column.

// For each column and path, the largest candidate's size, with its row in the low bits.
var<workgroup> elections: array<atomic<u32>, UNKNOWNS * TILE>;
var<workgroup> pivot_rows: array<Complex, WIDTH * TILE>;

const ROW_BITS = 127u;

@compute @workgroup_size(TILE, UNKNOWNS)
fn factor_rows(@builtin(workgroup_id) tile: vec3<u32>, @builtin(local_invocation_id) thread: vec3<u32>) {
    let lane = thread.x;
    let row = thread.y;
    // Threads past the last order must reach the barriers, so they solve a stale matrix.
    let index = tile.x * TILE + lane;
    let own = matrix_start(index) + entry_offset(row, 0u);

    var entries: array<Complex, WIDTH>;
    #for j in 0..WIDTH
        entries[j] = matrices[own + entry_offset(0u, j)];
    #end
    var largest = Real(0.0);
    #for j in 0..UNKNOWNS
        largest = max(largest, size(entries[j]));
    #end
    let scale = real_reciprocal(largest);
    #for j in 0..WIDTH
        entries[j] *= scale;
    #end
    atomicStore(&elections[row * TILE + lane], 0u);
    workgroupBarrier();

    // No vote of a candidate is zero.
    let ballot = row + 1u;
    var unknown = UNKNOWNS;
    var own_pivot = Complex();
    #for start..end in phases
        for (var column = start; column < end; column++) {
            let bits = bitcast<u32>(f32(size(entries[0])));
            let vote = select(0u, (bits & ~ROW_BITS) | ballot, unknown == UNKNOWNS);
            atomicMax(&elections[column * TILE + lane], vote);
            workgroupBarrier();
            let elected = atomicLoad(&elections[column * TILE + lane]) == vote;
            if elected {
                unknown = column;
                own_pivot = entries[0];
                #for j in 0..WIDTH-start
                    pivot_rows[j * TILE + lane] = entries[j];
                #end
            }
            workgroupBarrier();
            // The pivot's own thread checks it, once, below.
            let pivot = pivot_rows[lane];
            let inverse_square = 1.0 / fma(pivot.x, pivot.x, fma(pivot.y, pivot.y, TINY));
            let multiplier = conjugate_times(pivot, entries[0]) * select(inverse_square, 0.0, elected);
            matrices[own + entry_offset(0u, column)] = multiplier;
            #for j in 1..WIDTH-start
                entries[j - 1u] = minus_product(entries[j], multiplier, pivot_rows[j * TILE + lane]);
            #end
        }
    #end

    let inverse = reciprocal(own_pivot);
    matrices[own + entry_offset(0u, ROLES)] = Complex(scale, Real(f32(unknown)));
    matrices[own + entry_offset(0u, RECIPROCALS)] = inverse;
    if index < live.count {
        let place = path_of(index).trial + unknown;
        let correction = times(entries[0], inverse);
        knots[place] = Knot(knots[place].xy - correction, -times(entries[1], inverse));
        // A breakdown shows as a correction that no terms accept.
        matrices[matrix_start(index) + entry_offset(unknown, SAVED)] = select(correction, Complex(HUGE), broken);
        if row == 0u {
            live.each[index].status += 1u;
        }
    }
}
