//! Four numbers at a time, in a form that the compiler turns into vector instructions.

pub(super) const LANES: usize = 4;

pub(super) type Lanes = [f64; LANES];

#[inline(always)]
pub(super) fn lanes(lane: impl Fn(usize) -> f64) -> Lanes {
    [lane(0), lane(1), lane(2), lane(3)]
}

/// Unlike `f64::min`, this is one instruction.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(super) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn fold(a: Lanes, join: impl Fn(f64, f64) -> f64) -> f64 {
    join(join(a[0], a[2]), join(a[1], a[3]))
}
