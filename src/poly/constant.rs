//! Exact complex coefficients.

use std::hash::{Hash, Hasher};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::{Checked, limits};
use crate::numeric::{C64, Cdd, Dd};

/// Approximate constants that agree in this many bits (50 digits) are taken to be equal.
pub(super) const AGREEING_BITS: i64 = 166;

/// A complex rational number. Both parts are in lowest terms.
#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub re: BigRational,
    pub im: BigRational,
}

// `Ratio` compares and hashes through a recursive continued fraction, which is slow, and deep for
// long numbers. In lowest terms the integers decide.
impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        self.integers() == other.integers()
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.integers().hash(state);
    }
}

impl From<BigRational> for Constant {
    fn from(re: BigRational) -> Constant {
        Constant { re, im: BigRational::zero() }
    }
}

impl Constant {
    pub fn integer(value: i64) -> Constant {
        BigRational::from_integer(value.into()).into()
    }

    pub fn imaginary_unit() -> Constant {
        Constant { re: BigRational::zero(), im: BigRational::one() }
    }

    /// The exact value of a finite double-double.
    pub fn from_cdd(value: Cdd) -> Option<Constant> {
        let part = |a: Dd| Some(BigRational::from_float(a.hi)? + BigRational::from_float(a.lo)?);
        Some(Constant { re: part(value.re)?, im: part(value.im)? })
    }

    pub fn to_cdd(&self) -> Cdd {
        Cdd::new(round(&self.re), round(&self.im))
    }

    pub fn to_c64(&self) -> C64 {
        C64::new(nearest(&self.re), nearest(&self.im))
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    pub fn to_integer(&self) -> Option<i64> {
        if self.is_real() && self.re.is_integer() { self.re.numer().to_i64() } else { None }
    }

    pub fn negated(&self) -> Constant {
        Constant { re: -&self.re, im: -&self.im }
    }

    /// With `approximate`, parts that cancel to 50 digits become zero.
    pub fn plus(&self, other: &Constant, approximate: bool) -> Checked<Constant> {
        Constant { re: add(&self.re, &other.re, approximate), im: add(&self.im, &other.im, approximate) }
            .short_enough()
    }

    /// With `approximate`, parts that cancel to 50 digits become zero.
    pub fn times(&self, other: &Constant, approximate: bool) -> Checked<Constant> {
        if self.is_real() && other.is_real() {
            return Constant::from(multiply(&self.re, &other.re)).short_enough();
        }
        Constant {
            re: add(&multiply(&self.re, &other.re), &-multiply(&self.im, &other.im), approximate),
            im: add(&multiply(&self.re, &other.im), &multiply(&self.im, &other.re), approximate),
        }
        .short_enough()
    }

    pub fn reciprocal(&self) -> Checked<Constant> {
        if self.is_zero() {
            return Err("division by zero".into());
        }
        if self.is_real() {
            return Ok(self.re.recip().into());
        }
        let norm = &self.re * &self.re + &self.im * &self.im;
        Constant { re: &self.re / &norm, im: -&self.im / &norm }.short_enough()
    }

    pub fn power(&self, exponent: i64, approximate: bool) -> Checked<Constant> {
        let base = if exponent < 0 { self.reciprocal()? } else { self.clone() };
        let exponent = exponent.unsigned_abs();
        let mut result = Constant::integer(1);
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            result = result.times(&result, approximate)?;
            if exponent >> bit & 1 == 1 {
                result = result.times(&base, approximate)?;
            }
        }
        Ok(result)
    }

    /// The length of the longest numerator or denominator.
    pub fn bits(&self) -> u64 {
        self.integers().iter().map(|integer| integer.bits()).max().unwrap_or(0)
    }

    /// Refuses a number that floating-point arithmetic could not carry as a coefficient.
    pub fn check_range(&self) -> Checked<()> {
        const LIMIT: i32 = limits::DECIMAL_EXPONENT;
        if self.bits() < 3 * LIMIT as u64 {
            return Ok(());
        }
        let digits = crate::numeric::size(self.to_c64()).log10();
        if digits.abs() <= f64::from(LIMIT) + 1e-9 {
            return Ok(());
        }
        Err(format!("a number's size is outside the limits of 1e-{LIMIT} to 1e{LIMIT}"))
    }

    pub fn short_enough(self) -> Checked<Constant> {
        if self.bits() <= limits::CONSTANT_BITS { Ok(self) } else { Err(Constant::too_long()) }
    }

    pub fn too_long() -> String {
        let digits = (limits::CONSTANT_BITS as f64 * std::f64::consts::LOG10_2) as u64;
        format!("a number is over the limit of {digits} digits")
    }

    fn integers(&self) -> [&BigInt; 4] {
        [self.re.numer(), self.re.denom(), self.im.numer(), self.im.denom()]
    }
}

/// A fraction in lowest terms, without the cost of long arithmetic. The denominator is positive.
pub(crate) fn fraction(numerator: i128, denominator: i128) -> BigRational {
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

fn add(a: &BigRational, b: &BigRational, approximate: bool) -> BigRational {
    if a.is_zero() || b.is_zero() {
        return if a.is_zero() { b.clone() } else { a.clone() };
    }
    if let (Some((p, q)), Some((r, s))) = (short(a), short(b)) {
        return fraction(p * s + r * q, q * s);
    }
    let sum = a + b;
    let cancelled = approximate && binary_exponent(&sum) < binary_exponent(a) - AGREEING_BITS;
    if cancelled { BigRational::zero() } else { sum }
}

fn multiply(a: &BigRational, b: &BigRational) -> BigRational {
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

fn nearest(value: &BigRational) -> f64 {
    as_doubles(value).map_or_else(|| value.to_f64().unwrap_or(f64::NAN), |(p, q)| p / q)
}

fn round(value: &BigRational) -> Dd {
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
