//! Complex numbers with an error bound and an exponent that cannot overflow.

use super::Constant;
use crate::numeric::{C64, size};

/// Covers the rounding of one complex operation, and of the bound's own arithmetic.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A number within `error * 2^exponent` of `value * 2^exponent`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    value: C64,
    error: f64,
    exponent: i64,
}

impl Estimate {
    /// Its exponent is below all others, so that it loses nothing in a sum.
    pub const ZERO: Estimate = Estimate { value: C64::new(0.0, 0.0), error: 0.0, exponent: i64::MIN / 4 };

    pub fn new(value: C64) -> Estimate {
        Estimate::normalised(value, ROUNDING * size(value), 0)
    }

    pub fn of(constant: &Constant) -> Estimate {
        Estimate::new(constant.to_c64())
    }

    /// Always true of a number that is zero, and otherwise only after cancellation to some 13 digits.
    pub fn may_be_zero(&self) -> bool {
        self.modulus() <= self.error
    }

    pub fn log2_size(&self) -> f64 {
        self.modulus().log2() + self.exponent as f64
    }

    pub fn negated(&self) -> Estimate {
        Estimate { value: -self.value, ..*self }
    }

    pub fn plus(&self, other: &Estimate) -> Estimate {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let scale = power_of_two(small.exponent - large.exponent);
        let value = large.value + small.value * scale;
        Estimate::normalised(
            value,
            large.error + small.error * scale + ROUNDING * size(value),
            large.exponent,
        )
    }

    pub fn times(&self, other: &Estimate) -> Estimate {
        let (a, b) = (self.modulus(), other.modulus());
        let error = a * other.error + b * self.error + self.error * other.error + ROUNDING * a * b;
        Estimate::normalised(self.value * other.value, error, self.exponent + other.exponent)
    }

    /// The exponent is positive.
    pub fn power(&self, exponent: u32) -> Estimate {
        (0..exponent.ilog2()).rev().fold(*self, |result, bit| {
            let square = result.times(&result);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    fn modulus(&self) -> f64 {
        self.value.norm_sqr().sqrt()
    }

    fn normalised(value: C64, error: f64, exponent: i64) -> Estimate {
        let largest = size(value).max(error);
        if largest == 0.0 {
            return Estimate::ZERO;
        }
        let shift = (largest.to_bits() >> 52) as i64 - 1023;
        let scale = power_of_two(-shift);
        Estimate { value: value * scale, error: error * scale, exponent: exponent + shift }
    }
}

/// Zero below the normal doubles.
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023).clamp(0, 2046) as u64) << 52)
}
