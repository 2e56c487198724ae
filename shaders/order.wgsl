// An order, unpacked.

struct Path {
    // Positions in `knots`.
    previous: u32,
    current: u32,
    trial: u32,
    parameters: u32,
    remaining: Real,
    elapsed: Real,
}

fn bank(control: u32, shift: u32) -> u32 {
    return ((control >> shift) & 3u) * UNKNOWNS;
}

fn unpack(order: Order) -> Path {
    let slot = (order.control >> SLOT_SHIFT) * (3u * UNKNOWNS + batch.parameters);
    let early = (order.control & TIME_IS_ELAPSED) != 0u;
    return Path(
        slot + bank(order.control, 0u),
        slot + bank(order.control, 2u),
        slot + bank(order.control, 4u),
        slot + 3u * UNKNOWNS,
        select(order.time, 1.0 - order.time, early),
        select(1.0 - order.time, order.time, early),
    );
}
