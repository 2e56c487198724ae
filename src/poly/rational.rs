//! Arithmetic on rationals that is quick for short ones, and their rounding to doubles.

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::numeric::Dd;

/// A fraction in lowest terms, without the cost of long arithmetic. The denominator is positive.
pub(crate) fn fraction(numerator: i128, denominator: i128) -> BigRational {
    if let (Ok(p), Ok(q)) = (i64::try_from(numerator), i64::try_from(denominator)) {
        let common = if q == 1 { 1 } else { p.gcd(&q) };
        return BigRational::new_raw((p / common).into(), (q / common).into());
    }
    let common = numerator.gcd(&denominator);
    BigRational::new_raw((numerator / common).into(), (denominator / common).into())
}

/// Within one of the binary logarithm of a non-zero number's size.
pub(super) fn binary_exponent(value: &BigRational) -> i64 {
    value.numer().bits() as i64 - value.denom().bits() as i64
}

fn short(value: &BigRational) -> Option<(i128, i128)> {
    Some((value.numer().to_i64()?.into(), value.denom().to_i64()?.into()))
}

pub(super) fn add(a: &BigRational, b: &BigRational) -> BigRational {
    if a.is_zero() || b.is_zero() {
        return if a.is_zero() { b.clone() } else { a.clone() };
    }
    if let (Some((p, q)), Some((r, s))) = (short(a), short(b)) {
        return fraction(p * s + r * q, q * s);
    }
    a + b
}

pub(super) fn multiply(a: &BigRational, b: &BigRational) -> BigRational {
    match (short(a), short(b)) {
        (Some((0, _)), _) | (_, Some((0, _))) => BigRational::zero(),
        (Some((1, 1)), _) => b.clone(),
        (_, Some((1, 1))) => a.clone(),
        (Some((-1, 1)), _) => -b,
        (_, Some((-1, 1))) => -a,
        (Some((p, q)), Some((r, s))) => fraction(p * r, q * s),
        _ => a * b,
    }
}

/// The numerator and denominator, if doubles hold both exactly.
fn as_doubles(value: &BigRational) -> Option<(f64, f64)> {
    let (p, q) = short(value)?;
    (p.abs().max(q) < 1 << f64::MANTISSA_DIGITS).then_some((p as f64, q as f64))
}

pub(super) fn nearest(value: &BigRational) -> f64 {
    as_doubles(value).map_or_else(|| value.to_f64().unwrap_or(f64::NAN), |(p, q)| p / q)
}

pub(super) fn round(value: &BigRational) -> Dd {
    let hi = nearest(value);
    if let Some((p, q)) = as_doubles(value) {
        // The remainder of a rounded quotient is itself a double.
        return Dd { hi, lo: (-hi).mul_add(q, p) / q };
    }
    let rest = BigRational::from_float(hi).and_then(|hi| {
        let numerator = value.numer() * hi.denom() - hi.numer() * value.denom();
        BigRational::new_raw(numerator, value.denom() * hi.denom()).to_f64()
    });
    Dd { hi, lo: rest.unwrap_or(0.0) }
}
