//! Number types and small numerical tools that know nothing of polynomials.

mod big;
mod double_double;
pub(crate) mod lanes;
mod limbs;
mod packed_row;
mod polar;
mod prefetch;
mod random;
mod scalar;

pub(crate) use big::Big;
pub(crate) use double_double::Dd;
pub(crate) use limbs::Limbs;
pub(crate) use packed_row::{MANY_DIGITS_LOST, PackedRow};
pub(crate) use polar::Polar;
pub(crate) use prefetch::prefetch_ahead;
pub(crate) use random::Random;
pub(crate) use scalar::{Scalar, fused, largest, log_sum, rough_log, shifted};

pub(crate) type C64 = num_complex::Complex<f64>;
pub(crate) type Cdd = num_complex::Complex<Dd>;

pub(crate) fn widen(z: C64) -> Cdd {
    Cdd::new(z.re.into(), z.im.into())
}

pub(crate) fn narrow(z: Cdd) -> C64 {
    C64::new(z.re.hi, z.im.hi)
}

pub(crate) fn widen_all(point: &[C64]) -> Vec<Cdd> {
    point.iter().copied().map(widen).collect()
}

pub(crate) fn narrow_all(point: &[Cdd]) -> Vec<C64> {
    point.iter().copied().map(narrow).collect()
}

/// The larger of the real and imaginary parts' sizes: within √2 of `|z|`, and it cannot overflow.
pub(crate) fn size(z: C64) -> f64 {
    z.re.abs().max(z.im.abs())
}

/// One instruction, unlike `f64::min`. With a NaN it is `b`.
#[inline]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// One instruction, unlike `f64::max`. With a NaN it is `b`.
#[inline]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

pub(crate) fn largest_size(point: &[C64]) -> f64 {
    point.iter().copied().map(size).fold(0.0, f64::max)
}

/// A double-double sum below this share of its first term is only rounding.
const CANCELLED: f64 = 1e-29;

/// `a + b`, or zero if only rounding is left: a coefficient of 1e-33 would invent a root near 1e33.
pub(crate) fn cancelling_sum(a: Cdd, b: Cdd) -> Cdd {
    let sum = a + b;
    if size(narrow(sum)) < CANCELLED * size(narrow(a)) { Cdd::default() } else { sum }
}

/// `1 / z`, also where `|z|²` is out of range.
pub(crate) fn reciprocal(z: Cdd) -> Cdd {
    let scale = Dd::from(1.0 / size(narrow(z)));
    z.scale(scale).inv().scale(scale)
}

/// `1 / z`, also where `|z|²` is out of range.
pub(crate) fn rough_reciprocal(z: C64) -> C64 {
    let scale = 1.0 / size(z);
    (z * scale).inv() * scale
}

/// The position of the largest coordinate.
pub(crate) fn largest_position(point: &[C64]) -> usize {
    (0..point.len()).max_by(|&a, &b| size(point[a]).total_cmp(&size(point[b]))).unwrap_or(0)
}

pub(crate) fn dot(a: &[C64], b: &[C64]) -> C64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
