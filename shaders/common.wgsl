// Bindings and arithmetic that every kernel shares. The host declares `Real`, `Stored` and the constants
// in capitals, and expands the `#for` lines. `Stored` is `Real`, except where f64 refines what f32 found.

alias Complex = vec2<Real>;
// A coordinate in `xy`, and its tangent in `zw`.
alias Knot = vec4<Stored>;

struct Batch {
    // Of plans, or of points to move.
    count: u32,
    stamp: u32,
    unknowns: u32,
    parameters: u32,
    tile: u32,
    // How many kernels a step has.
    kernels: u32,
    // Start points come `degree` to a parent, and the first so many are passed over.
    degree: u32,
    first: u32,
    // The host's terms for a step.
    floor: f32,
    contraction: f32,
    correction: f32,
    slack: f32,
    rounding: f32,
}

// One step of one path. Times are those that remain.
struct Order {
    plan: u32,
    // The steps of the plan that came before.
    taken: u32,
    control: u32,
    parameters: u32,
    before: f32,
    after: f32,
    previous_length: f32,
    previous_error: f32,
    // Sizes are the bits of an f32. Those order as the numbers do, with NaN on top, so an integer
    // `max` keeps a NaN that a floating-point one may drop.
    first: u32,
    second: u32,
    speed: u32,
    homogeniser: f32,
    // One for each kernel that finished, plus BROKEN after a breakdown.
    status: u32,
}

struct Orders {
    count: u32,
    workgroups: array<u32, 6>,
    each: array<Order>,
}

@group(0) @binding(0) var<uniform> batch: Batch;
// A slot is a head and three banks, each a point with its tangent. The head has a one once the slot is
// filled, and then its row of the parameters. Banks trade parts, so accepting a step copies nothing.
@group(0) @binding(2) var<storage, read_write> knots: array<Knot>;
@group(0) @binding(3) var<storage, read_write> live: Orders;

var<private> broken: bool = false;

fn times(a: Complex, b: Complex) -> Complex {
    return Complex(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn minus_product(a: Complex, b: Complex, c: Complex) -> Complex {
    return Complex(fma(b.y, c.y, fma(-b.x, c.x, a.x)), fma(-b.y, c.x, fma(-b.x, c.y, a.y)));
}

fn conjugate_times(a: Complex, b: Complex) -> Complex {
    return Complex(a.x * b.x + a.y * b.y, a.x * b.y - a.y * b.x);
}

fn size(z: Complex) -> Real {
    return max(abs(z.x), abs(z.y));
}

// Division by zero may give any value in WGSL, so it is refused and recorded. So is an overflow,
// whose reciprocal would pass for a correction of zero.
fn real_reciprocal(positive: Real) -> Real {
    let usable = (positive > TINY) & (positive < HUGE);
    broken |= !usable;
    return 1.0 / select(1.0, positive, usable);
}

fn reciprocal(z: Complex) -> Complex {
    return Complex(z.x, -z.y) * real_reciprocal(z.x * z.x + z.y * z.y);
}

fn size_bits(z: Complex) -> u32 {
    let bits = bitcast<vec2<u32>>(vec2<f32>(z)) & vec2(0x7fffffffu);
    return max(bits.x, bits.y);
}

// What the norm of a step's sizes multiplies a change in this coordinate by.
fn norm_weight(coordinate: Complex) -> Real {
    return 1.0 / max(size(coordinate), Real(batch.floor));
}

fn slot_start(slot: u32, unknowns: u32) -> u32 {
    return slot * (1u + 3u * unknowns);
}

fn mark_finished(index: u32) {
    live.each[index].status = (live.each[index].status + 1u) | select(0u, BROKEN, broken);
}
