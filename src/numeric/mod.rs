//! Number types and small numerical tools that know nothing of polynomials.

mod double_double;
pub(crate) mod lanes;
mod random;

pub(crate) use double_double::Dd;
pub(crate) use random::Random;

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

pub(crate) fn largest_size(point: &[C64]) -> f64 {
    point.iter().copied().map(size).fold(0.0, f64::max)
}
