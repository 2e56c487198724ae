// One Newton correction by Gauss-Jordan elimination with partial pivoting. A thread keeps one row in
// registers, and a workgroup solves TILE paths. Rows never move: the thread whose row is the pivot
// of column k ends up with unknown k.
//
// Each elimination shifts the row left by one. The pivot column is then always entry 0, so a loop
// needs no computed index, which would put the row in scratch memory. The loop is cut into a few
// phases, each narrower than the last, so that little work goes to entries already shifted out.

// For each column and path, the largest candidate's size, with its row in the low bits.
var<workgroup> elections: array<atomic<u32>, UNKNOWNS * TILE>;
var<workgroup> pivot_rows: array<Complex, WIDTH * TILE>;
var<workgroup> correction_sizes: array<atomic<u32>, TILE>;
var<workgroup> speeds: array<atomic<u32>, TILE>;
var<workgroup> breakdowns: array<atomic<u32>, TILE>;

const ROW_BITS = 63u;

@compute @workgroup_size(TILE, UNKNOWNS)
fn solve_rows(@builtin(workgroup_id) tile: vec3<u32>, @builtin(local_invocation_id) thread: vec3<u32>) {
    let lane = thread.x;
    let row = thread.y;
    // Threads past the last order must reach the barriers, so they solve a stale matrix.
    let index = tile.x * TILE + lane;

    var entries: array<Complex, WIDTH>;
    #for j in 0..WIDTH
        entries[j] = matrices[matrix_start(index) + entry_offset(row, j)];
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
    if row == 0u {
        atomicStore(&correction_sizes[lane], 0u);
        atomicStore(&speeds[lane], 0u);
        atomicStore(&breakdowns[lane], 0u);
    }
    workgroupBarrier();

    var unknown = UNKNOWNS;
    var own_reciprocal = Complex();
    #for start..end in phases
        for (var column = start; column < end; column++) {
            let candidate = unknown == UNKNOWNS;
            let vote = (size_bits(entries[0]) & ~ROW_BITS) | row;
            atomicMax(&elections[column * TILE + lane], select(0u, vote, candidate));
            workgroupBarrier();
            let elected = candidate && atomicLoad(&elections[column * TILE + lane]) == vote;
            if elected {
                #for j in 0..WIDTH-start
                    pivot_rows[j * TILE + lane] = entries[j];
                #end
            }
            workgroupBarrier();
            let inverse_pivot = reciprocal(pivot_rows[lane]);
            let multiplier = select(times(entries[0], inverse_pivot), Complex(), elected);
            unknown = select(unknown, column, elected);
            own_reciprocal = select(own_reciprocal, inverse_pivot, elected);
            #for j in 1..WIDTH-start
                entries[j - 1u] = entries[j] - times(multiplier, pivot_rows[j * TILE + lane]);
            #end
        }
    #end

    if index < batch.orders {
        let place = unpack(orders[index]).trial + unknown;
        let correction = times(entries[0], own_reciprocal);
        let velocity = times(entries[1], own_reciprocal);
        let coordinate = knots[place].xy;
        knots[place] = Knot(coordinate - correction, -velocity);
        let weight = norm_weight(coordinate);
        atomicMax(&correction_sizes[lane], size_bits(correction * weight));
        atomicMax(&speeds[lane], size_bits(velocity * weight));
        atomicOr(&breakdowns[lane], breakdown_flag());
    }
    workgroupBarrier();
    if index < batch.orders && row == 0u {
        let before = reports[index];
        reports[index] = Report(
            before.second,
            atomicLoad(&correction_sizes[lane]),
            atomicLoad(&speeds[lane]),
            (before.status + 1u) | atomicLoad(&breakdowns[lane]),
        );
    }
}
