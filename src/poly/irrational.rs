//! Rational approximations, good to 80 digits, of π and of elementary functions of constants.
//!
//! Saved results and checkpoints hold these very bits, so the way they are computed must not change.

use num_bigint::BigInt;
use num_complex::Complex;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::enclosure::arctangent_of_reciprocal;
use super::part::AGREEING_BITS;
use super::rational::binary_exponent;
use super::{Checked, Constant};
use crate::numeric::widen;

/// Significant bits of a result.
pub(super) const KEPT_BITS: i64 = 320;
/// Bits after the point while a series is summed.
const POINT: usize = 640;
/// The exponential of more than this is far outside the range of coefficients.
const LARGEST_GROWTH: f64 = 2000.0;
const LARGEST_ANGLE: f64 = 1e12;

/// Whether a number came from this module, or is long enough to have. Taking an exact number for a
/// rounded one only makes a proof cover its neighbours too.
pub(super) fn may_be_rounded(value: &Constant) -> bool {
    !value.is_rational() || is_long(&value.re) || is_long(&value.im)
}

pub(super) fn is_long(value: &BigRational) -> bool {
    value.numer().bits().max(value.denom().bits()) as i64 > KEPT_BITS - 64
}

pub(super) fn pi() -> Constant {
    // Machin's formula.
    let arctangent = |n| arctangent_of_reciprocal(n, POINT as u64);
    from_fixed(arctangent(5) * 16 - arctangent(239) * 4).into()
}

pub(super) fn exp(z: &Constant) -> Checked<Constant> {
    let growth = real_exp(&z.re)?;
    let (cos, sin) = cos_sin(&z.im)?;
    Ok(rounded_pair(&growth * cos, &growth * sin))
}

pub(super) fn sin(z: &Constant) -> Checked<Constant> {
    let ((cos, sin), (cosh, sinh)) = (cos_sin(&z.re)?, cosh_sinh(&z.im)?);
    Ok(rounded_pair(sin * cosh, cos * sinh))
}

pub(super) fn cos(z: &Constant) -> Checked<Constant> {
    let ((cos, sin), (cosh, sinh)) = (cos_sin(&z.re)?, cosh_sinh(&z.im)?);
    Ok(rounded_pair(cos * cosh, -sin * sinh))
}

/// The principal value of a power whose exponent is no integer, and whether it is exact.
pub(super) fn power(base: &Constant, exponent: &Constant) -> Checked<(Constant, bool)> {
    if base.is_zero() {
        let defined = exponent.re.is_positive();
        return if defined { Ok((base.clone(), true)) } else { Err("division by zero".into()) };
    }
    if base.is_real()
        && exponent.is_real()
        && let (Some(p), Some(q)) = (exponent.re.numer().to_i64(), exponent.re.denom().to_u32())
    {
        let negative = base.re.is_negative();
        if negative && q.is_odd() {
            return Err("an odd root of a negative number is real in some programs and complex in \
                        others: take the sign out of the root"
                .into());
        }
        if let Some(root) = exact_root(&base.re.abs(), q).filter(|_| !negative || q == 2) {
            let root = if negative { Constant::new(BigRational::zero(), root) } else { root.into() };
            return Ok((root.power(p, false)?, true));
        }
    }
    Ok((exp(&logarithm(base)?.without_formula().times(exponent, true)?)?, false))
}

fn exact_root(value: &BigRational, index: u32) -> Option<BigRational> {
    let root = |n: &BigInt| Some(n.nth_root(index)).filter(|root| root.pow(index) == *n);
    Some(BigRational::new_raw(root(value.numer())?, root(value.denom())?))
}

/// Newton's method on `exp(w) = z`. Each step doubles the 40 or more bits of the start.
pub(super) fn logarithm(z: &Constant) -> Checked<Constant> {
    z.check_range()?;
    let mut w = Constant::from_cdd(widen(z.to_c64().ln())).ok_or("the logarithm is undefined")?;
    for _ in 0..4 {
        let step = z.times(&exp(&w.negated())?, false)?.plus(&Constant::integer(-1), false)?;
        w = rounded_pair(&w.re + step.re, &w.im + step.im);
    }
    Ok(w)
}

fn real_exp(x: &BigRational) -> Checked<BigRational> {
    check_argument(x, LARGEST_GROWTH)?;
    let value = fixed_exp(Complex::new(to_fixed(&x.abs()), BigInt::zero())).re;
    let value = BigRational::new(value, BigInt::one() << POINT);
    Ok(if x.is_negative() { value.recip() } else { value })
}

fn cosh_sinh(x: &BigRational) -> Checked<(BigRational, BigRational)> {
    if is_tiny(x) {
        return Ok((BigRational::one(), x.clone()));
    }
    let (up, two) = (real_exp(x)?, BigInt::from(2));
    let down = up.recip();
    Ok(((&up + &down) / &two, (up - down) / two))
}

fn cos_sin(x: &BigRational) -> Checked<(BigRational, BigRational)> {
    if is_tiny(x) {
        return Ok((BigRational::one(), x.clone()));
    }
    check_argument(x, LARGEST_ANGLE)?;
    let turn = fixed_exp(Complex::new(BigInt::zero(), to_fixed(x)));
    // What is left of sin(π) is the error of π.
    let part = |value: BigInt| {
        let noise = (value.bits() as i64) < POINT as i64 - AGREEING_BITS;
        if noise { BigRational::zero() } else { from_fixed(value) }
    };
    Ok((part(turn.re), part(turn.im)))
}

/// Whether the square is lost beside one.
fn is_tiny(x: &BigRational) -> bool {
    x.is_zero() || binary_exponent(x) < -KEPT_BITS / 2
}

fn check_argument(x: &BigRational, limit: f64) -> Checked<()> {
    if x.to_f64().is_some_and(|x| x.abs() <= limit) {
        return Ok(());
    }
    Err(format!("an exponent or angle is over the limit of {limit:e}"))
}

/// Halves the argument until Taylor's series is short, then squares back.
fn fixed_exp(z: Complex<BigInt>) -> Complex<BigInt> {
    let halvings = (z.re.bits().max(z.im.bits()) as usize + 8).saturating_sub(POINT);
    let one = BigInt::one() << POINT;
    let mut term = Complex::new(one.clone(), BigInt::zero());
    let mut sum = term.clone();
    let mut order = 0u32;
    while !term.is_zero() {
        order += 1;
        term = &term * &z / ((&one << halvings) * order);
        sum += &term;
    }
    (0..halvings).fold(sum, |value, _| &value * &value / &one)
}

fn to_fixed(x: &BigRational) -> BigInt {
    (x.numer() << POINT) / x.denom()
}

fn from_fixed(value: BigInt) -> BigRational {
    rounded(BigRational::new_raw(value, BigInt::one() << POINT))
}

fn rounded(x: BigRational) -> BigRational {
    let shift = (KEPT_BITS - binary_exponent(&x)).max(0) as usize;
    let twice: BigInt = (x.numer() << (shift + 1)).div_floor(x.denom());
    BigRational::new((twice + 1) >> 1, BigInt::one() << shift)
}

fn rounded_pair(re: BigRational, im: BigRational) -> Constant {
    Constant::new(rounded(re), rounded(im))
}
