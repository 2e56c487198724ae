//! Complex numbers of any precision and any size: two long integers with one binary exponent.
//!
//! Sharing the exponent saves half of the roundings of two separate floats.

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{Float, One, Signed, Zero};

use super::{C64, Cdd, Scalar};

/// Kept beyond the precision, since digits are cut off and not rounded.
const GUARD_BITS: u64 = 3;

/// `(re + i im) · 2^exponent`. A result has the precision of its more precise operand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Big {
    pub(super) re: BigInt,
    pub(super) im: BigInt,
    pub(super) exponent: i64,
    bits: u32,
}

fn shift(value: &BigInt, places: i64) -> BigInt {
    if places >= 0 { value << places } else { value >> -places }
}

impl Big {
    pub(super) fn new(mut re: BigInt, mut im: BigInt, exponent: i64, bits: u32) -> Big {
        let excess = re.bits().max(im.bits()).saturating_sub(u64::from(bits) + GUARD_BITS);
        if excess > 0 {
            re >>= excess;
            im >>= excess;
        }
        Big { re, im, exponent: exponent + excess as i64, bits }
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub fn from_cdd(z: Cdd, bits: u32) -> Big {
        Big::of(C64::new(z.re.hi, z.im.hi), bits).plus(&Big::of(C64::new(z.re.lo, z.im.lo), bits))
    }

    pub fn from_rationals(re: &BigRational, im: &BigRational, bits: u32) -> Big {
        let part = |value: &BigRational| {
            if value.is_integer() {
                return (value.numer().clone(), 0);
            }
            let places = i64::from(bits) + 8 + value.denom().bits() as i64 - value.numer().bits() as i64;
            (shift(value.numer(), places.max(0)) / value.denom(), -places.max(0))
        };
        Big::from_parts(part(re), part(im), bits)
    }

    fn from_parts((re, re_exponent): (BigInt, i64), (im, im_exponent): (BigInt, i64), bits: u32) -> Big {
        Big::new(re, BigInt::zero(), re_exponent, bits).plus(&Big::new(BigInt::zero(), im, im_exponent, bits))
    }

    /// The real and the imaginary part.
    pub fn to_rationals(&self) -> [BigRational; 2] {
        let denominator = BigInt::one() << (-self.exponent).max(0);
        [&self.re, &self.im]
            .map(|part| BigRational::new_raw(part << self.exponent.max(0), denominator.clone()))
    }

    /// The real and the imaginary part, each as a real number.
    pub fn parts(&self) -> [Big; 2] {
        [&self.re, &self.im].map(|part| Big { re: part.clone(), im: BigInt::zero(), ..*self })
    }

    pub fn conjugate(&self) -> Big {
        Big { re: self.re.clone(), im: -&self.im, ..*self }
    }

    pub fn compare_real_parts(&self, other: &Big) -> Ordering {
        self.minus(other).re.sign().cmp(&Sign::NoSign)
    }

    /// The real part to so many significant digits, as in `-1.250e-7`.
    pub fn decimal(&self, digits: usize) -> String {
        if self.re.is_zero() {
            return "0".into();
        }
        let [value, _] = self.to_rationals();
        let mut exponent = (self.parts()[0].log_size() * std::f64::consts::LOG10_2).floor() as i64 - 1;
        loop {
            let places = digits as i64 - 1 - exponent;
            let power = |places: i64| BigInt::from(10).pow(places.max(0) as u32);
            let twice = value.numer().abs() * power(places) * 2u32 / (value.denom() * power(-places));
            let text = ((twice + 1u32) >> 1u32).to_string();
            if text.len() <= digits {
                let (sign, (first, rest)) = (if value.is_negative() { "-" } else { "" }, text.split_at(1));
                let point = if rest.is_empty() { "" } else { "." };
                let power = if exponent == 0 { String::new() } else { format!("e{exponent}") };
                return format!("{sign}{first}{point}{rest}{power}");
            }
            exponent += 1;
        }
    }

    fn top(&self) -> i64 {
        self.exponent + self.re.bits().max(self.im.bits()) as i64
    }
}

impl Scalar for Big {
    fn rounded(value: &Big, bits: u32) -> Big {
        Big::new(value.re.clone(), value.im.clone(), value.exponent, bits)
    }

    fn scaled(mantissa: C64, exponent: i64, bits: u32) -> Big {
        let part = |x: f64| {
            let (integer, own, sign) = if x.is_finite() { x.integer_decode() } else { (0, 0, 1) };
            (BigInt::from(i64::from(sign) * integer as i64), exponent + i64::from(own))
        };
        Big::from_parts(part(mantissa.re), part(mantissa.im), bits)
    }

    fn to_big(&self) -> Big {
        self.clone()
    }

    fn split(&self) -> (C64, i64) {
        let words = self.re.bits().max(self.im.bits()).div_ceil(64).saturating_sub(3);
        let part = |value: &BigInt| {
            let kept = value.iter_u64_digits().len().saturating_sub(words as usize);
            let words = value.iter_u64_digits().rev().take(kept);
            let size = words.fold(0.0, |sum, word| sum * 2f64.powi(64) + word as f64);
            if value.is_negative() { -size } else { size }
        };
        (C64::new(part(&self.re), part(&self.im)), self.exponent + 64 * words as i64)
    }

    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    fn plus(&self, other: &Big) -> Big {
        let bits = self.bits.max(other.bits);
        if self.is_zero() || other.is_zero() {
            return Big { bits, ..if self.is_zero() { other } else { self }.clone() };
        }
        let lowest = self.top().max(other.top()) - i64::from(bits) - 2 * GUARD_BITS as i64;
        let exponent = self.exponent.min(other.exponent).max(lowest);
        let sum = |a: &BigInt, b: &BigInt| match (self.exponent - exponent, other.exponent - exponent) {
            (0, places) => shift(b, places) + a,
            (places, 0) => shift(a, places) + b,
            (own, others) => shift(a, own) + shift(b, others),
        };
        Big::new(sum(&self.re, &other.re), sum(&self.im, &other.im), exponent, bits)
    }

    fn times(&self, other: &Big) -> Big {
        let re = &self.re * &other.re - &self.im * &other.im;
        let im = &self.re * &other.im + &self.im * &other.re;
        Big::new(re, im, self.exponent + other.exponent, self.bits.max(other.bits))
    }

    fn negated(&self) -> Big {
        Big { re: -&self.re, im: -&self.im, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_rounded_to_the_nearest() {
        let third = Big::of(-3.0, 200).reciprocal(200);
        assert_eq!(third.decimal(30), format!("-3.{}e-1", "3".repeat(29)));
        assert_eq!(third.times(&Big::of(-3.0, 200)).decimal(4), "1.000");
        assert_eq!([9.96, 0.0, 125.0].map(|x| Big::of(x, 64).decimal(2)), ["1.0e1", "0", "1.3e2"]);
        assert_eq!(Big::scaled(C64::ONE, 2000, 64).decimal(5), "1.1481e602");
    }
}
