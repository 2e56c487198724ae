// Orders the first step of each plan. A slot that was never filled gets no reply, which the host notices.

@compute @workgroup_size(THREADS)
fn begin_plans(@builtin(global_invocation_id) thread: vec3<u32>) {
    if thread.x >= batch.count {
        return;
    }
    var order = Order();
    order.plan = thread.x;
    order.control = plans[thread.x].control;
    order.before = plans[thread.x].time;
    order.after = plans[thread.x].times[0];
    order.previous_length = plans[thread.x].previous_length;
    let head = vec4<f32>(knots[slot_start(order.control >> SLOT_SHIFT, batch.unknowns)]);
    order.parameters = u32(head.y) * batch.parameters;
    if head.x == 1.0 {
        enqueue(order);
    }
}
