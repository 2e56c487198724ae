// Holds each step to the host's terms. A path goes on to the next step of its plan, or replies: at the
// plan's end, or at its first rejected step. The host decides on that last step.

struct Reply {
    error_ratio: f32,
    previous_error_ratio: f32,
    speed: f32,
    homogeniser: f32,
    // The batch's stamp times eight, plus the steps before the last.
    status: u32,
}

@group(0) @binding(5) var<storage, read_write> replies: array<Reply>;

const BREAKDOWN = 1e15f;
const BREAKDOWN_BITS = 0x58635fa9u;

// As `Pace::error_ratio` on the host.
fn error_ratio(order: Order) -> f32 {
    let largest = max(order.first, max(order.second, order.speed));
    if (order.status & BROKEN) != 0u || largest > BREAKDOWN_BITS {
        return BREAKDOWN;
    }
    let sizes = bitcast<vec3<f32>>(vec3(order.first, order.second, order.speed));
    let noise = max(batch.rounding, 1e-5 * min(sizes.z * (order.before - order.after), 1.0));
    let contraction = max(sizes.y - noise, 0.0) / (batch.contraction * sizes.x + 1e-20);
    return max(contraction, sizes.x / batch.correction);
}

fn accepted(control: u32) -> u32 {
    let current = (control >> 2u) & 3u;
    let trial = (control >> 4u) & 3u;
    return (control & ~63u) | current | (trial << 2u) | ((3u - current - trial) << 4u);
}

@compute @workgroup_size(THREADS)
fn judge_steps(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= live.count {
        return;
    }
    var order = live.each[thread.x];
    if (order.status & ~BROKEN) != batch.kernels {
        return;
    }
    let error = error_ratio(order);
    let taken = order.taken + 1u;
    let time = plans[order.plan].times[min(taken, MOST_STEPS - 1u)];
    if error <= batch.slack && taken < MOST_STEPS && time >= 0.0 {
        order.taken = taken;
        order.control = accepted(order.control);
        order.previous_length = order.before - order.after;
        order.previous_error = error;
        order.before = order.after;
        order.after = time;
        order.status = 0u;
        enqueue(order);
    } else {
        let status = batch.stamp * 8u + order.taken;
        let speed = bitcast<f32>(order.speed);
        replies[order.plan] = Reply(error, order.previous_error, speed, order.homogeniser, status);
    }
}
