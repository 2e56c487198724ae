// Bindings and arithmetic that every kernel shares. The host declares `Real` and the constants
// in capitals, and expands the `#for` lines.

alias Complex = vec2<Real>;
// A coordinate in `xy`, and its tangent in `zw`.
alias Knot = vec4<Real>;

struct Batch {
    orders: u32,
    stamp: u32,
    transfers: u32,
    unknowns: u32,
    parameters: u32,
}

struct Order {
    // The smaller of s and 1 - s.
    time: Real,
    chord_weight: Real,
    current_weight: Real,
    previous_weight: Real,
    control: u32,
}

// Sizes are the bits of an f32. Those order as the numbers do, with NaN on top, so an integer
// `max` keeps a NaN that a floating-point one may drop.
struct Report {
    first: u32,
    second: u32,
    speed: u32,
    // The batch's stamp, plus one for each kernel that finished, plus BROKEN after a breakdown.
    status: u32,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage, read> orders: array<Order>;
// A slot is three banks, each a point with its tangent, and then the parameters. The host says
// which bank plays which part, so accepting a step copies nothing.
@group(0) @binding(2) var<storage, read_write> knots: array<Knot>;
@group(0) @binding(3) var<storage, read_write> reports: array<Report>;

var<private> broken: bool = false;

fn times(a: Complex, b: Complex) -> Complex {
    return Complex(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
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

// What a report's norm multiplies a change in this coordinate by.
fn norm_weight(coordinate: Complex) -> Real {
    return 1.0 / max(size(coordinate), FLOOR);
}

fn breakdown_flag() -> u32 {
    return select(0u, BROKEN, broken);
}
