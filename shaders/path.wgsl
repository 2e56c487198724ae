// An order, unpacked.

@group(0) @binding(6) var<storage, read> parameters: array<Complex>;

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
    return slot_start(control >> SLOT_SHIFT, UNKNOWNS) + 1u + ((control >> shift) & 3u) * UNKNOWNS;
}

// Threads past the last order follow that one.
fn path_of(thread: u32) -> Path {
    let index = min(thread, live.count - 1u);
    let control = live.each[index].control;
    let remaining = Real(live.each[index].after);
    return Path(
        bank(control, 0u),
        bank(control, 2u),
        bank(control, 4u),
        live.each[index].parameters,
        remaining,
        1.0 - remaining,
    );
}
