// The host's plans, and the list of the paths that take the next step of theirs. Only those get a
// thread, so a path that has stopped costs nothing.

struct Plan {
    control: u32,
    time: f32,
    previous_length: f32,
    // The times to step to. A negative one ends the plan.
    times: array<f32, MOST_STEPS>,
}

struct NextOrders {
    count: atomic<u32>,
    // The sizes of a dispatch with a thread a path, and of one with a thread a row.
    workgroups: array<atomic<u32>, 6>,
    each: array<Order>,
}

@group(0) @binding(1) var<storage, read> plans: array<Plan>;
@group(0) @binding(9) var<storage, read_write> next: NextOrders;

fn enqueue(order: Order) {
    let index = atomicAdd(&next.count, 1u);
    next.each[index] = order;
    if (index & (batch.tile - 1u)) == 0u {
        atomicMax(&next.workgroups[0], index / THREADS + 1u);
        atomicMax(&next.workgroups[3], (index >> countTrailingZeros(batch.tile)) + 1u);
    }
    if index == 0u {
        atomicStore(&next.workgroups[1], 1u);
        atomicStore(&next.workgroups[2], 1u);
        atomicStore(&next.workgroups[4], 1u);
        atomicStore(&next.workgroups[5], 1u);
    }
}
